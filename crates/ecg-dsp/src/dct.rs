use crate::error::{check_length, check_transform_length};
use crate::{DspError, Sample};
use rustdct::{DctPlanner, TransformType2And3};
use std::sync::Arc;

/// The orthonormal discrete cosine transform of type II, for signals of one length.
///
/// It mirrors the signal at its ends. A [gap](crate::gaps) spoils every coefficient, so [`bridge`](crate::gaps::bridge) it first.
///
/// ```
/// let coefficients = ecg_dsp::Dct::<f64>::new(4)?.forward(&[1.0; 4])?;
/// assert!((coefficients[0] - 2.0).abs() < 1e-12);
/// # Ok::<(), ecg_dsp::DspError>(())
/// ```
#[derive(Clone)]
pub struct Dct<T = f64> {
    plan: Arc<dyn TransformType2And3<T>>,
}

impl<T: Sample> Dct<T> {
    /// Plans the transform of `len` samples.
    ///
    /// # Errors
    ///
    /// If `len` is not from 1 to 2^28.
    pub fn new(len: usize) -> Result<Self, DspError> {
        check_transform_length(len)?;
        Ok(crate::precompiled!(Dct::plan as fn(usize) -> Dct<T>)(len))
    }

    fn plan(len: usize) -> Self {
        Self { plan: DctPlanner::new().plan_dct2(len) }
    }

    /// The coefficients of `samples`.
    ///
    /// # Errors
    ///
    /// If `samples` is not of the planned length.
    pub fn forward(&self, samples: &[T]) -> Result<Vec<T>, DspError> {
        let mut values = self.scaled(samples)?;
        self.plan.process_dct2(&mut values);
        values[0] /= T::of(std::f64::consts::SQRT_2);
        Ok(values)
    }

    /// The samples that have these coefficients.
    ///
    /// # Errors
    ///
    /// If `coefficients` is not of the planned length.
    pub fn inverse(&self, coefficients: &[T]) -> Result<Vec<T>, DspError> {
        let mut values = self.scaled(coefficients)?;
        values[0] *= T::of(std::f64::consts::SQRT_2);
        self.plan.process_dct3(&mut values);
        Ok(values)
    }

    fn scaled(&self, values: &[T]) -> Result<Vec<T>, DspError> {
        check_length(self.plan.len(), values.len())?;
        let scale = T::of((2.0 / values.len() as f64).sqrt());
        Ok(values.iter().map(|&x| x * scale).collect())
    }
}

impl<T: Sample> std::fmt::Debug for Dct<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Dct").field("len", &self.plan.len()).finish()
    }
}
