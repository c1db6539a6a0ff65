//! From the rows of a split to an experiment, and back.

use super::Experiment;
use crate::{Error, SplitRow, SplitTable};
use ecg_dsp::Leads;
use ecg_eval::Role;
use ecg_io::{Dataset, Entry};
use ecg_models::Labelled;
use rayon::prelude::*;
use std::collections::HashMap;

/// A recording, its row, and the fractions of its length that bound it where the row does not.
type Wanted<'a> = (&'a Entry, SplitRow, (f64, f64));

pub(super) fn labelled(entry: &Entry, person: &str, leads: Leads) -> Labelled {
    if entry.has_leads() {
        return Labelled::with_leads(person, leads);
    }
    // The one usual lead, which is now in millivolts if its unit is known.
    Labelled::new(person, leads.signals()[0].clone())
}

/// The row of a whole recording.
pub(super) fn row_of(dataset: &Dataset, entry: &Entry, role: Role) -> SplitRow {
    let within = entry.path().strip_prefix(dataset.folder()).unwrap_or(entry.path());
    let file = within.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
    let (record, person) = (Some(entry.name().into()), entry.person().into());
    SplitRow { file, record, person, role, start: 0, end: None, rate: None, probe: None }
}

/// Reads a row's samples, and fills in which those are.
fn load((entry, mut row, fractions): Wanted) -> Result<(Labelled, SplitRow), Error> {
    let leads = entry.load_leads()?;
    let (len, rate) = (leads.signals()[0].samples().len(), leads.rate());
    let [first, last] =
        [fractions.0, fractions.1].map(|fraction| (fraction * leads.duration() * rate).round() as usize);
    let (start, end) = (row.start.max(first), row.end.unwrap_or(last));
    if start >= end || end > len {
        let problem =
            format!("asks for samples {start} to {end} of {:?}, which has {len}; correct that row", row.file);
        return Err(Error::Split(problem));
    }
    (row.start, row.end, row.rate) = (start, Some(end), Some(rate));
    Ok((labelled(entry, &row.person, leads.between(start as f64 / rate, end as f64 / rate)?), row))
}

impl Experiment {
    pub(super) fn of_rows(wanted: Vec<Wanted>) -> Result<Self, Error> {
        let mut experiment = Self::new(Vec::new(), Vec::new());
        for (recording, row) in wanted.into_par_iter().map(load).collect::<Result<Vec<_>, _>>()? {
            let side = match row.role {
                Role::Probe => &mut experiment.probes,
                Role::Background => &mut experiment.background,
                _ => &mut experiment.enrolment,
            };
            side.push(recording.of_row(experiment.rows.len()));
            experiment.rows.push(row);
        }
        Ok(experiment)
    }

    /// Reads the recordings of a data set that a split names. Like any experiment, it is audited for
    /// [leaks](Self::leaks) when it runs.
    ///
    /// # Errors
    ///
    /// If a row names no recording of the data set or samples that it lacks, or a recording cannot be read.
    pub fn from_split(dataset: &Dataset, split: &SplitTable) -> Result<Self, Error> {
        let mut by_file = HashMap::<String, Vec<&Entry>>::new();
        for entry in dataset.entries() {
            by_file.entry(row_of(dataset, entry, Role::Probe).file).or_default().push(entry);
        }
        let wanted = |row: &SplitRow| {
            let entry = match by_file.get(row.file().trim_start_matches("./")).map(Vec::as_slice) {
                Some(&[only]) => Ok(only),
                Some(several) => {
                    several.iter().copied().find(|own| row.record() == Some(own.name())).ok_or_else(|| {
                        format!(
                            "which holds several recordings; name one in the column record, as in {:?}",
                            several[0].name()
                        )
                    })
                }
                None => Err(format!(
                    "which the data set lacks; give its path from {}",
                    dataset.folder().display()
                )),
            };
            let entry =
                entry.map_err(|problem| Error::Split(format!("names {:?}, {problem}", row.file())))?;
            Ok((entry, row.clone(), (0.0, 1.0)))
        };
        Self::of_rows(split.rows().iter().map(wanted).collect::<Result<_, Error>>()?)
    }

    /// What the experiment now enrols, probes and trains on, or `None` if its recordings were not read by a protocol or
    /// a split.
    pub fn split(&self) -> Option<SplitTable> {
        let sides = [
            (Role::Background, &self.background),
            (Role::Enrolment, &self.enrolment),
            (Role::Probe, &self.probes),
        ];
        let row = |role: Role, recording: &Labelled| {
            let row = self.rows.get(recording.row()?)?.clone();
            Some(SplitRow { role, probe: row.probe.filter(|_| role == Role::Probe), ..row })
        };
        let rows =
            sides.into_iter().flat_map(|(role, recordings)| recordings.iter().map(move |own| row(role, own)));
        rows.collect::<Option<_>>().map(SplitTable::new)
    }
}
