//! The experiments of the two CNN papers.

use super::{Finding, Study, Variant, nsrdb_people};
use crate::{Error, Experiment};
use ecg_eval::Protocol;
use ecg_io::{Dataset, DatasetKind};
use ecg_models::Labelled;
use ecg_models::mcnn::Mcnn;
use ecg_models::omsignal::OmSignal;

/// Table 2 of the MCNN paper.
const MCNN: [(DatasetKind, f64); 7] = [
    (DatasetKind::Cebsdb, 0.99),
    (DatasetKind::Fantasia, 0.972),
    (DatasetKind::Nsrdb, MCNN_ON_NSRDB),
    (DatasetKind::Afdb, 0.939),
    (DatasetKind::Stdb, 0.903),
    (DatasetKind::Vfdb, MCNN_ON_VFDB),
    (DatasetKind::Mitdb, 0.911),
];
const MCNN_ON_NSRDB: f64 = 0.951;
const MCNN_ON_VFDB: f64 = 0.866;

pub(super) fn studies() -> Vec<Study> {
    let mut studies = vec![
        Study::of_paper(
            "omsignal-mitdb",
            DatasetKind::Mitdb,
            "time-disjoint; the paper has 33 women on several days, in private data",
            |data, _, training, variant| {
                let experiment = Experiment::load(&data, &Protocol::time_disjoint())?;
                let experiment = match variant {
                    Variant::Ours => experiment,
                    Variant::Published => with_validation_recordings(&experiment)?,
                };
                omsignal(experiment.training(training.clone()), variant)
            },
        ),
        Study::of_paper(
            "omsignal-ecgiddb",
            DatasetKind::EcgId,
            "each person's last record is the test; a record gives at most two windows",
            |data, _, training, variant| {
                let experiment = Experiment::load(&data, &Protocol::cross_record())?.windowed(true);
                omsignal(experiment.training(training.clone()), variant)
            },
        ),
    ];
    studies.extend(mcnn_studies("qtdb-nsrdb", DatasetKind::Qtdb, MCNN_ON_NSRDB, nsrdb_people));
    studies.push(Study::of_paper(
        "mcnn-vfdb-input-scale",
        DatasetKind::Vfdb,
        "the paper's protocol, with the variant's input scaled the other way",
        |data, _, training, variant| {
            let experiment = Experiment::load(&data, &Protocol::heartid())?.training(training.clone());
            let (ours, published) = (Mcnn::new().normalised(false), Mcnn::as_published().normalised(true));
            let accuracy = experiment.run(&variant.choose(ours, published))?.rank(1);
            Ok(vec![Finding::new("window accuracy", accuracy, Some(MCNN_ON_VFDB))])
        },
    ));
    for (kind, paper) in MCNN {
        studies.extend(mcnn_studies(kind.name(), kind, paper, |everyone| everyone));
    }
    studies
}

/// The paper's protocol and a time-disjoint one, on the `chosen` people of a data set.
fn mcnn_studies(data: &str, kind: DatasetKind, paper: f64, chosen: fn(Dataset) -> Dataset) -> [Study; 2] {
    let overlapping = "the paper's protocol, whose training and test windows overlap; one run, not five";
    let protocols = [
        (Protocol::heartid(), Some(paper), overlapping),
        (Protocol::time_disjoint(), None, "the first 70% of each record against the rest"),
    ];
    protocols.map(|(protocol, paper, differences)| {
        let name = format!("mcnn-{data}-{}", protocol.name());
        Study::of_paper(name, kind, differences, move |data, _, training, variant| {
            let experiment = Experiment::load(&chosen(data), &protocol)?.training(training.clone());
            let matrix = experiment.run(&variant.choose(Mcnn::new(), Mcnn::as_published()))?;
            let refused = matrix.failure_to_acquire();
            Ok(vec![
                Finding::new(
                    format!("window accuracy, {} people", matrix.people().len()),
                    matrix.rank(1),
                    paper,
                ),
                Finding::new("windows refused as no heartbeat, and counted as misses", refused, None),
            ])
        })
    })
}

/// The paper validates on other recordings than it trains on, and most people have only one here. So the last
/// seventh of each enrolment, the share that our default holds out, becomes a recording of its own.
fn with_validation_recordings(experiment: &Experiment) -> Result<Experiment, Error> {
    let mut enrolment = Vec::new();
    for recording in experiment.enrolment() {
        let (signal, end) = (recording.signal(), recording.signal().duration());
        let border = end * 6.0 / 7.0;
        for part in [signal.between(0.0, border)?, signal.between(border, end)?] {
            enrolment.push(Labelled::new(recording.person(), part));
        }
    }
    Ok(Experiment::new(enrolment, experiment.probes().into()).windowed(true))
}

fn omsignal(experiment: Experiment, variant: Variant) -> Result<Vec<Finding>, Error> {
    let all = experiment.run(&variant.choose(OmSignal::new(), OmSignal::as_published()))?;
    let admitted = all.admitted();
    let (people, judged) = (all.hits().len(), admitted.hits().len());
    let left_out = all
        .hits()
        .into_iter()
        .map(|hit| hit.0)
        .filter(|person| admitted.hits().iter().all(|hit| hit.0 != *person));
    Ok(vec![
        Finding::new(
            format!("window accuracy on {} admitted windows", admitted.probes().len()),
            admitted.rank(1),
            Some(0.9595),
        ),
        Finding::new(format!("subject accuracy on {judged} people"), admitted.majority_accuracy(), Some(1.0)),
        Finding::new(
            "windows refused, or of people left out",
            1.0 - admitted.probes().len() as f64 / all.probes().len() as f64,
            None,
        ),
        Finding::new(
            format!("people left out: {}", left_out.collect::<Vec<_>>().join(" ")),
            1.0 - judged as f64 / people as f64,
            None,
        ),
        Finding::new("window accuracy with refusals as misses", all.rank(1), None),
    ])
}
