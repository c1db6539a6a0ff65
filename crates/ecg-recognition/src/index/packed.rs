//! Exact search over many embeddings, reading half of their bytes.
//!
//! Searching is bound by memory. So the upper and lower 16 bits of each value are kept apart: a scan of the upper
//! ones puts a ceiling on every cosine, and only the few whose ceiling could matter are computed in full.

use super::Best;
use ecg_dsp::stats;
use fearless_simd::{Level, dispatch};
use std::ops::Range;

/// People whose values lie side by side, a lane each.
const LANES: usize = 32;
/// The most that the lower bits and rounding can add to the cosine of two unit vectors.
const SLACK: f32 = 1.02 / 128.0;

/// The upper bits of two neighbouring values, for each lane.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Row([u32; LANES]);

#[derive(Clone)]
pub(crate) struct Packed {
    dimensions: usize,
    upper: Vec<Row>,
    lower: Vec<u16>,
}

impl Packed {
    pub fn new(dimensions: usize) -> Self {
        Self { dimensions, upper: Vec::new(), lower: Vec::new() }
    }

    /// Makes room for `count` vectors in all, and no more.
    pub fn reserve_for(&mut self, count: usize) {
        self.upper.reserve_exact(self.rows(count.div_ceil(LANES)).start - self.upper.len());
        self.lower.reserve_exact(count * self.dimensions - self.lower.len());
    }

    pub fn len(&self) -> usize {
        self.lower.len() / self.dimensions
    }

    fn rows(&self, block: usize) -> Range<usize> {
        let pairs = self.dimensions.div_ceil(2);
        block * pairs..(block + 1) * pairs
    }

    pub fn push(&mut self, vector: &[f32]) {
        let (block, lane) = (self.len() / LANES, self.len() % LANES);
        let rows = self.rows(block);
        self.upper.resize(rows.end, Row([0; LANES]));
        let (rows, (pairs, last)) = (&mut self.upper[rows], vector.as_chunks::<2>());
        for (Row(row), [even, odd]) in rows.iter_mut().zip(pairs) {
            row[lane] = even.to_bits() >> 16 | odd.to_bits() & !0xffff;
        }
        for (Row(row), even) in rows[pairs.len()..].iter_mut().zip(last) {
            row[lane] = even.to_bits() >> 16;
        }
        self.lower.extend(vector.iter().map(|x| x.to_bits() as u16));
    }

    /// Overwrites `vector` with the one that was pushed as number `index`.
    pub fn unpack(&self, index: usize, vector: &mut Vec<f32>) {
        let (block, lane) = (index / LANES, index % LANES);
        let upper =
            self.upper[self.rows(block)].iter().flat_map(|row| [row.0[lane] << 16, row.0[lane] & !0xffff]);
        let lower = &self.lower[index * self.dimensions..][..self.dimensions];
        vector.clear();
        vector.extend(upper.zip(lower).map(|(upper, &lower)| f32::from_bits(upper | u32::from(lower))));
    }

    /// Gives `best` everyone here who could belong in it, numbered from `first`.
    pub fn search(&self, level: Level, probe: &[f32], first: usize, best: &mut Best, spare: &mut Vec<f32>) {
        for block in 0..self.len().div_ceil(LANES) {
            let ceilings = dispatch!(level, _simd => self.ceilings(block, probe));
            if ceilings.iter().fold(true, |below, &ceiling| below & (ceiling < best.floor)) {
                continue;
            }
            for (index, ceiling) in (block * LANES..self.len()).zip(ceilings) {
                if ceiling >= best.floor {
                    self.unpack(index, spare);
                    best.consider(first + index, stats::dot(probe, spare));
                }
            }
        }
    }

    #[inline(always)]
    fn ceilings(&self, block: usize, probe: &[f32]) -> [f32; LANES] {
        let (rows, (pairs, last)) = (&self.upper[self.rows(block)], probe.as_chunks::<2>());
        let (mut evens, mut odds) = ([SLACK; LANES], [0.0; LANES]);
        for (Row(row), &[even, odd]) in rows.iter().zip(pairs) {
            for lane in 0..LANES {
                evens[lane] += even * f32::from_bits(row[lane] << 16);
                // The other value's bits stand in for the lower ones, which errs no more than zeros would.
                odds[lane] += odd * f32::from_bits(row[lane]);
            }
        }
        for (Row(row), even) in rows[pairs.len()..].iter().zip(last) {
            (0..LANES).for_each(|lane| evens[lane] += even * f32::from_bits(row[lane] << 16));
        }
        for lane in 0..LANES {
            evens[lane] += odds[lane];
        }
        evens
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::RngExt;

    #[test]
    fn the_search_equals_comparing_everyone_even_among_near_copies() {
        let mut random = crate::base::seeded(0);
        for (dimensions, people, spread) in
            [(1, 5, 1.0), (7, 31, 1.0), (184, 700, 1.0), (33, 700, 1e-3), (8, 70, 0.0)]
        {
            let mut draw = || {
                let mut vector: Vec<f32> =
                    (0..dimensions).map(|_| 0.3 + spread * random.random_range(-1.0..1.0)).collect();
                ecg_dsp::scale::to_unit_length(&mut vector);
                vector
            };
            let (all, probe): (Vec<_>, _) = ((0..people).map(|_| draw()).collect(), draw());
            let mut packed = Packed::new(dimensions);
            all.iter().for_each(|person| packed.push(person));
            let mut plain: Vec<_> = all.iter().map(|person| stats::dot(&probe, person)).enumerate().collect();
            plain.sort_by(|a, b| b.1.total_cmp(&a.1));
            for (level, count) in
                [(Level::new(), 1), (Level::new(), 5), (Level::baseline(), 5), (Level::new(), usize::MAX)]
            {
                let mut best = Best::default();
                best.restart(count);
                packed.search(level, &probe, 0, &mut best, &mut Vec::new());
                assert_eq!(best.sorted(), &plain[..count.min(people)]);
            }
        }
    }
}
