use crate::database::Database;
use crate::history::History;
use crate::index::Touched;
use crate::key::Key;
use crate::{GalleryError, Person, StoredRecording, ToTemplate, store};
use ecg_features::Refusal;
use ecg_features::fiducial::BeatTemplate;
use ecg_models::Recognizer;
use rusqlite::Connection;

pub(crate) const MAX_NAME_BYTES: usize = 4096;

/// Enrolled people, with the model that compares them.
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
    pub(crate) database: Database,
    pub(crate) false_match_rate: f64,
    /// Kept for exports.
    pub(crate) key: Option<Key>,
    /// `None` while replays are not looked for.
    pub(crate) history: Option<History>,
}

impl Gallery {
    /// The false match rate that a gallery has when it is opened.
    pub const DEFAULT_FALSE_MATCH_RATE: f64 = 0.01;

    pub(crate) fn over(
        connection: Connection,
        given: Option<&Recognizer>,
        key: Option<Key>,
    ) -> Result<Self, GalleryError> {
        Ok(Self {
            database: Database::new(connection, given)?,
            false_match_rate: Self::DEFAULT_FALSE_MATCH_RATE,
            key,
            history: None,
        })
    }

    /// Whether the file is encrypted.
    pub fn is_encrypted(&self) -> bool {
        self.key.is_some()
    }

    /// Whether to insist on fresh signals, which a gallery does not when it is opened. It is not stored in the file.
    ///
    /// Enrolling, verifying, identifying and watching then remember the rhythm of each signal that they accept. They
    /// refuse a signal that repeats one, as [`Refusal::Replay`](ecg_features::Refusal::Replay), and a signal that
    /// repeats itself. So each of them writes to the gallery. A signal that it never saw is not stopped.
    ///
    /// ```
    /// # let record = |day| ecg_io::Simulation::person(1).day(day).record().map(|r| r.into_signal());
    /// let mut gallery = ecg_gallery::Gallery::in_memory()?;
    /// gallery.set_fresh(true);
    /// gallery.enroll("a-17", &record(0)?)?;
    /// let today = record(30)?;
    /// assert!(gallery.verify("a-17", &today)?.is_match());
    /// let again = gallery.verify("a-17", &today.between(3.0, 12.0)?.scaled(-5.0));
    /// assert!(again.is_err_and(|error| error.to_string().contains("replay")));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn set_fresh(&mut self, fresh: bool) {
        self.history = fresh.then(History::default);
    }

    /// Whether only [fresh signals](Self::set_fresh) are accepted.
    pub fn is_fresh(&self) -> bool {
        self.history.is_some()
    }

    /// The template of a recording, with its rhythm if that is needed.
    pub(crate) fn template_of(&self, recording: &impl ToTemplate) -> Result<BeatTemplate, Refusal> {
        if !self.is_fresh() {
            return recording.to_template();
        }
        let template = recording.to_template_with_rhythm()?;
        template.rhythm().ok_or(Refusal::NoRhythm)?.check_is_alive()?;
        Ok(template)
    }

    /// The model that the gallery's people are embedded with.
    pub fn model(&self) -> &Recognizer {
        self.database.model()
    }

    /// Moves the gallery to another model, embedding everyone again from their templates. A model that is not
    /// shipped is stored in the gallery.
    pub fn set_model(&mut self, model: Recognizer) -> Result<(), GalleryError> {
        self.database.set_model(model, |_, _| Ok(()))
    }

    /// Sets the risk of a wrong match, as a fraction: that `verify` accepts an impostor, and that `identify`
    /// matches a stranger to anyone, whatever the gallery's size. It is not stored in the file.
    pub fn set_false_match_rate(&mut self, rate: f64) -> Result<(), GalleryError> {
        self.model().verification_threshold(rate, 1)?;
        self.false_match_rate = rate;
        Ok(())
    }

    /// Declares that all recordings from now on share one gain, so that the beats' heights are compared too. It is
    /// stored in the gallery and cannot be undone. People enrolled before it are compared without their height.
    ///
    /// The unit may be any, but must stay the same. `Recording::into_millivolts` converts a file's known units.
    pub fn declare_amplitude(&self) -> Result<(), GalleryError> {
        self.database.write(|db, _| store::declare_shared_gain(db))
    }

    /// Whether the [amplitude was declared](Self::declare_amplitude).
    pub fn has_amplitude(&self) -> Result<bool, GalleryError> {
        self.database.read(store::shares_gain)
    }

    /// Whether `name` can be enrolled: any text of up to 4096 bytes that is not blank.
    pub fn check_name(name: &str) -> Result<(), GalleryError> {
        if name.trim().is_empty() || name.len() > MAX_NAME_BYTES {
            Err(GalleryError::InvalidName)
        } else {
            Ok(())
        }
    }

    /// Everyone enrolled, by name.
    pub fn people(&self) -> Result<Vec<Person>, GalleryError> {
        self.database.read(store::people)
    }

    /// The recordings that a person is enrolled from, in order of enrolment.
    pub fn recordings(&self, name: &str) -> Result<Vec<StoredRecording>, GalleryError> {
        let recordings = self.database.read(|db| store::recordings(db, name))?;
        if recordings.is_empty() { Err(GalleryError::UnknownPerson(name.into())) } else { Ok(recordings) }
    }

    /// Removes a person, and overwrites their name and templates in the file.
    pub fn remove(&self, name: &str) -> Result<(), GalleryError> {
        self.change(name, |db| store::remove(db, name))
    }

    /// Removes one of a person's [`recordings`](Self::recordings), as if it had never been enrolled. With their last
    /// recording the person goes too.
    pub fn remove_recording(&self, name: &str, id: u64) -> Result<(), GalleryError> {
        self.change(name, |db| store::remove_recording(db, self.model(), name, id))
    }

    fn change(
        &self,
        name: &str,
        action: impl FnOnce(&Connection) -> Result<(), GalleryError>,
    ) -> Result<(), GalleryError> {
        self.history.iter().for_each(|history| history.forget(name));
        self.database.write(|db, touched| {
            touched.push(Touched { name: name.into(), is_new: false });
            action(db)
        })
    }
}

impl std::fmt::Debug for Gallery {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Gallery")
            .field("model", self.model())
            .field("false_match_rate", &self.false_match_rate)
            .finish()
    }
}
