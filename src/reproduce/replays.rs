//! Whether a gallery that insists on fresh signals refuses replays, and only those.

use super::populations::by_person;
use super::{Finding, Sources, Study};
use crate::Error;
use ecg_dsp::{DspError, Signal, stats};
use ecg_eval::Share;
use ecg_features::Refusal;
use ecg_features::fiducial::detect_beats;
use ecg_gallery::{Gallery, GalleryError};
use ecg_io::{Dataset, DatasetKind, Entry};
use ecg_models::Training;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use std::collections::BTreeMap;

/// Every replay is cropped to this many seconds, from a random start.
const REPLAY: f64 = 8.0;
/// A long record is presented as its first few windows of so many seconds.
const WINDOWS: usize = 20;
const WINDOW: f64 = 15.0;
/// A heart is very regular if its intervals usually change by less than this many seconds.
const VERY_REGULAR: f64 = 0.008;
/// The paced records of the MIT-BIH Arrhythmia Database.
const PACED: [&str; 4] = ["102", "104", "107", "217"];

type Change = fn(Signal, &mut ChaCha8Rng) -> Result<Signal, DspError>;

const CHANGES: [(&str, Change); 12] = [
    ("cropped", |signal, _| Ok(signal)),
    ("another gain, offset and polarity", |signal, _| mapped(&signal, |x| 500.0 - 37.0 * x)),
    ("at 128 Hz", |signal, _| signal.resample(128.0)),
    ("white noise at 12 dB", |signal, random| {
        let measured = Vec::from_iter(signal.samples().iter().copied().filter(|x| x.is_finite()));
        let deviation = stats::deviation(&measured) / 10f64.powf(12.0 / 20.0);
        // Twelve uniform values add up to nearly a normal one.
        mapped(&signal, |x| x + deviation * (0..12).map(|_| random.random_range(-0.5..0.5)).sum::<f64>())
    }),
    ("3% slower", |signal, _| at_speed(&signal, 0.97)),
    ("3% faster", |signal, _| at_speed(&signal, 1.03)),
    ("at 0.8 times the speed", |signal, _| at_speed(&signal, 0.8)),
    ("at 0.9 times the speed", |signal, _| at_speed(&signal, 0.9)),
    ("at 0.95 times the speed", |signal, _| at_speed(&signal, 0.95)),
    ("at 1.05 times the speed", |signal, _| at_speed(&signal, 1.05)),
    ("at 1.1 times the speed", |signal, _| at_speed(&signal, 1.1)),
    ("at 1.25 times the speed", |signal, _| at_speed(&signal, 1.25)),
];

fn at_speed(signal: &Signal, speed: f64) -> Result<Signal, DspError> {
    Signal::new(signal.samples(), speed * signal.rate())
}

fn mapped(signal: &Signal, change: impl FnMut(f64) -> f64) -> Result<Signal, DspError> {
    Signal::new(Vec::from_iter(signal.samples().iter().copied().map(change)), signal.rate())
}

pub(super) fn studies() -> Vec<Study> {
    let note = "each person's recordings are presented in turn, and then 8 s of each again, changed";
    let study = |kind| Study::new(format!("replays-{kind}"), kind, note, replays);
    [DatasetKind::Heartprint, DatasetKind::EcgId, DatasetKind::Mitdb].map(study).into()
}

/// A person's recordings, without the files that a data set holds twice.
fn recordings(entries: &[Entry], kind: DatasetKind) -> Result<Vec<Signal>, Error> {
    let mut signals: Vec<Signal> = Vec::new();
    for entry in entries {
        match entry.load()? {
            signal if kind == DatasetKind::Mitdb => signals.extend(signal.windows(WINDOW).take(WINDOWS)),
            signal if !signals.contains(&signal) => signals.push(signal),
            _ => {}
        }
    }
    Ok(signals)
}

fn is_very_regular(signal: &Signal) -> bool {
    let beats = detect_beats(signal).unwrap_or_default();
    let changes =
        beats.windows(3).map(|three| (three[0] + three[2]).abs_diff(2 * three[1]) as f64 / signal.rate());
    stats::median(&mut Vec::from_iter(changes)) < VERY_REGULAR
}

fn refusal<T>(result: Result<T, GalleryError>) -> Result<Option<Refusal>, Error> {
    match result {
        Err(GalleryError::Refused(refusal)) => Ok(Some(refusal)),
        result => Ok(result.map(|_| None)?),
    }
}

fn replays(data: Dataset, _: &Sources, _: &Training) -> Result<Vec<Finding>, Error> {
    let (mut random, mut shares) = (ChaCha8Rng::seed_from_u64(0), BTreeMap::<(&str, String), Share>::new());
    for entries in by_person(&data) {
        let (name, signals) = (entries[0].person(), recordings(entries, data.kind())?);
        let mut count = |signal: &Signal, what: String, happened: bool| {
            let is_paced = data.kind() == DatasetKind::Mitdb && PACED.contains(&name);
            let apart =
                if is_paced { Some("paced") } else { is_very_regular(signal).then_some("very regular") };
            for group in apart.into_iter().chain(["all"]) {
                shares.entry((group, what.clone())).or_default().count(happened);
            }
        };
        // Each change gets a gallery of its own, since a replay that passes is remembered too.
        for (round, (label, change)) in CHANGES.into_iter().enumerate() {
            let (mut gallery, mut remembered) = (Gallery::in_memory()?, Vec::new());
            gallery.set_fresh(true);
            for signal in &signals {
                let refused = refusal(gallery.enroll(name, signal))?;
                remembered.extend(refused.is_none().then_some(signal));
                if round == 0 {
                    let is_taken_for_replay = matches!(refused, Some(Refusal::Replay | Refusal::Loop));
                    count(signal, "fresh recordings refused as replays".into(), is_taken_for_replay);
                }
            }
            for signal in remembered {
                let start = random.random::<f64>() * (signal.duration() - REPLAY).max(0.0);
                let replay = change(signal.between(start, start + REPLAY)?, &mut random)?;
                let refused = refusal(gallery.verify(name, &replay))?;
                count(signal, format!("replays refused, {label}"), refused.is_some());
                count(
                    signal,
                    format!("replays refused as such, {label}"),
                    matches!(refused, Some(Refusal::Replay | Refusal::Loop)),
                );
            }
        }
    }
    let finding = |((group, what), share): ((&str, String), Share)| {
        Finding::new(format!("{what}, {group}, of {}", share.attempts()), share.rate(), None)
    };
    Ok(shares.into_iter().map(finding).collect())
}
