//! A person's rows: their summary, their recordings and their history.

use super::rows::{Result, execute, seal, sealed, select};
use crate::error::OrStorage;
use ecg_features::BytesError;
use ecg_recognition::storage::{self, Scan, StoredRhythm, Visitor, peer_order};
use ecg_recognition::{Member, Origin, StoredRecording};
use rusqlite::{Connection, params};
use std::collections::HashMap;

/// An enrolled person.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Person {
    name: String,
    recordings: usize,
    learned: usize,
}

impl Person {
    /// The name, exactly as it was enrolled.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// How many recordings are kept of the person.
    pub fn recordings(&self) -> usize {
        self.recordings
    }

    /// How many of those were learnt or vouched for.
    pub fn learned(&self) -> usize {
        self.learned
    }
}

pub(crate) fn people(db: &Connection) -> Result<Vec<Person>> {
    let query = "SELECT name, (SELECT count(*) FROM enrolments WHERE person = people.id), learned FROM people ORDER BY name";
    select(db, query, [], |row| {
        let (name, recordings, learned) = <(String, u32, u32)>::try_from(row).or_storage()?;
        Ok(Person { name, recordings: recordings as usize, learned: learned as usize })
    })
}

/// In order of enrolment.
pub(crate) fn names(db: &Connection) -> Result<Vec<String>> {
    select(db, "SELECT name FROM people ORDER BY id", [], |row| row.get(0).or_storage())
}

pub(super) fn scan(db: &Connection, scan: Scan, visit: &mut Visitor) -> storage::Result<()> {
    let (query, name) = match scan {
        Scan::One(name) => ("SELECT name, summary, seal FROM people WHERE name = ?", Some(name)),
        Scan::Peers => ("SELECT name, summary, seal FROM people ORDER BY peer_order, name", None),
        Scan::All => ("SELECT name, summary, seal FROM people ORDER BY id", None),
    };
    let mut statement = db.prepare_cached(query).or_storage()?;
    let mut rows = statement.query(rusqlite::params_from_iter(name)).or_storage()?;
    while let Some(row) = rows.next().or_storage()? {
        let name = row.get_ref(0).and_then(|value| Ok(value.as_str()?)).or_storage()?;
        if visit(name, Some(sealed(row, name)?).filter(|summary| !summary.is_empty()))?.is_break() {
            break;
        }
    }
    Ok(())
}

pub(crate) fn load(db: &Connection, name: &str) -> Result<Option<Member>> {
    let recordings = read_rows(db, "enrolments", name, StoredRecording::from_bytes)?;
    let history = read_rows(db, "history", name, StoredRhythm::from_bytes)?;
    Ok((!recordings.is_empty()).then(|| Member::new(name, recordings, history)))
}

fn read_rows<T>(
    db: &Connection,
    table: &str,
    name: &str,
    parse: fn(&[u8]) -> std::result::Result<T, BytesError>,
) -> Result<Vec<T>> {
    let own = "person = (SELECT id FROM people WHERE name = ?)";
    let query = format!("SELECT id, bytes, seal FROM {table} WHERE {own} ORDER BY id");
    select(db, &query, [name], |row| Ok(parse(sealed(row, name)?)?))
}

/// An empty `summary` stands for none.
pub(crate) fn save(db: &Connection, member: &Member, summary: &[u8]) -> Result<()> {
    let name = member.name();
    let learned = member.recordings().iter().filter(|own| own.origin() != Origin::Enrolled).count() as u32;
    let upsert = "INSERT INTO people (name, peer_order, learned, seal, summary) VALUES (?, ?, ?, ?, ?)
        ON CONFLICT (name) DO UPDATE SET learned = excluded.learned, seal = excluded.seal, summary = excluded.summary";
    execute(db, upsert, params![name, peer_order(name), learned, seal(name, &[summary]), summary])?;
    let person =
        select(db, "SELECT id FROM people WHERE name = ?", [name], |row| row.get(0).or_storage())?[0];
    write_rows(
        db,
        "enrolments",
        person,
        name,
        member.recordings().iter().map(|own| (own.id(), own.to_bytes())),
    )?;
    write_rows(db, "history", person, name, member.history().iter().map(|own| (own.id(), own.to_bytes())))
}

/// Makes these a person's rows in a table, and leaves alone those that are there already.
fn write_rows(
    db: &Connection,
    table: &str,
    person: i64,
    name: &str,
    rows: impl Iterator<Item = (u64, Vec<u8>)>,
) -> Result<()> {
    let query = format!("SELECT id, seal FROM {table} WHERE person = ?");
    let mut stored: HashMap<i64, u32> =
        select(db, &query, [person], |row| row.try_into().or_storage())?.into_iter().collect();
    for (id, bytes) in rows {
        let (id, seal) = (id as i64, seal(name, &[&bytes]));
        if stored.remove(&id) != Some(seal) {
            execute(
                db,
                &format!("REPLACE INTO {table} VALUES (?, ?, ?, ?)"),
                params![person, id, seal, bytes],
            )?;
        }
    }
    let delete = format!("DELETE FROM {table} WHERE person = ? AND id = ?");
    stored.into_keys().try_for_each(|id| execute(db, &delete, [person, id]).map(drop))
}
