//! The one place where templates become decisions.
//!
//! A [`Matcher`] reaches its storage through a [`transaction`], and keeps a [`snapshot`] of it in memory. To
//! [`decide`], it arranges the people in a [`search`], ranks them, looks for [`replays`], and may [`learn`]. To [`enrol`], it runs the
//! same search for its [`checks`]. An [`audit`] looks at everything that is stored, and what it finds is for someone to [`correct`].

mod audit;
mod checks;
mod correct;
mod decide;
mod decision;
mod enrol;
mod enrolment;
pub(crate) mod learn;
mod moved;
mod query;
pub(crate) mod replays;
pub(crate) mod search;
mod snapshot;
mod transaction;
mod visit;

pub use audit::{Audit, Duplicate, Finding, FindingKind, Misfiled};
pub use correct::Checked;
pub use decision::{Candidate, Decision};
pub use enrolment::{EnrollOptions, Enrolment};
pub use query::Query;
pub use visit::Visit;

use crate::model::Recognizer;
use crate::people::storage::{Memory, Storage};
use crate::people::{CachedTemplate, GalleryError, Member, ToTemplate};
use ecg_features::Refusal;
use rayon::prelude::*;
use std::sync::atomic::AtomicBool;
use std::sync::{Mutex, PoisonError};
use transaction::{Cache, lock};

/// Enrols, verifies and identifies the people of a [`Storage`], which by default is memory.
///
/// The same people and probes give the same answers whatever the storage. Every change is one transaction. Threads can
/// share a matcher: they can all enrol, and an identification does not wait for an enrolment.
///
/// ```
/// use ecg_recognition::{Matcher, Recognizer};
///
/// # let record = |day| ecg_io::Simulation::person(1).day(day).record().map(|r| r.into_signal());
/// let people = Matcher::new(&Recognizer::default());
/// people.enroll_all("a-17", &[record(0)?, record(1)?])?;
/// assert!(people.verify("a-17", &record(30)?)?.is_match());
/// people.remove("a-17")?;
/// assert!(people.names()?.is_empty());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Matcher<S = Memory> {
    settings: Settings,
    storage: Mutex<S>,
    /// Held only for a moment, and changed only by whoever holds the storage.
    cache: Mutex<Cache>,
    is_writing: AtomicBool,
}

#[derive(Debug, Clone)]
pub(crate) struct Settings {
    pub model: Recognizer,
    pub false_match_rate: f64,
    pub is_fresh: bool,
    pub is_parallel: bool,
}

impl Matcher {
    /// The risk that a matcher starts with.
    pub const DEFAULT_FALSE_MATCH_RATE: f64 = 0.01;

    /// Nobody yet, in memory.
    pub fn new(model: &Recognizer) -> Self {
        Self::with_storage(model, Memory::default())
    }
}

impl<S: Storage> Matcher<S> {
    /// The people of `storage`. Members keep their templates, so it may have been filled under another model.
    pub fn with_storage(model: &Recognizer, storage: S) -> Self {
        let false_match_rate = Matcher::DEFAULT_FALSE_MATCH_RATE;
        let settings =
            Settings { model: model.clone(), false_match_rate, is_fresh: false, is_parallel: false };
        Self { settings, storage: Mutex::new(storage), cache: Mutex::default(), is_writing: false.into() }
    }

    /// The model that people are compared by.
    pub fn model(&self) -> &Recognizer {
        &self.settings.model
    }

    /// Compares by another model from now on. Nobody has to enrol again.
    pub fn set_model(&mut self, model: &Recognizer) {
        (self.settings.model, self.cache) = (model.clone(), Mutex::default());
    }

    /// Sets the risk of a wrong match for each [`Query`] that states none.
    ///
    /// # Errors
    ///
    /// Unless the rate is from 1e-12 to 0.5.
    pub fn set_false_match_rate(&mut self, rate: f64) -> Result<(), GalleryError> {
        self.model().verification_threshold(rate, 1)?;
        self.settings.false_match_rate = rate;
        Ok(())
    }

    /// Whether to insist on fresh signals, which a new matcher does not.
    ///
    /// Enrolling, deciding and watching then remember the rhythm of each signal that they accept. They refuse a signal
    /// that repeats one, as [`Refusal::Replay`], and a signal that repeats itself. So each of them writes to the
    /// storage. A signal that it never saw is not stopped.
    ///
    /// ```
    /// # let record = |day| ecg_io::Simulation::person(1).day(day).record().map(|r| r.into_signal());
    /// let mut people = ecg_recognition::Matcher::new(&Default::default());
    /// people.set_fresh(true);
    /// people.enroll("a-17", &record(0)?)?;
    /// let today = record(30)?;
    /// assert!(people.verify("a-17", &today)?.is_match());
    /// let again = people.verify("a-17", &today.between(3.0, 12.0)?.scaled(-5.0));
    /// assert!(again.is_err_and(|error| error.to_string().contains("replay")));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn set_fresh(&mut self, fresh: bool) {
        self.settings.is_fresh = fresh;
    }

    /// Whether only [fresh signals](Self::set_fresh) are accepted.
    pub fn is_fresh(&self) -> bool {
        self.settings.is_fresh
    }

    /// Whether even one identification may use all cores, which pays from some ten thousand people. A new matcher
    /// starts threads only for several recordings at once.
    pub fn set_parallel(&mut self, parallel: bool) {
        self.settings.is_parallel = parallel;
    }

    /// Runs `action` on the storage, which nobody else uses meanwhile. It must not call this matcher.
    pub fn inspect_storage<T>(&self, action: impl FnOnce(&S) -> T) -> T {
        action(&lock(&self.storage))
    }

    /// The storage, to change by other means. The matcher then reads its people again.
    pub fn storage_mut(&mut self) -> &mut S {
        self.cache = Mutex::default();
        self.storage.get_mut().unwrap_or_else(PoisonError::into_inner)
    }

    /// Declares that all recordings from now on share one gain, so that the beats' heights are compared too. It cannot
    /// be undone. People enrolled before it are compared without their height.
    ///
    /// The unit may be any, but must stay the same.
    ///
    /// # Errors
    ///
    /// If the storage fails, or [cannot keep that](Storage::declare_amplitude).
    pub fn declare_amplitude(&self) -> Result<(), GalleryError> {
        self.write(|transaction| transaction.declare_amplitude())
    }

    /// Whether the [amplitude was declared](Self::declare_amplitude).
    ///
    /// # Errors
    ///
    /// If the storage fails.
    pub fn has_amplitude(&self) -> Result<bool, GalleryError> {
        self.read(|transaction| transaction.has_amplitude())
    }

    /// Everyone's name, in alphabetical order.
    ///
    /// # Errors
    ///
    /// If the storage fails.
    pub fn names(&self) -> Result<Vec<String>, GalleryError> {
        let mut names = self.read(|transaction| transaction.names())?;
        names.sort_unstable();
        Ok(names)
    }

    /// All that is kept of the named person.
    ///
    /// # Errors
    ///
    /// If nobody has the name, or the storage fails.
    pub fn member(&self, name: &str) -> Result<Member, GalleryError> {
        self.read(|transaction| transaction.known(name))
    }

    /// Removes a person.
    ///
    /// # Errors
    ///
    /// If nobody has the name, or the storage fails.
    pub fn remove(&self, name: &str) -> Result<(), GalleryError> {
        self.write(|transaction| transaction.delete(name))
    }

    /// Removes one of a person's recordings, as if it had never been enrolled. With their last enrolled one the person goes too.
    ///
    /// # Errors
    ///
    /// If the name or the number is unknown, or the storage fails.
    pub fn remove_recording(&self, name: &str, id: u64) -> Result<(), GalleryError> {
        self.write(|transaction| {
            let was_last =
                transaction.update(name, |member| match member.remove_recordings(|own| own.id == id) {
                    0 => Err(GalleryError::UnknownRecording(name.into(), id)),
                    _ => Ok(member.recordings.is_empty()),
                })?;
            if was_last { transaction.erase_corrections_of(name) } else { Ok(()) }
        })
    }

    pub(crate) fn settings(&self) -> &Settings {
        &self.settings
    }
}

impl Settings {
    /// The template of a recording, with its rhythm if that is needed.
    fn template_of(&self, recording: &impl ToTemplate) -> Result<CachedTemplate, Refusal> {
        let template = match recording.as_cached() {
            Some(cached) => cached.clone(),
            None if self.is_fresh => recording.to_template_with_rhythm()?.into(),
            None => recording.to_template()?.into(),
        };
        if self.is_fresh {
            replays::rhythm_of(&template)?.check_is_alive()?;
        }
        Ok(template)
    }
}

/// Not for a caller who holds the storage: all of rayon's threads may be waiting for it.
///
/// A single item stays on this thread, which spares it the start of a pool.
fn map_in_parallel<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> R + Sync + Send) -> Vec<R> {
    if items.len() > 1 { items.par_iter().map(work).collect() } else { items.iter().map(work).collect() }
}

impl<S: Storage + Clone> Clone for Matcher<S> {
    fn clone(&self) -> Self {
        Self {
            settings: self.settings.clone(),
            ..Self::with_storage(self.model(), self.inspect_storage(S::clone))
        }
    }
}

impl<S> std::fmt::Debug for Matcher<S> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Matcher").field(&self.settings).finish()
    }
}
