//! A kernel along one axis of an array.

use crate::errors::bad_argument;
use crate::threads::released;
use ecg_biometrics::dsp::{DspError, Sample, batch};
use numpy::ndarray::{ArrayViewD, Axis};
use numpy::{Element, IntoPyArray};
use pyo3::prelude::*;

/// An array in the precision of the one that it was made from.
pub type Output<'py> = PyResult<Bound<'py, PyAny>>;

/// The axis that NumPy means, which counts from the end if negative, and its length.
pub fn find_axis<T>(array: &ArrayViewD<T>, axis: isize) -> PyResult<(Axis, usize)> {
    let index = if axis < 0 { array.ndim().checked_add_signed(axis) } else { Some(axis.cast_unsigned()) };
    let found = index.and_then(|index| Some((Axis(index), *array.shape().get(index)?)));
    found.ok_or_else(|| bad_argument(format!("an array of the shape {:?} has no axis {axis}", array.shape())))
}

pub fn along<'py, T: Sample + Element>(
    py: Python<'py>,
    array: ArrayViewD<T>,
    axis: isize,
    kernel: impl Fn(&[T]) -> Result<Vec<T>, DspError> + Sync + Send,
) -> Output<'py> {
    let (axis, _) = find_axis(&array, axis)?;
    Ok(released(py, || batch::map_along(array, axis, kernel))?.into_pyarray(py).into_any())
}
