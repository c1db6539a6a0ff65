//! What goes into a checked enrolment, and what comes of it.

use crate::people::EnrolmentWarning;

/// How [`Matcher::enroll_checked`](crate::Matcher::enroll_checked) enrols.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct EnrollOptions {
    pub(crate) strict: bool,
    pub(crate) amplitude: bool,
    pub(crate) is_vouched: bool,
    pub(crate) sources: Vec<String>,
}

impl EnrollOptions {
    /// Enrols whatever the warnings, and stores no sources.
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether a warning stops the enrolment, with [`GalleryError::Suspect`](crate::GalleryError::Suspect).
    #[must_use]
    pub fn strict(self, strict: bool) -> Self {
        Self { strict, ..self }
    }

    /// Whether to [declare the amplitude](crate::Matcher::declare_amplitude) in the same transaction.
    #[must_use]
    pub fn amplitude(self, amplitude: bool) -> Self {
        Self { amplitude, ..self }
    }

    /// Whether the recordings are of someone enrolled, who has just proved that in another way, as with a PIN.
    ///
    /// They are trusted as enrolled ones are, so a heart that has changed is known again. But they are bounded and
    /// [removed](crate::Matcher::remove_learned) as [learnt](crate::Query::learn) ones are.
    #[must_use]
    pub fn vouched(self, is_vouched: bool) -> Self {
        Self { is_vouched, ..self }
    }

    /// A text to store with each recording, in their order, by which you can trace it: a file's name, for example.
    #[must_use]
    pub fn sources(self, sources: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { sources: sources.into_iter().map(Into::into).collect(), ..self }
    }
}

/// The result of an enrolment.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Enrolment {
    pub(crate) recordings: Vec<u64>,
    pub(crate) already_enrolled: Vec<Option<String>>,
    pub(crate) warnings: Vec<EnrolmentWarning>,
}

impl Enrolment {
    /// The [number](crate::StoredRecording::id) of each recording, in their order.
    pub fn recordings(&self) -> &[u64] {
        &self.recordings
    }

    /// For each recording that was not stored again, the name that has it. That is the name given, unless a
    /// [correction](crate::Correction) has taken the recording from it.
    pub fn already_enrolled(&self) -> &[Option<String>] {
        &self.already_enrolled
    }

    /// What looked like a mistake, if the enrolment was checked.
    pub fn warnings(&self) -> &[EnrolmentWarning] {
        &self.warnings
    }
}
