//! `verify` and `identify`.

use crate::examine;
use crate::input::{Input, warn};
use crate::keys::Keys;
use crate::output::{Output, Status, in_file, note};
use crate::ranking::{Ranked, Ranking};
use anyhow::Result;
use ecg_biometrics::prelude::*;
use ecg_biometrics::recognition::{Candidate, Decision, Query};
use serde_json::{Value, json};
use std::collections::BTreeSet;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

#[derive(clap::Args)]
pub struct Verify {
    /// The gallery's file
    gallery: PathBuf,
    /// Who the recording is claimed to be of
    name: String,
    /// The recording
    file: PathBuf,
    #[command(flatten)]
    risk: Risk,
}

#[derive(clap::Args)]
pub struct Identify {
    /// The gallery's file
    gallery: PathBuf,
    /// The recordings, each of which gets a result
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// How many candidates to print
    #[arg(long, value_name = "K", default_value = "5")]
    top: NonZeroUsize,
    /// The wearer is known to be enrolled: always name the best person, with a probability
    #[arg(long)]
    closed_set: bool,
    #[command(flatten)]
    risk: Risk,
}

#[derive(clap::Args)]
pub struct Risk {
    /// The chance of accepting an impostor, or of matching a stranger to anyone: 0.01 or 1%
    #[arg(long, value_name = "RATE", default_value = "0.01", value_parser = fraction)]
    pub fmr: f64,
    /// Refuse a replay of a signal that was accepted before, and remember this one
    #[arg(long)]
    fresh: bool,
}

fn fraction(text: &str) -> Result<f64, std::num::ParseFloatError> {
    text.strip_suffix('%').map_or_else(|| text.parse(), |percent| Ok(percent.trim().parse::<f64>()? / 100.0))
}

impl Risk {
    pub fn open(&self, path: &Path, keys: &Keys) -> Result<Gallery> {
        let mut gallery = keys.open(path)?;
        gallery.set_fresh(self.fresh);
        gallery.set_false_match_rate(self.fmr)?;
        Ok(gallery)
    }
}

/// A watch decides every few seconds, and would bury its results in repeated warnings.
fn warn_once(kind: &'static str, message: impl std::fmt::Display) {
    static GIVEN: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
    if GIVEN.lock().unwrap_or_else(PoisonError::into_inner).insert(kind) {
        note(format_args!("warning: {message}"));
    }
}

/// A decision's JSON fields. It also warns of what they hold.
fn figures(found: &Decision) -> Vec<(&'static str, Value)> {
    let (threshold, caveats) = (found.threshold(), found.caveats());
    if threshold.is_extrapolated() {
        let message =
            "this risk is smaller than the calibration data can show, so the threshold is an estimate";
        warn_once("extrapolated", message);
    }
    caveats.iter().for_each(|caveat| warn_once(caveat.kind(), caveat));
    let warnings = caveats.iter().map(|caveat| json!({"kind": caveat.kind(), "message": caveat.to_string()}));
    vec![
        ("threshold", threshold.score().into()),
        ("extrapolated", threshold.is_extrapolated().into()),
        ("quality", found.quality().into()),
        ("risk_known", found.is_risk_known().into()),
        ("warnings", warnings.collect()),
    ]
}

fn probe(file: &Path, input: &Input, gallery: &Gallery) -> Result<BeatTemplate> {
    let template = examine::template(file, input, gallery.is_fresh())?;
    if !template.left_out().is_empty() {
        warn(file, format_args!("left out as flat or noisy: {}", template.left_out().join(", ")));
    }
    Ok(template)
}

pub fn verify(
    Verify { gallery: path, name, file, risk }: &Verify,
    input: &Input,
    keys: &Keys,
    out: &Output,
) -> Result<Status> {
    let gallery = risk.open(path, keys)?;
    let found = gallery.verify(name, &probe(file, input, &gallery)?).map_err(in_file(path))?;
    let (score, threshold, quality) = (found.score(), found.threshold().score(), found.quality());
    let mut json = json!({"file": file.to_string_lossy(), "name": name, "match": found.is_match(), "score": score, "error": null});
    figures(&found).into_iter().for_each(|(name, value)| json[name] = value);
    let verdict = if found.is_match() { "match" } else { "no match" };
    let doubt = if found.is_risk_known() { "" } else { ", risk unknown" };
    out.print(
        json,
        format_args!("{verdict}: score {score:.2}, threshold {threshold:.2}, quality {quality:.2}{doubt}"),
    )?;
    Ok(Status::of_match(found.is_match()))
}

pub fn identify(arguments: &Identify, input: &Input, keys: &Keys, out: &Output) -> Result<Status> {
    let Identify { gallery: path, files, top, closed_set, risk } = arguments;
    let gallery = risk.open(path, keys)?;
    let query = Query::identify().count(top.get()).closed_set(*closed_set);
    Ranking::print_each(files, out, |file| {
        let found = gallery.decide(&probe(file, input, &gallery)?, &query);
        Ok(ranking(&found.map_err(in_file(path))?))
    })
}

pub fn ranking(found: &Decision) -> Ranking {
    let ranked = |own: &Candidate| Ranked {
        name: own.name().into(),
        score: own.score(),
        probability: own.probability(),
    };
    let probability = found.candidates().first().and_then(Candidate::probability);
    let mut fields = Vec::from_iter(probability.map(|probability| ("probability", probability.into())));
    fields.extend(figures(found));
    fields.push(("ambiguous", found.is_ambiguous().into()));
    let remarks = [(found.is_ambiguous(), "ambiguous"), (!found.is_risk_known(), "risk unknown")];
    Ranking {
        matched: found.best_match().map(String::from),
        candidates: found.candidates().iter().map(ranked).collect(),
        figures: fields,
        remarks: remarks.into_iter().filter_map(|(applies, remark)| applies.then_some(remark)).collect(),
    }
}
