use super::along::{Output, along};
use super::names::WindowChoice;
use crate::arrays::Samples;
use crate::errors::{OrRaise, bad_argument, choose};
use ecg_biometrics::dsp::{self, Band, Design, Window};
use pyo3::prelude::*;

/// A filter, made by one of the static methods. Each stretch between missing samples is filtered by itself.
///
/// It passes what lies above `low` and below `high`, in hertz. Either may be left out. With `stop=True` it stops that band.
#[pyclass(frozen, module = "ecg_biometrics.dsp")]
pub struct Filter {
    single: dsp::Filter<f32>,
    double: dsp::Filter<f64>,
}

macro_rules! in_both_precisions {
    ($plan:expr) => {
        Ok(Filter { single: $plan.or_raise()?, double: $plan.or_raise()? })
    };
}

fn band(low: Option<f64>, high: Option<f64>, stop: bool) -> PyResult<Band> {
    match (low, high, stop) {
        (Some(low), Some(high), false) => Ok(Band::Pass(low, high)),
        (Some(low), Some(high), true) => Ok(Band::Stop(low, high)),
        (Some(low), None, false) => Ok(Band::High(low)),
        (None, Some(high), false) => Ok(Band::Low(high)),
        _ => Err(bad_argument("the band has no edge; give low= or high=, and both with stop=True")),
    }
}

#[pymethods]
impl Filter {
    /// A `design` of `"butterworth"`, `"bessel"`, `"chebyshev1"` or `"chebyshev2"`, with SciPy's meaning of `order`.
    ///
    /// The first Chebyshev design needs its ripple in `decibels`, and the second its attenuation.
    #[staticmethod]
    #[pyo3(signature = (order, *, rate, low=None, high=None, stop=false, design="butterworth", decibels=None))]
    fn recursive(
        order: usize,
        rate: f64,
        low: Option<f64>,
        high: Option<f64>,
        stop: bool,
        design: &str,
        decibels: Option<f64>,
    ) -> PyResult<Self> {
        let designs = [
            ("butterworth", decibels.is_none().then_some(Design::Butterworth)),
            ("bessel", decibels.is_none().then_some(Design::Bessel)),
            ("chebyshev1", decibels.map(Design::ChebyshevI)),
            ("chebyshev2", decibels.map(Design::ChebyshevII)),
        ];
        let design = choose("design", design, &designs)?
            .ok_or_else(|| bad_argument("give decibels= with a Chebyshev design, and only then"))?;
        let band = band(low, high, stop)?;
        in_both_precisions!(dsp::Filter::recursive(design, order, band, rate))
    }

    /// Taps over `duration` seconds, as SciPy's `firwin`. `window` is as for `welch`, and Hamming's by default.
    #[staticmethod]
    #[pyo3(signature = (duration, *, rate, low=None, high=None, stop=false, window=None))]
    fn windowed(
        duration: f64,
        rate: f64,
        low: Option<f64>,
        high: Option<f64>,
        stop: bool,
        window: Option<WindowChoice>,
    ) -> PyResult<Self> {
        let (window, band) =
            (window.map_or(Ok(Window::Hamming), WindowChoice::window)?, band(low, high, stop)?);
        in_both_precisions!(dsp::Filter::windowed(window, duration, band, rate))
    }

    /// A notch of `width` hertz at `frequency`.
    #[staticmethod]
    #[pyo3(signature = (frequency, width, *, rate))]
    fn notch(frequency: f64, width: f64, rate: f64) -> PyResult<Self> {
        in_both_precisions!(dsp::Filter::notch(frequency, width, rate))
    }

    /// From second-order sections in SciPy's layout.
    #[staticmethod]
    fn from_sections(sections: Vec<[f64; 6]>) -> PyResult<Self> {
        in_both_precisions!(dsp::Filter::from_sections(&sections))
    }

    /// From the taps of a finite impulse response.
    #[staticmethod]
    fn from_taps(taps: Samples) -> PyResult<Self> {
        let taps = taps.to_vec()?;
        in_both_precisions!(dsp::Filter::from_taps(&taps))
    }

    /// Filters forwards and backwards, so without delay, as SciPy's `sosfiltfilt`.
    #[pyo3(signature = (x, *, axis=-1))]
    fn zero_phase<'py>(&self, py: Python<'py>, x: Samples, axis: isize) -> Output<'py> {
        match x {
            Samples::Single(x) => along(py, x.as_array(), axis, |x| Ok(self.single.zero_phase(x))),
            Samples::Double(x) => along(py, x.as_array(), axis, |x| Ok(self.double.zero_phase(x))),
        }
    }

    /// Filters forwards from rest, as SciPy's `sosfilt`.
    #[pyo3(signature = (x, *, axis=-1))]
    fn causal<'py>(&self, py: Python<'py>, x: Samples, axis: isize) -> Output<'py> {
        match x {
            Samples::Single(x) => along(py, x.as_array(), axis, |x| Ok(self.single.causal(x))),
            Samples::Double(x) => along(py, x.as_array(), axis, |x| Ok(self.double.causal(x))),
        }
    }
}
