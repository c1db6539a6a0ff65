//! Opening a gallery's file, and telling it from other files without touching those.

mod schema;
mod upgrade;

use crate::encryption::Key;
use crate::encryption::cipher;
use crate::error::{OrStorage, storage};
use crate::store::{BUSY_TIMEOUT, OpenedFile};
use ecg_recognition::GalleryError;
use ecg_recognition::Recognizer;
use rusqlite::{Connection, OpenFlags};
use schema::APPLICATION_ID;
use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};

/// `secure_delete` overwrites what is removed. `EXTRA` also syncs the folder, and `fullfsync` empties the drive's own
/// cache on macOS; both make a commit durable.
const SETTINGS: &str = "
    PRAGMA foreign_keys = ON; PRAGMA secure_delete = ON; PRAGMA synchronous = EXTRA; PRAGMA fullfsync = ON;
    PRAGMA trusted_schema = OFF;";

/// Where the application id lies in an SQLite file.
const ID_IN_HEADER: std::ops::Range<usize> = 68..72;

/// Creates a file that does not exist yet, readable by its owner alone.
pub(crate) fn create_private(path: &Path) -> std::io::Result<std::fs::File> {
    let mut options = std::fs::OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options.write(true).create_new(true).open(path)
}

pub(crate) fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

pub(crate) fn in_memory() -> Result<Connection, GalleryError> {
    let connection = Connection::open_in_memory().or_storage()?;
    connection.execute_batch(SETTINGS).or_storage()?;
    schema::prepare(connection, Some(&Recognizer::default()), None)
}

/// Opens the gallery at `path`. With a model for a `new` one, it is created if need be.
pub(crate) fn open(
    path: &Path,
    new: Option<&Recognizer>,
    key: Option<&Key>,
) -> Result<(Connection, OpenedFile), GalleryError> {
    if key.is_some() {
        cipher::check_available()?;
    }
    if new.is_some()
        && let Err(error) = create_private(path)
        && error.kind() != ErrorKind::AlreadyExists
    {
        return Err(storage(error));
    }
    let len = match path.metadata() {
        Err(error) if error.kind() == ErrorKind::NotFound => return Err(GalleryError::NotFound),
        // SQLite takes a file of one byte for an empty database, and would overwrite it.
        Ok(found) if !found.is_file() || found.len() == 1 => return Err(GalleryError::Foreign),
        found => found.map_err(storage)?.len(),
    };
    // An absolute path cannot be mistaken for a URI or for ":memory:".
    let path = path.canonicalize().map_err(storage)?;
    if len > 0 && has_unfinished_foreign_changes(&path) {
        return Err(GalleryError::Foreign);
    }
    let (file, connection) = (OpenedFile::at(path.clone()), connect(&path)?);
    key.into_iter().try_for_each(|key| cipher::unlock(&connection, key))?;
    let explain = |error| match (file.check(), error) {
        // A change of key came while the file was being opened.
        (Err(replaced), _) => replaced,
        (_, error @ GalleryError::Damaged(_)) => why_unreadable(&path, key.is_some()).unwrap_or(error),
        (_, other) => other,
    };
    connection.execute_batch(SETTINGS).or_storage().map_err(explain)?;
    {
        let snapshot = connection.unchecked_transaction().or_storage()?;
        schema::version(&snapshot).map_err(explain)?;
        file.check().and_then(|()| file.check_is_whole(&snapshot))?;
    }
    let connection = schema::prepare(connection, new, key).map_err(explain)?;
    Ok((connection, file))
}

fn connect(path: &Path) -> Result<Connection, GalleryError> {
    let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
    let connection = Connection::open_with_flags(path, flags).or_storage()?;
    connection.busy_timeout(BUSY_TIMEOUT).or_storage().map(|()| connection)
}

/// A connection that takes no lock and ignores journals, and so changes nothing.
///
/// Reading past SQLite would not do: closing any handle of a file drops all the process's locks on it.
fn peek(path: &Path) -> rusqlite::Result<Connection> {
    let escaped: String =
        path.as_os_str().as_encoded_bytes().iter().map(|byte| format!("%{byte:02x}")).collect();
    let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI;
    Connection::open_with_flags(format!("file:{escaped}?immutable=1"), flags)
}

fn application_id(path: &Path) -> rusqlite::Result<[u8; 4]> {
    peek(path)?.query_row("PRAGMA application_id", [], |row| row.get(0)).map(i32::to_be_bytes)
}

/// Merely opening another program's database would write its log or its journal into it.
fn has_unfinished_foreign_changes(path: &Path) -> bool {
    ["-wal", "-journal"].iter().any(|suffix| with_suffix(path, suffix).exists())
        && application_id(path).is_ok_and(|id| id != APPLICATION_ID)
}

/// The error for a file that SQLite cannot read, unless it is a damaged gallery.
fn why_unreadable(path: &Path, has_key: bool) -> Option<GalleryError> {
    if has_key && application_id(path) == Ok(APPLICATION_ID) {
        return Some(GalleryError::NotEncrypted);
    }
    let is_encrypted = match peek(path).ok().and_then(|connection| cipher::salt(&connection)) {
        Some(salt) => salt.starts_with(&cipher::MARK),
        None => header(path).is_some_and(|header| header.starts_with(&cipher::MARK)),
    };
    match (is_encrypted, has_key) {
        (true, true) => Some(GalleryError::WrongKey),
        (true, false) => Some(GalleryError::KeyNeeded),
        _ if header(path).is_some_and(|header| header[ID_IN_HEADER] == APPLICATION_ID) => None,
        _ => Some(GalleryError::Foreign),
    }
}

/// Reads past SQLite, which is safe only for a file that no connection can use.
fn header(path: &Path) -> Option<[u8; ID_IN_HEADER.end]> {
    let mut header = [0; _];
    std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut header)).ok().map(|()| header)
}
