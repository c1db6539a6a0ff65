//! The gallery, its decisions and visits.

use crate::beats::{Ecg, recognizer};
use crate::errors::{bad_argument, warn};
use crate::threads::released;
use ecg_biometrics::gallery::Key;
use ecg_biometrics::recognition::{self, EnrollOptions, GalleryError, Query};
use pyo3::prelude::*;
use pyo3::types::PyTuple;
use std::path::PathBuf;

/// Enrolled people in a file that the `ecg` command opens too. It is created if need be. Without a path, they are in memory.
///
/// A recording is an array with `rate=`, a `Recording` or a `Template`. `model` is as for `embed`, and serves a new
/// gallery. `fresh=True` refuses a recording that was accepted before. Threads may share a gallery.
#[pyclass(frozen, module = "ecg_biometrics")]
pub struct Gallery(ecg_biometrics::Gallery);

fn query(name: Option<&str>, false_match_rate: Option<f64>, learn: bool) -> Query {
    let query = name.map_or_else(Query::identify, Query::verify).learn(learn);
    false_match_rate.into_iter().fold(query, Query::false_match_rate)
}

impl Gallery {
    fn decide(&self, recording: &Bound<PyAny>, rate: Option<f64>, query: Query) -> PyResult<Decision> {
        let ecg = Ecg::dated(recording, rate)?;
        released(recording.py(), || self.0.decide(&ecg, &query)).map(Decision)
    }
}

#[pymethods]
impl Gallery {
    #[new]
    #[pyo3(signature = (path=None, *, model=None, passphrase=None, must_exist=false, fresh=false))]
    fn new(
        py: Python,
        path: Option<PathBuf>,
        model: Option<PathBuf>,
        passphrase: Option<&str>,
        must_exist: bool,
        fresh: bool,
    ) -> PyResult<Self> {
        if path.is_none() && (passphrase.is_some() || must_exist) {
            return Err(bad_argument("passphrase= and must_exist= are for a file; give its path"));
        }
        let (model, key) =
            (model.as_deref().map(recognizer).transpose()?, passphrase.map(Key::from_passphrase));
        released(py, || {
            let mut gallery = match path {
                Some(path) => {
                    let options =
                        ecg_biometrics::Gallery::options().key(key.transpose()?).must_exist(must_exist);
                    model.iter().fold(options, |options, model| options.model(model)).open(path)?
                }
                None => {
                    let mut gallery = ecg_biometrics::Gallery::in_memory()?;
                    model.map_or(Ok(()), |model| gallery.set_model(model)).map(|()| gallery)?
                }
            };
            gallery.set_fresh(fresh);
            Ok::<_, GalleryError>(Self(gallery))
        })
    }

    /// Enrols a person, or adds to someone enrolled, and gives the recordings' numbers.
    ///
    /// What looks like a mistake comes as an `EcgWarning`. With `strict=True` it is an error, and nothing is enrolled.
    /// `vouched=True` says that another factor confirmed the person. `amplitude=True` says that all recordings of the gallery
    /// share one gain, so that their heights count too.
    #[pyo3(signature = (name, *recordings, rate=None, strict=false, vouched=false, amplitude=false))]
    fn enroll(
        &self,
        name: &str,
        recordings: &Bound<PyTuple>,
        rate: Option<f64>,
        strict: bool,
        vouched: bool,
        amplitude: bool,
    ) -> PyResult<Vec<u64>> {
        let (py, options) =
            (recordings.py(), EnrollOptions::new().strict(strict).vouched(vouched).amplitude(amplitude));
        let recordings = recordings.iter().map(|own| Ecg::dated(&own, rate)).collect::<PyResult<Vec<_>>>()?;
        let enrolment = released(py, || self.0.enroll_checked(name, &recordings, &options))?;
        warn(py, enrolment.warnings())?;
        let holders = enrolment.already_enrolled().iter().flatten();
        warn(
            py,
            holders.map(|holder| format!("{holder:?} already has this recording, so it is not stored again")),
        )?;
        Ok(enrolment.recordings().into())
    }

    /// Who is it, if anyone?
    ///
    /// `false_match_rate` is the risk of matching a stranger to anyone, 0.01 by default. `count` candidates are named.
    /// `closed_set=True` says that it is a member, and always matches the best. `learn=True` keeps the recording if that is safe.
    #[pyo3(signature = (recording, *, rate=None, false_match_rate=None, count=5, closed_set=false, learn=false))]
    fn identify(
        &self,
        recording: &Bound<PyAny>,
        rate: Option<f64>,
        false_match_rate: Option<f64>,
        count: usize,
        closed_set: bool,
        learn: bool,
    ) -> PyResult<Decision> {
        self.decide(recording, rate, query(None, false_match_rate, learn).count(count).closed_set(closed_set))
    }

    /// Is it the named person? The options are those of `identify`.
    #[pyo3(signature = (name, recording, *, rate=None, false_match_rate=None, learn=false))]
    fn verify(
        &self,
        name: &str,
        recording: &Bound<PyAny>,
        rate: Option<f64>,
        false_match_rate: Option<f64>,
        learn: bool,
    ) -> PyResult<Decision> {
        self.decide(recording, rate, query(Some(name), false_match_rate, learn))
    }

    /// Begins a `Visit` of at most so many `tries`, to verify `name` or else to identify. The risk holds for all of them together.
    #[pyo3(signature = (name=None, *, tries=3, false_match_rate=None, learn=false))]
    fn visit(
        this: Py<Self>,
        name: Option<&str>,
        tries: usize,
        false_match_rate: Option<f64>,
        learn: bool,
    ) -> Visit {
        Visit { gallery: this, visit: recognition::Visit::new(query(name, false_match_rate, learn), tries) }
    }

    /// The enrolled people.
    fn names(&self, py: Python) -> PyResult<Vec<String>> {
        released(py, || self.0.names())
    }

    /// Removes a person, or only their `recording` of this number.
    #[pyo3(signature = (name, *, recording=None))]
    fn remove(&self, py: Python, name: &str, recording: Option<u64>) -> PyResult<()> {
        released(py, || recording.map_or_else(|| self.0.remove(name), |id| self.0.remove_recording(name, id)))
    }

    /// Removes what was learnt of a person, and says how many recordings that was.
    fn remove_learned(&self, py: Python, name: &str) -> PyResult<usize> {
        released(py, || self.0.remove_learned(name))
    }
}

/// Who a recording is of, if anyone. It is true if there is a match.
#[pyclass(frozen, module = "ecg_biometrics")]
pub struct Decision(recognition::Decision);

#[pymethods]
impl Decision {
    /// The name, or `None`.
    #[getter]
    #[pyo3(name = "match")]
    fn best_match(&self) -> Option<&str> {
        self.0.best_match()
    }

    /// The best candidate's score. Higher is more alike.
    #[getter]
    fn score(&self) -> f64 {
        self.0.score()
    }

    /// The score that a match needs.
    #[getter]
    fn threshold(&self) -> f64 {
        self.0.threshold().score()
    }

    /// The most similar people with their scores, best first, whether or not they match.
    #[getter]
    fn candidates(&self) -> Vec<(&str, f64)> {
        self.0.candidates().iter().map(|own| (own.name(), own.score())).collect()
    }

    /// Whether the recording was kept.
    #[getter]
    fn is_learned(&self) -> bool {
        self.0.is_learned()
    }

    /// Whether the stated risk can be relied on. If not, `warnings` says why.
    #[getter]
    fn is_risk_known(&self) -> bool {
        self.0.is_risk_known()
    }

    /// What to know before relying on it: pairs of a name that never changes, such as `"ambiguous"`, and a sentence.
    #[getter]
    fn warnings(&self) -> Vec<(&'static str, String)> {
        self.0.caveats().iter().map(|caveat| (caveat.kind(), caveat.to_string())).collect()
    }

    fn __bool__(&self) -> bool {
        self.0.is_match()
    }

    fn __repr__(&self, py: Python) -> PyResult<String> {
        let name = self.best_match().into_pyobject(py)?.repr()?;
        Ok(format!("<Decision match={name} score={:.3} threshold={:.3}>", self.score(), self.threshold()))
    }
}

/// Several tries by one person, from `Gallery.visit`. It ends at the first match, and is true from then on.
#[pyclass(module = "ecg_biometrics")]
pub struct Visit {
    gallery: Py<Gallery>,
    visit: recognition::Visit,
}

#[pymethods]
impl Visit {
    /// Decides on the next try. A recording that is refused uses up its try.
    #[pyo3(signature = (recording, *, rate=None))]
    fn try_with(&mut self, recording: &Bound<PyAny>, rate: Option<f64>) -> PyResult<Decision> {
        let (ecg, gallery) = (Ecg::dated(recording, rate)?, &self.gallery.get().0);
        released(recording.py(), || self.visit.try_with(gallery, &ecg)).map(Decision)
    }

    /// Whether a try has matched, or none is left.
    #[getter]
    fn is_over(&self) -> bool {
        self.visit.is_over()
    }

    /// The decision on the try that matched, or else on the best. It is `None` while all were refused.
    #[getter]
    fn decision(&self) -> Option<Decision> {
        self.visit.decision().cloned().map(Decision)
    }

    fn __bool__(&self) -> bool {
        self.visit.is_match()
    }
}
