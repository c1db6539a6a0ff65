//! Folders of recordings, with who was recorded and when.

mod cinc2017;
mod entry;
mod kind;
mod layout;
mod ptbxl;
mod table;

pub use entry::Entry;
pub use kind::DatasetKind;

use crate::{ReadError, ReadErrorKind, ReadOptions};
use std::path::{Path, PathBuf};

/// The records of `nstdb` that hold only noise.
const NOISE_RECORDS: [&str; 3] = ["bw", "em", "ma"];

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
    folder: PathBuf,
    entries: Vec<Entry>,
    noise: Vec<Entry>,
}

impl Dataset {
    /// Lists the data set in `folder`, or in its sub-folder of the set's name. Below either, the files may lie in a
    /// folder such as `1.0.0`, where `wget` puts them.
    ///
    /// # Errors
    ///
    /// If the folder or the set's own list of recordings cannot be read, or no recording lies where the set has them.
    pub fn open(kind: DatasetKind, folder: impl AsRef<Path>) -> Result<Self, ReadError> {
        Self::open_with(kind, folder, &ReadOptions::new())
    }

    /// Like [`Dataset::open`], with the options that each recording is read with.
    ///
    /// # Errors
    ///
    /// As [`Dataset::open`].
    pub fn open_with(
        kind: DatasetKind,
        folder: impl AsRef<Path>,
        options: &ReadOptions,
    ) -> Result<Self, ReadError> {
        let named = folder.as_ref().join(kind.name());
        let given = if kind != DatasetKind::Folder && named.is_dir() { &named } else { folder.as_ref() };
        let (mut all, mut folder) = (layout::list(kind, given, options)?, given.to_owned());
        if all.is_empty()
            && let Some(version) = newest_version(given)
        {
            (all, folder) = (layout::list(kind, &version, options)?, version);
        }
        if all.is_empty() {
            return Err(ReadErrorKind::Layout(kind.layout()).at(given));
        }
        let is_noise = |entry: &Entry| kind == DatasetKind::Nstdb && NOISE_RECORDS.contains(&entry.name());
        let (noise, entries) = all.into_iter().partition(is_noise);
        Ok(Self { kind, folder, entries, noise })
    }

    /// The folder that its files lie in or below.
    pub fn folder(&self) -> &Path {
        &self.folder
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

    /// The records that hold noise and nobody's heart, in place of the recordings: `bw`, `em` and `ma` of `nstdb`.
    #[must_use]
    pub fn into_noise(self) -> Self {
        Self { entries: self.noise, noise: Vec::new(), ..self }
    }
}

/// The sub-folder with the highest version for its name, such as `1.0.3`.
fn newest_version(folder: &Path) -> Option<PathBuf> {
    let version = |path: PathBuf| {
        let numbers: Vec<u32> =
            path.file_name()?.to_str()?.split('.').map(|part| part.parse().ok()).collect::<Option<_>>()?;
        (numbers.len() > 1 && path.is_dir()).then_some((numbers, path))
    };
    folder.read_dir().ok()?.filter_map(|item| version(item.ok()?.path())).max().map(|(_, path)| path)
}
