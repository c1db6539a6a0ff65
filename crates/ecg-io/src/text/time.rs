//! Time and index columns: recognising them, and what they say of the rate.

use super::table::Column;
use crate::ReadErrorKind;
use crate::error::check_limit;
use crate::lead::{is_ecg, words};
use crate::sink::MAX_UNSTORED;
use ecg_dsp::stats;

const TIME_WORDS: [&str; 9] = ["t", "zeit", "temps", "tiempo", "tempo", "elapsed", "sec", "secs", "seconds"];
const INDEX_WORDS: [&str; 10] =
    ["index", "idx", "n", "no", "nr", "row", "seq", "nseq", "sequence", "counter"];
/// Without a unit, times count as seconds only if that gives a rate at which ECG is recorded.
const PLAUSIBLE_RATES: std::ops::RangeInclusive<f64> = 40.0..=32_000.0;
const DAY: f64 = 86_400.0;

fn is_named_time(column: &Column) -> bool {
    words(&column.name).any(|word| word.starts_with("time") || TIME_WORDS.contains(&&*word))
}

fn is_named_index(column: &Column) -> bool {
    words(&column.name).any(|word| INDEX_WORDS.contains(&&*word))
}

/// Whether a column counts time or rows. No ECG only ever rises.
pub(super) fn is_axis(column: &Column, alone: bool) -> bool {
    let values = &column.values;
    let rises = values.len() > 2
        && values[0] < values[values.len() - 1]
        && !values.windows(2).any(|pair| pair[1] < pair[0]);
    let steps = values.windows(2).filter(|pair| pair[1] > pair[0]).count();
    let counts = rises && (values.len() > 8 || !alone) && (4 * steps > values.len() || is_named_time(column));
    // A packet counter steps by one until it wraps.
    let wraps = values.len() > 32
        && 10 * values.windows(2).filter(|pair| pair[1] - pair[0] == 1.0).count() > 9 * values.len();
    let named = !alone && (is_named_time(column) || is_named_index(column));
    column.is_clock || (!is_ecg(&column.name) && (counts || wraps || named))
}

/// When each row was sampled.
pub(super) struct Timeline {
    /// The rate, if the column's unit is known.
    pub rate: Option<f64>,
    /// Rows that follow a jump in time, each with the number of samples that the jump skips.
    gaps: Vec<(usize, usize)>,
    pub clock: Clock,
}

/// What it takes to find the gaps in further rows.
#[derive(Clone, Copy)]
pub(super) struct Clock {
    pub place: Option<usize>,
    pub last: f64,
    step: f64,
    /// A longer step is a gap.
    limit: f64,
}

impl Clock {
    /// The samples that a jump of this length skips.
    pub fn skipped(&self, jump: f64) -> usize {
        if jump > self.limit { ((jump / self.step).round() as usize).saturating_sub(1) } else { 0 }
    }
}

impl Timeline {
    /// The timeline of the most regular column among `axes`, preferring one with a known unit.
    /// With a rate `known` from elsewhere, irregular times are no error.
    pub fn among(axes: &[Column], known: Option<f64>) -> Result<Option<Self>, ReadErrorKind> {
        let (mut found, mut refusal) = (Vec::new(), None);
        for column in axes.iter().filter(|column| column.values.len() > 1) {
            match Self::of(column) {
                Some(timeline) => found.push(timeline),
                None if column.is_clock || is_named_time(column) => refusal = Some(&column.name),
                None => {}
            }
        }
        let best = found.into_iter().min_by_key(|timeline| (timeline.rate.is_none(), timeline.gaps.len()));
        if let (Some(name), None, None) = (refusal, known, best.as_ref().and_then(|timeline| timeline.rate)) {
            let problem =
                format!("its time column {name:?} does not advance evenly; sort the rows, or give --rate HZ");
            return Err(ReadErrorKind::Malformed(problem));
        }
        if let Some(timeline) = &best {
            let skipped = timeline.gaps.iter().fold(0u64, |sum, gap| sum.saturating_add(gap.1 as u64));
            check_limit("the number of samples that its time column skips", skipped, MAX_UNSTORED)?;
        }
        Ok(best)
    }

    fn of(column: &Column) -> Option<Self> {
        let past_midnight = |step: f64| if column.is_clock && step < -DAY / 2.0 { step + DAY } else { step };
        let mut steps: Vec<f64> =
            column.values.windows(2).map(|pair| past_midnight(pair[1] - pair[0])).collect();
        // A row whose time is missing is taken to follow at the usual step.
        let usual =
            stats::median(&mut steps.iter().copied().filter(|step| !step.is_nan()).collect::<Vec<_>>());
        steps.iter_mut().filter(|step| step.is_nan()).for_each(|step| *step = usual);
        if !steps.iter().all(|step| (0.0..f64::MAX).contains(step)) {
            return None;
        }
        // Rounded times, or one stamp for a packet of rows, make steps uneven; a gap exceeds the large ones.
        let mut moving: Vec<f64> = steps.iter().copied().filter(|&step| step > 0.0).collect();
        let limit = 1.6 * stats::quantile(&mut moving, 0.9);
        let regular = || steps.iter().filter(|&&step| step <= limit);
        let span: f64 = regular().sum();
        let step = Some(span / regular().count() as f64).filter(|&step| step > 0.0)?;
        let jumps = (1..).zip(&steps).filter(|&(_, &jump)| jump > limit);
        let clock = Clock { place: column.place, last: *column.values.last()?, step, limit };
        let gaps = jumps.map(|(row, &jump)| (row, clock.skipped(jump))).collect();

        let seconds = match column.unit.as_deref().map(str::to_lowercase).as_deref() {
            _ if column.is_clock => Some(1.0),
            Some("s" | "sec" | "secs" | "second" | "seconds") => Some(1.0),
            Some("ms" | "msec" | "millis" | "milliseconds") => Some(1e-3),
            Some("us" | "µs" | "μs" | "microseconds") => Some(1e-6),
            Some("ns") => Some(1e-9),
            Some("min") => Some(60.0),
            _ => PLAUSIBLE_RATES.contains(&step.recip()).then_some(1.0),
        };
        // The span is known only to the times' rounding; within that, a whole rate is the likely one.
        let jitter = regular().fold(0.0, |jitter: f64, other| jitter.max((other - step).abs()));
        let rate = seconds.map(|seconds| (step * seconds).recip());
        let rounded = |rate: f64| {
            if (rate.round() / rate - 1.0).abs() <= 2.0 * jitter / span + 1e-9 { rate.round() } else { rate }
        };
        Some(Self { rate: rate.map(rounded), gaps, clock })
    }

    /// The rows' values with NaN for each skipped sample.
    pub fn fill_gaps(&self, values: Vec<f64>) -> Vec<f64> {
        if self.gaps.is_empty() {
            return values;
        }
        let (mut filled, mut done) = (Vec::new(), 0);
        for &(row, skipped) in self.gaps.iter().chain([&(values.len(), 0)]) {
            let row = row.min(values.len());
            filled.extend_from_slice(&values[done..row]);
            filled.resize(filled.len() + skipped, f64::NAN);
            done = row;
        }
        filled
    }
}
