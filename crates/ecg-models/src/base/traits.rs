use super::error::closed_set;
use super::{Labelled, ModelError, Training};
use ecg_dsp::{Leads, Signal};
use ecg_features::Refusal;

/// A way to learn people from their recordings: by training on them, or just by enrolling them.
/// Implement it to run a model of your own through the evaluation protocols.
pub trait Method: Sync {
    /// The name to report results under.
    fn name(&self) -> &str;

    /// Learns these people. Someone whose recordings are all refused is left out of the result.
    ///
    /// # Errors
    ///
    /// If a setting is out of range, too few people are usable, or training fails or is cancelled.
    fn fit(&self, recordings: &[Labelled], training: &Training) -> Result<Box<dyn Classifier>, ModelError>;

    /// Learns from the `background` people, and then enrols others without training on them. A method that
    /// knows only the people it trains on cannot, which is the default.
    ///
    /// # Errors
    ///
    /// If the method cannot enrol others; or as [`fit`](Self::fit).
    fn fit_unseen(
        &self,
        background: &[Labelled],
        enrolment: &[Labelled],
        training: &Training,
    ) -> Result<Box<dyn Classifier>, ModelError> {
        let _ = (background, enrolment, training);
        Err(closed_set(self.name()))
    }
}

/// Scores a recording against a fixed set of people.
pub trait Classifier: Send + Sync {
    /// The people, in the order of the scores.
    fn people(&self) -> &[String];

    /// One score a person; higher is more alike. A recording that cannot be used gives [`ModelError::Refused`].
    ///
    /// # Errors
    ///
    /// If the recording is refused, or the model fails to run.
    fn scores(&self, signal: &Signal) -> Result<Vec<f64>, ModelError>;

    /// [`scores`](Self::scores) for a recording in single precision.
    ///
    /// # Errors
    ///
    /// As [`scores`](Self::scores).
    fn scores_f32(&self, signal: &Signal<f32>) -> Result<Vec<f64>, ModelError> {
        self.scores(&signal.cast())
    }

    /// The scores of each window that the model divides a recording into; `None` for a window that it refuses.
    /// Unless a model has windows of its own, they are ten seconds long.
    ///
    /// # Errors
    ///
    /// If the model fails to run. One with windows of its own may also refuse the whole recording.
    fn window_scores(&self, signal: &Signal) -> Result<Vec<Option<Vec<f64>>>, ModelError> {
        signal.windows(WINDOW).map(|window| unless_refused(self.scores(&window))).collect()
    }

    /// [`scores`](Self::scores) for several leads. Unless a model can use them all, it takes the first.
    ///
    /// # Errors
    ///
    /// As [`scores`](Self::scores).
    fn lead_scores(&self, leads: &Leads) -> Result<Vec<f64>, ModelError> {
        self.scores(&leads.signals()[0])
    }

    /// [`window_scores`](Self::window_scores) for several leads. Unless a model can use them all, it takes the first.
    ///
    /// # Errors
    ///
    /// As [`window_scores`](Self::window_scores).
    fn lead_window_scores(&self, leads: &Leads) -> Result<Vec<Option<Vec<f64>>>, ModelError> {
        self.window_scores(&leads.signals()[0])
    }
}

/// The seconds of a window, for a model without windows of its own.
pub(crate) const WINDOW: f64 = 10.0;

pub(crate) fn unless_refused(scores: Result<Vec<f64>, ModelError>) -> Result<Option<Vec<f64>>, ModelError> {
    match scores {
        Err(ModelError::Refused(_)) => Ok(None),
        scores => scores.map(Some),
    }
}

/// Each person's mean score over the admitted windows.
pub(crate) fn mean_of_windows(windows: Vec<Option<Vec<f64>>>) -> Result<Vec<f64>, ModelError> {
    let admitted: Vec<Vec<f64>> = windows.into_iter().flatten().collect();
    let people = admitted.first().ok_or(Refusal::NotAdmitted)?.len();
    Ok((0..people)
        .map(|person| admitted.iter().map(|row| row[person]).sum::<f64>() / admitted.len() as f64)
        .collect())
}
