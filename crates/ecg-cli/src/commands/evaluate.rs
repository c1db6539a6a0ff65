//! `evaluate`.

use crate::input::{DatasetArguments, Input};
use crate::output::{Output, Status, percent};
use crate::training::{Options, method};
use anyhow::Result;
use ecg_biometrics::prelude::*;
use ecg_biometrics::standard_protocols;
use serde_json::json;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    data: DatasetArguments,
    /// later-days, cross-record, time-disjoint, heartid, or two sessions as in 1-to-3L [default: the data set's usual ones]
    #[arg(long, value_name = "P")]
    protocol: Option<Protocol>,
    /// A model's name, or a model file [default: the galleries' model]
    #[arg(long, value_name = "M")]
    model: Option<String>,
    /// Count each of the model's windows as a probe, as time-disjoint and heartid always do
    #[arg(long)]
    windows: bool,
    #[command(flatten)]
    options: Options,
}

pub fn run(arguments: &Arguments, input: &Input, out: &Output) -> Result<Status> {
    let model = method(arguments.model.as_deref())?;
    let dataset = arguments.data.open(input)?;
    for protocol in
        arguments.protocol.clone().map_or_else(|| standard_protocols(dataset.kind()), |one| vec![one])
    {
        let matrix = Experiment::load(&dataset, &protocol)?
            .training(arguments.options.training()?)
            .windowed(arguments.windows || protocol.is_windowed())
            .run(&*model)?;
        let admitted = matrix.admitted();
        let (people, probes, refused) = (matrix.people().len(), matrix.probes().len(), matrix.refused());
        let (rank1, rank5, eer) = (matrix.rank(1), matrix.rank(5), matrix.scores()?.eer());
        let json = json!({
            "dataset": dataset.kind().name(),
            "protocol": protocol.name(),
            "model": model.name(),
            "people": people,
            "probes": probes,
            "refused": refused,
            "rank1": rank1,
            "rank5": rank5,
            "eer": eer,
        "unenrolled": matrix.unenrolled(),
        "admitted": {"probes": admitted.probes().len(), "people": admitted.hits().len(), "rank1": admitted.rank(1), "subject_accuracy": admitted.majority_accuracy()},
        });
        let [rank1, rank5, eer] = [rank1, rank5, eer].map(percent);
        let heading = format!("{} {}, {} model", dataset.kind(), protocol.name(), model.name());
        let counts = format!("{people} people, {probes} probes, {refused} refused and counted as misses");
        out.print(json, format_args!("{heading}: {counts}\n  rank-1 {rank1}  rank-5 {rank5}  EER {eer}"))?;
    }
    Ok(Status::Success)
}
