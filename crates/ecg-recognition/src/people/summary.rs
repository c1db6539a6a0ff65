//! What a search needs of a member, which a large storage keeps ready so that nobody has to be loaded whole.

use super::storage::{Scan, Storage, load};
use super::{GalleryError, Member};
use crate::base::ModelError;
use crate::index::Reference;
use crate::model::{Recognizer, View};
use ecg_features::BytesError;
use ecg_features::sealed::{Format, Reader};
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
        writer.list(&self.embed(model)?, |writer, (model, reference)| {
            writer.text(model.id());
            writer.values(&reference.mean);
            reference
                .sittings()
                .into_iter()
                .for_each(|own| writer.list(own, |writer, own| writer.values(own)));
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
    references: Vec<(&'a str, Reference)>,
    /// Loaded only if the summary is missing, or lacks a view.
    member: Option<Member>,
}

impl Summary<'_> {
    /// Their reference under `model`, which is that of `view`; `None` if no recording of theirs covers the view.
    pub fn take_reference(
        &mut self,
        view: &View,
        model: &Recognizer,
    ) -> Result<Option<Reference>, GalleryError> {
        if !self.views.iter().any(|own| own.covers(view)) {
            return Ok(None);
        }
        let reference = match (self.references.iter().position(|(id, _)| *id == model.id()), &self.member) {
            (Some(position), _) => Some(self.references.swap_remove(position).1),
            (None, Some(member)) => member.reference(view, model),
            (None, None) => load(self.storage, self.name)?.and_then(|member| member.reference(view, model)),
        };
        match reference {
            Some(own) if own.mean.len() != model.dimensions() => Err(BytesError::Damaged.into()),
            reference => Ok(reference),
        }
    }
}

fn read_reference<'a>(reader: &mut Reader<'a>) -> Result<(&'a str, Reference), BytesError> {
    let (model, mean) = (reader.text()?, reader.values()?);
    Ok((model, Reference::new(mean, reader.list(Reader::values)?, reader.list(Reader::values)?)))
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
            let (views, height, references) = (&member.views(model), member.height(), Vec::new());
            return Ok(visit(Summary { storage, name, views, height, references, member: Some(member) })?);
        };
        let mut reader = FORMAT.reader(summary)?;
        let text = reader.text()?;
        if text != views_text {
            (views_text, views) = (text.into(), serde_json::from_str(text).or(Err(BytesError::Damaged))?);
        }
        let height = Some(reader.number()?).filter(|&height| height != NO_HEIGHT);
        let references = reader.list(read_reference)?;
        Ok(visit(Summary { storage, name, views: &views, height, references, member: None })?)
    });
    scanned.map_err(GalleryError::of_storage)
}
