//! The rows of moves, merges and marks.

use super::rows::{Result, execute, select};
use crate::error::OrStorage;
use ecg_recognition::Correction;
use rusqlite::{Connection, params};

pub(crate) fn all(db: &Connection) -> Result<Vec<Correction>> {
    select(db, "SELECT bytes FROM corrections ORDER BY id", [], |row| {
        Ok(Correction::from_bytes(row.get_ref(0).and_then(|value| Ok(value.as_blob()?)).or_storage()?)?)
    })
}

/// `None` deletes the one of this number.
pub(crate) fn set(db: &Connection, id: u64, correction: Option<&Correction>) -> Result<()> {
    let changed = match correction {
        Some(own) => {
            execute(db, "REPLACE INTO corrections VALUES (?, ?)", params![id as i64, own.to_bytes()])
        }
        None => execute(db, "DELETE FROM corrections WHERE id = ?", [id as i64]),
    };
    changed.map(drop)
}
