//! A table of texts under named headings, as spreadsheets save it.

use crate::encoding::{Records, decode, excerpt};
use crate::error::At;
use crate::signature::{HEAD_BYTES, Signature};
use crate::source::read_limited;
use crate::{ReadError, ReadErrorKind};
use std::path::Path;

const MAX_BYTES: u64 = 1 << 30;
const DELIMITERS: [char; 4] = [',', ';', '\t', '|'];
/// Titles and notes may stand above the headings, for so many lines.
const MAX_LINES_ABOVE: usize = 100;

/// A row's line, and its cells under the wanted headings or what is wrong with it.
pub type Row<const N: usize> = (usize, Result<[String; N], String>);

/// The rows that are not blank, cut to the `wanted` columns, of which the first so many are `required`. A column that
/// is missing has empty cells.
///
/// # Errors
///
/// If the file cannot be read, is no table, lacks a required column or has one twice.
pub fn read_sheet<const N: usize>(
    path: &Path,
    wanted: [&str; N],
    required: usize,
) -> Result<Vec<Row<N>>, ReadError> {
    rows(path, wanted, required).at(path)
}

fn rows<const N: usize>(
    path: &Path,
    wanted: [&str; N],
    required: usize,
) -> Result<Vec<Row<N>>, ReadErrorKind> {
    let text = text_of(path)?;
    let mut lines = Records::new(&text);
    let Some((delimiter, headings)) =
        lines.by_ref().take(MAX_LINES_ABOVE).find_map(|(_, line)| headings_in(line, &wanted[..required]))
    else {
        return Err(missing_headings(&text, &wanted[..required]));
    };
    let has_twice = |name: &&&str| headings.iter().filter(|heading| is_named(heading, name)).count() > 1;
    if let Some(name) = wanted.iter().find(has_twice) {
        return Err(ReadErrorKind::Malformed(format!("two columns are headed {name:?}; rename one")));
    }
    let (places, mut rows) =
        (wanted.map(|name| headings.iter().position(|heading| is_named(heading, name))), Vec::new());
    for (line, text) in lines {
        let cells = split(text, delimiter);
        let is_comment = text.starts_with('#') && cells.iter().skip(1).all(String::is_empty);
        // Lists that were joined repeat their headings.
        if is_comment || cells == headings || cells.iter().all(String::is_empty) {
            continue;
        }
        let row = if cells.iter().skip(headings.len()).all(String::is_empty) {
            Ok(places.map(|place| place.and_then(|place| cells.get(place).cloned()).unwrap_or_default()))
        } else {
            Err(format!(
                "the row has more cells than there are headings; put a cell with {delimiter:?} in quotes"
            ))
        };
        rows.push((line, row));
    }
    Ok(rows)
}

fn text_of(path: &Path) -> Result<String, ReadErrorKind> {
    let bytes = read_limited(path, MAX_BYTES)?;
    let no_table = || ReadErrorKind::Malformed("it is no table of text; save it as CSV".into());
    match Signature::of(&bytes[..bytes.len().min(HEAD_BYTES as usize)])? {
        #[cfg(feature = "formats")]
        Some(Signature::Zip) => crate::formats::workbook_text(path)?.ok_or_else(no_table),
        _ => decode(&bytes).map(Into::into).map_err(|_| no_table()),
    }
}

/// Case, and the choice among space, hyphen and underscore, do not count.
fn is_named(heading: &str, name: &str) -> bool {
    let plain = |text: &str| text.trim_start_matches('#').trim().to_lowercase().replace([' ', '-'], "_");
    plain(heading) == plain(name)
}

fn headings_in(line: &str, required: &[&str]) -> Option<(char, Vec<String>)> {
    let has_all =
        |cells: &[String]| required.iter().all(|name| cells.iter().any(|cell| is_named(cell, name)));
    DELIMITERS
        .into_iter()
        .map(|delimiter| (delimiter, split(line, delimiter)))
        .find(|(_, cells)| has_all(cells))
}

fn missing_headings(text: &str, required: &[&str]) -> ReadErrorKind {
    let first_lines =
        Records::new(text).take(MAX_LINES_ABOVE).flat_map(|(_, line)| DELIMITERS.map(|own| split(line, own)));
    let widest = first_lines.reduce(|widest, own| if own.len() > widest.len() { own } else { widest });
    let found = Vec::from_iter(widest.unwrap_or_default().iter().take(30).map(|cell| excerpt(cell)));
    ReadErrorKind::Malformed(format!(
        "no line has the headings {required:?}, and the widest has {found:?}; name the columns"
    ))
}

/// The cells of a line, without the quotes and the spaces around them.
fn split(line: &str, delimiter: char) -> Vec<String> {
    let is_padding = |c: char| c != delimiter && (c.is_whitespace() || c == '\u{feff}');
    let (mut cells, mut rest) = (Vec::new(), Some(line));
    while let Some(text) = rest {
        let text = text.trim_start_matches(is_padding);
        let (mut cell, after) =
            text.strip_prefix('"').and_then(until_closing_quote).unwrap_or((String::new(), text));
        let (unquoted, next) =
            after.split_once(delimiter).map_or((after, None), |(own, next)| (own, Some(next)));
        cell += unquoted;
        // Exports write ="007" so that a spreadsheet keeps the zeros.
        let formula = cell.strip_prefix("=\"").and_then(|own| own.strip_suffix('"'));
        cells.push(formula.unwrap_or(&cell).trim().into());
        rest = next;
    }
    cells
}

/// The text up to the quote that is not doubled, and what follows that.
fn until_closing_quote(mut text: &str) -> Option<(String, &str)> {
    let mut cell = String::new();
    loop {
        let (before, after) = text.split_once('"')?;
        cell += before;
        let Some(after) = after.strip_prefix('"') else { return Some((cell, after)) };
        cell.push('"');
        text = after;
    }
}
