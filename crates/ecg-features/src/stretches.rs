//! The parts of a signal that can be filtered: no gaps, no flat lines, no huge artefacts.

use crate::Refusal;
use ecg_dsp::{Sample, Signal, stats};
use std::borrow::Cow;
use std::ops::Range;

// All in seconds.
const MIN_STRETCH: f64 = 1.5;
/// Shorter faults are bridged by a straight line; longer ones split the signal.
const MAX_BRIDGE: f64 = 0.05;
/// Left out on each side of a split, where an artefact may still be rising.
const GUARD: f64 = 0.02;
/// A coarsely quantised baseline may be flat for most of a slow beat, but no longer.
const MIN_FLAT: f64 = 1.5;
const MIN_PADDING: f64 = 0.5;
/// Long enough to hold a beat.
const BLOCK: f64 = 1.5;

/// Blocks on each side that tell a block's usual height.
const NEIGHBOURS: usize = 10;
/// Ectopic beats reach about five times the height of their neighbours; beyond this is artefact.
const MAX_HEIGHT: f64 = 10.0;

/// An unbroken run of finite samples.
pub(crate) struct Stretch<'a, T: Sample> {
    /// The position of its first sample in the signal.
    pub start: usize,
    pub samples: Cow<'a, [T]>,
}

/// The ranges of samples that the rest of this crate works on.
///
/// Left out are missing samples, flat lines of 1.5 s or more (0.5 s at either end), artefacts ten times the
/// usual height, and what remains between them if shorter than 1.5 s. Faults of up to 50 ms are bridged.
pub fn usable_ranges<T: Sample>(signal: &Signal<T>) -> Result<Vec<Range<usize>>, Refusal> {
    Ok(stretches(signal)?
        .iter()
        .map(|stretch| stretch.start..stretch.start + stretch.samples.len())
        .collect())
}

/// At least one stretch, in order of time.
pub(crate) fn stretches<T: Sample>(signal: &Signal<T>) -> Result<Vec<Stretch<'_, T>>, Refusal> {
    let (x, rate) = (signal.samples(), signal.rate());
    if !(60.0..=1e5).contains(&rate) {
        return Err(Refusal::Rate(rate));
    }
    let count = |seconds: f64| (seconds * rate).round() as usize;
    let mut faults = flat_runs(x, count(MIN_FLAT), count(MIN_PADDING));
    faults.extend(artefacts(x, count(BLOCK), &faults));
    faults.sort_unstable_by_key(|fault| fault.start);
    faults.dedup_by(|next, fault| {
        let touches = next.start <= fault.end;
        fault.end = if touches { fault.end.max(next.end) } else { fault.end };
        touches
    });

    let (mut found, mut longest) = (Vec::new(), 0);
    let (mut start, mut first_bridged) = (0, 0);
    for (index, fault) in faults.iter().chain([&(x.len()..x.len())]).enumerate() {
        let long = fault.len() > count(MAX_BRIDGE);
        if !long && fault.start > 0 && fault.end < x.len() {
            continue;
        }
        let mut good = start..fault.start;
        let bridged = &faults[first_bridged..index];
        let samples = bridge(x, good.clone(), bridged);
        good.start += if start > count(MAX_BRIDGE) { count(GUARD) } else { 0 };
        good.end = good.end.saturating_sub(if long { count(GUARD) } else { 0 });
        // Where more is bridged than measured, the lines would pass for signal.
        if 2 * bridged.iter().map(Range::len).sum::<usize>() < good.len() {
            longest = longest.max(good.len());
            if good.len() >= count(MIN_STRETCH) {
                let kept = good.start - start..good.end - start;
                let samples = match samples {
                    Cow::Borrowed(samples) => Cow::Borrowed(&samples[kept]),
                    Cow::Owned(samples) => Cow::Owned(samples[kept].to_vec()),
                };
                found.push(Stretch { start: good.start, samples });
            }
        }
        (start, first_bridged) = (fault.end, index + 1);
    }
    if found.is_empty() {
        let (low, high) = stats::range(x);
        let flat = low > high || (low == high && x.len() > 1);
        return Err(if flat {
            Refusal::Flat
        } else {
            Refusal::TooShort { usable: longest as f64 / rate, needed: MIN_STRETCH }
        });
    }
    Ok(found)
}

/// `x[range]` with a straight line across each of the `faults`, which lie strictly inside it.
fn bridge<'a, T: Sample>(x: &'a [T], range: Range<usize>, faults: &[Range<usize>]) -> Cow<'a, [T]> {
    let mut samples = Cow::Borrowed(&x[range.clone()]);
    for fault in faults {
        let (before, after) = (x[fault.start - 1], x[fault.end]);
        for (step, i) in fault.clone().enumerate() {
            let share = T::of((step + 1) as f64 / (fault.len() + 1) as f64);
            samples.to_mut()[i - range.start] = before + (after - before) * share;
        }
    }
    samples
}

fn flat_runs<T: Sample>(x: &[T], inside: usize, at_ends: usize) -> Vec<Range<usize>> {
    let mut runs = Vec::new();
    // Every run that counts covers one of these probes.
    let mut probe = 0;
    while probe < x.len() {
        let same = |value: &&T| **value == x[probe];
        let run = probe - x[..probe].iter().rev().take_while(same).count()
            ..probe + x[probe..].iter().take_while(same).count();
        probe = run.end.max(probe + at_ends);
        if run.len() >= if run.start == 0 || run.end == x.len() { at_ends } else { inside } {
            runs.push(run);
        }
    }
    runs
}

/// The runs of samples that are not finite or lie far outside their neighbourhood.
fn artefacts<T: Sample>(x: &[T], block: usize, flat: &[Range<usize>]) -> Vec<Range<usize>> {
    let starts = [0].into_iter().chain(flat.iter().map(|run| run.end));
    let ends = flat.iter().map(|run| run.start).chain([x.len()]);
    let blocks: Vec<Range<usize>> = starts
        .zip(ends)
        .flat_map(|(start, end)| (start..end).step_by(block).map(move |i| i..end.min(i + block)))
        .collect();
    let summary = |block: &Range<usize>| {
        let (low, high) = stats::range(&x[block.clone()]);
        ((high - low).widen(), stats::mean(&x[block.clone()]).widen())
    };
    let summaries: Vec<(f64, f64)> = blocks.iter().map(summary).collect();

    let (mut runs, mut nearby) = (Vec::<Range<usize>>::new(), Vec::new());
    for (index, (range, &(height, mean))) in blocks.iter().zip(&summaries).enumerate() {
        let around =
            &summaries[index.saturating_sub(NEIGHBOURS)..summaries.len().min(index + NEIGHBOURS + 1)];
        let dwarfed = around.iter().filter(|other| other.0 * MAX_HEIGHT < height).count();
        if mean.is_finite() && 2 * dwarfed < around.len() && range.len() == block {
            continue;
        }
        let mut median = |values: &mut dyn Iterator<Item = f64>| {
            nearby.clear();
            nearby.extend(values.filter(|value| value.is_finite()));
            stats::median(&mut nearby)
        };
        // One side may simply be quiet, as in a pause; an artefact towers over both.
        let mut usual = |side: &[(f64, f64)]| median(&mut side.iter().map(|other| other.0));
        let (before, after) = around.split_at(index.min(NEIGHBOURS));
        let sides = [before, &after[1..]].map(|side| if side.len() > 2 { usual(side) } else { f64::NAN });
        let usual =
            Some(sides[0].max(sides[1])).filter(|side| !side.is_nan()).unwrap_or_else(|| usual(around));
        // A sliver of a block can be artefact throughout, so its level comes from its neighbours.
        let level = match range.len() {
            len if 2 * len > block => median(&mut x[range.clone()].iter().map(|x| x.widen())),
            _ => median(&mut around.iter().map(|other| other.1)),
        };
        let reach = if height > MAX_HEIGHT * usual { MAX_HEIGHT / 3.0 * usual } else { f64::MAX };
        for i in range.clone().filter(|&i| !x[i].is_finite() || (x[i].widen() - level).abs() > reach) {
            match runs.last_mut() {
                Some(run) if run.end == i => run.end += 1,
                _ => runs.push(i..i + 1),
            }
        }
    }
    runs
}

/// Each stretch as a signal of its own, without its offset, at `rate` or else at the signal's rate.
pub(crate) fn pieces(signal: &Signal, rate: Option<f64>) -> Result<Vec<Signal>, Refusal> {
    let piece = |stretch: Stretch<f64>| {
        let mut samples = stretch.samples.into_owned();
        ecg_dsp::scale::centre(&mut samples);
        let piece = Signal::new(samples, signal.rate())?;
        Ok(match rate {
            Some(rate) if rate != piece.rate() => piece.resample(rate)?,
            _ => piece,
        })
    };
    stretches(signal)?.into_iter().map(piece).collect()
}

/// Each [usable range](usable_ranges) at 250 Hz, filtered without delay to the band from `low` to `high` hertz.
pub fn band_passed(signal: &Signal, low: f64, high: f64) -> Result<Vec<Signal>, Refusal> {
    let filter = ecg_dsp::Filter::butterworth(3, ecg_dsp::Band::Pass(low, high), 250.0)?;
    let filtered = |piece: &Signal| Ok(Signal::new(filter.zero_phase(piece.samples()), piece.rate())?);
    pieces(signal, Some(250.0))?.iter().map(filtered).collect()
}
