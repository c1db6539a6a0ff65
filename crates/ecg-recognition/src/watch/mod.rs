//! Continuous identification.

mod decider;
mod wearing;

pub use decider::WatchEvent;

use crate::matcher::{Matcher, Query};
use crate::people::GalleryError;
use crate::people::storage::Storage;
use decider::Decider;
use ecg_dsp::{Leads, RawSample, Sample};
use ecg_features::fiducial::BeatStream;

/// Identifies the wearer of a live signal every four beats, from all the signal since they put the sensor on.
///
/// The risk is that of a whole wearing: a stranger does not get in by waiting. A wearing ends when the signal breaks
/// off. A new wearer without a break is noticed when their beats fill half of the last twelve seconds. After its first
/// identification a watch of one lead allocates nothing, unless the people change or only
/// [fresh signals](Matcher::set_fresh) are accepted.
///
/// ```
/// use ecg_recognition::{Matcher, Recognizer, Watch, WatchEvent};
///
/// # let record = |day| ecg_io::Simulation::person(1).day(day).record().map(|r| r.into_signal());
/// let (gallery, live) = (Matcher::new(&Recognizer::default()), record(30)?);
/// gallery.enroll("a-17", &record(0)?)?;
/// let (mut watch, mut unlocked) = (Watch::new(live.rate())?, false);
/// for chunk in live.samples().chunks(50) {
///     watch.push(&gallery, chunk, |event| match event {
///         WatchEvent::Decision(_, found) => unlocked = found.best_match() == Some("a-17"),
///         WatchEvent::Refused(..) => unlocked = false,
///         _ => {}
///     })?;
/// }
/// assert!(unlocked);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Watch {
    stream: BeatStream,
    decider: Decider,
}

impl Watch {
    /// Watches one unnamed lead at `rate`.
    ///
    /// # Errors
    ///
    /// Unless the rate is from 60 Hz to 100 kHz.
    pub fn new(rate: f64) -> Result<Self, GalleryError> {
        Ok(Self { stream: BeatStream::new(rate)?, decider: Decider::new(rate) })
    }

    /// Watches these leads at `rate`. It goes on with the others when one drops out.
    ///
    /// # Errors
    ///
    /// If there is no name, or the rate is not from 60 Hz to 100 kHz.
    pub fn with_leads(
        names: impl IntoIterator<Item = impl Into<String>>,
        rate: f64,
    ) -> Result<Self, GalleryError> {
        Ok(Self { stream: BeatStream::with_leads(names, rate)?, decider: Decider::new(rate) })
    }

    /// What to ask, in place of [`Query::identify`]. Its risk holds for a whole wearing.
    #[must_use]
    pub fn query(mut self, query: Query) -> Self {
        self.decider.query = query;
        self
    }

    /// When the stream's first sample was recorded, for what is [learnt](Query::learn) from one that is not live.
    #[must_use]
    pub fn started_at(mut self, time: std::time::SystemTime) -> Self {
        self.decider.start = Some(time);
        self
    }

    /// The risk of accepting a stranger at any time in a wearing, in place of the gallery's.
    #[must_use]
    pub fn false_match_rate(mut self, rate: f64) -> Self {
        self.decider.query = self.decider.query.false_match_rate(rate);
        self
    }

    /// Takes the next samples, and gives `report` whatever they complete. Each decision sees `gallery` as it is then.
    /// Several leads come interleaved: a sample of each, then the next of each.
    ///
    /// # Errors
    ///
    /// If the storage fails or the query is wrong. The samples are still taken, and their beats reported.
    pub fn push<T: RawSample>(
        &mut self,
        gallery: &Matcher<impl Storage>,
        samples: &[T],
        mut report: impl FnMut(WatchEvent<'_>),
    ) -> Result<(), GalleryError> {
        self.stream.keep_rhythm(gallery.is_fresh());
        self.stream.push(samples, |event| self.decider.handle(gallery, event, &mut report));
        self.decider.failure.take().map_or(Ok(()), Err)
    }

    /// [`push`](Self::push) with the next samples of each lead by its name.
    ///
    /// # Errors
    ///
    /// As for [`push`](Self::push).
    pub fn push_leads<T: Sample>(
        &mut self,
        gallery: &Matcher<impl Storage>,
        chunk: &Leads<T>,
        mut report: impl FnMut(WatchEvent<'_>),
    ) -> Result<(), GalleryError> {
        self.stream.keep_rhythm(gallery.is_fresh());
        self.stream.push_leads(chunk, |event| self.decider.handle(gallery, event, &mut report));
        self.decider.failure.take().map_or(Ok(()), Err)
    }

    /// Ends the stream, and reports what its last seconds hold.
    ///
    /// # Errors
    ///
    /// As for [`push`](Self::push).
    pub fn finish(
        mut self,
        gallery: &Matcher<impl Storage>,
        mut report: impl FnMut(WatchEvent<'_>),
    ) -> Result<(), GalleryError> {
        self.stream.finish(|event| self.decider.handle(gallery, event, &mut report));
        self.decider.failure.map_or(Ok(()), Err)
    }
}
