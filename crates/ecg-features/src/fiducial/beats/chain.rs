//! Choosing the beats among the envelope's peaks.
//!
//! Heights are natural logarithms of amplitude, so differences between them are ratios. The weights were
//! tuned on the MIT-BIH Arrhythmia and ST Change databases, clean and with added noise.

use super::envelope::Envelope;
use ecg_dsp::{scale, stats};

// All in seconds.
const BLOCK: f32 = 1.5;
const REFRACTORY: f32 = 0.2;
const HALF_SHAPE: f32 = 0.1;
/// A longer interval is a pause, and costs the same whatever its length.
const PAUSE: f32 = 3.0;

/// Beats that share one context, and beats on each side that also inform it.
const GROUP: usize = 6;
const REACH: usize = 6;

/// Pairs give a value in a clean signal and what full noise adds to it.
/// The share of the usual amplitude at which a peak is as likely a beat as not:
const THRESHOLD: (f32, f32) = (0.25, 0.48);
const LIKENESS_WEIGHT: (f32, f32) = (0.094, 0.36);
const RHYTHM_WEIGHT: (f32, f32) = (0.14, 0.71);
/// The likeness that speaks neither for nor against a beat.
const NEUTRAL_LIKENESS: f32 = 0.18;
/// Height and irregularity count only up to these, so that neither an artefact nor an arrhythmia decides alone.
const MAX_EVIDENCE: f32 = 1.25;
const MAX_IRREGULARITY: f32 = 1.12;
/// Peaks below this share of the usual energy are not candidates.
const LEAST_ENERGY: f32 = 0.01;

#[derive(Debug, Clone)]
struct Candidate {
    position: usize,
    height: f32,
    /// The height of the band's curvature, which even a tall T wave lacks.
    sharpness: f32,
    /// The height of the envelope between beats.
    floor: f32,
    /// The height of the beats nearby.
    usual: f32,
    /// Correlation with the beats nearby.
    likeness: f32,
    /// The usual interval nearby in samples, once known.
    interval: Option<f32>,
}

/// The worth of the best chain that ends on a candidate, and that chain's beat before.
type Link = (f64, Option<usize>);

/// Chooses beats in buffers that it keeps.
#[derive(Debug, Clone, Default)]
pub(super) struct Chooser {
    candidates: Vec<Candidate>,
    links: Vec<Link>,
    tops: Vec<f32>,
    spare: Vec<f32>,
}

impl Chooser {
    /// Makes room for an envelope of `len` samples, of which every second one can be a peak.
    pub fn reserve(&mut self, len: usize) {
        self.candidates.reserve(len / 2);
        self.links.reserve(len / 2);
        self.tops.reserve(len / 2);
        self.spare.reserve(len / 2);
    }

    /// Puts the working samples at which beats lie into `beats`.
    pub fn choose(&mut self, envelope: &Envelope, beats: &mut Vec<usize>) {
        let Self { candidates, links, tops, spare } = self;
        find_candidates(envelope, candidates, tops, spare);
        best_chain(candidates, envelope.rate, links, beats);
        for _ in 0..2 {
            learn_context(candidates, beats, envelope, spare);
            best_chain(candidates, envelope.rate, links, beats);
        }
        beats.iter_mut().for_each(|beat| *beat = candidates[*beat].position);
    }
}

fn height(energy: f32) -> f32 {
    0.5 * energy.max(1e-30).ln()
}

fn around<T>(values: &[T], range: std::ops::Range<usize>, reach: usize) -> &[T] {
    &values[range.start.saturating_sub(reach)..values.len().min(range.end + reach)]
}

fn median(values: impl Iterator<Item = f32>, spare: &mut Vec<f32>) -> f32 {
    spare.clear();
    spare.extend(values);
    let middle = spare.len().saturating_sub(1) / 2;
    nth_lowest(spare, middle)
}

/// NaN if there are no `values`. For a few, counting those below each beats a selection, whose branches mispredict.
fn nth_lowest(values: &mut [f32], n: usize) -> f32 {
    let mut few = [f32::INFINITY; 20];
    match few.get_mut(..values.len()) {
        Some(few) => few.copy_from_slice(values),
        None => return *values.select_nth_unstable_by(n, f32::total_cmp).1,
    }
    let mut below = [0u32; 20];
    for value in &*values {
        below.iter_mut().zip(&few).for_each(|(below, other)| *below += u32::from(value < other));
    }
    let reached =
        few.iter().zip(below).map(|(&value, below)| if below <= n as u32 { value } else { f32::MIN });
    if values.is_empty() {
        f32::NAN
    } else {
        reached.fold(f32::MIN, |most, value| if value > most { value } else { most })
    }
}

/// Calls `visit` with each position in `range` where `energy` has a peak above `least`.
fn for_each_peak(energy: &[f32], range: std::ops::Range<usize>, least: f32, mut visit: impl FnMut(usize)) {
    for start in range.clone().step_by(64) {
        let (mut flags, len) = ([0u8; 64], 64.min(range.end - start));
        let neighbours = energy[start - 1..].iter().zip(&energy[start + 1..]);
        for ((flag, x), (before, after)) in flags[..len].iter_mut().zip(&energy[start..]).zip(neighbours) {
            *flag = u8::from((*x > least) & (x > before) & (x >= after));
        }
        // The product gathers eight flags into eight bits.
        let bits = |eight: &[u8; 8]| u64::from_le_bytes(*eight).wrapping_mul(0x0102_0408_1020_4080) >> 56;
        let mut peaks = flags.as_chunks().0.iter().rev().fold(0, |peaks, eight| peaks << 8 | bits(eight));
        while peaks != 0 {
            visit(start + peaks.trailing_zeros() as usize);
            peaks &= peaks - 1;
        }
    }
}

fn find_candidates(
    envelope: &Envelope,
    found: &mut Vec<Candidate>,
    tops: &mut Vec<f32>,
    spare: &mut Vec<f32>,
) {
    let Envelope { band, energy, padding, .. } = envelope;
    let half = envelope.count(HALF_SHAPE / 2.0);
    let inner = &energy[padding - 2..energy.len() - padding + 2];
    let block = inner.len().div_ceil((inner.len() / envelope.count(BLOCK)).max(1));
    tops.clear();
    tops.extend(inner.chunks(block).map(|block| stats::range(block).1));
    let overall = median(tops.iter().copied(), spare);
    found.clear();
    for (index, values) in inner.chunks(block).enumerate() {
        // The overall level keeps a pause from being searched down to its noise.
        let usual = median(around(tops, index..index + 1, 3).iter().copied(), spare).max(overall * 0.02);
        spare.clear();
        spare.extend(values.iter().step_by(envelope.count(0.09)));
        let fifth = spare.len() / 5;
        let floor = height(nth_lowest(spare, fifth));
        let (start, least, usual) = (padding - 2 + index * block, usual * LEAST_ENERGY, height(usual));
        for_each_peak(energy, start..start + values.len(), least, |position| {
            let bends = band[position - half..=position + half]
                .windows(3)
                .map(|x| (x[0] - 2.0 * x[1] + x[2]).powi(2));
            let [height, sharpness] = [energy[position], bends.sum()].map(height);
            found.push(Candidate {
                position,
                height,
                sharpness,
                floor,
                usual,
                likeness: NEUTRAL_LIKENESS,
                interval: None,
            });
        });
    }
}

/// Tells each candidate the height, interval and shape of the beats around it.
fn learn_context(candidates: &mut [Candidate], beats: &[usize], envelope: &Envelope, spare: &mut Vec<f32>) {
    let half = envelope.count(HALF_SHAPE);
    let shape = |position: usize| &envelope.band[position - half..position + half];
    // The working rate stays below 180 Hz.
    let usual_shape = &mut [0.0; 36][..2 * half];
    for first in (0..beats.len()).step_by(GROUP) {
        let nearby = around(beats, first..first + GROUP, REACH);
        let usual = median(nearby.iter().map(|&beat| candidates[beat].height), spare);
        let intervals = nearby
            .windows(2)
            .map(|pair| (candidates[pair[1]].position - candidates[pair[0]].position) as f32);
        let interval = Some(median(intervals, spare)).filter(|interval| interval.is_finite());
        usual_shape.fill(0.0);
        for &beat in nearby {
            let weight = envelope.energy[candidates[beat].position].sqrt().recip();
            usual_shape
                .iter_mut()
                .zip(shape(candidates[beat].position))
                .for_each(|(sum, x)| *sum += weight * x);
        }
        scale::to_unit_length(usual_shape);
        let start = if first == 0 { 0 } else { beats[first] };
        let end = beats.get(first + GROUP).map_or(candidates.len(), |&beat| beat);
        for candidate in &mut candidates[start..end] {
            let own = shape(candidate.position);
            let overlap = |shift: usize| stats::dot(shape(candidate.position + shift - 1), usual_shape);
            let likeness = overlap(0).max(overlap(1)).max(overlap(2)) / stats::dot(own, own).sqrt();
            *candidate =
                Candidate { usual, interval, likeness: likeness.clamp(0.0, 1.0).powi(2), ..*candidate };
        }
    }
}

fn in_noise((clean, added): (f32, f32), noisiness: f32) -> f32 {
    clean + added * noisiness
}

impl Candidate {
    /// From 0 in a clean signal to 1 where noise reaches a quarter of the beats' height.
    fn noisiness(&self) -> f32 {
        ((self.floor - self.usual).exp() * 4.0).min(1.0)
    }

    /// Positive if, taken alone, it is more likely a beat than not.
    fn evidence(&self, noisiness: f32) -> f32 {
        let threshold = self.usual + in_noise(THRESHOLD, noisiness).ln();
        (self.height - threshold).min(MAX_EVIDENCE)
            + in_noise(LIKENESS_WEIGHT, noisiness) * (self.likeness - NEUTRAL_LIKENESS)
    }

    /// What speaks against this beat following `previous`.
    fn cost_after(&self, previous: &Self, noisiness: f32, rate: f32) -> f32 {
        let gap = (self.position - previous.position) as f32;
        let irregularity = self
            .interval
            .map_or(0.0, |interval| ((gap - interval) / (gap + interval) * 2.0).abs().min(MAX_IRREGULARITY));
        // A much blunter neighbour this close is a P or T wave.
        let reach = self.interval.map_or(0.4, |interval| (interval / rate).min(0.45));
        let closeness = ((reach - gap / rate) / 0.2).clamp(0.0, 1.0);
        let wave = closeness * (0.26 + 0.64 * (self.sharpness - previous.sharpness).abs());
        in_noise(RHYTHM_WEIGHT, noisiness) * irregularity + wave
    }
}

/// Puts the indices of the chain with the most evidence less cost into `beats`, by dynamic programming.
fn best_chain(candidates: &[Candidate], rate: f32, chains: &mut Vec<Link>, beats: &mut Vec<usize>) {
    chains.clear();
    let (mut before_pause, mut passed): (Link, usize) = ((0.0, None), 0);
    for candidate in candidates {
        let seconds_after = |other: usize| (candidate.position - candidates[other].position) as f32 / rate;
        while seconds_after(passed) > PAUSE {
            if chains[passed].0 > before_pause.0 {
                before_pause = (chains[passed].0, Some(passed));
            }
            passed += 1;
        }
        let noisiness = candidate.noisiness();
        let evidence = candidate.evidence(noisiness);
        let mut best = before_pause;
        // Starting the chain late skips beats, just as a pause does.
        if candidate.interval.is_some_and(|interval| candidate.position as f32 > 1.5 * interval + 0.3 * rate)
        {
            best.0 -= f64::from(in_noise(RHYTHM_WEIGHT, noisiness) * MAX_IRREGULARITY);
        }
        for previous in (passed..chains.len()).rev().filter(|&previous| seconds_after(previous) >= REFRACTORY)
        {
            if chains[previous].0 > best.0 {
                let worth = chains[previous].0
                    - f64::from(candidate.cost_after(&candidates[previous], noisiness, rate));
                best = if worth > best.0 { (worth, Some(previous)) } else { best };
            }
        }
        chains.push((best.0 + f64::from(evidence), best.1));
    }
    // The last beat is the best chain's end among the final candidates, or before them if none adds anything.
    let last = (0..chains.len())
        .rev()
        .take_while(|&i| i + 64 > passed)
        .max_by(|&a, &b| chains[a].0.total_cmp(&chains[b].0));
    beats.clear();
    beats.extend(std::iter::successors(last, |&beat| chains[beat].1));
    beats.reverse();
}
