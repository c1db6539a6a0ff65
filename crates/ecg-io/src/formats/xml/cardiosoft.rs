//! GE's CardioSoft XML: a resting ECG's strip, or an exercise test's full disclosure.

use super::element::Element;
use crate::binary::MAX_CHANNELS;
use crate::column::Column;
use crate::error::{check_held_limit, damaged};
use crate::table::Table;
use crate::{Date, Format, ReadErrorKind};

pub(super) fn table(root: &Element) -> Result<Table, ReadErrorKind> {
    let columns = match root.first("StripData").filter(|strip| strip.first("WaveformData").is_some()) {
        Some(strip) => from_strip(strip)?,
        None => from_full_disclosure(root.first("FullDisclosure").ok_or(ReadErrorKind::Empty)?)?,
    };
    let part = |name: &str| root.first("ObservationDateTime")?.text_at(name);
    let date = || Date::from_parts(part("Year")?, part("Month")?, part("Day")?);
    Ok(Table { date: date(), ..Table::new(Format::CardioSoft, columns) })
}

/// A section's channels without their samples, and the microvolts of one step.
fn empty_channels<'a>(
    section: &Element,
    names: impl Iterator<Item = &'a str>,
) -> Result<(Vec<Column>, f64), ReadErrorKind> {
    let (microvolts, rate) = (section.number_at("Resolution"), section.number_at("SampleRate"));
    let column = |name: &str| Column {
        name: name.trim().into(),
        unit: microvolts.map(|_| "uV".into()),
        rate,
        ..Column::default()
    };
    let columns = Vec::from_iter(names.take(MAX_CHANNELS as usize + 1).map(column));
    check_held_limit("the number of channels", columns.len() as u64, MAX_CHANNELS)?;
    Ok((columns, microvolts.unwrap_or(1.0)))
}

fn from_strip(strip: &Element) -> Result<Vec<Column>, ReadErrorKind> {
    let leads = strip.all("WaveformData");
    let (mut columns, microvolts) =
        empty_channels(strip, leads.iter().map(|lead| lead.attribute("lead").unwrap_or_default()))?;
    for (column, lead) in columns.iter_mut().zip(leads) {
        column.values =
            lead.numbers().map(|step| Ok(step? * microvolts)).collect::<Result<_, ReadErrorKind>>()?;
    }
    Ok(columns)
}

/// The samples are one second of each lead in turn.
fn from_full_disclosure(section: &Element) -> Result<Vec<Column>, ReadErrorKind> {
    let (Some(order), Some(samples), Some(per_second @ 1..)) = (
        section.text_at("LeadOrder"),
        section.first("FullDisclosureData"),
        section.number_at("SampleRate").map(|rate| rate as usize),
    ) else {
        return Err(damaged("CardioSoft XML", "its full disclosure lacks leads, samples or a rate"));
    };
    let (mut columns, microvolts) = empty_channels(section, order.trim_end_matches(',').split(','))?;
    let count = columns.len();
    for (index, step) in samples.numbers().enumerate() {
        columns[index / per_second % count].values.push(step? * microvolts);
    }
    Ok(columns)
}
