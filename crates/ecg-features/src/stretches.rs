//! The parts of a signal that can be filtered: no gaps, no flat lines, no huge artefacts, and no strong hum.

use crate::Refusal;
use crate::mains::HumRemover;
use ecg_dsp::{Sample, Signal, precompiled, stats};
use std::borrow::Cow;
use std::ops::Range;

// All in seconds.
const MIN_STRETCH: f64 = 1.5;
/// Shorter faults are bridged by a straight line; longer ones split the signal.
const MAX_BRIDGE: f64 = 0.05;
/// Left out on each side of a split, where an artefact may still be rising.
const GUARD: f64 = 0.02;
/// A coarsely quantised baseline may be flat for most of a slow beat, but no longer.
pub(crate) const MIN_FLAT: f64 = 1.5;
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

pub(crate) const ONLY_HUM: Refusal = Refusal::NotEcg("it is only mains hum, as from a loose electrode");

/// The ranges of samples that the rest of this crate works on.
///
/// Left out are missing samples, flat lines of 1.5 s or more (0.5 s at either end), artefacts ten times the
/// usual height, and what remains between them if shorter than 1.5 s. Faults of up to 50 ms are bridged. Strong mains
/// hum is subtracted first, and a part that has nothing else is left out too.
///
/// # Errors
///
/// If the rate is not from 60 Hz to 100 kHz, or the signal is flat, missing or mains hum throughout, or has no unbroken
/// stretch of 1.5 s.
pub fn usable_ranges<T: Sample>(signal: &Signal<T>) -> Result<Vec<Range<usize>>, Refusal> {
    let mut finder = StretchFinder::default();
    finder.find(signal.samples(), signal.rate()).map(|()| finder.found)
}

/// At least one stretch, in order of time.
pub(crate) fn stretches<T: Sample>(x: &[T], rate: f64) -> Result<Vec<Stretch<'_, T>>, Refusal> {
    let mut finder = StretchFinder::default();
    finder.find(x, rate)?;
    let stretch = |range: &Range<usize>| {
        let mut mended = Vec::new();
        let samples = match finder.mend(x, range, &mut mended) {
            true => Cow::Owned(mended),
            false => Cow::Borrowed(&x[range.clone()]),
        };
        Stretch { start: range.start, samples }
    };
    Ok(finder.found.iter().map(stretch).collect())
}

/// The samples without strong mains hum, and NaN where they have nothing else. For a lead whose stretches are another's.
pub(crate) fn without_hum<T: Sample>(x: &[T], rate: f64) -> Cow<'_, [T]> {
    let mut finder = StretchFinder::default();
    finder.measure_blocks(x, (BLOCK * rate).round() as usize);
    finder.remove_hum(x, rate);
    finder.hum.cleaned().map_or(Cow::Borrowed(x), |cleaned| cleaned.iter().map(|&x| T::of(x)).collect())
}

pub(crate) fn check_rate(rate: f64) -> Result<(), Refusal> {
    if (60.0..=1e5).contains(&rate) { Ok(()) } else { Err(Refusal::Rate(rate)) }
}

/// Finds stretches in buffers that it keeps.
#[derive(Debug, Clone, Default)]
pub(crate) struct StretchFinder {
    /// The stretches of the last signal, in order of time.
    pub found: Vec<Range<usize>>,
    faults: Vec<Range<usize>>,
    blocks: Vec<Block>,
    nearby: Vec<f64>,
    hum: HumRemover,
}

#[derive(Debug, Clone)]
struct Block {
    range: Range<usize>,
    height: f64,
    mean: f64,
}

impl StretchFinder {
    /// Makes room for any signal of up to `len` samples at `rate`.
    pub fn reserve(&mut self, len: usize, rate: f64) {
        let blocks = (len as f64 / rate / BLOCK) as usize + 3;
        self.found.reserve(blocks);
        self.blocks.reserve(blocks);
        self.faults.reserve(len / 2 + blocks);
        self.nearby.reserve((BLOCK * rate) as usize + 1);
        self.hum.reserve(len, rate);
    }

    pub fn find<T: Sample>(&mut self, x: &[T], rate: f64) -> Result<(), Refusal> {
        precompiled!(StretchFinder::search as fn(&mut StretchFinder, &[T], f64) -> Result<(), Refusal>)(
            self, x, rate,
        )
    }

    fn search<T: Sample>(&mut self, x: &[T], rate: f64) -> Result<(), Refusal> {
        self.found.clear();
        check_rate(rate)?;
        let count = |seconds: f64| (seconds * rate).round() as usize;
        self.faults.clear();
        flat_runs(x, count(MIN_FLAT), count(MIN_PADDING), &mut self.faults);
        self.measure_blocks(x, count(BLOCK));
        self.remove_hum(x, rate);
        let hum = std::mem::take(&mut self.hum);
        let outcome = match hum.cleaned() {
            Some(cleaned) => {
                self.measure_blocks(cleaned, count(BLOCK));
                self.split(cleaned, rate).map_err(|refusal| match refusal {
                    Refusal::Flat => ONLY_HUM,
                    refusal => refusal,
                })
            }
            None => self.split(x, rate),
        };
        self.hum = hum;
        outcome
    }

    fn remove_hum<T: Sample>(&mut self, x: &[T], rate: f64) {
        self.hum.remove(x, rate, self.blocks.iter().map(|block| (block.range.clone(), block.height)));
    }

    /// Finds the stretches of a signal whose flat runs and blocks are known.
    fn split<T: Sample>(&mut self, x: &[T], rate: f64) -> Result<(), Refusal> {
        let count = |seconds: f64| (seconds * rate).round() as usize;
        self.add_artefacts(x, count(BLOCK));
        let Self { found, faults, .. } = self;
        faults.sort_unstable_by_key(|fault| fault.start);
        faults.dedup_by(|next, fault| {
            let touches = next.start <= fault.end;
            fault.end = if touches { fault.end.max(next.end) } else { fault.end };
            touches
        });

        let (mut start, mut bridged, mut longest) = (0, 0, 0);
        for fault in faults.iter().chain([&(x.len()..x.len())]) {
            let long = fault.len() > count(MAX_BRIDGE);
            if !long && fault.start > 0 && fault.end < x.len() {
                bridged += fault.len();
                continue;
            }
            let guard = |applies: bool| if applies { count(GUARD) } else { 0 };
            let good = start + guard(start > count(MAX_BRIDGE))..fault.start.saturating_sub(guard(long));
            // Where more is bridged than measured, the lines would pass for signal.
            if 2 * bridged < good.len() {
                longest = longest.max(good.len());
                found.extend(Some(good).filter(|good| good.len() >= count(MIN_STRETCH)));
            }
            (start, bridged) = (fault.end, 0);
        }
        if !found.is_empty() {
            return Ok(());
        }
        let (low, high) = stats::range(x);
        let flat = low > high || (low == high && x.len() > 1);
        Err(if flat {
            Refusal::Flat
        } else {
            Refusal::TooShort { usable: longest as f64 / rate, needed: MIN_STRETCH }
        })
    }

    /// If a stretch that was found has hum or faults, puts its samples into `mended`, without the one and with a straight
    /// line across each of the others.
    pub fn mend<T: Sample>(&self, x: &[T], stretch: &Range<usize>, mended: &mut Vec<T>) -> bool {
        let later = &self.faults[self.faults.partition_point(|fault| fault.end <= stretch.start)..];
        let faults = &later[..later.partition_point(|fault| fault.start < stretch.end)];
        let cleaned = self.hum.cleaned();
        if faults.is_empty() && cleaned.is_none() {
            return false;
        }
        mended.clear();
        match cleaned {
            Some(cleaned) => mended.extend(cleaned[stretch.clone()].iter().map(|&x| T::of(x))),
            None => mended.extend_from_slice(&x[stretch.clone()]),
        }
        let at = |i: usize| cleaned.map_or(x[i], |cleaned| T::of(cleaned[i]));
        for fault in faults {
            let (before, after) = (at(fault.start - 1), at(fault.end));
            for (step, i) in fault.clone().enumerate().filter(|(_, i)| stretch.contains(i)) {
                let share = T::of((step + 1) as f64 / (fault.len() + 1) as f64);
                mended[i - stretch.start] = before + (after - before) * share;
            }
        }
        true
    }

    /// Cuts what lies between the flat runs into blocks of `block` samples.
    fn measure_blocks<T: Sample>(&mut self, x: &[T], block: usize) {
        let Self { faults, blocks, .. } = self;
        let starts = [0].into_iter().chain(faults.iter().map(|run| run.end));
        let ends = faults.iter().map(|run| run.start).chain([x.len()]);
        let ranges = starts
            .zip(ends)
            .flat_map(|(start, end)| (start..end).step_by(block).map(move |i| i..end.min(i + block)));
        blocks.clear();
        blocks.extend(ranges.map(|range| {
            let ((low, high), mean) = stats::range_and_mean(&x[range.clone()]);
            Block { height: (high - low).widen(), mean: mean.widen(), range }
        }));
    }

    /// Adds to the flat runs those runs of samples that are not finite or lie far outside their neighbourhood.
    fn add_artefacts<T: Sample>(&mut self, x: &[T], block: usize) {
        let Self { faults, blocks, nearby, .. } = self;
        for (index, &Block { ref range, height, mean }) in blocks.iter().enumerate() {
            let around = &blocks[index.saturating_sub(NEIGHBOURS)..blocks.len().min(index + NEIGHBOURS + 1)];
            let dwarfed = around.iter().filter(|other| other.height * MAX_HEIGHT < height).count();
            if mean.is_finite() && 2 * dwarfed < around.len() && range.len() == block {
                continue;
            }
            let mut median = |values: &mut dyn Iterator<Item = f64>| {
                nearby.clear();
                nearby.extend(values.filter(|value| value.is_finite()));
                stats::median(nearby)
            };
            // One side may simply be quiet, as in a pause; an artefact towers over both.
            let mut usual = |side: &[Block]| median(&mut side.iter().map(|other| other.height));
            let (before, after) = around.split_at(index.min(NEIGHBOURS));
            let sides = [before, &after[1..]].map(|side| if side.len() > 2 { usual(side) } else { f64::NAN });
            let usual =
                Some(sides[0].max(sides[1])).filter(|side| !side.is_nan()).unwrap_or_else(|| usual(around));
            // A sliver of a block can be artefact throughout, so its level comes from its neighbours.
            let level = match range.len() {
                len if 2 * len > block => median(&mut x[range.clone()].iter().map(|x| x.widen())),
                _ => median(&mut around.iter().map(|other| other.mean)),
            };
            let reach = if height > MAX_HEIGHT * usual { MAX_HEIGHT / 3.0 * usual } else { f64::MAX };
            for i in range.clone().filter(|&i| !x[i].is_finite() || (x[i].widen() - level).abs() > reach) {
                match faults.last_mut() {
                    Some(run) if run.end == i => run.end += 1,
                    _ => faults.push(i..i + 1),
                }
            }
        }
    }
}

fn flat_runs<T: Sample>(x: &[T], inside: usize, at_ends: usize, runs: &mut Vec<Range<usize>>) {
    const PROBES_AHEAD: usize = 32;
    // Every run that counts covers one of these probes.
    let mut probe = 0;
    while probe < x.len() {
        let later = probe + PROBES_AHEAD * at_ends;
        ecg_dsp::prefetch(x, later..later + 1);
        let same = |value: &&T| **value == x[probe];
        let run = probe - x[..probe].iter().rev().take_while(same).count()
            ..probe + x[probe..].iter().take_while(same).count();
        probe = run.end.max(probe + at_ends);
        if run.len() >= if run.start == 0 || run.end == x.len() { at_ends } else { inside } {
            runs.push(run);
        }
    }
}

/// Each stretch as a signal of its own, without its offset, at `rate` or else at the signal's rate.
pub(crate) fn pieces(signal: &Signal, rate: Option<f64>) -> Result<Vec<Signal>, Refusal> {
    let piece = |stretch: Stretch<f64>| {
        let offset = stats::mean(&stretch.samples);
        let piece = Signal::new(Vec::from_iter(stretch.samples.iter().map(|x| x - offset)), signal.rate())?;
        Ok(match rate {
            Some(rate) if rate != piece.rate() => piece.resample(rate)?,
            _ => piece,
        })
    };
    stretches(signal.samples(), signal.rate())?.into_iter().map(piece).collect()
}

/// Each [usable range](usable_ranges) at 250 Hz, filtered without delay to the band from `low` to `high` hertz.
///
/// # Errors
///
/// As [`usable_ranges`], and unless `low` and `high` rise between 0 and 125 Hz.
pub fn band_passed(signal: &Signal, low: f64, high: f64) -> Result<Vec<Signal>, Refusal> {
    let filter = ecg_dsp::Filter::butterworth(3, ecg_dsp::Band::Pass(low, high), 250.0)?;
    let filtered = |piece: &Signal| Ok(Signal::new(filter.zero_phase(piece.samples()), piece.rate())?);
    pieces(signal, Some(250.0))?.iter().map(filtered).collect()
}
