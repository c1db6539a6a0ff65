//! Named vectors, in blocks that copies of the whole can share.

use super::packed::Packed;
use super::{Best, Sittings};
use fearless_simd::Level;
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::sync::Arc;

/// People that are stored together: few enough to stay in the cache while a batch of probes passes over them.
pub(crate) const BLOCK: usize = 1024;
/// A block with this many people gets room for all that it can hold.
const FEW: usize = 32;
/// The fewest passes of a probe over a block that are worth a thread.
const SHARE: usize = 8;

/// People and their vectors. A clone is cheap, and a change then copies only the block that it touches.
///
/// A person's row is a number that holds until the next change.
#[derive(Clone)]
pub struct Index {
    dimensions: usize,
    blocks: Vec<Arc<Block>>,
    len: usize,
}

#[derive(Clone)]
pub(crate) struct Block {
    /// The names end to end, since a million small allocations would cost more than the names.
    names: String,
    name_ends: Vec<usize>,
    vectors: Packed,
    /// For those who have several, by their row in the block.
    sittings: BTreeMap<usize, Arc<Sittings>>,
}

impl Block {
    fn new(dimensions: usize) -> Self {
        Self {
            names: String::new(),
            name_ends: Vec::new(),
            vectors: Packed::new(dimensions),
            sittings: BTreeMap::new(),
        }
    }

    /// From the names end to end, where each ends, and the vectors end to end.
    pub fn filled(dimensions: usize, names: String, name_ends: Vec<usize>, values: &[f32]) -> Self {
        let mut vectors = Packed::new(dimensions);
        vectors.reserve_for(name_ends.len());
        values.chunks_exact(dimensions).for_each(|vector| vectors.push(vector));
        Self { names, name_ends, vectors, sittings: BTreeMap::new() }
    }

    fn len(&self) -> usize {
        self.name_ends.len()
    }

    fn name(&self, index: usize) -> &str {
        let start = index.checked_sub(1).map_or(0, |before| self.name_ends[before]);
        &self.names[start..self.name_ends[index]]
    }

    fn push(&mut self, name: &str, vector: &[f32]) {
        // Growing by steps would copy a block several times as it fills.
        if self.len() >= FEW {
            self.vectors.reserve_for(BLOCK);
        }
        self.names += name;
        self.name_ends.push(self.names.len());
        self.vectors.push(vector);
    }
}

impl Index {
    /// Nobody yet, with vectors of this length.
    pub fn new(dimensions: usize) -> Self {
        Self { dimensions, blocks: Vec::new(), len: 0 }
    }

    /// All of `blocks` but the last are full.
    pub(crate) fn of(dimensions: usize, blocks: impl Iterator<Item = Block>) -> Self {
        let blocks = Vec::from_iter(blocks.map(Arc::new));
        Self { dimensions, len: blocks.iter().map(|block| block.len()).sum(), blocks }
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
        if self.len == self.blocks.len() * BLOCK {
            self.blocks.push(Arc::new(Block::new(self.dimensions)));
        }
        Arc::make_mut(&mut self.blocks[self.len / BLOCK]).push(name, vector);
        self.len += 1;
    }

    pub(crate) fn set_sittings(&mut self, row: usize, sittings: Arc<Sittings>) {
        Arc::make_mut(&mut self.blocks[row / BLOCK]).sittings.insert(row % BLOCK, sittings);
    }

    pub(crate) fn sittings(&self, row: usize) -> Option<&Arc<Sittings>> {
        self.blocks[row / BLOCK].sittings.get(&(row % BLOCK))
    }

    /// Removes the person at `gap`. The last person takes their row.
    pub fn remove(&mut self, gap: usize) {
        let last = self.len - 1;
        let mut vector = Vec::new();
        let mut rebuild = |number: usize| {
            let mut block = Block::new(self.dimensions);
            for row in number * BLOCK..last.min((number + 1) * BLOCK) {
                let source = if row == gap { last } else { row };
                self.unpack(source, &mut vector);
                block.push(self.name(source), &vector);
                block.sittings.extend(self.sittings(source).map(|own| (row % BLOCK, own.clone())));
            }
            (number, Arc::new(block))
        };
        for (number, block) in [rebuild(gap / BLOCK), rebuild(last / BLOCK)] {
            self.blocks[number] = block;
        }
        self.blocks.truncate(last.div_ceil(BLOCK));
        self.len = last;
    }

    /// The row of the person of this name.
    pub fn find(&self, name: &str) -> Option<usize> {
        (0..self.len).find(|&row| self.name(row) == name)
    }

    /// The name at a row.
    pub fn name(&self, row: usize) -> &str {
        self.blocks[row / BLOCK].name(row % BLOCK)
    }

    /// Overwrites `vector` with the one at a row.
    pub fn unpack(&self, row: usize, vector: &mut Vec<f32>) {
        self.blocks[row / BLOCK].vectors.unpack(row % BLOCK, vector);
    }

    /// For each probe the rows and cosines of the `count` nearest people, at least one. It uses all cores.
    pub fn search(&self, probes: &[&[f32]], count: usize) -> Vec<Vec<(usize, f32)>> {
        // One block cannot be shared out, but the probes can.
        if self.blocks.len() == 1 && probes.len() >= 2 * SHARE {
            return probes.par_chunks(SHARE).flat_map_iter(|probes| self.search(probes, count)).collect();
        }
        let start = || {
            let mut all = vec![Best::default(); probes.len()];
            all.iter_mut().for_each(|best| best.restart(count));
            all
        };
        let scan = |mut all: Vec<Best>, (number, block): (usize, &Arc<Block>)| {
            let mut spare = Vec::new();
            for (probe, best) in probes.iter().zip(&mut all) {
                block.vectors.search(Level::new(), probe, number * BLOCK, best, &mut spare);
            }
            all
        };
        let merge = |mut all: Vec<Best>, others: Vec<Best>| {
            for (best, mut other) in all.iter_mut().zip(others) {
                other.sorted().iter().for_each(|&(row, cosine)| best.consider(row, cosine));
            }
            all
        };
        let share = SHARE.div_ceil(probes.len().max(1));
        let mut all = if self.blocks.len() < 2 * share {
            self.blocks.iter().enumerate().fold(start(), scan)
        } else {
            self.blocks.par_iter().enumerate().with_min_len(share).fold(start, scan).reduce(start, merge)
        };
        all.iter_mut().map(|best| best.sorted().into()).collect()
    }

    /// [`Index::search`] for one probe, on this thread and without allocating.
    pub(crate) fn search_into(&self, probe: &[f32], best: &mut Best, spare: &mut Vec<f32>) {
        for (number, block) in self.blocks.iter().enumerate() {
            block.vectors.search(Level::new(), probe, number * BLOCK, best, spare);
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
        let mut random = crate::base::seeded(0);
        let (mut blocks, mut plain) = (Index::new(1), BTreeSet::new());
        for person in 0..2 * BLOCK as u16 + 3 {
            blocks.push(&person.to_string(), &[person.into()]);
            plain.insert(person);
        }
        let before = blocks.clone();
        for person in [2050, 0, 0].into_iter().chain((0..20).map(|_| random.random_range(0..2100))) {
            let row = blocks.find(&person.to_string());
            assert_eq!(row.map(|row| blocks.remove(row)).is_some(), plain.remove(&person));
        }
        let people = |blocks: &Index| {
            let mut vector = Vec::new();
            BTreeSet::from_iter((0..blocks.len()).map(|row| {
                blocks.unpack(row, &mut vector);
                assert_eq!(blocks.name(row), vector[0].to_string());
                vector[0] as u16
            }))
        };
        assert_eq!((people(&blocks), people(&before).len()), (plain, 2 * BLOCK + 3));
    }
}
