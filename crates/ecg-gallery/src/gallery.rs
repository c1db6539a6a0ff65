use crate::error::OrStorage;
use crate::index::{Cache, Change, Index};
use crate::{GalleryError, Identification, Person, ToTemplate, Verification, schema, store};
use ecg_features::Refusal;
use ecg_features::fiducial::BeatTemplate;
use ecg_models::{Recognizer, SearchScratch};
use rayon::prelude::*;
use rusqlite::{Connection, TransactionBehavior};
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub(crate) const MAX_NAME_BYTES: usize = 4096;
/// How many candidates an identification names, unless told otherwise.
pub(crate) const CANDIDATES: usize = 5;
/// Recordings of a batch that are held and embedded at a time.
const BATCH: usize = 256;

/// Enrolled people, with the model that compares them.
///
/// Each enrolment keeps its beat template, so the gallery can move to another model without anyone enrolling
/// again. Every change is one transaction that is on disk when the call returns. Several processes may use one
/// file, and each sees the others' changes. Threads can share a gallery for reading, and in a
/// `RwLock` for enrolling too.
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
    cache: Cache,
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
        let state = Mutex::new(State { connection, cache: Cache::default() });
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
        self.write(|db| {
            if store::model_id(db)? != model.id() {
                store::embed_all(db, &model)?;
            }
            Ok(Change::Other)
        })?;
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

    /// Enrols each recording under its name, in one transaction and on all cores. If one is refused, none is enrolled.
    pub fn enroll_batch(
        &mut self,
        recordings: impl IntoIterator<Item = (impl AsRef<str>, impl ToTemplate)>,
    ) -> Result<(), GalleryError> {
        let mut recordings = recordings.into_iter().peekable();
        recordings.peek().ok_or(GalleryError::NoRecordings)?;
        self.write(|db| {
            self.check_model(db)?;
            let mut change = Change::OnlyNewPeople;
            while recordings.peek().is_some() {
                let (names, batch): (Vec<_>, Vec<_>) = recordings.by_ref().take(BATCH).unzip();
                let embed = |template| (self.model.embed(&template), template);
                let embedded = map_in_parallel(&batch, |recording| recording.to_template().map(embed));
                for (name, embedded) in names.iter().zip(embedded) {
                    Self::check_name(name.as_ref())?;
                    if !store::add(db, &self.model, name.as_ref(), &embedded?)? {
                        change = Change::Other;
                    }
                }
            }
            Ok(change)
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

    /// Whether the recording is of the named person.
    ///
    /// It reads that person alone, so its time does not grow with the gallery. Only the first call after a change
    /// also reads the embeddings that normalise every score, a hundred at most.
    pub fn verify(&self, name: &str, recording: &impl ToTemplate) -> Result<Verification, GalleryError> {
        let (person, index) = self.read(|db, cache| {
            Ok((store::person(db, &self.model, name)?, cache.load(db, &self.model, false)?))
        })?;
        let template = recording.to_template()?;
        let threshold = self.model.verification_threshold(self.false_match_rate, index.peers)?;
        let score = index.roster.probe(&template).score(&index.roster.person(person));
        Ok(Verification { score, threshold, quality: template.quality() })
    }

    /// Who the recording is of, if anyone, with the five most similar people.
    pub fn identify(&self, recording: &impl ToTemplate) -> Result<Identification, GalleryError> {
        self.identify_top(recording, CANDIDATES)
    }

    /// [`Gallery::identify`] with the `count` most similar people, at least one.
    pub fn identify_top(
        &self,
        recording: &impl ToTemplate,
        count: usize,
    ) -> Result<Identification, GalleryError> {
        Ok(self.identify_batch(&[recording], count)?.swap_remove(0)?)
    }

    /// [`Gallery::identify_top`] for each recording, on all cores and in one pass over the gallery. A refused
    /// recording does not stop the others.
    pub fn identify_batch(
        &self,
        recordings: &[impl ToTemplate],
        count: usize,
    ) -> Result<Vec<Result<Identification, Refusal>>, GalleryError> {
        let index = self.index()?;
        let threshold = self.model.identification_threshold(self.false_match_rate, index.len())?;
        let embedded = map_in_parallel(recordings, |recording| {
            recording.to_template().map(|template| (index.roster.probe(&template), template.quality()))
        });
        let probes: Vec<_> = embedded.iter().flatten().map(|(probe, _)| probe.clone()).collect();
        let mut found = index.roster.search(&probes, count).into_iter();
        let mut identification = |(_, quality)| {
            let mut candidates = Vec::new();
            index.name(&found.next().unwrap_or_default(), &mut candidates);
            Identification { candidates, threshold, quality }
        };
        Ok(embedded.into_iter().map(|embedded| embedded.map(&mut identification)).collect())
    }

    /// [`Gallery::identify`] into the memory of an earlier result.
    pub(crate) fn identify_into(
        &self,
        template: &BeatTemplate,
        scratch: &mut SearchScratch,
        result: &mut Identification,
    ) -> Result<(), GalleryError> {
        let index = self.index()?;
        result.threshold = self.model.identification_threshold(self.false_match_rate, index.len())?;
        result.quality = template.quality();
        index.name(index.roster.search_into(template, CANDIDATES, scratch), &mut result.candidates);
        Ok(())
    }

    /// Everyone enrolled, by name.
    pub fn people(&self) -> Result<Vec<Person>, GalleryError> {
        self.read(|db, _| store::people(db))
    }

    /// Removes a person, and overwrites their name and templates in the file.
    pub fn remove(&mut self, name: &str) -> Result<(), GalleryError> {
        self.write(|db| store::remove(db, name).map(|()| Change::Other))
    }

    fn index(&self) -> Result<Arc<Index>, GalleryError> {
        let current = {
            let state = self.lock();
            state.cache.current(&state.connection, true)?
        };
        current.map_or_else(|| self.read(|db, cache| cache.load(db, &self.model, true)), Ok)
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
        action: impl FnOnce(&Connection, &mut Cache) -> Result<T, GalleryError>,
    ) -> Result<T, GalleryError> {
        let State { connection, cache } = &mut *self.lock();
        let snapshot = connection.transaction().or_storage()?;
        self.check_model(&snapshot)?;
        action(&snapshot, cache)
    }

    fn write(
        &self,
        action: impl FnOnce(&Connection) -> Result<Change, GalleryError>,
    ) -> Result<(), GalleryError> {
        let State { connection, cache } = &mut *self.lock();
        let transaction =
            connection.transaction_with_behavior(TransactionBehavior::Immediate).or_storage()?;
        cache.after(action(&transaction)?);
        transaction.commit().or_storage()
    }
}

/// A single item stays on this thread, which spares it the start of a pool.
fn map_in_parallel<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> R + Sync + Send) -> Vec<R> {
    if items.len() > 1 { items.par_iter().map(work).collect() } else { items.iter().map(work).collect() }
}

impl std::fmt::Debug for Gallery {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Gallery")
            .field("model", &self.model)
            .field("false_match_rate", &self.false_match_rate)
            .finish()
    }
}
