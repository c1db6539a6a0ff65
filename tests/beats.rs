//! Beat detection and quality against the databases' own labels.

use ecg_biometrics::eval::EventScore;
use ecg_biometrics::features::fiducial::Examined;
use ecg_biometrics::io::wfdb;
use ecg_biometrics::prelude::*;
use std::path::PathBuf;

fn data() -> PathBuf {
    std::env::var_os("ECG_DATA").expect("set ECG_DATA").into()
}

/// The gross score on each record's first signal, within 150 ms, outside episodes of ventricular flutter.
fn score(kind: DatasetKind, keep: impl Fn(&str) -> bool) -> EventScore {
    let mut total = EventScore::default();
    for entry in Dataset::open(kind, data()).unwrap().entries().iter().filter(|entry| keep(entry.name())) {
        let signal = ReadOptions::new().lead(0).read(entry.path()).unwrap().into_signal();
        let labels = wfdb::read_annotations(entry.path().with_extension("atr")).unwrap();
        let flutter: Vec<u64> =
            labels.iter().filter(|l| "[]".contains(l.symbol())).map(|l| l.sample()).collect();
        let time = |sample: u64| {
            (flutter.partition_point(|&mark| mark < sample) % 2 == 0).then(|| sample as f64 / signal.rate())
        };
        let truth: Vec<f64> =
            labels.iter().filter(|label| label.is_beat()).filter_map(|label| time(label.sample())).collect();
        let found: Vec<f64> =
            detect_beats(&signal).unwrap().into_iter().filter_map(|beat| time(beat as u64)).collect();
        total += EventScore::compare(&truth, &found, 0.15);
    }
    println!(
        "{kind}: F1 {:.2}%, {} found, {} missed, {} extra",
        100.0 * total.f1(),
        total.matched(),
        total.missed(),
        total.extra()
    );
    total
}

#[test]
#[ignore = "needs ECG_DATA"]
fn mitdb_beats_hold_their_floor() {
    let score = score(DatasetKind::Mitdb, |_| true);
    assert!(score.matched() > 109_000 && score.f1() >= 0.998);
}

#[test]
#[ignore = "needs ECG_DATA"]
fn records_that_the_detector_was_not_tuned_on_hold_it_too() {
    // QT Database excerpts of the European ST-T, supraventricular, normal and long-term sets.
    let score = score(DatasetKind::Qtdb, |name| name.starts_with("sel8") || name.len() == 8);
    assert!(score.matched() > 50_000 && score.f1() >= 0.997);
}

#[test]
#[ignore = "needs ECG_DATA"]
fn real_muscle_noise_and_wander_are_refused() {
    for (name, most) in [("ma", 0), ("bw", 2), ("em", 36)] {
        let noise = ecg_biometrics::read(data().join("nstdb").join(name)).unwrap();
        let window = |i: i32| noise.between(15.0 * f64::from(i), 15.0 * f64::from(i + 1)).unwrap();
        let accepted = (0..120).filter(|&i| BeatTemplate::from_signal(&window(i)).is_ok()).count();
        println!("{name}: {accepted} of 120 windows accepted");
        assert!(accepted <= most);
    }
}

#[test]
#[ignore = "needs ECG_DATA"]
fn an_hour_of_real_muscle_noise_gives_next_to_no_beats() {
    let (mut beats, mut candidates) = (0, 0);
    for lead in 0..2 {
        let noise = ReadOptions::new().lead(lead).read(data().join("nstdb/ma")).unwrap().into_signal();
        let found = Examined::new(&noise).unwrap().into_beats();
        println!("signal {lead}: {} beats of {} candidates", found.peaks().len(), found.candidates().len());
        (beats, candidates) = (beats + found.peaks().len(), candidates + found.candidates().len());
    }
    assert!(100 * beats < candidates);
}

/// These records have all been used in setting the limits, so this only guards what is reached.
#[test]
#[ignore = "needs ECG_DATA"]
fn hand_held_recordings_are_refused_if_they_are_noisy_and_seldom_otherwise() {
    let dataset = Dataset::open(DatasetKind::Cinc2017, data()).unwrap();
    let refused = |label: &str| {
        let entries = dataset.entries().iter();
        let labelled = Vec::from_iter(entries.filter(|entry| entry.detail("label") == Some(label)));
        let refused = labelled
            .iter()
            .filter(|entry| BeatTemplate::from_signal(&entry.load().unwrap()).is_err())
            .count();
        println!("{label}: {refused} of {} refused", labelled.len());
        refused as f64 / labelled.len() as f64
    };
    let (normal, noisy) = (refused("N"), refused("~"));
    assert!(normal <= 0.01 && noisy >= 0.55);
}
