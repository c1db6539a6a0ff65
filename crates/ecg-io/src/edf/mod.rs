//! EDF, EDF+ and BDF. Signals are read through [`ReadOptions`]; annotations are read here.

mod annotation;
mod header;

pub use annotation::{Annotation, read_annotations};
pub(crate) use header::is_edf;

use crate::recording::About;
use crate::sink::Sink;
use crate::source::{Disk, Files, Source};
use crate::{Date, ReadErrorKind, ReadOptions};
use header::Edf;
use std::path::Path;

pub(crate) fn date(path: &Path) -> Option<Date> {
    Disk.open(path).and_then(Edf::open).ok()?.date
}

pub(crate) fn read(source: Source, options: &ReadOptions, sink: &mut Sink) -> Result<About, ReadErrorKind> {
    let (edf, mut warnings, mut buffer) = (Edf::open(source)?, Vec::new(), Vec::new());
    warnings.extend(edf.warning.clone());
    let channels: Vec<_> = edf.channels.iter().filter(|channel| !channel.holds_annotations()).collect();
    let last = edf.records.checked_sub(1).filter(|_| !channels.is_empty()).ok_or(ReadErrorKind::Empty)?;
    let leads: Vec<String> = channels.iter().map(|channel| channel.name.clone()).collect();
    let lead = options.choose_lead(&leads, &mut warnings)?;
    let channel = channels[lead];
    let (gain, offset) = channel.gain_and_offset()?;
    let per_record = (channel.bytes.end - channel.bytes.start) / edf.width;
    let stated_rate = per_record as f64 / edf.duration;
    let rate = options.settle_rate(Some(stated_rate), &mut warnings)?;

    let origin = if edf.is_interrupted { annotation::start_of(&edf, 0, &mut buffer)? } else { 0.0 };
    let first_sample = |record: u64, buffer: &mut Vec<u8>| match edf.is_interrupted {
        true => annotation::start_of(&edf, record, buffer)
            .map(|start| ((start - origin) * stated_rate).round() as u64),
        false => Ok(record * per_record),
    };
    // Rounded times must not push a record's samples past the end.
    let len = first_sample(last, &mut buffer)?.max(last * per_record).saturating_add(per_record);
    let part = options.select(len, rate)?;
    sink.begin(part.end - part.start, rate)?;
    sink.reserve((part.end - part.start).min(edf.records * per_record));

    let (first, mut next) = (if edf.is_interrupted { 0 } else { part.start / per_record }, 0u64);
    for record in first..edf.records {
        let start = first_sample(record, &mut buffer)?;
        if start < next.saturating_sub(1) {
            let problem =
                format!("data record {record} begins before the last one ends; copy or export it again");
            return Err(ReadErrorKind::Malformed(problem));
        }
        let start = start.max(next);
        next = start.saturating_add(per_record);
        let wanted = start.max(part.start)..next.min(part.end);
        if !wanted.is_empty() {
            sink.fill_to(wanted.start - part.start)?;
            let byte = |sample: u64| channel.bytes.start + (sample - start) * edf.width;
            edf.load(record, byte(wanted.start)..byte(wanted.end), &mut buffer)?;
            let physical = |stored: i32| gain * (offset + f64::from(stored));
            match edf.width {
                2 => sink
                    .values
                    .extend(buffer.as_chunks().0.iter().map(|&x| physical(i16::from_le_bytes(x).into()))),
                _ => sink.values.extend(
                    buffer
                        .as_chunks()
                        .0
                        .iter()
                        .map(|&[a, b, c]| physical(i32::from_le_bytes([0, a, b, c]) >> 8)),
                ),
            }
            sink.appended()?;
        }
        if next >= part.end {
            break;
        }
    }
    sink.fill_to(part.end - part.start)?;
    let unit = Some(channel.unit.clone()).filter(|unit| !unit.is_empty());
    Ok(About { format: edf.format, leads, lead, unit, date: edf.date, warnings })
}
