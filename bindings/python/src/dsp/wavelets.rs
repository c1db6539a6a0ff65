use super::along::{Output, along};
use super::names;
use crate::arrays::{Samples, with_axes, with_view};
use crate::errors::OrRaise;
use crate::threads::released;
use ecg_biometrics::dsp::{Boundary, Decomposition, DspError, Dwt, Sample, Shrinkage, Wavelet};
use numpy::IntoPyArray;
use pyo3::prelude::*;

/// The discrete wavelet transform over so many `levels`, or its `stationary` form.
///
/// `wavelet` and `boundary` have PyWavelets' names, such as `"db6"` and `"symmetric"`, and its defaults. A missing sample
/// spreads, so use `bridge_gaps` first.
#[pyclass(frozen, module = "ecg_biometrics.dsp")]
pub struct Wavelets {
    wavelet: Wavelet,
    levels: usize,
    boundary: Option<Boundary>,
    stationary: bool,
}

impl Wavelets {
    fn plan<T: Sample>(&self) -> Result<Dwt<T>, DspError> {
        let plan = self.boundary.into_iter().fold(Dwt::new(&self.wavelet, self.levels)?, Dwt::with_boundary);
        Ok(if self.stationary { plan.stationary() } else { plan })
    }
}

#[pymethods]
impl Wavelets {
    #[new]
    #[pyo3(signature = (wavelet, levels, *, boundary=None, stationary=false))]
    fn new(wavelet: &str, levels: usize, boundary: Option<&str>, stationary: bool) -> PyResult<Self> {
        let (wavelet, boundary) = (wavelet.parse().or_raise()?, boundary.map(names::boundary).transpose()?);
        let own = Self { wavelet, levels, boundary, stationary };
        own.plan::<f64>().or_raise().map(|_| own)
    }

    /// The coefficients of one signal: the approximation, then the details from coarsest to finest.
    fn decompose<'py>(&self, py: Python<'py>, x: Samples) -> PyResult<Vec<Bound<'py, PyAny>>> {
        with_view!(x, |x| {
            let x = with_axes(x)?;
            let bands = released(py, || self.plan()?.decompose_array(x))?.into_bands();
            Ok(bands.into_iter().map(|band| band.into_pyarray(py).into_any()).collect())
        })
    }

    /// The signal of `length` samples that these bands stand for, in `float64`. A stationary transform must be periodic.
    fn reconstruct<'py>(&self, py: Python<'py>, bands: Vec<Samples>, length: usize) -> Output<'py> {
        let bands = bands.iter().map(Samples::to_vec).collect::<PyResult<_>>()?;
        let signal = released(py, || self.plan()?.reconstruct(&Decomposition::from_bands(bands, length)?))?;
        Ok(signal.into_pyarray(py).into_any())
    }

    /// Removes white noise with the universal threshold. `hard=True` leaves the coefficients above it as they are.
    #[pyo3(signature = (x, *, hard=false, axis=-1))]
    fn denoise<'py>(&self, py: Python<'py>, x: Samples, hard: bool, axis: isize) -> Output<'py> {
        let shrinkage = if hard { Shrinkage::Hard } else { Shrinkage::Soft };
        with_view!(x, |x| {
            let plan = self.plan().or_raise()?;
            along(py, x, axis, |x| plan.denoise(x, shrinkage))
        })
    }
}
