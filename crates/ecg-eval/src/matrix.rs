//! Identification: every probe against every enrolled person.

use crate::{EvalError, Scores, share};

/// The scores of probes against enrolled people. Someone who failed to enrol stays listed, with NaN scores.
#[derive(Debug, Clone, PartialEq)]
pub struct ScoreMatrix {
    people: Vec<String>,
    pub(crate) probes: Vec<Probe>,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Probe {
    pub person: String,
    /// The probe's own person among the enrolled; none for a stranger.
    pub own: Option<usize>,
    pub scores: Vec<f64>,
}

impl Probe {
    pub fn is_refused(&self) -> bool {
        self.scores.iter().all(|score| score.is_nan())
    }

    /// The place of the probe's own person, counted from 1; none if they have no score.
    pub fn rank(&self) -> Option<usize> {
        let own = Some(self.scores[self.own?]).filter(|score| !score.is_nan())?;
        Some(self.scores.iter().filter(|&&score| score >= own).count())
    }
}

impl ScoreMatrix {
    /// A matrix for these enrolled people, with no probes yet.
    pub fn new(people: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { people: people.into_iter().map(Into::into).collect(), probes: Vec::new() }
    }

    /// Adds a probe of `person`, who may be a stranger, with one score for each enrolled person.
    ///
    /// # Errors
    ///
    /// If there is not one score for each enrolled person.
    pub fn push(&mut self, person: &str, scores: Vec<f64>) -> Result<(), EvalError> {
        if scores.len() != self.people.len() {
            return Err(EvalError::WrongLength { expected: self.people.len(), found: scores.len() });
        }
        self.add(person, scores);
        Ok(())
    }

    /// Adds a probe of `person` that was refused.
    pub fn push_refused(&mut self, person: &str) {
        self.add(person, vec![f64::NAN; self.people.len()]);
    }

    fn add(&mut self, person: &str, scores: Vec<f64>) {
        let own = self.people.iter().position(|enrolled| enrolled == person);
        self.probes.push(Probe { person: person.into(), own, scores });
    }

    /// The enrolled people.
    pub fn people(&self) -> &[String] {
        &self.people
    }

    /// Each probe's person and scores.
    pub fn probes(&self) -> impl ExactSizeIterator<Item = (&str, &[f64])> {
        self.probes.iter().map(|probe| (&*probe.person, &*probe.scores))
    }

    /// How many probes were refused.
    pub fn refused(&self) -> usize {
        self.probes.iter().filter(|probe| probe.is_refused()).count()
    }

    /// The people who failed to enrol: no probe has a score for them.
    pub fn unenrolled(&self) -> Vec<&str> {
        let failed = |column: usize| self.probes.iter().all(|probe| probe.scores[column].is_nan());
        (0..self.people.len()).filter(|&column| failed(column)).map(|column| &*self.people[column]).collect()
    }

    /// The same matrix without the refused probes and those of people who failed to enrol. Figures from it
    /// flatter a system, so report them only beside the share that was left out.
    pub fn admitted(&self) -> Self {
        let admitted =
            |probe: &&Probe| !probe.is_refused() && (probe.own.is_none() || probe.rank().is_some());
        self.with_probes(self.probes.iter().filter(admitted).cloned())
    }

    /// For each enrolled person with probes, how many of them are ranked first, and how many there are.
    pub fn hits(&self) -> Vec<(&str, usize, usize)> {
        let mut counts: Vec<_> = self.people.iter().map(|person| (&**person, 0, 0)).collect();
        for (probe, own) in self.probes.iter().filter_map(|probe| Some((probe, probe.own?))) {
            counts[own].1 += usize::from(probe.rank() == Some(1));
            counts[own].2 += 1;
        }
        counts.retain(|count| count.2 > 0);
        counts
    }

    /// Subject accuracy: the share of probed people who are ranked first in more than half of their probes.
    pub fn majority_accuracy(&self) -> f64 {
        let hits = self.hits();
        share(hits.iter().filter(|(_, right, all)| 2 * right > *all).count(), hits.len())
    }

    /// The share of probes that were refused.
    pub fn failure_to_acquire(&self) -> f64 {
        share(self.refused(), self.probes.len())
    }

    /// The share of people who are [`unenrolled`](Self::unenrolled).
    pub fn failure_to_enroll(&self) -> f64 {
        share(self.unenrolled().len(), self.people.len())
    }

    pub(crate) fn with_probes(&self, probes: impl IntoIterator<Item = Probe>) -> Self {
        Self { people: self.people.clone(), probes: probes.into_iter().collect() }
    }

    pub(crate) fn members(&self) -> impl Iterator<Item = &Probe> {
        self.probes.iter().filter(|probe| probe.own.is_some())
    }

    /// The share of enrolled people's probes whose own person is among the `k` best.
    pub fn rank(&self, k: usize) -> f64 {
        share(
            self.members().filter(|probe| probe.rank().is_some_and(|rank| rank <= k)).count(),
            self.members().count(),
        )
    }

    /// Every pair of a probe and a person as a verification attempt.
    ///
    /// # Errors
    ///
    /// As [`Scores::new`].
    pub fn scores(&self) -> Result<Scores, EvalError> {
        let (mut genuine, mut impostor) = (Vec::new(), Vec::new());
        for probe in &self.probes {
            for (person, &score) in probe.scores.iter().enumerate() {
                if probe.own == Some(person) { &mut genuine } else { &mut impostor }.push(score);
            }
        }
        Scores::new(genuine, impostor)
    }
}
