//! A recogniser as a [`Method`]: learning people is enrolling them.

use crate::base::traits::{WINDOW, unless_refused};
use crate::base::{ByPerson, Classifier, Labelled, Method, ModelError, Training};
use crate::roster::model_error;
use ecg_dsp::{Leads, Signal};
use ecg_recognition::{Matcher, Member, Query, Recognizer, StoredRecording, ToTemplate};
use std::collections::HashMap;

/// Gives the scores of a matcher that has these people.
struct Enrolled {
    matcher: Matcher,
    names: Vec<String>,
}

impl Method for Recognizer {
    fn name(&self) -> &str {
        self.kind()
    }

    fn fit(&self, recordings: &[Labelled], training: &Training) -> Result<Box<dyn Classifier>, ModelError> {
        let (ByPerson { names, items }, matcher) = (ByPerson::templates(recordings), Matcher::new(self));
        if training.amplitude {
            matcher.declare_amplitude().map_err(model_error)?;
        }
        for (name, templates) in names.iter().zip(items) {
            let recordings = (1..).zip(templates).map(|(id, template)| StoredRecording::new(id, template));
            matcher.insert(&Member::new(name, recordings.collect(), Vec::new())).map_err(model_error)?;
        }
        Ok(Box::new(Enrolled { matcher, names }))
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

impl Enrolled {
    /// NaN for someone who shares no lead with the probe.
    fn score(&self, probe: &impl ToTemplate) -> Result<Vec<f64>, ModelError> {
        let found =
            self.matcher.decide(probe, &Query::identify().count(self.names.len())).map_err(model_error)?;
        let scores: HashMap<&str, f64> =
            found.candidates().iter().map(|own| (own.name(), own.score())).collect();
        Ok(self.names.iter().map(|name| scores.get(name.as_str()).copied().unwrap_or(f64::NAN)).collect())
    }
}

impl Classifier for Enrolled {
    fn people(&self) -> &[String] {
        &self.names
    }

    fn scores(&self, signal: &Signal) -> Result<Vec<f64>, ModelError> {
        self.score(signal)
    }

    fn lead_scores(&self, leads: &Leads) -> Result<Vec<f64>, ModelError> {
        self.score(leads)
    }

    fn lead_window_scores(&self, leads: &Leads) -> Result<Vec<Option<Vec<f64>>>, ModelError> {
        leads.windows(WINDOW).map(|window| unless_refused(self.lead_scores(&window))).collect()
    }
}
