//! `enroll`.

use super::gallery::count_of_recordings;
use crate::capture;
use crate::input::{Input, warn};
use crate::keys::Keys;
use crate::output::{Output, Status, in_file, note, plain};
use crate::time::When;
use anyhow::{Result, ensure};
use ecg_biometrics::gallery::{EnrollOptions, EnrolmentWarning, GalleryError};
use ecg_biometrics::prelude::*;
use ecg_biometrics::recognition::Matcher;
use serde_json::{Value, json};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// The gallery's file, which is created if need be
    gallery: PathBuf,
    /// The person's name, or any text that stands for them
    name: String,
    /// Their recordings, best from different days; - captures one from standard input, with guidance
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The model of a new gallery: embedding, template or a model file [default: embedding]
    #[arg(long, value_name = "M")]
    model: Option<String>,
    /// Enrol nothing on a warning, such as a recording that is unlike the name's others or is another name's heart
    #[arg(long)]
    strict: bool,
    /// Declare that the gallery's recordings share one gain, so that the beats' heights count too; it is stored
    #[arg(long)]
    amplitude: bool,
    /// Refuse a replay of a signal that was accepted before, and remember these
    #[arg(long)]
    fresh: bool,
    /// The person is enrolled, and has proved who they are in another way: keep these with what is learnt, but trusted
    #[arg(long)]
    vouch: bool,
    #[command(flatten)]
    when: When,
    #[command(flatten)]
    capture: capture::Options,
}

pub fn run(arguments: &Arguments, input: &Input, keys: &Keys, out: &Output) -> Result<Status> {
    let Arguments { gallery: path, name, files, strict, fresh, .. } = arguments;
    // Whatever can be refused comes first, so that a failed enrolment does not even create the file.
    Gallery::check_name(name)?;
    let templates = arguments.capture.templates(files, input, &arguments.when, *fresh)?;
    let model = arguments.model.as_deref().map(crate::training::recognizer).transpose()?;
    let sources = files.iter().map(|file| file.file_name().unwrap_or_default().to_string_lossy());
    let options = EnrollOptions::new()
        .strict(*strict)
        .amplitude(arguments.amplitude)
        .vouched(arguments.vouch)
        .sources(sources);
    if (*strict || *fresh || arguments.vouch) && !path.exists() {
        let mut rehearsal = Matcher::new(&model.clone().unwrap_or_default());
        rehearsal.set_fresh(*fresh);
        if let Err(error) = rehearsal.enroll_checked(name, &templates, &options) {
            return refuse(arguments, error, out);
        }
    }

    let mut gallery = keys.open_or_create(path, &model.clone().unwrap_or_default())?;
    gallery.set_fresh(*fresh);
    let id = gallery.model().id();
    let is_same = model.is_none_or(|model| model.id() == id);
    ensure!(is_same, "{} uses the model {id}; drop --model, or run `ecg migrate`", path.display());
    let enrolment = match gallery.enroll_checked(name, &templates, &options) {
        Ok(enrolment) => enrolment,
        Err(error) => return refuse(arguments, error, out),
    };
    for warning in enrolment.warnings() {
        let id = enrolment.recordings()[warning.recording()];
        warn(
            &files[warning.recording()],
            format_args!("{warning}; `ecg remove` with --recording {id} undoes this"),
        );
    }
    let json = json!({
        "name": name,
        "added": files.len(),
        "quality": Vec::from_iter(templates.iter().map(|own| own.recording().quality())),
        "ids": enrolment.recordings(),
        "warnings": warnings_json(enrolment.warnings(), files),
    });
    out.print(json, format_args!("enrolled {} from {}", plain(name), count_of_recordings(files.len())))
}

fn warnings_json(warnings: &[EnrolmentWarning], files: &[PathBuf]) -> Value {
    let message = |warning: &EnrolmentWarning| format!("{}: {warning}", files[warning.recording()].display());
    warnings.iter().map(|warning| json!({"kind": warning.kind(), "message": message(warning)})).collect()
}

/// Reports a failed enrolment; a strict one with its warnings.
fn refuse(
    Arguments { gallery: path, files, .. }: &Arguments,
    error: GalleryError,
    out: &Output,
) -> Result<Status> {
    let GalleryError::Suspect(warnings) = &error else { return Err(in_file(path)(error)) };
    warnings.iter().for_each(|warning| warn(&files[warning.recording()], warning));
    let message = "nothing was enrolled, because of --strict";
    note(format_args!("error: {message}"));
    out.print(json!({"error": message, "warnings": warnings_json(warnings, files)}), "")?;
    Ok(Status::Failure)
}
