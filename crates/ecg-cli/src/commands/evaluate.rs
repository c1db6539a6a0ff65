//! `evaluate`.

use super::decide::Risk;
use crate::input::{DatasetArguments, Input, People};
use crate::output::{Output, Status, in_file, note, percent};
use crate::training::{Options, method, recognizer, warn_of_unusable_gpu};
use anyhow::{Result, ensure};
use ecg_biometrics::eval::{GalleryFigures, Report, ScoreMatrix};
use ecg_biometrics::prelude::*;
use ecg_biometrics::{SizeSweep, standard_protocols};
use serde_json::{Value, json};
use std::num::{NonZeroU64, NonZeroUsize};
use std::path::PathBuf;
use std::time::Instant;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    data: DatasetArguments,
    /// later-days, cross-record, time-disjoint, heartid, or two sessions or records as in 1-to-3L
    /// [default: the data set's usual ones]
    #[arg(long, value_name = "P")]
    protocol: Option<Protocol>,
    /// Any model that `train` knows, or a file of one that enrols new people [default: embedding]
    #[arg(long, value_name = "M")]
    model: Option<String>,
    /// Count each of the model's windows as a probe, as time-disjoint and heartid always do
    #[arg(long)]
    windows: bool,
    /// Enrol half the people, so that the others are strangers
    #[arg(long)]
    open_set: bool,
    /// Train or adapt on half the people, and test on the others
    #[arg(long)]
    unseen: bool,
    /// Enrol only the people who have a probe
    #[arg(long)]
    returning: bool,
    /// The recordings share one gain, so the beats' heights count too
    #[arg(long)]
    amplitude: bool,
    /// Probe with only these leads, as in I or I,II, whatever people are enrolled on
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    probe_leads: Vec<String>,
    /// Enrol each person from at most this many recordings
    #[arg(long, value_name = "N")]
    enroll_recordings: Option<NonZeroUsize>,
    /// Make one probe of this many of a person's, by their mean score
    #[arg(long, value_name = "N", default_value = "1")]
    probe_recordings: NonZeroUsize,
    /// Repeat with this many seeds in a row; odd seeds take the other half of the people
    #[arg(long, value_name = "N", default_value = "1")]
    seeds: NonZeroU64,
    /// Also show what identify and verify decide in random galleries of each size
    #[arg(long)]
    by_size: bool,
    /// The sizes for --by-size, which this implies [default: 1,2,3,5,10,24,49,100,400]
    #[arg(long, value_name = "N,...", value_delimiter = ',')]
    sizes: Vec<NonZeroUsize>,
    /// With --by-size, which this implies: make one visit of each person's first so many probes
    #[arg(long, value_name = "N")]
    tries: Option<NonZeroUsize>,
    /// For --learn: the sessions that enrol, are in use and probe [default: a person's first day, those between, and
    /// their last; for heartprint 1,2,3L and 1,2,3R]
    #[arg(long, value_name = "A,B,C", value_delimiter = ',', requires = "learn")]
    sessions: Vec<String>,
    #[command(flatten)]
    risk: Risk,
    /// Write a self-contained HTML page
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    /// Write every score of one run as CSV, for `ecg score`
    #[arg(long, value_name = "FILE")]
    scores: Option<PathBuf>,
    #[command(flatten)]
    options: Options,
}

impl Arguments {
    fn shape(&self, mut experiment: Experiment, seed: u64) -> Result<Experiment> {
        if self.returning {
            experiment = experiment.returning();
        }
        if self.unseen {
            experiment = experiment.unseen(seed as usize % 2);
        }
        if self.open_set {
            experiment = experiment.open_set(seed as usize % 2);
        }
        let limit = self.enroll_recordings.map_or(usize::MAX, NonZeroUsize::get);
        Ok(experiment
            .enrolment_limit(limit)
            .training(self.options.training()?.seed(seed).amplitude(self.amplitude)))
    }

    fn load(&self, dataset: &Dataset, protocol: &Protocol, input: &Input) -> Result<Experiment> {
        if self.probe_leads.is_empty() {
            return Ok(Experiment::load(dataset, protocol)?);
        }
        let probed = self.data.open_with(input.options().leads(&self.probe_leads), People::Test)?;
        Ok(Experiment::load(dataset, protocol)?.probes_of(Experiment::load(&probed, protocol)?))
    }

    /// The model for `--by-size`. A report has those figures too, if its model can give them.
    fn model_by_size(&self) -> Result<Option<Recognizer>> {
        let model = self.model.as_deref().map_or_else(|| Ok(Recognizer::default()), recognizer);
        if !self.by_size && self.sizes.is_empty() && self.tries.is_none() && !self.risk.learn {
            return Ok(model.ok().filter(|_| self.report.is_some()));
        }
        model
            .map(Some)
            .map_err(|_| anyhow::anyhow!("--by-size needs a gallery's model: embedding, template or a file"))
    }

    fn sweep(&self, seed: u64) -> SizeSweep {
        let sweep = SizeSweep::new().false_match_rate(self.risk.fmr).seed(seed);
        let sweep = self.tries.iter().fold(sweep, |sweep, tries| sweep.tries(tries.get()));
        if self.sizes.is_empty() { sweep } else { sweep.sizes(self.sizes.iter().map(|size| size.get())) }
    }
}

pub fn run(arguments: &Arguments, input: &Input, out: &Output) -> Result<Status> {
    let as_published = arguments.options.as_published;
    let model = method(arguments.model.as_deref(), as_published)?;
    warn_of_unusable_gpu(arguments.options.device, model.name());
    let variant = if as_published { " as published" } else { "" };
    let dataset = arguments.data.open(input, People::Test)?;
    if arguments.risk.learn {
        return run_learning(arguments, &dataset, out);
    }
    let protocols =
        arguments.protocol.clone().map_or_else(|| standard_protocols(dataset.kind()), |one| vec![one]);
    ensure!(
        arguments.scores.is_none() || (protocols.len(), arguments.seeds.get()) == (1, 1),
        "--scores takes one run; choose one with --protocol"
    );
    let model_by_size = arguments.model_by_size()?;
    let mut report = Report::new(&format!("{}{variant} on {}", model.name(), dataset.kind()));
    for protocol in protocols {
        let windowed = arguments.windows || protocol.is_windowed();
        let loaded = arguments.load(&dataset, &protocol, input)?.windowed(windowed);
        let leaks = if protocol.tolerates_overlap() { loaded.leaks().len() } else { 0 };
        let warning = (leaks > 0).then(|| {
            format!("This is a paper's own protocol, and its test overlaps its training for {leaks} people.")
        });
        warning.iter().for_each(|warning| note(format_args!("warning: {warning}")));
        for seed in (0..arguments.seeds.get()).map(|offset| arguments.options.seed.wrapping_add(offset)) {
            let (experiment, start) = (arguments.shape(loaded.clone(), seed)?, Instant::now());
            let classifier = experiment.fit(&*model)?;
            let fitted = Instant::now();
            let matrix = experiment.score(&*classifier)?;
            let seconds = json!({"fit": (fitted - start).as_secs_f64(), "probe": fitted.elapsed().as_secs_f64() / matrix.probes().len() as f64});
            let matrix = matrix.fused(arguments.probe_recordings.get())?;
            let settings = json!({
                "dataset": dataset.kind().name(),
                "protocol": protocol.name(),
                "model": model.name(),
                "as_published": as_published,
                "seed": seed,
                "windows": windowed,
                "leads": input.lead_names(),
                "probe_leads": Some(arguments.probe_leads.join(",")).filter(|leads| !leads.is_empty()),
                "amplitude": arguments.amplitude,
                "returning": arguments.returning,
                "open_set": arguments.open_set,
                "unseen": arguments.unseen,
                "enroll_recordings": arguments.enroll_recordings,
                "probe_recordings": arguments.probe_recordings,
                "tries": arguments.tries,
                "version": env!("CARGO_PKG_VERSION"),
            });
            let heading = format!(
                "{} {}, {} model{variant}, seed {seed}",
                dataset.kind(),
                protocol.name(),
                model.name()
            );
            if arguments.report.is_some() {
                report.add(&heading, &rows(&settings), warning.as_deref(), &matrix)?;
            }
            arguments
                .scores
                .iter()
                .try_for_each(|file| std::fs::write(file, matrix.to_csv()).map_err(in_file(file)))?;
            let (mut json, mut text) = describe(&matrix, settings);
            if let Some(model) = &model_by_size {
                let figures = experiment.by_size(model, &arguments.sweep(seed))?;
                let title =
                    format!("Decisions by the gallery's size, at a risk of {}", percent(arguments.risk.fmr));
                report.add_by_size(&title, arguments.risk.fmr, &figures);
                json["by_size"] = figures.iter().map(size_json).collect();
                text += &format!("\n  {title}:\n{}", size_table(&figures));
            }
            (json["seconds"], json["warning"]) = (seconds, json!(warning));
            out.print(json, format_args!("{heading}: {text}"))?;
        }
    }
    arguments
        .report
        .iter()
        .try_for_each(|file| std::fs::write(file, report.to_html()).map_err(in_file(file)))?;
    Ok(Status::Success)
}

/// The same galleries without and with learning.
fn run_learning(arguments: &Arguments, dataset: &Dataset, out: &Output) -> Result<Status> {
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
    let model = arguments.model_by_size()?.unwrap_or_default();
    for sessions in stages {
        let loaded = Experiment::load_three_stages(dataset, sessions)?;
        let protocol = sessions.map_or("first day, those between, last day".into(), |own| own.join(", "));
        for seed in (0..arguments.seeds.get()).map(|offset| arguments.options.seed.wrapping_add(offset)) {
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

fn rows(settings: &Value) -> Vec<(&str, String)> {
    let shown = settings.as_object().into_iter().flatten().filter(|(_, value)| !value.is_null());
    shown
        .map(|(name, value)| (&**name, value.as_str().map_or_else(|| value.to_string(), String::from)))
        .collect()
}

/// Adds the figures to `json`, and gives them as text too.
fn describe(matrix: &ScoreMatrix, mut json: Value) -> (Value, String) {
    let (people, probes, refused) = (matrix.people().len(), matrix.probes().len(), matrix.refused());
    let (rank1, eer, admitted) =
        (matrix.estimate(|drawn| drawn.rank(1)), matrix.estimate(ScoreMatrix::eer), matrix.admitted());
    let (rank5, fnir) = (matrix.rank(5), matrix.fnir_at_fpir(0.01));
    let figures = json!({
        "people": people,
        "probes": probes,
        "refused": refused,
        "unenrolled": matrix.unenrolled(),
        "rank1": rank1.value(),
        "rank5": rank5,
        "eer": eer.value(),
        "fnir_at_fpir": {"0.01": fnir},
        "intervals": {"rank1": rank1.interval(), "eer": eer.interval()},
        "admitted": {"probes": admitted.probes().len(), "rank1": admitted.rank(1), "subject_accuracy": admitted.majority_accuracy()},
    });
    figures.as_object().into_iter().flatten().for_each(|(name, value)| json[name] = value.clone());
    let mut text = format!(
        "{people} people, {probes} probes, {refused} refused and counted as misses\n  rank-1 {rank1}  rank-5 {}  EER {eer}",
        percent(rank5)
    );
    if !fnir.is_nan() {
        text += &format!("\n  FNIR {} at 1% FPIR", percent(fnir));
    }
    if admitted.probes().len() < probes {
        let [rank1, subjects] = [admitted.rank(1), admitted.majority_accuracy()].map(percent);
        let left_out = matrix.unenrolled().len();
        text += &format!(
            "\n  on the {} admitted probes, with {left_out} people not enrolled: rank-1 {rank1}, subject accuracy {subjects}",
            admitted.probes().len()
        );
    }
    (json, text)
}

fn size_json(figures: &GalleryFigures) -> Value {
    let mut json = json!({"size": figures.size, "galleries": figures.galleries});
    figures.rates().into_iter().for_each(|(name, rate)| json[name] = json!(rate));
    json
}

fn size_table(figures: &[GalleryFigures]) -> String {
    let Some(first) = figures.first() else { return "  too few people to leave five as strangers".into() };
    let row = |label: &str, cell: &dyn Fn(&GalleryFigures) -> String| {
        format!("  {label:<20}{}", String::from_iter(figures.iter().map(|own| format!("{:>9}", cell(own)))))
    };
    let mut rows = vec![row("people enrolled", &|own| own.size.to_string())];
    for (index, (name, _)) in first.rates().into_iter().enumerate() {
        rows.push(row(&name.replace('_', " "), &|own| percent(own.rates()[index].1)));
    }
    rows.join("\n")
}
