//! Enrolling the rows of a manifest.

use ecg_io::{Manifest, ManifestRow};
use ecg_recognition::{GalleryError, Matcher, Member, Storage, StoredRecording, ToTemplate};
use rayon::prelude::*;
use std::collections::HashMap;
use std::fmt::Display;
use std::path::Path;

/// The rows of one transaction, which are all that an interruption can undo.
const ROWS_AT_ONCE: usize = 128;

/// What became of a manifest's row.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum RowOutcome {
    /// It was enrolled as the recording of this number.
    Added(u64),
    /// It was there already with this number and under this name, and was not stored again. The name is the row's, unless
    /// the recording has been moved or merged since.
    AlreadyEnrolled(u64, String),
    /// It was not enrolled, for this reason.
    Failed(String),
}

/// Enrols the usable [rows](Manifest::rows) of a manifest, on all cores, and `report`s each once it is stored or has failed.
///
/// `read` gives the recording of a file. Each is stored with its file as the manifest writes it, and with the row's date, else
/// [its own](ecg_recognition::Dated), else none. Running this again, or after an interruption, adds only what is missing.
///
/// # Errors
///
/// If the storage fails, or the matcher insists on fresh signals and meets a replay. What was reported stays enrolled.
pub fn enroll_manifest<S: Storage, R: ToTemplate, E: Display>(
    matcher: &Matcher<S>,
    manifest: &Manifest,
    read: impl Fn(&Path) -> Result<R, E> + Sync,
    mut report: impl FnMut(&ManifestRow, RowOutcome),
) -> Result<(), GalleryError> {
    let is_fresh = matcher.is_fresh();
    let prepare = |row: &&ManifestRow| -> Result<StoredRecording, String> {
        Member::check_name(row.person()).map_err(|error| error.to_string())?;
        let recording = read(row.path()).map_err(|error| error.to_string())?;
        let template = if is_fresh { recording.to_template_with_rhythm() } else { recording.to_template() };
        let template = template.map_err(|refusal| format!("{}: {refusal}", row.path().display()))?;
        let time = row.date().map(Into::into).or(recording.recording_time());
        Ok(StoredRecording::new(0, template).with_source(Some(row.file().into())).with_time(time))
    };
    for rows in by_person(manifest).chunks(ROWS_AT_ONCE) {
        let mut usable = Vec::new();
        for (&row, prepared) in rows.iter().zip(rows.par_iter().map(prepare).collect::<Vec<_>>()) {
            match prepared {
                Ok(recording) => usable.push((row, recording)),
                Err(problem) => report(row, RowOutcome::Failed(problem)),
            }
        }
        if usable.is_empty() {
            continue;
        }
        let enrolment =
            matcher.enroll_batch(usable.iter().map(|(row, recording)| (row.person(), recording)))?;
        for (((row, _), &id), holder) in
            usable.iter().zip(enrolment.recordings()).zip(enrolment.already_enrolled())
        {
            report(
                row,
                holder.clone().map_or(RowOutcome::Added(id), |name| RowOutcome::AlreadyEnrolled(id, name)),
            );
        }
    }
    Ok(())
}

/// Each person's rows together, since every change to a person reads and embeds all of their recordings.
fn by_person(manifest: &Manifest) -> Vec<&ManifestRow> {
    let (mut rows, mut first_lines) = (Vec::from_iter(manifest.rows()), HashMap::new());
    for row in &rows {
        first_lines.entry(row.person()).or_insert(row.line());
    }
    rows.sort_by_cached_key(|row| first_lines[row.person()]);
    rows
}
