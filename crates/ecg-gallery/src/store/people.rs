//! The people's rows: who is there, on which leads, and their vectors.

use super::rows::{Result, blob, check_seal, checked, execute, pack, seal, seal_of, select};
use super::templates::recordings_of;
use crate::error::OrStorage;
use crate::{GalleryError, Person, StoredRecording};
use ecg_models::internal::{Peers, View};
use ecg_models::{Embedding, Recognizer};
use rusqlite::{Connection, OptionalExtension, Params, Row, params};
use std::collections::BTreeSet;
use std::ops::ControlFlow;

/// Stands first in an offer that has the height.
const HEIGHT: &str = "+";

/// A line for each view, with a tab between its leads. A lone plain view is the empty text of version 1's people.
fn offers_to_text(offers: &BTreeSet<View>) -> String {
    let line =
        |view: &View| format!("{}\t{}", if view.has_height() { HEIGHT } else { "" }, view.leads().join("\t"));
    Vec::from_iter(offers.iter().map(|view| line(view).trim_end_matches('\t').to_owned())).join("\n")
}

fn offers_from_text(text: &str) -> Vec<View> {
    let view = |line: &str| {
        View::new(line.split('\t').skip(1).map(String::from).collect(), line.starts_with(HEIGHT))
    };
    text.split('\n').map(view).collect()
}

/// A person while their row is being read.
pub(crate) struct Member<'a> {
    db: &'a Connection,
    row: &'a Row<'a>,
    pub name: &'a str,
    /// What their recordings can be compared on.
    pub offers: &'a [View],
}

const MEMBER: &str =
    "SELECT id, name, lot, offers, height, embedding, view_model, view_embedding, seal FROM people";

/// The columns of [`MEMBER`].
mod column {
    pub const ID: usize = 0;
    pub const NAME: usize = 1;
    pub const LOT: usize = 2;
    pub const OFFERS: usize = 3;
    pub const HEIGHT: usize = 4;
    pub const EMBEDDING: usize = 5;
    pub const VIEW_MODEL: usize = 6;
    pub const VIEW_EMBEDDING: usize = 7;
    pub const SEAL: usize = 8;
}

fn text<'a>(row: &'a Row, column: usize) -> Result<&'a str> {
    row.get_ref(column).and_then(|value| Ok(value.as_str()?)).or_storage()
}

impl Member<'_> {
    pub fn lot(&self) -> Result<u32> {
        self.row.get(column::LOT).or_storage()
    }

    pub fn height(&self) -> Result<Option<f64>> {
        self.row.get(column::HEIGHT).or_storage()
    }

    /// Their vector under `model`, which is that of `view`; `None` if no recording of theirs covers the view.
    pub fn vector(&self, view: &View, model: &Recognizer) -> Result<Option<Vec<f32>>> {
        let mut vector = Vec::new();
        Ok(self.vector_into(view, model, &mut vector)?.then_some(vector))
    }

    /// Overwrites `vector` with their [`vector`](Self::vector), and says whether they have one.
    pub fn vector_into(&self, view: &View, model: &Recognizer, vector: &mut Vec<f32>) -> Result<bool> {
        let (plain, in_view) = (blob(self.row, column::EMBEDDING), blob(self.row, column::VIEW_EMBEDDING));
        check_seal(self.row.get(column::SEAL).or_storage()?, seal(self.name, [plain, in_view]))?;
        // A plain embedding is stored with two more values than its vector.
        let (stored, extra) = if view.is_plain() {
            (plain, 2)
        } else if !self.offers.iter().any(|offer| offer.covers(view)) {
            return Ok(false);
        } else if text(self.row, column::VIEW_MODEL).is_ok_and(|stored| stored == model.id()) {
            (in_view, 0)
        } else {
            let recordings = recordings_of(self.db, self.row.get(column::ID).or_storage()?)?;
            return Ok(vector_of(&recordings, view, model).map(|found| *vector = found).is_some());
        };
        let values = checked(stored)?;
        if values.len() != model.dimensions() + extra {
            return Err(GalleryError::Damaged("an embedding does not fit the model".into()));
        }
        vector.clear();
        vector.extend(values[..model.dimensions()].iter().map(|&x| f32::from_le_bytes(x)));
        Ok(true)
    }
}

/// One vector from those of the recordings that cover `view`, under that view's `model`.
pub(crate) fn vector_of(recordings: &[StoredRecording], view: &View, model: &Recognizer) -> Option<Vec<f32>> {
    let templates = recordings.iter().map(StoredRecording::template);
    model.direction_of(templates.filter(|template| View::of(template, true).covers(view)))
}

fn visit_members(
    db: &Connection,
    clause: &str,
    params: impl Params,
    mut visit: impl FnMut(Member) -> Result<ControlFlow<()>>,
) -> Result<()> {
    let mut statement = db.prepare_cached(&format!("{MEMBER} {clause}")).or_storage()?;
    let mut rows = statement.query(params).or_storage()?;
    // Most people offer what the one before them does.
    let (mut offers_text, mut offers) = (String::new(), offers_from_text(""));
    while let Some(row) = rows.next().or_storage()? {
        if text(row, column::OFFERS)? != offers_text {
            offers_text = text(row, column::OFFERS)?.into();
            offers = offers_from_text(&offers_text);
        }
        if visit(Member { db, row, name: text(row, column::NAME)?, offers: &offers })?.is_break() {
            break;
        }
    }
    Ok(())
}

/// What `read` makes of the person of this name, if there is one.
pub(crate) fn member<T>(
    db: &Connection,
    name: &str,
    mut read: impl FnMut(Member) -> Result<T>,
) -> Result<Option<T>> {
    let mut found = None;
    visit_members(db, "WHERE name = ?", [name], |member| {
        found = Some(read(member)?);
        Ok(ControlFlow::Break(()))
    })?;
    Ok(found)
}

/// Visits everyone, in order of enrolment.
pub(crate) fn each_member(db: &Connection, mut visit: impl FnMut(Member) -> Result<()>) -> Result<()> {
    visit_members(db, "ORDER BY id", [], |member| visit(member).map(ControlFlow::Continue))
}

/// Visits people in the order in which peers are chosen, until `visit` breaks.
pub(crate) fn by_lot(db: &Connection, visit: impl FnMut(Member) -> Result<ControlFlow<()>>) -> Result<()> {
    visit_members(db, "ORDER BY lot, name", [], visit)
}

/// Adds someone whose only recording offers the plain view, and returns their row.
pub(super) fn insert_person(db: &Connection, name: &str, embedding: &[u8]) -> Result<i64> {
    let insert = "INSERT INTO people (name, embedding, lot, seal) VALUES (?, ?, ?, ?)";
    execute(db, insert, params![name, embedding, Peers::lot(name), seal(name, [Some(embedding)])])?;
    Ok(db.last_insert_rowid())
}

/// Stores a person's `pooled` embedding, what their recordings offer, and their vector in the richest of those views.
pub(super) fn write_person(
    db: &Connection,
    model: &Recognizer,
    person: i64,
    name: &str,
    pooled: &Embedding,
) -> Result<()> {
    let recordings = recordings_of(db, person)?;
    let offers = BTreeSet::from_iter(recordings.iter().map(|own| model.view_of(&own.template, true)));
    let height = recordings.iter().find_map(|own| own.template.height());
    let richest = offers.iter().max_by_key(|view| (view.leads().len(), view.has_height()));
    let (mut view_model, mut vector) = (None, None);
    if let Some(view) = richest.and_then(|view| view.shared_with(view)).filter(|view| !view.is_plain()) {
        let model = model.for_view(&view)?;
        (view_model, vector) = (Some(model.id().to_owned()), vector_of(&recordings, &view, &model));
    }
    let (embedding, vector) = (pack(&pooled.to_values()), vector.as_deref().map(pack));
    let seal = seal(name, [Some(&embedding), vector.as_deref()]);
    let update = "UPDATE people SET embedding = ?, offers = ?, height = ?, view_model = ?, view_embedding = ?, seal = ?
        WHERE id = ?";
    execute(db, update, params![embedding, offers_to_text(&offers), height, view_model, vector, seal, person])
        .map(drop)
}

/// Everyone's row and name, in order of enrolment.
pub(crate) fn rows_and_names(db: &Connection) -> Result<Vec<(i64, String)>> {
    select(db, "SELECT id, name FROM people ORDER BY id", [], |row| row.try_into().or_storage())
}

pub(super) fn person_row(db: &Connection, name: &str) -> Result<Option<i64>> {
    let query = db.prepare_cached("SELECT id FROM people WHERE name = ?");
    query.and_then(|mut query| query.query_row([name], |row| row.get(0)).optional()).or_storage()
}

pub(super) fn known_row(db: &Connection, name: &str) -> Result<i64> {
    person_row(db, name)?.ok_or_else(|| GalleryError::UnknownPerson(name.into()))
}

pub(crate) fn remove(db: &Connection, name: &str) -> Result<()> {
    execute(db, "DELETE FROM people WHERE id = ?", [known_row(db, name)?]).map(drop)
}

pub(crate) fn people(db: &Connection) -> Result<Vec<Person>> {
    let query =
        "SELECT name, (SELECT count(*) FROM enrolments WHERE person = people.id) FROM people ORDER BY name";
    select(db, query, [], |row| {
        let (name, recordings) = <(String, u32)>::try_from(row).or_storage()?;
        Ok(Person { name, recordings: recordings as usize })
    })
}

/// Gives everyone the lot and the seals that version 1 did not store.
pub(crate) fn complete_version_1(db: &Connection) -> Result<()> {
    for (person, name) in rows_and_names(db)? {
        let seals = |query| {
            select(db, query, [person], |row| {
                Ok((row.get::<_, i64>(0).or_storage()?, seal_of(&name, row, [1])))
            })
        };
        for (id, seal) in seals("SELECT id, embedding FROM people WHERE id = ?")? {
            execute(
                db,
                "UPDATE people SET lot = ?, seal = ? WHERE id = ?",
                params![Peers::lot(&name), seal, id],
            )?;
        }
        for (id, seal) in seals("SELECT id, template FROM enrolments WHERE person = ?")? {
            execute(db, "UPDATE enrolments SET seal = ? WHERE id = ?", params![seal, id])?;
        }
    }
    Ok(())
}
