//! Tables of comparison scores.

use super::cell::{Cell, is_spreadsheet_error, not_a_number};
use super::dialect::Dialect;
use super::input::MAX_BYTES;
use crate::encoding::{Records, decode_any, excerpt};
use crate::error::At;
use crate::number::{DecimalMark, unquote};
use crate::source::read_limited;
use crate::{ReadError, ReadErrorKind};
use std::path::Path;

const COLUMNS: [&str; 4] = ["score", "genuine", "probe", "person"];

/// One comparison in a table of scores.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ScoreRow<'a> {
    score: f64,
    genuine: bool,
    names: Option<(&'a str, &'a str)>,
}

impl<'a> ScoreRow<'a> {
    /// The score; NaN if the cell is empty, which stands for a refused attempt.
    pub fn score(self) -> f64 {
        self.score
    }

    /// Whether the probe is of the person it was compared with.
    pub fn is_genuine(self) -> bool {
        self.genuine
    }

    /// The probe and the enrolled person, if the table has both columns.
    pub fn names(self) -> Option<(&'a str, &'a str)> {
        self.names
    }
}

/// Gives `visit` each row of a table with the columns `score` and `genuine` (1 or 0), and optionally `probe` and
/// `person`. They may stand in any order and among others, in any of the spellings that recordings may have.
///
/// # Errors
///
/// If the file cannot be read or is too large, lacks one of the two columns, or has a cell that does not fit its
/// column.
pub fn read_scores(path: impl AsRef<Path>, mut visit: impl FnMut(ScoreRow<'_>)) -> Result<(), ReadError> {
    let path = path.as_ref();
    read_limited(path, MAX_BYTES).and_then(|bytes| parse(&decode_any(&bytes), &mut visit)).at(path)
}

fn heading(line: &str) -> Option<(Dialect, [Option<usize>; 4], usize)> {
    [',', ';', '\t', '|', ' '].into_iter().find_map(|delimiter| {
        let dialect = Dialect { delimiter, mark: DecimalMark::Point };
        let cells: Vec<&str> = dialect.split(line.trim_start_matches('#')).map(unquote).collect();
        let places = COLUMNS.map(|name| cells.iter().position(|cell| cell.eq_ignore_ascii_case(name)));
        places[0].and(places[1]).map(|_| (dialect, places, cells.len()))
    })
}

fn parse(text: &str, visit: &mut dyn FnMut(ScoreRow<'_>)) -> Result<(), ReadErrorKind> {
    let mut rows = Records::new(text);
    let found = rows.by_ref().take(100).find_map(|(_, line)| heading(line));
    let missing =
        || ReadErrorKind::Malformed("it has no heading with the columns score and genuine; add one".into());
    let ((dialect, places, width), mut cells) = (found.ok_or_else(missing)?, Vec::new());
    for (index, (line, text)) in rows.enumerate() {
        cells.clear();
        cells.extend(dialect.split(text).map(unquote));
        let is_comment = text.starts_with('#') && cells.len() < width;
        if is_comment || cells.iter().all(|cell| cell.is_empty()) {
            continue;
        }
        let syntax = |problem: String| ReadErrorKind::Syntax { line, problem };
        if cells.iter().skip(width).any(|cell| !cell.is_empty()) {
            return Err(syntax(
                "the row has more cells than the heading; put a decimal comma in quotes".into(),
            ));
        }
        let [score, genuine, probe, person] =
            places.map(|place| Some(cells.get(place?).copied().unwrap_or("")));
        let (score, genuine) = (score.unwrap_or(""), genuine.unwrap_or(""));
        let is_units =
            index == 0 && !score.contains(|c: char| c.is_ascii_digit()) && ["", "-"].contains(&genuine);
        if is_units {
            continue;
        }
        let value = |text: &str| {
            let comma_is_last = text.rfind(',') > text.rfind('.');
            Cell::parse(text, if comma_is_last { DecimalMark::Comma } else { DecimalMark::Point })
        };
        let score = match (score.parse(), value(score)) {
            (Ok(score), _) | (_, Cell::Number(score)) => score,
            (_, Cell::Missing) if !is_spreadsheet_error(score) => f64::NAN,
            _ => return Err(not_a_number(line, score)),
        };
        let is = |words: [&str; 2]| words.iter().any(|word| genuine.eq_ignore_ascii_case(word));
        let genuine = match value(genuine) {
            cell if cell == Cell::Number(1.0) || is(["true", "yes"]) => true,
            cell if cell == Cell::Number(0.0) || is(["false", "no"]) => false,
            _ => return Err(syntax(format!("genuine is {:?}; write 1 or 0", excerpt(genuine)))),
        };
        visit(ScoreRow { score, genuine, names: probe.zip(person) });
    }
    Ok(())
}
