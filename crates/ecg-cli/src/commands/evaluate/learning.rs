//! `evaluate --learn`.

use super::arguments::Arguments;
use super::figures::{size_json, size_table};
use crate::output::{Output, Status, percent};
use anyhow::{Result, ensure};
use ecg_biometrics::prelude::*;
use serde_json::{Value, json};

/// The same galleries without and with learning.
pub fn run(arguments: &Arguments, model: &str, dataset: &Dataset, out: &Output) -> Result<Status> {
    let Arguments { protocol, report, scores, probe_leads, .. } = arguments;
    ensure!(
        protocol.is_none() && report.is_none() && scores.is_none() && probe_leads.is_empty(),
        "--learn takes no --protocol, --report, --scores or --probe-leads; choose its days with --sessions"
    );
    let stages = match &arguments.sessions[..] {
        [] if dataset.kind() == DatasetKind::Heartprint => {
            vec![Some(["1", "2", "3L"]), Some(["1", "2", "3R"])]
        }
        [] => vec![None],
        [first, in_use, last] => vec![Some([first, in_use, last].map(String::as_str))],
        _ => anyhow::bail!("--sessions takes three: one to enrol, one in use, and one to probe"),
    };
    let model = arguments.model_by_size(model)?.unwrap_or_default();
    for sessions in stages {
        let loaded = Experiment::load_three_stages(dataset, sessions)?;
        let protocol = sessions.map_or("first day, those between, last day".into(), |own| own.join(", "));
        for seed in arguments.seeds() {
            let (experiment, sweep) = (arguments.shape(loaded.clone(), seed)?, arguments.sweep(seed));
            let [without, with] =
                [false, true].map(|learns| experiment.by_size(&model, &sweep.clone().learning(learns)));
            let (without, with, risk) = (without?, with?, percent(arguments.risk.fmr));
            let json = json!({
                "dataset": dataset.kind().name(),
                "sessions": sessions,
                "model": model.kind(),
                "seed": seed,
                "probes": experiment.probes().len(),
                "by_size": Value::from_iter(with.iter().map(size_json)),
                "by_size_without_learning": Value::from_iter(without.iter().map(size_json)),
            });
            let heading = format!("{} ({protocol}), seed {seed}, at a risk of {risk}", dataset.kind());
            let [without, with] = [without, with].map(|figures| size_table(&figures));
            out.print(
                json,
                format_args!("{heading}\n  Without learning:\n{without}\n  With learning:\n{with}"),
            )?;
        }
    }
    Ok(Status::Success)
}
