//! FHIR's `Observation` with `SampledData`, by itself or in a `Bundle`.

use super::lead_code::{self, MDC_LEAD, MDC_POTENTIAL};
use super::node::Node;
use super::segments::{Namesakes, Segments, Start};
use crate::column::Column;
use crate::encoding::excerpt;
use crate::error::{check_held_limit, damaged};
use crate::keys::names_the_rate;
use crate::number::{DecimalMark, number};
use crate::table::Table;
use crate::text::{clock, rate_of_interval};
use crate::{Date, Format, ReadErrorKind, Warning, unit};
use ecg_dsp::lead_name::standard;
use std::hash::{DefaultHasher, Hash, Hasher};

/// An error, and values below and above the limits of detection.
const MISSING: [&str; 3] = ["E", "L", "U"];
/// Each dimension is a channel, and a component of a few bytes can claim any number.
const MAX_DIMENSIONS: u64 = 64;
/// A period that is written with few digits may differ by this share from the rate beside it.
const MAX_ROUNDING: f64 = 0.05;
/// The voltages of ISO/IEEE 11073, by number and by name.
const MDC_VOLTAGES: [(&str, &str, &str); 4] = [
    ("266400", "MDC_DIM_VOLT", "V"),
    ("266418", "MDC_DIM_MILLI_VOLT", "mV"),
    ("266419", "MDC_DIM_MICRO_VOLT", "uV"),
    ("266420", "MDC_DIM_NANO_VOLT", "nV"),
];

/// `None` if the JSON has no observation with samples.
pub(super) fn table(root: &Node) -> Result<Option<Table>, ReadErrorKind> {
    let (mut segments, mut warning) = (Segments::default(), None);
    add_resources(root, &mut segments, &mut warning)?;
    let mut table = segments.into_table(Format::Fhir)?;
    table.warnings.extend(warning);
    Ok(Some(table).filter(|table| !table.columns.is_empty()))
}

fn text<'a>(node: &'a Node, key: &str) -> Option<&'a str> {
    node.get(key)?.text()
}

fn list<'a>(node: &'a Node, key: &str) -> &'a [Node] {
    node.get(key).map_or(&[], Node::items)
}

fn add_resources(
    node: &Node,
    segments: &mut Segments,
    warning: &mut Option<Warning>,
) -> Result<(), ReadErrorKind> {
    for resource in node.items().iter().map(|entry| entry.get("resource").unwrap_or(entry)) {
        match resource.get("entry") {
            Some(entries) => add_resources(entries, segments, warning)?,
            None => add_observation(resource, segments, warning)?,
        }
    }
    Ok(())
}

/// Components that name the same lead follow each other in time: Apple's tools cut a recording into three.
fn add_observation(
    observation: &Node,
    segments: &mut Segments,
    warning: &mut Option<Warning>,
) -> Result<(), ReadErrorKind> {
    let start = || text(observation.get("effectivePeriod")?, "start");
    let time =
        text(observation, "effectiveDateTime").or(text(observation, "effectiveInstant")).or_else(start);
    let (date, start) =
        (time.and_then(Date::from_iso), time.and_then(clock).map_or(Start::Unknown, Start::Stamp));
    let subject = observation.get("subject").map(|subject| subject.get("reference").unwrap_or(subject));
    // Samples of two people are never joined, nor those of two days without a time.
    let day = date.filter(|_| start == Start::Unknown);
    let (source, rate_beside) = (digest((subject.map(texts_in), day)), rate_beside(observation));
    let mut namesakes = Namesakes::default();
    for component in std::iter::once(observation).chain(list(observation, "component")) {
        let Some(samples) = component.get("valueSampledData") else { continue };
        let concepts = ["code", "bodySite"].map(|key| component.get(key));
        let descriptions = Vec::from_iter(concepts.into_iter().flatten().flat_map(descriptions));
        let (name, identity, start) = match descriptions.iter().find_map(|description| lead(description)) {
            Some(lead) if namesakes.count(lead) > 0 => (lead.into(), source, Start::Following),
            Some(lead) => (lead.into(), source, start),
            None => {
                let name = excerpt(&display(component));
                let code = digest(&descriptions);
                (name, digest((source, code, namesakes.count(&code.to_string()))), start)
            }
        };
        let rate = rate(samples, rate_beside, warning);
        for part in sampled(&name, samples)? {
            segments.add(Column { rate, date, ..part }, identity.to_string(), start)?;
        }
    }
    Ok(())
}

/// Stands for texts of any length in a lead's identity.
fn digest(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

fn texts_in(node: &Node) -> Vec<&str> {
    node.text().into_iter().chain(node.fields().iter().flat_map(|(_, field)| texts_in(field))).collect()
}

/// A concept's codes, and then its words.
fn descriptions(concept: &Node) -> Vec<&str> {
    let of_codings = |key| list(concept, "coding").iter().filter_map(move |coding| text(coding, key));
    of_codings("code").chain(of_codings("display")).chain(text(concept, "text")).collect()
}

/// The standard lead that a code or a text names.
fn lead(description: &str) -> Option<&'static str> {
    match description.parse::<u32>() {
        Ok(code) => {
            [MDC_POTENTIAL, MDC_LEAD].iter().find_map(|base| lead_code::by_number(code.checked_sub(*base)?))
        }
        Err(_) => standard(&lead_code::by_name(description)),
    }
}

fn display(component: &Node) -> String {
    let Some(code) = component.get("code") else { return String::new() };
    let display = list(code, "coding").iter().find_map(|coding| text(coding, "display"));
    lead_code::by_name(display.or(text(code, "text")).unwrap_or_default())
}

/// A sampling rate that a component or an extension states.
fn rate_beside(observation: &Node) -> Option<f64> {
    list(observation, "component").iter().chain(list(observation, "extension")).find_map(|part| {
        let mut names = part.get("code").into_iter().flat_map(descriptions).chain(text(part, "url"));
        let quantity = part.get("valueQuantity");
        let value = quantity.and_then(|quantity| quantity.get("value"));
        let value = value.or(part.get("valueDecimal")).or(part.get("valueInteger"))?.number()?;
        let is_kilohertz = quantity.is_some_and(|quantity| texts_in(quantity).contains(&"kHz"));
        (value > 0.0 && names.any(names_the_rate)).then_some(if is_kilohertz { value * 1e3 } else { value })
    })
}

/// The period is in milliseconds, but some watches write seconds. The rate `beside` it tells which.
fn rate(samples: &Node, beside: Option<f64>, warning: &mut Option<Warning>) -> Option<f64> {
    let field = |key: &str| samples.get(key).and_then(Node::number);
    // Release 5 replaced `period`.
    let interval = || Some(field("interval")? * unit::seconds(text(samples, "intervalUnit")?)?);
    let by_period = field("period").map(|period| period / 1e3).or_else(interval).map(rate_of_interval);
    let (Some(by_period), Some(beside)) = (by_period, beside) else { return by_period.or(beside) };
    if [by_period, by_period / 1e3].iter().any(|rate| (rate / beside - 1.0).abs() <= MAX_ROUNDING) {
        return Some(beside);
    }
    *warning = Some(Warning::RatesDiffer { used: by_period, other: beside });
    Some(by_period)
}

/// A quantity's code may be of any system, and its `unit` then says what it means.
fn unit_of(quantity: &Node) -> Option<&str> {
    let stated = || ["code", "unit"].into_iter().filter_map(|key| text(quantity, key));
    let by_mdc = |code: &str| MDC_VOLTAGES.iter().find(|(number, name, _)| [*number, *name].contains(&code));
    let voltage = stated().find(|unit| unit::millivolts(unit).is_some());
    voltage.or_else(|| Some(stated().find_map(by_mdc)?.2)).or_else(|| stated().next())
}

/// A sample is the origin plus the factor times its number. Dimensions are interlaced.
fn sampled(name: &str, samples: &Node) -> Result<Vec<Column>, ReadErrorKind> {
    let field = |key: &str| samples.get(key).and_then(Node::number);
    let origin = samples.get("origin");
    let unit = origin.and_then(unit_of);
    let (origin, factor) = (
        origin.and_then(|origin| origin.get("value")?.number()).unwrap_or(0.0),
        field("factor").unwrap_or(1.0),
    );
    let dimensions = (field("dimensions").unwrap_or(1.0) as usize).max(1);
    check_held_limit("the number of its dimensions", dimensions as u64, MAX_DIMENSIONS)?;

    let column = |index: usize| {
        let name = if dimensions == 1 { name.into() } else { format!("{name} {index}") };
        Column { name, unit: unit.map(excerpt), ..Column::default() }
    };
    let mut columns = Vec::from_iter((0..dimensions).map(column));
    for (index, item) in text(samples, "data").unwrap_or_default().split_whitespace().enumerate() {
        let value = if MISSING.contains(&item) { Some(f64::NAN) } else { number(item, DecimalMark::Point) };
        let value =
            value.ok_or_else(|| damaged("FHIR data", format_args!("{:?} is not a number", excerpt(item))))?;
        columns[index % dimensions].values.push(origin + factor * value);
    }
    Ok(columns)
}
