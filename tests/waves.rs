//! Delineation against the cardiologists' labels of LUDB and the QT Database.

use ecg_biometrics::eval::EventScore;
use ecg_biometrics::features::fiducial::{Delineation, Wave, delineate};
use ecg_biometrics::io::{Entry, wfdb};
use ecg_biometrics::prelude::*;

const BOUNDARIES: [(&str, usize); 6] =
    [("P onset", 0), ("P offset", 2), ("QRS onset", 3), ("QRS offset", 7), ("T onset", 8), ("T offset", 10)];
const TOLERANCE_MS: f64 = 150.0;

/// The labelled times in milliseconds, under the index of each point.
fn labels(entry: &Entry, extension: &str, rate: f64) -> [Vec<f64>; 11] {
    let marks = wfdb::read_annotations(entry.path().with_extension(extension)).unwrap();
    let mut times: [Vec<f64>; 11] = Default::default();
    for (index, mark) in marks.iter().enumerate() {
        let points = match mark.symbol() {
            'p' => [0, 1, 2],
            't' => [8, 9, 10],
            _ if mark.is_beat() => [3, 5, 7],
            _ => continue,
        };
        let around = [(index.wrapping_sub(1), '('), (index, mark.symbol()), (index + 1, ')')];
        for (point, (place, symbol)) in points.into_iter().zip(around) {
            times[point].extend(
                marks
                    .get(place)
                    .filter(|mark| mark.symbol() == symbol)
                    .map(|mark| 1e3 * mark.sample() as f64 / rate),
            );
        }
    }
    times
}

/// Scores each point. Only some beats are labelled, so only those beats' waves are compared.
fn score(
    kind: DatasetKind,
    lead: &str,
    method: Delineation,
    keep: impl Fn(usize) -> bool,
) -> [EventScore; 11] {
    let dataset = Dataset::open_with(
        kind,
        std::env::var_os("ECG_DATA").expect("set ECG_DATA"),
        &ReadOptions::new().lead(lead),
    );
    let mut scores: [EventScore; 11] = Default::default();
    for (_, entry) in dataset.unwrap().entries().iter().enumerate().filter(|(index, _)| keep(*index)) {
        let signal = entry.load().unwrap();
        let truth = labels(entry, if kind == DatasetKind::Ludb { lead } else { "q1c" }, signal.rate());
        let time = |sample: usize| 1e3 * sample as f64 / signal.rate();
        let beats = delineate(&signal, method).unwrap();
        let labelled =
            beats.iter().filter(|beat| truth[5].iter().any(|r| (r - time(beat.r())).abs() <= TOLERANCE_MS));
        // LUDB's labels mostly begin and end with a QRS complex, without that beat's P or T wave.
        let (first, last) = ecg_biometrics::dsp::stats::range(&truth.concat());
        let in_span =
            |wave: Option<Wave>| wave.is_none_or(|wave| (first..=last).contains(&time(wave.peak())));
        for (point, score) in scores.iter_mut().enumerate() {
            let found: Vec<f64> = labelled
                .clone()
                .filter(|beat| (point > 2 || in_span(beat.p())) && (point < 8 || in_span(beat.t())))
                .filter_map(|beat| beat.points()[point])
                .map(time)
                .collect();
            *score += EventScore::compare(&truth[point], &found, TOLERANCE_MS);
        }
    }
    scores
}

fn print(title: &str, scores: &[EventScore; 11]) {
    let cell = |(name, point): (&str, usize)| {
        let score = &scores[point];
        format!(
            "{name} {:.1}% {:+.1} ± {:.1}",
            100.0 * score.sensitivity(),
            score.mean_error(),
            score.error_deviation()
        )
    };
    println!(
        "{title}: {}; false P {:.1}%",
        BOUNDARIES.map(cell).join(", "),
        100.0 * (1.0 - scores[1].precision())
    );
}

#[test]
#[ignore = "needs ECG_DATA"]
fn ludb_lead_ii_holds_its_floors() {
    print("Lim's method", &score(DatasetKind::Ludb, "ii", Delineation::Lim, |_| true));
    print(
        "records not tuned on",
        &score(DatasetKind::Ludb, "ii", Delineation::Slopes, |index| index % 2 == 1),
    );
    let scores = score(DatasetKind::Ludb, "ii", Delineation::Slopes, |_| true);
    print("all records", &scores);
    for ((name, point), deviation) in BOUNDARIES.into_iter().zip([18.0, 18.0, 13.0, 14.0, 35.0, 25.0]) {
        let score = &scores[point];
        assert!(
            score.sensitivity() >= 0.94
                && score.mean_error().abs() <= 12.0
                && score.error_deviation() <= deviation,
            "{name}"
        );
    }
}

#[test]
#[ignore = "needs ECG_DATA"]
fn the_qt_database_is_delineated_too() {
    let scores = score(DatasetKind::Qtdb, "0", Delineation::Slopes, |_| true);
    print("qtdb, first signal", &scores);
    assert!(BOUNDARIES.iter().all(|&(_, point)| scores[point].sensitivity() > 0.85));
}
