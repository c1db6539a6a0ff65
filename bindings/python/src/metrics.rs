//! From scores to figures.

use crate::arrays::Samples;
use crate::errors::{OrRaise, bad_argument};
use crate::threads::interruptible;
use ecg_biometrics::Error;
use ecg_biometrics::eval::{self, Estimate, Report};
use numpy::PyArray1;
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict};
use std::collections::HashSet;
use std::path::PathBuf;

/// The scores of right and of wrong claims. Higher is more alike, and NaN is a refused attempt.
#[pyclass(frozen, module = "ecg_biometrics")]
pub struct Scores(eval::Scores);

#[pymethods]
impl Scores {
    #[new]
    fn new(genuine: Samples, impostor: Samples) -> PyResult<Self> {
        eval::Scores::new(genuine.to_vec()?, impostor.to_vec()?).map(Self).or_raise()
    }

    /// The equal error rate, with refusals as rejections.
    fn eer(&self) -> f64 {
        self.0.eer()
    }

    /// The chance that a genuine attempt beats an impostor's.
    fn auc(&self) -> f64 {
        self.0.auc()
    }

    /// The lowest threshold whose false match rate is no higher than `fmr`.
    fn threshold_at_fmr(&self, fmr: f64) -> f64 {
        self.0.threshold_at_fmr(fmr)
    }

    /// Every operating point, as three arrays: threshold, false match rate and false rejection rate.
    fn curve<'py>(&self, py: Python<'py>) -> [Bound<'py, PyArray1<f64>>; 3] {
        use eval::OperatingPoint as Point;
        [Point::threshold, Point::fmr, Point::frr]
            .map(|figure| PyArray1::from_iter(py, self.0.curve().map(figure)))
    }
}

/// A row of `scores` for each probe, and a column for each of the enrolled `people`. `probes` says whose each probe is.
///
/// A row of NaN is a refusal, and counts as a miss. Names are compared as text.
#[pyclass(frozen, module = "ecg_biometrics")]
pub struct ScoreMatrix(eval::ScoreMatrix);

fn names(labels: &Bound<PyAny>) -> PyResult<Vec<String>> {
    labels.try_iter()?.map(|label| label?.str()?.extract()).collect()
}

#[pymethods]
impl ScoreMatrix {
    #[new]
    #[pyo3(signature = (scores, *, people, probes))]
    fn new(scores: Samples, people: &Bound<PyAny>, probes: &Bound<PyAny>) -> PyResult<Self> {
        let (scores, probes) = (scores.to_doubles::<numpy::Ix2>()?, names(probes)?);
        if scores.nrows() != probes.len() {
            let (rows, probes) = (scores.nrows(), probes.len());
            return Err(bad_argument(format!(
                "there are {rows} rows for {probes} probes; give one for each"
            )));
        }
        let (people, mut seen) = (names(people)?, HashSet::new());
        if let Some(twice) = people.iter().find(|&person| !seen.insert(person)) {
            return Err(bad_argument(format!("{twice} is among the people twice; give one column for each")));
        }
        let mut matrix = eval::ScoreMatrix::new(people);
        for (person, row) in probes.iter().zip(scores.rows()) {
            matrix.push(person, row.to_vec()).or_raise()?;
        }
        Ok(Self(matrix))
    }

    /// The share of members' probes whose person is among the `k` best.
    #[pyo3(signature = (k=1))]
    fn rank(&self, k: usize) -> f64 {
        self.0.rank(k)
    }

    /// Every pair of probe and person as a claim.
    fn scores(&self) -> PyResult<Scores> {
        self.0.scores().map(Scores).or_raise()
    }
}

/// Several methods' `ScoreMatrix` on the same people, by name.
///
/// A figure comes as `(value, low, high)`, with an interval of 95% from drawing the same people for all methods.
#[pyclass(frozen, module = "ecg_biometrics")]
pub struct Comparison(eval::Comparison);

fn figures(py: Python<'_>, rank1: Estimate, eer: Estimate) -> PyResult<Bound<'_, PyDict>> {
    let with_interval = |own: Estimate| (own.value(), own.interval().0, own.interval().1);
    [("rank1", with_interval(rank1)), ("eer", with_interval(eer))].into_py_dict(py)
}

#[pymethods]
impl Comparison {
    #[new]
    fn new(methods: &Bound<PyDict>) -> PyResult<Self> {
        let named = |(name, matrix): (Bound<PyAny>, Bound<PyAny>)| {
            Ok((name.extract::<String>()?, matrix.cast::<ScoreMatrix>()?.get().0.clone()))
        };
        let results = methods.iter().map(named).collect::<PyResult<Vec<_>>>()?;
        interruptible(methods.py(), |_| eval::Comparison::new(results)).map(Self)
    }

    /// For each method, its `"rank1"` and `"eer"`.
    fn figures<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let methods =
            self.0.methods().iter().map(|own| Ok((own.name(), figures(py, own.rank1(), own.eer())?)));
        methods.collect::<PyResult<Vec<_>>>()?.into_py_dict(py)
    }

    /// For each pair of a method and an earlier one, the first's figures less the second's.
    fn differences<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let all = self.0.differences();
        let pairs =
            all.iter().map(|own| Ok((<(_, _)>::from(own.names()), figures(py, own.rank1(), own.eer())?)));
        pairs.collect::<PyResult<Vec<_>>>()?.into_py_dict(py)
    }

    /// Writes one HTML page with the figures and all the curves.
    #[pyo3(signature = (path, title="Comparison"))]
    fn write_report(&self, path: PathBuf, title: &str) -> PyResult<()> {
        let mut report = Report::new(title);
        report.add_comparison("Methods", &self.0).or_raise()?;
        std::fs::write(&path, report.to_html()).map_err(|error| Error::Write(path, error)).or_raise()
    }
}
