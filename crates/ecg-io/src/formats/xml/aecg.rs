//! HL7's annotated ECG.

use super::element::Element;
use crate::column::Column;
use crate::encoding::excerpt;
use crate::formats::lead_code;
use crate::formats::segments::{Namesakes, Segments, Start};
use crate::table::Table;
use crate::text::{clock, rate_of_interval};
use crate::{Date, Format, ReadErrorKind, unit};

/// A series has sets of sequences, and each set has one sequence of times and one for each lead.
pub(super) fn table(root: &Element) -> Result<Table, ReadErrorKind> {
    let (mut segments, document_start) = (Segments::default(), effective_time(root));
    let all_series = root.all("component/series");
    let rhythms = all_series.into_iter().filter(|series| code(series) != Some("REPRESENTATIVE_BEAT"));
    for (index, series) in rhythms.enumerate() {
        let series_start = effective_time(series);
        // Relative times count from the start of their series, which only the first may leave open.
        let origin = series_start.and_then(seconds);
        let origin = origin.or((index == 0).then(|| document_start.and_then(seconds).unwrap_or(0.0)));
        for set in series.all("component/sequenceSet") {
            let (times, leads): (Vec<_>, Vec<_>) = set
                .all("component/sequence")
                .into_iter()
                .partition(|sequence| code(sequence).is_some_and(|code| code.starts_with("TIME_")));
            let rate = times.iter().find_map(|time| duration(time, "value/increment")).map(rate_of_interval);
            let mut absolute = times.iter().filter(|time| code(time) == Some("TIME_ABSOLUTE"));
            let absolute = absolute.find_map(|time| time.first("value/head")?.attribute("value"));
            let relative = times.iter().filter(|time| code(time) != Some("TIME_ABSOLUTE"));
            let relative = relative.filter_map(|time| duration(time, "value/head")).next();
            let start = absolute.and_then(seconds).or_else(|| Some(origin? + relative?));
            let start = match start {
                Some(start) => Start::Exact(start),
                None => series_start.and_then(seconds).map_or(Start::Unknown, Start::Stamp),
            };
            let date =
                [absolute, series_start, document_start].into_iter().flatten().find_map(Date::from_compact);
            let mut namesakes = Namesakes::default();
            for lead in leads {
                let column = Column { rate, date, ..column(lead)? };
                let identity = namesakes.count(&column.name).to_string();
                segments.add(column, identity, start)?;
            }
        }
    }
    segments.into_table(Format::Hl7Aecg)
}

fn code(element: &Element) -> Option<&str> {
    element.first("code")?.attribute("code")
}

fn effective_time(element: &Element) -> Option<&str> {
    let paths = ["effectiveTime/low", "effectiveTime/center", "effectiveTime"];
    paths.iter().find_map(|path| element.first(path)?.attribute("value"))
}

/// `YYYYMMDDHHMM[SS[.fraction]][zone]` as seconds since 1970.
fn seconds(time: &str) -> Option<f64> {
    let (time, zone) = time.split_at(time.find(['+', '-']).unwrap_or(time.len()));
    let (date, hours, minutes) = (Date::from_compact(time)?, time.get(8..10)?, time.get(10..12)?);
    let seconds = time.get(12..).filter(|seconds| !seconds.is_empty()).unwrap_or("00");
    clock(&format!("{date}T{hours}:{minutes}:{seconds}{zone}"))
}

/// In seconds.
fn duration(element: &Element, path: &str) -> Option<f64> {
    let (value, unit) = quantity(element, path)?;
    Some(value * unit::seconds(unit.unwrap_or("s"))?)
}

/// A value and its unit.
fn quantity<'a>(element: &'a Element, path: &str) -> Option<(f64, Option<&'a str>)> {
    let element = element.first(path)?;
    let value = element.attribute("value")?.trim().parse().ok().filter(|value: &f64| value.is_finite())?;
    Some((value, element.attribute("unit")))
}

/// A sample is the origin plus the scale times its digit, and the two may differ in their unit.
fn column(lead: &Element) -> Result<Column, ReadErrorKind> {
    let (scale, unit) = quantity(lead, "value/scale").unwrap_or((1.0, None));
    let (origin, origin_unit) = quantity(lead, "value/origin").unwrap_or((0.0, None));
    let in_scale_unit = || Some(origin * unit::millivolts(origin_unit?)? / unit::millivolts(unit?)?);
    let origin = in_scale_unit().unwrap_or(origin);
    let digits = lead.first("value/digits").into_iter().flat_map(Element::numbers);
    Ok(Column {
        name: lead_code::by_name(code(lead).unwrap_or_default()),
        unit: unit.map(excerpt),
        values: digits.map(|digit| Ok(origin + scale * digit?)).collect::<Result<_, ReadErrorKind>>()?,
        ..Column::default()
    })
}
