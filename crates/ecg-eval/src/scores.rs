//! Verification: one score an attempt, genuine or impostor.

use crate::{EvalError, share};

/// Genuine and impostor scores.
///
/// Match rates (FMR, FNMR) count only attempts that have a score. Accept and reject rates (FAR, FRR) count
/// refused ones too.
///
/// ```
/// let scores = ecg_eval::Scores::new(vec![0.9, 0.8, 0.7, 0.3], vec![0.1, 0.2, 0.25, 0.5])?;
/// assert_eq!((scores.eer(), scores.auc()), (0.25, 15.0 / 16.0));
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
        self.sorted.len() - self.sorted.partition_point(|&score| score < threshold || threshold.is_nan())
    }

    fn mean_of(&self, value: impl Fn(f64) -> f64) -> f64 {
        self.sorted.iter().map(|&score| value(score)).sum::<f64>() / self.sorted.len() as f64
    }
}

/// The error rates at one threshold: a point of the ROC and DET curves.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct OperatingPoint {
    threshold: f64,
    fmr: f64,
    frr: f64,
}

impl OperatingPoint {
    /// The lowest score that is accepted; NaN for the point at which none is.
    pub fn threshold(self) -> f64 {
        self.threshold
    }

    /// See [`Scores::fmr`].
    pub fn fmr(self) -> f64 {
        self.fmr
    }

    /// See [`Scores::frr`]. Without refusals, this is the FNMR.
    pub fn frr(self) -> f64 {
        self.frr
    }
}

impl Scores {
    /// The scores of the genuine attempts and of the impostor attempts.
    ///
    /// # Errors
    ///
    /// If there is no genuine attempt, or no impostor attempt that has a score.
    pub fn new(genuine: Vec<f64>, impostor: Vec<f64>) -> Result<Self, EvalError> {
        match (Class::new(genuine), Class::new(impostor)) {
            (genuine, _) if genuine.attempts() == 0 => Err(EvalError::EmptyClass("genuine")),
            (_, impostor) if impostor.sorted.is_empty() => Err(EvalError::EmptyClass("impostor")),
            (genuine, impostor) => Ok(Self { genuine, impostor }),
        }
    }

    /// The genuine scores in ascending order, without the refused attempts.
    pub fn genuine(&self) -> &[f64] {
        &self.genuine.sorted
    }

    /// The impostor scores in ascending order, without the refused attempts.
    pub fn impostor(&self) -> &[f64] {
        &self.impostor.sorted
    }

    /// The share of all attempts that have no score.
    pub fn failure_to_acquire(&self) -> f64 {
        share(
            self.genuine.refused + self.impostor.refused,
            self.genuine.attempts() + self.impostor.attempts(),
        )
    }

    /// False match rate: the share of the impostor scores that are accepted.
    pub fn fmr(&self, threshold: f64) -> f64 {
        share(self.impostor.accepted(threshold), self.impostor.sorted.len())
    }

    /// False non-match rate: the share of the genuine scores that are rejected.
    pub fn fnmr(&self, threshold: f64) -> f64 {
        share(self.genuine.sorted.len() - self.genuine.accepted(threshold), self.genuine.sorted.len())
    }

    /// False accept rate: the share of all impostor attempts that are accepted.
    pub fn far(&self, threshold: f64) -> f64 {
        share(self.impostor.accepted(threshold), self.impostor.attempts())
    }

    /// False reject rate: the share of all genuine attempts that are rejected or refused.
    pub fn frr(&self, threshold: f64) -> f64 {
        share(self.genuine.attempts() - self.genuine.accepted(threshold), self.genuine.attempts())
    }

    /// Half total error rate: the mean of FAR and FRR.
    pub fn hter(&self, threshold: f64) -> f64 {
        (self.far(threshold) + self.frr(threshold)) / 2.0
    }

    /// The lowest threshold whose FMR is at most `fmr`. To report errors at it, apply it to other scores.
    pub fn threshold_at_fmr(&self, fmr: f64) -> f64 {
        let impostors = self.impostor();
        let allowed = (fmr * impostors.len() as f64 + 1e-9) as usize;
        impostors.iter().rev().nth(allowed).map_or(f64::NEG_INFINITY, |&score| {
            if score == f64::INFINITY { f64::NAN } else { score.next_up() }
        })
    }

    /// The lowest FNMR of any threshold whose FMR is at most `fmr`.
    pub fn fnmr_at_fmr(&self, fmr: f64) -> f64 {
        self.fnmr(self.threshold_at_fmr(fmr))
    }

    /// The ROC or DET curve: a point for each distinct score from the lowest up, and one that accepts nothing.
    pub fn curve(&self) -> impl Iterator<Item = OperatingPoint> {
        let (mut genuine, mut impostor) = (self.genuine(), self.impostor());
        let points = std::iter::from_fn(move || {
            let threshold = genuine.first().into_iter().chain(impostor.first()).copied().reduce(f64::min)?;
            let rejected = self.genuine.attempts() - genuine.len();
            let (fmr, frr) =
                (share(impostor.len(), self.impostor.sorted.len()), share(rejected, self.genuine.attempts()));
            for rest in [&mut genuine, &mut impostor] {
                *rest = &rest[rest.iter().take_while(|&&score| score == threshold).count()..];
            }
            Some(OperatingPoint { threshold, fmr, frr })
        });
        points.chain([OperatingPoint { threshold: f64::NAN, fmr: 0.0, frr: 1.0 }])
    }

    /// The last point of the curve whose FRR is below its FMR, and the next; one point twice if they are equal there.
    fn crossing(&self) -> [OperatingPoint; 2] {
        let mut before = OperatingPoint { threshold: f64::NEG_INFINITY, fmr: 1.0, frr: 0.0 };
        for point in self.curve() {
            if point.frr >= point.fmr {
                return [if point.frr == point.fmr { point } else { before }, point];
            }
            before = point;
        }
        [before; 2]
    }

    /// Equal error rate: where FRR meets FMR when the points of the [`curve`](Self::curve) are joined by
    /// straight lines.
    pub fn eer(&self) -> f64 {
        let [a, b] = self.crossing();
        let (gap_a, gap_b) = (a.fmr - a.frr, b.frr - b.fmr);
        if gap_b == 0.0 { b.frr } else { a.frr + (b.frr - a.frr) * gap_a / (gap_a + gap_b) }
    }

    /// The equal error rate as FVC2000 and pyeer define it: the mean of both rates at the better of the two
    /// points beside the crossing.
    pub fn eer_fvc2000(&self) -> f64 {
        self.crossing().map(|point| (point.fmr + point.frr) / 2.0).into_iter().fold(1.0, f64::min)
    }

    /// The area under the ROC curve: the chance that a genuine attempt beats an impostor's, with a tie as half.
    pub fn auc(&self) -> f64 {
        let add = |(area, fmr, frr): (f64, f64, f64), point: OperatingPoint| {
            (area + (fmr - point.fmr) * (1.0 - (frr + point.frr) / 2.0), point.fmr, point.frr)
        };
        self.curve().fold((0.0, 1.0, 0.0), add).0
    }

    /// Decidability: the distance of the two means over the root of the mean variance. It is infinite, or NaN
    /// for equal means, if neither class varies.
    pub fn d_prime(&self) -> f64 {
        let [(mean_a, variance_a), (mean_b, variance_b)] = [&self.genuine, &self.impostor].map(|class| {
            let mean = class.mean_of(|score| score);
            (mean, class.mean_of(|score| (score - mean).powi(2)))
        });
        (mean_a - mean_b).abs() / ((variance_a + variance_b) / 2.0).sqrt()
    }

    /// The log-likelihood-ratio cost in bits, for scores that are natural logarithms of likelihood ratios.
    pub fn cllr(&self) -> f64 {
        let soft_plus = |x: f64| x.max(0.0) + (-x.abs()).exp().ln_1p();
        (self.genuine.mean_of(|score| soft_plus(-score)) + self.impostor.mean_of(soft_plus))
            / (2.0 * std::f64::consts::LN_2)
    }
}
