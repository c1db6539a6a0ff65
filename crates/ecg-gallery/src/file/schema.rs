//! A gallery's tables, and upgrading them.

use crate::encryption::Key;
use crate::encryption::cipher;
use crate::error::{OrStorage, is_read_only};
use crate::store::settings;
use ecg_recognition::GalleryError;
use ecg_recognition::Recognizer;
use rusqlite::{Connection, TransactionBehavior};
use std::time::Duration;

pub(crate) const APPLICATION_ID: [u8; 4] = *b"ECGg";
pub(crate) const VERSION: u32 = 4;

/// `weights` is null for a shipped model.
const MODEL: &str = "CREATE TABLE model (id TEXT NOT NULL, kind TEXT NOT NULL, weights BLOB) STRICT;";

/// Each blob is what `ecg-recognition` makes of a summary, a recording or a rhythm, and ends in its checksum. A `seal`
/// ties that to the person's name. `history` holds the rhythms that must not be presented again.
const PEOPLE: &str = "
    CREATE TABLE people (
        id INTEGER PRIMARY KEY,
        name TEXT NOT NULL UNIQUE,
        peer_order INTEGER NOT NULL,
        learned INTEGER NOT NULL,
        seal INTEGER NOT NULL,
        summary BLOB NOT NULL
    ) STRICT;
    CREATE INDEX people_as_peers ON people (peer_order, name);
    CREATE TABLE enrolments (
        person INTEGER NOT NULL REFERENCES people ON DELETE CASCADE,
        id INTEGER NOT NULL,
        seal INTEGER NOT NULL,
        bytes BLOB NOT NULL,
        PRIMARY KEY (person, id)
    ) STRICT;
    CREATE TABLE history (
        person INTEGER NOT NULL REFERENCES people ON DELETE CASCADE,
        id INTEGER NOT NULL,
        seal INTEGER NOT NULL,
        bytes BLOB NOT NULL,
        PRIMARY KEY (person, id)
    ) STRICT;";

const CORRECTIONS: &str = "CREATE TABLE corrections (id INTEGER PRIMARY KEY, bytes BLOB NOT NULL) STRICT;";

const SETTINGS: &str = "
    CREATE TABLE settings (last_recording INTEGER NOT NULL, shares_gain INTEGER NOT NULL) STRICT;
    INSERT INTO settings VALUES (0, 0);";

/// Checks that the database is a gallery, and upgrades it. With a model for a `new` one, a blank database becomes one.
pub(crate) fn prepare(
    mut connection: Connection,
    new: Option<&Recognizer>,
    key: Option<&Key>,
) -> Result<Connection, GalleryError> {
    match version(&connection)? {
        Some(VERSION) => Ok(connection),
        None if new.is_none() => Err(GalleryError::NotFound),
        found => match upgrade(&mut connection, new, key) {
            Err(error) if found.is_some() && is_read_only(&error) => upgraded_copy(&connection),
            upgraded => upgraded.map(|()| connection),
        },
    }
}

/// Brings a blank or an older database to the current version, in one transaction.
fn upgrade(
    connection: &mut Connection,
    new: Option<&Recognizer>,
    key: Option<&Key>,
) -> Result<(), GalleryError> {
    let transaction = connection.transaction_with_behavior(TransactionBehavior::Immediate).or_storage()?;
    // Another process may have been first.
    match version(&transaction)? {
        Some(VERSION) => {}
        // Nothing was ever written to that table.
        Some(3) => transaction.execute_batch(&format!("DROP TABLE notes; {CORRECTIONS}")).or_storage()?,
        Some(older) => {
            if older == 1 {
                transaction.execute_batch(SETTINGS).or_storage()?;
            }
            super::upgrade::move_people(&transaction, older, &format!("{PEOPLE} {CORRECTIONS}"))?;
        }
        None => {
            if key.is_some() {
                cipher::mark_as_gallery(&transaction, "main")?;
            }
            let id = i32::from_be_bytes(APPLICATION_ID);
            let tables = format!("PRAGMA application_id = {id}; {MODEL} {PEOPLE} {CORRECTIONS} {SETTINGS}");
            transaction.execute_batch(&tables).or_storage()?;
            settings::write_model(&transaction, new.ok_or(GalleryError::NotFound)?)?;
        }
    }
    transaction.pragma_update(None, "user_version", VERSION).or_storage()?;
    transaction.commit().or_storage()
}

/// An older gallery that cannot be written is upgraded in memory, where it refuses changes as the file would.
fn upgraded_copy(file: &Connection) -> Result<Connection, GalleryError> {
    let mut copy = Connection::open_in_memory().or_storage()?;
    let all_pages = i32::MAX;
    rusqlite::backup::Backup::new(file, &mut copy)
        .and_then(|backup| backup.run_to_completion(all_pages, Duration::ZERO, None))
        .or_storage()?;
    upgrade(&mut copy, None, None)?;
    copy.execute_batch("PRAGMA query_only = ON").or_storage().map(|()| copy)
}

/// The gallery's version, or `None` for a database that is still empty. Anything else is an error.
pub(super) fn version(connection: &Connection) -> Result<Option<u32>, GalleryError> {
    let query =
        "SELECT *, (SELECT count(*) FROM sqlite_schema) FROM pragma_application_id, pragma_user_version";
    let marks = connection.query_row(query, [], |row| <(i32, i32, u32)>::try_from(row)).or_storage()?;
    match marks {
        (0, 0, 0) => Ok(None),
        (id, ..) if id.to_be_bytes() != APPLICATION_ID => Err(GalleryError::Foreign),
        (_, version, _) if version as u32 > VERSION => Err(GalleryError::Newer(version as u32)),
        (_, version, _) => Ok(Some(version as u32)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Permissions do not bind root, so the file is opened as SQLite opens one that it may not write.
    #[test]
    fn a_version_1_file_that_cannot_be_written_is_upgraded_in_memory_and_refuses_changes() {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/gallery-v1.db");
        let file = Connection::open_with_flags(path, rusqlite::OpenFlags::SQLITE_OPEN_READ_ONLY).unwrap();
        let upgraded = prepare(file, None, None).unwrap();
        assert_eq!(
            (
                version(&upgraded).unwrap(),
                crate::store::load(&upgraded, "Zoë").unwrap().unwrap().recordings().len()
            ),
            (Some(VERSION), 2)
        );
        assert!(
            upgraded.execute("DELETE FROM people", []).or_storage().is_err_and(|error| is_read_only(&error))
        );
    }
}
