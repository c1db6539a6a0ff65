//! Whether beats and people are found through mains hum, at rates that fold it and at rates that do not.

use super::{Finding, Sources, Study};
use crate::{Error, Experiment, standard_protocols};
use ecg_dsp::{Signal, stats};
use ecg_eval::{EventScore, Share};
use ecg_features::Refusal;
use ecg_features::fiducial::{BeatTemplate, detect_beats};
use ecg_io::{Dataset, DatasetKind, Entry, ReadOptions, wfdb};
use ecg_models::{Labelled, Recognizer, Training};
use ecg_recognition::Matcher;
use rayon::prelude::*;
use std::f64::consts::TAU;

/// The sampling rates, and the mains that is added at each, in hertz.
const RATES: [f64; 6] = [100.0, 125.0, 130.0, 250.0, 360.0, 1000.0];
const MAINS: [Option<f64>; 3] = [None, Some(50.0), Some(60.0)];

/// The hum's amplitude, in heights of a beat.
const AMPLITUDE: f64 = 20.0;
/// The share by which the amplitude swings, and the seconds that a swing takes: about a breath.
const SWELL: (f64, f64) = (0.2, 5.0);
/// The hertz by which the frequency swings, and the seconds that a swing takes. A grid is steadier.
const DRIFT: (f64, f64) = (0.1, 20.0);
/// Each harmonic, with its share of the amplitude.
const HARMONICS: [(f64, f64); 4] = [(1.0, 1.0), (2.0, 0.02), (3.0, 0.05), (5.0, 0.02)];
/// The beat's height is the median range of blocks of these seconds.
const BLOCK: f64 = 1.5;

/// The seconds that are read of each MIT-BIH record, and those within which a beat matches its label.
const EXCERPT: f64 = 300.0;
const TOLERANCE: f64 = 0.15;

pub(super) fn studies() -> Vec<Study> {
    vec![
        Study::new(
            "mains-mitdb",
            DatasetKind::Mitdb,
            "first 5 minutes of each record's first signal, without flutter; hum of 20 times the beat's height",
            mitdb,
        ),
        Study::new(
            "mains-heartprint",
            DatasetKind::Heartprint,
            "enrolled on session 1; probes of sessions 2 and 3L with hum of 20 times the beat's height; 1% risk",
            heartprint,
        ),
    ]
}

/// The signal at `rate`, with hum that no filter has kept from folding.
fn as_sampled(signal: &Signal, rate: f64, mains: Option<f64>) -> Result<Signal, Refusal> {
    let signal = if signal.rate() == rate { signal.clone() } else { signal.resample(rate)? };
    let Some(hertz) = mains else { return Ok(signal) };
    let ranges = signal.samples().chunks((BLOCK * rate) as usize).map(stats::range);
    let amplitude = AMPLITUDE * stats::median(&mut Vec::from_iter(ranges.map(|(low, high)| high - low)));
    let mut phase = 1.0;
    let humming = signal.samples().iter().enumerate().map(|(i, x)| {
        let swing = |(by, period): (f64, f64)| by * (TAU * i as f64 / rate / period).sin();
        phase = (phase + TAU * (hertz + swing(DRIFT)) / rate) % TAU;
        let wave: f64 = HARMONICS.iter().map(|(harmonic, share)| share * (harmonic * phase).sin()).sum();
        x + amplitude * (1.0 + swing(SWELL)) * wave
    });
    Ok(Signal::new(Vec::from_iter(humming), signal.rate())?)
}

fn finding(what: &str, rate: f64, mains: Option<f64>, figure: f64) -> Finding {
    let hum = mains.map_or("clean".into(), |hertz| format!("{hertz} Hz hum"));
    Finding::new(format!("{what}, sampled at {rate} Hz, {hum}"), figure, None)
}

fn mitdb(data: Dataset, _: &Sources, _: &Training) -> Result<Vec<Finding>, Error> {
    let records: Vec<Record> = data.entries().iter().map(Record::read).collect::<Result<_, _>>()?;
    let f1 = |rate: f64, mains: Option<f64>| {
        let scores: Vec<EventScore> = records.par_iter().map(|record| record.score(rate, mains)).collect();
        let mut total = EventScore::default();
        scores.into_iter().for_each(|score| total += score);
        finding("beat F1", rate, mains, total.f1())
    };
    Ok(RATES.into_iter().flat_map(|rate| MAINS.map(|mains| f1(rate, mains))).collect())
}

/// An excerpt with its labels, in seconds.
struct Record {
    signal: Signal,
    beats: Vec<f64>,
    /// Where each episode of ventricular flutter begins and ends.
    flutter: Vec<f64>,
}

impl Record {
    fn read(entry: &Entry) -> Result<Self, Error> {
        let signal = ReadOptions::new().lead(0).between(0.0, EXCERPT).read(entry.path())?.into_signal();
        let labels = wfdb::read_annotations(entry.path().with_extension("atr"))?;
        let times = |keep: fn(&wfdb::Annotation) -> bool| {
            let kept = labels.iter().filter(|label| keep(label));
            kept.map(|label| label.sample() as f64 / signal.rate()).filter(|&time| time < EXCERPT).collect()
        };
        let (beats, flutter) = (times(|label| label.is_beat()), times(|label| "[]".contains(label.symbol())));
        Ok(Self { signal, beats, flutter })
    }

    /// A refusal misses every beat.
    fn score(&self, rate: f64, mains: Option<f64>) -> EventScore {
        let found = as_sampled(&self.signal, rate, mains).and_then(|signal| detect_beats(&signal));
        let found = found.unwrap_or_default().into_iter().map(|beat| beat as f64 / rate);
        let counts = |time: &f64| self.flutter.partition_point(|mark| mark < time) % 2 == 0;
        let truth = Vec::from_iter(self.beats.iter().copied().filter(counts));
        EventScore::compare(&truth, &Vec::from_iter(found.filter(counts)), TOLERANCE)
    }
}

fn heartprint(data: Dataset, _: &Sources, _: &Training) -> Result<Vec<Finding>, Error> {
    let protocols = standard_protocols(data.kind());
    let experiments = protocols.iter().map(|protocol| Experiment::load(&data, protocol));
    let experiments: Vec<Experiment> = experiments.collect::<Result<_, _>>()?;
    let mut findings = Vec::new();
    for rate in RATES {
        let mut accepted = MAINS.map(|_| Share::default());
        for experiment in &experiments {
            count_accepted(experiment, rate, &mut accepted)?;
        }
        let shares = MAINS.into_iter().zip(accepted);
        findings.extend(shares.map(|(mains, share)| finding("members accepted", rate, mains, share.rate())));
    }
    Ok(findings)
}

/// Everyone with a usable recording is enrolled without hum. A refused probe of theirs is a miss.
fn count_accepted(experiment: &Experiment, rate: f64, accepted: &mut [Share]) -> Result<(), Error> {
    let template = |recording: &Labelled, mains: Option<f64>| {
        as_sampled(recording.signal(), rate, mains).and_then(|signal| BeatTemplate::from_signal(&signal)).ok()
    };
    let matcher = Matcher::new(&Recognizer::default());
    for recording in experiment.enrolment() {
        if let Some(template) = template(recording, None) {
            matcher.enroll(recording.person(), &template)?;
        }
    }
    let names = matcher.names()?;
    for (mains, share) in MAINS.into_iter().zip(accepted) {
        let is_accepted = |probe: &Labelled| match template(probe, mains) {
            Some(template) => Ok(matcher.verify(probe.person(), &template)?.is_match()),
            None => Ok(false),
        };
        let members =
            experiment.probes().par_iter().filter(|probe| names.iter().any(|name| name == probe.person()));
        let outcomes: Result<Vec<bool>, Error> = members.map(is_accepted).collect();
        outcomes?.into_iter().for_each(|outcome| share.count(outcome));
    }
    Ok(())
}
