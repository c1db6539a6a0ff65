use super::lines::{Bytes, Line, VERSION};
use crate::encryption::cipher;
use crate::error::storage;
use crate::store::{self, settings};
use crate::{Gallery, GalleryError};
use rusqlite::Connection;
use std::io::{BufWriter, Write};
use std::path::Path;
use tempfile::NamedTempFile;

impl Gallery {
    /// Writes the whole gallery to a new file, readable by its owner alone, for [`import`](Self::import).
    ///
    /// The export of an encrypted gallery is encrypted with the same key. Any other is [JSON](Self::export_json).
    /// The file gets its name once it is whole, so a kill leaves only an `ecg-partial-export-` file beside it.
    ///
    /// ```
    /// # use ecg_gallery::Gallery;
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("people.jsonl");
    /// let (gallery, mut copy) = (Gallery::in_memory()?, Gallery::in_memory()?);
    /// gallery.enroll("a-17", ecg_io::Simulation::person(1).record()?.signal())?;
    /// gallery.export(&path)?;
    /// copy.import(&path)?;
    /// assert_eq!(copy.recordings("a-17")?, gallery.recordings("a-17")?);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the file exists or cannot be written, or the gallery is damaged.
    pub fn export(&self, path: impl AsRef<Path>) -> Result<(), GalleryError> {
        let Some(key) = &self.key else { return self.export_unencrypted(path) };
        fill_new_file(path.as_ref(), |empty| {
            self.inspect_storage(|sqlite| {
                sqlite.read(|_| Ok(())).and_then(|()| cipher::copy(&sqlite.db, empty.path(), Some(key)))
            })
        })
    }

    /// [`export`](Self::export) as JSON, even if the gallery is encrypted.
    ///
    /// # Errors
    ///
    /// As for [`export`](Self::export).
    pub fn export_unencrypted(&self, path: impl AsRef<Path>) -> Result<(), GalleryError> {
        fill_new_file(path.as_ref(), |empty| self.export_json(empty))
    }

    /// Writes the whole gallery as lines of JSON, never encrypted: its model and settings, every recording's name and
    /// [template](ecg_features::fiducial::BeatTemplate::to_bytes), the rhythms that it remembers, and its
    /// corrections.
    ///
    /// # Errors
    ///
    /// If the writer fails, or the gallery is damaged.
    pub fn export_json(&self, writer: impl Write) -> Result<(), GalleryError> {
        let mut writer = BufWriter::new(writer);
        let mut write = |line: Line| {
            serde_json::to_writer(&mut writer, &line).map_err(storage)?;
            writer.write_all(b"\n").map_err(storage)
        };
        self.inspect_storage(|sqlite| sqlite.read(|db| each_line(db, &mut write)))?;
        writer.flush().map_err(storage)
    }
}

/// Never overwrites a file, and leaves none after a failure. The file gets its name only once it is whole.
fn fill_new_file(
    path: &Path,
    fill: impl FnOnce(&NamedTempFile) -> Result<(), GalleryError>,
) -> Result<(), GalleryError> {
    let path = std::path::absolute(path).map_err(storage)?;
    let folder = path.parent().unwrap_or(&path);
    let partial = NamedTempFile::with_prefix_in("ecg-partial-export-", folder).map_err(storage)?;
    fill(&partial)?;
    partial.as_file().sync_all().map_err(storage)?;
    partial.persist_noclobber(&path).map(drop).map_err(|failure| storage(failure.error))
}

pub(super) fn first_line(db: &Connection) -> Result<Line, GalleryError> {
    let settings::StoredModel { kind, weights } = settings::StoredModel::read(db)?;
    Ok(Line::EcgGallery {
        version: VERSION,
        model: kind,
        weights: weights.map(Bytes),
        amplitude: settings::shares_gain(db)?,
        last_recording: settings::last_recording(db)? as u64,
    })
}

pub(super) fn each_line(
    db: &Connection,
    visit: &mut dyn FnMut(Line) -> Result<(), GalleryError>,
) -> Result<(), GalleryError> {
    let mut lines = 0;
    let mut count_and_visit = |line| {
        lines += 1;
        visit(line)
    };
    count_and_visit(first_line(db)?)?;
    for name in store::names(db)? {
        let Some(member) = store::load(db, &name)? else { continue };
        for own in member.recordings() {
            let (source, template) = (own.source().map(String::from), Bytes(own.template().to_bytes()));
            let time = own.time().map(jiff::Timestamp::try_from).transpose().map_err(storage)?;
            count_and_visit(Line::Recording {
                name: name.clone(),
                id: own.id(),
                source,
                time,
                origin: own.origin(),
                template,
            })?;
        }
        for own in member.history() {
            let (live, recording, rhythm) = (own.is_live(), own.recording(), Bytes(own.rhythm().to_bytes()));
            count_and_visit(Line::Rhythm { name: name.clone(), live, recording, rhythm })?;
        }
    }
    for correction in store::corrections::all(db)? {
        count_and_visit(Line::Correction { correction: Bytes(correction.to_bytes()) })?;
    }
    visit(Line::End { lines })
}
