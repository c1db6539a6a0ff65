//! A recogniser as a [`Method`]: learning people is enrolling them.

use super::{Embedding, Recognizer, Roster};
use crate::traits::ByPerson;
use crate::{Classifier, Labelled, Method, ModelError, Training};
use ecg_dsp::Signal;
use ecg_features::fiducial::BeatTemplate;

struct Enrolled {
    names: Vec<String>,
    people: Vec<Embedding>,
    roster: Roster,
}

impl Method for Recognizer {
    fn name(&self) -> &str {
        self.kind()
    }

    fn fit(&self, recordings: &[Labelled], _: &Training) -> Result<Box<dyn Classifier>, ModelError> {
        let ByPerson { names, items } =
            ByPerson::extract(recordings, |signal| Ok([self.embed(&BeatTemplate::from_signal(signal)?)]));
        let pooled: Vec<_> = items.iter().map(|embeddings| self.pool(embeddings)).collect();
        let roster = Roster::new(self, &pooled);
        let people = pooled.into_iter().map(|person| roster.person(person)).collect();
        Ok(Box::new(Enrolled { names, people, roster }))
    }

    /// [Adapts](Recognizer::adapt) to the background people first.
    fn fit_unseen(
        &self,
        background: &[Labelled],
        enrolment: &[Labelled],
        training: &Training,
    ) -> Result<Box<dyn Classifier>, ModelError> {
        self.adapt(background)?.fit(enrolment, training)
    }
}

impl Classifier for Enrolled {
    fn people(&self) -> &[String] {
        &self.names
    }

    fn scores(&self, signal: &Signal) -> Result<Vec<f64>, ModelError> {
        let probe = self.roster.probe(&BeatTemplate::from_signal(signal)?);
        Ok(self.people.iter().map(|person| probe.score(person)).collect())
    }
}
