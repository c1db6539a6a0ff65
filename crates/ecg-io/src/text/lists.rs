//! Tables with a list of samples in one cell: a whole recording a row, or a packet a row.

use super::cell::{Cell, not_a_number};
use super::dialect::{Line, is_comment};
use crate::column::Column;
use crate::keys::{names_the_date, names_the_rate_field};
use crate::number::{DecimalMark, number, unquote};
use crate::timing::is_time_name;
use crate::{Date, ReadErrorKind};

/// The fewest numbers of a list in quotes or brackets, and of one without, which might be a row's columns.
const MIN_ENCLOSED: usize = 4;
const MIN_BARE: usize = 32;
/// A list this long is a recording of its own.
pub(crate) const MIN_RECORDING: usize = 1000;

/// The cells of a line. A delimiter between quotes or brackets is text.
fn cells(line: &str, delimiter: char) -> Vec<&str> {
    let (mut is_quoted, mut depth) = (false, 0u32);
    let ends_cell = |c: char| {
        match c {
            '"' => is_quoted = !is_quoted,
            '[' => depth += 1,
            ']' => depth = depth.saturating_sub(1),
            _ => {}
        }
        c == delimiter && !is_quoted && depth == 0
    };
    line.split(ends_cell).collect()
}

fn items(cell: &str) -> impl Iterator<Item = &str> {
    cell.split(|c: char| c.is_whitespace() || ",;[]\"".contains(c)).filter(|item| !item.is_empty())
}

fn is_list(cell: &str, is_alone: bool) -> bool {
    // With the wrong delimiter, a row's cells are all in one.
    let inside = cell.trim_matches(['"', '[', ']', ' ']);
    let fewest = match cell.trim_start().starts_with(['"', '[']) {
        true if !inside.contains(['"', ']']) => MIN_ENCLOSED,
        false if !is_alone && !inside.contains(['\t', ';']) => MIN_BARE,
        _ => return false,
    };
    let numbers = items(cell)
        .take(MIN_BARE)
        .try_fold(0, |count, item| number(item, DecimalMark::Point).map(|_| count + 1));
    let is_grouped_number = [DecimalMark::Point, DecimalMark::Comma]
        .iter()
        .any(|&mark| cell.len() < 40 && number(cell, mark).is_some());
    numbers >= Some(fewest) && !is_grouped_number
}

/// The places of a line's lists.
fn lists_in(line: &str, delimiter: char) -> Vec<usize> {
    let cells = cells(line, delimiter);
    (0..cells.len()).filter(|&place| !is_comment(line) && is_list(cells[place], cells.len() == 1)).collect()
}

/// The delimiter of a table that is mostly lists.
pub(super) fn detect(lines: &[Line]) -> Option<char> {
    let last = &lines[lines.len().saturating_sub(100)..];
    let bytes: usize = last.iter().map(|(_, line)| line.len()).sum();
    let is_mostly_lists = |&delimiter: &char| {
        let with_lists = last.iter().filter(|(_, line)| !lists_in(line, delimiter).is_empty());
        2 * with_lists.map(|(_, line)| line.len()).sum::<usize>() > bytes
    };
    // With the wrong delimiter a row is one cell, which may begin like a list.
    let width =
        |&delimiter: &char| last.iter().rev().take(2).map(|(_, line)| cells(line, delimiter).len()).max();
    [',', ';', '\t'].into_iter().filter(is_mostly_lists).max_by_key(width)
}

/// Whether a text ends within a list.
fn is_unclosed(text: &str) -> bool {
    text.matches('[').count() != text.matches(']').count() || text.matches('"').count() % 2 == 1
}

/// Whether the last of several rows with lists was not written in full.
pub(super) fn ends_in_cut_row(lines: &[Line], delimiter: char) -> bool {
    let [.., (_, before), (_, last)] = lines else { return false };
    let is_short = cells(last, delimiter).len() < cells(before, delimiter).len() && !is_comment(last);
    !lists_in(before, delimiter).is_empty() && (is_unclosed(last) || is_short)
}

/// A row that holds lists.
struct Row<'a> {
    line: usize,
    cells: Vec<&'a str>,
}

impl Row<'_> {
    fn samples(&self, place: usize) -> Result<Vec<f64>, ReadErrorKind> {
        let cell = self.cells.get(place).copied().unwrap_or_default();
        if is_unclosed(cell) {
            let problem = "the list of samples is cut short; export it again".into();
            return Err(ReadErrorKind::Syntax { line: self.line, problem });
        }
        let sample = |item| match Cell::parse(item, DecimalMark::Point) {
            Cell::Number(value) => Ok(value),
            Cell::Missing => Ok(f64::NAN),
            _ => Err(not_a_number(self.line, item)),
        };
        items(cell).map(sample).collect()
    }

    /// The first cell under a name that `is_wanted` which `parse` can read.
    fn field<T>(
        &self,
        names: &[&str],
        is_wanted: impl Fn(&str) -> bool,
        parse: impl Fn(&str) -> Option<T>,
    ) -> Option<T> {
        names
            .iter()
            .zip(&self.cells)
            .filter(|(name, _)| is_wanted(name))
            .find_map(|(_, cell)| parse(unquote(cell)))
    }

    fn column(&self, names: &[&str], place: usize) -> Result<Column, ReadErrorKind> {
        let hertz = |cell: &str| number(cell, DecimalMark::Point).or(number(cell, DecimalMark::Comma));
        Ok(Column {
            rate: self.field(names, names_the_rate_field, hertz),
            date: self.field(names, names_the_date, Date::from_unambiguous),
            ..Column::named(names.get(place).unwrap_or(&""), self.samples(place)?)
        })
    }
}

/// The columns, and how many of the lines stand above the rows.
pub(super) fn read(lines: &[Line], delimiter: char) -> Result<(Vec<Column>, usize), ReadErrorKind> {
    let first = lines
        .iter()
        .position(|(_, line)| !lists_in(line, delimiter).is_empty())
        .ok_or(ReadErrorKind::Empty)?;
    let places = lists_in(lines[first].1, delimiter);
    let rows = lines[first..].iter().filter(|(_, line)| !is_comment(line));
    let rows = Vec::from_iter(rows.map(|&(line, text)| Row { line, cells: cells(text, delimiter) }));
    // A row of units or of dashes may stand between the names and the rows.
    let above = lines[..first]
        .iter()
        .map(|(_, line)| Vec::from_iter(cells(line, delimiter).into_iter().map(unquote)));
    let named_cells = |names: &Vec<&str>| names.iter().filter(|name| name.len() > 2).count();
    let names =
        above.filter(|names| names.len() >= rows[0].cells.len()).max_by_key(named_cells).unwrap_or_default();

    let mut columns: Vec<Column> =
        places.iter().map(|&place| rows[0].column(&names, place)).collect::<Result<_, _>>()?;
    if columns[0].values.len() < MIN_RECORDING {
        return Ok((join_packets(columns, &rows, &names, &places)?, first));
    }
    for (row, &place) in rows[1..].iter().flat_map(|row| places.iter().map(move |place| (row, place))) {
        columns.push(row.column(&names, place)?);
    }
    if rows.len() > 1 {
        for (index, column) in columns.iter_mut().enumerate() {
            column.name = format!("recording {} {}", index / places.len(), column.name).trim_end().into();
        }
    }
    Ok((columns, first))
}

/// A packet's time is that of its first sample, and the others get none.
fn join_packets(
    mut columns: Vec<Column>,
    rows: &[Row],
    names: &[&str],
    places: &[usize],
) -> Result<Vec<Column>, ReadErrorKind> {
    let cell = |row: &Row, place: usize| Cell::parse(row.cells.get(place).unwrap_or(&""), DecimalMark::Point);
    let heading = |place: usize| Column::named(names.get(place).unwrap_or(&""), Vec::new());
    let is_clock = |place: usize| matches!(cell(&rows[0], place), Cell::Clock(_));
    let time_place =
        (0..rows[0].cells.len()).find(|&place| is_clock(place) || is_time_name(&heading(place).name));
    let mut times =
        time_place.map(|place| Column { is_clock: is_clock(place), ..heading(place) }).unwrap_or_default();
    columns.iter_mut().for_each(|column| column.values.clear());
    for row in rows {
        times.values.resize(columns[0].values.len(), f64::NAN);
        if let Some(Cell::Number(time) | Cell::Clock(time)) = time_place.map(|place| cell(row, place)) {
            times.values.push(time);
        }
        for (column, &place) in columns.iter_mut().zip(places) {
            column.values.extend(row.samples(place)?);
        }
    }
    times.values.resize(columns[0].values.len(), f64::NAN);
    columns.push(times);
    Ok(columns)
}
