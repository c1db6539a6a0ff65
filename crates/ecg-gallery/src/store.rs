//! Reading and writing the gallery's rows. Callers hold the transaction.

use crate::error::OrStorage;
use crate::{GalleryError, Person};
use ecg_features::fiducial::BeatTemplate;
use ecg_models::{Embedding, Recognizer};
use rusqlite::{Connection, OptionalExtension, Params, Row, params};

type Result<T> = std::result::Result<T, GalleryError>;

fn pack(values: &[f32]) -> Vec<u8> {
    let mut bytes: Vec<u8> = values.iter().flat_map(|x| x.to_le_bytes()).collect();
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    bytes
}

/// SQLite does not notice changed bytes inside a blob, so each carries a checksum.
fn unpack(row: &Row, column: usize) -> Result<Vec<f32>> {
    let blob = row.get_ref(column).or_storage()?.as_blob().ok().and_then(<[u8]>::split_last_chunk);
    let intact = blob.filter(|(bytes, checksum)| crc32fast::hash(bytes).to_le_bytes() == **checksum);
    let (bytes, _) = intact.ok_or_else(|| GalleryError::Damaged("an entry fails its checksum".into()))?;
    Ok(bytes.as_chunks().0.iter().map(|&x| f32::from_le_bytes(x)).collect())
}

fn embedding(row: &Row, column: usize, model: &Recognizer) -> Result<Embedding> {
    let found = Embedding::from_values(unpack(row, column)?)
        .filter(|found| found.vector().len() == model.dimensions());
    found.ok_or_else(|| GalleryError::Damaged("an embedding does not fit the model".into()))
}

fn execute(db: &Connection, sql: &str, params: impl Params) -> Result<usize> {
    db.prepare_cached(sql).and_then(|mut statement| statement.execute(params)).or_storage()
}

fn select<T>(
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

pub(crate) fn model_id(db: &Connection) -> Result<String> {
    db.prepare_cached("SELECT id FROM model")
        .and_then(|mut query| query.query_row([], |row| row.get(0)))
        .or_storage()
}

/// The stored model, or today's version of the shipped one that the gallery names.
pub(crate) fn read_model(db: &Connection) -> Result<Recognizer> {
    let row =
        db.query_row("SELECT kind, weights FROM model", [], |row| <(String, Option<Vec<u8>>)>::try_from(row));
    match row.or_storage()? {
        (_, Some(weights)) => Ok(Recognizer::from_bytes(&weights)?),
        (kind, None) => Recognizer::shipped(&kind).ok_or(GalleryError::UnknownModel(kind)),
    }
}

pub(crate) fn write_model(db: &Connection, model: &Recognizer) -> Result<()> {
    let shipped = Recognizer::shipped(model.kind()).is_some_and(|shipped| shipped.id() == model.id());
    let weights = (!shipped).then(|| model.to_bytes()).transpose()?;
    execute(db, "DELETE FROM model", [])?;
    execute(db, "INSERT INTO model VALUES (?, ?, ?)", params![model.id(), model.kind(), weights]).map(drop)
}

/// Stores a template with its embedding. Returns whether the person is new.
pub(crate) fn add(
    db: &Connection,
    model: &Recognizer,
    name: &str,
    (embedded, template): &(Embedding, BeatTemplate),
) -> Result<bool> {
    let known = db.prepare_cached("SELECT id FROM people WHERE name = ?");
    let known: Option<i64> =
        known.and_then(|mut query| query.query_row([name], |row| row.get(0)).optional()).or_storage()?;
    let mut all =
        select(db, "SELECT embedding FROM enrolments WHERE person = ? ORDER BY id", [known], |row| {
            embedding(row, 0, model)
        })?;
    all.push(embedded.clone());
    let upsert = "INSERT INTO people VALUES (?1, ?2, ?3) ON CONFLICT DO UPDATE SET embedding = ?3";
    execute(db, upsert, params![known, name, pack(&model.pool(&all).to_values())])?;
    let person = known.unwrap_or(db.last_insert_rowid());
    let (samples, beats) = (pack(template.samples()), template.beats() as i64);
    let row =
        params![person, samples, template.interval(), beats, template.quality(), pack(&embedded.to_values())];
    execute(db, "INSERT INTO enrolments VALUES (NULL, ?, ?, ?, ?, ?, ?)", row).map(|_| known.is_none())
}

/// Computes every embedding again from the templates.
pub(crate) fn embed_all(db: &Connection, model: &Recognizer) -> Result<()> {
    for person in select(db, "SELECT id FROM people", [], |row| row.get::<_, i64>(0).or_storage())? {
        let query =
            "SELECT id, interval, beats, quality, template FROM enrolments WHERE person = ? ORDER BY id";
        let embedded = select(db, query, [person], |row| {
            let (id, interval, beats, quality) = <(i64, f64, u32, f64)>::try_from(row).or_storage()?;
            let template = BeatTemplate::from_parts(&unpack(row, 4)?, interval, beats as usize, quality);
            Ok((id, model.embed(&template.map_err(|error| GalleryError::Damaged(error.to_string()))?)))
        })?;
        for (id, embedding) in &embedded {
            execute(
                db,
                "UPDATE enrolments SET embedding = ? WHERE id = ?",
                params![pack(&embedding.to_values()), id],
            )?;
        }
        let pooled = model.pool(&embedded.into_iter().map(|(_, embedding)| embedding).collect::<Vec<_>>());
        execute(
            db,
            "UPDATE people SET embedding = ? WHERE id = ?",
            params![pack(&pooled.to_values()), person],
        )?;
    }
    write_model(db, model)
}

pub(crate) fn person(db: &Connection, model: &Recognizer, name: &str) -> Result<Embedding> {
    let mut found =
        select(db, "SELECT embedding FROM people WHERE name = ?", [name], |row| embedding(row, 0, model))?;
    found.pop().ok_or_else(|| GalleryError::UnknownPerson(name.into()))
}

pub(crate) fn remove(db: &Connection, name: &str) -> Result<()> {
    match execute(db, "DELETE FROM people WHERE name = ?", [name])? {
        0 => Err(GalleryError::UnknownPerson(name.into())),
        _ => Ok(()),
    }
}

pub(crate) fn people(db: &Connection) -> Result<Vec<Person>> {
    let query =
        "SELECT name, (SELECT count(*) FROM enrolments WHERE person = people.id) FROM people ORDER BY name";
    select(db, query, [], |row| {
        let (name, recordings) = <(String, u32)>::try_from(row).or_storage()?;
        Ok(Person { name, recordings: recordings as usize })
    })
}

/// The row, name and embedding of the next `count` people after `row`, in order of enrolment.
pub(crate) fn people_after(
    db: &Connection,
    model: &Recognizer,
    row: i64,
    count: usize,
) -> Result<Vec<(i64, String, Embedding)>> {
    let query = "SELECT id, name, embedding FROM people WHERE id > ? ORDER BY id LIMIT ?";
    select(db, query, [row, count as i64], |row| {
        Ok((row.get(0).or_storage()?, row.get(1).or_storage()?, embedding(row, 2, model)?))
    })
}

/// Changes whenever another connection commits.
pub(crate) fn outside_changes(db: &Connection) -> Result<i64> {
    // rusqlite's cache of statements allocates on every use, which a `Watch` must not.
    db.query_row("PRAGMA data_version", [], |row| row.get(0)).or_storage()
}
