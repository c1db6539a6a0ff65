//! How rarely strangers reach a value.
//!
//! A rarity counts factors of ten: a value that one stranger in a hundred reaches has a rarity of 2.

use crate::base::ModelError;
use crate::base::error::{check_intact, check_range};
use crate::base::file::ModelFile;
use ecg_dsp::interpolate;
use ndarray::Array1;

/// The risks that a threshold can be asked for.
pub(crate) const RISKS: std::ops::RangeInclusive<f64> = 1e-12..=0.5;
/// Table entries for each factor of ten.
const STEPS: f64 = 8.0;
/// Keeps a table rising where its data had ties, so that it can be read in both directions.
const MIN_RISE: f64 = 1e-6;

/// The score that a decision needs.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Threshold {
    score: f64,
    extrapolated: bool,
}

impl Threshold {
    /// The lowest score that is accepted.
    pub fn score(self) -> f64 {
        self.score
    }

    /// Whether the risk for each comparison is smaller than the calibration data can show. The score then
    /// continues the measured trend, and the risk is an estimate.
    pub fn is_extrapolated(self) -> bool {
        self.extrapolated
    }
}

/// The rarity that each comparison must reach, if a stranger is to match any of `people` with probability `rate`.
pub(crate) fn rarity_needed(rate: f64, people: usize) -> Result<f64, ModelError> {
    check_range("the false match rate", rate, RISKS, "a fraction from 1e-12 to 0.5, such as 0.01 for 1%")?;
    let rate_of_each = -((-rate).ln_1p() / people.max(1) as f64).exp_m1();
    Ok(-rate_of_each.log10())
}

/// Entry `i` is the value of rarity `i / STEPS`.
#[derive(Debug, Clone)]
pub(crate) struct Tail(Vec<f64>);

impl Tail {
    /// `pairs` counts the distinct pairs of people behind the strangers' values, at least 30.
    pub fn fit(mut values: Vec<f64>, pairs: usize) -> Self {
        // A rarity counts as measured if this many pairs of people, on average, reach it.
        const MIN_PAIRS: f64 = 3.0;
        let last = ((pairs as f64 / MIN_PAIRS).log10() * STEPS).max(STEPS) as usize;
        let share_below = |entry: usize| 1.0 - 10f64.powf(-(entry as f64) / STEPS);
        Self::rising(
            (0..=last).map(|entry| ecg_dsp::stats::quantile(&mut values, share_below(entry))).collect(),
        )
    }

    fn rising(mut table: Vec<f64>) -> Self {
        for entry in 1..table.len() {
            table[entry] = table[entry].max(table[entry - 1] + MIN_RISE);
        }
        Self(table)
    }

    fn last(&self) -> usize {
        self.0.len() - 1
    }

    /// The rise for each entry before entry 1. Entry 0 is the one lowest value, which says nothing of a trend.
    fn slope_below(&self) -> f64 {
        self.0[2] - self.0[1]
    }

    /// The rise for each entry past the table. That takes the tail as exponential, which errs on the strict side
    /// of a normal one.
    fn slope_above(&self) -> f64 {
        let span = (2.0 * STEPS).min(self.last() as f64 / 2.0);
        (self.0[self.last()] - interpolate::linear(&self.0, self.last() as f64 - span)) / span
    }

    /// The value of this rarity.
    pub fn value(&self, rarity: f64) -> f64 {
        let (position, last) = (rarity * STEPS, self.last() as f64);
        interpolate::linear(&self.0, position.max(1.0))
            + self.slope_below() * (position - 1.0).min(0.0)
            + self.slope_above() * (position - last).max(0.0)
    }

    /// The inverse of [`value`](Self::value).
    pub fn rarity(&self, value: f64) -> f64 {
        let (entry, slope) = match self.0.partition_point(|&entry| entry <= value) {
            0 | 1 => (1, self.slope_below()),
            above if above > self.last() => (self.last(), self.slope_above()),
            above => (above - 1, self.0[above] - self.0[above - 1]),
        };
        (entry as f64 + (value - self.0[entry]) / slope) / STEPS
    }

    pub fn threshold(&self, rarity: f64) -> Threshold {
        Threshold { score: self.value(rarity), extrapolated: rarity * STEPS > self.last() as f64 }
    }

    pub fn write(&self, name: &str, file: &mut ModelFile) {
        file.put(name, ndarray::aview1(&self.0));
    }

    pub fn read(name: &str, file: &ModelFile) -> Result<Self, ModelError> {
        let table: Array1<f64> = file.get(name)?;
        check_intact(table.len() > 2 && table.iter().is_sorted(), "the calibration")?;
        Ok(Self::rising(table.to_vec()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_abs_diff_eq;

    fn exponential() -> Tail {
        Tail::fit((1..=100_000).map(|i| -(f64::from(i) / 100_000.0).ln()).collect(), 3000)
    }

    #[test]
    fn an_exponential_tail_gives_its_own_quantiles_inside_and_past_the_data() {
        let tail = exponential();
        for (rate, people, extrapolated) in
            [(0.01, 1, false), (0.01, 5, false), (0.01, 100, true), (1e-6, 1, true)]
        {
            let threshold = tail.threshold(rarity_needed(rate, people).unwrap());
            let anyone = 1.0 - (1.0 - (-threshold.score()).exp()).powi(people as i32);
            assert_abs_diff_eq!(anyone / rate, 1.0, epsilon = 0.04);
            assert_eq!(threshold.is_extrapolated(), extrapolated);
        }
        assert!([0.0, 1.0, f64::NAN].iter().all(|&rate| rarity_needed(rate, 1).is_err()));
    }

    #[test]
    fn rarity_undoes_value_below_within_and_past_the_table() {
        for tail in [exponential(), Tail::fit(vec![1.0; 100], 100)] {
            for rarity in (-20..90).map(|tenths| f64::from(tenths) / 10.0) {
                assert_abs_diff_eq!(tail.rarity(tail.value(rarity)), rarity, epsilon = 1e-6);
            }
        }
    }
}
