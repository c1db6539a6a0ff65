//! The time from one row to the next, and the gaps.

use super::marks::{Fault, FaultKind, Mark, Marks, Scale, slopes};
use ecg_dsp::stats;
use std::collections::VecDeque;

/// Rows over which a first step is measured: many bursts, and few losses.
const LONG_ROWS: usize = 1024;
/// A delay lasts if it holds for this many rows, and for this many stamps.
const LASTING_ROWS: usize = 128;
const LASTING_MARKS: usize = 4;
/// The step gives the gaps, and the rows between the gaps give a better step.
const ROUNDS: usize = 3;
/// A rate is given if it is known to this share of itself, and is not worth waiting on at the second.
const MAX_UNCERTAINTY: f64 = 0.01;
const LOW_UNCERTAINTY: f64 = 0.001;
/// A device keeps its stated rate to this share of it.
const MAX_DEPARTURE: f64 = 0.02;

pub(super) struct Pace {
    /// The time from one row to the next, in the stamps' unit.
    pub step: f64,
    /// The rows that share a stamp.
    run: usize,
    /// The marks that show whether a delay lasts.
    window: usize,
    /// How late a stamp may come without a loss.
    jitter: f64,
    /// How far rounding may move a mark.
    rounding: f64,
    /// Whether rows share a stamp because the clock ticks so slowly, and not because they came in a packet.
    is_coarse: bool,
}

/// How well a step is known.
#[derive(Clone, Copy)]
pub(super) struct Precision {
    /// As a share of the step.
    uncertainty: f64,
}

impl Precision {
    pub fn is_high(self) -> bool {
        self.uncertainty <= LOW_UNCERTAINTY
    }

    /// Within what is known of a rate, a whole one is the likely one.
    pub fn likely_rate(self, rate: f64) -> Option<f64> {
        let may_be_whole = (rate.round() / rate - 1.0).abs() <= self.uncertainty + 1e-6;
        (self.uncertainty <= MAX_UNCERTAINTY).then_some(if may_be_whole { rate.round() } else { rate })
    }
}

/// Samples that are lost just before a mark.
struct Gap {
    mark: usize,
    samples: f64,
}

impl Pace {
    /// Row numbers are exact, where times are rounded.
    pub fn of(marks: &Marks, counts_rows: bool) -> Option<(Self, Precision)> {
        Self::starting_from(first_step(&marks.marks, marks.scale.run), marks, counts_rows)
    }

    /// Where losses are frequent, the stamps alone give too long a step. This is the pace near a `known` step, if
    /// the rows between its gaps bear that step out.
    pub fn near(known: f64, marks: &Marks) -> Option<(Self, Precision)> {
        let (pace, precision) = Self::starting_from(known, marks, false)?;
        let gaps = pace.gaps(&marks.marks, true).len();
        let is_borne_out =
            (pace.step / known - 1.0).abs() < MAX_DEPARTURE && 5 * gaps < 3 * marks.marks.len();
        is_borne_out.then_some((pace, precision))
    }

    fn starting_from(
        mut step: f64,
        Marks { marks, scale, .. }: &Marks,
        counts_rows: bool,
    ) -> Option<(Self, Precision)> {
        let mut found = None;
        let resolution = if counts_rows { 0.0 } else { resolution(marks) };
        let window = (LASTING_ROWS / scale.run).min(marks.len() / 4).max(LASTING_MARKS);
        for _ in 0..ROUNDS {
            let is_coarse = scale.run > 1 && 2.0 * resolution > step * scale.run as f64 + step;
            // A coarse stamp changes within one row of its tick.
            let mut pace =
                Self { step, run: scale.run, window, jitter: 0.0, rounding: resolution.min(step), is_coarse };
            pace.jitter = pace.measure_jitter(marks);
            let precision;
            (step, precision) = pace.fit(marks, &pace.gaps(marks, true));
            if !(step.is_finite() && step > 0.0) {
                return None;
            }
            let is_final = (step / pace.step - 1.0).abs() < 1e-6;
            found = Some((Self { step, ..pace }, precision));
            if is_final {
                break;
            }
        }
        found
    }

    pub fn scale(&self) -> Scale {
        Scale { run: self.run, step: self.step }
    }

    pub fn jitter_in_steps(&self) -> f64 {
        self.jitter.max(self.rounding) / self.step
    }

    pub fn lookahead(&self) -> usize {
        (self.window + 1) * self.run
    }

    /// All faults, in the order of their rows. Unless the rows are complete, a gap near their end may yet prove jitter.
    /// What a counter does not show of a gap is whole turns of it, each of `turn` samples.
    pub fn faults(
        &self,
        Marks { marks, mut faults, .. }: Marks,
        turn: Option<f64>,
        is_complete: bool,
    ) -> Vec<Fault> {
        let lost = |gap: &Gap| {
            let turns = turn.map(|turn| (gap.samples / turn).round().max(1.0) * turn);
            let turns =
                turns.filter(|turns| (turns - gap.samples).abs() <= 2.0 * self.jitter_in_steps() + 1.0);
            Fault { row: marks[gap.mark].row, kind: FaultKind::Lost(turns.unwrap_or(gap.samples) as usize) }
        };
        faults.extend(self.gaps(&marks, is_complete).iter().map(lost));
        faults.sort_by_key(|fault| fault.row);
        faults
    }

    /// How much later each mark is than its row would have it.
    fn delays(&self, marks: &[Mark]) -> Vec<f64> {
        let first = marks[0];
        marks.iter().map(|mark| (mark.time - first.time) - (mark.sample - first.sample) * self.step).collect()
    }

    /// A loss only ever adds to the delay, so what the delay soon falls by again is jitter.
    fn measure_jitter(&self, marks: &[Mark]) -> f64 {
        let delays = self.delays(marks);
        let mut falls = least_ahead(&delays, self.window);
        falls.iter_mut().zip(&delays).for_each(|(least, delay)| *least = delay - *least);
        stats::quantile(&mut falls, 0.9)
    }

    fn gaps(&self, marks: &[Mark], is_complete: bool) -> Vec<Gap> {
        let (delays, window) = (self.delays(marks), self.window);
        let ahead = least_ahead(&delays, window);
        let least_gap = (0.5f64.max(0.1 * self.run as f64) * self.step).max(1.5 * self.rounding);
        let (mut gaps, mut last_gap) = (Vec::new(), 0);
        for mark in 1..marks.len() {
            // Near the end, few marks are left to show that a delay was only jitter.
            let doubt = if is_complete && mark + window > marks.len() { 4.0 } else { 1.0 };
            let tolerance = least_gap.max(doubt * self.jitter);
            let jump = delays[mark] - delays[mark - 1];
            if jump <= least_gap.max(0.5 * tolerance) {
                continue;
            }
            let (before, _) = stats::range(&delays[last_gap.max(mark.saturating_sub(window))..mark]);
            let lasting = (ahead[mark] - before).min(jump + self.jitter);
            if lasting > tolerance {
                gaps.push(Gap { mark, samples: self.whole_packets(lasting / self.step) });
                last_gap = mark;
            }
        }
        gaps
    }

    /// A loss that is within the jitter of whole packets is of whole packets.
    fn whole_packets(&self, samples: f64) -> f64 {
        let packets = (samples / self.run as f64).round().max(1.0) * self.run as f64;
        if (packets - samples).abs() <= self.jitter / self.step { packets } else { samples.round() }
    }

    /// Least squares, with one slope for all the stretches between the gaps.
    fn fit(&self, marks: &[Mark], gaps: &[Gap]) -> (f64, Precision) {
        let delays = self.delays(marks);
        let bounds =
            Vec::from_iter([0].into_iter().chain(gaps.iter().map(|gap| gap.mark)).chain([marks.len()]));
        let (mut row_squares, mut products, mut delay_squares, mut rows) = (0.0, 0.0, 0.0, 0.0);
        for stretch in bounds.windows(2).map(|pair| pair[0]..pair[1]) {
            let (marks, delays) = (&marks[stretch.clone()], &delays[stretch]);
            let mean_row = marks.iter().map(|mark| mark.sample).sum::<f64>() / marks.len() as f64;
            let mean_delay = stats::mean(delays);
            for (mark, delay) in marks.iter().zip(delays) {
                let (row, delay) = (mark.sample - mean_row, delay - mean_delay);
                row_squares += row * row;
                products += row * delay;
                delay_squares += delay * delay;
            }
            rows += marks[marks.len() - 1].sample - marks[0].sample;
        }
        let correction = products / row_squares;
        let step = self.step + correction;
        let scatter = ((delay_squares - correction * products).max(0.0) / marks.len() as f64).sqrt();

        // Three standard errors, or what rounding or a drift that is not random would leave.
        let mut error = (3.0 * scatter / row_squares.sqrt()).max(4.0 * scatter / rows);
        if self.is_coarse {
            // Each tick is known only to a row.
            error = error.max(step / rows);
        }
        if self.run > 1 && marks.len() <= gaps.len() + 2 {
            // Two stamps always lie on a line.
            error = f64::INFINITY;
        }
        (step, Precision { uncertainty: error / step })
    }
}

/// The usual step between neighbours is free of losses, but is only right if the stamps are even.
fn first_step(marks: &[Mark], run: usize) -> f64 {
    let lag = (LONG_ROWS / run).max(2 * LASTING_MARKS).min(marks.len() / 3).max(1);
    let long = stats::median(&mut Vec::from_iter(slopes(marks, lag)));
    let short = stats::median(&mut Vec::from_iter(slopes(marks, 1)));
    let even = slopes(marks, 1).filter(|step| (step / short - 1.0).abs() < 0.02).count();
    let is_even = 10 * even >= 7 * (marks.len() - 1);
    // In a burst, rows follow each other evenly and far too fast.
    let is_burst = short < 0.7 * long
        && 10 * slopes(marks, lag).filter(|&step| step < 1.1 * short).count() < marks.len();
    if is_even && !is_burst && short < 1.02 * long { short } else { long }
}

/// The last decimal place that the stamps use.
fn resolution(marks: &[Mark]) -> f64 {
    let steps = Vec::from_iter(marks.windows(2).take(LONG_ROWS).map(|pair| pair[1].time - pair[0].time));
    let divides = |place: &f64| {
        let is_multiple = |step: &&f64| {
            (**step / place).round() != 0.0 && (**step / place - (**step / place).round()).abs() < 0.01
        };
        // A restart is joined at a step that no stamp has.
        10 * steps.iter().filter(is_multiple).count() > 9 * steps.len()
    };
    (-9..=9).rev().map(|power| 10f64.powi(power)).find(divides).unwrap_or(0.0)
}

/// The least of each value and the `window - 1` after it.
fn least_ahead(values: &[f64], window: usize) -> Vec<f64> {
    // The places that may yet be the least, whose values rise from front to back.
    let (mut least, mut candidates) = (vec![0.0; values.len()], VecDeque::<usize>::new());
    for (index, &value) in values.iter().enumerate().rev() {
        while candidates.back().is_some_and(|&later| values[later] >= value) {
            candidates.pop_back();
        }
        candidates.push_back(index);
        if candidates[0] >= index + window {
            candidates.pop_front();
        }
        least[index] = values[candidates[0]];
    }
    least
}
