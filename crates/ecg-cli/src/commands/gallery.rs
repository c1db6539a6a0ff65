//! The commands on a gallery.

use crate::input::Input;
use crate::output::{Output, Status, in_file, plain};
use crate::ranking::Ranking;
use anyhow::Result;
use ecg_biometrics::prelude::*;
use serde_json::json;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Enroll {
    gallery: PathBuf,
    name: String,
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
}

#[derive(clap::Args)]
pub struct Verify {
    gallery: PathBuf,
    name: String,
    file: PathBuf,
}

#[derive(clap::Args)]
pub struct Identify {
    gallery: PathBuf,
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// How many candidates to print
    #[arg(long, value_name = "K", default_value = "5")]
    top: NonZeroUsize,
}

fn open(path: &Path) -> Result<Gallery> {
    Gallery::open_existing(path).map_err(in_file(path))
}

pub fn enroll(Enroll { gallery: path, name, files }: &Enroll, input: &Input, out: &Output) -> Result<Status> {
    // Whatever can be refused comes first, so that a failed enrolment does not even create the file.
    Gallery::check_name(name)?;
    let templates = files.iter().map(|file| input.template(file)).collect::<Result<Vec<_>>>()?;
    Gallery::open(path)
        .and_then(|mut gallery| gallery.enroll_all(name, &templates))
        .map_err(in_file(path))?;
    let qualities: Vec<f64> = templates.iter().map(BeatTemplate::quality).collect();
    let text = format!("enrolled {} from {}", plain(name), recordings(files.len()));
    out.print(json!({"name": name, "added": files.len(), "quality": qualities}), text)
}

fn recordings(count: usize) -> String {
    format!("{count} recording{}", if count == 1 { "" } else { "s" })
}

pub fn verify(Verify { gallery: path, name, file }: &Verify, input: &Input, out: &Output) -> Result<Status> {
    let found = open(path)?.verify(name, &input.template(file)?).map_err(in_file(path))?;
    let (score, threshold) = (found.score(), found.threshold().score());
    let json = json!({
        "file": file.to_string_lossy(),
        "name": name,
        "match": found.is_match(),
        "score": score,
        "threshold": threshold,
        "quality": found.quality(),
        "error": null,
    });
    let verdict = if found.is_match() { "match" } else { "no match" };
    out.print(
        json,
        format_args!("{verdict}: score {score:.2}, threshold {threshold:.2}, quality {:.2}", found.quality()),
    )?;
    Ok(Status::of_match(found.is_match()))
}

pub fn identify(
    Identify { gallery: path, files, top }: &Identify,
    input: &Input,
    out: &Output,
) -> Result<Status> {
    let gallery = open(path)?;
    Ranking::print_each(files, out, |file| {
        let found = gallery.identify_top(&input.template(file)?, top.get()).map_err(in_file(path))?;
        Ok(Ranking {
            matched: found.best_match().map(String::from),
            candidates: found
                .candidates()
                .iter()
                .map(|candidate| (candidate.name().into(), candidate.score()))
                .collect(),
            figures: vec![("threshold", found.threshold().score()), ("quality", found.quality())],
        })
    })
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
