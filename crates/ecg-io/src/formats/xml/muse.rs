//! GE's MUSE XML. It stores eight leads, from which the other limb leads follow.

use super::element::Element;
use crate::binary::Number;
use crate::column::Column;
use crate::error::{check_size, damaged};
use crate::formats::segments::{Namesakes, Segments, Start};
use crate::table::Table;
use crate::{Date, Format, ReadErrorKind, unit};
use base64::prelude::{BASE64_STANDARD, Engine};

pub(super) fn table(root: &Element) -> Result<Table, ReadErrorKind> {
    let is_rhythm = |waveform: &&Element| waveform.text_at("WaveformType") != Some("Median");
    let mut segments = Segments::default();
    for rhythm in root.all("Waveform").into_iter().filter(is_rhythm) {
        let exponent = rhythm.number_at("SampleExponent").unwrap_or(0.0);
        let rate = rhythm.number_at("SampleBase").map(|base| base * 10f64.powf(exponent));
        let mut namesakes = Namesakes::default();
        for lead in rhythm.all("LeadData") {
            let column = Column { rate, ..column(lead)? };
            let identity = namesakes.count(&column.name).to_string();
            segments.add(column, identity, Start::Unknown)?;
        }
    }
    let month_first = |text: &str| match Vec::from_iter(text.splitn(3, '-'))[..] {
        [month, day, year] if year.len() == 4 => Date::from_parts(year, month, day),
        _ => Date::from_iso(text),
    };
    let date = root.text_at("TestDemographics/AcquisitionDate").and_then(month_first);
    Ok(Table { date, ..segments.into_table(Format::Muse)? })
}

fn column(lead: &Element) -> Result<Column, ReadErrorKind> {
    let letters = String::from_iter(lead.text_at("WaveFormData").unwrap_or_default().split_whitespace());
    let bytes = BASE64_STANDARD.decode(letters).map_err(|error| damaged("MUSE waveform", error))?;
    check_size((lead.number_at("LeadSampleCountTotal").unwrap_or(0.0) * 2.0) as u64, bytes.len() as u64)?;
    let stated_unit = lead.text_at("LeadAmplitudeUnits").unwrap_or("microvolts");
    let microvolts = unit::millivolts(stated_unit).zip(lead.number_at("LeadAmplitudeUnitsPerBit"));
    let microvolts = microvolts.map(|(millivolts, per_bit)| per_bit * (millivolts * 1e3));
    Ok(Column {
        name: lead.text_at("LeadID").unwrap_or_default().into(),
        unit: microvolts.map(|_| "uV".into()),
        values: Number::I16.decode_every(&bytes, 1).map(|value| value * microvolts.unwrap_or(1.0)).collect(),
        ..Column::default()
    })
}
