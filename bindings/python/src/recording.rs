//! Recordings from Python, from files and from the simulator.

use crate::arrays::Samples;
use crate::errors::{OrRaise, bad_argument, warn};
use crate::threads::released;
use ecg_biometrics::io::Lead;
use ecg_biometrics::prelude::*;
use numpy::IntoPyArray;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::PyType;
use std::path::PathBuf;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

fn recording_class(py: Python<'_>) -> PyResult<&Bound<'_, PyType>> {
    static CLASS: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    CLASS.import(py, "ecg_biometrics.recording", "Recording")
}

// PyO3's own conversions fail before 1970, and a header may state any year.
fn time_from_python(time: &Bound<PyAny>) -> PyResult<Option<SystemTime>> {
    if time.is_none() {
        return Ok(None);
    }
    let seconds: f64 = time.call_method0("timestamp")?.extract()?;
    let span = Duration::try_from_secs_f64(seconds.abs()).map_err(bad_argument)?;
    let time = if seconds < 0.0 { UNIX_EPOCH.checked_sub(span) } else { UNIX_EPOCH.checked_add(span) };
    time.map(Some).ok_or_else(|| bad_argument("the time is out of range; check its year"))
}

fn time_for_python(py: Python<'_>, time: SystemTime) -> PyResult<Bound<'_, PyAny>> {
    let epoch = UNIX_EPOCH.into_pyobject(py)?;
    time.duration_since(UNIX_EPOCH)
        .map_or_else(|before| epoch.sub(before.duration()), |after| epoch.add(after))
}

/// A `Recording`, or an array and the rate that came with it.
#[derive(FromPyObject)]
pub struct Given<'py> {
    pub samples: Samples<'py>,
    pub rate: f64,
    leads: Option<Vec<String>>,
    #[pyo3(from_py_with = time_from_python)]
    pub time: Option<SystemTime>,
}

impl<'py> Given<'py> {
    pub fn new(object: &Bound<'py, PyAny>, rate: Option<f64>) -> PyResult<Self> {
        if !object.is_instance(recording_class(object.py())?)? {
            let samples = object.extract()?;
            let rate =
                rate.ok_or_else(|| bad_argument("an array has no sampling rate; give rate=, in hertz"))?;
            return Ok(Self { samples, rate, leads: None, time: None });
        }
        let own: Self = object.extract()?;
        match rate.filter(|&rate| rate != own.rate) {
            Some(rate) => {
                Err(bad_argument(format!("the recording is at {} Hz, not {rate}; leave out rate=", own.rate)))
            }
            None => Ok(own),
        }
    }

    pub fn to_signals(&self) -> PyResult<Signals> {
        Ok(match &self.leads {
            None => Signals::One(Signal::new(self.samples.to_vec()?, self.rate).or_raise()?),
            Some(names) => {
                let samples = self.samples.to_doubles::<numpy::Ix2>()?;
                // Python has a column for each lead, as wfdb and pandas do, and the crates have a row.
                Signals::Named(Leads::from_view(samples.t(), names, self.rate).or_raise()?)
            }
        })
    }
}

pub enum Signals {
    One(Signal),
    Named(Leads),
}

impl Signals {
    pub fn into_recording(self, py: Python<'_>, time: Option<SystemTime>) -> PyResult<Bound<'_, PyAny>> {
        let (rate, names, samples) = match self {
            Self::One(signal) => (signal.rate(), None, signal.into_array().into_dyn()),
            Self::Named(leads) => {
                (leads.rate(), Some(leads.names().to_vec()), leads.to_array().reversed_axes().into_dyn())
            }
        };
        let time = time.map(|time| time_for_python(py, time)).transpose()?;
        recording_class(py)?.call1((samples.into_pyarray(py), rate, names, time))
    }
}

#[derive(FromPyObject)]
pub enum LeadChoice {
    Index(usize),
    Name(String),
}

#[derive(FromPyObject)]
pub enum LeadNames {
    /// `all`, or names with commas.
    Text(String),
    List(Vec<String>),
}

pub fn read_options(
    rate: Option<f64>,
    lead: Option<LeadChoice>,
    leads: Option<LeadNames>,
) -> PyResult<ReadOptions> {
    let options = rate.into_iter().fold(ReadOptions::new(), ReadOptions::rate);
    Ok(match (lead, leads) {
        (None, None) => options,
        (Some(LeadChoice::Index(index)), None) => options.lead(Lead::Index(index)),
        (Some(LeadChoice::Name(name)), None) => options.lead(Lead::Name(name)),
        (None, Some(LeadNames::Text(text))) if text == "all" => options.all_leads(),
        (None, Some(LeadNames::Text(text))) => options.leads(text.split(',')),
        (None, Some(LeadNames::List(names))) => options.leads(names),
        (Some(_), Some(_)) => return Err(bad_argument("both lead= and leads= were given; give one")),
    })
}

/// Reads a file as a `Recording`, in millivolts if it states its unit.
///
/// `rate` is for a file that states none. It takes the first ECG lead, or else one `lead` by name or number, or several
/// `leads` by name, or `leads="all"`. Whatever is odd about the file comes as an `EcgWarning`.
#[pyfunction]
#[pyo3(signature = (path, *, rate=None, lead=None, leads=None))]
pub fn read(
    py: Python<'_>,
    path: PathBuf,
    rate: Option<f64>,
    lead: Option<LeadChoice>,
    leads: Option<LeadNames>,
) -> PyResult<Bound<'_, PyAny>> {
    let (has_leads, options) = (leads.is_some(), read_options(rate, lead, leads)?);
    let (warnings, date, signals) = released(py, || match has_leads {
        true => options
            .read_leads(&path)
            .map(|own| (own.warnings().to_vec(), own.date(), Signals::Named(own.into_leads()))),
        false => options
            .read(&path)
            .map(|own| (own.warnings().to_vec(), own.date(), Signals::One(own.into_millivolts()))),
    })?;
    warn(py, warnings.iter().map(|warning| format!("{}: {warning}", path.display())))?;
    signals.into_recording(py, date.map(Into::into))
}

/// A simulated `Recording` of a numbered person on a numbered day, for tests and examples.
#[pyfunction]
#[pyo3(signature = (person, day=0, *, duration=15.0, rate=250.0))]
pub fn simulate(
    py: Python<'_>,
    person: u64,
    day: u64,
    duration: f64,
    rate: f64,
) -> PyResult<Bound<'_, PyAny>> {
    let simulated =
        released(py, || Simulation::person(person).day(day).duration(duration).rate(rate).record())?;
    Signals::One(simulated.into_signal()).into_recording(py, None)
}
