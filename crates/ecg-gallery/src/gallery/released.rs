//! Names that programs were written against. Each is one call of the matcher, where anything new belongs.

use super::Gallery;
use ecg_dsp::{Leads, Sample};
use ecg_recognition::{
    Audit, Caveat, Decision, EnrollOptions, Enrolment, GalleryError, Matcher, Member, Query,
};
use ecg_recognition::{Recognizer, Refusal, StoredRecording, Threshold, ToTemplate, Watch, WatchEvent};

type Result<T> = std::result::Result<T, GalleryError>;

impl Gallery {
    /// The false match rate that a gallery has when it is opened.
    pub const DEFAULT_FALSE_MATCH_RATE: f64 = Matcher::DEFAULT_FALSE_MATCH_RATE;

    /// [`Matcher::model`].
    pub fn model(&self) -> &Recognizer {
        self.matcher.model()
    }

    /// [`Matcher::is_fresh`].
    pub fn is_fresh(&self) -> bool {
        self.matcher.is_fresh()
    }

    /// [`Member::check_name`].
    ///
    /// # Errors
    ///
    /// As for [`Member::check_name`].
    pub fn check_name(name: &str) -> Result<()> {
        Member::check_name(name)
    }

    /// [`Matcher::declare_amplitude`].
    ///
    /// # Errors
    ///
    /// As for [`Matcher::declare_amplitude`].
    pub fn declare_amplitude(&self) -> Result<()> {
        self.matcher.declare_amplitude()
    }

    /// [`Matcher::has_amplitude`].
    ///
    /// # Errors
    ///
    /// As for [`Matcher::has_amplitude`].
    pub fn has_amplitude(&self) -> Result<bool> {
        self.matcher.has_amplitude()
    }

    /// [`Matcher::enroll`].
    ///
    /// # Errors
    ///
    /// As for [`Matcher::enroll`].
    pub fn enroll(&self, name: &str, recording: &impl ToTemplate) -> Result<()> {
        self.matcher.enroll(name, recording)
    }

    /// [`Matcher::enroll_all`].
    ///
    /// # Errors
    ///
    /// As for [`Matcher::enroll_all`].
    pub fn enroll_all(&self, name: &str, recordings: &[impl ToTemplate]) -> Result<()> {
        self.matcher.enroll_all(name, recordings)
    }

    /// [`Matcher::enroll_batch`].
    ///
    /// # Errors
    ///
    /// As for [`Matcher::enroll_batch`].
    pub fn enroll_batch(
        &self,
        recordings: impl IntoIterator<Item = (impl AsRef<str>, impl ToTemplate)>,
    ) -> Result<()> {
        self.matcher.enroll_batch(recordings).map(drop)
    }

    /// [`Matcher::enroll_checked`].
    ///
    /// # Errors
    ///
    /// As for [`Matcher::enroll_checked`].
    pub fn enroll_checked(
        &self,
        name: &str,
        recordings: &[impl ToTemplate],
        options: &EnrollOptions,
    ) -> Result<Enrolment> {
        self.matcher.enroll_checked(name, recordings, options)
    }

    /// The recordings of a [member](Matcher::member), in order of enrolment.
    ///
    /// # Errors
    ///
    /// As for [`Matcher::member`].
    pub fn recordings(&self, name: &str) -> Result<Vec<StoredRecording>> {
        Ok(self.member(name)?.recordings().into())
    }

    /// [`Matcher::remove`], which overwrites the name and templates in the file.
    ///
    /// # Errors
    ///
    /// As for [`Matcher::remove`].
    pub fn remove(&self, name: &str) -> Result<()> {
        self.matcher.remove(name)
    }

    /// [`Matcher::remove_recording`].
    ///
    /// # Errors
    ///
    /// As for [`Matcher::remove_recording`].
    pub fn remove_recording(&self, name: &str, id: u64) -> Result<()> {
        self.matcher.remove_recording(name, id)
    }

    /// [`Matcher::audit`].
    ///
    /// # Errors
    ///
    /// As for [`Matcher::audit`].
    pub fn audit(&self) -> Result<Audit> {
        self.matcher.audit()
    }

    /// [`Matcher::verify`].
    ///
    /// # Errors
    ///
    /// As for [`Matcher::verify`].
    pub fn verify(&self, name: &str, recording: &impl ToTemplate) -> Result<Verification> {
        self.matcher.verify(name, recording).map(Verification)
    }

    /// [`Matcher::decide`] for [`Query::verify`] with a risk.
    ///
    /// # Errors
    ///
    /// As for [`Matcher::decide`].
    pub fn verify_at(
        &self,
        name: &str,
        recording: &impl ToTemplate,
        false_match_rate: f64,
    ) -> Result<Verification> {
        self.decide(recording, &Query::verify(name).false_match_rate(false_match_rate)).map(Verification)
    }

    /// [`Matcher::identify`].
    ///
    /// # Errors
    ///
    /// As for [`Matcher::identify`].
    pub fn identify(&self, recording: &impl ToTemplate) -> Result<Decision> {
        self.matcher.identify(recording)
    }

    /// [`Matcher::decide`] with a [risk](Query::false_match_rate).
    ///
    /// # Errors
    ///
    /// As for [`Matcher::decide`].
    pub fn identify_at(&self, recording: &impl ToTemplate, false_match_rate: f64) -> Result<Decision> {
        self.decide(recording, &Query::identify().false_match_rate(false_match_rate))
    }

    /// [`Matcher::decide`] with a [count](Query::count).
    ///
    /// # Errors
    ///
    /// As for [`Matcher::decide`].
    pub fn identify_top(&self, recording: &impl ToTemplate, count: usize) -> Result<Decision> {
        self.decide(recording, &Query::identify().count(count))
    }

    /// [`Matcher::decide`] in a [closed set](Query::closed_set).
    ///
    /// # Errors
    ///
    /// As for [`Matcher::decide`].
    pub fn identify_closed_set(&self, recording: &impl ToTemplate, count: usize) -> Result<Decision> {
        self.decide(recording, &Query::identify().count(count).closed_set(true))
    }

    /// [`Matcher::decide_batch`] with a [count](Query::count).
    ///
    /// # Errors
    ///
    /// As for [`Matcher::decide_batch`].
    pub fn identify_batch(
        &self,
        recordings: &[impl ToTemplate],
        count: usize,
    ) -> Result<Vec<std::result::Result<Decision, Refusal>>> {
        self.decide_batch(recordings, &Query::identify().count(count))
    }
}

/// The [`Decision`] of [`Gallery::verify`], to which it dereferences.
#[derive(Debug, Clone, PartialEq)]
pub struct Verification(Decision);

impl Verification {
    /// [`Decision::is_match`].
    pub fn is_match(&self) -> bool {
        self.0.is_match()
    }

    /// [`Decision::score`].
    pub fn score(&self) -> f64 {
        self.0.score()
    }

    /// [`Decision::threshold`].
    pub fn threshold(&self) -> Threshold {
        self.0.threshold()
    }

    /// [`Decision::quality`].
    pub fn quality(&self) -> f64 {
        self.0.quality()
    }

    /// [`Decision::caveats`].
    pub fn caveats(&self) -> &[Caveat] {
        self.0.caveats()
    }

    /// [`Decision::is_risk_known`].
    pub fn is_risk_known(&self) -> bool {
        self.0.is_risk_known()
    }
}

impl std::ops::Deref for Verification {
    type Target = Decision;

    fn deref(&self) -> &Decision {
        &self.0
    }
}

/// A [`Watch`] that was made [with leads](Watch::with_leads), which is what new programs use.
#[derive(Debug)]
pub struct LeadWatch(Watch);

impl LeadWatch {
    /// [`Watch::with_leads`].
    ///
    /// # Errors
    ///
    /// As for [`Watch::with_leads`].
    pub fn new(names: impl IntoIterator<Item = impl Into<String>>, rate: f64) -> Result<Self> {
        Watch::with_leads(names, rate).map(Self)
    }

    /// [`Watch::false_match_rate`].
    #[must_use]
    pub fn false_match_rate(self, rate: f64) -> Self {
        Self(self.0.false_match_rate(rate))
    }

    /// [`Watch::push_leads`].
    ///
    /// # Errors
    ///
    /// As for [`Watch::push_leads`].
    pub fn push<T: Sample>(
        &mut self,
        gallery: &Gallery,
        chunk: &Leads<T>,
        report: impl FnMut(WatchEvent<'_>),
    ) -> Result<()> {
        self.0.push_leads(gallery, chunk, report)
    }

    /// [`Watch::finish`].
    ///
    /// # Errors
    ///
    /// As for [`Watch::finish`].
    pub fn finish(self, gallery: &Gallery, report: impl FnMut(WatchEvent<'_>)) -> Result<()> {
        self.0.finish(gallery, report)
    }
}
