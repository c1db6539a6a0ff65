//! The gallery: a matcher, and the file that its people are in.

mod options;
mod rekey;
mod released;

pub use options::GalleryOptions;
pub use released::{LeadWatch, Verification};

use crate::encryption::Key;
use crate::store::{self, Person, Sqlite};
use ecg_recognition::{GalleryError, Matcher, Recognizer};

/// Enrolled people in one SQLite file, with the model that compares them. It dereferences to its [`Matcher`], which
/// enrols and decides.
///
/// Each enrolment keeps its beat template, so the gallery can move to another model without anyone enrolling
/// again. Every change is one transaction that is on disk when the call returns. Several processes may use one
/// file, and each sees the others' changes. Threads can share one gallery, in an `Arc` for example:
/// they can all enrol, and an identification does not wait for an enrolment.
///
/// ```
/// # use ecg_gallery::Gallery;
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("people.db");
/// # let record = |day| ecg_io::Simulation::person(1).day(day).record().map(|r| r.into_signal());
/// let mut gallery = Gallery::open(&path)?;
/// gallery.enroll_all("a-17", &[record(0)?, record(1)?])?;
/// gallery.set_false_match_rate(0.001)?;
/// assert!(gallery.verify("a-17", &record(30)?)?.is_match());
/// gallery.remove("a-17")?;
/// assert!(gallery.people()?.is_empty());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Gallery {
    pub(crate) matcher: Matcher<Sqlite>,
    /// Kept for exports.
    pub(crate) key: Option<Key>,
}

impl Gallery {
    fn over(storage: Sqlite, key: Option<Key>) -> Self {
        let mut matcher = Matcher::with_storage(&storage.model.clone(), storage);
        matcher.set_parallel(true);
        Self { matcher, key }
    }

    /// Whether the file is encrypted.
    pub fn is_encrypted(&self) -> bool {
        self.key.is_some()
    }

    /// As [`Matcher::set_fresh`]. It is not stored in the file.
    pub fn set_fresh(&mut self, fresh: bool) {
        self.matcher.set_fresh(fresh);
    }

    /// As [`Matcher::set_false_match_rate`]. It is not stored in the file.
    ///
    /// # Errors
    ///
    /// Unless the rate is from 1e-12 to 0.5.
    pub fn set_false_match_rate(&mut self, rate: f64) -> Result<(), GalleryError> {
        self.matcher.set_false_match_rate(rate)
    }

    /// Moves the gallery to another model, embedding everyone again from their templates. A model that is not
    /// shipped is stored in the gallery.
    ///
    /// # Errors
    ///
    /// If the file is damaged or cannot be written.
    pub fn set_model(&mut self, model: Recognizer) -> Result<(), GalleryError> {
        self.matcher.storage_mut().set_model(&model, |_| Ok(())).map(|()| self.matcher.set_model(&model))
    }

    /// Everyone enrolled, by name.
    ///
    /// # Errors
    ///
    /// If the file cannot be read.
    pub fn people(&self) -> Result<Vec<Person>, GalleryError> {
        self.inspect_storage(|sqlite| sqlite.read(store::people))
    }
}

impl std::ops::Deref for Gallery {
    type Target = Matcher<Sqlite>;

    fn deref(&self) -> &Self::Target {
        &self.matcher
    }
}

impl std::fmt::Debug for Gallery {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Gallery").field(&self.matcher).finish()
    }
}
