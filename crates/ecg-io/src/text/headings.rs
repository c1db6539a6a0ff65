//! The names and units that the lines above the samples give to the columns.

use super::cell::Cell;
use super::dialect::{Dialect, is_comment};
use super::{programs, settings};
use crate::column::Column;
use crate::keys::is_personal;
use crate::lead::{is_ecg, is_other, words};
use crate::number::unquote;
use crate::unit::unit_in;

/// A heading is among this many lines above the samples.
const NEAREST_LINES: usize = 4;

pub(super) fn names_a_signal(line: &str) -> bool {
    is_ecg(line) || words(line).any(|word| word.starts_with("time"))
}

/// `count` empty columns with the names and units that the preamble gives them.
pub(super) fn columns(preamble: &[&str], dialect: Dialect, count: usize) -> Vec<Column> {
    let mut columns = programs::columns(preamble, count).unwrap_or_else(|| headed(preamble, dialect, count));
    columns.resize(count, Column::default());
    if columns.iter().all(|column| !is_ecg(&column.name)) {
        // A list of the leads may leave out a first column of times.
        let names = settings::leads(preamble, count).or_else(|| settings::leads(preamble, count - 1));
        for (column, name) in columns.iter_mut().rev().zip(names.into_iter().flatten().rev()) {
            (column.unit, column.name) = (column.unit.take().or_else(|| unit_in(&name)), name);
        }
    }
    let units =
        settings::channel_units(preamble, count).or_else(|| settings::channel_units(preamble, count - 1));
    for (column, unit) in columns.iter_mut().rev().zip(units.into_iter().flatten().rev()) {
        column.unit.get_or_insert_with(|| unit.into());
    }
    let common_unit = settings::unit(preamble);
    for column in columns.iter_mut().filter(|column| column.unit.is_none() && !is_other(&column.name)) {
        column.unit.clone_from(&common_unit);
    }
    columns
}

fn cells(line: &str, dialect: Dialect) -> Vec<String> {
    let line = if is_comment(line) { line.trim_start().trim_start_matches(['#', '%', '/']) } else { line };
    let is_spaced = !line.contains([',', ';', '\t']);
    let mut cells: Vec<String> = Vec::new();
    for cell in dialect.split(line).map(unquote) {
        // White space may part a name from its unit, but not two units from each other.
        match cells.last_mut() {
            Some(name) if is_spaced && cell.starts_with(['(', '[']) && !name.ends_with([')', ']']) => {
                *name = format!("{name} {cell}");
            }
            _ => cells.push(plain_name(cell)),
        }
    }
    cells
}

/// On one line, and with the brackets around a unit as a Western keyboard types them.
fn plain_name(cell: &str) -> String {
    cell.replace("\r\n", " ").replace(['\r', '\n'], " ").replace('（', "(").replace('）', ")")
}

fn is_units(row: &[String]) -> bool {
    let is_unit = |cell: &String| words(cell).count() == 1 && unit_in(cell).is_some();
    let names_time = |cell: &String| cell == "millis" || cell == "micros";
    (row.iter().any(is_unit) || row.iter().all(|cell| cell == "-" || cell.is_empty()))
        && !row.iter().any(|cell| cell != "V" && (names_a_signal(cell) || names_time(cell)))
}

/// A line above a single column is as often a title, a setting or someone's name as a heading.
fn heads_one_column(name: &str) -> bool {
    let count = name.split_whitespace().count();
    let is_known = is_ecg(name) || is_other(name) || unit_in(name).is_some();
    !name.contains([',', ';', ':', '=', '\t']) && (count == 1 || (count <= 4 && is_known))
}

/// From a row of names and a row of units.
fn headed(preamble: &[&str], dialect: Dialect, count: usize) -> Vec<Column> {
    let is_setting = |row: &[String]| {
        row.iter().skip(1).any(|cell| Cell::parse(cell, dialect.mark).is_value())
            || (row.len() <= 2
                && row.first().is_some_and(|key| is_personal(key))
                && !row.iter().any(|cell| is_ecg(cell)))
    };
    let nearest = preamble.iter().rev().take(NEAREST_LINES);
    let nearest = nearest.filter(|line| settings::rate_in_line(line).is_none() || names_a_signal(line));
    let mut rows = Vec::from_iter(nearest.map(|line| (is_comment(line), cells(line, dialect))));
    rows.retain(|(comment, row)| (row.len() == count || (row.len() > count && !comment)) && !is_setting(row));
    rows.sort_by_key(|(comment, _)| *comment);
    let (units, names): (Vec<_>, Vec<_>) =
        rows.into_iter().map(|(_, row)| row).partition(|row| is_units(row));
    let column = |index: usize| {
        let name =
            names.first().and_then(|row| row.get(index)).filter(|name| count > 1 || heads_one_column(name));
        let named = Column::named(name.map_or("", String::as_str), Vec::new());
        // `0.008 sec` is an interval, and the column under it counts rows.
        let unit = units
            .first()
            .and_then(|row| row.get(index))
            .filter(|cell| !cell.contains(|c: char| c.is_ascii_digit()));
        Column { unit: unit.and_then(|cell| unit_in(cell)).or(named.unit.clone()), ..named }
    };
    (0..count).map(column).collect()
}
