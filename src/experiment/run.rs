//! Fitting a method and scoring the probes.

use super::Experiment;
use crate::Error;
use ecg_eval::ScoreMatrix;
use ecg_models::{Classifier, Labelled, Method, ModelError};
use rayon::prelude::*;

impl Experiment {
    /// The threshold at which `method` has a false match rate of `fmr` on the `development` experiment, to be
    /// applied to this one.
    ///
    /// # Errors
    ///
    /// If their probes have samples in common, or as for [`run`](Self::run).
    pub fn threshold_from(&self, development: &Self, method: &dyn Method, fmr: f64) -> Result<f64, Error> {
        self.refuse_leaks(&development.probes)?;
        Ok(development.run(method)?.scores()?.threshold_at_fmr(fmr))
    }

    /// Fits `method` on the enrolment and scores every probe. Refused probes, and people who could not be
    /// enrolled, stay in the result and count as misses.
    ///
    /// # Errors
    ///
    /// As for [`fit`](Self::fit) and [`score`](Self::score).
    pub fn run(&self, method: &dyn Method) -> Result<ScoreMatrix, Error> {
        self.score(&*self.fit(method)?)
    }

    /// The first half of [`run`](Self::run): audits the experiment and fits `method`.
    ///
    /// # Errors
    ///
    /// If enrolment and probes have samples in common, or the method cannot be fitted.
    pub fn fit(&self, method: &dyn Method) -> Result<Box<dyn Classifier>, Error> {
        self.refuse_leaks(&[])?;
        Ok(match self.background.is_empty() {
            true => method.fit(&self.enrolment, &self.training)?,
            false => method.fit_unseen(&self.background, &self.enrolment, &self.training)?,
        })
    }

    /// The second half of [`run`](Self::run): scores every probe with a classifier that is fitted on the enrolment.
    ///
    /// # Errors
    ///
    /// If the classifier fails for another reason than a refusal.
    pub fn score(&self, classifier: &dyn Classifier) -> Result<ScoreMatrix, Error> {
        let people = self.people();
        let columns: Vec<Option<usize>> = people
            .iter()
            .map(|person| classifier.people().iter().position(|known| known == person))
            .collect();
        let attempts = |probe: &Labelled| match (probe.leads(), self.windowed) {
            (None, true) => classifier.window_scores(probe.signal()),
            (Some(leads), true) => classifier.lead_window_scores(leads),
            (None, false) => classifier.scores(probe.signal()).map(|scores| vec![Some(scores)]),
            (Some(leads), false) => classifier.lead_scores(leads).map(|scores| vec![Some(scores)]),
        };
        let scored: Vec<_> = self.probes.par_iter().map(attempts).collect();
        // A refused recording weighs as much as its windows would have, at the others' windows a second.
        let paces = self.probes.iter().zip(&scored).filter_map(|(probe, windows)| {
            Some(windows.as_ref().ok()?.len() as f64 / probe.signal().duration())
        });
        let pace = ecg_dsp::stats::median(&mut Vec::from_iter(paces));
        let mut matrix = ScoreMatrix::new(people);
        for (probe, attempts) in self.probes.iter().zip(scored) {
            let attempts = match attempts {
                Err(ModelError::Refused(_)) if self.windowed => {
                    vec![None; ((probe.signal().duration() * pace).round() as usize).max(1)]
                }
                Err(ModelError::Refused(_)) => vec![None],
                attempts => attempts?,
            };
            for scores in attempts {
                let score = |column: &Option<usize>| scores.as_ref()?.get((*column)?).copied();
                matrix.push(
                    probe.person(),
                    columns.iter().map(|column| score(column).unwrap_or(f64::NAN)).collect(),
                )?;
            }
        }
        Ok(matrix)
    }
}
