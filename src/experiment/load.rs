//! From a data set to an experiment.

use super::Experiment;
use super::split::{labelled, row_of};
use crate::Error;
use ecg_eval::{Item, Part, Protocol, Role};
use ecg_io::{Dataset, DatasetKind, Entry};
use ecg_models::Labelled;
use rayon::prelude::*;

/// The protocols that are usual for a data set, the main one first.
pub fn standard_protocols(kind: DatasetKind) -> Vec<Protocol> {
    match kind {
        DatasetKind::EcgId => vec![Protocol::later_days(), Protocol::between("rec_1", "rec_2")],
        DatasetKind::Heartprint => vec![Protocol::between("1", "2"), Protocol::between("1", "3L")],
        DatasetKind::Folder | DatasetKind::Lead1 | DatasetKind::Cybhi | DatasetKind::Ptbxl => {
            vec![Protocol::later_days()]
        }
        _ => vec![Protocol::time_disjoint()],
    }
}

/// Reads every recording of a data set, on all cores, with the leads that it was opened with.
///
/// # Errors
///
/// If a recording cannot be read.
pub fn load_labelled(dataset: &Dataset) -> Result<Vec<Labelled>, Error> {
    dataset.entries().par_iter().map(load_whole).collect()
}

fn load_whole(entry: &Entry) -> Result<Labelled, Error> {
    Ok(labelled(entry, entry.person(), entry.load_leads()?))
}

impl Experiment {
    /// Splits a data set by a protocol and reads the recordings that it uses.
    ///
    /// # Errors
    ///
    /// If the protocol leaves nothing to enrol or to probe, or a recording cannot be read.
    pub fn load(dataset: &Dataset, protocol: &Protocol) -> Result<Self, Error> {
        let mut entries: Vec<&Entry> = dataset.entries().iter().collect();
        for person in entries.chunk_by_mut(|a, b| a.person() == b.person()) {
            person.sort_by_key(|entry| entry.date());
        }
        let items: Vec<Item> = entries.iter().map(|e| Item::new(e.person(), e.session(), e.name())).collect();
        let split = protocol.split(&items)?;
        let mut parts = Vec::new();
        for (role, own) in [(Role::Enrolment, split.enrolment()), (Role::Probe, split.probes())] {
            let part = |part: &Part| {
                (entries[part.item()], row_of(dataset, entries[part.item()], role), part.span())
            };
            parts.extend(own.iter().map(part));
        }
        let experiment = Self::of_rows(parts)?;
        Ok(Self {
            tolerates_overlap: protocol.tolerates_overlap(),
            ..experiment.windowed(protocol.is_windowed())
        })
    }

    /// Reads three stages of each person who has them all: enrolment, use and probes. A gallery that
    /// [learns](crate::SizeSweep::learning) is presented with the recordings in use.
    ///
    /// `sessions` names the three. Without it, a person's first day enrols, their last probes, and those between are
    /// in use.
    ///
    /// # Errors
    ///
    /// If a recording cannot be read, or nobody has three such days.
    pub fn load_three_stages(dataset: &Dataset, sessions: Option<[&str; 3]>) -> Result<Self, Error> {
        let mut experiment = Self::new(Vec::new(), Vec::new());
        for own in dataset.entries().chunk_by(|a, b| a.person() == b.person()) {
            let mut own = Vec::from_iter(own);
            own.sort_by_key(|entry| entry.date());
            let days: Vec<Vec<&Entry>> = match sessions {
                Some(names) => names
                    .map(|name| own.iter().copied().filter(|entry| entry.session() == name).collect())
                    .into(),
                None => own.chunk_by(|a, b| a.session() == b.session()).map(Vec::from).collect(),
            };
            let days = Vec::from_iter(days.into_iter().filter(|day| !day.is_empty()));
            let [first, in_use @ .., last] = &days[..] else { continue };
            if in_use.is_empty() {
                continue;
            }
            let load =
                |day: &[&Entry]| day.iter().map(|entry| load_whole(entry)).collect::<Result<Vec<_>, _>>();
            experiment.enrolment.extend(load(first)?);
            experiment.probes.extend(load(last)?);
            experiment.days_in_use.resize(experiment.days_in_use.len().max(in_use.len()), Vec::new());
            for (all, day) in experiment.days_in_use.iter_mut().zip(in_use) {
                all.extend(load(day)?);
            }
        }
        if experiment.enrolment.is_empty() { Err(Error::TooFewDays) } else { Ok(experiment) }
    }
}
