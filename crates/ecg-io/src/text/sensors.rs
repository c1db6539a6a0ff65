//! Long tables, in which a label on each row says which sensor or lead its value is from.

use super::cell::Cell;
use super::dialect::{Dialect, Line, is_comment};
use crate::Lead;
use crate::column::Column;
use crate::lead::{is_ecg, is_other, words};
use crate::number::unquote;
use crate::timing::is_time_name;
use crate::unit::{millivolts, unit_in};
use ecg_dsp::lead_name::{canonical, is_generic, standard};
use std::collections::HashMap;

/// So many lines at each end are judged.
const JUDGED_LINES: usize = 1000;
const MAX_COLUMNS: usize = 16;
/// A label on fewer rows is a heading or a note.
const MIN_ROWS: usize = 8;

/// The rows of a long table that are read.
#[derive(Clone)]
pub(super) struct Sensor {
    dialect: Dialect,
    /// The column of the labels.
    place: usize,
    pub label: String,
}

fn names_an_ecg(label: &str) -> bool {
    let says_so =
        words(label).any(|word| ["ecg", "ekg", "electrocardiogram"].iter().any(|ecg| word.contains(ecg)));
    // `ECG at rest` is a note on a phase of the recording.
    standard(label).is_some() || (says_so && is_ecg(label) && (is_generic(label) || !label.contains(' ')))
}

/// The one label that may be the ECG, if each of the others names a slower sensor.
fn beside_other_sensors<'a>(counts: &HashMap<&'a str, usize>) -> Option<&'a str> {
    // Events and states label rows that are samples all the same, so only these are taken for sensors.
    const SENSORS: [&str; 10] =
        ["hr", "rate", "bpm", "rr", "acc", "accel", "gyro", "temp", "temperature", "battery"];
    let is_sensor = |label: &str| words(label).any(|word| SENSORS.contains(&&*word));
    let [label] = Vec::from_iter(counts.keys().filter(|label| !is_sensor(label)))[..] else { return None };
    (counts.len() > 1 && counts[label] >= MIN_ROWS && !is_other(label)).then_some(*label)
}

fn has_value(dialect: Dialect, line: &str) -> bool {
    !is_comment(line)
        && dialect.split(line).take(MAX_COLUMNS).any(|cell| Cell::parse(cell, dialect.mark).is_value())
}

fn label_at(dialect: Dialect, place: usize, line: &str) -> Option<&str> {
    let is_label =
        |cell: &&str| cell.contains(char::is_alphabetic) && Cell::parse(cell, dialect.mark) == Cell::Text;
    dialect.split(line).nth(place).filter(is_label).map(unquote)
}

impl Sensor {
    /// The label that `lead` names, or else the first that names an ECG or alone may be one, if nearly every row has a label.
    pub fn detect(lines: &[Line], dialect: Dialect, lead: &Lead) -> Option<Self> {
        let (start, rest) = lines.split_at(lines.len().min(JUDGED_LINES));
        let judged =
            start.iter().chain(&rest[rest.len().saturating_sub(JUDGED_LINES)..]).map(|(_, line)| *line);
        let has_letters = |line: &&str| line.contains(char::is_alphabetic);
        if judged.clone().filter(has_letters).count() < MIN_ROWS {
            return None;
        }
        let rows = Vec::from_iter(judged.filter(|line| has_value(dialect, line)));
        let width = dialect.split(rows.get(rows.len() / 2)?).take(MAX_COLUMNS).count();
        (0..width).find_map(|place| {
            let labels = Vec::from_iter(rows.iter().filter_map(|row| label_at(dialect, place, row)));
            let mut counts = HashMap::<&str, usize>::new();
            labels.iter().for_each(|label| *counts.entry(label).or_default() += 1);
            let unnamed = beside_other_sensors(&counts);
            counts.retain(|label, count| *count >= MIN_ROWS && names_an_ecg(label));
            let mut ecgs = labels.iter().filter(|label| counts.contains_key(*label));
            let is_asked_for =
                |label: &&&str| matches!(lead, Lead::Name(name) if canonical(name) == canonical(label));
            let label = ecgs.clone().find(is_asked_for).or_else(|| ecgs.next()).copied().or(unnamed)?;
            (10 * labels.len() >= 9 * rows.len()).then(|| Self { dialect, place, label: label.into() })
        })
    }

    /// The label of a row that is another sensor's.
    pub fn other<'a>(&self, line: &'a str) -> Option<&'a str> {
        label_at(self.dialect, self.place, line)
            .filter(|label| !label.eq_ignore_ascii_case(&self.label) && has_value(self.dialect, line))
    }

    /// The lines without the other sensors' rows. Above the first row that is read, a setting looks much like one.
    pub fn own_lines<'a>(&self, lines: &[Line<'a>]) -> Vec<Line<'a>> {
        let is_own = |line: &str| label_at(self.dialect, self.place, line) == Some(&self.label);
        let first =
            lines.iter().position(|(_, line)| is_own(line) && has_value(self.dialect, line)).unwrap_or(0);
        let mut counts = HashMap::<&str, usize>::new();
        lines
            .iter()
            .filter_map(|(_, line)| self.other(line))
            .for_each(|label| *counts.entry(label).or_default() += 1);
        let is_kept = |index: usize, line: &str| {
            let is_setting = |label: &str| {
                counts[label] == 1 && (!is_other(label) || super::settings::rate_in_line(line).is_some())
            };
            self.other(line).is_none_or(|label| index < first && is_setting(label))
        };
        lines
            .iter()
            .enumerate()
            .filter(|(index, (_, line))| is_kept(*index, line))
            .map(|(_, line)| *line)
            .collect()
    }

    /// Gives the column of the values the lead and the unit that its first `row` names.
    pub fn describe(&self, columns: &mut [Column], row: &str) {
        let cells = || self.dialect.split(row).map(unquote);
        let is_number = |cell: &str| matches!(Cell::parse(cell, self.dialect.mark), Cell::Number(_));
        let numbers = columns.iter().zip(cells()).enumerate().filter(|(_, (_, cell))| is_number(cell));
        let signals =
            numbers.filter(|(_, (column, _))| !is_time_name(&column.name) && !is_other(&column.name));
        // The values usually follow their label.
        let rank = |(place, (column, _)): &(usize, (&Column, &str))| {
            (!is_ecg(&column.name), *place < self.place, place.abs_diff(self.place))
        };
        let Some((place, _)) = signals.min_by_key(rank) else { return };
        let (column, unit) = (&mut columns[place], cells().find(|cell| millivolts(cell).is_some()));
        column.unit = column.unit.take().or(unit.map(String::from)).or_else(|| unit_in(&self.label));
        if standard(&self.label).is_some() {
            column.name.clone_from(&self.label);
        }
    }

    /// A column that numbers the rows of all sensors. Its skips among those that are read are no losses.
    pub fn row_numbers(&self, lines: &[Line]) -> Option<usize> {
        let lines = &lines[lines.len().saturating_sub(JUDGED_LINES)..];
        (0..self.place).find(|&place| {
            let number = |(_, line): &Line| unquote(self.dialect.split(line).nth(place)?).parse::<u32>().ok();
            let numbers = Vec::from_iter(lines.iter().filter_map(number));
            let steps = numbers.windows(2).filter(|pair| pair[0].checked_add(1) == Some(pair[1])).count();
            steps >= MIN_ROWS
                && steps + 2 >= numbers.len()
                && lines.iter().any(|(_, line)| self.other(line).is_some())
        })
    }
}
