//! Properties that hold for any input, and refusals of bad input.

use approx::assert_abs_diff_eq;
use ecg_dsp::*;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

proptest! {
    #![proptest_config(ProptestConfig { cases: 96, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn the_median_is_the_middle_of_the_sorted_window(
        x in vec(prop_oneof![20 => -1.0..1.0, 20 => (-3..3).prop_map(f64::from), 1 => Just(1e9)], 1..900),
        half in 0..90isize,
    ) {
        let found = running_median(&x, (2 * half + 1) as f64, 1.0).unwrap();
        let mirrored: Vec<f64> = x.iter().chain(x.iter().rev()).copied().collect();
        for (i, found) in (0..).zip(found) {
            let mut window: Vec<f64> =
                (i - half..=i + half).map(|k| mirrored[k.rem_euclid(mirrored.len() as isize) as usize]).collect();
            window.sort_by(f64::total_cmp);
            prop_assert_eq!(found, window[half as usize]);
        }
    }

    #[test]
    fn wavelets_reconstruct_and_sub_bands_add_up(
        x in vec(-1.0..1.0f64, 1..1300),
        name in prop::sample::select(vec!["haar", "db2", "db7", "sym8", "coif3", "bior4.4", "rbio3.7"]),
        boundary in prop::sample::select(vec![Boundary::Zero, Boundary::Reflect, Boundary::Periodization]),
        levels in 1..6usize,
        is_stationary: bool,
    ) {
        let dwt = Dwt::new(&name.parse().unwrap(), levels).unwrap().with_boundary(boundary);
        let dwt = if is_stationary { dwt.stationary() } else { dwt };
        let back = dwt.reconstruct(&dwt.decompose(&x).unwrap()).unwrap();
        assert_abs_diff_eq!(back[..], x[..], epsilon = 1e-9);
        let bands = dwt.sub_bands(&x).unwrap();
        let sum: Vec<f64> = (0..x.len()).map(|i| bands.iter().map(|band| band[i]).sum()).collect();
        assert_abs_diff_eq!(sum[..], x[..], epsilon = 1e-9);
    }

    #[test]
    fn chunked_filtering_equals_whole_filtering(x in vec(-1.0..1.0f64, 1..6000), chunk in 1..3000usize) {
        let taps = Filter::windowed(Window::Hann, 0.2, Band::High(5.0), 250.0).unwrap();
        let filter = Filter::butterworth(3, Band::Low(40.0), 250.0).unwrap().then(&taps).then(&taps);
        let (mut running, mut chunked) = (filter.running(), x.clone());
        chunked.chunks_mut(chunk).for_each(|chunk| running.process(chunk));
        assert_abs_diff_eq!(chunked[..], filter.causal(&x)[..], epsilon = 1e-12);
        let in_turn = Filter::from_sections(&filter.sections()).unwrap().causal(&taps.causal(&taps.causal(&x)));
        assert_abs_diff_eq!(chunked[..], in_turn[..], epsilon = 1e-12);
    }

    #[test]
    fn chunked_resampling_equals_whole_resampling_and_lags_by_ten_samples(
        x in vec(-1.0..1.0f64, 0..9000),
        chunk in prop_oneof![1..20usize, 1..6000usize],
        rates in prop::sample::select(vec![(360.0, 250.0), (250.0, 250.0), (125.0, 500.0), (1000.0, 100.0), (512.3, 250.0f64)]),
        keeps_level: bool,
    ) {
        let plan = Resampler::new(rates.0, rates.1).unwrap();
        let plan = if keeps_level { plan.keeping_level() } else { plan };
        let (mut running, mut chunked, whole) = (plan.running(), Vec::new(), plan.apply(&x));
        x.chunks(chunk).for_each(|chunk| running.process(chunk, &mut chunked));
        prop_assert!((whole.len() - chunked.len()) as f64 <= 10.0 * (rates.1 / rates.0).max(1.0) + 1.0);
        running.finish(&mut chunked);
        assert_abs_diff_eq!(chunked[..], whole[..], epsilon = 1e-12);
    }

    #[test]
    fn peaks_are_those_of_the_plain_definitions(
        x in vec(prop_oneof![40 => (0..9).prop_map(f64::from), 1 => Just(f64::NAN)], 0..400),
        distance in 0..30usize,
        prominence in 0..8u8,
    ) {
        let top = |start: usize| {
            let end = (start..x.len()).find(|&i| x[i] != x[start])?;
            (x[start - 1] < x[start] && x[end] < x[start]).then_some((start + end - 1) / 2)
        };
        let (mut by_height, mut kept) = (Vec::from_iter((1..x.len()).filter_map(top)), Vec::<usize>::new());
        by_height.sort_by(|&a, &b| x[a].total_cmp(&x[b]));
        for peak in by_height.into_iter().rev() {
            if kept.iter().all(|other| other.abs_diff(peak) >= distance) {
                kept.push(peak);
            }
        }
        let falls = |side: &mut dyn Iterator<Item = &f64>, height: f64| {
            side.take_while(|&&value| value <= height).any(|value| height - value >= prominence.into())
        };
        kept.retain(|&peak| falls(&mut x[..peak].iter().rev(), x[peak]) && falls(&mut x[peak..].iter(), x[peak]));
        kept.sort();
        let finder = PeakFinder::new().distance(distance as f64, 1.0).unwrap().prominence(prominence.into()).unwrap();
        prop_assert_eq!(finder.find(&x), kept);
    }

    #[test]
    fn a_sine_on_an_offset_survives_any_change_of_rate(from in 72.0..3600.0f64, to in 72.0..3600.0f64) {
        let sine = |i: usize, rate: f64| 1e6 + (i as f64 / rate * 30.0).sin();
        let input: Vec<f64> = (0..2 * from as usize).map(|i| sine(i, from)).collect();
        let output = Signal::new(input, from).unwrap().resample(to).unwrap();
        prop_assert!((output.rate() / to - 1.0).abs() < 1.3e-4);
        for i in to as usize / 2..to as usize {
            assert_abs_diff_eq!(output.samples()[i], sine(i, output.rate()), epsilon = 5e-3);
        }
    }
}

#[test]
fn cubic_interpolation_is_exact_on_a_parabola() {
    assert_abs_diff_eq!(interpolate::cubic(&[0.0, 1.0, 4.0, 9.0], 1.25), 1.5625);
}

#[test]
fn the_baseline_goes_and_a_spike_stays() {
    let mut x = vec![7.0; 500];
    x[200] = 9.0;
    let level = Signal::new(x, 100.0).unwrap().remove_baseline(1.0).unwrap();
    assert_eq!((level.samples()[200], level.samples().iter().sum::<f64>()), (2.0, 2.0));
}

#[test]
fn a_batch_keeps_its_order_whatever_the_strides() {
    let columns = ndarray::Array2::from_shape_fn((3, 50), |(i, j)| (i + 10 * j) as f64);
    assert_eq!(batch::map_rows(columns.t(), |row| Ok(row.to_vec())).unwrap(), columns.t());
    let cube = ndarray::Array3::from_shape_fn((2, 3, 4), |(i, j, k)| (i + 10 * j + 100 * k) as f64);
    for axis in (0..3).map(ndarray::Axis) {
        let rest = batch::map_along(cube.view(), axis, |signal| Ok(signal[1..].to_vec())).unwrap();
        assert_eq!(rest, cube.slice_axis(axis, (1..).into()));
    }
    assert!(batch::map_along(cube.view(), ndarray::Axis(3), |signal| Ok(signal.to_vec())).is_err());
    let ragged = batch::map_rows(columns.view(), |row| Ok(vec![0.0; 1 + row[0] as usize]));
    assert!(matches!(ragged, Err(DspError::LengthMismatch { .. })));
}

#[test]
fn bad_parameters_are_errors() {
    for bad in [f64::NAN, f64::INFINITY, -1.0, 0.0] {
        assert!(Signal::new([1.0], bad).is_err());
        assert!(Resampler::<f64>::new(250.0, bad).is_err());
        assert!(Filter::<f64>::butterworth(2, Band::Low(bad), 250.0).is_err());
        assert!(Filter::<f64>::notch(50.0, bad, 250.0).is_err());
        assert!(Filter::<f64>::recursive(Design::ChebyshevII(bad), 2, Band::Low(9.0), 250.0).is_err());
        assert!(Filter::<f64>::windowed(Window::Hann, 1.0, Band::High(bad), 250.0).is_err());
        assert!(Filter::<f64>::from_sections(&[[1.0, 0.0, 0.0, bad, 1.5, 0.0]]).is_err());
        assert!(SavitzkyGolay::<f64>::new(bad, 2, 250.0).is_err());
        assert!(Welch::<f64>::new(bad, 250.0).is_err());
        assert!(PeakFinder::<f64>::new().distance(1.0, bad).is_err());
    }
    assert!(Filter::<f64>::butterworth(0, Band::Low(9.0), 250.0).is_err());
    assert!(Filter::<f64>::butterworth(2, Band::Pass(9.0, 9.0), 250.0).is_err());
    assert_eq!(running_median(&[1.0, f64::NAN], 1.0, 3.0), Err(DspError::NotFinite(1)));
    assert!(Filter::<f32>::from_taps(&[]).is_err() && Filter::<f32>::from_taps(&[1e300]).is_err());
    assert!(Filter::<f64>::recursive(Design::Bessel, 13, Band::Low(9.0), 250.0).is_err());
    assert_eq!(Welch::new(1.0, 250.0).unwrap().apply(&[0.0; 249]), Err(DspError::NoSegment(250)));
    assert!("db99".parse::<Wavelet>().is_err());
    let plan = |name: &str| Dwt::new(&name.parse().unwrap(), 2).unwrap();
    assert!(plan("db6").reconstruct(&plan("haar").decompose(&[1.0; 64]).unwrap()).is_err());
}

#[test]
fn tiny_signals_pass_through_zero_phase_filters() {
    let filter = Filter::butterworth(2, Band::Low(9.0), 250.0).unwrap();
    for len in 0..12 {
        assert_abs_diff_eq!(filter.zero_phase(&vec![3.0; len])[..], vec![3.0; len][..], epsilon = 1e-12);
    }
}

#[test]
fn zero_phase_gives_the_same_in_place_and_into_a_used_buffer() {
    let (filter, mut used) = (Filter::butterworth(3, Band::Low(9.0), 250.0).unwrap(), vec![f64::NAN; 9]);
    for len in [5, 30_000, 0, 700] {
        let mut samples = Vec::from_iter((0..len).map(|i| f64::from(i).sin()));
        let expected = filter.zero_phase(&samples);
        filter.zero_phase_into(&samples, &mut used);
        filter.zero_phase_in_place(&mut samples);
        assert_eq!((&used, &samples), (&expected, &expected));
    }
}

#[test]
fn autocorrelation_equals_the_direct_sum_for_any_length_and_lags() {
    for (len, lags) in (1..60).flat_map(|len| [(len, 1), (len, len / 2 + 1), (len, len)]) {
        let x: Vec<f64> = (0..len).map(|i| (i as f64 * 1.7).sin() + 0.3).collect();
        let direct: Vec<f64> =
            (0..lags).map(|lag| x.iter().zip(&x[lag..]).map(|(a, b)| a * b).sum()).collect();
        assert_abs_diff_eq!(
            Autocorrelation::new(len, lags).unwrap().apply(&x).unwrap()[..],
            direct[..],
            epsilon = 1e-12
        );
    }
}

#[test]
fn bands_that_are_given_up_can_be_taken_back_unless_they_do_not_fit() {
    use ecg_dsp::{Decomposition, Dwt};
    let (x, dwt) =
        (Vec::from_iter((0..101).map(|i| f64::from(i).sin())), Dwt::new(&"db3".parse().unwrap(), 2).unwrap());
    let mut bands = dwt.decompose(&x).unwrap().into_bands();
    let back = |bands: &[Vec<f64>], len| dwt.reconstruct(&Decomposition::from_bands(bands.into(), len)?);
    approx::assert_abs_diff_eq!(back(&bands, 101).unwrap()[..], x[..], epsilon = 1e-12);
    assert!([0, 90, usize::MAX].iter().all(|&len| back(&bands, len).is_err()));
    bands[0].pop();
    assert!(back(&bands, 101).is_err());
}
