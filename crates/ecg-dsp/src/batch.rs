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
    check_range(
        "the axis",
        axis.0 as f64,
        0.0..=array.ndim() as f64 - 1.0,
        "below the array's number of axes",
    )?;
    // With the signals' axis last, each result lies in one piece.
    let (last, mut turned) = (array.ndim() - 1, array);
    turned.swap_axes(axis.0, last);
    let signals = Vec::from_iter(turned.rows());
    let apply = |index: usize| operation(&contiguous(signals[index]));
    let first = if signals.is_empty() { Vec::new() } else { apply(0)? };
    // Zeroing on one thread would take a tenth of the time of a quick operation.
    let mut values = Vec::new();
    values.par_extend(rayon::iter::repeat_n(T::zero(), signals.len() * first.len()));
    if !values.is_empty() {
        let (head, rest) = values.split_at_mut(first.len());
        head.copy_from_slice(&first);
        rest.par_chunks_mut(first.len()).enumerate().try_for_each(|(index, target)| {
            let row = apply(index + 1)?;
            check_length(target.len(), row.len()).map(|()| target.copy_from_slice(&row))
        })?;
    }
    let mut shape = turned.raw_dim();
    shape[last] = first.len();
    let mut output = Array::from_shape_vec(shape, values).expect("it has a value for each place");
    output.swap_axes(axis.0, last);
    Ok(output)
}
