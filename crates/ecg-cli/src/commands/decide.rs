//! `verify` and `identify`.

use crate::examine;
use crate::input::{Input, warn};
use crate::keys::Keys;
use crate::output::{Output, Status, in_file, note};
use crate::ranking::{Ranked, Ranking};
use crate::time::When;
use anyhow::Result;
use ecg_biometrics::prelude::*;
use ecg_biometrics::recognition::{Candidate, Dated, Decision, GalleryError, Query, Visit};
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
    /// The recording; or several tries, which are one visit and get one answer at one risk
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The most files that a visit tries
    #[arg(long, value_name = "N", default_value = "5")]
    tries: NonZeroUsize,
    #[command(flatten)]
    risk: Risk,
    #[command(flatten)]
    when: When,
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
    #[command(flatten)]
    when: When,
}

#[derive(clap::Args)]
pub struct Risk {
    /// The chance of accepting an impostor, or of matching a stranger to anyone: 0.01 or 1%
    #[arg(long, value_name = "RATE", default_value = "0.01", value_parser = fraction)]
    pub fmr: f64,
    /// Refuse a replay of a signal that was accepted before, and remember this one
    #[arg(long)]
    fresh: bool,
    /// Keep an accepted recording when that is safe, so that its person is known from more days
    #[arg(long)]
    pub learn: bool,
}

pub fn fraction(text: &str) -> Result<f64, std::num::ParseFloatError> {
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
        ("learned", found.is_learned().into()),
    ]
}

fn probe(file: &Path, input: &Input, when: &When, gallery: &Gallery) -> Result<Dated<BeatTemplate>> {
    let template = examine::template(file, input, when, gallery.is_fresh())?;
    if let left_out @ [_, ..] = template.recording().left_out() {
        warn(file, format_args!("left out as flat or noisy: {}", left_out.join(", ")));
    }
    Ok(template)
}

pub fn verify(arguments: &Verify, input: &Input, keys: &Keys, out: &Output) -> Result<Status> {
    let Verify { gallery: path, name, files, risk, when, .. } = arguments;
    let (gallery, max_tries) = (risk.open(path, keys)?, files.len().min(arguments.tries.get()));
    if files.len() > max_tries {
        note(format_args!(
            "warning: a visit has {max_tries} tries, so later files are not read; see --tries"
        ));
    }
    let mut visit = Visit::new(Query::verify(name).learn(risk.learn), max_tries);
    let (mut tries, mut deciding_file, mut failures) = (0, &files[0], Vec::new());
    while tries < max_tries && !visit.is_match() {
        let file = &files[tries];
        tries += 1;
        match probe(file, input, when, &gallery).map(|probe| visit.try_with(&gallery, &probe)) {
            Ok(Ok(found)) if visit.decision() == Some(&found) => deciding_file = file,
            Ok(Ok(_)) => {}
            Ok(Err(refusal @ GalleryError::Refused(_))) => failures.push(in_file(file)(refusal)),
            Ok(Err(error)) => return Err(in_file(path)(error)),
            Err(error) => failures.push(error),
        }
    }
    let failures = Vec::from_iter(failures.iter().map(ToString::to_string));
    let Some(found) = visit.decision() else { anyhow::bail!(failures.join("; ")) };
    failures.iter().for_each(|failure| note(format_args!("warning: {failure}")));

    let (score, threshold, quality) = (found.score(), found.threshold().score(), found.quality());
    let file = deciding_file.to_string_lossy();
    let mut json =
        json!({"file": file, "name": name, "match": found.is_match(), "score": score, "error": null});
    figures(found).into_iter().chain([("tries", tries.into())]).for_each(|(name, value)| json[name] = value);
    let verdict = if found.is_match() { "match" } else { "no match" };
    let count = (files.len() > 1).then(|| format!("{tries} of {max_tries} tries"));
    let remarks =
        String::from_iter(remarks(found).into_iter().chain(count.as_deref()).map(|own| format!(", {own}")));
    out.print(
        json,
        format_args!("{verdict}: score {score:.2}, threshold {threshold:.2}, quality {quality:.2}{remarks}"),
    )?;
    Ok(Status::of_match(found.is_match()))
}

/// What the text adds after the numbers.
fn remarks(found: &Decision) -> Vec<&'static str> {
    let all = [
        (found.is_ambiguous(), "ambiguous"),
        (!found.is_risk_known(), "risk unknown"),
        (found.is_learned(), "learned"),
    ];
    all.into_iter().filter_map(|(applies, remark)| applies.then_some(remark)).collect()
}

pub fn identify(arguments: &Identify, input: &Input, keys: &Keys, out: &Output) -> Result<Status> {
    let Identify { gallery: path, files, top, closed_set, risk, when } = arguments;
    let gallery = risk.open(path, keys)?;
    let query = Query::identify().count(top.get()).closed_set(*closed_set).learn(risk.learn);
    Ranking::print_each(files, out, |file| {
        let found = gallery.decide(&probe(file, input, when, &gallery)?, &query);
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
    Ranking {
        matched: found.best_match().map(String::from),
        candidates: found.candidates().iter().map(ranked).collect(),
        figures: fields,
        remarks: remarks(found),
    }
}
