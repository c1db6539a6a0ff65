//! What one cell of a table holds.

use super::clock::clock;
use crate::ReadErrorKind;
use crate::encoding::excerpt;
use crate::number::{DecimalMark, number, unquote};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Cell {
    Number(f64),
    /// An elapsed time or a time of day in seconds, which count from 1970 if there is a date.
    Clock(f64),
    Missing,
    Text,
}

pub(super) fn not_a_number(line: usize, text: &str) -> ReadErrorKind {
    let problem = format!(
        "{:?} is not a number; correct it, or leave it empty if the sample is missing",
        excerpt(text)
    );
    ReadErrorKind::Syntax { line, problem }
}

/// Whether `text` begins like `#DIV/0!`, `#NAME?` or their translations.
pub(crate) fn is_spreadsheet_error(text: &str) -> bool {
    let word = unquote(text).strip_prefix('#').and_then(|rest| rest.split_once(['!', '?']));
    word.is_some_and(|(word, _)| {
        (3..10).contains(&word.len()) && word.chars().all(|c| c.is_uppercase() || "/0".contains(c))
    })
}

impl Cell {
    pub fn parse(text: &str, mark: DecimalMark) -> Self {
        const MISSING: [&str; 13] =
            ["", "!", "-", "--", "?", "nan", "-nan", "na", "n/a", "#n/a", "null", "inf", "-inf"];
        if let Some(value) = number(text, mark) {
            return Self::Number(value);
        }
        let text = unquote(text);
        if MISSING.iter().any(|missing| text.eq_ignore_ascii_case(missing)) || is_spreadsheet_error(text) {
            return Self::Missing;
        }
        clock(text).map_or(Self::Text, Self::Clock)
    }

    /// The value, NaN if it is missing, and `None` for text.
    pub fn sample(self) -> Option<f64> {
        match self {
            Self::Number(value) | Self::Clock(value) => Some(value),
            Self::Missing => Some(f64::NAN),
            Self::Text => None,
        }
    }

    pub fn is_value(self) -> bool {
        matches!(self, Self::Number(_) | Self::Clock(_))
    }
}
