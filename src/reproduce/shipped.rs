//! How the shipped `embedding` model decides, adapts and copes, and what its training owes to each idea.

use super::classical::sequences_by_rate;
use super::{Finding, Sources, Study};
use crate::{Error, Experiment, load_labelled, standard_protocols};
use ecg_dsp::{Signal, stats};
use ecg_eval::{ScoreMatrix, Scores};
use ecg_features::band_passed;
use ecg_features::fiducial::BeatTemplate;
use ecg_gallery::Gallery;
use ecg_io::{Dataset, DatasetKind, Entry};
use ecg_models::embedding::Embedder;
use ecg_models::{Labelled, Recognizer, Training, template};

/// `lead1`'s people up to this number are CYBHi's: fingers, on a device that no other part has.
const LAST_VALIDATION_PERSON: u32 = 111;
/// From this number on, their last five rows are from a later session.
const FIRST_WITH_TWO_SESSIONS: u32 = 82;

pub(super) fn studies() -> Vec<Study> {
    let mut studies = Vec::new();
    for kind in [DatasetKind::Heartprint, DatasetKind::EcgId] {
        studies.push(Study::new(
            format!("embedding-decisions-{kind}"),
            kind,
            "at the default risk of 1%; identify enrols each half of the people in turn",
            decisions,
        ));
        studies.push(Study::new(
            format!("embedding-conditions-{kind}"),
            kind,
            "the main protocol, with the probes changed",
            conditions,
        ));
    }
    studies.extend([
        Study::new(
            "embedding-adapting",
            DatasetKind::Heartprint,
            "adapted on all sessions of half the people, tested from 1 to 2 on the others, both ways round",
            adapting,
        ),
        Study::new(
            "embedding-exercise",
            DatasetKind::Stdb,
            "enrolled on the slowest third of each record; chest leads, which the model never saw",
            exercise,
        ),
        Study::new(
            "ablation",
            DatasetKind::Lead1,
            "trained without CYBHi's 91 people; they enrol on one row, and those with a second session probe",
            ablation,
        ),
    ]);
    studies
}

fn rank_and_eer(label: &str, matrix: &ScoreMatrix) -> [Finding; 2] {
    [
        Finding::new(format!("rank-1, {label}"), matrix.rank(1), None),
        Finding::new(format!("EER, {label}"), matrix.eer(), None),
    ]
}

fn main_experiment(data: &Dataset) -> Result<Experiment, Error> {
    Experiment::load(data, &standard_protocols(data.kind())[0])
}

fn decisions(data: Dataset, _: &Sources, _: &Training) -> Result<Vec<Finding>, Error> {
    let (model, mut findings) = (Recognizer::embedding(), Vec::new());
    let risk = Gallery::DEFAULT_FALSE_MATCH_RATE;
    for protocol in standard_protocols(data.kind()) {
        let experiment = Experiment::load(&data, &protocol)?;
        let whole = experiment.run(&model)?;
        let (scores, mut strangers, mut members) = (whole.scores()?, 0.0, 0.0);
        let threshold = model.verification_threshold(risk, whole.people().len())?.score();
        // Galleries of one: the shipped cohort alone normalises, and every other person's probe is a stranger's.
        let alone = scores_alone(&experiment, &model)?;
        let alone_threshold = model.identification_threshold(risk, 1)?.score();
        for half in 0..2 {
            let matrix = experiment.clone().open_set(half).run(&model)?;
            let threshold = model.identification_threshold(risk, matrix.people().len())?.score();
            (strangers, members) =
                (strangers + matrix.fpir(threshold) / 2.0, members + (1.0 - matrix.fnir(threshold)) / 2.0);
        }
        let rows = [
            ("impostors accepted by verify", scores.fmr(threshold)),
            ("members accepted by verify", 1.0 - scores.frr(threshold)),
            ("strangers matched by identify", strangers),
            ("members identified", members),
            ("strangers matched by a gallery of one", alone.fmr(alone_threshold)),
            ("members accepted by a gallery of one", 1.0 - alone.frr(alone_threshold)),
            ("EER of galleries of one", alone.eer()),
        ];
        findings.extend(
            rows.map(|(label, share)| Finding::new(format!("{label}, {}", protocol.name()), share, None)),
        );
    }
    Ok(findings)
}

fn scores_alone(experiment: &Experiment, model: &Recognizer) -> Result<Scores, Error> {
    let embed =
        |recording: &Labelled| Some(model.embed(&BeatTemplate::from_signal(recording.signal()).ok()?));
    let people: Vec<_> = experiment.enrolment().chunk_by(|a, b| a.person() == b.person()).collect();
    let enrolled: Vec<_> =
        people.iter().map(|own| model.pool(&Vec::from_iter(own.iter().filter_map(embed)))).collect();
    let mut matrix = ScoreMatrix::new(people.iter().map(|own| own[0].person()));
    for (probe, embedding) in experiment.probes().iter().map(|probe| (probe.person(), embed(probe))) {
        matrix.push(
            probe,
            enrolled
                .iter()
                .map(|person| embedding.as_ref().map_or(f64::NAN, |own| own.score(person)))
                .collect(),
        )?;
    }
    Ok(matrix.scores()?)
}

fn adapting(data: Dataset, _: &Sources, _: &Training) -> Result<Vec<Finding>, Error> {
    let (experiment, model) = (main_experiment(&data)?, Recognizer::embedding());
    let (mut missed, mut eer) = ([0.0; 2], [0.0; 2]);
    for half in 0..2 {
        let plain = experiment.clone().unseen(half).background(Vec::new());
        let is_other =
            |entry: &Entry| plain.enrolment().iter().all(|tested| tested.person() != entry.person());
        let adapted = plain.clone().background(load_labelled(&data.clone().filter(is_other))?);
        for (index, matrix) in [plain.run(&model)?, adapted.run(&model)?].iter().enumerate() {
            missed[index] +=
                (1.0 - matrix.rank(1)) * matrix.probes().len() as f64 / experiment.probes().len() as f64;
            eer[index] += matrix.eer() / 2.0;
        }
    }
    let rows = [
        ("rank-1 errors before", missed[0]),
        ("rank-1 errors after", missed[1]),
        ("errors removed", 1.0 - missed[1] / missed[0]),
        ("EER before", eer[0]),
        ("EER after", eer[1]),
    ];
    Ok(rows.map(|(label, share)| Finding::new(label, share, None)).into())
}

fn noises(sources: &Sources) -> Result<Vec<Labelled>, Error> {
    sources.open(DatasetKind::Nstdb).map_or(Ok(Vec::new()), |nstdb| load_labelled(&nstdb.into_noise()))
}

fn conditions(data: Dataset, sources: &Sources, _: &Training) -> Result<Vec<Finding>, Error> {
    let (experiment, mut findings) = (main_experiment(&data)?, Vec::new());
    let mut measure = |label: &str,
                       change: &dyn Fn(usize, &Signal) -> Result<Signal, Error>|
     -> Result<(), Error> {
        let probes = experiment
            .probes()
            .iter()
            .enumerate()
            .map(|(index, probe)| Ok(Labelled::new(probe.person(), change(index, probe.signal())?)));
        let changed = Experiment::new(experiment.enrolment().into(), probes.collect::<Result<_, Error>>()?);
        findings.extend(rank_and_eer(label, &changed.run(&Recognizer::embedding())?));
        Ok(())
    };
    for seconds in [3.0, 5.0, 10.0, 15.0] {
        measure(&format!("first {seconds} s"), &|_, signal| Ok(signal.between(0.0, seconds)?))?;
    }
    measure("inverted", &|_, signal| Ok(signal.clone().scaled(-1.0)))?;
    let power =
        |signal: &Signal| Ok::<_, Error>(stats::deviation(band_passed(signal, 0.5, 100.0)?[0].samples()));
    for noise in noises(sources)? {
        let source = noise.signal().resample(experiment.probes()[0].signal().rate())?;
        for decibels in [12.0, 6.0, 0.0] {
            measure(&format!("{} noise at {decibels} dB", noise.person()), &|index, signal| {
                let start = (index as f64 * 7.0) % (source.duration() - 60.0).max(1.0);
                let piece = source.between(start, start + signal.duration())?;
                let gain = power(signal)? / power(&piece)? / 10f64.powf(decibels / 20.0);
                Ok(Signal::new(
                    Vec::from_iter(signal.samples().iter().zip(piece.samples()).map(|(x, n)| x + gain * n)),
                    signal.rate(),
                )?)
            })?;
        }
    }
    Ok(findings)
}

fn exercise(data: Dataset, sources: &Sources, _: &Training) -> Result<Vec<Finding>, Error> {
    let people = sequences_by_rate(data, sources)?;
    let part = |from: usize, to: usize| {
        people.iter().flat_map(|own| own[own.len() * from / 15..own.len() * to / 15].to_vec()).collect()
    };
    let mut findings = Vec::new();
    for (label, from, to) in [("middle third", 5, 10), ("fastest fifth", 12, 15)] {
        let matrix = Experiment::new(part(0, 5), part(from, to)).run(&Recognizer::embedding())?;
        findings.extend(rank_and_eer(&format!("{} people, {label} by heart rate", people.len()), &matrix));
    }
    Ok(findings)
}

fn ablation(data: Dataset, sources: &Sources, training: &Training) -> Result<Vec<Finding>, Error> {
    let number = |recording: &Labelled| recording.person().parse().unwrap_or(u32::MAX);
    let (validation, train): (Vec<_>, Vec<_>) =
        load_labelled(&data)?.into_iter().partition(|recording| number(recording) <= LAST_VALIDATION_PERSON);
    let people: Vec<&[Labelled]> = validation.chunk_by(|a, b| a.person() == b.person()).collect();
    // A few people's rows overlap across their two sessions, which the audit would refuse.
    let has_two_sessions = |own: &&&[Labelled]| {
        number(&own[0]) >= FIRST_WITH_TWO_SESSIONS
            && Experiment::new(own[..5].into(), own[5..].into()).leaks().is_empty()
    };
    let probed: Vec<_> = people.iter().filter(has_two_sessions).collect();
    let measure = |label: &str, model: Recognizer| -> Result<[Finding; 2], Error> {
        let mut pooled = ScoreMatrix::new(people.iter().map(|own| own[0].person()));
        for row in [0, 2, 4, 5, 7, 9] {
            let other_session =
                |own: &&[Labelled]| if row < 5 { own[5..].to_vec() } else { own[..5].to_vec() };
            let probes = probed.iter().copied().flat_map(other_session).collect();
            let matrix =
                Experiment::new(people.iter().map(|own| own[row].clone()).collect(), probes).run(&model)?;
            matrix.probes().try_for_each(|(person, scores)| pooled.push(person, scores.into()))?;
        }
        Ok(rank_and_eer(label, &pooled))
    };
    let full = Embedder::new().noise(noises(sources)?.iter().map(|noise| noise.signal().clone()).collect());
    let variants = [
        ("everything", full.clone()),
        ("no real noise", Embedder::new()),
        ("no invented hearts", full.clone().invented_hearts(false)),
        ("no changes between days", full.day_changes(false)),
    ];
    let mut findings = Vec::from(measure("no network (template)", template::fit(&train)?)?);
    for (label, settings) in variants {
        findings.extend(measure(label, settings.train(&train, &training.clone().without_checkpoint())?)?);
    }
    Ok(findings)
}
