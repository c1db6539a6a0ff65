//! From a false match rate to a score, by the scores that impostors reached.

use crate::ModelError;
use crate::error::{check_intact, check_range};
use crate::file::ModelFile;
use ecg_dsp::{interpolate, stats};
use ndarray::Array1;

/// Table entries for each factor of ten in the rate.
const STEPS: f64 = 8.0;
/// A rate counts as measured if this many pairs of people, on average, reach its score.
const MIN_PAIRS: f64 = 3.0;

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

    pub(super) fn towards(self, other: Self, share: f64) -> Self {
        Self {
            score: self.score + share * (other.score - self.score),
            extrapolated: self.extrapolated || other.extrapolated,
        }
    }
}

/// Entry `i` is the score that a share of `10^(-i / STEPS)` of the impostors reached.
#[derive(Clone)]
pub(super) struct Calibration(Vec<f64>);

impl Calibration {
    /// `pairs` counts the distinct pairs of people behind the scores, at least 30.
    pub fn fit(mut impostors: Vec<f64>, pairs: usize) -> Self {
        let last = ((pairs as f64 / MIN_PAIRS).log10() * STEPS).max(STEPS) as usize;
        Self(
            (0..=last)
                .map(|i| stats::quantile(&mut impostors, 1.0 - 10f64.powf(-(i as f64) / STEPS)))
                .collect(),
        )
    }

    pub fn threshold(&self, rate: f64, people: usize) -> Result<Threshold, ModelError> {
        check_range(
            "the false match rate",
            rate,
            1e-12..=0.5,
            "a fraction from 1e-12 to 0.5, such as 0.01 for 1%",
        )?;
        let each = -((-rate).ln_1p() / people.max(1) as f64).exp_m1();
        let (table, position) = (&self.0[..], -each.log10() * STEPS);
        let last = (table.len() - 1) as f64;
        // Past the table the tail is taken as exponential, which errs on the strict side of a normal one.
        let span = (2.0 * STEPS).min(last / 2.0);
        let slope = (interpolate::linear(table, last) - interpolate::linear(table, last - span)) / span;
        let score = interpolate::linear(table, position) + slope * (position - last).max(0.0);
        Ok(Threshold { score, extrapolated: position > last })
    }

    pub fn write(&self, name: &str, file: &mut ModelFile) {
        file.put(name, ndarray::aview1(&self.0));
    }

    pub fn read(name: &str, file: &ModelFile) -> Result<Self, ModelError> {
        let table: Array1<f64> = file.get(name)?;
        check_intact(table.len() > 1 && table.iter().is_sorted(), "the calibration")
            .map(|()| Self(table.to_vec()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_abs_diff_eq;

    #[test]
    fn an_exponential_tail_gives_its_own_quantiles_inside_and_past_the_data() {
        let scores = (1..=100_000).map(|i| -(f64::from(i) / 100_000.0).ln()).collect();
        let calibration = Calibration::fit(scores, 3000);
        for (rate, people, extrapolated) in
            [(0.01, 1, false), (0.01, 5, false), (0.01, 100, true), (1e-6, 1, true)]
        {
            let threshold = calibration.threshold(rate, people).unwrap();
            let anyone = 1.0 - (1.0 - (-threshold.score()).exp()).powi(people as i32);
            assert_abs_diff_eq!(anyone / rate, 1.0, epsilon = 0.04);
            assert_eq!(threshold.is_extrapolated(), extrapolated);
        }
        assert!([0.0, 1.0, f64::NAN].iter().all(|&rate| calibration.threshold(rate, 1).is_err()));
    }
}
