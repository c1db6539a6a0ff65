//! NumPy's arrays as samples.

use crate::errors::bad_argument;
use ecg_biometrics::ndarray::{ArrayView, ArrayViewD, Dimension};
use numpy::prelude::*;
use numpy::{Element, PyArray1, PyArrayDyn, PyReadonlyArrayDyn};
use pyo3::prelude::*;

/// rust-numpy panics at more.
const MOST_AXES: usize = 32;

/// An array of any shape and stride. One of `float32` or `float64` is borrowed, and any other becomes `float64`.
pub enum Samples<'py> {
    Single(PyReadonlyArrayDyn<'py, f32>),
    Double(PyReadonlyArrayDyn<'py, f64>),
}

fn borrowed<'py, T: Element>(object: &Bound<'py, PyAny>) -> Option<PyReadonlyArrayDyn<'py, T>> {
    // A subclass may mean more than its values, as a masked array does.
    let array = object.cast_exact::<numpy::PyUntypedArray>().ok()?.cast::<PyArrayDyn<T>>().ok()?;
    array.try_readonly().ok().filter(|array| array.is_aligned() && array.ndim() <= MOST_AXES)
}

fn converted<'py>(object: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
    object.py().import("ecg_biometrics._arrays")?.call_method1("as_floats", (object,))
}

impl<'py> FromPyObject<'_, 'py> for Samples<'py> {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let as_it_is = |own: &Bound<'py, PyAny>| {
            borrowed(own).map(Self::Double).or_else(|| borrowed(own).map(Self::Single))
        };
        match as_it_is(&object) {
            Some(samples) => Ok(samples),
            None => as_it_is(&converted(&object)?).ok_or_else(|| {
                bad_argument("the array has over 32 axes, or is being written to; reshape or copy it")
            }),
        }
    }
}

/// Evaluates `$body` with `$view` as a view of the samples, in their own precision.
macro_rules! with_view {
    ($samples:expr, |$view:ident| $body:expr) => {
        match &$samples {
            $crate::arrays::Samples::Single(array) => {
                let $view = array.as_array();
                $body
            }
            $crate::arrays::Samples::Double(array) => {
                let $view = array.as_array();
                $body
            }
        }
    };
}
pub(crate) use with_view;

impl Samples<'_> {
    /// A copy in `float64`, of an array with `D`'s number of axes.
    pub fn to_doubles<D: Dimension>(&self) -> PyResult<ecg_biometrics::ndarray::Array<f64, D>> {
        match self {
            Self::Single(array) => Ok(with_axes(array.as_array())?.mapv(f64::from)),
            Self::Double(array) => Ok(with_axes(array.as_array())?.to_owned()),
        }
    }

    pub fn to_vec(&self) -> PyResult<Vec<f64>> {
        Ok(self.to_doubles::<numpy::Ix1>()?.to_vec())
    }
}

/// The view, if it has `D`'s number of axes.
pub fn with_axes<T, D: Dimension>(view: ArrayViewD<'_, T>) -> PyResult<ArrayView<'_, T, D>> {
    let (shape, needed) = (view.raw_dim(), D::NDIM.unwrap_or_default());
    let problem = |_| format!("the array has the shape {:?}; give a {needed}-dimensional one", shape.slice());
    view.into_dimensionality().map_err(problem).map_err(bad_argument)
}

/// Sample numbers in NumPy's own type for them. An unsigned one would wrap round in a difference.
pub fn indices(py: Python<'_>, samples: impl IntoIterator<Item = usize>) -> Bound<'_, PyArray1<isize>> {
    PyArray1::from_iter(py, samples.into_iter().map(usize::cast_signed))
}
