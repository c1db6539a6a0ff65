//! Several leads and the height, on PTB-XL's test people who came back on another day.

use super::populations::by_person;
use super::{Finding, Sources, Study};
use crate::{Error, Experiment};
use ecg_dsp::lead_name::INDEPENDENT;
use ecg_eval::ScoreMatrix;
use ecg_io::{Dataset, DatasetKind, Entry};
use ecg_models::{Labelled, Recognizer, Training};
use rayon::prelude::*;

pub(super) fn studies() -> Vec<Study> {
    let kind = DatasetKind::Ptbxl;
    vec![Study::new(
        "leads-groups",
        kind,
        "first day against later days, with the height; each group's probes against everyone",
        groups,
    )]
}

pub(super) fn returning_test_people(data: &Dataset) -> Vec<&[Entry]> {
    let came_back = |own: &[Entry]| own.iter().any(|entry| entry.date() != own[0].date());
    by_person(data).filter(|own| own[0].detail("split") == Some("test") && came_back(own)).collect()
}

/// A later recording, and the days since its person's first.
struct Later<'a> {
    entry: &'a Entry,
    days: i64,
}

impl Later<'_> {
    fn groups(&self) -> [&str; 5] {
        let gap = match self.days {
            ..=7 => "within a week",
            8..=30 => "within a month",
            31..=365 => "within a year",
            _ => "after more than a year",
        };
        let age = match self.entry.detail("age").and_then(|age| age.parse::<u32>().ok()) {
            Some(..50) => "under 50",
            Some(50..70) => "50 to 69",
            // The table gives no age from 90 on.
            _ => "70 or older",
        };
        let detail = |name| self.entry.detail(name).unwrap_or("not stated");
        ["everyone", gap, age, detail("sex"), detail("diagnosis")]
    }
}

fn across_the_chest(entry: &Entry) -> Result<Labelled, Error> {
    let signal = super::populations::across_the_chest(entry)?.pop().ok_or(ecg_dsp::DspError::Empty)?;
    Ok(Labelled::with_leads(entry.person(), ecg_dsp::Leads::new([("strap", signal)])?))
}

fn groups(data: Dataset, _: &Sources, training: &Training) -> Result<Vec<Finding>, Error> {
    let (mut first, mut later) = (Vec::new(), Vec::new());
    for own in returning_test_people(&data) {
        let first_day = own.iter().filter_map(Entry::date).min();
        for entry in own {
            match entry.date().zip(first_day).map_or(0, |(day, first_day)| day.days_since(first_day)) {
                0 => first.push(entry),
                days => later.push(Later { entry, days }),
            }
        }
    }
    let names = std::collections::BTreeSet::from_iter(later.iter().flat_map(Later::groups));
    let sets: [(&str, &[&str]); 5] = [
        ("lead I", &["I"]),
        ("lead II", &["II"]),
        ("V4 minus V1", &[]),
        ("leads I and II", &["I", "II"]),
        ("eight leads", &INDEPENDENT),
    ];
    let mut found = Vec::new();
    for (label, leads) in sets {
        let load = |entry: &Entry| match leads {
            [] => across_the_chest(entry),
            _ => Ok(Labelled::with_leads(
                entry.person(),
                entry.with_leads(leads.iter().copied()).load_leads()?,
            )),
        };
        let enrolment = first.par_iter().map(|entry| load(entry)).collect::<Result<_, _>>()?;
        let probes = later.par_iter().map(|probe| load(probe.entry)).collect::<Result<_, _>>()?;
        let whole = Experiment::new(enrolment, probes)
            .training(training.clone().amplitude(true))
            .run(&Recognizer::embedding())?;
        for name in &names {
            let mut part = ScoreMatrix::new(whole.people());
            for ((person, scores), _) in
                whole.probes().zip(&later).filter(|(_, probe)| probe.groups().contains(name))
            {
                part.push(person, scores.into())?;
            }
            for (what, estimate) in
                [("rank-1", part.estimate(|drawn| drawn.rank(1))), ("EER", part.estimate(ScoreMatrix::eer))]
            {
                let ((low, high), probes) = (estimate.interval(), part.probes().len());
                let label = format!(
                    "{what}, {label}, {name}, {probes} probes ({:.1}-{:.1})",
                    100.0 * low,
                    100.0 * high
                );
                found.push(Finding::new(label, estimate.value(), None));
            }
        }
    }
    Ok(found)
}
