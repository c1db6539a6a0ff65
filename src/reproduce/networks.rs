//! The experiments of the two CNN papers.

use super::{Finding, Study};
use crate::{Error, Experiment};
use ecg_eval::Protocol;
use ecg_io::DatasetKind;
use ecg_models::mcnn::Mcnn;
use ecg_models::omsignal::OmSignal;

/// Table 2 of the MCNN paper.
const MCNN: [(DatasetKind, f64); 7] = [
    (DatasetKind::Cebsdb, 0.99),
    (DatasetKind::Fantasia, 0.972),
    (DatasetKind::Nsrdb, 0.951),
    (DatasetKind::Afdb, 0.939),
    (DatasetKind::Stdb, 0.903),
    (DatasetKind::Vfdb, 0.866),
    (DatasetKind::Mitdb, 0.911),
];

pub(super) fn studies() -> Vec<Study> {
    let mut studies = vec![
        Study::new(
            "omsignal-mitdb",
            DatasetKind::Mitdb,
            "time-disjoint; the paper has 33 women on several days, in private data",
            |data, _, training| {
                omsignal(Experiment::load(&data, &Protocol::time_disjoint())?.training(training.clone()))
            },
        ),
        Study::new(
            "omsignal-ecgiddb",
            DatasetKind::EcgId,
            "each person's last record is the test; a record gives at most two windows",
            |data, _, training| {
                omsignal(
                    Experiment::load(&data, &Protocol::cross_record())?
                        .windowed(true)
                        .training(training.clone()),
                )
            },
        ),
    ];
    for (kind, paper) in MCNN {
        let overlapping = (
            Protocol::heartid(),
            Some(paper),
            "the paper's protocol, whose training and test windows overlap; one run, not five",
        );
        for (protocol, paper, differences) in
            [overlapping, (Protocol::time_disjoint(), None, "the first 70% of each record against the rest")]
        {
            studies.push(Study::new(
                format!("mcnn-{kind}-{}", protocol.name()),
                kind,
                differences,
                move |data, _, training| {
                    let matrix =
                        Experiment::load(&data, &protocol)?.training(training.clone()).run(&Mcnn::new())?;
                    Ok(vec![
                        Finding::new(
                            format!("window accuracy, {} people", matrix.people().len()),
                            matrix.rank(1),
                            paper,
                        ),
                        Finding::new(
                            "windows refused as no heartbeat, and counted as misses",
                            matrix.refused() as f64 / matrix.probes().len() as f64,
                            None,
                        ),
                    ])
                },
            ));
        }
    }
    studies
}

fn omsignal(experiment: Experiment) -> Result<Vec<Finding>, Error> {
    let all = experiment.run(&OmSignal::new())?;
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
