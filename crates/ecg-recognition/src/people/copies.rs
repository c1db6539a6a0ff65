//! Telling one recording that is given twice from two recordings of one heart.

use super::{CachedTemplate, StoredRecording};
use crate::model::View;
use ecg_features::fiducial::BeatTemplate;

/// The most that a copy's beat differs anywhere, as a share of its height. Rounding to another file format stays below
/// it, and the noise of any two real recordings is well above.
pub(crate) const COPY_TOLERANCE: f32 = 0.002;
/// The most that a copy's time between beats differs, in seconds.
const INTERVAL_TOLERANCE: f64 = 0.002;

/// Whether two templates were made from the same signal.
pub(crate) fn are_copies(a: &BeatTemplate, b: &BeatTemplate) -> bool {
    // A template of no beats only stands for an embedding.
    a.beats() > 0
        && (a.interval() - b.interval()).abs() <= INTERVAL_TOLERANCE
        && a.samples().iter().zip(b.samples()).all(|(a, b)| (a - b).abs() <= COPY_TOLERANCE)
}

fn covers(a: &CachedTemplate, b: &CachedTemplate) -> bool {
    View::of(a, true).covers(&View::of(b, true))
}

impl StoredRecording {
    /// Takes what a `copy` adds: more leads, the height, a time, a source or more trust. It changes nothing and says no if
    /// the other is no copy, or if each has a lead that the other lacks.
    pub(crate) fn absorb_copy(&mut self, copy: &Self) -> bool {
        if !are_copies(&self.template, &copy.template) {
            return false;
        }
        if !covers(&self.template, &copy.template) {
            if !covers(&copy.template, &self.template) {
                return false;
            }
            self.template = copy.template.clone();
        }
        self.seconds = self.seconds.or(copy.seconds);
        self.source = self.source.take().or_else(|| copy.source.clone());
        self.origin = std::cmp::min_by_key(self.origin, copy.origin, |&origin| origin as usize);
        true
    }
}
