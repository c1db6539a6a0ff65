//! One operation over many signals, on all cores.

use crate::arrays::contiguous;
use crate::error::{check_length, check_range};
use crate::{DspError, Sample};
use ndarray::{Array, Array2, ArrayView, ArrayView2, Axis, Dimension};
use rayon::prelude::*;

/// Applies `operation` to each row on rayon's current pool. The results, which must be of one length,
/// are the rows of the output.
///
/// ```
/// use ecg_dsp::{Resampler, batch};
///
/// let windows = ndarray::Array2::<f32>::ones((100, 720));
/// let resampler = Resampler::new(360.0, 250.0)?;
/// assert_eq!(batch::map_rows(windows.view(), |row| Ok(resampler.apply(row)))?.dim(), (100, 500));
/// # Ok::<(), ecg_dsp::DspError>(())
/// ```
///
/// # Errors
///
/// If `operation` fails on a row, or its results differ in length.
pub fn map_rows<T: Sample>(
    rows: ArrayView2<'_, T>,
    operation: impl Fn(&[T]) -> Result<Vec<T>, DspError> + Sync,
) -> Result<Array2<T>, DspError> {
    map_along(rows, Axis(1), operation)
}

/// [`map_rows`] for the signals that run along any `axis`, as SciPy's `axis` argument names it. The other axes keep their
/// lengths.
///
/// ```
/// use ecg_dsp::{Resampler, batch, ndarray::{Array3, Axis}};
///
/// let (records, resampler) = (Array3::<f32>::ones((5, 720, 12)), Resampler::new(360.0, 250.0)?);
/// assert_eq!(batch::map_along(records.view(), Axis(1), |lead| Ok(resampler.apply(lead)))?.dim(), (5, 500, 12));
/// # Ok::<(), ecg_dsp::DspError>(())
/// ```
///
/// # Errors
///
/// As [`map_rows`], and if the array has no such axis.
pub fn map_along<T: Sample, D: Dimension>(
    array: ArrayView<'_, T, D>,
    axis: Axis,
    operation: impl Fn(&[T]) -> Result<Vec<T>, DspError> + Sync,
) -> Result<Array<T, D>, DspError> {
    let turned = with_axis_last(array, axis)?;
    let signals = Vec::from_iter(turned.rows());
    let first = signals.first().map_or(Ok(Vec::new()), |&own| operation(&contiguous(own)))?;
    let len = first.len();
    // A single result needs no copy.
    if signals.len() <= 1 {
        return Ok(shaped_like(&turned, axis, len, first));
    }
    let values = fill_rows(signals.len(), len, |(): &mut (), index, target| {
        let row = if index == 0 { first.clone() } else { operation(&contiguous(signals[index]))? };
        check_length(target.len(), row.len()).map(|()| target.copy_from_slice(&row))
    })?;
    Ok(shaped_like(&turned, axis, len, values))
}

/// [`map_along`] for an operation that writes `len` values in place, and keeps working memory from one signal to the
/// next. That is quicker for many short signals.
///
/// ```
/// use ecg_dsp::{Autocorrelation, batch, ndarray::{Array2, Axis}};
///
/// let (windows, plan) = (Array2::<f64>::ones((100, 720)), Autocorrelation::new(720, 50)?);
/// let lags = batch::fill_along(windows.view(), Axis(1), 50, |x, lags, scratch| plan.apply_into(x, lags, scratch))?;
/// assert_eq!(lags[[99, 20]].round(), 700.0);
/// # Ok::<(), ecg_dsp::DspError>(())
/// ```
///
/// # Errors
///
/// If `operation` fails on a signal, or the array has no such axis.
pub fn fill_along<T: Sample, D: Dimension, Scratch: Default>(
    array: ArrayView<'_, T, D>,
    axis: Axis,
    len: usize,
    operation: impl Fn(&[T], &mut [T], &mut Scratch) -> Result<(), DspError> + Sync,
) -> Result<Array<T, D>, DspError> {
    let turned = with_axis_last(array, axis)?;
    let signals = Vec::from_iter(turned.rows());
    let fill = |scratch: &mut _, index: usize, target: &mut _| {
        operation(&contiguous(signals[index]), target, scratch)
    };
    Ok(shaped_like(&turned, axis, len, fill_rows(signals.len(), len, fill)?))
}

/// With the signals' axis last, each result lies in one piece.
fn with_axis_last<T, D: Dimension>(
    mut array: ArrayView<'_, T, D>,
    axis: Axis,
) -> Result<ArrayView<'_, T, D>, DspError> {
    let last = array.ndim() as f64 - 1.0;
    check_range("the axis", axis.0 as f64, 0.0..=last, "below the array's number of axes")?;
    array.swap_axes(axis.0, array.ndim() - 1);
    Ok(array)
}

fn fill_rows<T: Sample, Scratch: Default>(
    rows: usize,
    len: usize,
    fill: impl Fn(&mut Scratch, usize, &mut [T]) -> Result<(), DspError> + Sync + Send,
) -> Result<Vec<T>, DspError> {
    // Zeroing on one thread would take a tenth of the time of a quick operation.
    let mut values = Vec::new();
    values.par_extend(rayon::iter::repeat_n(T::zero(), rows * len));
    let targets = values.par_chunks_mut(len.max(1)).enumerate();
    targets.try_for_each_init(Scratch::default, |scratch, (index, target)| fill(scratch, index, target))?;
    Ok(values)
}

/// The results, each of `len` values, with their axis back in its place.
fn shaped_like<T, D: Dimension>(
    turned: &ArrayView<'_, T, D>,
    axis: Axis,
    len: usize,
    values: Vec<T>,
) -> Array<T, D> {
    let (last, mut shape) = (turned.ndim() - 1, turned.raw_dim());
    shape[last] = len;
    let mut output = Array::from_shape_vec(shape, values).expect("it has a value for each place");
    output.swap_axes(axis.0, last);
    output
}
