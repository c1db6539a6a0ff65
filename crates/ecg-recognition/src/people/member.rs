//! An enrolled person, and their bytes.

use super::history::StoredRhythm;
use super::{GalleryError, Origin, StoredRecording, sittings};
use crate::base::ModelError;
use crate::index::Reference;
use crate::model::{Recognizer, View};
use ecg_features::BytesError;
use ecg_features::rhythm::Rhythm;
use ecg_features::sealed::Format;
use std::collections::BTreeSet;

const FORMAT: Format = Format { name: "an enrolled person", mark: *b"ECGm", version: 1 };
pub(crate) const MAX_NAME_BYTES: usize = 4096;
/// How many rhythms of recordings are kept for a person, and how many of live signals. They are counted apart, since
/// two hours of watching would otherwise push out every recording.
const KEPT_RHYTHMS: usize = 1000;

/// All that is kept of an enrolled person. A [`Storage`](crate::Storage) holds one for each name.
#[derive(Debug, Clone, PartialEq)]
pub struct Member {
    pub(crate) name: String,
    pub(crate) recordings: Vec<StoredRecording>,
    pub(crate) history: Vec<StoredRhythm>,
}

impl Member {
    /// A member from what the getters gave.
    pub fn new(name: &str, recordings: Vec<StoredRecording>, history: Vec<StoredRhythm>) -> Self {
        Self { name: name.into(), recordings, history }
    }

    /// Whether `name` can be enrolled.
    ///
    /// # Errors
    ///
    /// If it is blank or longer than 4096 bytes.
    pub fn check_name(name: &str) -> Result<(), GalleryError> {
        let is_invalid = name.trim().is_empty() || name.len() > MAX_NAME_BYTES;
        if is_invalid { Err(GalleryError::InvalidName) } else { Ok(()) }
    }

    /// The name, exactly as it was enrolled.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The recordings, in order of enrolment.
    pub fn recordings(&self) -> &[StoredRecording] {
        &self.recordings
    }

    /// The rhythms that were accepted while only [fresh signals](crate::Matcher::set_fresh) were, oldest first.
    pub fn history(&self) -> &[StoredRhythm] {
        &self.history
    }

    /// The whole member, with their embeddings, a format version and a checksum. Every later release reads these bytes, and under any
    /// model. They are health data, and are not encrypted.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut writer = FORMAT.writer();
        writer.text(&self.name);
        writer.list(&self.recordings, |writer, own| {
            writer.bytes(&own.to_bytes());
            writer.list(own.template.vectors().iter(), |writer, (model, vector)| {
                writer.text(model);
                writer.values(vector);
            });
        });
        writer.list(&self.history, |writer, own| writer.bytes(&own.to_bytes()));
        writer.finish()
    }

    /// The member who gave these bytes in [`to_bytes`](Self::to_bytes).
    ///
    /// # Errors
    ///
    /// If they are of something else, damaged or of a newer format.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, BytesError> {
        let mut reader = FORMAT.reader(bytes)?;
        let name = reader.text()?;
        let recordings = reader.list(|reader| {
            let recording = StoredRecording::from_bytes(reader.bytes()?)?;
            *recording.template.vectors() =
                reader.list(|own| Ok((own.text()?.into(), own.values()?.into())))?;
            Ok(recording)
        })?;
        Ok(Self::new(name, recordings, reader.list(|own| StoredRhythm::from_bytes(own.bytes()?))?))
    }

    /// The different views that the trusted recordings have. What was learnt only ever adds to those.
    pub(crate) fn views(&self, model: &Recognizer) -> Vec<View> {
        BTreeSet::from_iter(
            self.recordings
                .iter()
                .filter(|own| own.origin != Origin::Learned)
                .map(|own| model.view_of(&own.template, true)),
        )
        .into_iter()
        .collect()
    }

    pub(crate) fn height(&self) -> Option<f64> {
        self.recordings.iter().find_map(|own| own.template.height())
    }

    /// What the recordings that cover `view` are compared by, under that view's `model`.
    pub(crate) fn reference(&self, view: &View, model: &Recognizer) -> Option<Reference> {
        sittings::reference(
            self.recordings.iter().filter(|own| View::of(&own.template, true).covers(view)),
            model,
        )
    }

    /// Adds a recording. One that is not enrolled may displace others of its origin.
    pub(crate) fn add(&mut self, recording: StoredRecording) {
        self.recordings.push(recording);
        let surplus = sittings::surplus(&self.recordings);
        // Their rhythms stay, since nobody asked for them to be forgotten.
        self.recordings.retain(|own| !surplus.contains(&own.id));
    }

    /// The member's references in the views that most probes will have: the plain one, and their own richest. Each comes
    /// with its view's model. The recordings keep what this embeds, and drop other models' embeddings.
    pub(crate) fn embed(&self, model: &Recognizer) -> Result<Vec<(Recognizer, Reference)>, ModelError> {
        let is_current = |id: &str| id.starts_with(model.id());
        self.recordings.iter().for_each(|own| own.template.vectors().retain(|(id, _)| is_current(id)));
        let mut references = Vec::new();
        for view in View::usual_among(&self.views(model)) {
            let model = model.for_view(&view)?;
            references.extend(self.reference(&view, &model).map(|own| (model, own)));
        }
        Ok(references)
    }

    /// Adds a rhythm to the history, drops the oldest if there are too many, and returns its number.
    pub(crate) fn remember(&mut self, rhythm: &Rhythm, is_live: bool, recording: Option<u64>) -> u64 {
        let mut id = self.history.last().map_or(0, |last| last.id);
        for part in rhythm.parts() {
            id = id.saturating_add(1);
            self.history.push(StoredRhythm::new(id, is_live, recording, part));
        }
        let of_this_kind = self.history.iter().filter(|own| own.is_live == is_live).count();
        let oldest = self.history.extract_if(.., |own| own.is_live == is_live);
        oldest.take(of_this_kind.saturating_sub(KEPT_RHYTHMS)).for_each(drop);
        id
    }

    /// Removes the recordings that are `unwanted`, with their rhythms, and says how many those were.
    pub(crate) fn remove_recordings(&mut self, unwanted: impl Fn(&StoredRecording) -> bool) -> usize {
        let removed = Vec::from_iter(self.recordings.extract_if(.., |own| unwanted(own)).map(|own| own.id));
        self.history.retain(|own| own.recording.is_none_or(|id| !removed.contains(&id)));
        // What was learnt came on top of an enrolment, and cannot stand for the person alone.
        if !self.has_enrolled_recording() {
            self.recordings.clear();
        }
        removed.len()
    }

    /// Whether the recordings are equal, and have the same times and heights too, which equality leaves aside.
    pub(crate) fn has_same_recordings(&self, other: &Self) -> bool {
        let details = |own: &StoredRecording| (own.seconds, own.template.height());
        self.recordings == other.recordings
            && self.recordings.iter().map(details).eq(other.recordings.iter().map(details))
    }

    pub(crate) fn has_enrolled_recording(&self) -> bool {
        self.recordings.iter().any(|own| own.origin == Origin::Enrolled)
    }

    /// Takes out the recordings of these numbers with their rhythms, and the rhythms of these checksums. With the last
    /// enrolled recording goes all the rest, which was accepted because it was like that.
    pub(crate) fn split_off(&mut self, recordings: &[u64], rhythms: &[u64]) -> Self {
        let (recordings, rhythms) = (BTreeSet::from_iter(recordings), BTreeSet::from_iter(rhythms));
        let takes_all =
            self.recordings.iter().all(|own| own.origin != Origin::Enrolled || recordings.contains(&own.id));
        let is_taken = |own: &mut StoredRhythm| {
            own.recording.map_or_else(|| rhythms.contains(&own.checksum()), |id| recordings.contains(&id))
        };
        Self::new(
            &self.name,
            self.recordings.extract_if(.., |own| takes_all || recordings.contains(&own.id)).collect(),
            self.history.extract_if(.., |own| takes_all || is_taken(own)).collect(),
        )
    }

    /// Adds all of another member's recordings and rhythms, and displaces nothing.
    pub(crate) fn absorb(&mut self, other: Self) {
        self.recordings.extend(other.recordings);
        self.recordings.sort_by_key(|own| own.id);
        let last = self.history.last().map_or(0, |last| last.id);
        let renumbered = |(step, own): (u64, _)| StoredRhythm { id: last.saturating_add(step), ..own };
        self.history.extend((1..).zip(other.history).map(renumbered));
    }
}
