//! SQLite as a matcher's storage.

pub(crate) mod corrections;
mod people;
pub(crate) mod rows;
pub(crate) mod settings;

pub use people::Person;
pub(crate) use people::{load, names, people, save};

use crate::error::OrStorage;
use ecg_recognition::storage::{self, Scan, Storage, Visitor};
use ecg_recognition::{Correction, GalleryError, Member, Recognizer};
use rows::{Result, execute};
use rusqlite::types::Value;
use rusqlite::{Connection, Transaction, TransactionBehavior};
use std::path::{Path, PathBuf};
use std::time::Duration;

/// How long a call waits for another process.
pub(crate) const BUSY_TIMEOUT: Duration = Duration::from_secs(60);

/// The storage of a [`Gallery`](crate::Gallery).
pub struct Sqlite {
    pub(crate) db: Connection,
    /// The model that summaries are made with.
    pub(crate) model: Recognizer,
    /// The id of the model as the file had it, which is another if the file could not be brought up to date.
    stored_model: String,
    file: Option<OpenedFile>,
}

/// Which file a path led to when it was opened. The handle stays with that file, whatever takes its name.
pub(crate) struct OpenedFile {
    path: PathBuf,
    identity: Option<[u64; 2]>,
}

impl OpenedFile {
    pub fn at(path: PathBuf) -> Self {
        Self { identity: Self::identity(&path), path }
    }

    /// Elsewhere than on Unix, a file that is open cannot be replaced.
    fn identity(path: &Path) -> Option<[u64; 2]> {
        let _found = path.metadata().ok()?;
        #[cfg(unix)]
        return Some([
            std::os::unix::fs::MetadataExt::dev(&_found),
            std::os::unix::fs::MetadataExt::ino(&_found),
        ]);
        #[cfg(not(unix))]
        None
    }

    pub fn check(&self) -> Result<()> {
        let is_replaced = Self::identity(&self.path).is_some_and(|now| Some(now) != self.identity);
        if is_replaced { Err(GalleryError::Replaced) } else { Ok(()) }
    }

    /// SQLite reads zeros for the rest of a last page that was cut, and would write on. Call this within a transaction.
    pub fn check_is_whole(&self, db: &Connection) -> Result<()> {
        let pragma = |name| match db.pragma_query_value(None, name, |row| row.get(0)).or_storage()? {
            Value::Integer(number) => Ok(number as u64),
            // SQLCipher gives the page size as text.
            Value::Text(text) => text.parse().map_err(crate::error::storage),
            other => Err(GalleryError::Damaged(format!("its {name} is {other:?}"))),
        };
        let expected = pragma("page_count")? * pragma("page_size")?;
        match self.path.metadata().map(|found| found.len()) {
            // A blank database has no bytes until its first write.
            Ok(found) if (1..expected).contains(&found) => {
                Err(GalleryError::Damaged(format!("it is cut short, with {found} of {expected} bytes")))
            }
            _ => Ok(()),
        }
    }
}

impl Sqlite {
    /// Embeds everyone again if the file was written with other weights of its shipped model, or by an earlier format.
    pub(crate) fn new(db: Connection, file: Option<OpenedFile>, given: Option<&Recognizer>) -> Result<Self> {
        let read = db.unchecked_transaction().or_storage().and_then(|snapshot| {
            Ok((settings::model_id(&snapshot)?, settings::StoredModel::read(&snapshot)?.load(given)?))
        });
        let (stored_model, model) = file.iter().try_for_each(OpenedFile::check).and(read)?;
        let mut sqlite = Self { db, model: model.clone(), stored_model, file };
        if sqlite.stored_model != model.id() {
            match sqlite.set_model(&model, |_| Ok(())) {
                // The matcher embeds whomever it needs by itself.
                Err(error) if crate::error::is_read_only(&error) => {}
                moved => moved?,
            }
        }
        Ok(sqlite)
    }

    /// Moves to another model, and then runs `action` in the same transaction.
    pub(crate) fn set_model(
        &mut self,
        model: &Recognizer,
        action: impl FnOnce(&Connection) -> Result<()>,
    ) -> Result<()> {
        let transaction = Transaction::new_unchecked(&self.db, TransactionBehavior::Immediate);
        let transaction = self.unless_replaced(transaction.or_storage())?;
        if settings::model_id(&transaction)? != model.id() {
            settings::write_model(&transaction, model)?;
            for name in names(&transaction)? {
                let save = |member: &Member| save(&transaction, member, &member.summary(model)?);
                load(&transaction, &name)?.iter().try_for_each(save)?;
            }
        }
        action(&transaction)?;
        transaction.commit().or_storage()?;
        (self.model, self.stored_model) = (model.clone(), model.id().into());
        Ok(())
    }

    /// Runs `action` on one state of the file.
    pub(crate) fn read<T>(&self, action: impl FnOnce(&Connection) -> Result<T>) -> Result<T> {
        let snapshot = self.db.unchecked_transaction().or_storage()?;
        self.check_is_current().and_then(|()| action(&snapshot))
    }

    /// Within a transaction, whose lock keeps a change of key from coming after the check.
    fn check_is_current(&self) -> Result<()> {
        let model = self.unless_replaced(settings::model_id(&self.db))?;
        if model == self.stored_model { Ok(()) } else { Err(GalleryError::ModelChanged) }
    }

    /// What was read from a file that has been replaced is out of date, and what failed there is no damage.
    fn unless_replaced<T>(&self, result: Result<T>) -> Result<T> {
        self.file.iter().try_for_each(OpenedFile::check).and(result)
    }

    /// Begins a write, or gives [`GalleryError::Busy`] without waiting.
    fn begin_writing_at_once(&self) -> Result<()> {
        self.db.busy_timeout(Duration::ZERO).or_storage()?;
        let begun = self.db.execute_batch("BEGIN IMMEDIATE");
        self.unless_replaced(self.db.busy_timeout(BUSY_TIMEOUT).and(begun).or_storage())?;
        self.file.iter().try_for_each(|file| file.check_is_whole(&self.db))
    }
}

impl Storage for Sqlite {
    fn names(&self) -> storage::Result<Vec<String>> {
        Ok(names(&self.db)?)
    }

    fn load(&self, name: &str) -> storage::Result<Option<Member>> {
        Ok(load(&self.db, name)?)
    }

    fn save(&mut self, member: &Member) -> storage::Result<()> {
        Ok(save(&self.db, member, &member.summary(&self.model).map_err(GalleryError::from)?)?)
    }

    fn delete(&mut self, name: &str) -> storage::Result<bool> {
        Ok(execute(&self.db, "DELETE FROM people WHERE name = ?", [name])? > 0)
    }

    fn has_amplitude(&self) -> storage::Result<bool> {
        Ok(settings::shares_gain(&self.db)?)
    }

    fn declare_amplitude(&mut self) -> storage::Result<()> {
        Ok(settings::declare_shared_gain(&self.db)?)
    }

    fn outside_changes(&self) -> storage::Result<i64> {
        // rusqlite's cache of statements allocates on every use, which a `Watch` must not.
        Ok(self
            .unless_replaced(self.db.query_row("PRAGMA data_version", [], |row| row.get(0)).or_storage())?)
    }

    fn begin(&mut self, to_write: bool) -> storage::Result<()> {
        let begun =
            if to_write { self.begin_writing_at_once() } else { execute(&self.db, "BEGIN", []).map(drop) };
        Ok(begun.and_then(|()| self.check_is_current()).inspect_err(|_| _ = self.roll_back())?)
    }

    fn commit(&mut self) -> storage::Result<()> {
        Ok(execute(&self.db, "COMMIT", []).map(drop)?)
    }

    fn roll_back(&mut self) -> bool {
        // It fails only where SQLite has rolled back by itself, or will when the file is next opened.
        let _ = self.db.execute_batch("ROLLBACK");
        true
    }

    fn new_recording_id(&mut self) -> storage::Result<Option<u64>> {
        execute(&self.db, "UPDATE settings SET last_recording = last_recording + 1", [])?;
        Ok(Some(settings::last_recording(&self.db)? as u64))
    }

    fn corrections(&self) -> storage::Result<Vec<Correction>> {
        Ok(corrections::all(&self.db)?)
    }

    fn set_correction(&mut self, id: u64, correction: Option<&Correction>) -> storage::Result<()> {
        Ok(corrections::set(&self.db, id, correction)?)
    }

    fn scan(&self, scan: Scan<'_>, visit: &mut Visitor<'_>) -> storage::Result<()> {
        people::scan(&self.db, scan, visit)
    }
}
