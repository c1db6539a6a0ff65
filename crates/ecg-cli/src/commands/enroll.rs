//! `enroll`.

use super::manifest;
use crate::capture;
use crate::input::{Input, warn};
use crate::keys::Keys;
use crate::output::{Output, Status, count_of_recordings, in_file, note, plain};
use crate::time::When;
use anyhow::{Result, ensure};
use ecg_biometrics::gallery::{EnrollOptions, Enrolment, EnrolmentWarning, GalleryError};
use ecg_biometrics::prelude::*;
use ecg_biometrics::recognition::Matcher;
use serde_json::{Value, json};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// The gallery's file, which is created if need be
    gallery: PathBuf,
    /// The person's name, or any text that stands for them
    #[arg(required_unless_present = "manifest")]
    name: Option<String>,
    /// Their recordings, best from different days; - captures one from standard input, with guidance
    #[arg(required_unless_present = "manifest", value_name = "FILE")]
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
    #[command(flatten)]
    many: manifest::Options,
}

impl Arguments {
    fn model(&self) -> Result<Option<Recognizer>> {
        Ok(self.model.as_deref().map(crate::training::recognizer).transpose()?)
    }

    fn open_or_create(&self, model: Option<Recognizer>, keys: &Keys) -> Result<Gallery> {
        let gallery = keys.open_or_create(&self.gallery, &model.clone().unwrap_or_default())?;
        let id = gallery.model().id();
        let is_same = model.is_none_or(|model| model.id() == id);
        ensure!(
            is_same,
            "{} uses the model {id}; drop --model, or run `ecg migrate`",
            self.gallery.display()
        );
        Ok(gallery)
    }
}

pub fn run(arguments: &Arguments, input: &Input, keys: &Keys, out: &Output) -> Result<Status> {
    let Arguments { gallery: path, name, files, strict, fresh, .. } = arguments;
    if let Some(list) = &arguments.many.manifest {
        let manifest = arguments.many.read(list)?;
        let gallery = arguments.open_or_create(arguments.model()?, keys)?;
        if arguments.amplitude {
            gallery.declare_amplitude().map_err(in_file(path))?;
        }
        return manifest::enroll(&gallery, list, &manifest, input, out);
    }
    let name = name.as_deref().unwrap_or_default();
    // Whatever can be refused comes first, so that a failed enrolment does not even create the file.
    Gallery::check_name(name)?;
    let templates = arguments.capture.templates(files, input, &arguments.when, *fresh)?;
    let model = arguments.model()?;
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

    let mut gallery = arguments.open_or_create(model, keys)?;
    gallery.set_fresh(*fresh);
    let enrolment = match gallery.enroll_checked(name, &templates, &options) {
        Ok(enrolment) => enrolment,
        Err(error) => return refuse(arguments, error, out),
    };
    report(
        name,
        files,
        &Vec::from_iter(templates.iter().map(|own| own.recording().quality())),
        &enrolment,
        out,
    )
}

fn report(
    name: &str,
    files: &[PathBuf],
    qualities: &[f64],
    enrolment: &Enrolment,
    out: &Output,
) -> Result<Status> {
    let (ids, holders) = (enrolment.recordings(), enrolment.already_enrolled());
    for warning in enrolment.warnings() {
        let position = warning.recording();
        let remedy = holders[position]
            .is_none()
            .then(|| format!("; `ecg remove` with --recording {} undoes this", ids[position]));
        warn(&files[position], format_args!("{warning}{}", remedy.unwrap_or_default()));
    }
    let known = files
        .iter()
        .zip(ids)
        .zip(holders)
        .filter_map(|((file, id), holder)| Some((file.to_string_lossy(), id, holder.as_ref()?)));
    let (known, mut lines) = (Vec::from_iter(known), Vec::new());
    let added = files.len() - known.len();
    lines
        .extend((added > 0).then(|| format!("enrolled {} from {}", plain(name), count_of_recordings(added))));
    for (file, id, holder) in &known {
        lines.push(plain(&format!(
            "{file} is already enrolled as recording {id} of {holder}, and was not stored again"
        )));
    }
    let json = json!({
        "name": name,
        "added": added,
        "quality": qualities,
        "ids": ids,
        "already_enrolled": Value::from_iter(known.iter().map(|(file, id, holder)| json!({"file": file, "id": id, "name": holder}))),
        "warnings": warnings_json(enrolment.warnings(), files),
    });
    out.print(json, lines.join("\n"))
}

fn warnings_json(warnings: &[EnrolmentWarning], files: &[PathBuf]) -> Value {
    let as_json = |warning: &EnrolmentWarning| {
        let mut json = json!({"kind": warning.kind(), "message": format!("{}: {warning}", files[warning.recording()].display())});
        if let EnrolmentWarning::Duplicate { is_same_recording, .. } = *warning {
            json["same_recording"] = is_same_recording.into();
        }
        json
    };
    warnings.iter().map(as_json).collect()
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
