//! Fitted models, for the estimator in `classifier.py`.

use crate::errors::OrRaise;
use crate::recording::{Given, Signals};
use crate::threads::{interruptible, released};
use ecg_biometrics::models::{self, ModelError, zoo_model};
use ecg_biometrics::prelude::*;
use numpy::{IntoPyArray, PyArray2};
use pyo3::prelude::*;
use rayon::prelude::*;
use std::ops::ControlFlow;
use std::sync::Arc;

/// A model that has learnt some people.
#[pyclass(frozen, module = "ecg_biometrics._native")]
pub struct Model {
    kind: String,
    classifier: Arc<dyn Classifier>,
    /// The same, if it is a paper's. Only those have a file format.
    paper: Option<Arc<models::Model>>,
}

impl From<models::Model> for Model {
    fn from(model: models::Model) -> Self {
        let model = Arc::new(model);
        Self { kind: model.kind().into(), classifier: model.clone(), paper: Some(model) }
    }
}

fn signals(recordings: &[Bound<PyAny>], rate: Option<f64>) -> PyResult<Vec<Signals>> {
    recordings.iter().map(|own| Given::new(own, rate)?.to_signals()).collect()
}

#[pymethods]
impl Model {
    /// Trains a paper's model on the people of these recordings, or enrols them in a shipped one.
    #[staticmethod]
    fn fit(
        py: Python,
        kind: String,
        recordings: Vec<Bound<PyAny>>,
        people: Vec<String>,
        rate: Option<f64>,
        as_published: bool,
        seed: u64,
        epochs: Option<usize>,
        device: &str,
    ) -> PyResult<Self> {
        let label = |(person, signals)| match signals {
            Signals::One(signal) => Labelled::new(person, signal),
            Signals::Named(leads) => Labelled::with_leads(person, leads),
        };
        let recordings = Vec::from_iter(people.into_iter().zip(signals(&recordings, rate)?).map(label));
        let training = Training::new().seed(seed).device(device.parse().or_raise()?);
        let training = epochs.into_iter().fold(training, Training::epochs);
        interruptible(py, move |interrupt| {
            let training = training.on_progress(move |_| match interrupt.has_come() {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            });
            match Recognizer::shipped(&kind).filter(|_| !as_published) {
                Some(model) => model.fit(&recordings, &training).map(|own| Self {
                    kind,
                    classifier: own.into(),
                    paper: None,
                }),
                None => zoo_model(&kind, as_published)?.train(&recordings, &training).map(Self::from),
            }
        })
    }

    /// Those who could be learnt, in the order of the scores.
    #[getter]
    fn people(&self) -> Vec<String> {
        self.classifier.people().into()
    }

    /// A row of scores for each recording. That of a refused one is NaN.
    fn scores<'py>(
        &self,
        py: Python<'py>,
        recordings: Vec<Bound<PyAny>>,
        rate: Option<f64>,
    ) -> PyResult<Bound<'py, PyArray2<f64>>> {
        let (classifier, recordings) = (self.classifier.clone(), signals(&recordings, rate)?);
        let matrix = interruptible(py, move |interrupt| {
            let people = classifier.people().len();
            let row = |signals: &Signals| {
                let scores = match signals {
                    _ if interrupt.has_come() => Err(ModelError::Cancelled),
                    Signals::One(signal) => classifier.scores(signal),
                    Signals::Named(leads) => classifier.lead_scores(leads),
                };
                if let Err(ModelError::Refused(_)) = scores { Ok(vec![f64::NAN; people]) } else { scores }
            };
            let rows = recordings.par_iter().map(row).collect::<Result<Vec<_>, _>>();
            rows.map(|rows| {
                numpy::ndarray::Array2::from_shape_fn((rows.len(), people), |(row, person)| rows[row][person])
            })
        })?;
        Ok(matrix.into_pyarray(py))
    }

    /// A model from the bytes of its file.
    #[staticmethod]
    fn from_bytes(py: Python, data: &[u8]) -> PyResult<Self> {
        released(py, || models::Model::from_bytes(data, Device::Auto)).map(Self::from)
    }

    fn __reduce__<'py>(this: &Bound<'py, Self>) -> PyResult<(Bound<'py, PyAny>, (Vec<u8>,))> {
        let Self { kind, paper, .. } = this.get();
        let paper = paper.as_ref().ok_or_else(|| ModelError::NoFileFormat(kind.clone()));
        Ok((this.getattr("from_bytes")?, (paper.and_then(|model| model.to_bytes()).or_raise()?,)))
    }
}
