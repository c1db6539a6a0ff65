//! The kernels that are one function each.

use super::along::{Output, along, find_axis};
use super::names::WindowChoice;
use crate::arrays::{Samples, indices, with_axes, with_view};
use crate::errors::{OrRaise, bad_argument};
use crate::threads::released;
use ecg_biometrics::dsp::{
    self, Autocorrelation, Dct, DspError, PeakFinder, Resampler, SavitzkyGolay, Welch, Window,
};
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;

/// The median of the `window` seconds around each sample, with mirrored ends. It refuses missing samples.
#[pyfunction]
#[pyo3(signature = (x, window, *, rate, axis=-1))]
pub fn running_median<'py>(py: Python<'py>, x: Samples, window: f64, rate: f64, axis: isize) -> Output<'py> {
    with_view!(x, |x| along(py, x, axis, |x| dsp::running_median(x, window, rate)))
}

/// The signal at the rate `to`. With `keep_level=False` it is SciPy's `resample_poly`, in which an offset droops at the ends.
#[pyfunction]
#[pyo3(signature = (x, *, rate, to, keep_level=true, axis=-1))]
pub fn resample<'py>(
    py: Python<'py>,
    x: Samples,
    rate: f64,
    to: f64,
    keep_level: bool,
    axis: isize,
) -> Output<'py> {
    with_view!(x, |x| {
        let plan = Resampler::new(rate, to).or_raise()?;
        let plan = if keep_level { plan.keeping_level() } else { plan };
        along(py, x, axis, |x| Ok(plan.apply(x)))
    })
}

/// Smooths with polynomials of this `order` over `window` seconds, or gives a `derivative` per second.
#[pyfunction]
#[pyo3(signature = (x, window, order, *, rate, derivative=0, axis=-1))]
pub fn savitzky_golay<'py>(
    py: Python<'py>,
    x: Samples,
    window: f64,
    order: usize,
    rate: f64,
    derivative: usize,
    axis: isize,
) -> Output<'py> {
    with_view!(x, |x| {
        let plan = SavitzkyGolay::new(window, order, rate).or_raise()?.derivative(derivative);
        along(py, x, axis, |x| Ok(plan.apply(x)))
    })
}

/// The sums of `x[i] * x[i + k]` for the first `lags`, or for all.
#[pyfunction]
#[pyo3(signature = (x, lags=None, *, axis=-1))]
pub fn autocorrelation<'py>(py: Python<'py>, x: Samples, lags: Option<usize>, axis: isize) -> Output<'py> {
    with_view!(x, |x| {
        let (axis, len) = find_axis(&x, axis)?;
        let lags = lags.unwrap_or(len);
        let sums = released(py, || {
            let plan = Autocorrelation::new(len, lags)?;
            dsp::batch::fill_along(x, axis, lags, |x, sums, scratch| plan.apply_into(x, sums, scratch))
        });
        Ok(sums?.into_pyarray(py).into_any())
    })
}

/// The orthonormal discrete cosine transform of type 2, or its `inverse`.
#[pyfunction]
#[pyo3(signature = (x, *, inverse=false, axis=-1))]
pub fn dct<'py>(py: Python<'py>, x: Samples, inverse: bool, axis: isize) -> Output<'py> {
    with_view!(x, |x| {
        let plan = Dct::new(find_axis(&x, axis)?.1).or_raise()?;
        along(py, x, axis, |x| if inverse { plan.inverse(x) } else { plan.forward(x) })
    })
}

/// A copy in which each run of missing samples is a straight line, or at an end the nearest sample.
#[pyfunction]
#[pyo3(signature = (x, *, axis=-1))]
pub fn bridge_gaps<'py>(py: Python<'py>, x: Samples, axis: isize) -> Output<'py> {
    with_view!(x, |x| along(py, x, axis, |x| {
        let mut bridged = x.to_vec();
        dsp::gaps::bridge(&mut bridged).map(|_| bridged)
    }))
}

/// The sample numbers of one signal's peaks, as SciPy's `find_peaks`. `distance` is in seconds, and needs `rate`.
#[pyfunction]
#[pyo3(signature = (x, *, rate=None, height=None, distance=None, prominence=None))]
pub fn find_peaks<'py>(
    py: Python<'py>,
    x: Samples,
    rate: Option<f64>,
    height: Option<f64>,
    distance: Option<f64>,
    prominence: Option<f64>,
) -> PyResult<Bound<'py, PyArray1<isize>>> {
    if distance.is_some() && rate.is_none() {
        return Err(bad_argument("distance= is in seconds; give rate= too"));
    }
    with_view!(x, |x| {
        let x = with_axes(x)?;
        let peaks = released(py, || {
            let plan = height.iter().try_fold(PeakFinder::new(), |plan, &own| plan.height(own as _))?;
            let plan = prominence.iter().try_fold(plan, |plan, &own| plan.prominence(own as _))?;
            let plan =
                distance.zip(rate).iter().try_fold(plan, |plan, &(own, rate)| plan.distance(own, rate))?;
            Ok::<_, DspError>(plan.find_array(x))
        });
        Ok(indices(py, peaks?))
    })
}

/// The frequencies and the power density of one signal, from segments of so many seconds that `overlap` by a share.
///
/// `window` is `"hann"`, which is the default, `"hamming"`, `"blackman"`, `"rectangular"`, or a Kaiser window's beta.
/// Segments with missing samples are left out, with a warning.
#[pyfunction]
#[pyo3(signature = (x, segment, *, rate, overlap=0.5, window=None))]
pub fn welch<'py>(
    py: Python<'py>,
    x: Samples,
    segment: f64,
    rate: f64,
    overlap: f64,
    window: Option<WindowChoice>,
) -> PyResult<(Bound<'py, PyArray1<f64>>, Bound<'py, PyAny>)> {
    let window = window.map_or(Ok(Window::Hann), WindowChoice::window)?;
    with_view!(x, |x| {
        let x = with_axes(x)?;
        let spectrum = released(py, || {
            Welch::new(segment, rate)?.with_window(window)?.with_overlap(overlap)?.apply_array(x)
        })?;
        let skipped = spectrum.skipped();
        crate::errors::warn(
            py,
            (skipped > 0).then(|| format!("{skipped} segments with missing samples are left out")),
        )?;
        Ok((
            PyArray1::from_slice(py, spectrum.frequencies()),
            PyArray1::from_slice(py, spectrum.density()).into_any(),
        ))
    })
}
