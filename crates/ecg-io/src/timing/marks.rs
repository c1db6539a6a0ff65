//! From stamps to marks: the rows at which the time changes, on a clock that never wraps or restarts.

use crate::column::Column;
use ecg_dsp::stats;

/// How many rows back the first copy of a repeated packet is looked for.
pub(super) const REPEAT_REACH: usize = 2048;
/// Fewer equal rows than this may be chance, unless they are all that lies between the copies.
const MIN_REPEAT: usize = 4;
/// Time that falls back by more rows than this has begun again. Less is jitter.
const RESTART_ROWS: f64 = 256.0;
const HOUR: f64 = 3600.0;
/// Where a clock returns to zero: one without hours, one of twelve hours, and one of a day.
const CLOCK_PERIODS: [f64; 3] = [HOUR, 12.0 * HOUR, 24.0 * HOUR];
/// The same for counters of 16 and of 32 bits.
const COUNTER_PERIODS: [f64; 2] = [65_536.0, 4_294_967_296.0];

/// Something that the stamps show to be wrong just before a row.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Fault {
    pub row: usize,
    pub kind: FaultKind,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum FaultKind {
    /// So many samples are missing.
    Lost(usize),
    /// So many rows, from this one on, repeat earlier ones.
    Repeated(usize),
    /// The clock begins again, so the length of the pause is unknown.
    Restart,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Mark {
    pub row: usize,
    /// The rows before it that are no repeats, and the samples that a counter shows to be lost.
    pub sample: f64,
    pub time: f64,
}

/// How stamps usually follow each other, roughly.
#[derive(Debug, Clone, Copy)]
pub(super) struct Scale {
    /// The rows that share a stamp.
    pub run: usize,
    /// The time from one row to the next.
    pub step: f64,
}

pub(super) struct Marks {
    /// At least two.
    pub marks: Vec<Mark>,
    pub scale: Scale,
    /// The repeats and restarts, and the losses that a counter shows.
    pub faults: Vec<Fault>,
}

impl Marks {
    /// The marks of one of a table's `columns`. The `scale` may be known from earlier rows, and some faults from a
    /// counter.
    pub fn of(
        columns: &[Column],
        column: usize,
        scale: Option<Scale>,
        counted: Option<&[Fault]>,
    ) -> Option<Self> {
        let stamps = &columns[column];
        let plain = changes(&stamps.values, &[]);
        let scale = scale.or_else(|| Scale::of(&plain))?;
        let mut faults = counted.map_or_else(|| repeats(columns, &stamps.values, scale.run), Vec::from);
        let mut marks = if faults.is_empty() { plain } else { changes(&stamps.values, &faults) };
        // A coarse clock was already within its first tick when the recording began.
        if marks.get(1).is_some_and(|second| second.sample - marks[0].sample < scale.run as f64) {
            marks.remove(0);
        }
        let far = scale.step * RESTART_ROWS.max(2.0 * scale.run as f64);
        unwrap(&mut marks, if stamps.is_clock { &CLOCK_PERIODS } else { &COUNTER_PERIODS });
        drop_wild_stamps(&mut marks, far);
        let restarts = join_restarts(&mut marks, scale.step, far);
        if !restarts.is_empty() {
            // A counter begins again with the clock.
            let is_restart = |row: usize| restarts.binary_search_by_key(&row, |restart| restart.row).is_ok();
            faults.retain(|fault| matches!(fault.kind, FaultKind::Repeated(_)) || !is_restart(fault.row));
        }
        faults.extend(restarts);
        // Rows that are not sorted restart all the time.
        let disorders = faults.iter().filter(|fault| !matches!(fault.kind, FaultKind::Lost(_))).count();
        let is_sorted = 50 * disorders <= stamps.values.len() + 50;
        (marks.len() > 1 && is_sorted).then_some(Self { marks, scale, faults })
    }
}

impl Scale {
    fn of(marks: &[Mark]) -> Option<Self> {
        let mut runs = Vec::from_iter(marks.windows(2).map(|pair| pair[1].sample - pair[0].sample));
        let mut steps = Vec::from_iter(slopes(marks, 1).filter(|&step| step > 0.0));
        // Where rows arrive in bursts, most steps are far shorter than the true one.
        let step = stats::quantile(&mut steps, 0.75);
        step.is_finite().then(|| Self { run: stats::median(&mut runs).round() as usize, step })
    }
}

/// The time a row between marks that are `lag` apart.
pub(super) fn slopes(marks: &[Mark], lag: usize) -> impl Iterator<Item = f64> {
    marks
        .iter()
        .zip(marks.iter().skip(lag))
        .map(|(from, to)| (to.time - from.time) / (to.sample - from.sample))
}

/// A row without a stamp belongs to the last stamp.
fn changes(stamps: &[f64], faults: &[Fault]) -> Vec<Mark> {
    let (mut marks, mut faults) = (Vec::<Mark>::new(), faults.iter().peekable());
    let (mut row, mut added) = (0, 0.0);
    while let Some(&time) = stamps.get(row) {
        match faults.next_if(|fault| fault.row == row).map(|fault| fault.kind) {
            Some(FaultKind::Repeated(count)) => {
                (row, added) = (row + count, added - count as f64);
                continue;
            }
            Some(FaultKind::Lost(count)) => added += count as f64,
            Some(FaultKind::Restart) | None => {}
        }
        if !time.is_nan() && marks.last().is_none_or(|last| last.time != time) {
            marks.push(Mark { row, sample: row as f64 + added, time });
        }
        row += 1;
    }
    marks
}

/// Clocks do not count, since one may say when a copy arrived.
pub(super) fn are_same_rows(columns: &[Column], a: usize, b: usize) -> bool {
    let bits = |column: &Column, row: usize| column.values.get(row).map(|value| value.to_bits());
    columns.iter().all(|column| column.is_clock || bits(column, a) == bits(column, b))
}

/// A repeat begins where the time falls back, or where a stamp outlasts its packet. Its samples must be equal too,
/// since a second block also has the first one's stamps.
fn repeats(columns: &[Column], stamps: &[f64], run: usize) -> Vec<Fault> {
    let is_same =
        |a: usize, b: usize| stamps[a].to_bits() == stamps[b].to_bits() && are_same_rows(columns, a, b);
    let (mut found, mut row, mut run_start) = (Vec::new(), 1, 0);
    while row < stamps.len() {
        let outlasts = run > 1 && stamps[row] == stamps[run_start] && row - run_start == run;
        let has_same_stamp = |&earlier: &usize| stamps[earlier] == stamps[row];
        let original = match stamps[row] < stamps[run_start] {
            true => (row.saturating_sub(REPEAT_REACH)..row).find(has_same_stamp),
            false => outlasts.then_some(run_start),
        };
        let count = original.map_or(0, |original| {
            let count = (original..row).zip(row..stamps.len()).take_while(|&(a, b)| is_same(a, b)).count();
            // At the end of a stream's rows so far, the copy may be incomplete.
            let is_whole = count >= (row - original).min(run.max(MIN_REPEAT)) || row + count == stamps.len();
            if is_whole { count } else { 0 }
        });
        if count > 0 {
            found.push(Fault { row, kind: FaultKind::Repeated(count) });
            // A third copy outlasts this one as this one did the first.
            run_start = if outlasts { row } else { run_start };
        } else if !stamps[row].is_nan() && stamps[row] != stamps[run_start] {
            run_start = row;
        }
        row += count.max(1);
    }
    found
}

fn unwrap(marks: &mut [Mark], periods: &[f64]) {
    let (mut added, mut last) = (0.0, f64::NAN);
    for mark in marks {
        let step = mark.time - last;
        // Even after a long gap, a time of day that falls by more than half a day has passed midnight.
        let wraps = |period: &&f64| {
            let longest_step = if **period == 24.0 * HOUR { 0.5 } else { 0.02 } * **period;
            (0.0..longest_step).contains(&(step + **period))
        };
        added += periods.iter().find(wraps).unwrap_or(&0.0);
        last = mark.time;
        mark.time += added;
    }
}

/// Drops a stamp that is `far` from both its neighbours while they are close to each other.
fn drop_wild_stamps(marks: &mut Vec<Mark>, far: f64) {
    let is_wild = |three: &&[Mark]| {
        let distance = |a: usize, b: usize| (three[a].time - three[b].time).abs();
        distance(0, 1) > far && distance(1, 2) > far && distance(0, 2) <= far
    };
    let wild_rows = Vec::from_iter(marks.windows(3).filter(is_wild).map(|three| three[1].row));
    marks.retain(|mark| wild_rows.binary_search(&mark.row).is_err());
}

/// Makes the time after each restart follow on at once.
fn join_restarts(marks: &mut [Mark], step: f64, far: f64) -> Vec<Fault> {
    let (mut found, mut added) = (Vec::new(), 0.0);
    for index in 1..marks.len() {
        let (last, mark) = (marks[index - 1], marks[index]);
        let fall = last.time - (mark.time + added);
        if fall > far || (fall > 0.0 && mark.time == marks[0].time) {
            added += fall + step * (mark.sample - last.sample);
            found.push(Fault { row: mark.row, kind: FaultKind::Restart });
        }
        marks[index].time += added;
    }
    found
}
