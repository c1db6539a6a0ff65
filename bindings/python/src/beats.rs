//! Beats, waves, templates and embeddings.

use crate::arrays::{indices, with_axes, with_view};
use crate::errors::{OrRaise, bad_argument};
use crate::recording::{Given, Signals};
use crate::threads::released;
use ecg_biometrics::features::Refusal;
use ecg_biometrics::features::fiducial::{self, Delineation};
use ecg_biometrics::prelude::*;
use ecg_biometrics::recognition::{Dated, ToTemplate};
use numpy::PyArray1;
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict};
use std::path::{Path, PathBuf};

/// In the order of `BeatWaves::points`.
const POINTS: [&str; 11] =
    ["p_onset", "p", "p_offset", "qrs_onset", "q", "r", "s", "qrs_offset", "t_onset", "t", "t_offset"];

/// The sample numbers of one lead's R peaks. Gain, offset and polarity do not matter, and NaN is a missing sample.
#[pyfunction]
#[pyo3(signature = (recording, *, rate=None))]
pub fn detect_beats<'py>(
    recording: &Bound<'py, PyAny>,
    rate: Option<f64>,
) -> PyResult<Bound<'py, PyArray1<isize>>> {
    let (py, Given { samples, rate, .. }) = (recording.py(), Given::new(recording, rate)?);
    let beats = with_view!(samples, |view| {
        let lead = with_axes::<_, numpy::Ix1>(view)?;
        released(py, || fiducial::detect_beats_in(lead, rate))?
    });
    Ok(indices(py, beats))
}

/// The waves of one lead's beats: for each point, such as `"p_onset"` or `"r"`, its sample number in each beat, or NaN.
#[pyfunction]
#[pyo3(signature = (recording, *, rate=None))]
pub fn delineate<'py>(recording: &Bound<'py, PyAny>, rate: Option<f64>) -> PyResult<Bound<'py, PyDict>> {
    let (py, given) = (recording.py(), Given::new(recording, rate)?);
    let signal = Signal::new(given.samples.to_vec()?, given.rate).or_raise()?;
    let beats = released(py, || fiducial::delineate(&signal, Delineation::Slopes))?;
    let column =
        |index: usize| beats.iter().map(move |beat| beat.points()[index].map_or(f64::NAN, |at| at as f64));
    POINTS
        .iter()
        .enumerate()
        .map(|(index, name)| (name, PyArray1::from_iter(py, column(index))))
        .into_py_dict(py)
}

/// Whatever a gallery takes.
pub enum Ecg {
    Signals(Signals),
    Template(Box<BeatTemplate>),
}

impl Ecg {
    pub fn dated(object: &Bound<PyAny>, rate: Option<f64>) -> PyResult<Dated<Self>> {
        if let Ok(template) = object.cast::<Template>() {
            return Ok(Dated::new(Self::Template(template.get().0.clone().into()), None));
        }
        let given = Given::new(object, rate)?;
        Ok(Dated::new(Self::Signals(given.to_signals()?), given.time))
    }

    fn source(&self) -> &dyn ToTemplate {
        match self {
            Self::Signals(Signals::One(signal)) => signal,
            Self::Signals(Signals::Named(leads)) => leads,
            Self::Template(template) => &**template,
        }
    }
}

impl ToTemplate for Ecg {
    fn to_template(&self) -> Result<BeatTemplate, Refusal> {
        self.source().to_template()
    }

    fn to_template_with_rhythm(&self) -> Result<BeatTemplate, Refusal> {
        self.source().to_template_with_rhythm()
    }
}

/// A recording's average beat, which a gallery takes in its place.
#[pyclass(frozen, module = "ecg_biometrics")]
pub struct Template(pub BeatTemplate);

#[pymethods]
impl Template {
    #[new]
    #[pyo3(signature = (recording, *, rate=None))]
    fn new(recording: &Bound<PyAny>, rate: Option<f64>) -> PyResult<Self> {
        let ecg = Ecg::dated(recording, rate)?;
        released(recording.py(), || ecg.to_template()).map(Self)
    }

    /// The beat: 281 samples at 250 Hz, with R at sample 100.
    #[getter]
    fn samples<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<f32>> {
        PyArray1::from_slice(py, self.0.samples())
    }

    /// Beats a minute.
    #[getter]
    fn heart_rate(&self) -> f64 {
        self.0.heart_rate()
    }

    /// How alike the beats were, from 0 to 1.
    #[getter]
    fn quality(&self) -> f64 {
        self.0.quality()
    }

    /// Bytes that every later release reads.
    fn to_bytes(&self) -> Vec<u8> {
        self.0.to_bytes()
    }

    /// The template that `to_bytes` gave these bytes for.
    #[staticmethod]
    fn from_bytes(data: &[u8]) -> PyResult<Self> {
        BeatTemplate::from_bytes(data).map(Self).map_err(bad_argument)
    }

    fn __reduce__<'py>(this: &Bound<'py, Self>) -> PyResult<(Bound<'py, PyAny>, (Vec<u8>,))> {
        Ok((this.getattr("from_bytes")?, (this.get().to_bytes(),)))
    }
}

/// A shipped model by its name, or one from a file.
pub fn recognizer(model: &Path) -> PyResult<Recognizer> {
    model.to_str().and_then(Recognizer::shipped).map_or_else(|| Recognizer::load(model), Ok).or_raise()
}

/// The embedding of a recording's main lead: a vector of unit length, so that `a @ b` is the cosine of two.
///
/// `model` is `"embedding"`, which is the default, `"template"` or a file.
#[pyfunction]
#[pyo3(signature = (recording, *, rate=None, model=None))]
pub fn embed<'py>(
    recording: &Bound<'py, PyAny>,
    rate: Option<f64>,
    model: Option<PathBuf>,
) -> PyResult<Bound<'py, PyArray1<f32>>> {
    let (py, ecg) = (recording.py(), Ecg::dated(recording, rate)?);
    let model = model.as_deref().map(recognizer).transpose()?.unwrap_or_default();
    let embedding = released(py, || ecg.to_template().map(|template| model.embed(&template)))?;
    Ok(PyArray1::from_slice(py, embedding.vector()))
}
