use crate::error::OrStorage;
use crate::index::Index;
use crate::{GalleryError, Identification, Person, ToTemplate, Verification, schema, store};
use ecg_models::Recognizer;
use rusqlite::{Connection, TransactionBehavior};
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

const MAX_NAME_BYTES: usize = 4096;

/// Enrolled people, with the model that compares them.
///
/// Each enrolment keeps its beat template, so the gallery can move to another model without anyone enrolling
/// again. Every change is one transaction that is on disk when the call returns. Several processes may use one
/// file, and each sees the others' changes. Threads can share a gallery for reading.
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
    state: Mutex<State>,
    model: Recognizer,
    false_match_rate: f64,
}

struct State {
    connection: Connection,
    /// Loaded by the first identification, with the count of outside changes that it reflects.
    index: Option<(i64, Arc<Index>)>,
}

impl Gallery {
    /// The false match rate that a gallery has when it is opened.
    pub const DEFAULT_FALSE_MATCH_RATE: f64 = 0.01;

    /// Opens the gallery at `path`, or creates one with the default model, readable by its owner alone.
    ///
    /// If this release has new weights for the gallery's shipped model, the gallery is embedded again.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, GalleryError> {
        Self::open_with(path, &Recognizer::default())
    }

    /// Like [`Gallery::open`], but a new gallery gets `model`. One that exists keeps its own.
    pub fn open_with(path: impl AsRef<Path>, model: &Recognizer) -> Result<Self, GalleryError> {
        Self::over(schema::open(path.as_ref(), Some(model))?)
    }

    /// Like [`Gallery::open`], but a missing gallery is an error.
    pub fn open_existing(path: impl AsRef<Path>) -> Result<Self, GalleryError> {
        Self::over(schema::open(path.as_ref(), None)?)
    }

    /// An empty gallery with the default model that is never written to disk.
    pub fn in_memory() -> Result<Self, GalleryError> {
        Self::over(schema::prepare(Connection::open_in_memory().or_storage()?, Some(&Recognizer::default()))?)
    }

    fn over(connection: Connection) -> Result<Self, GalleryError> {
        let (id, model) = {
            let snapshot = connection.unchecked_transaction().or_storage()?;
            (store::model_id(&snapshot)?, store::read_model(&snapshot)?)
        };
        let state = Mutex::new(State { connection, index: None });
        let mut gallery =
            Self { state, model: model.clone(), false_match_rate: Self::DEFAULT_FALSE_MATCH_RATE };
        if id != model.id() {
            gallery.set_model(model)?;
        }
        Ok(gallery)
    }

    /// The model that the gallery's people are embedded with.
    pub fn model(&self) -> &Recognizer {
        &self.model
    }

    /// Moves the gallery to another model, embedding everyone again from their templates. A model that is not
    /// shipped is stored in the gallery.
    pub fn set_model(&mut self, model: Recognizer) -> Result<(), GalleryError> {
        self.write(
            |db| if store::model_id(db)? == model.id() { Ok(()) } else { store::embed_all(db, &model) },
        )?;
        self.model = model;
        Ok(())
    }

    /// Sets the risk of a wrong match, as a fraction: that `verify` accepts an impostor, and that `identify`
    /// matches a stranger to anyone, whatever the gallery's size. It is not stored in the file.
    pub fn set_false_match_rate(&mut self, rate: f64) -> Result<(), GalleryError> {
        self.model.verification_threshold(rate, 1)?;
        self.false_match_rate = rate;
        Ok(())
    }

    /// Enrols a person from a recording, or adds the recording to someone already enrolled.
    pub fn enroll(&mut self, name: &str, recording: &impl ToTemplate) -> Result<(), GalleryError> {
        self.enroll_batch([(name, recording)])
    }

    /// [`Gallery::enroll`] with several recordings. If one is refused, none is enrolled.
    pub fn enroll_all(&mut self, name: &str, recordings: &[impl ToTemplate]) -> Result<(), GalleryError> {
        self.enroll_batch(recordings.iter().map(|recording| (name, recording)))
    }

    /// Enrols each recording under its name, in one transaction. If one is refused, none is enrolled.
    pub fn enroll_batch(
        &mut self,
        recordings: impl IntoIterator<Item = (impl AsRef<str>, impl ToTemplate)>,
    ) -> Result<(), GalleryError> {
        let mut recordings = recordings.into_iter().peekable();
        recordings.peek().ok_or(GalleryError::NoRecordings)?;
        self.write(|db| {
            self.check_model(db)?;
            recordings.try_for_each(|(name, recording)| {
                let name = name.as_ref();
                Self::check_name(name)?;
                store::add(db, &self.model, name, &recording.to_template()?)
            })
        })
    }

    /// Whether `name` can be enrolled: any text of up to 4096 bytes that is not blank.
    pub fn check_name(name: &str) -> Result<(), GalleryError> {
        if name.trim().is_empty() || name.len() > MAX_NAME_BYTES {
            Err(GalleryError::InvalidName)
        } else {
            Ok(())
        }
    }

    /// Whether the recording is of the named person. However large the gallery, only that person and the
    /// first hundred, who [normalise the score](ecg_models::Peers), are loaded.
    pub fn verify(&self, name: &str, recording: &impl ToTemplate) -> Result<Verification, GalleryError> {
        let (person, (peers, enrolled)) =
            self.read(|db, _| Ok((store::person(db, &self.model, name)?, store::peers(db, &self.model)?)))?;
        let template = recording.to_template()?;
        let threshold = self.model.verification_threshold(self.false_match_rate, enrolled)?;
        let score = peers.probe(self.model.embed(&template)).score(&peers.person(person));
        Ok(Verification { score, threshold, quality: template.quality() })
    }

    /// Who the recording is of, if anyone, with the five most similar people.
    pub fn identify(&self, recording: &impl ToTemplate) -> Result<Identification, GalleryError> {
        self.identify_top(recording, 5)
    }

    /// [`Gallery::identify`] with the `count` most similar people, at least one.
    pub fn identify_top(
        &self,
        recording: &impl ToTemplate,
        count: usize,
    ) -> Result<Identification, GalleryError> {
        let template = recording.to_template()?;
        let index = self.index()?;
        let threshold = self.model.identification_threshold(self.false_match_rate, index.len())?;
        let candidates = index.search(self.model.embed(&template), count);
        Ok(Identification { candidates, threshold, quality: template.quality() })
    }

    /// Everyone enrolled, by name.
    pub fn people(&self) -> Result<Vec<Person>, GalleryError> {
        self.read(|db, _| store::people(db))
    }

    /// Removes a person, and overwrites their name and templates in the file.
    pub fn remove(&mut self, name: &str) -> Result<(), GalleryError> {
        self.write(|db| store::remove(db, name))
    }

    fn index(&self) -> Result<Arc<Index>, GalleryError> {
        self.read(|db, cached| {
            let changes = store::outside_changes(db)?;
            let index = match cached.take().filter(|(seen, _)| *seen == changes) {
                Some((_, index)) => index,
                None => Arc::new(store::index(db, &self.model)?),
            };
            *cached = Some((changes, index.clone()));
            Ok(index)
        })
    }

    fn check_model(&self, db: &Connection) -> Result<(), GalleryError> {
        if store::model_id(db)? == self.model.id() { Ok(()) } else { Err(GalleryError::ModelChanged) }
    }

    /// A panic rolls its transaction back, so the state is sound even in a poisoned lock.
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn read<T>(
        &self,
        action: impl FnOnce(&Connection, &mut Option<(i64, Arc<Index>)>) -> Result<T, GalleryError>,
    ) -> Result<T, GalleryError> {
        let State { connection, index } = &mut *self.lock();
        let snapshot = connection.transaction().or_storage()?;
        self.check_model(&snapshot)?;
        action(&snapshot, index)
    }

    fn write(
        &self,
        action: impl FnOnce(&Connection) -> Result<(), GalleryError>,
    ) -> Result<(), GalleryError> {
        let State { connection, index } = &mut *self.lock();
        let transaction =
            connection.transaction_with_behavior(TransactionBehavior::Immediate).or_storage()?;
        action(&transaction)?;
        *index = None;
        transaction.commit().or_storage()
    }
}

impl std::fmt::Debug for Gallery {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Gallery")
            .field("model", &self.model)
            .field("false_match_rate", &self.false_match_rate)
            .finish()
    }
}
