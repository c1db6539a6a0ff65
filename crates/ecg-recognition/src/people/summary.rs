//! What a search needs of a member, which a large storage keeps ready so that nobody has to be loaded whole.

use super::storage::{Scan, Storage, load};
use super::{GalleryError, Member};
use crate::base::ModelError;
use crate::model::{Recognizer, View};
use ecg_features::BytesError;
use ecg_features::sealed::Format;
use std::ops::ControlFlow;

const FORMAT: Format = Format { name: "a member's summary", mark: *b"ECGu", version: 1 };
/// Stands for a member without a height.
const NO_HEIGHT: f64 = 0.0;

impl Member {
    /// The bytes that a storage may give to a [`scan`](Storage::scan), to spare the loading of this member.
    ///
    /// # Errors
    ///
    /// If the member has leads or heights, and the model cannot compare those.
    pub fn summary(&self, model: &Recognizer) -> Result<Vec<u8>, ModelError> {
        let mut writer = FORMAT.writer();
        writer.text(&serde_json::json!(self.views(model)).to_string());
        writer.number(self.height().unwrap_or(NO_HEIGHT));
        writer.list(&self.embed(model)?, |writer, (model, vector)| {
            writer.text(model.id());
            writer.values(vector);
        });
        Ok(writer.finish())
    }
}

/// A member as a scan meets them.
pub(crate) struct Summary<'a> {
    storage: &'a dyn Storage,
    pub name: &'a str,
    /// What their recordings can be compared on.
    pub views: &'a [View],
    pub height: Option<f64>,
    /// Each with the id of its model.
    vectors: Vec<(&'a str, Vec<f32>)>,
    /// Loaded only if the summary is missing, or lacks a view.
    member: Option<Member>,
}

impl Summary<'_> {
    /// Their vector under `model`, which is that of `view`; `None` if no recording of theirs covers the view.
    pub fn into_vector(self, view: &View, model: &Recognizer) -> Result<Option<Vec<f32>>, GalleryError> {
        if !self.views.iter().any(|own| own.covers(view)) {
            return Ok(None);
        }
        let vector = match (self.vectors.into_iter().find(|(id, _)| *id == model.id()), self.member) {
            (Some((_, vector)), _) => Some(vector),
            (None, Some(member)) => member.vector(view, model),
            (None, None) => load(self.storage, self.name)?.and_then(|member| member.vector(view, model)),
        };
        match vector {
            Some(vector) if vector.len() != model.dimensions() => Err(BytesError::Damaged.into()),
            vector => Ok(vector),
        }
    }
}

/// Visits the people of a scan, until `visit` breaks.
pub(crate) fn visit_members(
    storage: &dyn Storage,
    model: &Recognizer,
    scan: Scan,
    mut visit: impl FnMut(Summary) -> Result<ControlFlow<()>, GalleryError>,
) -> Result<(), GalleryError> {
    // Most people have the views of the one before them.
    let (mut views_text, mut views) = (String::new(), Vec::new());
    let scanned = storage.scan(scan, &mut |name, summary| {
        let Some(summary) = summary else {
            let Some(member) = load(storage, name)? else { return Ok(ControlFlow::Continue(())) };
            let (views, height, vectors) = (&member.views(model), member.height(), Vec::new());
            return Ok(visit(Summary { storage, name, views, height, vectors, member: Some(member) })?);
        };
        let mut reader = FORMAT.reader(summary)?;
        let text = reader.text()?;
        if text != views_text {
            (views_text, views) = (text.into(), serde_json::from_str(text).or(Err(BytesError::Damaged))?);
        }
        let height = Some(reader.number()?).filter(|&height| height != NO_HEIGHT);
        let vectors = reader.list(|reader| Ok((reader.text()?, reader.values()?)))?;
        Ok(visit(Summary { storage, name, views: &views, height, vectors, member: None })?)
    });
    scanned.map_err(GalleryError::of_storage)
}
