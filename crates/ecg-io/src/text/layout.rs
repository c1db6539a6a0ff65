//! What the start of a text shows of the whole: where the samples begin, and how they are arranged.

use super::cell::{Cell, not_a_number};
use super::dialect::{Dialect, Line, has_content, is_comment};
use super::headings::{self, names_a_signal};
use super::rows::{EMPTY_CELL, Form, Rows};
use super::sensors::Sensor;
use super::{lists, programs, serial, settings};
use crate::column::Column;
use crate::encoding::{Records, check_is_text};
use crate::lead::{is_ecg, words};
use crate::number::unquote;
use crate::table::Table;
use crate::unit::unit_in;
use crate::{Date, Format, ReadErrorKind, ReadOptions, Warning, timing};

/// A row with more numbers than this is a signal of its own, if the table is wider than it is long.
const MAX_CHANNELS: usize = 64;
/// So many of the last lines tell the shape of a row.
const JUDGED_LINES: usize = 2000;
/// So many of the first rows tell whether a column counts time or rows.
const TRIED_ROWS: usize = 128;

/// The table of the text so far, and the reader of further rows. There is none if signals lie along the lines,
/// since the table is then only right for a whole text.
pub(super) fn read(text: &str, options: &ReadOptions) -> Result<(Table, Option<Rows>), ReadErrorKind> {
    check_is_text(text)?;
    let lines = Vec::from_iter(Records::new(text).filter(|(_, line)| has_content(line)));
    if lines.is_empty() {
        return Err(ReadErrorKind::Empty);
    }
    if let Some(delimiter) = lists::detect(&lines) {
        let (whole, cut) =
            lines.split_at(lines.len() - usize::from(lists::ends_in_cut_row(&lines, delimiter)));
        let (columns, first) = lists::read(whole, delimiter)?;
        let warnings = Vec::from_iter(cut.iter().map(|&(line, _)| Warning::LastRowCut(line)));
        return Ok((Table { warnings, ..table(columns, &texts(&lines[..first])) }, None));
    }
    if let Some(pattern) = serial::Pattern::detect(&without_messages(&lines)) {
        let first = lines.iter().position(|(_, line)| pattern.fits(line)).unwrap_or(0);
        let columns = Vec::from_iter(pattern.names().map(|name| Column::named(name, Vec::new())));
        let first = with_leading_messages(&lines, first);
        let (table, rows) =
            read_rows(text, &texts(&lines[..first]), lines[first], Form::of_log(pattern), columns)?;
        return Ok((table, Some(rows)));
    }
    read_cells(text, lines, options)
}

/// [`read`] for the `lines` of a text that has a value in each cell.
fn read_cells(
    text: &str,
    lines: Vec<Line>,
    options: &ReadOptions,
) -> Result<(Table, Option<Rows>), ReadErrorKind> {
    let dialect = Dialect::detect(&lines, options.decimal_mark)?;
    let sensor = Sensor::detect(&lines, dialect, &options.lead);
    let row_numbers = sensor.as_ref().and_then(|sensor| sensor.row_numbers(&lines));
    let all_lines = lines.len();
    let lines = if let Some(sensor) = &sensor { sensor.own_lines(&lines) } else { lines };
    let shape = Shape::of(&without_messages(&lines), dialect)?;
    let first = shape.first_row(&lines);
    let is_under_name =
        |row: usize| row > 0 && is_ecg(lines[row - 1].1) && words(lines[row - 1].1).count() <= 2;
    let damaged =
        (0..first).rev().take_while(|&row| shape.resembles_row(lines[row].1, is_under_name(row))).count();
    let rows = &lines[first..];
    if let Some(signals) = shape.signals_along(rows) {
        let columns = signals.into_iter().map(|row| read_along(dialect, row));
        return Ok((table(columns.collect::<Result<_, _>>()?, &texts(&lines[..first])), None));
    }
    let start = with_leading_messages(&lines, first);
    let preamble = texts(&lines[..start.min(first - damaged)]);
    shape.check_ecg_is_readable(&preamble, rows)?;
    let mut columns = headings::columns(&preamble, dialect, shape.has_value.len());
    let is_named = columns.iter().any(|column| !column.name.is_empty());
    describe_by_row(&mut columns, dialect, rows.first().ok_or(ReadErrorKind::Empty)?.1, sensor.as_ref());

    let mut form = Form::of_table(dialect, shape.has_value, is_named);
    form.has_empty_gaps = sensor.is_none() && has_empty_gaps(&form, &columns, rows);
    form.is_mark_judged = options.decimal_mark.is_none();
    let left_out = sensor.as_ref().filter(|_| lines.len() < all_lines).map(|sensor| sensor.label.clone());
    (form.sensor, form.row_numbers) = (sensor, row_numbers);
    let first_damaged = (damaged > 0).then(|| Warning::FirstRowDamaged(lines[first - damaged].0));
    let (table, mut reader) = read_rows(text, &preamble, lines[start], form, columns)?;
    first_damaged
        .into_iter()
        .chain(left_out.map(Warning::OtherRowsLeftOut))
        .for_each(|warning| reader.warn(warning));
    Ok((table, Some(reader)))
}

fn texts<'a>(lines: &[Line<'a>]) -> Vec<&'a str> {
    lines.iter().map(|(_, line)| *line).collect()
}

fn table(columns: Vec<Column>, preamble: &[&str]) -> Table {
    Table {
        rate: settings::rate(preamble),
        date: settings::date(preamble),
        ..Table::new(Format::Text, columns)
    }
}

/// Reads the `text` from its `first` row on.
fn read_rows(
    text: &str,
    preamble: &[&str],
    (line, first): Line,
    form: Form,
    mut columns: Vec<Column>,
) -> Result<(Table, Rows), ReadErrorKind> {
    let (before, rest) = text.split_at(first.as_ptr().addr() - text.as_ptr().addr());
    if let [only] = &mut columns[..] {
        let empty_cells = before.split_whitespace().rev().take_while(|cell| *cell == EMPTY_CELL);
        only.values.extend(empty_cells.map(|_| f64::NAN));
    }
    let (mut table, mut rows) = (table(columns, preamble), Rows::new(form, preamble, line));
    rows.append(rest, &mut table.columns)?;
    Ok((table, rows))
}

/// The last lines that are no messages of a loose electrode, which may go on for minutes.
fn without_messages<'a>(lines: &[Line<'a>]) -> Vec<Line<'a>> {
    let others = lines.iter().rev().filter(|(_, line)| !serial::is_only_lead_off(line));
    let mut last = Vec::from_iter(others.take(JUDGED_LINES).copied());
    last.reverse();
    last
}

/// Where the rows begin if messages of a loose electrode stand before the `first`. A single one may be a setting.
fn with_leading_messages(lines: &[Line], first: usize) -> usize {
    let messages = lines[..first].iter().rev().take_while(|(_, line)| serial::is_only_lead_off(line)).count();
    if messages > 1 { first - messages } else { first }
}

/// Takes from the first row the day of a stamp where it was written, and a long table's lead and unit.
fn describe_by_row(columns: &mut [Column], dialect: Dialect, row: &str, sensor: Option<&Sensor>) {
    let cells = || dialect.split(row).map(unquote);
    columns.iter_mut().zip(cells()).for_each(|(column, cell)| column.date = Date::from_iso(cell));
    if let Some(sensor) = sensor {
        sensor.describe(columns, row);
    }
}

/// An empty row is a missing sample, unless a column of times shows what is missing, or empty lines only space
/// the rows or part packets of one length.
fn has_empty_gaps(form: &Form, columns: &[Column], rows: &[Line]) -> bool {
    let mut tried = columns.to_vec();
    let start = texts(&rows[..rows.len().min(TRIED_ROWS)]).join("\n") + "\n";
    // A fault among them is reported when the rows are read.
    let _ = Rows::new(form.clone(), &[], 1).append(&start, &mut tried);
    let has_axis = tried.len() > 1 && tried.iter().any(|column| timing::is_axis(column, false));
    let breaks = Vec::from_iter((1..rows.len()).filter(|&row| rows[row].0 > rows[row - 1].0 + 1));
    let is_single = |row: usize| rows[row].0 == rows[row - 1].0 + 2;
    let is_even = |three: &&[usize]| three[2] - three[1] == three[1] - three[0] && is_single(three[1]);
    let are_even =
        breaks.len() > 2 && 10 * breaks.windows(3).filter(is_even).count() >= 9 * (breaks.len() - 2);
    !has_axis && !are_even && 2 * breaks.len() < rows.len()
}

/// What most rows of samples look like.
struct Shape {
    dialect: Dialect,
    /// Which cells hold values, up to the last that does.
    has_value: Vec<bool>,
}

fn values_in(dialect: Dialect, line: &str) -> Vec<bool> {
    let mut shape =
        Vec::from_iter(dialect.split(line).map(|cell| Cell::parse(cell, dialect.mark).is_value()));
    shape.truncate(shape.iter().rposition(|&value| value).map_or(0, |last| last + 1));
    shape
}

impl Shape {
    fn of(lines: &[Line], dialect: Dialect) -> Result<Self, ReadErrorKind> {
        let later = lines.iter().filter(|(_, line)| !is_comment(line));
        let mut shapes = Vec::from_iter(later.map(|(_, line)| values_in(dialect, line)));
        shapes.sort_unstable();
        let weight = |same: &&[Vec<bool>]| same.len() * same[0].iter().filter(|&&value| value).count();
        match shapes.chunk_by(|a, b| a == b).max_by_key(weight) {
            Some([usual, ..]) if !usual.is_empty() => Ok(Self { dialect, has_value: usual.clone() }),
            _ => Err(ReadErrorKind::Malformed(
                "it holds no samples; expected numbers in rows or columns".into(),
            )),
        }
    }

    fn is_text(&self, cell: &str) -> bool {
        Cell::parse(cell, self.dialect.mark) == Cell::Text
    }

    fn is_samples(&self, line: &str) -> bool {
        let cells = || self.dialect.split(line);
        !is_comment(line)
            && cells().nth(self.has_value.len() - 1).is_some()
            && cells().zip(&self.has_value).all(|(cell, &has_value)| !(has_value && self.is_text(cell)))
    }

    /// The first row of samples. A few numbers above a line of names belong to the preamble.
    fn first_row(&self, lines: &[Line]) -> usize {
        let lines = Vec::from_iter(lines.iter().map(|(_, line)| *line));
        let samples_from =
            |start: usize| Some(start + lines[start..].iter().position(|line| self.is_samples(line))?);
        let first = samples_from(0).unwrap_or(lines.len());
        let is_heading = |line: &str| {
            !is_comment(line)
                && !self.is_samples(line)
                && values_in(self.dialect, line).is_empty()
                && names_a_signal(line)
                && !serial::is_only_lead_off(line)
        };
        // A damaged row right under the names is still a row, and must not pass for part of the preamble.
        if first >= 2 && is_heading(lines[first - 2]) && self.is_damaged(lines[first - 1]) {
            return first - 1;
        }
        let heading = (first..lines.len()).take(4).find(|&index| is_heading(lines[index]));
        let first = heading.and_then(samples_from).unwrap_or(first);
        let is_of_heading =
            |row: &&str| self.is_without_units(row) || programs::is_sample_count(&lines[..first], row);
        first + usize::from(first > 0 && lines.get(first).is_some_and(is_of_heading))
    }

    fn is_damaged(&self, line: &str) -> bool {
        self.has_value.len() > 1
            && !is_comment(line)
            && values_in(self.dialect, line).contains(&true)
            && self.dialect.split(line).count() >= self.has_value.len()
            && settings::rate_in_line(line).is_none()
    }

    /// Whether a line right above the samples is more like a damaged row than like a title, a setting or a heading.
    fn resembles_row(&self, line: &str, is_under_name: bool) -> bool {
        let text = unquote(line);
        let count = |test: fn(&char) -> bool| text.chars().filter(test).count();
        let (digits, letters) = (count(|c| c.is_numeric()), count(|c| c.is_alphabetic()));
        let has_cells_of_row = self.has_value.len() > 2 && self.is_damaged(line);
        let is_setting =
            text.starts_with(char::is_alphabetic) && text.contains([':', '=', ' ', ',', ';', '\t']);
        let cells = Vec::from_iter(self.dialect.split(line));
        let is_stamped_row = cells.len() == 2 && self.has_value.len() == 2 && cells[0].contains(':');
        let is_only_date = Date::from_unambiguous(text).is_some() && cells.len() < 3 && !is_stamped_row;
        let is_word_and_number = is_under_name
            && self.has_value.len() == 1
            && digits > 0
            && !text.contains([':', '=', ',', ';', '\t']);
        (digits > letters || is_word_and_number)
            && (has_cells_of_row || !((is_setting && !is_word_and_number) || is_only_date))
            && !is_comment(line)
            && !self.is_samples(line)
            && !names_a_signal(line)
            && !words(line).any(|word| unit_in(&word).is_some() || word == "hz")
            && settings::rate_in_line(line).is_none()
    }

    /// Dashes or nothing right under the names say that the columns have no units. Columns of text may have anything.
    fn is_without_units(&self, line: &str) -> bool {
        let cells = Vec::from_iter(self.dialect.split(line).map(unquote));
        let under_numbers = cells.iter().zip(&self.has_value).filter(|(_, has_value)| **has_value);
        cells.len() > 1 && under_numbers.into_iter().all(|(cell, _)| ["", "-"].contains(cell))
    }

    /// The rows that hold values, if each is a signal of its own.
    fn signals_along<'a>(&self, rows: &[Line<'a>]) -> Option<Vec<Line<'a>>> {
        let holds_values = |(_, row): &&Line| self.dialect.starts_with_value(row) || self.is_samples(row);
        let width = self.has_value.len();
        let signals = Vec::from_iter(rows.iter().filter(holds_values).take(width).copied());
        let last = signals.last()?.0;
        let is_wide = signals.len() < width && (width > MAX_CHANNELS || signals.len() == 1);
        is_wide
            .then(|| rows.iter().copied().filter(|&(line, row)| line <= last && !is_comment(row)).collect())
    }

    /// An ECG column that is mostly unreadable must not give way to another column.
    fn check_ecg_is_readable(&self, preamble: &[&str], rows: &[Line]) -> Result<(), ReadErrorKind> {
        let Some((_, first)) = rows.first() else { return Ok(()) };
        let all = headings::columns(preamble, self.dialect, self.dialect.split(first).count().max(1));
        let is_unread_ecg =
            |&place: &usize| self.has_value.get(place) != Some(&true) && is_ecg(&all[place].name);
        let is_garbled = |cell: &&str| self.is_text(cell) && cell.contains(|c: char| c.is_ascii_digit());
        for place in (0..all.len()).filter(is_unread_ecg).take(MAX_CHANNELS) {
            for &(line, row) in rows {
                if let Some(cell) = self.dialect.split(row).nth(place).filter(is_garbled) {
                    return Err(not_a_number(line, cell));
                }
            }
        }
        Ok(())
    }
}

/// A signal that lies along a line, perhaps after its name.
fn read_along(dialect: Dialect, (line, text): Line) -> Result<Column, ReadErrorKind> {
    let mut cells = dialect.split(text.trim_end().trim_end_matches([',', ';'])).peekable();
    let name = cells.next_if(|cell| Cell::parse(cell, dialect.mark) == Cell::Text).map_or("", unquote);
    let mut column = Column::named(name, Vec::new());
    for text in cells {
        let cell = Cell::parse(text, dialect.mark);
        column.is_clock |= matches!(cell, Cell::Clock(_));
        column.values.push(cell.sample().ok_or_else(|| not_a_number(line, text.trim()))?);
    }
    Ok(column)
}
