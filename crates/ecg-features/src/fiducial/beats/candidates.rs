//! The envelope's peaks, and what each is like beside its neighbours.
//!
//! Heights are natural logarithms of amplitude, so differences between them are ratios.

use super::envelope::Envelope;
use ecg_dsp::{scale, stats};

// Both in seconds.
const BLOCK: f32 = 1.5;
const HALF_SHAPE: f32 = 0.1;

/// Beats that share one context, and beats on each side that also inform it.
const GROUP: usize = 6;
const REACH: usize = 6;

/// The likeness that speaks neither for nor against a beat.
pub(super) const NEUTRAL_LIKENESS: f32 = 0.18;
/// Peaks below this share of the usual energy are not candidates.
const LEAST_ENERGY: f32 = 0.01;

#[derive(Debug, Clone)]
pub(super) struct Candidate {
    pub position: usize,
    pub height: f32,
    /// The height of the band's curvature, which even a tall T wave lacks.
    pub sharpness: f32,
    /// The height of the envelope between beats.
    pub floor: f32,
    /// The height of the beats nearby.
    pub usual: f32,
    /// Correlation with the beats nearby.
    pub likeness: f32,
    /// The usual interval nearby in samples, once known.
    pub interval: Option<f32>,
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

pub(super) fn find_candidates(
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
pub(super) fn learn_context(
    candidates: &mut [Candidate],
    beats: &[usize],
    envelope: &Envelope,
    spare: &mut Vec<f32>,
) {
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
