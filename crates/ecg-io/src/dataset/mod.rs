//! Folders of recordings, with who was recorded and when.

mod kind;
mod layout;

pub use kind::DatasetKind;

use crate::error::At;
use crate::{Date, ReadError, ReadErrorKind, ReadOptions, text};
use ecg_dsp::Signal;
use std::path::{Path, PathBuf};

/// The recordings of a data set, listed but not yet loaded.
///
/// ```
/// use ecg_io::{Dataset, DatasetKind, ReadOptions};
/// # let folder = tempfile::tempdir()?;
/// # let root = folder.path();
/// std::fs::create_dir(root.join("a-17"))?;
/// std::fs::write(root.join("a-17/monday.txt"), "0.1\n0.9\n0.2\n")?;
/// let dataset = Dataset::open_with(DatasetKind::Folder, root, &ReadOptions::new().rate(250.0))?;
/// assert_eq!(dataset.entries()[0].person(), "a-17");
/// assert_eq!(dataset.entries()[0].load()?.samples().len(), 3);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct Dataset {
    kind: DatasetKind,
    entries: Vec<Entry>,
}

impl Dataset {
    /// Lists the data set in `folder`, or in its sub-folder of the set's name.
    pub fn open(kind: DatasetKind, folder: impl AsRef<Path>) -> Result<Self, ReadError> {
        Self::open_with(kind, folder, &ReadOptions::new())
    }

    /// Like [`Dataset::open`], with the options that each recording is read with.
    pub fn open_with(
        kind: DatasetKind,
        folder: impl AsRef<Path>,
        options: &ReadOptions,
    ) -> Result<Self, ReadError> {
        let named = folder.as_ref().join(kind.name());
        let folder = if kind != DatasetKind::Folder && named.is_dir() { &named } else { folder.as_ref() };
        let entries = layout::list(kind, folder, options)?;
        if entries.is_empty() {
            return Err(ReadErrorKind::Layout(kind.layout()).at(folder));
        }
        Ok(Self { kind, entries })
    }

    /// The same data set with only the recordings that `keep` accepts.
    #[must_use]
    pub fn filter(mut self, keep: impl FnMut(&Entry) -> bool) -> Self {
        self.entries.retain(keep);
        self
    }

    /// The people, in the order of the recordings.
    pub fn people(&self) -> Vec<&str> {
        self.entries.chunk_by(|a, b| a.person == b.person).map(|own| own[0].person()).collect()
    }

    /// Which data set this is.
    pub fn kind(&self) -> DatasetKind {
        self.kind
    }

    /// The recordings, by person and then in the order of their paths, with numbers compared by value.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }
}

/// One recording of a [`Dataset`].
#[derive(Debug, Clone, PartialEq)]
pub struct Entry {
    person: String,
    session: String,
    name: String,
    date: Option<Date>,
    path: PathBuf,
    options: ReadOptions,
    /// The row and rate, where a file holds one recording a row.
    row: Option<(usize, f64)>,
}

impl Entry {
    /// Who was recorded; unique within the data set.
    pub fn person(&self) -> &str {
        &self.person
    }

    /// The sitting: the set's own label, else the date, else the recording's name.
    pub fn session(&self) -> &str {
        &self.session
    }

    /// The recording's name: its file's stem, and its row where a file holds several.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The day of the recording, if the set gives it.
    pub fn date(&self) -> Option<Date> {
        self.date
    }

    /// The file that holds it.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Reads the recording.
    pub fn load(&self) -> Result<Signal, ReadError> {
        match self.row {
            Some((row, rate)) => {
                Signal::new(text::read_row(&self.path, row).at(&self.path)?, rate).at(&self.path)
            }
            None => Ok(self.options.read(&self.path)?.into_signal()),
        }
    }
}
