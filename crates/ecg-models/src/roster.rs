//! A matcher in memory that also takes bare embeddings.

use ecg_recognition::internal::template_behind;
use ecg_recognition::storage::Memory;
use ecg_recognition::{Caveat, Embedding, GalleryError, Matcher, Member, ModelError, Query, Recognizer};
use ecg_recognition::{StoredRecording, Threshold};

/// A [`Matcher`] in memory, with calls that take [`Embedding`]s. New programs use the matcher itself, to which this
/// dereferences: embeddings alone have no leads, no rhythm, and no meaning under another model.
#[derive(Debug, Clone)]
pub struct Roster(Matcher);

/// What a [`Roster`] makes of an embedding. It dereferences to the matcher's [decision](ecg_recognition::Decision).
#[derive(Debug, Clone, PartialEq)]
pub struct Decision {
    decision: ecg_recognition::Decision,
    is_identification: bool,
}

impl Decision {
    /// The best candidate's name if their score reaches the threshold, and otherwise nobody.
    pub fn best_match(&self) -> Option<&str> {
        self.decision.best_match()
    }

    /// Names and scores, best first: up to five from an identification, and the claimed one from a verification.
    pub fn candidates(&self) -> impl ExactSizeIterator<Item = (&str, f64)> {
        self.decision.candidates().iter().map(|own| (own.name(), own.score()))
    }

    /// After an identification, the probability that the best candidate is right, if the probe is known to be of
    /// someone in the roster.
    pub fn closed_set_probability(&self) -> Option<f64> {
        self.decision.closed_set_probability().filter(|_| self.is_identification)
    }

    /// The threshold for the risk that was asked for.
    pub fn threshold(&self) -> Threshold {
        self.decision.threshold()
    }

    /// What to know before relying on the decision.
    pub fn caveats(&self) -> &[Caveat] {
        self.decision.caveats()
    }
}

pub(crate) fn model_error(error: GalleryError) -> ModelError {
    match error {
        GalleryError::Model(error) => error,
        GalleryError::Refused(refusal) => refusal.into(),
        GalleryError::UnknownPerson(name) => ModelError::UnknownPerson(name),
        other => ModelError::Other(other.into()),
    }
}

impl Roster {
    /// Nobody yet, for embeddings of this model.
    pub fn new(model: &Recognizer) -> Self {
        let mut matcher = Matcher::new(model);
        matcher.set_parallel(true);
        Self(matcher)
    }

    /// How many people there are.
    pub fn len(&self) -> usize {
        self.0.inspect_storage(Memory::count)
    }

    /// Whether there is nobody.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Adds a person, or replaces them. [`Recognizer::pool`] makes one embedding of several recordings.
    ///
    /// # Errors
    ///
    /// If the embedding is of another model, or was pooled from none.
    pub fn insert(&mut self, name: &str, person: &Embedding) -> Result<(), ModelError> {
        let recording = StoredRecording::new(1, template_behind(person, self.model())?);
        self.0.insert(&Member::new(name, vec![recording], Vec::new())).map_err(model_error)
    }

    /// Removes a person, and says whether there was one of this name.
    pub fn remove(&mut self, name: &str) -> bool {
        self.0.remove(name).is_ok()
    }

    /// Whether the probe is of the named person. `false_match_rate` is the risk of accepting an impostor.
    ///
    /// # Errors
    ///
    /// As for [`identify`](Self::identify), and if nobody has the name.
    pub fn verify(
        &self,
        name: &str,
        probe: &Embedding,
        false_match_rate: f64,
    ) -> Result<Decision, ModelError> {
        let decision = self.ask(probe, Query::verify(name).false_match_rate(false_match_rate))?;
        Ok(Decision { decision, is_identification: false })
    }

    /// Who the probe is of, if anyone. `false_match_rate` is the risk of matching a stranger to anyone at all.
    ///
    /// # Errors
    ///
    /// As for [`insert`](Self::insert), and unless the rate is from 1e-12 to 0.5.
    pub fn identify(&self, probe: &Embedding, false_match_rate: f64) -> Result<Decision, ModelError> {
        let decision = self.ask(probe, Query::identify().false_match_rate(false_match_rate))?;
        Ok(Decision { decision, is_identification: true })
    }

    fn ask(&self, probe: &Embedding, query: Query) -> Result<ecg_recognition::Decision, ModelError> {
        self.decide(&template_behind(probe, self.model())?, &query).map_err(model_error)
    }
}

impl std::ops::Deref for Roster {
    type Target = Matcher;

    fn deref(&self) -> &Matcher {
        &self.0
    }
}

impl std::ops::DerefMut for Roster {
    fn deref_mut(&mut self) -> &mut Matcher {
        &mut self.0
    }
}

impl std::ops::Deref for Decision {
    type Target = ecg_recognition::Decision;

    fn deref(&self) -> &Self::Target {
        &self.decision
    }
}
