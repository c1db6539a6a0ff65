//! The commands on a gallery.

use crate::input::Input;
use crate::output::{Output, Status, in_file, note, plain};
use anyhow::Result;
use ecg_biometrics::gallery::Identification;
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
    let (gallery, mut status) = (open(path)?, Status::Success);
    for file in files {
        let found = input
            .template(file)
            .and_then(|template| gallery.identify_top(&template, top.get()).map_err(in_file(path)));
        let (json, text) = describe(file, &found);
        status = status.max(match &found {
            Ok(found) => Status::of_match(found.best_match().is_some()),
            Err(error) => {
                note(format_args!("error: {error}"));
                Status::Failure
            }
        });
        out.print(json, text)?;
    }
    Ok(status)
}

fn describe(file: &Path, result: &Result<Identification>) -> (Value, String) {
    let found = result.as_ref().ok();
    let candidates = found.map_or(&[][..], Identification::candidates);
    let json = json!({
        "file": file.to_string_lossy(),
        "match": found.and_then(Identification::best_match),
        "candidates": candidates.iter().map(|c| json!({"name": c.name(), "score": c.score()})).collect::<Vec<_>>(),
        "threshold": found.map(|found| found.threshold().score()),
        "quality": found.map(Identification::quality),
        "error": result.as_ref().err().map(ToString::to_string),
    });
    let text = found.map(|found| {
        let rows: String =
            candidates.iter().map(|c| format!("\n  {:>7.2}  {}", c.score(), plain(c.name()))).collect();
        let verdict = plain(&format!("{}: {}", file.display(), found.best_match().unwrap_or("no match")));
        format!(
            "{verdict} (threshold {:.2}, quality {:.2}){rows}",
            found.threshold().score(),
            found.quality()
        )
    });
    (json, text.unwrap_or_default())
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
