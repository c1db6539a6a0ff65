//! `evaluate`.

mod arguments;
mod figures;
mod learning;

pub use arguments::Arguments;

use crate::comparing;
use crate::input::Input;
use crate::output::{Output, Status, in_file, note, percent};
use crate::training::{method, model_names, warn_of_unusable_gpu};
use anyhow::{Context, Result, ensure};
use ecg_biometrics::SplitTable;
use ecg_biometrics::eval::{Comparison, GalleryFigures, Report, ScoreMatrix};
use ecg_biometrics::models::zoo_model;
use ecg_biometrics::prelude::*;
use figures::{describe, rows, size_json, size_table};
use serde_json::{Value, json};
use std::path::{Path, PathBuf};
use std::time::Instant;

/// A model that was asked for.
struct Chosen {
    /// Its name or its file, and whether it is as published.
    label: String,
    method: Box<dyn Method>,
    as_published: bool,
    by_size: Option<Recognizer>,
}

/// One protocol with one seed.
struct Run {
    experiment: Experiment,
    /// The data set and the protocol.
    title: String,
    seed: u64,
    settings: Value,
    warning: Option<String>,
}

/// What a method gave in a run.
struct Outcome {
    label: String,
    heading: String,
    settings: Value,
    matrix: ScoreMatrix,
    by_size: Option<Vec<GalleryFigures>>,
}

fn choose(arguments: &Arguments, names: &[&str]) -> Result<Vec<Chosen>> {
    let chosen = |&name: &&str| {
        // Among several, a model without a paper runs as it is.
        let as_published =
            arguments.options.as_published && (names.len() == 1 || zoo_model(name, true).is_ok());
        let method = method(name, as_published)?;
        warn_of_unusable_gpu(arguments.options.device, method.name());
        let label = format!("{name}{}", if as_published { " as published" } else { "" });
        Ok(Chosen { label, method, as_published, by_size: arguments.model_by_size(name)? })
    };
    names.iter().map(chosen).collect()
}

pub fn run(arguments: &Arguments, input: &Input, out: &Output) -> Result<Status> {
    let names = model_names(&arguments.model)?;
    let (models, dataset) = (choose(arguments, &names)?, arguments.data.open(input, arguments.people())?);
    if arguments.risk.learn {
        return names
            .iter()
            .try_fold(Status::Success, |_, name| learning::run(arguments, name, &dataset, out));
    }
    let protocols = arguments.protocols(&dataset);
    let is_one_run = (protocols.len(), arguments.seeds.get()) == (1, 1);
    for (is_given, option) in [
        (arguments.scores.is_some(), "--scores"),
        (arguments.write_split.is_some(), "--write-split"),
        (!arguments.with_scores.is_empty(), "--with-scores"),
    ] {
        ensure!(!is_given || is_one_run, "{option} takes one run; choose one with --protocol");
    }
    ensure!(arguments.scores.is_none() || models.len() == 1, "--scores takes one model");

    let labels = Vec::from_iter(models.iter().map(|model| &*model.label)).join(", ");
    let mut report = Report::new(&format!("{labels} on {}", dataset.kind()));
    for protocol in protocols.iter().map(Option::as_ref) {
        let windowed = arguments.windows || protocol.is_some_and(Protocol::is_windowed);
        ensure!(
            !windowed || arguments.with_scores.is_empty(),
            "this protocol scores windows, which --with-scores cannot name; give its table to --split"
        );
        let loaded = arguments.load(&dataset, protocol, input)?.windowed(windowed);
        let leaks = if protocol.is_some_and(Protocol::tolerates_overlap) { loaded.leaks().len() } else { 0 };
        let warning = (leaks > 0).then(|| {
            format!("This is a paper's own protocol, and its test overlaps its training for {leaks} people.")
        });
        warning.iter().for_each(|warning| note(format_args!("warning: {warning}")));
        let protocol = protocol.map_or("split", Protocol::name);
        for seed in arguments.seeds() {
            let settings = json!({
                "dataset": dataset.kind().name(),
                "protocol": protocol,
                "model": null,
                "as_published": false,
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
            let (experiment, title) =
                (arguments.shape(loaded.clone(), seed)?, format!("{} {protocol}", dataset.kind()));
            let run = Run { experiment, title, seed, settings, warning: warning.clone() };
            run.measure_all(arguments, &models, &mut report, out)?;
        }
    }
    write(&arguments.report, || report.to_html()).map(|()| Status::Success)
}

fn write(file: &Option<PathBuf>, text: impl Fn() -> String) -> Result<()> {
    file.iter().try_for_each(|file| std::fs::write(file, text()).map_err(in_file(file)))
}

fn by_size_title(arguments: &Arguments) -> String {
    format!("Decisions by the gallery's size, at a risk of {}", percent(arguments.risk.fmr))
}

impl Run {
    /// Measures every model, prints the results, and adds them to the report.
    fn measure_all(
        &self,
        arguments: &Arguments,
        models: &[Chosen],
        report: &mut Report,
        out: &Output,
    ) -> Result<()> {
        let split = self.experiment.split().context("the experiment has no split")?;
        write(&arguments.write_split, || split.to_csv())?;
        // A bad table is found before any model is trained.
        let outside = arguments
            .with_scores
            .iter()
            .map(|file| self.outside(arguments, file, &split))
            .collect::<Result<Vec<_>>>()?;
        let mut outcomes = models
            .iter()
            .map(|model| self.measure(arguments, model, &split, out))
            .collect::<Result<Vec<_>>>()?;
        for outcome in outside {
            let (json, text) = describe(&outcome.matrix, outcome.settings.clone());
            out.print(json, format_args!("{}: {text}", outcome.heading))?;
            outcomes.push(outcome);
        }
        if outcomes.len() > 1 {
            let comparison = Comparison::new(outcomes.iter().map(|own| (&own.label, own.matrix.clone())))?;
            comparing::print(&comparison, out)?;
            if arguments.report.is_some() {
                let heading = format!("{}, seed {}: side by side", self.title, self.seed);
                report.add_comparison(&heading, &comparison)?;
            }
        }
        for Outcome { heading, settings, matrix, by_size, .. } in
            outcomes.iter().filter(|_| arguments.report.is_some())
        {
            report.add(heading, &rows(settings), self.warning.as_deref(), matrix)?;
            by_size.iter().for_each(|figures| {
                report.add_by_size(&by_size_title(arguments), arguments.risk.fmr, figures)
            });
        }
        Ok(())
    }

    fn outside(&self, arguments: &Arguments, file: &Path, split: &SplitTable) -> Result<Outcome> {
        let matrix = comparing::read_scores(file)?.matrix_for(split).map_err(in_file(file))?;
        let (label, mut settings) = (file.display().to_string(), self.settings.clone());
        settings["model"] = json!(label);
        let (heading, matrix) = (
            format!("{}, the scores of {label}", self.title),
            matrix.fused(arguments.probe_recordings.get())?,
        );
        Ok(Outcome { label, heading, settings, matrix, by_size: None })
    }

    fn measure(
        &self,
        arguments: &Arguments,
        model: &Chosen,
        split: &SplitTable,
        out: &Output,
    ) -> Result<Outcome> {
        let start = Instant::now();
        let classifier = self.experiment.fit(&*model.method)?;
        let fitted = Instant::now();
        let matrix = self.experiment.score(&*classifier)?;
        let seconds = json!({"fit": (fitted - start).as_secs_f64(), "probe": fitted.elapsed().as_secs_f64() / matrix.probes().len() as f64});
        let matrix = matrix.fused(arguments.probe_recordings.get())?;
        // Windows and fused probes are no rows of the split.
        let are_rows = self.settings["windows"] == false && arguments.probe_recordings.get() == 1;
        let probes = Vec::from_iter(split.rows().iter().filter_map(|row| row.probe()).filter(|_| are_rows));
        write(&arguments.scores, || matrix.to_csv_naming(&probes))?;

        let (name, mut settings) = (model.method.name(), self.settings.clone());
        (settings["model"], settings["as_published"]) = (name.into(), model.as_published.into());
        let variant = if model.as_published { " as published" } else { "" };
        let heading = format!("{}, {name} model{variant}, seed {}", self.title, self.seed);
        let (mut json, mut text) = describe(&matrix, settings.clone());
        let by_size = model
            .by_size
            .as_ref()
            .map(|model| self.experiment.by_size(model, &arguments.sweep(self.seed)))
            .transpose()?;
        if let Some(figures) = &by_size {
            json["by_size"] = figures.iter().map(size_json).collect();
            text += &format!("\n  {}:\n{}", by_size_title(arguments), size_table(figures));
        }
        (json["seconds"], json["warning"]) = (seconds, json!(self.warning));
        out.print(json, format_args!("{heading}: {text}"))?;
        Ok(Outcome { label: model.label.clone(), heading, settings, matrix, by_size })
    }
}
