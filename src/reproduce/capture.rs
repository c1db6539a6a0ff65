//! Whether a guided capture is as accurate as the whole recording, and how long it takes.

use super::{Finding, Sources, Study};
use crate::{Error, Experiment, standard_protocols};
use ecg_dsp::Signal;
use ecg_eval::Share;
use ecg_features::fiducial::{BeatTemplate, Capture, CaptureStatus, Purpose};
use ecg_io::{Dataset, DatasetKind};
use ecg_models::{Labelled, Recognizer, Training};
use ecg_recognition::Matcher;
use rayon::prelude::*;

/// The seconds into which a strap's minute of rest is cut: as long as a Heartprint recording.
const STRAP_PART: f64 = 15.0;

pub(super) fn studies() -> Vec<Study> {
    vec![
        Study::new(
            "capture-heartprint",
            DatasetKind::Heartprint,
            "enrolled on session 1; each probe of sessions 2 and 3L, whole and captured; 1% risk",
            heartprint,
        ),
        Study::new(
            "capture-straps",
            DatasetKind::Straps,
            "at rest, by kind of electrode; enrolled on 15 s; each later 15 s, whole and captured; 1% risk",
            straps,
        ),
    ]
}

fn heartprint(data: Dataset, _: &Sources, _: &Training) -> Result<Vec<Finding>, Error> {
    let mut trials = Vec::new();
    for protocol in standard_protocols(data.kind()) {
        let experiment = Experiment::load(&data, &protocol)?;
        trials.extend(try_probes(experiment.enrolment(), experiment.probes())?);
    }
    Ok(findings(&trials))
}

fn straps(data: Dataset, _: &Sources, _: &Training) -> Result<Vec<Finding>, Error> {
    let mut resting =
        Vec::from_iter(data.entries().iter().filter(|entry| entry.detail("activity") == Some("rest")));
    resting.sort_by_key(|entry| entry.session());
    let mut trials = Vec::new();
    for entries in resting.chunk_by(|a, b| a.session() == b.session()) {
        let (mut enrolment, mut probes) = (Vec::new(), Vec::new());
        for entry in entries {
            let signal = entry.load()?;
            let parts = signal.samples().chunks_exact((STRAP_PART * signal.rate()).ceil() as usize);
            let parts = parts.filter_map(|part| Signal::new(part, signal.rate()).ok());
            let mut parts = parts.map(|part| Labelled::new(entry.person(), part));
            enrolment.extend(parts.next());
            probes.extend(parts);
        }
        trials.extend(try_probes(&enrolment, &probes)?);
    }
    Ok(findings(&trials))
}

/// How a template fared. A refusal is a miss.
#[derive(Clone, Copy, Default)]
struct Hits {
    is_first: bool,
    is_accepted: bool,
}

/// One probe, whole and captured.
struct Trial {
    whole: Hits,
    captured: Hits,
    /// Infinite if the recording ended before the capture was done.
    seconds: f64,
}

/// Everyone with a usable recording is enrolled on all that they have. Probes of anyone else are passed over.
fn try_probes(enrolment: &[Labelled], probes: &[Labelled]) -> Result<Vec<Trial>, Error> {
    let matcher = Matcher::new(&Recognizer::default());
    for recording in enrolment {
        if let Ok(template) = BeatTemplate::from_signal(recording.signal()) {
            matcher.enroll(recording.person(), &template)?;
        }
    }
    let names = matcher.names()?;
    let members = probes.par_iter().filter(|probe| names.iter().any(|name| name == probe.person()));
    members.map(|probe| try_probe(&matcher, probe)).collect()
}

fn try_probe(matcher: &Matcher, probe: &Labelled) -> Result<Trial, Error> {
    let hits = |template: Option<BeatTemplate>| -> Result<Hits, Error> {
        let Some(template) = template else { return Ok(Hits::default()) };
        let ranked = matcher.identify(&template)?;
        Ok(Hits {
            is_first: ranked.candidates().first().is_some_and(|first| first.name() == probe.person()),
            is_accepted: matcher.verify(probe.person(), &template)?.is_match(),
        })
    };
    let (signal, mut seconds) = (probe.signal(), f64::INFINITY);
    let captured = Capture::new(signal.rate(), Purpose::Probe).and_then(|mut capture| {
        capture.push(signal.samples());
        if capture.status() == CaptureStatus::Done {
            seconds = capture.seconds();
        }
        capture.finish()
    });
    Ok(Trial {
        whole: hits(BeatTemplate::from_signal(signal).ok())?,
        captured: hits(captured.ok())?,
        seconds,
    })
}

fn findings(trials: &[Trial]) -> Vec<Finding> {
    let share = |label: String, counts: &dyn Fn(&Trial) -> bool| {
        let mut share = Share::default();
        trials.iter().for_each(|trial| share.count(counts(trial)));
        Finding::new(label, share.rate(), None)
    };
    let of_hits = |what: &str, is_hit: fn(Hits) -> bool| {
        [
            share(format!("{what}, whole recording"), &|trial| is_hit(trial.whole)),
            share(format!("{what}, capture, finished when the recording ends"), &|trial| {
                is_hit(trial.captured)
            }),
            share(format!("{what}, capture, a miss unless done"), &|trial| {
                is_hit(trial.captured) && trial.seconds.is_finite()
            }),
        ]
    };
    let mut found = Vec::from(of_hits("rank-1", |hits| hits.is_first));
    found.extend(of_hits("members accepted", |hits| hits.is_accepted));
    found.push(share(format!("done when the recording ends, of {} probes", trials.len()), &|trial| {
        trial.seconds.is_finite()
    }));
    let mut times = Vec::from_iter(trials.iter().map(|trial| trial.seconds));
    times.sort_by(f64::total_cmp);
    // A finding is a fraction, so the time goes into its label.
    if let Some(&median) = times.get(times.len() / 2).filter(|median| median.is_finite()) {
        found.push(share(format!("done within {median:.1} s, the median time"), &|trial| {
            trial.seconds <= median
        }));
    }
    found
}
