//! Columns that count samples or packets. A count is exact, so it shows losses that jitter hides among the stamps.

use super::marks::{Fault, FaultKind, REPEAT_REACH};
use super::names::{JUDGED, is_named_index, is_time_name};
use crate::column::Column;
use crate::lead::words;
use ecg_dsp::stats;

/// A column must step by one so often to be a counter.
const MIN_STEPS: usize = 16;
/// A longer count that returns to its start may have begun a new block, and need not have wrapped.
const LONGEST_ODD_PERIOD: f64 = 1024.0;
const COUNTING_WORDS: [&str; 6] = ["sample", "samples", "packet", "frame", "count", "cnt"];

pub(super) struct Counter {
    pub column: usize,
    /// The rows that share a count.
    run: usize,
    lowest: f64,
    /// After how many counts it returns to the lowest, if it was seen to.
    pub period: Option<f64>,
}

/// The rows at which the count changes, with the new count.
fn changes(values: &[f64]) -> Vec<(usize, f64)> {
    let mut changes = Vec::from_iter(values.iter().copied().enumerate().filter(|(_, count)| !count.is_nan()));
    changes.dedup_by_key(|(_, count)| *count);
    changes
}

/// The least power of two that is at least `count`.
fn binary_period(count: f64) -> f64 {
    count.max(1.0).log2().ceil().exp2()
}

impl Counter {
    /// The counter in `counts`, which is the table's column number `column`.
    pub fn of(counts: &Column, column: usize) -> Option<Self> {
        let values = &counts.values[..counts.values.len().min(JUDGED)];
        let is_whole = |value: &f64| value.is_nan() || value.fract() == 0.0;
        if counts.is_clock || is_time_name(&counts.name) || !values.iter().all(is_whole) {
            return None;
        }
        let changes = changes(values);
        let steps = |size: f64| changes.windows(2).filter(move |pair| pair[1].1 - pair[0].1 == size);
        let mut runs = Vec::from_iter(steps(1.0).map(|pair| (pair[1].0 - pair[0].0) as f64));
        // A signal falls by one as often as it rises by one.
        if runs.len() < MIN_STEPS || 2 * runs.len() < changes.len() || 20 * steps(-1.0).count() > runs.len() {
            return None;
        }
        let run = stats::median(&mut runs).round();
        let is_regular = 5 * runs.iter().filter(|&&own| own == run).count() >= 4 * runs.len();
        // A garbled count has no neighbour that it follows on from.
        let counted = Vec::from_iter(steps(1.0).flat_map(|pair| [pair[0].1, pair[1].1]));
        let (lowest, highest) = stats::range(&counted);
        let mut counter = Self { column, run: run as usize, lowest, period: None };
        counter.period = counter.seen_period(&changes, highest);
        // Milliseconds without a name also step by one, and skip one now and then.
        let is_named =
            is_named_index(counts) || words(&counts.name).any(|word| COUNTING_WORDS.contains(&&*word));
        (is_regular && (is_named || counter.period.is_some())).then_some(counter)
    }

    fn seen_period(&self, changes: &[(usize, f64)], highest: f64) -> Option<f64> {
        let span = highest - self.lowest + 1.0;
        let falls = || changes.windows(2).map(|pair| pair[0].1 - pair[1].1);
        let is_binary = binary_period(span) == span;
        if falls().any(|fall| fall == span - 1.0) {
            return (is_binary || span <= LONGEST_ODD_PERIOD).then_some(span);
        }
        // The counts at which it wrapped were lost.
        let period = binary_period(highest + 1.0);
        falls().any(|fall| fall > 0.75 * period && fall < period).then_some(period)
    }

    /// The samples that one turn of the counter spans.
    pub fn samples_per_turn(&self) -> Option<f64> {
        self.period.map(|period| period * self.run as f64)
    }

    /// How many rows must follow a fault before it is certain.
    pub fn lookahead(&self) -> usize {
        2 * self.run
    }

    /// By how much the count went on, or `None` if it began again.
    fn advance(&self, from: f64, to: f64) -> Option<f64> {
        if to > from {
            return Some(to - from);
        }
        if let Some(period) = self.period {
            return Some((to - from).rem_euclid(period));
        }
        let period = binary_period(from + 1.0);
        let step = to + period - from;
        (step == 1.0 || (to > 1.0 && step < period / 8.0)).then_some(step)
    }

    /// The losses, repeats and restarts, in the order of their rows.
    pub fn faults(&self, columns: &[Column]) -> Vec<Fault> {
        let counts = &columns[self.column].values;
        let (mut faults, mut last, mut row) = (Vec::new(), None::<(usize, f64)>, 0);
        while let Some(&count) = counts.get(row) {
            let Some((last_row, last_count)) = last.filter(|_| !count.is_nan()) else {
                last = last.or((!count.is_nan()).then_some((row, count)));
                row += 1;
                continue;
            };
            let step = if count == last_count { Some(0.0) } else { self.advance(last_count, count) };
            let is_usual = step == Some(1.0) || (step == Some(0.0) && row - last_row != self.run);
            let repeated = if is_usual { 0 } else { self.repeated_rows(columns, row, last_count) };
            if repeated > 0 {
                faults.push(Fault { row, kind: FaultKind::Repeated(repeated) });
                (last, row) = (Some((last_row + repeated, last_count)), row + repeated);
                continue;
            }
            // The next count follows on from the last, so this one is garbled or came late.
            let follows_on = |&next: &f64| matches!(self.advance(last_count, next), Some(1.0 | 2.0));
            let is_stray = || counts.get(row + 1).is_some_and(follows_on) && step != Some(2.0);
            if step != Some(0.0) && (is_usual || !is_stray()) {
                // Rows without a count, such as messages, stand for samples too.
                let lost = |step: f64| ((step * self.run as f64) as usize).saturating_sub(row - last_row);
                let kind = step.map_or(FaultKind::Restart, |step| FaultKind::Lost(lost(step)));
                if !is_usual && kind != FaultKind::Lost(0) {
                    faults.push(Fault { row, kind });
                }
                last = Some((row, count));
            }
            row += 1;
        }
        faults
    }

    /// How many rows from `row` on are a copy of those just before, which ended with `last_count`.
    fn repeated_rows(&self, columns: &[Column], row: usize, last_count: f64) -> usize {
        let counts = &columns[self.column].values;
        let fall = last_count - counts[row];
        let packets = self.period.map_or(fall, |period| fall.rem_euclid(period)) + 1.0;
        let length = (packets * self.run as f64) as usize;
        if length > row.min(REPEAT_REACH) {
            return 0;
        }
        // At the end of a stream's rows so far, the copy may be incomplete.
        let copy = row..counts.len().min(row + length);
        let is_copy = copy.clone().all(|row| super::marks::are_same_rows(columns, row - length, row));
        if is_copy { copy.len() } else { 0 }
    }
}
