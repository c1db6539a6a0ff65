//! Statements, and numbers in blobs.

use crate::GalleryError;
use crate::error::OrStorage;
use ecg_models::{Embedding, Recognizer};
use rusqlite::{Connection, Params, Row};

pub(super) type Result<T> = std::result::Result<T, GalleryError>;

pub(super) fn pack(values: &[f32]) -> Vec<u8> {
    let mut bytes: Vec<u8> = values.iter().flat_map(|x| x.to_le_bytes()).collect();
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    bytes
}

/// `None` for a column that holds none.
pub(super) fn blob<'a>(row: &'a Row, column: usize) -> Option<&'a [u8]> {
    row.get_ref(column).ok()?.as_blob().ok()
}

/// SQLite does not notice changed bytes inside a blob, so each carries a checksum.
pub(super) fn checked(blob: Option<&[u8]>) -> Result<&[[u8; 4]]> {
    let blob = blob.and_then(<[u8]>::split_last_chunk);
    let intact = blob.filter(|(bytes, checksum)| crc32fast::hash(bytes).to_le_bytes() == **checksum);
    let (bytes, _) = intact.ok_or_else(|| GalleryError::Damaged("an entry fails its checksum".into()))?;
    Ok(bytes.as_chunks().0)
}

pub(super) fn unpack(row: &Row, column: usize) -> Result<Vec<f32>> {
    Ok(checked(blob(row, column))?.iter().map(|&x| f32::from_le_bytes(x)).collect())
}

/// Ties blobs to a name, through the checksums that they end in.
pub(super) fn seal<const N: usize>(name: &str, blobs: [Option<&[u8]>; N]) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(name.as_bytes());
    blobs
        .into_iter()
        .flatten()
        .filter_map(<[u8]>::last_chunk::<4>)
        .for_each(|checksum| hasher.update(checksum));
    hasher.finalize()
}

/// The [`seal`] of these columns of a row.
pub(super) fn seal_of<const N: usize>(name: &str, row: &Row, columns: [usize; N]) -> u32 {
    seal(name, columns.map(|column| blob(row, column)))
}

pub(super) fn check_seal(stored: u32, found: u32) -> Result<()> {
    if stored == found {
        Ok(())
    } else {
        Err(GalleryError::Damaged("an entry is not that of its name".into()))
    }
}

pub(super) fn embedding(row: &Row, column: usize, model: &Recognizer) -> Result<Embedding> {
    let found = Embedding::from_values(unpack(row, column)?)
        .filter(|found| found.vector().len() == model.dimensions());
    found.ok_or_else(|| GalleryError::Damaged("an embedding does not fit the model".into()))
}

pub(super) fn execute(db: &Connection, sql: &str, params: impl Params) -> Result<usize> {
    db.prepare_cached(sql).and_then(|mut statement| statement.execute(params)).or_storage()
}

pub(super) fn select<T>(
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
