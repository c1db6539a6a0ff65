//! `move`, `merge`, `checked` and `undo`: acting on an audit's findings.

use crate::keys::Keys;
use crate::output::{Output, Status, count_of_recordings, in_file, plain};
use anyhow::{Context, Result};
use ecg_biometrics::recognition::{Checked, Correction, CorrectionKind};
use serde_json::{Value, json};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Move {
    /// The gallery's file
    gallery: PathBuf,
    /// The name that the recording is under
    name: String,
    /// The name to file it under, which may be new
    to: String,
    /// The recording's number, as `ecg audit` and `ecg list GALLERY NAME` show it
    #[arg(long, value_name = "ID")]
    recording: u64,
}

#[derive(clap::Args)]
pub struct Merge {
    /// The gallery's file
    gallery: PathBuf,
    /// The name that goes
    name: String,
    /// The name that stays, and gets all recordings
    into: String,
}

#[derive(clap::Args)]
pub struct Mark {
    /// The gallery's file
    gallery: PathBuf,
    /// The name whose present recordings are all their own
    name: String,
    /// Say instead that this is another person than NAME
    other: Option<String>,
    /// Say it only of the recordings of these numbers
    #[arg(long, value_name = "ID,...", value_delimiter = ',', conflicts_with = "other")]
    recording: Vec<u64>,
}

#[derive(clap::Args)]
pub struct Undo {
    /// The gallery's file
    gallery: PathBuf,
    /// The correction's number, as `ecg list GALLERY --corrections` shows it [default: the latest]
    number: Option<u64>,
}

fn as_json(correction: &Correction) -> Value {
    json!({
        "correction": correction.id(),
        "kind": correction.kind(),
        "name": correction.name(),
        "other": correction.other(),
        "recordings": correction.recordings(),
    })
}

fn as_text(correction: &Correction) -> String {
    let (name, other) = (plain(correction.name()), correction.other().map(plain));
    let recordings = match correction.recordings() {
        [only] => format!("recording {only}"),
        several => count_of_recordings(several.len()),
    };
    let what = match (correction.kind(), other) {
        (CorrectionKind::Moved, Some(other)) => format!("moved {recordings} from {name} to {other}"),
        (CorrectionKind::Merged, Some(other)) => format!("merged {name} into {other}, with {recordings}"),
        (_, Some(other)) => format!("checked that {name} and {other} are two people"),
        (_, None) => format!("checked {recordings} of {name}"),
    };
    format!("correction {}: {what}", correction.id())
}

fn report(correction: &Correction, remark: &str, out: &Output) -> Result<Status> {
    out.print(as_json(correction), format_args!("{}{remark}; `ecg undo` takes it back", as_text(correction)))
}

pub fn move_recording(
    Move { gallery: path, name, to, recording }: &Move,
    keys: &Keys,
    out: &Output,
) -> Result<Status> {
    let gallery = keys.open(path)?;
    let remark = if gallery.member(to).is_err() { ", which is a new name" } else { "" };
    report(&gallery.move_recording(name, *recording, to).map_err(in_file(path))?, remark, out)
}

pub fn merge(Merge { gallery: path, name, into }: &Merge, keys: &Keys, out: &Output) -> Result<Status> {
    report(&keys.open(path)?.merge(name, into).map_err(in_file(path))?, "", out)
}

pub fn mark(
    Mark { gallery: path, name, other, recording }: &Mark,
    keys: &Keys,
    out: &Output,
) -> Result<Status> {
    let gallery = keys.open(path)?;
    let checked = match (other, &recording[..]) {
        (Some(other), _) => Checked::TwoPeople(name.clone(), other.clone()),
        (None, []) => {
            let all = gallery.recordings(name).map_err(in_file(path))?;
            Checked::Recordings(name.clone(), all.iter().map(|own| own.id()).collect())
        }
        (None, ids) => Checked::Recordings(name.clone(), ids.into()),
    };
    report(&gallery.mark_checked(checked).map_err(in_file(path))?, "", out)
}

pub fn undo(Undo { gallery: path, number }: &Undo, keys: &Keys, out: &Output) -> Result<Status> {
    let gallery = keys.open(path)?;
    let latest = gallery.corrections().map_err(in_file(path))?.last().map(Correction::id);
    let id = number.or(latest).context("there is no correction to undo").map_err(in_file(path))?;
    let undone = gallery.undo(id).map_err(in_file(path))?;
    out.print(json!({"undone": as_json(&undone)}), format_args!("undid {}", as_text(&undone)))
}

pub fn list(corrections: &[Correction], out: &Output) -> Result<Status> {
    let json = json!({"corrections": Value::from_iter(corrections.iter().map(as_json))});
    out.print(json, Vec::from_iter(corrections.iter().map(as_text)).join("\n"))
}
