//! The cosine of every two peers.

use crate::model::cohort::Normaliser;
use ecg_dsp::stats;

/// For each row in turn, its cosines with the rows before it.
#[derive(Debug, Default)]
pub(crate) struct Pairs(Vec<f32>);

impl Pairs {
    pub fn add_row(&mut self, cosines: &[f32]) {
        self.0.extend_from_slice(cosines);
    }

    /// `None` for a row with itself.
    pub fn cosine(&self, a: usize, b: usize) -> Option<f32> {
        let (earlier, later) = (a.min(b), a.max(b));
        (earlier < later).then(|| self.0[later * (later - 1) / 2 + earlier])
    }

    /// `None` without a pair. Closeness rises with the cosine, so only the middle two need to be converted.
    pub fn median_closeness(&self, normaliser: &Normaliser) -> Option<f32> {
        let (mut cosines, last) = (self.0.clone(), self.0.len().checked_sub(1)?);
        let (_, &mut lower, above) = cosines.select_nth_unstable_by(last / 2, f32::total_cmp);
        let upper = if last % 2 == 0 { lower } else { stats::range(above).0 };
        Some(normaliser.closeness(lower).midpoint(normaliser.closeness(upper)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_median_is_that_of_every_closeness() {
        let model = crate::Recognizer::template();
        let (normaliser, mut pairs, mut all) = (model.cohort().normaliser(), Pairs::default(), Vec::new());
        assert_eq!(pairs.median_closeness(normaliser), None);
        for row in 1..9 {
            let cosines = Vec::from_iter((0..row).map(|other| ((7 * row + other) as f32).sin()));
            pairs.add_row(&cosines);
            all.extend(cosines.iter().map(|&cosine| normaliser.closeness(cosine)));
            assert_eq!(pairs.cosine(row, row / 2), Some(cosines[row / 2]));
            let median = pairs.median_closeness(normaliser).unwrap();
            approx::assert_abs_diff_eq!(median, stats::median(&mut all), epsilon = 1e-5);
        }
    }
}
