//! Excel's workbooks. A sheet is made text, so that its titles, headings and times mean what they do in a CSV file.

use super::archive::Zip;
use super::inflate::MAX_BYTES;
use super::xml::Element;
use crate::encoding::decode_any;
use crate::error::check_limit;
use crate::lead::is_ecg;
use crate::number::number;
use crate::source::{Files, Shared, Source};
use crate::table::Table;
use crate::{Date, DecimalMark, Format, ReadErrorKind, ReadOptions, text};
use std::collections::HashMap;
use std::rc::Rc;

const WORKBOOK: &str = "xl/workbook.xml";
/// Excel's own limits are 16,384 columns, 1,048,576 rows and 32,767 letters a cell.
const MAX_COLUMNS: usize = 1 << 14;
const MAX_ROWS: usize = 1 << 20;
const MAX_LETTERS: usize = 1 << 15;
const MAX_SHEETS: usize = 64;
/// A sheet's text may be this many times its XML, since cells repeat shared texts and skip empty columns.
const MAX_GROWTH: u64 = 4;
/// The built-in number formats that show a date or a time.
const TIME_FORMATS: [std::ops::RangeInclusive<u32>; 2] = [14..=22, 45..=47];
const DAY_MICROSECONDS: i64 = 86_400_000_000;

pub(super) fn is_workbook(zip: &Zip) -> bool {
    zip.has(&zip.member(WORKBOOK))
}

pub(super) fn read(zip: &Zip, options: &ReadOptions) -> Result<Table, ReadErrorKind> {
    let (text, mark) = with_one_decimal_mark(main_sheet(zip)?, options.decimal_mark);
    let source = Source::unpacked(Shared(Rc::new(text.into_bytes())), 0);
    let table = text::read_table(source, &options.clone().decimal_mark(mark))?;
    Ok(Table { format: Format::Xlsx, ..table })
}

/// The sheet that is named as an ECG, or else the longest, with tabs between its cells.
pub(super) fn main_sheet(zip: &Zip) -> Result<String, ReadErrorKind> {
    let workbook = part(zip, WORKBOOK)?;
    let relations = part(zip, "xl/_rels/workbook.xml.rels")?;
    let mut sheets = Vec::new();
    for sheet in workbook.all("sheets/sheet").into_iter().take(MAX_SHEETS) {
        let relation =
            relations.children.iter().find(|relation| relation.attribute("Id") == sheet.attribute("id"));
        let Some(target) = relation.and_then(|relation| relation.attribute("Target")) else { continue };
        let path = target.strip_prefix('/').map_or_else(|| format!("xl/{target}"), String::from);
        sheets.push((is_ecg(sheet.attribute("name").unwrap_or_default()), zip.bytes(&zip.member(&path))?));
    }
    let longest = sheets.iter().map(|(_, bytes)| bytes.0.len()).max().unwrap_or(0);
    // A short sheet may be named `ECG summary`.
    let rank =
        |(is_named, bytes): &(bool, Shared)| (*is_named && 10 * bytes.0.len() > longest, bytes.0.len());
    let (_, sheet) = sheets.into_iter().rev().max_by_key(rank).ok_or(ReadErrorKind::Empty)?;

    let from_1904 = workbook.first("workbookPr").and_then(|own| own.attribute("date1904"));
    let cells = Cells {
        texts: shared_texts(zip)?,
        is_time: time_styles(zip)?,
        counts_from_1904: matches!(from_1904, Some("1" | "true")),
    };
    cells.sheet_as_text(&sheet.0)
}

/// Numbers are stored with decimal points, but cells of text may spell them with commas or group their thousands.
fn with_one_decimal_mark(text: String, given: Option<DecimalMark>) -> (String, DecimalMark) {
    if let Some(mark) =
        text::mark_by_grouping(text.lines(), '\t').filter(|&mark| given.is_none_or(|given| given == mark))
    {
        return (text, mark);
    }
    // A CSV file that was opened with the wrong delimiter has each row in one cell.
    let is_heading = |line: &str| {
        !line.contains('\t')
            && line.split(',').filter(|name| name.starts_with(char::is_alphabetic)).count() == 2
    };
    let heading = text.lines().take_while(|line| number(line, DecimalMark::Comma).is_none()).last();
    let has_rows_in_cells = given.is_none() && heading.is_some_and(is_heading);
    if given == Some(DecimalMark::Point) || has_rows_in_cells || !text.contains(',') {
        return (text, DecimalMark::Point);
    }
    let mut respelled = String::with_capacity(text.len());
    for cell in text.split_inclusive(['\t', '\n']) {
        if cell.contains(',') && number(cell, DecimalMark::Comma).is_some() {
            respelled += &cell.replace('.', "").replace(',', ".");
        } else {
            respelled += cell;
        }
    }
    (respelled, DecimalMark::Point)
}

/// An empty element if the workbook has no such part.
fn part(zip: &Zip, name: &str) -> Result<Element, ReadErrorKind> {
    let path = zip.member(name);
    if zip.has(&path) { Element::parse(&decode_any(&zip.bytes(&path)?.0)) } else { Ok(Element::default()) }
}

/// A text may be in several runs, each with a font of its own.
fn rich_text(element: &Element) -> String {
    let runs = element.all("t").into_iter().chain(element.all("r/t"));
    runs.flat_map(|run| run.text.chars())
        .take(MAX_LETTERS)
        .map(|c| if c.is_control() { ' ' } else { c })
        .collect()
}

fn shared_texts(zip: &Zip) -> Result<Vec<String>, ReadErrorKind> {
    Ok(part(zip, "xl/sharedStrings.xml")?.children.iter().map(rich_text).collect())
}

/// Whether each style shows its number as a date or a time.
fn time_styles(zip: &Zip) -> Result<Vec<bool>, ReadErrorKind> {
    let styles = part(zip, "xl/styles.xml")?;
    let shows_time = |code: &str| {
        ["h:m", "m:s", "]:m", "]:s", "yy"].iter().any(|letters| code.to_lowercase().contains(letters))
    };
    let own = styles.all("numFmts/numFmt").into_iter();
    let own: HashMap<_, _> = own
        .map(|format| (format.attribute("numFmtId"), format.attribute("formatCode").is_some_and(shows_time)))
        .collect();
    let is_time = |style: &Element| {
        let id = style.attribute("numFmtId");
        let is_built_in = id
            .and_then(|id| id.parse().ok())
            .is_some_and(|id| TIME_FORMATS.iter().any(|ids| ids.contains(&id)));
        own.get(&id).copied().unwrap_or(is_built_in)
    };
    Ok(styles.all("cellXfs/xf").into_iter().map(is_time).collect())
}

/// What it takes to spell a cell.
struct Cells {
    texts: Vec<String>,
    is_time: Vec<bool>,
    counts_from_1904: bool,
}

impl Cells {
    fn sheet_as_text(&self, xml: &[u8]) -> Result<String, ReadErrorKind> {
        let limit = MAX_BYTES.min(MAX_GROWTH * xml.len() as u64 + (1 << 20));
        let (mut text, mut lines) = (String::new(), 0);
        Element::parse_handing_over(&decode_any(xml), "row", |row| {
            // Empty rows are not stored, and a message should name the row as the sheet does.
            let number = row.attribute("r").and_then(|number| number.parse::<usize>().ok());
            let skipped = number.map_or(0, |number| number.saturating_sub(lines + 1).min(MAX_ROWS));
            text.extend(std::iter::repeat_n('\n', skipped));
            lines += skipped + 1;
            let mut tabs = 0;
            for (index, cell) in row.children.iter().enumerate() {
                let column = cell.attribute("r").map_or(index, column_of).min(MAX_COLUMNS);
                text.extend(std::iter::repeat_n('\t', column.saturating_sub(tabs)));
                tabs = tabs.max(column);
                text += &self.spell(cell);
                check_limit("the size of its sheet as text", text.len() as u64, limit)?;
            }
            text.push('\n');
            check_limit("the size of its sheet as text", text.len() as u64, limit)
        })?;
        pad_rows(&text, limit)
    }

    fn spell(&self, cell: &Element) -> String {
        let value = cell.text_at("v").unwrap_or_default();
        let is_time = cell.attribute("s").and_then(|style| self.is_time.get(style.parse::<usize>().ok()?))
            == Some(&true);
        match cell.attribute("t") {
            Some("s") => {
                value.parse().ok().and_then(|index: usize| self.texts.get(index)).cloned().unwrap_or_default()
            }
            Some("inlineStr") => cell.first("is").map(rich_text).unwrap_or_default(),
            None | Some("n") if is_time => {
                value.parse().ok().and_then(|days| self.clock(days)).unwrap_or(value.into())
            }
            _ => value.replace(char::is_control, " "),
        }
    }

    /// A time is a number of days, and less than one has no date.
    fn clock(&self, days: f64) -> Option<String> {
        // The days from the start of each count to 1970.
        let epoch = if self.counts_from_1904 { 24_107 } else { 25_569 };
        let microseconds =
            Some(days * DAY_MICROSECONDS as f64).filter(|value| (0.0..1e17).contains(value))?.round() as i64;
        let (day, within) = (microseconds / DAY_MICROSECONDS, microseconds % DAY_MICROSECONDS);
        let (seconds, fraction) = (within / 1_000_000, within % 1_000_000);
        let time =
            format!("{:02}:{:02}:{:02}.{fraction:06}", seconds / 3600, seconds / 60 % 60, seconds % 60);
        Some(
            Date::from_days(day - epoch)
                .filter(|_| day > 1)
                .map_or(time.clone(), |date| format!("{date} {time}")),
        )
    }
}

/// The column of a cell such as `AB12`, counted from 0.
fn column_of(reference: &str) -> usize {
    let letters = reference.bytes().take(3).take_while(u8::is_ascii_uppercase);
    letters.fold(0, |column, letter| 26 * column + usize::from(letter - b'A') + 1).saturating_sub(1)
}

/// A sheet does not store a row's last cells if they are empty, and a row that lacks cells would count as damaged.
fn pad_rows(text: &str, limit: u64) -> Result<String, ReadErrorKind> {
    let tabs = |line: &str| line.bytes().filter(|&byte| byte == b'\t').count();
    let (most, mut padded) = (text.lines().map(tabs).max().unwrap_or(0), String::with_capacity(text.len()));
    for line in text.lines() {
        padded += line;
        padded.extend(
            std::iter::repeat_n('\t', if line.is_empty() { 0 } else { most - tabs(line) }).chain(['\n']),
        );
        check_limit("the size of its sheet as text", padded.len() as u64, limit)?;
    }
    Ok(padded)
}
