//! Every plan on `ndarray`: a view of any stride goes in, and an array comes out.

use crate::{
    Autocorrelation, Dct, Decomposition, DspError, Dwt, Filter, PeakFinder, Resampler, Sample, SavitzkyGolay,
    Shrinkage, Spectrum, Welch, running_median,
};
use ndarray::{Array1, Array2, ArrayView1};
use std::borrow::Cow;

/// Copies only a view whose values do not lie side by side.
pub(crate) fn contiguous<T: Sample>(view: ArrayView1<'_, T>) -> Cow<'_, [T]> {
    view.to_slice().map_or_else(|| Cow::Owned(view.to_vec()), Cow::Borrowed)
}

/// [`running_median`] of a view.
///
/// # Errors
///
/// As [`running_median`].
pub fn running_median_array<T: Sample>(
    samples: ArrayView1<'_, T>,
    window: f64,
    rate: f64,
) -> Result<Array1<T>, DspError> {
    running_median(&contiguous(samples), window, rate).map(Array1::from)
}

impl<T: Sample> Filter<T> {
    /// [`Filter::zero_phase`] of a view.
    ///
    /// ```
    /// use ecg_dsp::{Band, Filter, ndarray::Array2};
    ///
    /// let table = Array2::<f32>::ones((1000, 3));
    /// let filter = Filter::butterworth(2, Band::High(1.0), 250.0)?;
    /// assert!(filter.zero_phase_array(table.column(1)).iter().all(|x| x.abs() < 1e-3));
    /// # Ok::<(), ecg_dsp::DspError>(())
    /// ```
    pub fn zero_phase_array(&self, samples: ArrayView1<'_, T>) -> Array1<T> {
        self.zero_phase(&contiguous(samples)).into()
    }

    /// [`Filter::causal`] of a view.
    pub fn causal_array(&self, samples: ArrayView1<'_, T>) -> Array1<T> {
        self.causal(&contiguous(samples)).into()
    }
}

impl<T: Sample> Resampler<T> {
    /// [`Resampler::apply`] of a view.
    pub fn apply_array(&self, samples: ArrayView1<'_, T>) -> Array1<T> {
        self.apply(&contiguous(samples)).into()
    }
}

impl<T: Sample> SavitzkyGolay<T> {
    /// [`SavitzkyGolay::apply`] of a view.
    pub fn apply_array(&self, samples: ArrayView1<'_, T>) -> Array1<T> {
        self.apply(&contiguous(samples)).into()
    }
}

impl<T: Sample> PeakFinder<T> {
    /// [`PeakFinder::find`] in a view.
    pub fn find_array(&self, samples: ArrayView1<'_, T>) -> Array1<usize> {
        self.find(&contiguous(samples)).into()
    }
}

impl<T: Sample> Welch<T> {
    /// [`Welch::apply`] of a view.
    ///
    /// # Errors
    ///
    /// As [`Welch::apply`].
    pub fn apply_array(&self, samples: ArrayView1<'_, T>) -> Result<Spectrum<T>, DspError> {
        self.apply(&contiguous(samples))
    }
}

impl<T: Sample> Autocorrelation<T> {
    /// [`Autocorrelation::apply`] of a view.
    ///
    /// # Errors
    ///
    /// As [`Autocorrelation::apply`].
    pub fn apply_array(&self, samples: ArrayView1<'_, T>) -> Result<Array1<T>, DspError> {
        self.apply(&contiguous(samples)).map(Array1::from)
    }
}

impl<T: Sample> Dct<T> {
    /// [`Dct::forward`] of a view.
    ///
    /// # Errors
    ///
    /// If the view is not of the planned length.
    pub fn forward_array(&self, samples: ArrayView1<'_, T>) -> Result<Array1<T>, DspError> {
        self.forward(&contiguous(samples)).map(Array1::from)
    }

    /// [`Dct::inverse`] of a view.
    ///
    /// # Errors
    ///
    /// If the view is not of the planned length.
    pub fn inverse_array(&self, coefficients: ArrayView1<'_, T>) -> Result<Array1<T>, DspError> {
        self.inverse(&contiguous(coefficients)).map(Array1::from)
    }
}

impl<T: Sample> Dwt<T> {
    /// [`Dwt::decompose`] of a view. The bands differ in length, so they form no array.
    ///
    /// # Errors
    ///
    /// If the view is empty.
    pub fn decompose_array(&self, samples: ArrayView1<'_, T>) -> Result<Decomposition<T>, DspError> {
        self.decompose(&contiguous(samples))
    }

    /// [`Dwt::sub_bands`] of a view, with a row for each band.
    ///
    /// # Errors
    ///
    /// If the view is empty.
    pub fn sub_bands_array(&self, samples: ArrayView1<'_, T>) -> Result<Array2<T>, DspError> {
        let bands = self.sub_bands(&contiguous(samples))?;
        Ok(Array2::from_shape_fn((bands.len(), samples.len()), |(band, sample)| bands[band][sample]))
    }

    /// [`Dwt::denoise`] of a view.
    ///
    /// # Errors
    ///
    /// If the view is empty.
    pub fn denoise_array(
        &self,
        samples: ArrayView1<'_, T>,
        shrinkage: Shrinkage,
    ) -> Result<Array1<T>, DspError> {
        self.denoise(&contiguous(samples), shrinkage).map(Array1::from)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Band;
    use crate::simd::testing::noise;

    #[test]
    fn a_strided_or_reversed_view_gives_what_its_copy_gives() {
        let all = Array1::from(noise::<f32>(602));
        let filter = Filter::butterworth(2, Band::Low(30.0), 250.0).unwrap();
        let dwt = Dwt::new(&"db6".parse().unwrap(), 3).unwrap();
        for view in [all.view(), all.slice(ndarray::s![..;2]), all.slice(ndarray::s![..;-1])] {
            let copy = Vec::from_iter(view.iter().copied());
            assert_eq!(filter.zero_phase_array(view).to_vec(), filter.zero_phase(&copy));
            assert_eq!(dwt.sub_bands_array(view).unwrap().row(2).to_vec(), dwt.sub_bands(&copy).unwrap()[2]);
        }
    }
}
