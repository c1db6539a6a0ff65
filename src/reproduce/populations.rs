//! The populations that the shipped decision rules are fitted on. None has a person of a test set.

use crate::Error;
use ecg_dsp::lead_name::INDEPENDENT;
use ecg_dsp::{Band, Filter, Leads, Signal};
use ecg_features::fiducial::{BeatTemplate, LeadBeat};
use ecg_io::{Dataset, DatasetKind, Entry, ReadErrorKind, ReadOptions, Simulation};
use ecg_models::{Population, Recognizer};
use ecg_recognition::internal::{RuleBook, View};
use rayon::prelude::*;
use std::ops::RangeInclusive;
use std::path::Path;

/// The people of `lead1` who come from CYBHi and from ECG-CIPA.
const CYBHI: RangeInclusive<u32> = 21..=111;
const CIPA: RangeInclusive<u32> = 157..=216;
/// The second records of people whom `qtdb` has twice.
pub(super) const QTDB_REPEATS: [&str; 3] = ["sele0122", "sele0126", "sele0133"];
/// Through this band, in hertz, young people's chest leads look as alike as people do on a real chest strap.
const STRAP_BAND: Band = Band::Pass(2.0, 25.0);
/// Far from the simulated people of the tests and the examples.
const SIMULATED: std::ops::Range<u64> = 1_000_000..1_000_300;
/// The seconds of a recording that is cut from a longer one.
const EXCERPT: f64 = 15.0;

pub(super) struct Named {
    pub name: &'static str,
    /// Populations of one family differ only in who was chosen, so they are left out together.
    pub family: &'static str,
    pub population: Population,
}

/// Fits the shipped decision rules on the data sets in the folder `data`, and writes their file.
///
/// # Errors
///
/// If a data set is missing, or the file cannot be written.
pub fn write_decision_rules(data: &Path, file: &Path) -> Result<(), Error> {
    let (all, mut book) = (load(data)?, RuleBook::default());
    let populations: Vec<&Population> = all.iter().map(|named| &named.population).collect();
    for model in [Recognizer::embedding(), Recognizer::template()] {
        book.add(&model, &populations)?;
    }
    // Whatever its name, a single lead is seen as a template's own lead is. Naming it lets it go without the height.
    let named: Vec<Population> =
        populations.iter().map(|population| with_lead_named(population, "V5")).collect();
    book.add_views(&Vec::from_iter(named.iter().map(|own| (View::new(vec!["V5".into()], false), own))))?;
    book.add_views(&Vec::from_iter(populations.iter().map(|&own| (View::new(Vec::new(), true), own))))?;

    let [returning, young, fairly_young, ludb, narrow_band] = load_several_leads(data)?;
    let simulated = simulated_people()?;
    // Hospital patients differ widely. Without the last four, the rule would not learn to lean on a gallery's own people.
    let sets: [(&Population, &[&str]); 12] = [
        (&returning, &INDEPENDENT),
        (&fairly_young, &INDEPENDENT),
        (&ludb, &INDEPENDENT),
        (&returning, &["I", "II"]),
        (&young, &["I", "II"]),
        (&ludb, &["I", "II"]),
        (&fairly_young, &["II", "V5"]),
        (&returning, &["I", "II", "V2"]),
        (&narrow_band, &INDEPENDENT),
        (&narrow_band, &["I", "II"]),
        (&simulated, &INDEPENDENT),
        (&simulated, &["I", "II"]),
    ];
    for has_height in [false, true] {
        let view = |leads: &[&str]| View::new(leads.iter().map(|&name| name.into()).collect(), has_height);
        book.add_views(&sets.map(|(population, leads)| (view(leads), population)))?;
    }
    Ok(book.save(file)?)
}

fn with_lead_named(population: &Population, name: &str) -> Population {
    let named =
        |own: &BeatTemplate| own.clone().with_leads(LeadBeat::new(name, own.samples()).into_iter().collect());
    Population::from_templates(population.people().iter().map(|own| own.iter().map(named).collect()))
}

/// PTB-XL's people who are not for testing.
fn known_ptbxl(data: &Path) -> Result<Dataset, Error> {
    let dataset = Dataset::open(DatasetKind::Ptbxl, data.join(DatasetKind::Ptbxl.name()))?;
    Ok(dataset.filter(|entry| entry.detail("split") != Some("test")))
}

/// Those who came back on another day; the young and normal; and, since few of those have chest leads here, the fairly young.
fn ptbxl_groups(ptbxl: &Dataset) -> [Vec<&[Entry]>; 3] {
    let people = |keep: fn(&[Entry]) -> bool| Vec::from_iter(by_person(ptbxl).filter(|own| keep(own)));
    [
        people(|own| own.iter().any(|entry| entry.date() != own[0].date())),
        people(|own| is_normal(&own[0]) && is_under(50, &own[0])),
        people(|own| is_under(if is_normal(&own[0]) { 65 } else { 45 }, &own[0])),
    ]
}

/// With all their leads: the three groups of PTB-XL, LUDB, and the fairly young through a chest strap's band.
fn load_several_leads(data: &Path) -> Result<[Population; 5], Error> {
    let (ptbxl, ludb) =
        (known_ptbxl(data)?, Dataset::open(DatasetKind::Ludb, data.join(DatasetKind::Ludb.name()))?);
    let load = |people: &[&[Entry]], device: fn(Signal) -> Result<Signal, Error>| {
        let template = |entry: &Entry| {
            let leads = entry.with_leads(INDEPENDENT).load_leads()?;
            let signals = leads.signals().iter().cloned().map(device).collect::<Result<Vec<_>, _>>()?;
            Ok(BeatTemplate::from_leads(&Leads::new(leads.names().iter().zip(signals))?).ok())
        };
        let templates =
            people.par_iter().map(|own| own.iter().filter_map(|entry| template(entry).transpose()).collect());
        templates.collect::<Result<Vec<_>, Error>>().map(Population::from_templates)
    };
    let [returning, young, fairly_young] = ptbxl_groups(&ptbxl);
    Ok([
        load(&returning, Ok)?,
        load(&young, Ok)?,
        load(&fairly_young, Ok)?,
        load(&Vec::from_iter(by_person(&ludb)), Ok)?,
        load(&fairly_young, through_strap)?,
    ])
}

/// The simulator's hearts, on two days. On several leads they are far more alike than real ones.
fn simulated_people() -> Result<Population, Error> {
    let templates = |person: u64| {
        let record =
            |day| Simulation::person(person).day(day).rate(250.0).duration(10.0).record_leads(INDEPENDENT);
        Ok([record(0)?, record(30)?]
            .iter()
            .filter_map(|leads| BeatTemplate::from_leads(leads).ok())
            .collect())
    };
    Ok(Population::from_templates(
        SIMULATED.into_par_iter().map(templates).collect::<Result<Vec<_>, Error>>()?,
    ))
}

pub(super) fn load(data: &Path) -> Result<Vec<Named>, Error> {
    let open = |kind: DatasetKind| Dataset::open(kind, data.join(kind.name()));
    let ptbxl = known_ptbxl(data)?;
    let [returning, young, fairly_young] = ptbxl_groups(&ptbxl);

    let cinc = open(DatasetKind::Cinc2017)?.filter(|entry| entry.detail("label") == Some("N"));
    let qtdb = open(DatasetKind::Qtdb)?.filter(|entry| !QTDB_REPEATS.contains(&entry.name()));
    let lead1 = open(DatasetKind::Lead1)?;
    let part_of_lead1 = |numbers: RangeInclusive<u32>| {
        let is_in = |own: &&[Entry]| own[0].person().parse().is_ok_and(|number| numbers.contains(&number));
        population(&Vec::from_iter(by_person(&lead1).filter(is_in)), |entry| Ok(vec![entry.load()?]))
    };
    let all_of = |dataset: &Dataset, cut: fn(Signal) -> Result<Vec<Signal>, Error>| {
        population(&Vec::from_iter(by_person(dataset)), |entry| cut(entry.load()?))
    };
    let populations = [
        ("PTB-XL lead I", "lead I", population(&returning, |entry| lead(entry, "I"))?),
        ("PTB-XL lead I, young", "lead I", population(&young, |entry| lead(entry, "I"))?),
        ("PTB-XL lead II", "lead II", population(&returning, |entry| lead(entry, "II"))?),
        ("PTB-XL lead II, young", "lead II", population(&young, |entry| lead(entry, "II"))?),
        ("PTB-XL V4 minus V1", "chest", population(&fairly_young, across_the_chest)?),
        ("simulated chest strap", "strap", population(&fairly_young, chest_strap)?),
        ("CinC 2017, normal", "CinC", all_of(&cinc, both_ends)?),
        ("CYBHi", "CYBHi", part_of_lead1(CYBHI)?),
        ("ECG-CIPA", "CIPA", part_of_lead1(CIPA)?),
        ("qtdb", "qtdb", all_of(&qtdb, both_ends)?),
    ];
    Ok(populations.map(|(name, family, population)| Named { name, family, population }).into())
}

pub(super) fn by_person(dataset: &Dataset) -> impl Iterator<Item = &[Entry]> {
    dataset.entries().chunk_by(|a, b| a.person() == b.person())
}

fn is_normal(entry: &Entry) -> bool {
    entry.detail("diagnosis") == Some("normal")
}

fn is_under(years: u32, entry: &Entry) -> bool {
    entry.detail("age").and_then(|age| age.parse().ok()).is_some_and(|age: u32| age < years)
}

/// `recordings` gives what each entry contributes.
fn population(
    people: &[&[Entry]],
    recordings: impl Fn(&Entry) -> Result<Vec<Signal>, Error> + Sync,
) -> Result<Population, Error> {
    let templates = |own: &&[Entry]| {
        let signals = own.iter().map(&recordings).collect::<Result<Vec<_>, _>>()?.concat();
        Ok(signals.iter().filter_map(|signal| BeatTemplate::from_signal(signal).ok()).collect())
    };
    Ok(Population::from_templates(people.par_iter().map(templates).collect::<Result<Vec<_>, Error>>()?))
}

/// The lead, or nothing if the record lacks it.
fn lead(entry: &Entry, name: &str) -> Result<Vec<Signal>, Error> {
    match ReadOptions::new().lead(name).read(entry.path()) {
        Err(error) if matches!(error.kind(), ReadErrorKind::NoSuchLead { .. }) => Ok(Vec::new()),
        recording => Ok(vec![recording?.into_signal()]),
    }
}

pub(super) fn across_the_chest(entry: &Entry) -> Result<Vec<Signal>, Error> {
    let difference = |(v4, v1): (Signal, Signal)| {
        Ok(Signal::new(Vec::from_iter(v4.samples().iter().zip(v1.samples()).map(|(a, b)| a - b)), v4.rate())?)
    };
    lead(entry, "V4")?.into_iter().zip(lead(entry, "V1")?).map(difference).collect()
}

fn through_strap(signal: Signal) -> Result<Signal, Error> {
    let filter = Filter::butterworth(2, STRAP_BAND, signal.rate())?;
    Ok(Signal::new(filter.causal(signal.samples()), signal.rate())?)
}

fn chest_strap(entry: &Entry) -> Result<Vec<Signal>, Error> {
    across_the_chest(entry)?.into_iter().map(through_strap).collect()
}

/// The start and the end of a recording, as two.
fn both_ends(signal: Signal) -> Result<Vec<Signal>, Error> {
    let (end, length) = (signal.duration(), EXCERPT.min(signal.duration() / 2.0));
    Ok(vec![signal.between(0.0, length)?, signal.between(end - length, end)?])
}
