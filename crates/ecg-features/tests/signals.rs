//! Beats and templates on simulated signals, whose true beats are known.

use ecg_dsp::{Band, Filter, Leads, Signal, stats};
use ecg_features::fiducial::{BeatTemplate, detect_beats, quality};
use ecg_features::{Refusal, usable_ranges};
use ecg_io::Simulation;
use rand::{RngExt, SeedableRng};
use std::f64::consts::TAU;

type Fault<'a> = &'a dyn Fn(usize, f64) -> f64;

fn changed(signal: &Signal, change: impl Fn(usize, f64) -> f64) -> Signal {
    let samples: Vec<f64> = signal.samples().iter().enumerate().map(|(i, &x)| change(i, x)).collect();
    Signal::new(samples, signal.rate()).unwrap()
}

#[track_caller]
fn assert_beats(signal: &Signal, truth: &[usize]) {
    // Half a QRS complex at the very edge may count or not.
    let margin = (0.04 * signal.rate()) as usize;
    let inside = |beat: &&usize| (margin..signal.samples().len() - margin).contains(beat);
    let found = detect_beats(signal).unwrap();
    let near = |beats: &[usize], beat: usize| {
        beats.iter().any(|other| other.abs_diff(beat) as f64 <= 0.012 * signal.rate() + 1.0)
    };
    assert!(truth.iter().filter(inside).all(|&beat| near(&found, beat)), "missed: {found:?} for {truth:?}");
    assert!(found.iter().filter(inside).all(|&beat| near(truth, beat)), "invented: {found:?} for {truth:?}");
}

fn likeness(a: &Signal, b: &Signal) -> f32 {
    let [a, b] = [a, b].map(|signal| BeatTemplate::from_signal(signal).unwrap());
    stats::correlation(a.samples(), b.samples())
}

#[test]
fn beats_are_found_at_any_sampling_rate_and_heart_rate() {
    for (person, rate) in (0..).zip([72.0, 100.0, 128.0, 179.0, 250.0, 360.0, 499.7, 1000.0, 2048.0, 3600.0])
    {
        for heart_rate in [35.0, 60.0, 110.0, 190.0] {
            let recording = Simulation::person(person).rate(rate).heart_rate(heart_rate).record().unwrap();
            assert_beats(recording.signal(), recording.beats());
            assert!(quality(recording.signal()) > 0.9, "{rate} Hz, {heart_rate} bpm");
        }
    }
}

#[test]
fn gain_offset_polarity_and_precision_change_nothing() {
    for person in 0..10 {
        let signal = Simulation::person(person).record().unwrap().into_signal();
        let beats = detect_beats(&signal).unwrap();
        assert_eq!(detect_beats(&signal.cast::<f32>()).unwrap(), beats);
        for (gain, offset) in [(1e-4, 0.0), (1e4, 8e6), (-1.0, 0.0), (-200.0, 1024.0)] {
            let other = changed(&signal, |_, x| gain * x + offset);
            assert_eq!(detect_beats(&other).unwrap(), beats);
            assert!(likeness(&signal, &other) > 0.99999);
        }
    }
}

#[test]
fn the_template_does_not_depend_on_the_rate() {
    let at = |rate: f64| Simulation::person(4).noise(0.002).rate(rate).record().unwrap().into_signal();
    for rate in [100.0, 128.0, 256.0, 333.3, 2048.0] {
        assert!(likeness(&at(250.0), &at(rate)) > 0.999, "{rate} Hz");
    }
}

#[test]
fn beats_at_the_very_edges_are_found() {
    for person in 0..10 {
        let recording = Simulation::person(person).record().unwrap();
        let (first, last) = (recording.beats()[1] - 10, recording.beats()[9] + 10);
        let found =
            detect_beats(&Signal::new(&recording.signal().samples()[first..=last], 500.0).unwrap()).unwrap();
        assert_eq!(found.len(), 9);
        assert!(found[0].abs_diff(10) <= 4 && found[8].abs_diff(last - first - 10) <= 4, "{found:?}");
    }
}

#[test]
fn faults_leave_the_template_as_it_was() {
    let recording = Simulation::person(2).heart_rate(66.0).record().unwrap();
    let (clean, beats) = (recording.signal(), recording.beats());
    let t_wave = |i: usize| {
        beats.iter().map(|&beat| (-((i as f64 - beat as f64 - 130.0) / 25.0).powi(2)).exp()).sum::<f64>()
    };
    assert_beats(&changed(clean, |i, x| x + 1.6 * t_wave(i)), beats);
    let faults: [(&str, Fault); 9] = [
        ("50 Hz", &|i, x| x + (TAU * 50.0 * i as f64 / 500.0).sin()),
        ("60 Hz", &|i, x| x + (TAU * 60.0 * i as f64 / 500.0).sin()),
        ("wander", &|i, x| x + 2.0 * (TAU * 0.2 * i as f64 / 500.0).sin()),
        ("lone NaN", &|i, x| if i % 97 == 5 { f64::NAN } else { x }),
        ("gap", &|i, x| if (3000..4000).contains(&i) { f64::NAN } else { x }),
        ("lead off", &|i, x| if (3000..4200).contains(&i) { 500.0 } else { x }),
        ("spike", &|i, x| if i == 3333 { 1e9 } else { x }),
        ("padding", &|i, x| if (400..6000).contains(&i) { x + 1e3 } else { 0.0 }),
        ("clipping", &|_, x| x.min(0.9)),
    ];
    for (name, fault) in faults {
        assert!(likeness(clean, &changed(clean, fault)) > 0.99, "{name}");
    }
}

#[test]
fn a_steady_heart_under_slow_noise_gives_its_template_though_single_beats_are_unlike() {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(2);
    for person in 0..10 {
        let clean = Simulation::person(person).heart_rate(100.0).rate(250.0).record().unwrap().into_signal();
        let white = Vec::from_iter(clean.samples().iter().map(|_| random.sample(rand_distr::StandardNormal)));
        let motion: Vec<f64> = Filter::butterworth(4, Band::Pass(1.0, 4.0), 250.0).unwrap().causal(&white);
        let gain = 1.6 * stats::deviation(clean.samples()) / stats::deviation(&motion);
        let moving = changed(&clean, |i, x| x + gain * motion[i]);
        assert!(quality(&moving) < BeatTemplate::MIN_QUALITY, "person {person}: {}", quality(&moving));
        assert!(likeness(&clean, &moving) > 0.75, "person {person}: {}", likeness(&clean, &moving));
    }
}

#[test]
fn a_tail_of_huge_values_and_zeros_is_left_out() {
    let clean = Simulation::person(2).rate(250.0).duration(30.0).record().unwrap().into_signal();
    let tailed = changed(&clean, |i, x| match i {
        ..3747 => x,
        3747..3770 => (i - 3746) as f64 * 160.0,
        _ => 0.0,
    });
    let ranges = usable_ranges(&tailed).unwrap();
    assert!(
        ranges.len() == 1 && ranges[0].start == 0 && (3735..=3747).contains(&ranges[0].end),
        "{ranges:?}"
    );
}

#[test]
fn unusable_signals_are_refused_with_their_cause() {
    let refusal = |samples: &[f64], rate: f64| {
        BeatTemplate::from_signal(&Signal::new(samples, rate).unwrap()).unwrap_err()
    };
    let ecg = Simulation::person(0).heart_rate(60.0).record().unwrap().into_signal().into_samples();
    assert_eq!(refusal(&[0.5; 5000], 500.0), Refusal::Flat);
    assert_eq!(refusal(&[f64::NAN; 5000], 500.0), Refusal::Flat);
    assert_eq!(refusal(&ecg, 10.0), Refusal::Rate(10.0));
    assert!(matches!(refusal(&ecg[..1], 500.0), Refusal::TooShort { .. }));
    assert!(matches!(refusal(&ecg[..400], 500.0), Refusal::TooShort { .. }));
    assert!(matches!(refusal(&ecg[..1000], 500.0), Refusal::TooFewBeats { .. }));
}

#[test]
fn a_lead_that_is_stuck_at_any_value_is_left_out() {
    let good = Simulation::person(2).day(9).rate(250.0).duration(12.0).record().unwrap().into_signal();
    for step in 0..300 {
        let stuck = changed(&good, |_, _| 0.0137 * f64::from(step - 150));
        let template = BeatTemplate::from_leads(&Leads::new([("I", good.clone()), ("II", stuck)]).unwrap());
        assert_eq!(template.unwrap().left_out(), ["II"], "step {step}");
    }
}

#[test]
fn test_tones_are_not_an_ecg() {
    let shapes: [fn(f64) -> f64; 6] = [
        |t| (TAU * t).sin(),
        |t| (t.fract() < 0.5).into(),
        |t| (t.fract() - 0.5).abs(),
        f64::fract,
        |t| (t.fract() < 0.08).into(),
        |t| (t.fract() < 0.04).into(),
    ];
    for (index, shape) in shapes.into_iter().enumerate() {
        for frequency in [0.3, 0.5, 1.0, 1.2, 1.7, 2.0, 2.5, 3.0, 4.0, 5.0, 7.0, 10.0, 17.0, 50.0, 60.0] {
            let tone: Vec<f64> = (0..7500).map(|i| shape(f64::from(i) / 500.0 * frequency)).collect();
            let tone = Signal::new(tone, 500.0).unwrap();
            assert!(BeatTemplate::from_signal(&tone).is_err(), "shape {index} at {frequency} Hz");
            // Bare pulses pass for QRS complexes.
            let beats = detect_beats(&tone).unwrap_or_default();
            assert!(beats.is_empty() || frequency > 4.0 || index > 3, "shape {index} at {frequency} Hz");
        }
    }
}

#[test]
fn noise_of_any_colour_is_not_an_ecg() {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(0);
    for round in 0..600 {
        let white: Vec<f64> =
            (0..1000 + round % 7 * 500).map(|_| random.sample(rand_distr::StandardNormal)).collect();
        let bands =
            [Band::Low(100.0), Band::Low(0.3), Band::Low(4.0), Band::Pass(5.0, 15.0), Band::High(20.0)];
        let noise = Filter::butterworth(1 + round % 2, bands[round % 5], 250.0).unwrap().causal(&white);
        let template = BeatTemplate::from_signal(&Signal::new(noise, 250.0).unwrap());
        assert!(template.is_err(), "round {round}: {:?}", template.map(|t| (t.beats(), t.quality())));
    }
}

#[test]
fn any_samples_give_ordered_beats_or_a_refusal() {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    for _ in 0..500 {
        let mut samples = Vec::new();
        for _ in 0..random.random_range(1..12) {
            let level =
                [0.0, 1.0, 1e-300, 1e300, f64::MAX, f64::NAN, f64::INFINITY][random.random_range(0..7)];
            let spread = [0.0, 1.0, 1.0, level][random.random_range(0..4)];
            let len = [1, 4, 30, 400][random.random_range(0..4)];
            samples.extend((0..len).map(|_| level + spread * random.random_range(-2.0..0.0)));
        }
        let signal = Signal::new(samples, random.random_range(55.0..300.0)).unwrap();
        if let Ok(beats) = detect_beats(&signal) {
            assert!(
                beats.is_sorted_by(|a, b| a < b) && beats.iter().all(|&beat| beat < signal.samples().len())
            );
        }
        assert!(quality(&signal) < BeatTemplate::MIN_QUALITY && BeatTemplate::from_signal(&signal).is_err());
    }
}
