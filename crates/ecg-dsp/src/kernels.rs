//! The heavy generic routines, instantiated once here for each sample type.
//!
//! Calling through this table spares every dependent crate from compiling the FFT planners and each kernel
//! for each instruction set again.

use crate::filter::cascade::{self, BACKWARD, FORWARD, Section, State};
use crate::wavelet::bank::Bank;
use crate::{Autocorrelation, AutocorrelationScratch, Boundary, Dct, Resampler, Sample, stats};

type Cascade<T> = fn(&[Section<T>], &mut [State<T>], &mut [T]);
type Pair<T> = (T, T);
type Split<T> = fn(&Bank<T>, &[T], Boundary) -> Pair<Vec<T>>;
type Autocorrelate<T> = fn(&Autocorrelation<T>, &[T], &mut [T], &mut AutocorrelationScratch<T>);
type Merge<T> = fn(&Bank<T>, &[T], &[(&[T], usize)], Boundary) -> Vec<T>;

pub struct Kernels<T> {
    pub(crate) filter_forward: Cascade<T>,
    pub(crate) filter_backward: Cascade<T>,
    pub(crate) median: fn(&[T], usize) -> Vec<T>,
    pub(crate) resample: fn(&Resampler<T>, &[T], &mut [T]),
    pub(crate) split: Split<T>,
    pub(crate) merge: Merge<T>,
    pub(crate) plan_autocorrelation: fn(usize, usize) -> Autocorrelation<T>,
    pub(crate) autocorrelate: Autocorrelate<T>,
    pub(crate) plan_dct: fn(usize) -> Dct<T>,
    pub(crate) dot: fn(&[T], &[T]) -> T,
    pub(crate) range: fn(&[T]) -> Pair<T>,
}

impl<T: Sample> Kernels<T> {
    const fn new() -> Self {
        Self {
            filter_forward: cascade::run::<T, FORWARD>,
            filter_backward: cascade::run::<T, BACKWARD>,
            median: crate::median::run,
            resample: Resampler::dispatch,
            split: Bank::split,
            merge: Bank::merge,
            plan_autocorrelation: Autocorrelation::plan,
            autocorrelate: Autocorrelation::dispatch,
            plan_dct: Dct::plan,
            dot: stats::dispatch_dot,
            range: stats::dispatch_range,
        }
    }
}

static SINGLE: Kernels<f32> = Kernels::new();
static DOUBLE: Kernels<f64> = Kernels::new();

/// Seals [`Sample`], since no other crate can name it.
pub trait Element: fearless_simd::SimdFloatElement + rustdct::DctNum {
    fn kernels() -> &'static Kernels<Self>;
}

impl Element for f32 {
    #[inline(never)]
    fn kernels() -> &'static Kernels<Self> {
        &SINGLE
    }
}

impl Element for f64 {
    #[inline(never)]
    fn kernels() -> &'static Kernels<Self> {
        &DOUBLE
    }
}
