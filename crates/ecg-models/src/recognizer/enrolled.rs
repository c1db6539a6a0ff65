//! A recogniser as a [`Method`]: learning people is enrolling them.

use super::{Embedding, Peers, Recognizer};
use crate::traits::ByPerson;
use crate::{Classifier, Labelled, Method, ModelError, Training};
use ecg_dsp::Signal;
use ecg_features::fiducial::BeatTemplate;

struct Enrolled {
    model: Recognizer,
    names: Vec<String>,
    people: Vec<Embedding>,
    peers: Peers,
}

impl Method for Recognizer {
    fn name(&self) -> &str {
        self.kind()
    }

    fn fit(&self, recordings: &[Labelled], _: &Training) -> Result<Box<dyn Classifier>, ModelError> {
        let ByPerson { names, items } =
            ByPerson::extract(recordings, |signal| Ok([self.embed(&BeatTemplate::from_signal(signal)?)]));
        let pooled: Vec<_> = items.iter().map(|embeddings| self.pool(embeddings)).collect();
        let peers = self.peers(&pooled);
        let people = pooled.into_iter().map(|person| peers.person(person)).collect();
        Ok(Box::new(Enrolled { model: self.clone(), names, people, peers }))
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
        let probe = self.peers.probe(self.model.embed(&BeatTemplate::from_signal(signal)?));
        Ok(self.people.iter().map(|person| probe.score(person)).collect())
    }
}
