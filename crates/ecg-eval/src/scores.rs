//! Verification: one score an attempt, genuine or impostor.

use crate::{EvalError, share};

/// Genuine and impostor scores.
///
/// ```
/// let scores = ecg_eval::Scores::new(vec![0.9, 0.8, 0.7, 0.3], vec![0.1, 0.2, 0.25, 0.5])?;
/// assert_eq!(scores.eer(), 0.25);
/// assert_eq!((scores.fmr(0.5), scores.frr(0.5)), (0.25, 0.25));
/// # Ok::<(), ecg_eval::EvalError>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Scores {
    genuine: Class,
    impostor: Class,
}

#[derive(Debug, Clone, PartialEq)]
struct Class {
    /// The attempts that have a score, in ascending order.
    sorted: Vec<f64>,
    refused: usize,
}

impl Class {
    fn new(mut scores: Vec<f64>) -> Self {
        let attempts = scores.len();
        scores.retain(|score| !score.is_nan());
        scores.sort_unstable_by(f64::total_cmp);
        Self { refused: attempts - scores.len(), sorted: scores }
    }

    fn attempts(&self) -> usize {
        self.sorted.len() + self.refused
    }

    fn accepted(&self, threshold: f64) -> usize {
        self.sorted.len() - self.sorted.partition_point(|&score| score < threshold)
    }
}

impl Scores {
    /// Fails without a genuine attempt, or without an impostor attempt that has a score.
    pub fn new(genuine: Vec<f64>, impostor: Vec<f64>) -> Result<Self, EvalError> {
        match (Class::new(genuine), Class::new(impostor)) {
            (genuine, _) if genuine.attempts() == 0 => Err(EvalError::EmptyClass("genuine")),
            (_, impostor) if impostor.sorted.is_empty() => Err(EvalError::EmptyClass("impostor")),
            (genuine, impostor) => Ok(Self { genuine, impostor }),
        }
    }

    /// False match rate: the share of the impostor scores that are accepted.
    pub fn fmr(&self, threshold: f64) -> f64 {
        share(self.impostor.accepted(threshold), self.impostor.sorted.len())
    }

    /// False reject rate: the share of the genuine attempts that are rejected or refused.
    pub fn frr(&self, threshold: f64) -> f64 {
        share(self.genuine.attempts() - self.genuine.accepted(threshold), self.genuine.attempts())
    }

    /// Equal error rate: where [`frr`](Self::frr) meets [`fmr`](Self::fmr) on the curve that joins the
    /// operating points of all thresholds by straight lines.
    pub fn eer(&self) -> f64 {
        let mut before = (1.0, share(self.genuine.refused, self.genuine.attempts()));
        for (fmr, frr) in self.operating_points() {
            if frr >= fmr {
                let (gap_before, gap) = (before.0 - before.1, frr - fmr);
                return if gap == 0.0 {
                    frr
                } else {
                    before.1 + (frr - before.1) * gap_before / (gap_before + gap)
                };
            }
            before = (fmr, frr);
        }
        before.1
    }

    /// FMR and FRR just above each distinct score, from the lowest up.
    fn operating_points(&self) -> impl Iterator<Item = (f64, f64)> {
        let (mut genuine, mut impostor) = (&self.genuine.sorted[..], &self.impostor.sorted[..]);
        std::iter::from_fn(move || {
            let lowest = genuine.first().into_iter().chain(impostor.first()).copied().reduce(f64::min)?;
            for rest in [&mut genuine, &mut impostor] {
                *rest = &rest[rest.iter().take_while(|&&score| score == lowest).count()..];
            }
            let rejected = self.genuine.attempts() - genuine.len();
            Some((
                share(impostor.len(), self.impostor.sorted.len()),
                share(rejected, self.genuine.attempts()),
            ))
        })
    }
}
