//! Moving the people of formats 1 and 2 into today's tables.

use crate::error::OrStorage;
use crate::store::rows::{Result, check_seal, select};
use ecg_features::fiducial::BeatTemplate;
use ecg_features::rhythm::Rhythm;
use ecg_recognition::storage::StoredRhythm;
use ecg_recognition::{GalleryError, Member, StoredRecording};
use rusqlite::{Connection, Row};

/// Gives format 1 what format 2 added, but for its seals.
const VERSION_1_AS_2: &str = "
    ALTER TABLE enrolments ADD source TEXT;
    ALTER TABLE enrolments ADD whole_template BLOB;
    ALTER TABLE enrolments ADD seal INTEGER;
    CREATE TABLE history (id INTEGER PRIMARY KEY, person INTEGER, is_live INTEGER, rhythm BLOB);
    UPDATE settings SET last_recording = (SELECT coalesce(max(id), 0) FROM enrolments);";

const SET_ASIDE: &str = "
    ALTER TABLE people RENAME TO old_people;
    ALTER TABLE enrolments RENAME TO old_enrolments;
    ALTER TABLE history RENAME TO old_history;";

/// Nobody has a summary yet, and a model without an id has everyone embedded again.
const FINISH: &str =
    "DROP TABLE old_history; DROP TABLE old_enrolments; DROP TABLE old_people; UPDATE model SET id = ''";

/// `new_tables` makes the tables to move them to.
pub(super) fn move_people(db: &Connection, version: u32, new_tables: &str) -> Result<()> {
    let completion = if version == 1 { VERSION_1_AS_2 } else { "" };
    db.execute_batch(&format!("{completion} {SET_ASIDE} {new_tables}")).or_storage()?;
    let recordings = "SELECT id, interval, beats, quality, source, seal, template, whole_template
        FROM old_enrolments WHERE person = ? ORDER BY id";
    let history = "SELECT id, is_live, rhythm FROM old_history WHERE person = ? ORDER BY id";
    select(db, "SELECT id, name FROM old_people ORDER BY id", [], |row| {
        let (person, name) = <(i64, String)>::try_from(row).or_storage()?;
        let recordings = select(db, recordings, [person], |row| recording(row, &name))?;
        crate::store::save(db, &Member::new(&name, recordings, select(db, history, [person], rhythm)?), &[])
    })?;
    db.execute_batch(FINISH).or_storage()
}

/// The samples are little-endian `f32` and a CRC-32. A template with leads or a height is also stored whole.
fn recording(row: &Row, name: &str) -> Result<StoredRecording> {
    let (id, interval, beats, quality, source, seal, samples, whole) =
        <(i64, f64, u32, f64, _, Option<u32>, Vec<u8>, Option<Vec<u8>>)>::try_from(row).or_storage()?;
    let damaged = || GalleryError::Damaged(format!("a recording of {name:?} fails its checksum"));
    seal.map_or(Ok(()), |seal| check_seal(seal, name, &[&samples, whole.as_deref().unwrap_or_default()]))?;
    let (samples, _) = samples
        .split_last_chunk()
        .filter(|(bytes, checksum)| crc32fast::hash(bytes).to_le_bytes() == **checksum)
        .ok_or_else(damaged)?;
    let samples = Vec::from_iter(samples.as_chunks().0.iter().map(|&x| f32::from_le_bytes(x)));
    let template = match whole {
        Some(bytes) => BeatTemplate::from_bytes(&bytes).ok(),
        None => BeatTemplate::from_parts(&samples, interval, beats as usize, quality).ok(),
    };
    Ok(StoredRecording::new(id as u64, template.ok_or_else(damaged)?).with_source(source))
}

fn rhythm(row: &Row) -> Result<StoredRhythm> {
    let (id, is_live, bytes) = <(i64, bool, Vec<u8>)>::try_from(row).or_storage()?;
    Ok(StoredRhythm::new(id as u64, is_live, None, Rhythm::from_bytes(&bytes)?))
}
