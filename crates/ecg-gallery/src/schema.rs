//! The gallery file: creating it, recognising it, and its tables.

use crate::GalleryError;
use crate::error::OrStorage;
use ecg_models::Recognizer;
use rusqlite::{Connection, OpenFlags, TransactionBehavior};
use std::io::{ErrorKind, Read};
use std::path::Path;
use std::time::Duration;

const APPLICATION_ID: [u8; 4] = *b"ECGg";
const VERSION: u32 = 1;

/// Blobs of numbers are little-endian `f32`, followed by a CRC-32. `weights` is null for a shipped model.
const TABLES: &str = "
    CREATE TABLE model (id TEXT NOT NULL, kind TEXT NOT NULL, weights BLOB) STRICT;
    CREATE TABLE people (id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE, embedding BLOB NOT NULL) STRICT;
    CREATE TABLE enrolments (
        id INTEGER PRIMARY KEY,
        person INTEGER NOT NULL REFERENCES people ON DELETE CASCADE,
        template BLOB NOT NULL,
        interval REAL NOT NULL,
        beats INTEGER NOT NULL,
        quality REAL NOT NULL,
        embedding BLOB NOT NULL
    ) STRICT;
    CREATE INDEX enrolments_by_person ON enrolments (person);";

/// `secure_delete` overwrites what is removed; `EXTRA` also syncs the folder, which makes a commit durable.
const SETTINGS: &str = "
    PRAGMA foreign_keys = ON; PRAGMA secure_delete = ON; PRAGMA synchronous = EXTRA; PRAGMA trusted_schema = OFF;";

fn storage(error: std::io::Error) -> GalleryError {
    GalleryError::Storage(Box::new(error))
}

/// Opens the gallery at `path`. With a model for a `new` one, it is created if need be.
pub(crate) fn open(path: &Path, new: Option<&Recognizer>) -> Result<Connection, GalleryError> {
    if new.is_some() {
        let mut options = std::fs::OpenOptions::new();
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        match options.write(true).create_new(true).open(path) {
            Err(error) if error.kind() != ErrorKind::AlreadyExists => return Err(storage(error)),
            _ => {}
        }
    }
    match path.metadata() {
        Err(error) if error.kind() == ErrorKind::NotFound => return Err(GalleryError::NotFound),
        // SQLite takes a file of one byte for an empty database, and would overwrite it.
        Ok(found) if !found.is_file() || found.len() == 1 => return Err(GalleryError::Foreign),
        found => found.map_err(storage)?,
    };
    // An absolute path cannot be mistaken for a URI or for ":memory:".
    let path = std::path::absolute(path).map_err(storage)?;
    let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
    prepare(Connection::open_with_flags(&path, flags).or_storage()?, new).map_err(|error| match error {
        GalleryError::Damaged(_) if !bears_our_id(&path) => GalleryError::Foreign,
        other => other,
    })
}

/// Reads past SQLite, which is safe only for a file that it cannot use: closing any handle of a file drops
/// all the process's locks on it.
fn bears_our_id(path: &Path) -> bool {
    let mut header = [0; 72];
    std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut header)).is_ok()
        && header[68..] == APPLICATION_ID
}

pub(crate) fn prepare(
    mut connection: Connection,
    new: Option<&Recognizer>,
) -> Result<Connection, GalleryError> {
    connection.busy_timeout(Duration::from_secs(60)).or_storage()?;
    connection.execute_batch(SETTINGS).or_storage()?;
    if is_blank(&connection)? {
        let model = new.ok_or(GalleryError::NotFound)?;
        let transaction =
            connection.transaction_with_behavior(TransactionBehavior::Immediate).or_storage()?;
        // Another process may have been first.
        if is_blank(&transaction)? {
            let id = i32::from_be_bytes(APPLICATION_ID);
            let script = format!("PRAGMA application_id = {id}; PRAGMA user_version = {VERSION}; {TABLES}");
            transaction.execute_batch(&script).or_storage()?;
            crate::store::write_model(&transaction, model)?;
        }
        transaction.commit().or_storage()?;
    }
    Ok(connection)
}

/// Whether the database is still empty; an error if it is neither that nor a gallery of a known version.
fn is_blank(connection: &Connection) -> Result<bool, GalleryError> {
    let query =
        "SELECT *, (SELECT count(*) FROM sqlite_schema) FROM pragma_application_id, pragma_user_version";
    let marks = connection.query_row(query, [], |row| <(i32, i32, u32)>::try_from(row)).or_storage()?;
    match marks {
        (0, 0, 0) => Ok(true),
        (id, ..) if id.to_be_bytes() != APPLICATION_ID => Err(GalleryError::Foreign),
        (_, version, _) if version as u32 > VERSION => Err(GalleryError::Newer(version as u32)),
        _ => Ok(false),
    }
}
