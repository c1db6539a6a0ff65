//! Comparing stored recordings with each other, whatever leads each has.

use crate::index::Reference;
use crate::matcher::Matcher;
use crate::matcher::snapshot::Snapshot;
use crate::model::whitening::direction;
use crate::model::{Recognizer, View};
use crate::people::storage::Storage;
use crate::people::{GalleryError, Member, StoredRecording};
use crate::scoring::Peers;
use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, Mutex, PoisonError};

pub(super) type Result<T> = std::result::Result<T, GalleryError>;

/// The most recordings of a name that another is compared with. That keeps an audit linear in their number.
const MAX_COMPARED: usize = 16;

/// All of a few recordings, or some at even steps from the first to the last.
pub(super) fn spread<T: Copy>(all: &[T]) -> Vec<T> {
    if all.len() <= MAX_COMPARED {
        return all.into();
    }
    (0..MAX_COMPARED).map(|step| all[step * (all.len() - 1) / (MAX_COMPARED - 1)]).collect()
}

/// What the threads of an audit share. None of them holds the storage for longer than one read.
pub(super) struct Comparer<'a, S> {
    pub matcher: &'a Matcher<S>,
    snapshot: Snapshot,
    peers: Mutex<HashMap<View, Arc<Peers>>>,
}

impl<'a, S: Storage> Comparer<'a, S> {
    pub fn new(matcher: &'a Matcher<S>) -> Result<Self> {
        let snapshot = matcher.read(|transaction| Ok(transaction.current()?.1.clone()))?;
        Ok(Self { matcher, snapshot, peers: Mutex::default() })
    }

    /// `None` for someone who has been removed since the audit began.
    pub fn load(&self, name: &str) -> Result<Option<Arc<Member>>> {
        Ok(self.matcher.read(|transaction| transaction.load(name))?.map(Arc::new))
    }

    pub fn view_of(&self, recording: &StoredRecording) -> View {
        self.snapshot.view_of(&recording.template).0
    }

    pub fn peers(&self, view: &View) -> Result<Arc<Peers>> {
        let known = || self.peers.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(peers) = known().get(view) {
            return Ok(peers.clone());
        }
        let peers = self.matcher.read(|transaction| {
            let (storage, snapshot) = transaction.current()?;
            snapshot.peers(storage, view)
        })?;
        Ok(known().entry(view.clone()).or_insert(peers).clone())
    }

    /// The score of a rarity.
    pub fn score(&self, rarity: f64) -> f64 {
        self.matcher.model().scores().value(rarity)
    }

    /// How rarely a stranger would come as close to the `others` as the mean of the `probes` does, in factors of ten.
    /// `None` if they share no lead. The `names` that they are filed under are no strangers to them.
    pub fn rarity(
        &self,
        probes: &[&StoredRecording],
        others: &[&StoredRecording],
        names: &[&str],
    ) -> Result<Option<f64>> {
        let (probes, mut by_view) = (spread(probes), BTreeMap::<View, Vec<_>>::new());
        let probe_view = View::most_common(probes.iter().map(|own| self.view_of(own)));
        for other in spread(others) {
            if let Some(view) = probe_view.shared_with(&self.view_of(other)) {
                by_view.entry(view).or_default().push(other);
            }
        }
        let mut highest = None;
        for (view, others) in by_view {
            let peers = self.peers(&view)?;
            let covering =
                Vec::from_iter(probes.iter().copied().filter(|own| self.view_of(own).covers(&view)));
            let [probe, reference] = [covering, others].map(|own| reference(&own, peers.model()));
            let rarity = peers.compare_sittings(&probe.mean, reference, names).rarity;
            highest = Some(highest.map_or(rarity, |highest: f64| highest.max(rarity)));
        }
        Ok(highest)
    }
}

/// Each recording counts as a sitting. A wrong one must not hide in the mean of its day.
fn reference(recordings: &[&StoredRecording], model: &Recognizer) -> Reference {
    let vectors = Vec::from_iter(recordings.iter().map(|own| own.template.vector(model).to_vec()));
    Reference::new(direction(model.dimensions(), vectors.iter().map(Vec::as_slice)), vectors, Vec::new())
}
