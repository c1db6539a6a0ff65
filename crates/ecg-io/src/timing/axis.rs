//! Time and index columns: recognising them, and their unit.

use super::counter::Counter;
use super::names::{JUDGED, is_named_index, is_time_name};
use crate::column::Column;
use crate::lead::{is_ecg, is_other};
use crate::{Date, unit};
use std::ops::{Range, RangeInclusive};

/// A unit that the file does not state is believed only if it gives a rate at which ECG is recorded.
const PLAUSIBLE_RATES: RangeInclusive<f64> = 40.0..=32_000.0;
/// Stamps that give less than this in their stated unit count something else than samples.
const LOWEST_RATE: f64 = 10.0;
/// Seconds since 1970 that look like a date: from 1985, which takes in clocks that count from 2000, to 2103.
const EPOCH_SECONDS: Range<f64> = 5e8..4.2e9;
/// A clock that counts from 2000 stays below this until 2031, so its dates are not taken for the 1990s.
const FIRST_DATED_SECOND: f64 = 1e9;
const DAY: f64 = 86_400.0;
/// A shorter cycle in a column without a name may be a signal.
const SHORTEST_PERIOD: f64 = 16.0;

/// Whether a column counts time or rows. No ECG only ever rises.
pub(crate) fn is_axis(column: &Column, alone: bool) -> bool {
    let values = &column.values[..column.values.len().min(JUDGED)];
    let steps = |test: fn(f64) -> bool| values.windows(2).filter(|pair| test(pair[1] - pair[0])).count();
    let (up, down) = (steps(|step| step > 0.0), steps(|step| step < 0.0));
    let rises = values.len() > 2 && up > 0 && down == 0;
    let counts =
        rises && (values.len() > 8 || !alone) && (4 * up > values.len() || is_time_name(&column.name));
    // A packet counter steps by one until it wraps, and a clock falls back only where a block or a repeat begins.
    let wraps = values.len() > 32 && 10 * steps(|step| step == 1.0) > 9 * values.len();
    let restarts = !alone && values.len() > 32 && 100 * up > 98 * values.len();
    let is_epoch = !alone && up > 20 * down && epoch_unit(column).is_some();
    let named = !alone && (is_time_name(&column.name) || is_named_index(column));
    let wraps_with_losses = || {
        let period = || Counter::of(column, 0)?.period;
        !alone && !is_other(&column.name) && period() >= Some(SHORTEST_PERIOD)
    };
    column.is_clock
        || (!is_ecg(&column.name)
            && (counts || wraps || restarts || is_epoch || named || wraps_with_losses()))
}

fn first_stamp(column: &Column) -> Option<f64> {
    column.values.iter().copied().find(|stamp| !stamp.is_nan())
}

/// The unit, in seconds, in which the stamps count from 1970, if they look as if they did.
fn epoch_unit(column: &Column) -> Option<f64> {
    let first = first_stamp(column)?;
    [1.0, 1e-3, 1e-6, 1e-9].into_iter().find(|seconds| EPOCH_SECONDS.contains(&(first * seconds)))
}

/// The unit of a name such as `TimestampMs`, which no sign parts from the rest.
fn joined_unit(name: &str) -> Option<f64> {
    let name = name.to_lowercase();
    let after = |word: &str| unit::seconds(name.strip_prefix(word)?).filter(|&seconds| seconds < 1.0);
    after("timestamp").or_else(|| after("time"))
}

/// How many seconds one of the stamps' units is, if rows follow each other by `step`.
pub(super) fn seconds_per_unit(column: &Column, step: f64) -> Option<f64> {
    let stated = column.unit.as_deref().and_then(unit::seconds).or_else(|| joined_unit(&column.name));
    if let Some(seconds) = if column.is_clock { Some(1.0) } else { stated } {
        return Some(seconds).filter(|seconds| (step * seconds).recip() >= LOWEST_RATE);
    }
    // Spreadsheets count time in days.
    let likely = epoch_unit(column).into_iter().chain([1.0, DAY]);
    likely.into_iter().find(|seconds| PLAUSIBLE_RATES.contains(&(step * seconds).recip()))
}

/// The unit in which rows that follow each other by `step` have this `rate`, if up to three in four were lost.
pub(super) fn unit_at_rate(column: &Column, step: f64, rate: f64) -> Option<f64> {
    let fits = |seconds: &f64| is_time_name(&column.name) && (0.9..4.0).contains(&(step * seconds * rate));
    seconds_per_unit(column, step).or_else(|| [1e-3, 1e-6, 1e-9].into_iter().find(fits))
}

/// The day of the first stamp, if it tells one. An epoch time gives the day in UTC.
pub(super) fn date(column: &Column) -> Option<Date> {
    let unit = epoch_unit(column)?;
    // A counter of microseconds soon reaches the size of a date in seconds, but then it spans years.
    let (first, last) = (first_stamp(column)?, column.values.iter().rfind(|stamp| !stamp.is_nan())?);
    let is_dated = first * unit >= FIRST_DATED_SECOND && (last - first) * unit < column.values.len() as f64;
    is_dated.then(|| column.date.or_else(|| Date::from_days((first * unit / DAY) as i64))).flatten()
}
