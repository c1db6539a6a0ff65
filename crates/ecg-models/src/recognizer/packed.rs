//! Exact search over many embeddings, reading half of their bytes.
//!
//! Searching is bound by memory. So the upper and lower 16 bits of each value are kept apart: a scan of the upper
//! ones puts a ceiling on every score, and only the few whose ceiling could matter are scored in full.

use super::Embedding;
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

pub(super) struct Packed {
    dimensions: usize,
    upper: Vec<Row>,
    lower: Vec<u16>,
    gains: Vec<[f32; LANES]>,
    offsets: Vec<[f32; LANES]>,
}

/// The highest scores so far, each with its person.
#[derive(Debug, Clone, Default)]
pub(super) struct Best {
    count: usize,
    found: Vec<(usize, f64)>,
    /// No lower score can be among the best.
    bar: f32,
}

impl Best {
    pub fn restart(&mut self, count: usize) {
        (self.count, self.bar) = (count.max(1), f32::NEG_INFINITY);
        self.found.clear();
        self.found.reserve(2 * self.count.min(LANES));
    }

    pub fn offer(&mut self, person: usize, score: f64) {
        self.found.push((person, score));
        if self.found.len() / 2 >= self.count {
            self.bar = self.sorted().last().map_or(f32::NEG_INFINITY, |last| last.1 as f32);
        }
    }

    /// Best first; among equals, whoever came first.
    pub fn sorted(&mut self) -> &[(usize, f64)] {
        self.found.sort_unstable_by(|a, b| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0)));
        self.found.truncate(self.count);
        &self.found
    }
}

impl Packed {
    pub fn with_capacity(dimensions: usize, people: usize) -> Self {
        let upper = Vec::with_capacity(people.div_ceil(LANES) * dimensions.div_ceil(2));
        Self {
            dimensions,
            upper,
            lower: Vec::with_capacity(people * dimensions),
            gains: Vec::new(),
            offsets: Vec::new(),
        }
    }

    pub fn len(&self) -> usize {
        self.lower.len() / self.dimensions
    }

    fn rows(&self, block: usize) -> Range<usize> {
        let pairs = self.dimensions.div_ceil(2);
        block * pairs..(block + 1) * pairs
    }

    pub fn push(&mut self, person: &Embedding) {
        let (block, lane) = (self.len() / LANES, self.len() % LANES);
        let rows = self.rows(block);
        self.upper.resize(rows.end, Row([0; LANES]));
        for (row, pair) in self.upper[rows].iter_mut().zip(person.vector.chunks(2)) {
            row.0[lane] = pair[0].to_bits() >> 16 | pair.get(1).map_or(0, |x| x.to_bits() & !0xffff);
        }
        self.lower.extend(person.vector.iter().map(|x| x.to_bits() as u16));
        for (values, value) in [(&mut self.gains, person.gain), (&mut self.offsets, person.offset)] {
            values.resize(block + 1, [0.0; LANES]);
            values[block][lane] = value;
        }
    }

    fn unpack(&self, index: usize, person: &mut Embedding) {
        let (block, lane) = (index / LANES, index % LANES);
        let upper =
            self.upper[self.rows(block)].iter().flat_map(|row| [row.0[lane] << 16, row.0[lane] & !0xffff]);
        let lower = &self.lower[index * self.dimensions..][..self.dimensions];
        person.vector.clear();
        person
            .vector
            .extend(upper.zip(lower).map(|(upper, &lower)| f32::from_bits(upper | u32::from(lower))));
        (person.gain, person.offset) = (self.gains[block][lane], self.offsets[block][lane]);
    }

    /// Offers `best` everyone here who could belong in it, numbered from `first`.
    pub fn search(
        &self,
        level: Level,
        probe: &Embedding,
        first: usize,
        best: &mut Best,
        spare: &mut Embedding,
    ) {
        for block in 0..self.gains.len() {
            let ceilings = dispatch!(level, _simd => self.ceilings(block, probe));
            if ceilings.iter().fold(true, |below, &ceiling| below & (ceiling < best.bar)) {
                continue;
            }
            for (index, ceiling) in (block * LANES..self.len()).zip(ceilings) {
                if ceiling >= best.bar {
                    self.unpack(index, spare);
                    best.offer(first + index, probe.score(spare));
                }
            }
        }
    }

    #[inline(always)]
    fn ceilings(&self, block: usize, probe: &Embedding) -> [f32; LANES] {
        let (rows, (pairs, last)) = (&self.upper[self.rows(block)], probe.vector.as_chunks::<2>());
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
        let (gains, offsets) = (&self.gains[block], &self.offsets[block]);
        for lane in 0..LANES {
            evens[lane] =
                (evens[lane] + odds[lane]) * (probe.gain + gains[lane]) - (probe.offset + offsets[lane]);
        }
        evens
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::RngExt;

    #[test]
    fn the_search_equals_scoring_everyone_even_among_near_copies() {
        let mut random = crate::Training::new().random(0);
        for (dimensions, people, spread) in
            [(1, 5, 1.0), (7, 31, 1.0), (184, 700, 1.0), (33, 700, 1e-3), (8, 70, 0.0)]
        {
            let mut draw = || {
                let mut vector: Vec<f32> =
                    (0..dimensions).map(|_| 0.3 + spread * random.random_range(-1.0..1.0)).collect();
                ecg_dsp::scale::to_unit_length(&mut vector);
                let [gain, offset] = [5.0, 2.0].map(|usual| usual + spread * random.random_range(-1.0..1.0));
                Embedding { vector, gain, offset }
            };
            let (all, probe): (Vec<_>, _) = ((0..people).map(|_| draw()).collect(), draw());
            let mut packed = Packed::with_capacity(dimensions, 0);
            all.iter().for_each(|person| packed.push(person));
            let mut plain: Vec<_> = all.iter().map(|person| probe.score(person)).enumerate().collect();
            plain.sort_by(|a, b| b.1.total_cmp(&a.1));
            for (level, count) in
                [(Level::new(), 1), (Level::new(), 5), (Level::baseline(), 5), (Level::new(), usize::MAX)]
            {
                let mut best = Best::default();
                best.restart(count);
                packed.search(level, &probe, 0, &mut best, &mut draw());
                assert_eq!(best.sorted(), &plain[..count.min(people)]);
            }
        }
    }
}
