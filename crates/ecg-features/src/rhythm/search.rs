//! Looking for a rhythm among remembered ones.

use super::pairs::{self, Pair};
use super::{Beat, MIN_BEATS, OWN_SPEED, Rhythm, SPEED_STEP, SPEEDS, evidence};
use fearless_simd::{Level, dispatch, f32x16, prelude::*};

/// A seed is the intervals in a row that begin a match. Of more than a few seeds, every second is tried.
const MAX_SEED: usize = 4;
const FEW_SEEDS: usize = 8;
/// A shorter seed fits many places by chance, so its beats' levels must also correlate this well.
const MIN_SEED_CORRELATION: f32 = 0.5;
/// A seed's intervals may disagree by this many seconds, and by so many times the noise of a beat's time.
const SEED_TOLERANCE: f64 = 0.0015;
const SEED_TOLERANCE_BY_NOISE: f64 = 2.5;
const MAX_SEED_TOLERANCE: f64 = 0.007;
/// The evidence that a replay needs, beyond what makes up for the number of places that were tried.
const MARGIN: f64 = 8.0;
/// And what one at another speed needs on top, since fresh beats fit some speed more often than their own.
const OTHER_SPEED_MARGIN: f64 = 3.0;
/// Places that are screened together.
const BLOCK: usize = 16;

/// Says whether a seed may match a rhythm of some number at some place.
type Eligible<'a> = &'a dyn Fn(usize, i64, usize) -> bool;

/// Remembered rhythms, laid out for searching. Collect it from [parts](Rhythm::parts), each with a number of your own.
#[derive(Debug, Default)]
pub struct Rhythms {
    /// All their beats, end to end.
    beats: Vec<Beat>,
    /// For each beat the logarithm of the time to the next; NaN for a rhythm's last.
    log_intervals: Vec<f32>,
    /// Each rhythm's number, and where it ends.
    ends: Vec<(i64, usize)>,
}

fn log_intervals(beats: &[Beat]) -> impl Iterator<Item = f32> {
    beats.windows(2).map(|pair| ((pair[1].time - pair[0].time) as f32).ln())
}

impl FromIterator<(i64, Rhythm)> for Rhythms {
    fn from_iter<I: IntoIterator<Item = (i64, Rhythm)>>(rhythms: I) -> Self {
        let mut all = Self::default();
        for (id, Rhythm { beats, .. }) in rhythms {
            all.log_intervals.extend(log_intervals(&beats));
            all.beats.extend(beats);
            all.log_intervals.resize(all.beats.len(), f32::NAN);
            all.ends.push((id, all.beats.len()));
        }
        all.log_intervals.resize(all.beats.len().next_multiple_of(BLOCK) + MAX_SEED, f32::NAN);
        all
    }
}

/// Whether a rhythm's later beats repeat its earlier ones.
pub(super) fn repeats_itself(rhythm: Rhythm) -> bool {
    let remembered = Rhythms::from_iter([(0, rhythm.clone())]);
    remembered.has_match(&rhythm, &|seed, _, place| place < seed)
}

impl Rhythms {
    /// Whether `rhythm` repeats a part of any of these, other than those with the `ignored` numbers.
    ///
    /// Give it the rhythm as its template has it. One of its [parts](Rhythm::parts), or one read from bytes, lacks what
    /// tells most replays at another speed.
    pub fn is_repeated_by(&self, rhythm: &Rhythm, ignored: &[i64]) -> bool {
        self.has_match(rhythm, &|_, id, _| !ignored.contains(&id))
    }

    fn has_match(&self, rhythm: &Rhythm, eligible: Eligible) -> bool {
        // One misplaced beat must leave a seed whole on one side of it, even in a short rhythm.
        self.has_match_from::<MAX_SEED>(rhythm, eligible)
            || match rhythm.beats.len() {
                ..10 => self.has_match_from::<2>(rhythm, eligible),
                10..13 => self.has_match_from::<3>(rhythm, eligible),
                _ => false,
            }
    }

    fn has_match_from<const SEED: usize>(&self, rhythm: &Rhythm, eligible: Eligible) -> bool {
        let (own, intervals) = (&rhythm.beats, Vec::from_iter(log_intervals(&rhythm.beats)));
        let needed = MARGIN + ((self.beats.len() + self.ends.len() * own.len()) as f64).ln();
        let tolerance =
            (SEED_TOLERANCE + SEED_TOLERANCE_BY_NOISE * rhythm.time_noise).min(MAX_SEED_TOLERANCE);
        let (mut places, mut pairs) = (Vec::new(), Vec::new());
        let seeds = intervals.windows(SEED).enumerate();
        let step = if seeds.len() > FEW_SEEDS { 2 } else { 1 };
        for (start, seed) in seeds.step_by(step) {
            let as_share = tolerance * SEED as f64 / (own[start + SEED].time - own[start].time);
            places.clear();
            dispatch!(Level::new(), simd => self.screen::<_, SEED>(simd, seed, as_share as f32, &mut places));
            for &place in &places {
                let Some(speed) = speed_of(seed, &self.log_intervals[place..]) else { continue };
                let own = rhythm.at_speeds.get(speed).unwrap_or(own);
                let needed = needed + if speed == OWN_SPEED { 0.0 } else { OTHER_SPEED_MARGIN };
                if SEED < MAX_SEED && !have_like_levels(&own[start..=start + SEED], &self.beats[place..]) {
                    continue;
                }
                let number = self.ends.partition_point(|&(_, end)| end <= place);
                let (first, (id, end)) =
                    (number.checked_sub(1).map_or(0, |before| self.ends[before].1), self.ends[number]);
                if !eligible(start, id, place) {
                    continue;
                }
                let misses =
                    pair_around([own, &self.beats[first..end]], [start, place - first], SEED, &mut pairs);
                if pairs.len() >= MIN_BEATS && evidence::of(&pairs, misses, rhythm.time_noise) > needed {
                    return true;
                }
            }
        }
        false
    }

    /// Appends the places whose intervals are the seed's at any speed, to within this `share`.
    #[inline(always)]
    fn screen<S: Simd, const SEED: usize>(&self, simd: S, seed: &[f32], share: f32, places: &mut Vec<usize>) {
        let (seed, most) = (&seed[..SEED], SEED as f32 * share * share);
        for (index, block) in self.log_intervals.windows(BLOCK + SEED).step_by(BLOCK).enumerate() {
            // The speed adds the same to every difference, so it drops out of their variance.
            let first = f32x16::from_slice(simd, &block[..BLOCK]);
            let [mut sum, mut squares] = [f32x16::splat(simd, -0.0); 2];
            for i in 1..SEED {
                let difference = f32x16::from_slice(simd, &block[i..i + BLOCK]) - first - (seed[i] - seed[0]);
                (sum, squares) = (sum + difference, difference.mul_add(difference, squares));
            }
            let mut fits = squares.simd_lt(sum.mul_add(sum * (1.0 / SEED as f32), most)).to_bitmask();
            while fits != 0 {
                places.push(index * BLOCK + fits.trailing_zeros() as usize);
                fits &= fits - 1;
            }
        }
    }
}

/// Which of the speeds is nearest to that at which `seed` plays the `other` intervals, unless that is beyond them all.
fn speed_of(seed: &[f32], other: &[f32]) -> Option<usize> {
    let log_speed = seed.iter().zip(other).map(|(own, other)| other - own).sum::<f32>() / seed.len() as f32;
    let speed = f64::from(log_speed) / SPEED_STEP + SPEEDS as f64 / 2.0;
    (0.0..SPEEDS as f64).contains(&speed).then_some(speed as usize)
}

fn have_like_levels(own: &[Beat], other: &[Beat]) -> bool {
    let (mut product, mut own_square, mut other_square) = (0.0, 0.0, 0.0);
    for (a, b) in own.iter().zip(other).flat_map(|(a, b)| a.marks[1..].iter().zip(&b.marks[1..])) {
        (product, own_square, other_square) = (product + a * b, own_square + a * a, other_square + b * b);
    }
    product * product > MIN_SEED_CORRELATION.powi(2) * own_square * other_square
}

/// Overwrites `pairs` with those around a seed, given where it begins in each rhythm. Returns the misses.
fn pair_around<'a>(
    [own, other]: [&'a [Beat]; 2],
    [start, place]: [usize; 2],
    seed: usize,
    pairs: &mut Vec<Pair<'a>>,
) -> usize {
    let pair = |step: usize| [&own[start + step], &other[place + step]];
    let (first, last) = (pair(0), pair(seed));
    let pace = (last[1].time - first[1].time) / (last[0].time - first[0].time);
    pairs.clear();
    let before = (own[..start].iter().rev(), other[..place].iter().rev());
    let misses = pairs::extend(pairs, first, before, pace, -1.0);
    pairs.reverse();
    pairs.extend((0..=seed).map(pair));
    let after = (own[start + seed + 1..].iter(), other[place + seed + 1..].iter());
    misses + pairs::extend(pairs, last, after, pace, 1.0)
}
