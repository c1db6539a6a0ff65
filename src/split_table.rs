//! A split as a table, for other people's code to follow and to write.

use crate::Error;
use ecg_eval::{Role, csv_cell};
use std::collections::HashSet;
use std::path::Path;

const HEADINGS: [&str; 8] = ["file", "person", "role", "start", "end", "rate", "record", "probe"];
const REQUIRED: usize = 3;
/// Each role's name, and other words for it.
const ROLES: [(Role, &[&str]); 3] = [
    (Role::Enrolment, &["enrolment", "enrollment", "enrol", "enroll", "gallery"]),
    (Role::Probe, &["probe", "test"]),
    (Role::Background, &["background"]),
];

/// Which samples of which files are enrolled, which are probes, and which are of other people to train on.
///
/// [`Experiment::split`](crate::Experiment::split) gives one, and [`Experiment::from_split`](crate::Experiment::from_split)
/// takes one.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("split.csv");
/// std::fs::write(&path, "file,person,role\nana/monday.edf,ana,enrolment\nana/friday.edf,ana,probe\n")?;
/// let split = ecg_biometrics::SplitTable::read(&path)?;
/// assert_eq!(split.rows()[1].probe(), Some("ana#0"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct SplitTable {
    rows: Vec<SplitRow>,
}

/// One recording of a [`SplitTable`], or a part of one.
#[derive(Debug, Clone, PartialEq)]
pub struct SplitRow {
    pub(crate) file: String,
    pub(crate) record: Option<String>,
    pub(crate) person: String,
    pub(crate) role: Role,
    pub(crate) start: usize,
    pub(crate) end: Option<usize>,
    pub(crate) rate: Option<f64>,
    pub(crate) probe: Option<String>,
}

impl SplitRow {
    /// The file, from the data set's folder.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The recording's [name](ecg_io::Entry::name), which tells apart those of one file.
    pub fn record(&self) -> Option<&str> {
        self.record.as_deref()
    }

    /// Whose it is.
    pub fn person(&self) -> &str {
        &self.person
    }

    /// What it is used for.
    pub fn role(&self) -> Role {
        self.role
    }

    /// The first sample that is used, counted from 0, and the one after the last. Without that, it is used to its end.
    pub fn samples(&self) -> (usize, Option<usize>) {
        (self.start, self.end)
    }

    /// The name that a probe has in tables of scores.
    pub fn probe(&self) -> Option<&str> {
        self.probe.as_deref()
    }

    fn parse([file, person, role, start, end, _, record, probe]: [String; 8]) -> Result<Self, String> {
        let given = |cell: String| Some(cell).filter(|cell| !cell.is_empty());
        let sample = |cell: String| {
            let number = |cell: String| {
                cell.trim_end_matches(".0").parse().map_err(|_| format!("{cell:?} is no sample's number"))
            };
            given(cell).map(number).transpose()
        };
        let known = ROLES.iter().find(|(_, words)| words.contains(&&*role.to_lowercase()));
        let (role, _) =
            *known.ok_or_else(|| format!("the role is {role:?}; write enrolment, probe or background"))?;
        Ok(Self {
            file: given(file).ok_or("it names no file")?.replace('\\', "/"),
            person: given(person).ok_or("it names no person")?,
            start: sample(start)?.unwrap_or(0),
            end: sample(end)?,
            probe: given(probe).filter(|_| role == Role::Probe),
            record: given(record),
            rate: None,
            role,
        })
    }
}

impl SplitTable {
    /// Names each probe that has no name by its person and its position among the probes.
    pub(crate) fn new(mut rows: Vec<SplitRow>) -> Self {
        for (index, row) in rows.iter_mut().filter(|row| row.role == Role::Probe).enumerate() {
            row.probe.get_or_insert_with(|| format!("{}#{index}", row.person));
        }
        Self { rows }
    }

    /// Reads a table with the columns `file`, `person` and `role`, and optionally `start`, `end`, `record` and `probe`.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, lacks a column, has a bad row, names two probes alike, or has no enrolment or no probe.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let row = |(line, cells): (usize, Result<_, String>)| {
            cells
                .and_then(SplitRow::parse)
                .map_err(|problem| Error::Split(format!("has a bad line {line}: {problem}")))
        };
        let table = Self::new(
            ecg_io::read_sheet(path.as_ref(), HEADINGS, REQUIRED)?
                .into_iter()
                .map(row)
                .collect::<Result<_, _>>()?,
        );
        let mut names = HashSet::new();
        if let Some(name) = table.rows.iter().filter_map(SplitRow::probe).find(|name| !names.insert(*name)) {
            return Err(Error::Split(format!("names two probes {name:?}; give each its own name, or none")));
        }
        match ROLES[..2].iter().find(|(role, _)| table.with_role(*role).next().is_none()) {
            Some((_, words)) => Err(Error::Split(format!("has no row whose role is {}; add some", words[0]))),
            None => Ok(table),
        }
    }

    /// The rows, in their order.
    pub fn rows(&self) -> &[SplitRow] {
        &self.rows
    }

    pub(crate) fn with_role(&self, role: Role) -> impl Iterator<Item = &SplitRow> {
        self.rows.iter().filter(move |row| row.role == role)
    }

    /// The table as CSV, with each recording's sampling rate too.
    pub fn to_csv(&self) -> String {
        let line = |row: &SplitRow| {
            let role = ROLES.iter().find(|(role, _)| *role == row.role).map_or("", |(_, words)| words[0]);
            let [file, person, record, probe] =
                [Some(row.file()), Some(row.person()), row.record(), row.probe()]
                    .map(|text| text.map(csv_cell).unwrap_or_default());
            let [end, rate] = [row.end.map(|end| end.to_string()), row.rate.map(|rate| rate.to_string())]
                .map(Option::unwrap_or_default);
            format!("{file},{person},{role},{},{end},{rate},{record},{probe}\n", row.start)
        };
        HEADINGS.join(",") + "\n" + &String::from_iter(self.rows.iter().map(line))
    }
}
