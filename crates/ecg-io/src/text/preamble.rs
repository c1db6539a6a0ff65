//! What the lines above the samples say: names, units and the rate.

use super::cell::{Cell, DecimalMark, number, unquote};
use super::dialect::{Dialect, is_comment};
use super::table::Column;
use crate::lead::{is_ecg, words};
use serde_json::Value;

const UNITS: [&str; 20] = [
    "s",
    "sec",
    "secs",
    "second",
    "seconds",
    "ms",
    "msec",
    "millis",
    "milliseconds",
    "us",
    "µs",
    "μs",
    "microseconds",
    "ns",
    "min",
    "v",
    "mv",
    "uv",
    "µv",
    "μv",
];

/// The unit at the end of a heading such as `ECG (mV)` or `time_ms`.
pub(super) fn unit_in(heading: &str) -> Option<String> {
    let mut parts = heading.split(|c: char| !c.is_alphanumeric()).filter(|part| !part.is_empty());
    parts.next_back().filter(|last| UNITS.contains(&&*last.to_lowercase())).map(String::from)
}

pub(super) fn names_a_signal(line: &str) -> bool {
    is_ecg(line) || words(line).any(|word| word.starts_with("time"))
}

/// Empty columns with the names and units that the preamble gives them.
pub(super) fn headings(preamble: &[&str], dialect: Dialect, count: usize) -> Vec<Column> {
    let cells = |line: &str| -> Vec<String> {
        let line =
            if is_comment(line) { line.trim_start().trim_start_matches(['#', '%', '/']) } else { line };
        let mut cells: Vec<String> = Vec::new();
        for cell in dialect.split(line).map(unquote) {
            // White space may part a name from its unit, but not two units from each other.
            match cells.last_mut() {
                Some(name)
                    if cell.starts_with(['(', '['])
                        && !name.ends_with([')', ']'])
                        && !line.contains([',', ';', '\t']) =>
                {
                    *name = format!("{name} {cell}");
                }
                _ => cells.push(cell.into()),
            }
        }
        cells
    };
    let is_unit = |cell: &String| words(cell).count() == 1 && unit_in(cell).is_some();
    let is_units = |row: &Vec<String>| {
        (row.iter().any(is_unit) || row.iter().all(|cell| cell == "-"))
            && !row.iter().any(|cell| cell != "V" && names_a_signal(cell))
    };
    let is_setting = |row: &Vec<String>| {
        row.iter().skip(1).any(|cell| Cell::parse(cell, dialect.mark).is_value())
            || row.iter().any(|cell| cell.ends_with(" sec"))
    };
    let rows = preamble.iter().rev().take(4).filter(|line| rate(&[line]).is_none() || names_a_signal(line));
    let mut rows: Vec<(bool, Vec<String>)> = rows.map(|line| (is_comment(line), cells(line))).collect();
    rows.retain(|(comment, row)| (row.len() == count || (row.len() > count && !comment)) && !is_setting(row));
    rows.sort_by_key(|(comment, _)| *comment);
    let (units, names): (Vec<_>, Vec<_>) = rows.into_iter().map(|(_, row)| row).partition(is_units);
    let names = open_signals_columns(preamble).or(names.into_iter().next()).unwrap_or_default();
    let column = |index: usize| {
        // A line above a single column is as often a title as a name.
        let name = names.get(index).filter(|name| count > 1 || name.split_whitespace().count() <= 2);
        let name = name.cloned().unwrap_or_default();
        let unit = units.first().and_then(|row| unit_in(row.get(index)?)).or_else(|| unit_in(&name));
        Column { name, unit, ..Column::default() }
    };
    (0..count).map(column).collect()
}

/// OpenSignals describes each device in one line of JSON; this is the first device.
fn open_signals_device(preamble: &[&str]) -> Option<Value> {
    let devices =
        preamble.iter().find_map(|line| serde_json::from_str::<Value>(line.strip_prefix("# ")?).ok())?;
    devices.as_object()?.values().next().cloned()
}

/// The analogue inputs get their sensors' names; the others are counters and digital lines.
fn open_signals_columns(preamble: &[&str]) -> Option<Vec<String>> {
    let device = open_signals_device(preamble)?;
    let list =
        |key: &str| Some(device.get(key)?.as_array()?.iter().filter_map(Value::as_str).collect::<Vec<_>>());
    let (columns, sensors) = (list("column")?, list("sensor")?);
    let digital = columns.len().checked_sub(sensors.len())?;
    let name = |(index, column): (usize, &&str)| match index.checked_sub(digital) {
        Some(analogue) => format!("{column} ({})", sensors[analogue]),
        None if index == 0 => "sequence".into(),
        None => format!("status {column}"),
    };
    Some(columns.iter().enumerate().map(name).collect())
}

/// The sampling rate that a line such as `Sample Rate,512 hertz` or `fs = 250` states.
pub(super) fn rate(preamble: &[&str]) -> Option<f64> {
    const KEYS: [&str; 9] = [
        "samplerate",
        "samplingrate",
        "samplingfrequency",
        "samplefrequency",
        "samplingfreq",
        "abtastrate",
        "abtastfrequenz",
        "échantillonnage",
        "muestreo",
    ];
    let in_line = |line: &&str| {
        let line = line.to_lowercase();
        let mut starts = line.match_indices(|c: char| c.is_ascii_digit()).map(|(start, _)| start);
        let start = starts.find(|&start| {
            let before: Vec<String> =
                words(line[..start].get(start.saturating_sub(60)..).unwrap_or("")).collect();
            let key = before
                .iter()
                .filter(|word| !["hz", "in", "at", "of"].contains(&word.as_str()))
                .collect::<Vec<_>>();
            let joined: String = key.iter().map(|word| word.as_str()).collect();
            KEYS.iter().any(|known| joined.ends_with(known))
                || key.last().is_some_and(|word| ["fs", "srate", "sampled"].contains(&word.as_str()))
                || joined == "rate"
        })?;
        let rest = &line[start..];
        let end = rest.find(|c: char| !c.is_ascii_digit() && c != '.' && c != ',').unwrap_or(rest.len());
        let digits = rest[..end].trim_end_matches([',', '.']);
        let value = number(digits, DecimalMark::Point)
            .filter(|&value| value < 1e5)
            .or(number(digits, DecimalMark::Comma))?;
        Some(if rest[end..].trim_start().starts_with("khz") { value * 1e3 } else { value })
    };
    preamble.iter().take(200).filter(|line| line.len() < 10_000).find_map(in_line).filter(|&rate| rate > 0.0)
}
