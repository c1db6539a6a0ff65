//! What each kernel does at a missing sample, and with an offset at the signal's ends.

use approx::assert_abs_diff_eq;
use ecg_dsp::*;

const RATE: f64 = 360.0;
const GAP: std::ops::Range<usize> = 20_000..20_003;

/// Raw counts, long enough for every fast path, with a gap.
fn with_gap() -> Vec<f64> {
    let mut x = Vec::from_iter((0..40_000).map(|i| 2048.0 + 100.0 * (f64::from(i) / 20.0).sin()));
    x[GAP].copy_from_slice(&[f64::NAN, f64::INFINITY, f64::NAN]);
    x
}

fn missing(x: &[f64]) -> Vec<usize> {
    (0..x.len()).filter(|&i| !x[i].is_finite()).collect()
}

fn filters() -> [Filter; 3] {
    let recursive = Filter::butterworth(3, Band::Pass(0.8, 40.0), RATE).unwrap();
    let taps = Filter::windowed(Window::Hamming, 0.3, Band::Low(40.0), RATE).unwrap();
    [recursive.clone().then(&taps), recursive, taps]
}

#[track_caller]
fn assert_keeps_stretches_apart(operation: impl Fn(&[f64]) -> Vec<f64>) {
    let (x, y) = (with_gap(), operation(&with_gap()));
    assert!(missing(&y).into_iter().eq(GAP) && y[GAP].iter().all(|value| value.is_nan()));
    for stretch in [0..GAP.start, GAP.end..x.len()] {
        assert_abs_diff_eq!(y[stretch.clone()], operation(&x[stretch])[..], epsilon = 1e-7);
    }
}

#[test]
fn filters_and_smoothing_treat_each_stretch_as_a_signal_of_its_own() {
    for filter in filters() {
        assert_keeps_stretches_apart(|x| filter.zero_phase(x));
    }
    assert_keeps_stretches_apart(|x| SavitzkyGolay::new(0.05, 3, RATE).unwrap().apply(x));
    assert_keeps_stretches_apart(|x| gaps::by_stretch(x, |own| running_median(own, 0.2, RATE)).unwrap());
    let dwt = Dwt::new(&"db6".parse().unwrap(), 5).unwrap();
    assert_keeps_stretches_apart(|x| gaps::by_stretch(x, |own| dwt.denoise(own, Shrinkage::Soft)).unwrap());
}

#[test]
fn a_causal_filter_settles_after_a_gap_wherever_the_chunks_end() {
    for (filter, chunk) in filters().into_iter().zip([GAP.start, GAP.start + 1, GAP.end]) {
        let (mut chunked, mut running) = (with_gap(), filter.running());
        chunked.chunks_mut(chunk).for_each(|chunk| running.process(chunk));
        let mut after = with_gap().split_off(GAP.end);
        running.settle(after[0]);
        running.process(&mut after);
        for y in [chunked, filter.causal(&with_gap())] {
            assert!(missing(&y).into_iter().eq(GAP));
            assert_abs_diff_eq!(y[GAP.end..], after[..], epsilon = 1e-7);
        }
    }
}

#[test]
fn a_signal_of_only_gaps_or_of_short_stretches_keeps_its_length() {
    let (nan, smoother) = (f64::NAN, SavitzkyGolay::new(0.05, 3, RATE).unwrap());
    for x in [&[][..], &[nan, nan], &[nan, 5.0, nan, 5.0, 5.0, nan]] {
        let results = filters()
            .into_iter()
            .flat_map(|own| [own.zero_phase(x), own.causal(x)])
            .chain([smoother.apply(x)]);
        results.for_each(|y| assert_eq!((y.len(), missing(&y)), (x.len(), missing(x))));
    }
    assert_abs_diff_eq!(smoother.apply(&[1.0, 4.0, 9.0])[..], [1.0, 4.0, 9.0][..], epsilon = 1e-12);
    assert_eq!(gaps::bridge(&mut [nan]), Err(DspError::Empty));
}

#[test]
fn a_gap_spoils_only_its_surroundings_in_resampling_and_wavelets() {
    let resampled = missing(&Resampler::new(RATE, 250.0).unwrap().apply(&with_gap()));
    assert!(
        !resampled.is_empty()
            && resampled.iter().all(|i| i.abs_diff(GAP.start * 25 / 36) <= 10 + 16 + GAP.len())
    );
    let dwt = Dwt::new(&"db2".parse().unwrap(), 3).unwrap();
    for dwt in [dwt.clone(), dwt.stationary()] {
        let denoised = missing(&dwt.denoise(&with_gap(), Shrinkage::Soft).unwrap());
        assert!(!denoised.is_empty() && denoised.iter().all(|i| i.abs_diff(GAP.start) < 4 << 3));
    }
}

#[test]
fn a_gap_spoils_a_whole_transform_unless_it_is_bridged() {
    let mut x = with_gap()[19_800..20_200].to_vec();
    let (autocorrelation, dct) = (Autocorrelation::new(400, 400).unwrap(), Dct::new(400).unwrap());
    let spoilt = |x: &[f64]| [autocorrelation.apply(x), dct.forward(x)].map(|y| missing(&y.unwrap()).len());
    assert_eq!(spoilt(&x), [400; 2]);
    assert_eq!((gaps::bridge(&mut x), spoilt(&x)), (Ok(3), [0; 2]));
}

#[test]
fn a_spectrum_leaves_out_the_segments_with_a_gap_and_counts_them() {
    let (welch, mut whole) = (Welch::new(1.0, RATE).unwrap(), with_gap());
    gaps::bridge(&mut whole).unwrap();
    let [gapped, whole] = [with_gap(), whole].map(|x| welch.apply(&x).unwrap());
    assert_eq!((gapped.segments(), gapped.skipped()), (whole.segments() - 2, 2));
    assert_abs_diff_eq!(gapped.density(), whole.density(), epsilon = 5.0);
}

#[test]
fn each_kernel_has_a_way_to_keep_a_level_to_the_very_ends() {
    let (x, wavelet) = (vec![2048.0; 1000], "db4".parse().unwrap());
    let low_passes = [Filter::butterworth(4, Band::Low(40.0), RATE).unwrap(), filters()[2].clone()];
    let mut results =
        vec![SavitzkyGolay::new(0.1, 3, RATE).unwrap().apply(&x), running_median(&x, 1.0, RATE).unwrap()];
    for filter in low_passes {
        let (mut running, mut settled) = (filter.running(), x.clone());
        running.settle(x[0]);
        running.process(&mut settled);
        results.extend([filter.zero_phase(&x), settled]);
    }
    results
        .extend([250.0, 500.0, 97.3].map(|to| Resampler::new(RATE, to).unwrap().keeping_level().apply(&x)));
    results.push(Dwt::new(&wavelet, 4).unwrap().sub_bands(&x).unwrap().remove(0));
    assert!(results.iter().flatten().all(|value| (value - 2048.0).abs() < 1e-8));

    let mut gapped = x.clone();
    gapped[500] = f64::NAN;
    let resampled = Signal::new(gapped, RATE).unwrap().resample(250.0).unwrap();
    assert!(resampled.samples().iter().all(|value| value.is_nan() || *value == 2048.0));

    let (drift, swt) =
        (Vec::from_iter((0..1000).map(f64::from)), Dwt::new(&wavelet, 1).unwrap().stationary());
    let largest_detail = |plan: Dwt| stats::range(plan.decompose(&drift).unwrap().bands().nth(1).unwrap()).1;
    assert!(
        largest_detail(swt.clone()) > 100.0 && largest_detail(swt.with_boundary(Boundary::Symmetric)) < 1.0
    );
}
