//! `list` and `remove`: looking after a gallery.

use crate::keys::Keys;
use crate::output::{Output, Status, count_of_recordings, in_file, plain};
use crate::time;
use anyhow::Result;
use ecg_biometrics::gallery::{Gallery, Person};
use ecg_biometrics::recognition::{Origin, StoredRecording};
use serde_json::{Value, json};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct List {
    /// The gallery's file
    gallery: PathBuf,
    /// List this person's recordings instead
    name: Option<String>,
    /// List the moves, merges and marks instead
    #[arg(long, conflicts_with = "name")]
    corrections: bool,
}

#[derive(clap::Args)]
pub struct Remove {
    /// The gallery's file
    gallery: PathBuf,
    /// The person
    #[arg(required_unless_present = "learned")]
    name: Option<String>,
    /// Remove only the recording of this number, as `ecg list GALLERY NAME` shows it
    #[arg(long, value_name = "ID")]
    recording: Option<u64>,
    /// Remove only what was learnt or vouched for: of this person, or without a name of everyone
    #[arg(long, conflicts_with = "recording")]
    learned: bool,
}

pub fn recording_json(recording: &StoredRecording) -> Value {
    let template = recording.template();
    json!({
        "id": recording.id(),
        "source": recording.source(),
        "heart_rate": template.heart_rate(),
        "leads": Vec::from_iter(template.leads().iter().map(|lead| lead.name())),
        "height": template.height(),
        "beats": template.beats(),
        "quality": template.quality(),
        "time": time::to_text(recording.time()),
        "origin": recording.origin(),
        "learned": recording.origin() != Origin::Enrolled,
    })
}

fn recording_text(recording: &StoredRecording) -> String {
    let source = recording.source().map(|source| format!(" ({})", plain(source)));
    format!("recording {}{}", recording.id(), source.unwrap_or_default())
}

pub fn list(List { gallery: path, name, corrections }: &List, keys: &Keys, out: &Output) -> Result<Status> {
    let gallery = keys.open(path)?;
    if *corrections {
        return super::correct::list(&gallery.corrections().map_err(in_file(path))?, out);
    }
    if let Some(name) = name {
        return list_recordings(name, &gallery.recordings(name).map_err(in_file(path))?, out);
    }
    let people = gallery.people().map_err(in_file(path))?;
    let objects: Vec<_> = people
        .iter()
        .map(|p| json!({"name": p.name(), "recordings": p.recordings(), "learned": p.learned()}))
        .collect();
    let line = |person: &Person| {
        let learned =
            Some(person.learned()).filter(|&count| count > 0).map(|count| format!(", {count} learned"));
        format!(
            "{}\t{}{}",
            plain(person.name()),
            count_of_recordings(person.recordings()),
            learned.unwrap_or_default()
        )
    };
    let lines: Vec<_> = people.iter().map(line).collect();
    let json = json!({
        "model": gallery.model().id(),
        "amplitude": gallery.has_amplitude().map_err(in_file(path))?,
        "encrypted": gallery.is_encrypted(),
        "people": objects,
    });
    out.print(json, lines.join("\n"))
}

fn list_recordings(name: &str, recordings: &[StoredRecording], out: &Output) -> Result<Status> {
    let line = |recording: &StoredRecording| {
        let (heart_rate, quality) = (recording.template().heart_rate(), recording.template().quality());
        let leads = String::from_iter(
            recording.template().leads().iter().map(|lead| format!(", {}", plain(lead.name()))),
        );
        let (title, origin) = (recording_text(recording), recording.origin());
        let time = time::to_text(recording.time()).map(|time| format!(" {time}")).unwrap_or_default();
        format!("{title}\t{heart_rate:.0} beats a minute, quality {quality:.2}{leads}\t{origin}{time}")
    };
    let objects: Vec<_> = recordings.iter().map(recording_json).collect();
    out.print(
        json!({"name": name, "recordings": objects}),
        Vec::from_iter(recordings.iter().map(line)).join("\n"),
    )
}

pub fn remove(
    Remove { gallery: path, name, recording, learned }: &Remove,
    keys: &Keys,
    out: &Output,
) -> Result<Status> {
    let gallery = keys.open(path)?;
    let (Some(name), false) = (name, learned) else {
        return remove_learned(&gallery, path, name.as_deref(), out);
    };
    let Some(id) = *recording else {
        gallery.remove(name).map_err(in_file(path))?;
        return out.print(json!({"removed": name}), format_args!("removed {}", plain(name)));
    };
    gallery.remove_recording(name, id).map_err(in_file(path))?;
    let left = gallery.recordings(name).map_or(0, |left| left.len());
    let rest = match left {
        0 => "it was their last, so they are no longer enrolled".into(),
        left => format!("{} left", count_of_recordings(left)),
    };
    out.print(
        json!({"name": name, "removed_recording": id, "recordings": left}),
        format_args!("removed recording {id} of {}; {rest}", plain(name)),
    )
}

fn remove_learned(gallery: &Gallery, path: &Path, name: Option<&str>, out: &Output) -> Result<Status> {
    let people = if name.is_none() { gallery.people().map_err(in_file(path))? } else { Vec::new() };
    let names = people.iter().filter(|person| person.learned() > 0).map(Person::name).chain(name);
    let removed =
        names.map(|name| gallery.remove_learned(name)).sum::<Result<usize, _>>().map_err(in_file(path))?;
    out.print(
        json!({"name": name, "removed_learned": removed}),
        format_args!("removed what was learned: {}", count_of_recordings(removed)),
    )
}
