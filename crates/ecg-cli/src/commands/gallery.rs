//! The commands on a gallery.

use crate::input::Input;
use crate::output::{Output, Status, in_file, note, plain};
use crate::ranking::Ranking;
use anyhow::Result;
use ecg_biometrics::gallery::Identification;
use ecg_biometrics::models::Threshold;
use ecg_biometrics::prelude::*;
use serde_json::{Value, json};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Enroll {
    gallery: PathBuf,
    name: String,
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The model of a new gallery: embedding, template or a model file [default: embedding]
    #[arg(long, value_name = "M")]
    model: Option<String>,
}

#[derive(clap::Args)]
pub struct Verify {
    gallery: PathBuf,
    name: String,
    file: PathBuf,
    #[command(flatten)]
    risk: Risk,
}

#[derive(clap::Args)]
pub struct Identify {
    gallery: PathBuf,
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// How many candidates to print
    #[arg(long, value_name = "K", default_value = "5")]
    top: NonZeroUsize,
    #[command(flatten)]
    risk: Risk,
}

#[derive(clap::Args)]
pub struct Risk {
    /// The chance of accepting an impostor, or of matching a stranger to anyone: 0.01 or 1%
    #[arg(long, value_name = "RATE", default_value = "0.01", value_parser = fraction)]
    fmr: f64,
}

fn fraction(text: &str) -> Result<f64, std::num::ParseFloatError> {
    text.strip_suffix('%').map_or_else(|| text.parse(), |percent| Ok(percent.trim().parse::<f64>()? / 100.0))
}

impl Risk {
    pub fn open(&self, path: &Path) -> Result<Gallery> {
        let mut gallery = open(path)?;
        gallery.set_false_match_rate(self.fmr)?;
        Ok(gallery)
    }
}

/// A decision's JSON fields. Warns once if the threshold is only an estimate.
fn figures(threshold: Threshold, quality: f64) -> Vec<(&'static str, Value)> {
    static WARNING: std::sync::Once = std::sync::Once::new();
    if threshold.is_extrapolated() {
        WARNING.call_once(|| note("warning: this risk is smaller than the calibration data can show, so the threshold is an estimate"));
    }
    vec![
        ("threshold", threshold.score().into()),
        ("extrapolated", threshold.is_extrapolated().into()),
        ("quality", quality.into()),
    ]
}

pub fn open(path: &Path) -> Result<Gallery> {
    Gallery::open_existing(path).map_err(in_file(path))
}

pub fn enroll(
    Enroll { gallery: path, name, files, model }: &Enroll,
    input: &Input,
    out: &Output,
) -> Result<Status> {
    // Whatever can be refused comes first, so that a failed enrolment does not even create the file.
    Gallery::check_name(name)?;
    let templates = files.iter().map(|file| input.template(file)).collect::<Result<Vec<_>>>()?;
    let model = model.as_deref().map(crate::training::recognizer).transpose()?;
    let mut gallery = Gallery::open_with(path, &model.clone().unwrap_or_default()).map_err(in_file(path))?;
    let same = model.is_none_or(|model| model.id() == gallery.model().id());
    anyhow::ensure!(
        same,
        "{} uses the model {}; drop --model, or run `ecg migrate`",
        path.display(),
        gallery.model().id()
    );
    gallery.enroll_all(name, &templates).map_err(in_file(path))?;
    let qualities: Vec<f64> = templates.iter().map(BeatTemplate::quality).collect();
    let text = format!("enrolled {} from {}", plain(name), recordings(files.len()));
    out.print(json!({"name": name, "added": files.len(), "quality": qualities}), text)
}

fn recordings(count: usize) -> String {
    format!("{count} recording{}", if count == 1 { "" } else { "s" })
}

pub fn verify(
    Verify { gallery: path, name, file, risk }: &Verify,
    input: &Input,
    out: &Output,
) -> Result<Status> {
    let found = risk.open(path)?.verify(name, &input.template(file)?).map_err(in_file(path))?;
    let (score, threshold) = (found.score(), found.threshold().score());
    let mut json = json!({"file": file.to_string_lossy(), "name": name, "match": found.is_match(), "score": score, "error": null});
    figures(found.threshold(), found.quality()).into_iter().for_each(|(name, value)| json[name] = value);
    let verdict = if found.is_match() { "match" } else { "no match" };
    out.print(
        json,
        format_args!("{verdict}: score {score:.2}, threshold {threshold:.2}, quality {:.2}", found.quality()),
    )?;
    Ok(Status::of_match(found.is_match()))
}

pub fn identify(
    Identify { gallery: path, files, top, risk }: &Identify,
    input: &Input,
    out: &Output,
) -> Result<Status> {
    let gallery = risk.open(path)?;
    Ranking::print_each(files, out, |file| {
        Ok(ranking(&gallery.identify_top(&input.template(file)?, top.get()).map_err(in_file(path))?))
    })
}

pub fn ranking(found: &Identification) -> Ranking {
    Ranking {
        matched: found.best_match().map(String::from),
        candidates: found
            .candidates()
            .iter()
            .map(|candidate| (candidate.name().into(), candidate.score()))
            .collect(),
        figures: figures(found.threshold(), found.quality()),
    }
}

pub fn list(path: &Path, out: &Output) -> Result<Status> {
    let gallery = open(path)?;
    let people = gallery.people().map_err(in_file(path))?;
    let objects: Vec<_> =
        people.iter().map(|p| json!({"name": p.name(), "recordings": p.recordings()})).collect();
    let lines: Vec<_> =
        people.iter().map(|p| format!("{}\t{}", plain(p.name()), recordings(p.recordings()))).collect();
    out.print(json!({"model": gallery.model().id(), "people": objects}), lines.join("\n"))
}

pub fn remove(path: &Path, name: &str, out: &Output) -> Result<Status> {
    open(path)?.remove(name).map_err(in_file(path))?;
    out.print(json!({"removed": name}), format_args!("removed {}", plain(name)))
}
