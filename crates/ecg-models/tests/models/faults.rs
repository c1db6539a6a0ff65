//! Every model on signals that are awkward, and on ones that are no heartbeat.

use super::*;
use ecg_dsp::stats::{argmax, range};
use ecg_dsp::{Band, Filter};
use ecg_models::{Classifier, Method, ModelError, Recognizer, Training};
use std::f64::consts::TAU;

fn for_every_model(check: impl Fn(&str, &dyn Classifier)) {
    zoo::trained().iter().for_each(|model| check(model.kind(), model));
    for model in [Recognizer::embedding(), Recognizer::template()] {
        check(model.kind(), &*model.fit(&three_people(), &Training::new()).unwrap());
    }
}

fn changed(signal: &Signal, change: impl Fn(usize, f64) -> f64) -> Signal {
    Signal::new(Vec::from_iter(signal.samples().iter().enumerate().map(|(i, &x)| change(i, x))), 250.0)
        .unwrap()
}

fn tone(i: usize, hertz: f64) -> f64 {
    (TAU * hertz * i as f64 / 250.0).sin()
}

/// The person named, or `None` for a refusal.
fn named(model: &dyn Classifier, signal: &Signal) -> Option<usize> {
    match model.scores(signal) {
        Err(ModelError::Refused(_)) => None,
        scores => Some(argmax(&scores.unwrap()).unwrap()),
    }
}

#[test]
fn faults_that_hide_nothing_give_the_right_person() {
    let clean = record(1, 2);
    let beats = ecg_features::fiducial::detect_beats(&clean).unwrap();
    let faulty = [
        ("inverted counts", changed(&clean, |_, x| 2048.0 - 200.0 * x)),
        ("counts on a large offset", changed(&clean, |_, x| 8e6 + 2e4 * x)),
        ("volts", changed(&clean, |_, x| x * 1e-3)),
        ("microvolts", changed(&clean, |_, x| x * 1e3)),
        ("a gap", changed(&clean, |i, x| if (5000..6000).contains(&i) { f64::NAN } else { x })),
        ("lone NaN", changed(&clean, |i, x| if i % 997 == 5 { f64::NAN } else { x })),
        ("a lead off", changed(&clean, |i, x| if (5000..6000).contains(&i) { 40.0 } else { x })),
        ("a spike", changed(&clean, |i, x| if i == 3000 { 1e6 } else { x })),
        ("padding", changed(&clean, |i, x| if (900..16_000).contains(&i) { x } else { 0.0 })),
        ("beats at the edges", Signal::new(&clean.samples()[beats[1] - 1..=beats[70] + 1], 250.0).unwrap()),
    ];
    for_every_model(|kind, model| {
        faulty
            .iter()
            .for_each(|(fault, signal)| assert_eq!(named(model, signal), Some(1), "{kind} with {fault}"));
    });
}

#[test]
fn faults_that_change_the_samples_give_the_right_person() {
    let clean = record(1, 2);
    let top = range(clean.samples()).1;
    let faulty = [
        ("100 Hz", clean.resample(100.0).unwrap()),
        ("511.7 Hz", clean.resample(511.7).unwrap()),
        ("2048 Hz", clean.resample(2048.0).unwrap()),
        ("50 Hz mains", changed(&clean, |i, x| x + 0.3 * tone(i, 50.0))),
        ("60 Hz mains", changed(&clean, |i, x| x + 0.3 * tone(i, 60.0))),
        ("clipping", changed(&clean, |_, x| x.min(0.8 * top))),
        ("three beats", clean.between(0.0, 2.6).unwrap()),
    ];
    for_every_model(|kind, model| {
        for (fault, signal) in &faulty {
            let found = named(model, signal);
            let may_refuse = *fault == "three beats";
            assert!(found == Some(1) || (found.is_none() && may_refuse), "{kind} with {fault}: {found:?}");
        }
    });
}

#[test]
fn a_t_wave_taller_than_r_is_recognised() {
    let tall = |take| {
        let signal = record(1, take);
        let (beats, top) =
            (ecg_features::fiducial::detect_beats(&signal).unwrap(), range(signal.samples()).1);
        let wave = |i: usize| {
            beats.iter().map(|&r| (-((i as f64 - r as f64 - 65.0) / 13.0).powi(2)).exp()).sum::<f64>()
        };
        changed(&signal, |i, x| x + 1.3 * top * wave(i))
    };
    let mut people = three_people();
    people[1] = Labelled::new("tall", tall(0));
    let models = zoo::train_all(&people);
    let shipped = [Recognizer::embedding(), Recognizer::template()]
        .map(|model| model.fit(&people, &Training::new()).unwrap());
    for (index, model) in models
        .iter()
        .map(|model| model as &dyn Classifier)
        .chain(shipped.iter().map(|model| &**model))
        .enumerate()
    {
        assert_eq!(
            named(model, &tall(2)).map(|found| &*model.people()[found]),
            Some("tall"),
            "model {index}"
        );
    }
}

#[test]
fn what_is_no_heartbeat_is_refused() {
    let clean = record(1, 2);
    let noise = changed(&clean, |i, _| ((i as f64 * 12.9898).sin() * 43758.5453).fract());
    let coloured = |band| {
        Signal::new(Filter::butterworth(2, band, 250.0).unwrap().causal(noise.samples()), 250.0).unwrap()
    };
    let others = [
        ("flat", changed(&clean, |_, _| 1.0)),
        ("drift", coloured(Band::Low(0.3))),
        ("muscle", coloured(Band::Pass(15.0, 100.0))),
        ("sine", changed(&clean, |i, _| tone(i, 1.2))),
        ("square", changed(&clean, |i, _| tone(i, 1.2).signum())),
        ("pulses", changed(&clean, |i, _| f64::from(i % 200 < 8))),
        ("two beats", clean.between(0.0, 1.8).unwrap()),
        ("noise", noise.clone()),
    ];
    for_every_model(|kind, model| {
        others.iter().for_each(|(what, signal)| assert_eq!(named(model, signal), None, "{kind} with {what}"));
    });
}
