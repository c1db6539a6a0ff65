//! Choosing who is enrolled, and from what.

use super::Experiment;
use ecg_models::Labelled;
use std::collections::{HashMap, HashSet};

impl Experiment {
    /// Makes all recordings of every second person the [`background`](Self::background). `half` is 0 or 1, and
    /// the two together test everyone once.
    #[must_use]
    pub fn unseen(mut self, half: usize) -> Self {
        let moved = self.every_second_person(half + 1);
        for side in [&mut self.enrolment, &mut self.probes] {
            self.background.extend(side.extract_if(.., |recording| moved.contains(recording.person())));
        }
        self
    }

    /// Enrols only every second person, so that the others' probes are strangers'. `half` is 0 or 1.
    #[must_use]
    pub fn open_set(mut self, half: usize) -> Self {
        let strangers = self.every_second_person(half + 1);
        self.enrolment.retain(|recording| !strangers.contains(recording.person()));
        self
    }

    /// Takes the probes of another experiment, such as the same one on other leads.
    #[must_use]
    pub fn probes_of(mut self, other: Self) -> Self {
        let renumbered = |probe: Labelled| match probe.row() {
            Some(row) => probe.of_row(self.rows.len() + row),
            None => probe,
        };
        self.probes = other.probes.into_iter().map(renumbered).collect();
        self.rows.extend(other.rows);
        self
    }

    /// Enrols only the people who have a probe.
    #[must_use]
    pub fn returning(mut self) -> Self {
        let probed: HashSet<&str> = self.probes.iter().map(|probe| probe.person()).collect();
        self.enrolment.retain(|recording| probed.contains(recording.person()));
        self
    }

    /// Enrols each person from at most their first `count` recordings.
    #[must_use]
    pub fn enrolment_limit(mut self, count: usize) -> Self {
        let mut seen = HashMap::<String, usize>::new();
        self.enrolment.retain(|recording| {
            *seen.entry(recording.person().into()).and_modify(|n| *n += 1).or_insert(1) <= count
        });
        self
    }

    fn every_second_person(&self, first: usize) -> HashSet<String> {
        self.people().into_iter().skip(first % 2).step_by(2).map(String::from).collect()
    }
}
