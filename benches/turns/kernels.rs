//! The work that has a Python peer, and the limits of the core.

use crate::{Result, Run, timed};
use ecg_biometrics::dsp::{
    Autocorrelation, Band, Decomposition, Design, Dwt, Filter, PeakFinder, Resampler, Sample, SavitzkyGolay,
    Welch, Window, batch, ndarray, running_median,
};
use ecg_biometrics::features::non_fiducial::{BlindWindows, SubBandAutocorrelation};
use ecg_biometrics::prelude::*;
use fearless_simd::{Level, dispatch, prelude::*};
use std::convert::identity;
use std::hint::black_box;

/// The autocorrelation's windows: how many, their samples, and the samples from one to the next.
const WINDOWS: usize = 3500;
const WINDOW: usize = 720;
const HOP: usize = 180;
const MULTIPLY_ADDS: usize = 10_000_000;

pub fn all<'a>(signal: &'a Signal, record: &'a str, column: &'a str) -> Result<Vec<(String, Run<'a>)>> {
    let (x, rate) = (signal.samples(), signal.rate());
    let filter = Filter::butterworth(3, Band::Pass(0.8, 40.0), rate)?;
    let (resampler, dwt) = (Resampler::new(rate, 250.0)?, Dwt::new(&"db6".parse()?, 8)?);
    let (plan, bands) = (Autocorrelation::new(WINDOW, WINDOW)?, SubBandAutocorrelation::new(3..=9)?);
    let autocorrelate = move || {
        let (mut output, mut scratch) = (vec![0.0; WINDOWS * WINDOW], Default::default());
        for (window, output) in x.windows(WINDOW).step_by(HOP).zip(output.chunks_mut(WINDOW)) {
            plan.apply_into(window, output, &mut scratch)?;
        }
        Ok(output)
    };
    let preprocess = move || {
        let windows = BlindWindows::new(signal)?;
        (0..500).map(|index| Ok(bands.apply(windows.window(1200 * index))?)).collect::<Result<Vec<_>>>()
    };
    let multiply = || Ok(dispatch!(Level::new(), simd => multiply_add(simd, black_box(MULTIPLY_ADDS))));
    let all = [
        ("filter", timed(move || Ok(filter.zero_phase(x)), identity)),
        ("median", timed(move || Ok(running_median(x, 1.0, rate)?), identity)),
        ("resample", timed(move || Ok(resampler.apply(x)), identity)),
        ("dwt", timed(move || Ok(dwt.decompose(x)?), coefficients)),
        ("autocorrelation", timed(autocorrelate, identity)),
        (
            "beats",
            timed(|| Ok(detect_beats(signal)?), |beats| beats.into_iter().map(|beat| beat as f64).collect()),
        ),
        ("read", timed(move || Ok(ecg_biometrics::read(record)?), Signal::into_samples)),
        (
            "column",
            timed(
                move || Ok(ReadOptions::new().rate(rate).read(column)?),
                |found| found.into_signal().into_samples(),
            ),
        ),
        ("mcnn-preprocessing", timed(preprocess, |all| all.into_iter().flatten().map(f64::from).collect())),
        ("limit-copy", timed(|| Ok(x.to_vec()), identity)),
        ("limit-arithmetic", timed(multiply, |sum| vec![sum])),
    ];
    Ok(all.into_iter().chain(further(signal)?).map(|(name, run)| (name.into(), run)).collect())
}

fn coefficients<T: Sample>(found: Decomposition<T>) -> Vec<f64> {
    found.bands().flatten().map(|x| x.widen()).collect()
}

/// The kernels beyond the seven, and other inputs for some of those.
fn further(signal: &Signal) -> Result<Vec<(&'static str, Run<'_>)>> {
    let (x, rate, band) = (signal.samples(), signal.rate(), Band::Pass(0.8, 40.0));
    let zero_phase = |filter: Filter| timed(move || Ok(filter.zero_phase(x)), identity);
    let decompose = |dwt: Dwt| timed(move || Ok(dwt.decompose(x)?), coefficients);
    let (butterworth, taps) =
        (Filter::butterworth(3, band, rate)?, Filter::windowed(Window::Hamming, 101.0 / rate, band, rate)?);
    let (filtered, single) = (butterworth.zero_phase(x), signal.cast::<f32>());
    let (smoother, welch) = (SavitzkyGolay::new(15.0 / rate, 3, rate)?, Welch::new(1024.0 / rate, rate)?);
    let finder = PeakFinder::new().height(0.3)?.distance(0.25, rate)?.prominence(0.5)?;
    let (resampler, single_dwt) = (Resampler::new(rate, 250.0)?, Dwt::<f32>::new(&"db6".parse()?, 8)?);
    let in_seconds = move || {
        let (mut running, mut output) = (resampler.running(), Vec::with_capacity(x.len()));
        x.chunks(rate as usize).for_each(|second| running.process(second, &mut output));
        running.finish(&mut output);
        Ok(output)
    };
    let (rows, row_filter) = (ndarray::ArrayView2::from_shape((180, 3600), x)?, butterworth.clone());
    let one_core = rayon::ThreadPoolBuilder::new().num_threads(1).build()?;
    let by_row = move || {
        Ok(one_core
            .install(|| batch::map_along(rows, ndarray::Axis(1), |row| Ok(row_filter.zero_phase(row))))?)
    };
    let (peaky, causal_taps) = (filtered.clone(), taps.clone());
    Ok(vec![
        ("median-filtered", timed(move || Ok(running_median(&filtered, 1.0, rate)?), identity)),
        ("dwt-f32", timed(move || Ok(single_dwt.decompose(single.samples())?), coefficients)),
        (
            "sections",
            zero_phase(Filter::from_sections(
                &butterworth.then(&Filter::notch(50.0, 2.0, rate)?).sections(),
            )?),
        ),
        ("bessel", zero_phase(Filter::recursive(Design::Bessel, 3, band, rate)?)),
        ("chebyshev", zero_phase(Filter::recursive(Design::ChebyshevI(0.5), 3, band, rate)?)),
        ("taps", timed(move || Ok(causal_taps.causal(x)), identity)),
        ("taps-zero-phase", zero_phase(taps)),
        ("savitzky-golay", timed(move || Ok(smoother.apply(x)), identity)),
        (
            "peaks",
            timed(
                move || Ok(finder.find(&peaky)),
                |peaks| peaks.into_iter().map(|peak| peak as f64).collect(),
            ),
        ),
        ("welch", timed(move || Ok(welch.apply(x)?), |spectrum| spectrum.density().into())),
        ("swt", decompose(Dwt::new(&"db6".parse()?, 4)?.stationary())),
        ("coiflet", decompose(Dwt::new(&"coif3".parse()?, 8)?)),
        ("resample-stream", timed(in_seconds, identity)),
        ("axis", timed(by_row, |array| array.into_iter().collect())),
    ])
}

/// Enough independent sums to keep every multiplier busy.
#[inline(always)]
fn multiply_add<S: Simd>(simd: S, count: usize) -> f64 {
    let (factor, mut sums) =
        (S::f64s::splat(simd, black_box(0.5)), black_box([S::f64s::splat(simd, 1.0); 12]));
    for _ in 0..count / (sums.len() * S::f64s::LEN) {
        for sum in &mut sums {
            *sum = sum.mul_add(factor, factor);
        }
    }
    sums.iter().map(|sum| sum.reduce_sum()).sum()
}
