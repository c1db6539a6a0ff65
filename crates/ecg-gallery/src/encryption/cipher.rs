//! What is asked of SQLCipher, which encrypts and authenticates every page of a database and of its journal.
//!
//! Plain SQLite ignores these statements in silence, so [`check_available`] comes before any use of a key.

use super::Key;
use crate::GalleryError;
use crate::error::OrStorage;
use rusqlite::{Connection, OptionalExtension};
use zeroize::Zeroizing;

/// An encrypted file begins with its salt, and ours begins with this. Otherwise a missing key could not be told from
/// a foreign file.
pub(crate) const MARK: [u8; 4] = *b"ECGx";
const SALT_BYTES: usize = 16;

pub(crate) fn check_available() -> Result<(), GalleryError> {
    let version = Connection::open_in_memory()
        .and_then(|db| db.query_row("PRAGMA cipher_version", [], |_| Ok(())).optional());
    version.or_storage()?.ok_or(GalleryError::NoEncryption)
}

/// SQLCipher would print its errors, and could keep a large sort in a file of its own.
const QUIET_AND_PRIVATE: &str = "PRAGMA cipher_log_level = NONE; PRAGMA temp_store = MEMORY;";

/// Gives a new connection its key. A wrong one shows at the first read.
pub(crate) fn unlock(db: &Connection, key: &Key) -> Result<(), GalleryError> {
    let (head, tail) = ("PRAGMA key = '", "'");
    let mut statement = Zeroizing::new(String::with_capacity(head.len() + 2 * key.text().len() + tail.len()));
    statement.push_str(head);
    for character in key.text().chars() {
        statement.extend(std::iter::repeat_n(character, if character == '\'' { 2 } else { 1 }));
    }
    statement.push_str(tail);
    // SQLite's own error could quote the statement.
    db.execute_batch(&statement).map_err(|_| GalleryError::InvalidPassphrase)?;
    db.execute_batch(QUIET_AND_PRIVATE).or_storage()
}

/// Chooses the salt of a database that is still empty.
pub(crate) fn mark_as_gallery(db: &Connection, schema: &str) -> Result<(), GalleryError> {
    let random = SALT_BYTES - MARK.len();
    let salt: String = db
        .query_row("SELECT hex(?) || hex(randomblob(?))", (MARK, random as u32), |row| row.get(0))
        .or_storage()?;
    db.execute_batch(&format!("PRAGMA {schema}.cipher_salt = \"x'{salt}'\"")).or_storage()
}

/// The first bytes of a file that has no key yet; `None` without SQLCipher.
pub(crate) fn salt(db: &Connection) -> Option<Vec<u8>> {
    unlock(db, &Key::from_bytes(&[0; 32])).ok()?;
    let digits: String = db.query_row("PRAGMA cipher_salt", [], |row| row.get(0)).ok()?;
    (0..SALT_BYTES).map(|byte| u8::from_str_radix(digits.get(2 * byte..2 * byte + 2)?, 16).ok()).collect()
}

/// Copies a whole gallery into the empty file at `path`, under another key or none.
pub(crate) fn copy(db: &Connection, path: &std::path::Path, key: Option<&Key>) -> Result<(), GalleryError> {
    // A path need not be UTF-8, so it is bound as bytes.
    let name = path.as_os_str().as_encoded_bytes();
    db.execute_batch(QUIET_AND_PRIVATE).or_storage()?;
    db.execute("ATTACH CAST(? AS TEXT) AS copy KEY ?", (name, key.map_or("", Key::text))).or_storage()?;
    let marks = "SELECT * FROM pragma_application_id, pragma_user_version";
    let (id, version): (i32, i32) = db.query_row(marks, [], |row| row.try_into()).or_storage()?;
    // The copy counts only once it is whole, so it needs no journal.
    let statements = format!(
        "PRAGMA copy.journal_mode = OFF; PRAGMA copy.synchronous = FULL; BEGIN; SELECT sqlcipher_export('copy');
        PRAGMA copy.application_id = {id}; PRAGMA copy.user_version = {version}; COMMIT"
    );
    let marked = if key.is_some() { mark_as_gallery(db, "copy") } else { Ok(()) };
    let copied = marked.and_then(|()| db.execute_batch(&statements).or_storage());
    let undo = if db.is_autocommit() { "" } else { "ROLLBACK;" };
    copied.and(db.execute_batch(&format!("{undo} DETACH copy")).or_storage())
}
