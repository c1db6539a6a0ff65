//! Statements, and sealed bytes.

use crate::GalleryError;
use crate::error::OrStorage;
use rusqlite::{Connection, Params, Row};

pub(crate) type Result<T> = std::result::Result<T, GalleryError>;

/// Ties bytes to a name, through the checksum that they end in.
pub(crate) fn seal(name: &str, blobs: &[&[u8]]) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(name.as_bytes());
    blobs.iter().filter_map(|blob| blob.last_chunk::<4>()).for_each(|checksum| hasher.update(checksum));
    hasher.finalize()
}

pub(crate) fn check_seal(stored: u32, name: &str, blobs: &[&[u8]]) -> Result<()> {
    let is_sealed = stored == seal(name, blobs);
    if is_sealed { Ok(()) } else { Err(GalleryError::Damaged("an entry is not that of its name".into())) }
}

/// The bytes in a row's second column, whose seal is in its third.
pub(super) fn sealed<'a>(row: &'a Row, name: &str) -> Result<&'a [u8]> {
    let bytes = row.get_ref(1).and_then(|value| Ok(value.as_blob()?)).or_storage()?;
    check_seal(row.get(2).or_storage()?, name, &[bytes]).map(|()| bytes)
}

pub(crate) fn execute(db: &Connection, sql: &str, params: impl Params) -> Result<usize> {
    db.prepare_cached(sql).and_then(|mut statement| statement.execute(params)).or_storage()
}

pub(crate) fn select<T>(
    db: &Connection,
    sql: &str,
    params: impl Params,
    mut read: impl FnMut(&Row) -> Result<T>,
) -> Result<Vec<T>> {
    let mut statement = db.prepare_cached(sql).or_storage()?;
    let (mut rows, mut found) = (statement.query(params).or_storage()?, Vec::new());
    while let Some(row) = rows.next().or_storage()? {
        found.push(read(row)?);
    }
    Ok(found)
}
