//! Every kernel in both precisions, on half an hour of a simulated ECG. Throughput counts input samples.
#![allow(missing_docs)]

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use ecg_dsp::*;
use rustfft::num_complex::Complex;
use std::f64::consts::TAU;
use std::hint::black_box;
use std::time::Duration;

const RATE: f64 = 360.0;
const LEN: usize = 650_000;
/// The samples of a window for the transforms, and the length that our own FFT pads half of it and its lags to.
const WINDOW: usize = 720;
const TRANSFORM: usize = 768;
const PACKET: usize = 36;
/// P, Q, R, S and T: the second within a beat, the width and the height in millivolts.
const WAVES: [[f64; 3]; 5] =
    [[0.1, 0.025, 0.12], [0.235, 0.008, -0.1], [0.26, 0.01, 1.0], [0.285, 0.008, -0.2], [0.52, 0.05, 0.3]];

/// Beats with wander and noise, in a converter's steps of 5 microvolts.
fn simulated<T: Sample>() -> Vec<T> {
    let sample = |i: usize| {
        let seconds = i as f64 / RATE;
        let in_beat = (seconds + 0.2 * (seconds / 3.0).sin()) % 0.8;
        let beat: f64 = WAVES
            .iter()
            .map(|[at, width, height]| height * (-0.5 * ((in_beat - at) / width).powi(2)).exp())
            .sum();
        let noise = ((i as f64 * 12.9898).sin() * 43758.5453).fract();
        T::of((200.0 * (beat + 0.1 * (TAU * 0.25 * seconds).sin() + 0.015 * noise)).round() / 200.0)
    };
    (0..LEN).map(sample).collect()
}

fn kernels<T: Sample>(criterion: &mut Criterion) -> Result<(), DspError> {
    let x = &simulated::<T>()[..];
    let mut group = criterion.benchmark_group(std::any::type_name::<T>());
    group.throughput(Throughput::Elements(LEN as u64));
    macro_rules! bench {
        ($name:literal, $work:expr) => {
            group.bench_function($name, |bencher| bencher.iter(|| black_box($work)))
        };
    }

    let band = Band::Pass(0.8, 40.0);
    let (sections, taps) =
        (Filter::butterworth(3, band, RATE)?, Filter::windowed(Window::Hamming, 101.0 / RATE, band, RATE)?);
    let (chebyshev, filtered) =
        (Filter::recursive(Design::ChebyshevII(40.0), 3, band, RATE)?, sections.zero_phase(x));
    bench!("sections/zero-phase", sections.zero_phase(x));
    bench!(
        "sections/ten-seconds",
        x.chunks(10 * RATE as usize).for_each(|window| drop(black_box(chebyshev.zero_phase(window))))
    );
    bench!("sections/causal", sections.causal(x));
    bench!("sections/chebyshev", chebyshev.zero_phase(x));
    bench!("taps/zero-phase", taps.zero_phase(x));
    bench!("taps/causal", taps.causal(x));
    let smoother = SavitzkyGolay::new(15.0 / RATE, 3, RATE)?;
    bench!("savitzky-golay", smoother.apply(x));
    bench!("median/counts", running_median(x, 1.0, RATE));
    bench!("median/filtered", running_median(&filtered, 1.0, RATE));

    let resampler = Resampler::new(RATE, 250.0)?;
    bench!("resample/whole", resampler.apply(x));
    bench!("resample/packets", {
        let (mut running, mut output) = (resampler.running(), Vec::with_capacity(LEN));
        x.chunks(PACKET).for_each(|packet| running.process(packet, &mut output));
        output
    });
    let finder = PeakFinder::new().height(T::of(0.3))?.distance(0.25, RATE)?.prominence(T::of(0.5))?;
    bench!("peaks", finder.find(&filtered));
    let welch = Welch::new(1024.0 / RATE, RATE)?;
    bench!("welch", welch.apply(x));

    let (dwt, swt) = (Dwt::new(&"db6".parse()?, 8)?, Dwt::new(&"db6".parse()?, 4)?.stationary());
    let coefficients = dwt.decompose(x)?;
    bench!("wavelets/decompose", dwt.decompose(x));
    bench!("wavelets/reconstruct", dwt.reconstruct(&coefficients));
    bench!("wavelets/stationary", swt.decompose(x));
    let dct = Dct::new(WINDOW)?;
    bench!("dct", x.chunks_exact(WINDOW).map(|window| dct.forward(window)).collect::<Vec<_>>());
    bench!("gaps", gaps::stretches(x).count());

    let (plan, mut lags, mut scratch) =
        (Autocorrelation::new(WINDOW, WINDOW)?, [T::zero(); WINDOW], Default::default());
    bench!(
        "autocorrelation/ours",
        x.chunks_exact(WINDOW).try_for_each(|window| plan.apply_into(window, &mut lags, &mut scratch))
    );
    // The least that RustFFT needs for the same: one transform each way of half the padded length, and nothing between.
    let mut planner = rustfft::FftPlanner::new();
    let transforms = [planner.plan_fft_forward(TRANSFORM), planner.plan_fft_inverse(TRANSFORM)];
    let [mut values, mut spare] = [TRANSFORM, 4 * TRANSFORM].map(|len| vec![Complex::<T>::default(); len]);
    bench!(
        "autocorrelation/rustfft-transforms-alone",
        for window in x.chunks_exact(WINDOW) {
            values.fill(Complex::default());
            values.iter_mut().zip(window).for_each(|(value, &sample)| value.re = sample);
            transforms.iter().for_each(|transform| transform.process_with_scratch(&mut values, &mut spare));
        }
    );
    Ok(())
}

fn all(criterion: &mut Criterion) {
    kernels::<f64>(criterion).and(kernels::<f32>(criterion)).expect("every plan's settings are valid");
}

criterion_group! {
    name = benches;
    config = Criterion::default().sample_size(20).warm_up_time(Duration::from_millis(200)).measurement_time(Duration::from_millis(800));
    targets = all
}
criterion_main!(benches);
