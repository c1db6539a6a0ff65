//! The guided capture.

use crate::arrays::{Samples, with_view};
use crate::beats::Template;
use crate::errors::{OrRaise, bad_argument, choose};
use crate::threads::released;
use ecg_biometrics::features::Refusal;
use ecg_biometrics::recognition::{self, CaptureStatus, Purpose};
use pyo3::prelude::*;

/// Makes one good `Template` from a sensor's packets, and says what to show the person meanwhile.
///
/// `purpose` is `"probe"` or `"enrol"`, which needs more beats. It gives up after `time_limit` seconds of samples. A gallery
/// with `fresh=True` needs `keep_rhythm=True`.
#[pyclass(module = "ecg_biometrics")]
pub struct Capture {
    /// `None` once it is finished.
    running: Option<recognition::Capture>,
    leads: usize,
}

fn finished() -> PyErr {
    bad_argument("this capture is finished; begin another")
}

impl Capture {
    fn running(&self) -> PyResult<&recognition::Capture> {
        self.running.as_ref().ok_or_else(finished)
    }
}

#[pymethods]
impl Capture {
    #[new]
    #[pyo3(signature = (rate, purpose="probe", *, leads=None, time_limit=60.0, keep_rhythm=false))]
    fn new(
        rate: f64,
        purpose: &str,
        leads: Option<Vec<String>>,
        time_limit: f64,
        keep_rhythm: bool,
    ) -> PyResult<Self> {
        let purpose = choose("purpose", purpose, &[("probe", Purpose::Probe), ("enrol", Purpose::Enrol)])?;
        let capture = match &leads {
            Some(names) => recognition::Capture::with_leads(names, rate, purpose),
            None => recognition::Capture::new(rate, purpose),
        };
        let running = Some(capture.or_raise()?.time_limit(time_limit).keep_rhythm(keep_rhythm));
        Ok(Self { running, leads: leads.map_or(1, |names| names.len()) })
    }

    /// Takes the next samples, with NaN for a missing one. Several leads come as a row for each moment, or interleaved.
    fn push(&mut self, py: Python, samples: Samples) -> PyResult<()> {
        let capture = self.running.as_mut().ok_or_else(finished)?;
        with_view!(samples, |view| {
            if view.ndim() > 1 && view.shape()[1..] != [self.leads] {
                let (shape, leads) = (view.shape(), self.leads);
                return Err(bad_argument(format!(
                    "the array has the shape {shape:?}; give {leads} a row, one for each lead"
                )));
            }
            let packet = Vec::from_iter(view.iter().copied());
            released(py, || {
                capture.push(&packet);
                Ok::<_, Refusal>(())
            })
        })
    }

    /// `"no_contact"`, `"too_noisy"`, `"keep_still"`, `"done"` or `"gave_up"`.
    #[getter]
    fn status(&self) -> PyResult<&'static str> {
        Ok(match self.running()?.status() {
            CaptureStatus::NoContact => "no_contact",
            CaptureStatus::TooNoisy => "too_noisy",
            CaptureStatus::Done => "done",
            CaptureStatus::GaveUp => "gave_up",
            _ => "keep_still",
        })
    }

    /// From 0 to 1. It falls when noise spoils beats or a finger lifts.
    #[getter]
    fn progress(&self) -> PyResult<f64> {
        Ok(self.running()?.progress())
    }

    /// Whether it is done, has given up or is finished.
    #[getter]
    fn is_over(&self) -> bool {
        self.running.as_ref().is_none_or(recognition::Capture::is_over)
    }

    /// Ends the capture and gives its template, or raises `RefusedError` with the reason.
    fn finish(&mut self, py: Python) -> PyResult<Template> {
        let capture = self.running.take().ok_or_else(finished)?;
        released(py, || capture.finish()).map(Template)
    }
}
