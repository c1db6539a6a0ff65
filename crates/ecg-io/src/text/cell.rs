//! What one cell of a table holds.

use crate::ReadErrorKind;

/// The character between a number's whole part and its fraction.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum DecimalMark {
    /// `0.25`; commas separate columns.
    Point,
    /// `0,25`
    Comma,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Cell {
    Number(f64),
    /// A time of day or an elapsed time, in seconds.
    Clock(f64),
    Missing,
    Text,
}

pub(super) fn unquote(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || c == '"' || c == '\'' || c == '\u{feff}')
}

pub(super) fn not_a_number(line: usize, text: &str) -> ReadErrorKind {
    let problem = format!(
        "{:?} is not a number; correct it, or leave it empty if the sample is missing",
        super::excerpt(text)
    );
    ReadErrorKind::Syntax { line, problem }
}

/// Whether `text` begins like `#DIV/0!`, `#NAME?` or their translations.
pub(super) fn is_spreadsheet_error(text: &str) -> bool {
    let word = unquote(text).strip_prefix('#').and_then(|rest| rest.split_once(['!', '?']));
    word.is_some_and(|(word, _)| {
        (3..10).contains(&word.len()) && word.chars().all(|c| c.is_uppercase() || "/0".contains(c))
    })
}

/// A finite number, perhaps with its thousands grouped.
pub(super) fn number(text: &str, mark: DecimalMark) -> Option<f64> {
    let text = unquote(text);
    let (point, separator) = if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
    let plain = if mark == DecimalMark::Point { text.parse().ok() } else { None };
    let respelled = || {
        let (whole, fraction) = text.split_once(point).unwrap_or((text, ""));
        let mut groups = whole.split([separator, ' ', '\'', '\u{a0}', '\u{202f}']);
        let mut digits = groups.next()?.replace('\u{2212}', "-");
        for group in groups {
            let is_thousands = group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit());
            digits += is_thousands
                .then_some(group)
                .filter(|_| !digits.trim_start_matches(['-', '0']).is_empty())?;
        }
        if !fraction.is_empty() {
            digits = digits + "." + fraction;
        }
        digits.parse().ok()
    };
    plain.or_else(respelled).filter(|value: &f64| value.is_finite())
}

impl Cell {
    pub fn parse(text: &str, mark: DecimalMark) -> Self {
        const MISSING: [&str; 12] =
            ["", "-", "--", "?", "nan", "-nan", "na", "n/a", "#n/a", "null", "inf", "-inf"];
        if let Some(value) = number(text, mark) {
            return Self::Number(value);
        }
        let text = unquote(text);
        if MISSING.iter().any(|missing| text.eq_ignore_ascii_case(missing)) || is_spreadsheet_error(text) {
            return Self::Missing;
        }
        clock(text).map_or(Self::Text, Self::Clock)
    }

    pub fn is_value(self) -> bool {
        matches!(self, Self::Number(_) | Self::Clock(_))
    }
}

/// `[h:]m:s.fraction` in seconds. A date or a time zone beside it is passed over.
fn clock(text: &str) -> Option<f64> {
    let text = text.trim_matches(['[', ']']);
    if !text.starts_with(|c: char| c.is_ascii_digit()) {
        return None;
    }
    let time = text.split([' ', 'T', 'Z', '+', '-']).find(|part| part.contains(':'))?.replace(',', ".");
    time.split(':').try_fold(0.0, |sum, part| Some(sum * 60.0 + number(part, DecimalMark::Point)?))
}
