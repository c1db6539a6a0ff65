//! Scoring detected events, such as beats or wave boundaries, against labels.

use crate::share;

/// Detected events matched one to one with labelled ones. Adding scores gives the gross figures.
///
/// ```
/// let score = ecg_eval::EventScore::compare(&[1.0, 2.0, 3.0], &[1.01, 2.5, 2.98], 0.15);
/// assert_eq!((score.matched(), score.missed(), score.extra()), (2, 1, 1));
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
pub struct EventScore {
    /// Detected less labelled time, for each match.
    errors: Vec<f64>,
    missed: usize,
    extra: usize,
}

impl EventScore {
    /// Matches times that are at most `tolerance` apart, in any one unit. Of two detections in reach of a
    /// label, the nearer one matches it.
    pub fn compare(labelled: &[f64], detected: &[f64], tolerance: f64) -> Self {
        let [labels, detections] = [labelled, detected].map(|times| {
            let mut sorted: Vec<f64> = times.iter().copied().filter(|time| time.is_finite()).collect();
            sorted.sort_by(f64::total_cmp);
            sorted
        });
        let (mut i, mut j, mut errors) = (0, 0, Vec::new());
        while let (Some(&label), Some(&detection)) = (labels.get(i), detections.get(j)) {
            let distance = (detection - label).abs();
            let next_is_nearer = |next: Option<&f64>, to: f64, other: Option<&f64>| {
                next.is_some_and(|next| {
                    (next - to).abs() < distance && other.is_none_or(|other| (next - other).abs() > tolerance)
                })
            };
            if distance <= tolerance
                && !next_is_nearer(detections.get(j + 1), label, labels.get(i + 1))
                && !next_is_nearer(labels.get(i + 1), detection, detections.get(j + 1))
            {
                errors.push(detection - label);
                (i, j) = (i + 1, j + 1);
            } else if label < detection {
                i += 1;
            } else {
                j += 1;
            }
        }
        Self { missed: labelled.len() - errors.len(), extra: detected.len() - errors.len(), errors }
    }

    /// Labels that were detected.
    pub fn matched(&self) -> usize {
        self.errors.len()
    }

    /// Labels that were not detected.
    pub fn missed(&self) -> usize {
        self.missed
    }

    /// Detections without a label.
    pub fn extra(&self) -> usize {
        self.extra
    }

    /// The share of labels that were detected.
    pub fn sensitivity(&self) -> f64 {
        share(self.matched(), self.matched() + self.missed)
    }

    /// The share of detections that have a label.
    pub fn precision(&self) -> f64 {
        share(self.matched(), self.matched() + self.extra)
    }

    /// The harmonic mean of sensitivity and precision.
    pub fn f1(&self) -> f64 {
        share(2 * self.matched(), 2 * self.matched() + self.missed + self.extra)
    }

    /// How much later than its label a matched detection lies on average.
    pub fn mean_error(&self) -> f64 {
        self.errors.iter().sum::<f64>() / self.matched() as f64
    }

    /// The standard deviation of that error over all matches.
    pub fn error_deviation(&self) -> f64 {
        let mean = self.mean_error();
        (self.errors.iter().map(|error| (error - mean).powi(2)).sum::<f64>() / self.matched() as f64).sqrt()
    }
}

impl std::ops::AddAssign for EventScore {
    fn add_assign(&mut self, other: Self) {
        self.errors.extend(other.errors);
        self.missed += other.missed;
        self.extra += other.extra;
    }
}
