//! A list of recordings' files, with whose each is.

mod dates;

pub use dates::DateOrder;

use crate::encoding::excerpt;
use crate::{Date, ReadError, sheet};
use dates::Reading;
use std::path::{Path, PathBuf};

/// What programs write in place of a value that they lack.
const MISSING: [&str; 12] = ["", "-", "?", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "null", "None"];

/// A table with the columns `file`, `person` and optionally `date`: CSV as any spreadsheet saves it, or with the feature
/// `formats` a workbook. Other columns are left aside, and a bad row does not spoil the others.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("records.csv");
/// std::fs::write(&path, "File;Person;Date\r\n2021/17.xml;0042;31.03.2021\r\n2021/18.xml;;\r\n")?;
/// let manifest = ecg_io::Manifest::read(&path)?;
/// assert_eq!((manifest.rows()[0].person(), manifest.bad_rows()[0].line()), ("0042", 3));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Manifest {
    rows: Vec<ManifestRow>,
    bad_rows: Vec<BadRow>,
    ambiguous_dates: usize,
}

/// One recording of a [`Manifest`].
#[derive(Debug, Clone, PartialEq)]
pub struct ManifestRow {
    line: usize,
    file: String,
    path: PathBuf,
    person: String,
    date: Option<Date>,
}

/// A row of a [`Manifest`] that cannot be used. It prints as its line and its problem.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("line {line}: {problem}")]
pub struct BadRow {
    line: usize,
    problem: String,
}

/// How a [`Manifest`] is read.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct ManifestOptions {
    file_column: Option<String>,
    person_column: Option<String>,
    date_column: Option<String>,
    date_order: Option<DateOrder>,
}

impl Manifest {
    /// Reads a manifest that has the usual headings.
    ///
    /// # Errors
    ///
    /// As for [`ManifestOptions::read`].
    pub fn read(path: impl AsRef<Path>) -> Result<Self, ReadError> {
        Self::options().read(path)
    }

    /// For other headings, or dates whose order is in doubt.
    pub fn options() -> ManifestOptions {
        ManifestOptions::default()
    }

    /// The rows that can be used, in their order.
    pub fn rows(&self) -> &[ManifestRow] {
        &self.rows
    }

    /// The others.
    pub fn bad_rows(&self) -> &[BadRow] {
        &self.bad_rows
    }

    /// How many rows have no date because the column does not show whether the day or the month comes first.
    pub fn ambiguous_dates(&self) -> usize {
        self.ambiguous_dates
    }
}

impl ManifestRow {
    /// Its line in the manifest, counted from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The file, as the manifest writes it.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// Where the file is. A relative path starts at the manifest's folder, and may have Windows' backslashes.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Whom it is filed under, without the spaces around that.
    pub fn person(&self) -> &str {
        &self.person
    }

    /// The day that it was recorded, if the row says.
    pub fn date(&self) -> Option<Date> {
        self.date
    }
}

impl BadRow {
    /// Its line in the manifest, counted from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// What is wrong, and what to do.
    pub fn problem(&self) -> &str {
        &self.problem
    }
}

impl ManifestOptions {
    /// The heading of the files, in place of `file`.
    #[must_use]
    pub fn file_column(self, heading: impl Into<String>) -> Self {
        Self { file_column: Some(heading.into()), ..self }
    }

    /// The heading of the people, in place of `person`.
    #[must_use]
    pub fn person_column(self, heading: impl Into<String>) -> Self {
        Self { person_column: Some(heading.into()), ..self }
    }

    /// The heading of the dates, in place of `date`. That column must then be there.
    #[must_use]
    pub fn date_column(self, heading: impl Into<String>) -> Self {
        Self { date_column: Some(heading.into()), ..self }
    }

    /// How dates with slashes or hyphens and the year last are meant. Without it, a day past the twelfth settles that.
    #[must_use]
    pub fn date_order(self, order: DateOrder) -> Self {
        Self { date_order: Some(order), ..self }
    }

    /// Reads a manifest, and none of its recordings.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, is no table, lacks a column or has one twice.
    pub fn read(&self, path: impl AsRef<Path>) -> Result<Manifest, ReadError> {
        let path = path.as_ref();
        let headings =
            [(&self.file_column, "file"), (&self.person_column, "person"), (&self.date_column, "date")];
        let required = 2 + usize::from(self.date_column.is_some());
        let rows = sheet::read_sheet(
            path,
            headings.map(|(given, usual)| given.as_deref().unwrap_or(usual)),
            required,
        )?;
        let dates =
            rows.iter().filter_map(|(_, cells)| cells.as_ref().ok()).map(|[.., date]| Reading::of(date));
        let (order, folder) =
            (self.date_order.or_else(|| dates::proven_order(dates)), path.parent().unwrap_or(path));
        let mut manifest = Manifest { rows: Vec::new(), bad_rows: Vec::new(), ambiguous_dates: 0 };
        for (line, cells) in rows {
            let row = cells.and_then(|[file, person, written_date]| {
                check_cells(&file, &person)?;
                let date = date_of(&written_date, order)?;
                manifest.ambiguous_dates += usize::from(date.is_none() && !MISSING.contains(&&*written_date));
                Ok(ManifestRow { line, path: locate(folder, &file), file, person, date })
            });
            match row {
                Ok(row) => manifest.rows.push(row),
                Err(problem) => manifest.bad_rows.push(BadRow { line, problem }),
            }
        }
        Ok(manifest)
    }
}

fn check_cells(file: &str, person: &str) -> Result<(), String> {
    let is_missing = |cell: &str| MISSING.contains(&cell) || crate::text::is_spreadsheet_error(cell);
    // Such a number has lost its last digits, and would join different patients.
    let is_rounded = person.to_uppercase().contains("E+") && person.replace(',', ".").parse::<f64>().is_ok();
    if is_missing(file) {
        Err("it names no file; fill that in".into())
    } else if is_missing(person) {
        Err("it names no person; fill that in".into())
    } else if is_rounded {
        Err(format!(
            "a spreadsheet has rounded the person's number to {person:?}; export that column again as text"
        ))
    } else {
        Ok(())
    }
}

/// `None` for a cell that is empty, or that could be either of two days.
fn date_of(cell: &str, order: Option<DateOrder>) -> Result<Option<Date>, String> {
    let date = match (Reading::of(cell), order) {
        _ if MISSING.contains(&cell) => return Ok(None),
        (Reading::Invalid, _) => None,
        (Reading::Plain(date), _) => Some(date),
        (Reading::ByOrder([day_first, _]), Some(DateOrder::DayFirst)) => day_first,
        (Reading::ByOrder([_, month_first]), Some(DateOrder::MonthFirst)) => month_first,
        (Reading::ByOrder([Some(one), Some(other)]), None) if one != other => return Ok(None),
        (Reading::ByOrder([one, other]), None) => one.or(other),
    };
    date.map(Some).ok_or_else(|| format!("{:?} is no date; write it as in 2026-03-31", excerpt(cell)))
}

fn locate(folder: &Path, file: &str) -> PathBuf {
    let as_written = folder.join(file);
    if file.contains('\\') && !as_written.exists() {
        folder.join(file.replace('\\', "/"))
    } else {
        as_written
    }
}
