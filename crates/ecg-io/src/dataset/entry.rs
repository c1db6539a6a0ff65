use crate::error::At;
use crate::selection::Selection;
use crate::{Date, ReadError, ReadOptions, text};
use ecg_dsp::{Leads, Signal};
use std::path::{Path, PathBuf};

/// One recording of a [`Dataset`](super::Dataset).
#[derive(Debug, Clone, PartialEq)]
pub struct Entry {
    pub(super) person: String,
    pub(super) session: String,
    pub(super) name: String,
    pub(super) date: Option<Date>,
    pub(super) path: PathBuf,
    pub(super) options: ReadOptions,
    /// The row and rate, where a file holds one recording a row.
    pub(super) row: Option<(usize, f64)>,
    pub(super) details: Vec<(&'static str, String)>,
}

impl Entry {
    /// The recording in the file at `path`, as a sitting of its own.
    pub(super) fn new(person: &str, path: &Path, options: ReadOptions) -> Self {
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        Self {
            person: person.into(),
            session: name.clone(),
            name,
            date: None,
            path: path.into(),
            options,
            row: None,
            details: Vec::new(),
        }
    }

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

    /// What else the data set says of the recording.
    ///
    /// | data set | name | values |
    /// |---|---|---|
    /// | PTB-XL | `age` | years |
    /// | | `sex` | `male`, `female` |
    /// | | `diagnosis` | `normal`, `abnormal` |
    /// | | `split` | `training`, `validation`, `test`; no shipped model has seen a test person |
    /// | CinC 2017 | `label` | `N` (normal), `A` (atrial fibrillation), `O` (other), `~` (noisy) |
    /// | straps | `electrodes` | `gel`, `steel`, `textile` |
    /// | | `activity` | `rest`, `arms`, `walk`, `squats`, `run` |
    pub fn detail(&self, name: &str) -> Option<&str> {
        self.details.iter().find(|(own, _)| *own == name).map(|(_, value)| value.as_str())
    }

    /// The file that holds it.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Reads the recording.
    ///
    /// # Errors
    ///
    /// As [`ReadOptions::read`].
    pub fn load(&self) -> Result<Signal, ReadError> {
        match self.row {
            Some((row, rate)) => {
                Signal::new(text::read_row(&self.path, row).at(&self.path)?, rate).at(&self.path)
            }
            None => Ok(self.options.read(&self.path)?.into_signal()),
        }
    }

    /// Reads the [leads](ReadOptions::read_leads) that the data set was opened with.
    ///
    /// # Errors
    ///
    /// As [`ReadOptions::read_leads`].
    pub fn load_leads(&self) -> Result<Leads, ReadError> {
        if self.row.is_some() {
            return Leads::new([("ECG", self.load()?)]).at(&self.path);
        }
        Ok(self.options.read_leads(&self.path)?.into_leads())
    }

    /// Whether the data set was opened with [`ReadOptions::leads`] or [`ReadOptions::all_leads`].
    pub fn has_leads(&self) -> bool {
        self.options.selection != Selection::Usual
    }

    /// The same recording, to be read with these [leads](ReadOptions::leads).
    #[must_use]
    pub fn with_leads(&self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { options: self.options.clone().leads(names), ..self.clone() }
    }
}
