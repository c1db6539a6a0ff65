//! What holds for the whole gallery.

use super::rows::{Result, execute};
use crate::GalleryError;
use crate::error::OrStorage;
use ecg_recognition::Recognizer;
use rusqlite::{Connection, params};

pub(crate) fn model_id(db: &Connection) -> Result<String> {
    db.prepare_cached("SELECT id FROM model")
        .and_then(|mut query| query.query_row([], |row| row.get(0)))
        .or_storage()
}

/// A model as it is stored. A shipped one has no weights.
pub(crate) struct StoredModel {
    pub kind: String,
    pub weights: Option<Vec<u8>>,
}

impl StoredModel {
    pub fn read(db: &Connection) -> Result<Self> {
        db.query_row("SELECT kind, weights FROM model", [], |row| {
            Ok(Self { kind: row.get(0)?, weights: row.get(1)? })
        })
        .or_storage()
    }

    /// The model, or today's version of the shipped one. The `given` model lends its encoder to one that needs it.
    pub fn load(self, given: Option<&Recognizer>) -> Result<Recognizer> {
        match (self.weights, given) {
            (Some(weights), Some(given)) => Ok(given.with_weights(&weights)?),
            (Some(weights), None) => Ok(Recognizer::from_bytes(&weights)?),
            (None, _) => Recognizer::shipped(&self.kind).ok_or(GalleryError::UnknownModel(self.kind)),
        }
    }
}

pub(crate) fn write_model(db: &Connection, model: &Recognizer) -> Result<()> {
    let shipped = Recognizer::shipped(model.kind()).is_some_and(|shipped| shipped.id() == model.id());
    let weights = (!shipped).then(|| model.to_bytes()).transpose()?;
    execute(db, "DELETE FROM model", [])?;
    execute(db, "INSERT INTO model VALUES (?, ?, ?)", params![model.id(), model.kind(), weights]).map(drop)
}

/// The highest number that a recording has had. The next one gets the number after it.
pub(crate) fn last_recording(db: &Connection) -> Result<i64> {
    db.prepare_cached("SELECT last_recording FROM settings")
        .and_then(|mut query| query.query_row([], |row| row.get(0)))
        .or_storage()
}

pub(crate) fn set_last_recording(db: &Connection, id: i64) -> Result<()> {
    execute(db, "UPDATE settings SET last_recording = ?", [id]).map(drop)
}

pub(crate) fn shares_gain(db: &Connection) -> Result<bool> {
    db.prepare_cached("SELECT shares_gain FROM settings")
        .and_then(|mut query| query.query_row([], |row| row.get(0)))
        .or_storage()
}

pub(crate) fn declare_shared_gain(db: &Connection) -> Result<()> {
    execute(db, "UPDATE settings SET shares_gain = 1", []).map(drop)
}
