//! What a column of times says of the rate, and of rows that were lost or written twice.
//!
//! Stamps are rarely the times of sampling. They are rounded, shared by a packet of rows, or taken when a row
//! arrives. So a rate from them is an estimate, and is made in these steps:
//!
//! 1. `axis` tells the columns that count time or rows from the signals, and finds their unit.
//! 2. `counter` finds the losses that a column of sample or packet numbers shows.
//! 3. `marks` takes the rows at which the stamp changes, and undoes repeats, wraps and restarts.
//! 4. `pace` finds the time between two rows, and the gaps. A late row is followed by early ones, but after a loss
//!    every row is late: only a delay that lasts is a gap.
//!
//! What was found is a list of [`Fault`]s, with which [`mend`] corrects a channel.

mod axis;
mod counter;
mod marks;
mod names;
mod pace;

pub(crate) use axis::is_axis;
pub(crate) use marks::{Fault, FaultKind};
pub(crate) use names::is_time_name;

use crate::column::Column;
use crate::error::check_limit;
use crate::sink::MAX_UNSTORED;
use crate::{Date, ReadErrorKind, Warning};
use counter::Counter;
use marks::Marks;
use pace::Pace;

/// Rows that must be kept before new ones for the faults among those to be found.
pub(crate) const HISTORY: usize = marks::REPEAT_REACH;

/// Stamps that give a known rate to this share of it hide no losses worth looking for.
const AGREEMENT: f64 = 0.002;

/// How a table's stamps and its counter advance. It has at least one of them.
pub(crate) struct Timeline {
    stamps: Option<Stamps>,
    counter: Option<Counter>,
    pub date: Option<Date>,
}

/// How the stamps of one column advance.
pub(crate) struct Stamps {
    column: usize,
    /// The rate, if the stamps settle it and their unit is known.
    pub rate: Option<f64>,
    /// Whether more rows would tell little more.
    pub is_settled: bool,
    /// The seconds from the first stamp to the last if their unit is known, and the samples, with those found lost.
    pub span: Option<(f64, f64)>,
    pace: Pace,
}

impl Timeline {
    /// The timeline of a table with its faults. Among the `axes` it takes the steadiest stamps, preferring those
    /// that give a rate. A `known_rate` helps to find frequent losses.
    pub fn among(columns: &[Column], axes: &[usize], known_rate: Option<f64>) -> Option<(Self, Vec<Fault>)> {
        let counters = Vec::from_iter(axes.iter().filter_map(|&axis| Counter::of(&columns[axis], axis)));
        let others =
            Vec::from_iter(axes.iter().filter(|&&axis| counters.iter().all(|own| own.column != axis)));
        // A logger's own row numbers never skip.
        let (counter, counted) = counters
            .into_iter()
            .map(|counter| (counter.faults(columns), counter))
            .min_by_key(|(faults, counter)| (faults.is_empty(), counter.period.is_none()))
            .map(|(faults, counter)| (counter, faults))
            .unzip();
        let has_counted = counted.as_ref().is_some_and(|faults| !faults.is_empty());
        let of = |&column: &usize| Stamps::of(columns, column, counted.as_deref(), known_rate);
        let mut found = Vec::from_iter(others.into_iter().filter_map(of));
        found.retain(|(stamps, _)| stamps.span.is_some() || is_time(&columns[stamps.column]) || !has_counted);
        let date = found.iter().find_map(|(stamps, _)| axis::date(&columns[stamps.column]));
        let rank =
            |(stamps, _): &(Stamps, _)| (stamps.rate.is_none(), stamps.pace.jitter_in_steps().to_bits());
        let (stamps, marks) = found.into_iter().min_by_key(rank).unzip();
        let mut timeline = Self { stamps, counter, date };
        let faults = timeline.faults_at(marks, true).or(counted)?;
        if let Some((_, samples)) = timeline.stamps.as_mut().and_then(|stamps| stamps.span.as_mut()) {
            *samples += lost_in(&faults);
        }
        Some((timeline, faults))
    }

    pub fn stamps(&self) -> Option<&Stamps> {
        self.stamps.as_ref()
    }

    /// The faults among further rows of the same table, which begin with the last [`HISTORY`] of the earlier ones.
    pub fn faults(&self, columns: &[Column], is_complete: bool) -> Vec<Fault> {
        let counted = self.counter.as_ref().map(|counter| counter.faults(columns));
        let marks = |stamps: &Stamps| {
            Marks::of(columns, stamps.column, Some(stamps.pace.scale()), counted.as_deref())
        };
        self.faults_at(self.stamps().and_then(marks), is_complete).or(counted).unwrap_or_default()
    }

    fn faults_at(&self, marks: Option<Marks>, is_complete: bool) -> Option<Vec<Fault>> {
        let turn = self.counter.as_ref().and_then(Counter::samples_per_turn);
        Some(self.stamps()?.pace.faults(marks?, turn, is_complete))
    }

    /// How many rows must follow a fault before it is certain.
    pub fn lookahead(&self) -> usize {
        let for_stamps = self.stamps().map(|stamps| stamps.pace.lookahead());
        for_stamps.max(self.counter.as_ref().map(Counter::lookahead)).unwrap_or(0)
    }
}

fn is_time(column: &Column) -> bool {
    column.is_clock || is_time_name(&column.name)
}

fn lost_in(faults: &[Fault]) -> f64 {
    faults.iter().map(|fault| if let FaultKind::Lost(count) = fault.kind { count as f64 } else { 0.0 }).sum()
}

impl Stamps {
    fn of(
        columns: &[Column],
        column: usize,
        counted: Option<&[Fault]>,
        known_rate: Option<f64>,
    ) -> Option<(Self, Marks)> {
        let stamps = &columns[column];
        // What falls and is neither a time nor a counter says nothing of gaps.
        if !is_time(stamps) && stamps.values.windows(2).any(|pair| pair[1] < pair[0]) {
            return None;
        }
        let marks = Marks::of(columns, column, None, counted)?;
        let (mut pace, mut precision) = Pace::of(&marks, names::is_named_index(stamps) && !is_time(stamps))?;
        let unit = match known_rate {
            Some(rate) => axis::unit_at_rate(stamps, pace.step, rate),
            None => axis::seconds_per_unit(stamps, pace.step),
        };
        if let Some(known) = unit.zip(known_rate).map(|(unit, rate)| (unit * rate).recip())
            && pace.step / known > 1.0 + AGREEMENT
            && let Some(better) = Pace::near(known, &marks)
            && (better.0.step - known).abs() < pace.step - known
        {
            (pace, precision) = better;
        }
        let rate = axis::seconds_per_unit(stamps, pace.step).map(|seconds| (pace.step * seconds).recip());
        let (first, last) = (marks.marks.first()?, marks.marks.last()?);
        let stored = last.sample - first.sample - lost_in(&marks.faults);
        let stamps = Self {
            column,
            rate: rate.and_then(|rate| precision.likely_rate(rate)),
            is_settled: precision.is_high(),
            span: unit.map(|unit| ((last.time - first.time) * unit, stored)),
            pace,
        };
        Some((stamps, marks))
    }
}

/// The values from row `first` on without the repeated rows, and with NaN for each lost one.
pub(crate) fn mend(values: &[f64], first: usize, faults: &[Fault]) -> Vec<f64> {
    let (mut mended, mut done) = (Vec::with_capacity(values.len()), first.min(values.len()));
    for fault in faults {
        let row = fault.row.clamp(done, values.len());
        mended.extend_from_slice(&values[done..row]);
        done = row;
        match fault.kind {
            FaultKind::Lost(count) => mended.resize(mended.len() + count, f64::NAN),
            FaultKind::Repeated(count) => done = (row + count).min(values.len()),
            FaultKind::Restart => {}
        }
    }
    mended.extend_from_slice(&values[done..]);
    mended
}

/// Faults, summed by their kind.
#[derive(Default)]
pub(crate) struct Tally {
    lost: usize,
    repeated: usize,
    restarts: usize,
}

impl Tally {
    /// An error if more samples are lost at once than may be filled in.
    pub fn add(&mut self, faults: &[Fault]) -> Result<(), ReadErrorKind> {
        let mut lost = 0usize;
        for fault in faults {
            match fault.kind {
                FaultKind::Lost(count) => lost = lost.saturating_add(count),
                FaultKind::Repeated(count) => self.repeated += count,
                FaultKind::Restart => self.restarts += 1,
            }
        }
        self.lost = self.lost.saturating_add(lost);
        check_limit("the number of samples that its time column skips", lost as u64, MAX_UNSTORED)
    }

    pub fn into_warnings(self) -> impl Iterator<Item = Warning> {
        let counted = [
            (self.lost, Warning::TimeGaps(self.lost)),
            (self.repeated, Warning::RowsRepeated(self.repeated)),
            (self.restarts, Warning::TimeRestarts(self.restarts)),
        ];
        counted.into_iter().filter(|(count, _)| *count > 0).map(|(_, warning)| warning)
    }
}
