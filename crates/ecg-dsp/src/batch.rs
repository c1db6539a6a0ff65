//! One operation over many signals, on all cores.

use crate::arrays::contiguous;
use crate::error::check_length;
use crate::{DspError, Sample};
use ndarray::{Array2, ArrayView2};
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
    if rows.nrows() == 0 {
        return Ok(Array2::zeros((0, 0)));
    }
    let apply = |index: usize| operation(&contiguous(rows.row(index)));
    let first = apply(0)?;
    // Zeroing on one thread would take a tenth of the time of a quick operation.
    let mut values = Vec::new();
    values.par_extend(rayon::iter::repeat_n(T::zero(), rows.nrows() * first.len()));
    if !values.is_empty() {
        let (head, rest) = values.split_at_mut(first.len());
        head.copy_from_slice(&first);
        rest.par_chunks_mut(first.len()).enumerate().try_for_each(|(index, target)| {
            let row = apply(index + 1)?;
            check_length(target.len(), row.len()).map(|()| target.copy_from_slice(&row))
        })?;
    }
    Ok(Array2::from_shape_vec((rows.nrows(), first.len()), values).expect("it has a value for each place"))
}
