//! The people of one gallery, ready to be scored and searched.

use super::packed::{Best, Packed};
use super::peers::Peers;
use super::{Embedding, Recognizer, Scratch};
use ecg_features::fiducial::BeatTemplate;
use fearless_simd::Level;
use rayon::prelude::*;

/// People that are stored together: few enough to stay in the cache while a batch of probes passes over them.
const SHELF: usize = 1024;
/// The fewest shelves that are worth a thread.
const SHARE: usize = 8;

/// People by number, in order of enrolment.
pub struct Roster {
    model: Recognizer,
    peers: Option<Peers>,
    shelves: Vec<Packed>,
}

/// Working memory for [`Roster::search_into`].
#[derive(Debug)]
pub struct SearchScratch {
    embedding: Scratch,
    probe: Embedding,
    person: Embedding,
    best: Best,
}

impl Default for SearchScratch {
    fn default() -> Self {
        let [probe, person] = [(); 2].map(|()| Embedding::of(Vec::new()));
        Self { embedding: Scratch::default(), probe, person, best: Best::default() }
    }
}

impl Roster {
    /// How many of a gallery's first people normalise its scores.
    pub const PEERS: usize = Peers::MAX;

    /// An empty roster for a gallery that begins with these people.
    pub fn new(model: &Recognizer, first: &[Embedding]) -> Self {
        let vectors = first.iter().take(Self::PEERS).map(|person| person.vector.clone()).collect();
        Self { model: model.clone(), peers: model.0.among_peers.peers(vectors), shelves: Vec::new() }
    }

    /// A person's embedding, normalised for this gallery.
    pub fn person(&self, mut person: Embedding) -> Embedding {
        self.peers.iter().for_each(|peers| peers.place(&mut person, false, &mut Vec::new()));
        person
    }

    /// A recording's embedding, normalised for this gallery.
    pub fn probe(&self, template: &BeatTemplate) -> Embedding {
        let mut scratch = SearchScratch::default();
        self.embed(template, &mut scratch);
        scratch.probe
    }

    fn embed(&self, template: &BeatTemplate, SearchScratch { embedding, probe, .. }: &mut SearchScratch) {
        self.model.direction(template, embedding, &mut probe.vector);
        match &self.peers {
            Some(peers) => peers.place(probe, true, &mut embedding.spare),
            None => self.model.0.cohort.place(probe, &mut embedding.spare),
        }
    }

    /// Adds a person, whose embedding is of the roster's model.
    pub fn push(&mut self, person: Embedding) {
        let person = self.person(person);
        match self.shelves.last_mut().filter(|shelf| shelf.len() < SHELF) {
            Some(shelf) => shelf.push(&person),
            None => {
                let mut shelf = Packed::with_capacity(self.model.dimensions(), SHELF);
                shelf.push(&person);
                self.shelves.push(shelf);
            }
        }
    }

    /// For each probe the `count` best people, at least one, with their scores. It uses all cores.
    pub fn search(&self, probes: &[Embedding], count: usize) -> Vec<Vec<(usize, f64)>> {
        let start = || {
            let mut all = vec![Best::default(); probes.len()];
            all.iter_mut().for_each(|best| best.restart(count));
            all
        };
        let scan = |mut all: Vec<Best>, (index, shelf): (usize, &Packed)| {
            let mut spare = Embedding::of(Vec::new());
            for (probe, best) in probes.iter().zip(&mut all) {
                shelf.search(Level::new(), probe, index * SHELF, best, &mut spare);
            }
            all
        };
        let merge = |mut all: Vec<Best>, others: Vec<Best>| {
            for (best, mut other) in all.iter_mut().zip(others) {
                other.sorted().iter().for_each(|&(person, score)| best.offer(person, score));
            }
            all
        };
        let mut all = match SHARE.div_ceil(probes.len().max(1)) {
            share if self.shelves.len() < 2 * share => self.shelves.iter().enumerate().fold(start(), scan),
            share => {
                self.shelves.par_iter().enumerate().with_min_len(share).fold(start, scan).reduce(start, merge)
            }
        };
        all.iter_mut().map(|best| best.sorted().into()).collect()
    }

    /// [`Roster::search`] for one recording, on this thread and without allocating.
    pub fn search_into<'a>(
        &self,
        template: &BeatTemplate,
        count: usize,
        scratch: &'a mut SearchScratch,
    ) -> &'a [(usize, f64)] {
        self.embed(template, scratch);
        scratch.best.restart(count);
        for (index, shelf) in self.shelves.iter().enumerate() {
            shelf.search(Level::new(), &scratch.probe, index * SHELF, &mut scratch.best, &mut scratch.person);
        }
        scratch.best.sorted()
    }
}
