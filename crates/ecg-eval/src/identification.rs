//! Figures of identification beyond the rank: confusions, strangers, and how sure any figure is.

use crate::matrix::Probe;
use crate::{ScoreMatrix, share};
use rand::{RngExt, SeedableRng};
use std::collections::BTreeMap;

/// How often each enrolled person is taken for each other one.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Confusion {
    /// A row for each person's probes; the last column counts those that name nobody.
    counts: Vec<Vec<usize>>,
}

impl Confusion {
    /// The probes of person `actual` that name person `named`, or nobody because they were refused.
    /// People are counted in the order of [`ScoreMatrix::people`].
    pub fn count(&self, actual: usize, named: Option<usize>) -> usize {
        let column =
            named.map_or(Some(self.counts.len()), |named| (named < self.counts.len()).then_some(named));
        self.counts.get(actual).zip(column).map_or(0, |(row, column)| row[column])
    }

    /// The share of a person's probes that name them.
    pub fn sensitivity(&self, person: usize) -> f64 {
        share(self.count(person, Some(person)), self.counts.get(person).map_or(0, |row| row.iter().sum()))
    }

    /// The share of the others' probes that do not name this person.
    pub fn specificity(&self, person: usize) -> f64 {
        let others = || (0..self.counts.len()).filter(|&other| other != person);
        1.0 - share(
            others().map(|other| self.count(other, Some(person))).sum(),
            others().flat_map(|other| &self.counts[other]).sum(),
        )
    }
}

impl Probe {
    /// The best person; of equals, one that is not the probe's own.
    fn named(&self) -> Option<usize> {
        let key = |person: usize| (self.scores[person], self.own != Some(person));
        let scored = (0..self.scores.len()).filter(|&person| !self.scores[person].is_nan());
        scored.reduce(|best, person| if key(person) > key(best) { person } else { best })
    }

    fn best_score(&self) -> f64 {
        self.named().map_or(f64::NAN, |person| self.scores[person])
    }
}

impl ScoreMatrix {
    /// The cumulative match curve: [`rank`](Self::rank) 1, 2 and so on, up to the number of people.
    pub fn cmc(&self) -> Vec<f64> {
        let (mut counts, members) = (vec![0; self.people().len()], self.members().count());
        self.members().filter_map(Probe::rank).for_each(|rank| counts[rank - 1] += 1);
        let accumulate = |sum: &mut usize, count| {
            *sum += count;
            Some(share(*sum, members))
        };
        counts.into_iter().scan(0, accumulate).collect()
    }

    /// Whom the enrolled people's probes name.
    pub fn confusion(&self) -> Confusion {
        let people = self.people().len();
        let mut counts = vec![vec![0; people + 1]; people];
        for (probe, own) in self.probes.iter().filter_map(|probe| Some((probe, probe.own?))) {
            counts[own][probe.named().unwrap_or(people)] += 1;
        }
        Confusion { counts }
    }

    fn stranger_scores(&self) -> impl Iterator<Item = f64> {
        self.probes.iter().filter(|probe| probe.own.is_none() && !probe.is_refused()).map(Probe::best_score)
    }

    /// False positive identification rate: the share of the strangers' scored probes that match anyone.
    pub fn fpir(&self, threshold: f64) -> f64 {
        share(
            self.stranger_scores().filter(|&score| score >= threshold).count(),
            self.stranger_scores().count(),
        )
    }

    /// False negative identification rate: the share of the enrolled people's probes that are refused, name
    /// someone else, or miss the threshold.
    pub fn fnir(&self, threshold: f64) -> f64 {
        let found = self.members().filter(|probe| probe.rank() == Some(1) && probe.best_score() >= threshold);
        1.0 - share(found.count(), self.members().count())
    }

    /// The lowest FNIR of any threshold whose FPIR is at most `fpir`; NaN without strangers.
    pub fn fnir_at_fpir(&self, fpir: f64) -> f64 {
        crate::Scores::new(vec![0.0], self.stranger_scores().collect())
            .map_or(f64::NAN, |scores| self.fnir(scores.threshold_at_fmr(fpir)))
    }

    /// The 95% interval of a `figure`, from drawing the probed people with replacement, each with all their
    /// probes. The gallery stays as it is. Draws on which the figure is NaN are passed over.
    ///
    /// ```
    /// let mut matrix = ecg_eval::ScoreMatrix::new(["a", "b"]);
    /// matrix.push("a", vec![1.0, 0.0])?;
    /// matrix.push("b", vec![1.0, 0.0])?;
    /// assert_eq!(matrix.interval(200, 0, |drawn| drawn.rank(1)), (0.0, 1.0));
    /// # Ok::<(), ecg_eval::EvalError>(())
    /// ```
    pub fn interval(&self, draws: usize, seed: u64, figure: impl Fn(&Self) -> f64) -> (f64, f64) {
        percentiles(self.on_draws(draws, seed, figure))
    }

    /// What `measure` makes of each draw. Matrices with the same probed people get the same draws from one seed.
    pub(crate) fn on_draws<T>(&self, draws: usize, seed: u64, measure: impl Fn(&Self) -> T) -> Vec<T> {
        let mut by_person = BTreeMap::<&str, Vec<&Probe>>::new();
        self.probes.iter().for_each(|probe| by_person.entry(&probe.person).or_default().push(probe));
        let (people, mut random) =
            (Vec::from_iter(by_person.into_values()), rand_chacha::ChaCha8Rng::seed_from_u64(seed));
        let draw = |_| {
            let probes = (0..people.len()).flat_map(|_| &people[random.random_range(0..people.len())]);
            measure(&self.with_probes(probes.map(|&probe| probe.clone())))
        };
        (0..draws).map(draw).collect()
    }
}

/// The ends of the middle 95% of the figures that are not NaN.
pub(crate) fn percentiles(mut figures: Vec<f64>) -> (f64, f64) {
    figures.retain(|figure| !figure.is_nan());
    figures.sort_by(f64::total_cmp);
    let tail = figures.len() / 40;
    figures.get(tail).map_or((f64::NAN, f64::NAN), |&low| (low, figures[figures.len() - 1 - tail]))
}
