//! Delineation and the papers' features on simulated beats.

use ecg_dsp::Signal;
use ecg_features::fiducial::{Delineation, delineate, signature_windows};
use ecg_io::Simulation;
use rand::{RngExt, SeedableRng};

#[test]
fn p_and_t_are_found_at_any_heart_rate_sampling_rate_and_polarity() {
    for (person, rate) in (0..).zip([128.0, 250.0, 360.0, 1000.0]) {
        for heart_rate in [40.0, 70.0, 120.0, 160.0, 190.0] {
            let signal = Simulation::person(person)
                .rate(rate)
                .heart_rate(heart_rate)
                .noise(0.003)
                .record()
                .unwrap()
                .into_signal();
            let beats = delineate(&signal, Delineation::default()).unwrap();
            let inverted =
                Signal::new(signal.samples().iter().map(|x| -x).collect::<Vec<_>>(), rate).unwrap();
            assert_eq!(delineate(&inverted, Delineation::default()).unwrap(), beats);
            // The simulator puts P 0.11-0.20 s before R and T 0.22-0.30 s after it, each scaled by the interval.
            let (interval, inner) = (60.0 / heart_rate, &beats[2..beats.len() - 2]);
            let found = |expected: std::ops::Range<f64>, power: f64, point: usize| {
                let time = |beat: &ecg_features::fiducial::BeatWaves| {
                    Some((beat.points()[point]? as f64 - beat.r() as f64) / rate / interval.powf(power))
                };
                inner.iter().filter_map(time).filter(|time| expected.contains(time)).count() as f64
                    / inner.len() as f64
            };
            assert!(found(0.19..0.33, 0.5, 9) > 0.9, "T of person {person} at {heart_rate} bpm");
            // Above 130 a minute, P lies on the T wave before it.
            assert!(
                heart_rate > 130.0 || found(-0.22..-0.09, 0.2, 1) > 0.9,
                "P of person {person} at {heart_rate} bpm"
            );
        }
    }
}

#[test]
fn absent_waves_are_not_invented() {
    let bell = |t: f64, centre: f64, width: f64| (-0.5 * ((t - centre) / width).powi(2)).exp();
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(0);
    let sample = |i: i32| bell(f64::from(i % 450) / 500.0, 0.4, 0.012) + random.random_range(-0.004..0.004);
    let beats = delineate(
        &Signal::new((0..9000).map(sample).collect::<Vec<_>>(), 500.0).unwrap(),
        Delineation::default(),
    )
    .unwrap();
    assert_eq!(beats.len(), 20);
    assert!(
        beats
            .iter()
            .all(|beat| beat.p().is_none() && beat.t().is_none() && beat.q().is_none() && beat.s().is_none()),
        "{beats:?}"
    );
}

#[test]
fn points_are_in_order_whatever_the_signal() {
    for seed in 0..150 {
        let simulation = Simulation::person(seed)
            .heart_rate(25.0 + 1.5 * seed as f64)
            .rate(61.0 + 7.3 * (seed * 37 % 100) as f64);
        let signal = simulation
            .noise([0.02, 0.3, 30.0][seed as usize % 3])
            .duration(6.0)
            .record()
            .unwrap()
            .into_signal();
        for method in [Delineation::Slopes, Delineation::Lim] {
            let points: Vec<usize> =
                delineate(&signal, method).unwrap().iter().flat_map(|beat| beat.points()).flatten().collect();
            assert!(
                points.is_sorted() && points.iter().all(|&point| point < signal.samples().len()),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn signature_windows_follow_both_rules_of_admission() {
    let windows = |heart_rate, noise| {
        signature_windows(
            Simulation::person(0)
                .heart_rate(heart_rate)
                .noise(noise)
                .duration(40.0)
                .record()
                .unwrap()
                .signal(),
        )
        .unwrap()
    };
    let calm = windows(80.0, 0.005);
    assert!(
        calm.len() == 5
            && calm.iter().all(|window| window
                .as_ref()
                .is_some_and(|x| x.len() == 1000 && ecg_dsp::stats::range(x) == (0.0, 1.0)))
    );
    assert!(windows(100.0, 0.005).iter().chain(&windows(80.0, 0.15)).all(Option::is_none));
}
