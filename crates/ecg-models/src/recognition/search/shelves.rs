//! Named vectors, in groups that copies of the whole can share.

use super::Best;
use super::packed::Packed;
use fearless_simd::Level;
use rayon::prelude::*;
use std::sync::Arc;

/// People that are stored together: few enough to stay in the cache while a batch of probes passes over them.
pub(super) const SHELF: usize = 1024;
/// A shelf with this many people gets room for all that it can hold.
const FEW: usize = 32;
/// The fewest passes of a probe over a shelf that are worth a thread.
const SHARE: usize = 8;

/// People and their vectors. A clone is cheap, and a change then copies only the shelf that it touches.
///
/// A person's place is a number that holds until the next change.
#[derive(Clone)]
pub struct Shelves {
    dimensions: usize,
    shelves: Vec<Arc<Shelf>>,
    len: usize,
}

#[derive(Clone)]
pub(super) struct Shelf {
    /// The names end to end, since a million small allocations would cost more than the names.
    names: String,
    name_ends: Vec<usize>,
    vectors: Packed,
}

impl Shelf {
    fn new(dimensions: usize) -> Self {
        Self { names: String::new(), name_ends: Vec::new(), vectors: Packed::new(dimensions) }
    }

    /// From the names end to end, where each ends, and the vectors end to end.
    pub fn filled(dimensions: usize, names: String, name_ends: Vec<usize>, values: &[f32]) -> Self {
        let mut vectors = Packed::new(dimensions);
        vectors.reserve_for(name_ends.len());
        values.chunks_exact(dimensions).for_each(|vector| vectors.push(vector));
        Self { names, name_ends, vectors }
    }

    fn len(&self) -> usize {
        self.name_ends.len()
    }

    fn name(&self, index: usize) -> &str {
        let start = index.checked_sub(1).map_or(0, |before| self.name_ends[before]);
        &self.names[start..self.name_ends[index]]
    }

    fn push(&mut self, name: &str, vector: &[f32]) {
        // Growing by steps would copy a shelf several times as it fills.
        if self.len() >= FEW {
            self.vectors.reserve_for(SHELF);
        }
        self.names += name;
        self.name_ends.push(self.names.len());
        self.vectors.push(vector);
    }
}

impl Shelves {
    /// Nobody yet, with vectors of this length.
    pub fn new(dimensions: usize) -> Self {
        Self { dimensions, shelves: Vec::new(), len: 0 }
    }

    /// All of `shelves` but the last are full.
    pub(super) fn of(dimensions: usize, shelves: impl Iterator<Item = Shelf>) -> Self {
        let shelves = Vec::from_iter(shelves.map(Arc::new));
        Self { dimensions, len: shelves.iter().map(|shelf| shelf.len()).sum(), shelves }
    }

    /// How many people there are.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there is nobody.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Adds someone whose name is not here yet.
    pub fn push(&mut self, name: &str, vector: &[f32]) {
        if self.len == self.shelves.len() * SHELF {
            self.shelves.push(Arc::new(Shelf::new(self.dimensions)));
        }
        Arc::make_mut(&mut self.shelves[self.len / SHELF]).push(name, vector);
        self.len += 1;
    }

    /// Removes the person at `gap`. The last person takes their place.
    pub fn remove(&mut self, gap: usize) {
        let last = self.len - 1;
        let mut vector = Vec::new();
        let mut rebuild = |number: usize| {
            let mut shelf = Shelf::new(self.dimensions);
            for place in number * SHELF..last.min((number + 1) * SHELF) {
                let source = if place == gap { last } else { place };
                self.unpack(source, &mut vector);
                shelf.push(self.name(source), &vector);
            }
            (number, Arc::new(shelf))
        };
        for (number, shelf) in [rebuild(gap / SHELF), rebuild(last / SHELF)] {
            self.shelves[number] = shelf;
        }
        self.shelves.truncate(last.div_ceil(SHELF));
        self.len = last;
    }

    /// The place of the person of this name.
    pub fn find(&self, name: &str) -> Option<usize> {
        (0..self.len).find(|&place| self.name(place) == name)
    }

    /// The name at a place.
    pub fn name(&self, place: usize) -> &str {
        self.shelves[place / SHELF].name(place % SHELF)
    }

    /// Overwrites `vector` with the one at a place.
    pub fn unpack(&self, place: usize, vector: &mut Vec<f32>) {
        self.shelves[place / SHELF].vectors.unpack(place % SHELF, vector);
    }

    /// For each probe the places and cosines of the `count` nearest people, at least one. It uses all cores.
    pub fn search(&self, probes: &[&[f32]], count: usize) -> Vec<Vec<(usize, f32)>> {
        // One shelf cannot be shared out, but the probes can.
        if self.shelves.len() == 1 && probes.len() >= 2 * SHARE {
            return probes.par_chunks(SHARE).flat_map_iter(|probes| self.search(probes, count)).collect();
        }
        let start = || {
            let mut all = vec![Best::default(); probes.len()];
            all.iter_mut().for_each(|best| best.restart(count));
            all
        };
        let scan = |mut all: Vec<Best>, (number, shelf): (usize, &Arc<Shelf>)| {
            let mut spare = Vec::new();
            for (probe, best) in probes.iter().zip(&mut all) {
                shelf.vectors.search(Level::new(), probe, number * SHELF, best, &mut spare);
            }
            all
        };
        let merge = |mut all: Vec<Best>, others: Vec<Best>| {
            for (best, mut other) in all.iter_mut().zip(others) {
                other.sorted().iter().for_each(|&(place, cosine)| best.offer(place, cosine));
            }
            all
        };
        let share = SHARE.div_ceil(probes.len().max(1));
        let mut all = if self.shelves.len() < 2 * share {
            self.shelves.iter().enumerate().fold(start(), scan)
        } else {
            self.shelves.par_iter().enumerate().with_min_len(share).fold(start, scan).reduce(start, merge)
        };
        all.iter_mut().map(|best| best.sorted().into()).collect()
    }

    /// [`Shelves::search`] for one probe, on this thread and without allocating.
    pub(in crate::recognition) fn search_into(&self, probe: &[f32], best: &mut Best, spare: &mut Vec<f32>) {
        for (number, shelf) in self.shelves.iter().enumerate() {
            shelf.vectors.search(Level::new(), probe, number * SHELF, best, spare);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::RngExt;
    use std::collections::BTreeSet;

    #[test]
    fn changes_keep_each_name_with_its_vector_and_leave_a_clone_alone() {
        let mut random = crate::base::Training::new().random(0);
        let (mut shelves, mut plain) = (Shelves::new(1), BTreeSet::new());
        for person in 0..2 * SHELF as u16 + 3 {
            shelves.push(&person.to_string(), &[person.into()]);
            plain.insert(person);
        }
        let before = shelves.clone();
        for person in [2050, 0, 0].into_iter().chain((0..20).map(|_| random.random_range(0..2100))) {
            let place = shelves.find(&person.to_string());
            assert_eq!(place.map(|place| shelves.remove(place)).is_some(), plain.remove(&person));
        }
        let people = |shelves: &Shelves| {
            let mut vector = Vec::new();
            BTreeSet::from_iter((0..shelves.len()).map(|place| {
                shelves.unpack(place, &mut vector);
                assert_eq!(shelves.name(place), vector[0].to_string());
                vector[0] as u16
            }))
        };
        assert_eq!((people(&shelves), people(&before).len()), (plain, 2 * SHELF + 3));
    }
}
