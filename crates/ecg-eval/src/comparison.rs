//! Several methods on the same people.

use crate::identification::percentiles;
use crate::{Estimate, EvalError, ScoreMatrix};
use std::collections::BTreeSet;

/// The normal quantile that leaves 2.5% on each side.
const NORMAL_95: f64 = 1.959_964;

/// The results of several methods under one protocol, with an interval for each difference.
///
/// Some people are hard for every method. So a difference is measured on draws of the same people for both, and is known
/// far better than the two figures' own intervals suggest.
///
/// ```
/// use ecg_eval::{Comparison, ScoreMatrix};
///
/// let (mut ours, mut theirs) = (ScoreMatrix::new(["a", "b"]), ScoreMatrix::new(["a", "b"]));
/// for (person, right, wrong) in [("a", [0.9, 0.1], [0.2, 0.7]), ("b", [0.1, 0.9], [0.7, 0.2])] {
///     ours.push(person, right.into())?;
///     theirs.push(person, wrong.into())?;
/// }
/// let comparison = Comparison::new([("ours", ours), ("theirs", theirs)])?;
/// assert_eq!(comparison.differences()[0].rank1().interval(), (-1.0, -1.0));
/// # Ok::<(), ecg_eval::EvalError>(())
/// ```
#[derive(Debug, Clone)]
pub struct Comparison {
    methods: Vec<Compared>,
    probed_people: usize,
}

/// One method of a [`Comparison`].
#[derive(Debug, Clone)]
pub struct Compared {
    name: String,
    matrix: ScoreMatrix,
    rank1: Drawn,
    eer: Drawn,
}

/// A figure on the data as it is, and on each draw.
#[derive(Debug, Clone)]
struct Drawn {
    value: f64,
    draws: Vec<f64>,
}

/// A method's figures less those of an earlier one.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Difference<'a> {
    names: [&'a str; 2],
    rank1: Estimate,
    eer: Estimate,
}

impl Comparison {
    /// Compares named results. Their probes may differ in number, as where each method has its own windows.
    ///
    /// # Errors
    ///
    /// If they do not enrol the same people, or do not probe the same.
    pub fn new(
        results: impl IntoIterator<Item = (impl Into<String>, ScoreMatrix)>,
    ) -> Result<Self, EvalError> {
        let results = Vec::from_iter(results);
        let people = |matrix: &ScoreMatrix| -> [BTreeSet<String>; 2] {
            [
                matrix.people().iter().cloned().collect(),
                matrix.probes().map(|(person, _)| person.into()).collect(),
            ]
        };
        let first = results.first().map(|(_, matrix)| people(matrix)).unwrap_or_default();
        for (own, first) in results.iter().flat_map(|(_, matrix)| people(matrix).into_iter().zip(&first)) {
            own.symmetric_difference(first)
                .next()
                .map_or(Ok(()), |person| Err(EvalError::OtherPeople(person.clone())))?;
        }
        let draws = results.iter().map(|(_, matrix)| matrix.usual_draws()).min().unwrap_or_default();
        let compared = |(name, matrix): (_, ScoreMatrix)| {
            let (ranks, eers) =
                matrix.on_draws(draws, 0, |drawn| (drawn.rank(1), drawn.eer())).into_iter().unzip();
            let (rank1, eer) =
                (Drawn { value: matrix.rank(1), draws: ranks }, Drawn { value: matrix.eer(), draws: eers });
            Compared { name: Into::into(name), matrix, rank1, eer }
        };
        Ok(Self { methods: results.into_iter().map(compared).collect(), probed_people: first[1].len() })
    }

    /// The methods, in the order given.
    pub fn methods(&self) -> &[Compared] {
        &self.methods
    }

    /// Every method less each one before it. Those from the first method come first.
    pub fn differences(&self) -> Vec<Difference<'_>> {
        let mut differences = Vec::new();
        for (index, earlier) in self.methods.iter().enumerate() {
            differences.extend(self.methods[index + 1..].iter().map(|later| Difference {
                names: [&later.name, &earlier.name],
                rank1: later.rank1.less(&earlier.rank1, self.probed_people),
                eer: later.eer.less(&earlier.eer, self.probed_people),
            }));
        }
        differences
    }
}

impl Drawn {
    fn estimate(&self) -> Estimate {
        Estimate { value: self.value, interval: percentiles(self.draws.clone()) }
    }

    /// Student's interval from the spread of the draws. Their percentiles would be too narrow for a few dozen `people`.
    fn less(&self, other: &Self, people: usize) -> Estimate {
        let drawn = Vec::from_iter(
            self.draws.iter().zip(&other.draws).map(|(a, b)| a - b).filter(|own| !own.is_nan()),
        );
        let (mean, freedom) = (drawn.iter().sum::<f64>() / drawn.len() as f64, people as f64 - 1.0);
        let variance = drawn.iter().map(|own| (own - mean).powi(2)).sum::<f64>() / drawn.len() as f64;
        let (value, reach) =
            (self.value - other.value, student_95(freedom) * (variance * people as f64 / freedom).sqrt());
        Estimate { value, interval: ((value - reach).clamp(-1.0, 1.0), (value + reach).clamp(-1.0, 1.0)) }
    }
}

/// By the series of Cornish and Fisher, which is within 1% from four degrees of freedom on.
fn student_95(freedom: f64) -> f64 {
    let z = NORMAL_95;
    z + (z.powi(3) + z) / (4.0 * freedom)
        + (5.0 * z.powi(5) + 16.0 * z.powi(3) + 3.0 * z) / (96.0 * freedom.powi(2))
        + (3.0 * z.powi(7) + 19.0 * z.powi(5) + 17.0 * z.powi(3) - 15.0 * z) / (384.0 * freedom.powi(3))
}

impl Compared {
    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its scores.
    pub fn matrix(&self) -> &ScoreMatrix {
        &self.matrix
    }

    /// Its rank-1.
    pub fn rank1(&self) -> Estimate {
        self.rank1.estimate()
    }

    /// Its equal error rate.
    pub fn eer(&self) -> Estimate {
        self.eer.estimate()
    }
}

impl<'a> Difference<'a> {
    /// The method, and the one whose figures are taken from its own.
    pub fn names(&self) -> [&'a str; 2] {
        self.names
    }

    /// The difference in rank-1. Above zero the method is the better one.
    pub fn rank1(&self) -> Estimate {
        self.rank1
    }

    /// The difference in the equal error rate. Below zero the method is the better one.
    pub fn eer(&self) -> Estimate {
        self.eer
    }
}
