//! Which character separates cells, and which marks decimals.

use super::cell::{Cell, is_spreadsheet_error};
use super::grouping;
use crate::ReadErrorKind;
use crate::encoding::excerpt;
use crate::number::{DecimalMark, unquote};

/// Of so few lines, none can be spared in judging them.
const FEW_LINES: usize = 16;

/// A line with its number, counted from 1.
pub(super) type Line<'a> = (usize, &'a str);

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Dialect {
    /// A space stands for any run of white space, and a line feed for a table of one column.
    pub delimiter: char,
    pub mark: DecimalMark,
}

impl Dialect {
    /// The cells of a line. A delimiter between quotes is text.
    pub fn split(self, line: &str) -> impl Iterator<Item = &str> {
        let mut quote = None;
        let mut previous = self.delimiter;
        let spaced = self.delimiter == ' ';
        let ends_cell = move |c: char| {
            let at_start = previous == self.delimiter || previous.is_whitespace();
            previous = c;
            match quote {
                Some(open) if c == open => quote = None,
                None if c == '"' || (c == '\'' && at_start) => quote = Some(c),
                _ => {}
            }
            quote.is_none() && (c == self.delimiter || (spaced && c.is_whitespace()))
        };
        line.split(ends_cell).filter(move |cell| !(spaced && cell.is_empty()))
    }

    pub fn starts_with_value(self, line: &str) -> bool {
        self.split(line).next().is_some_and(|cell| Cell::parse(cell, self.mark).is_value())
    }

    /// Judges by the last lines that hold numbers, which are samples whatever precedes them.
    pub fn detect(lines: &[Line], mark: Option<DecimalMark>) -> Result<Self, ReadErrorKind> {
        // The last line may be cut short.
        let lines = &lines[..lines.len() - usize::from(lines.len() > FEW_LINES)];
        let body: Vec<Line> =
            lines.iter().rev().filter(|(_, line)| is_numeric(line)).take(4000).copied().collect();
        let grouped = |delimiter: char| {
            let shown = mark_by_grouping(lines.iter().map(|(_, line)| *line), delimiter);
            shown
                .filter(|&shown| mark.is_none_or(|given| given == shown))
                .map(|mark| Self { delimiter, mark })
        };
        let values = |dialect: Self| -> usize {
            let in_line = |line| {
                dialect.split(line).take(64).filter(|cell| Cell::parse(cell, dialect.mark).is_value()).count()
            };
            body.iter().map(|(_, line)| in_line(line)).sum()
        };
        let divides = |delimiter: char| {
            let dialect = Self { delimiter, mark: DecimalMark::Point };
            2 * body.iter().filter(|(_, line)| dialect.split(line).nth(1).is_some()).count() > body.len()
        };
        let with_best_mark = |delimiter: char| {
            let [point, comma] =
                [DecimalMark::Point, DecimalMark::Comma].map(|mark| Self { delimiter, mark });
            let commas = || body.iter().any(|(_, line)| point.split(line).any(|cell| cell.contains(',')));
            match mark {
                Some(mark) => Self { delimiter, mark },
                None if commas() && values(comma) >= values(point) => comma,
                None => point,
            }
        };
        if let Some(delimiter) = ['\t', ';', '|'].into_iter().find(|&delimiter| divides(delimiter)) {
            return Ok(grouped(delimiter).unwrap_or_else(|| with_best_mark(delimiter)));
        }
        if let Some(dialect) = ['\n', ' ', ','].into_iter().find_map(grouped) {
            return Ok(dialect);
        }
        let (spaces, commas) = (with_best_mark(' '), with_best_mark(','));
        let single = with_best_mark('\n');
        let decimal = Self { delimiter: if divides(' ') { ' ' } else { '\n' }, mark: DecimalMark::Comma };
        if !divides(',') && !body.iter().any(|(_, line)| line.len() > 200 && line.contains(',')) {
            return Ok(if values(spaces) > values(single) { spaces } else { single });
        }
        if mark != Some(DecimalMark::Point) && are_padded_decimals(&body) {
            return Ok(Self { delimiter: '\n', mark: DecimalMark::Comma });
        }
        let all_numbers = |line: &str| {
            decimal.split(line).all(|cell| !cell.ends_with(',') && Cell::parse(cell, decimal.mark).is_value())
        };
        let readable = body.iter().filter(|(_, line)| all_numbers(line)).count();
        if mark == Some(DecimalMark::Point) || 10 * readable < 9 * body.len() {
            return Ok(commas);
        }
        if mark.is_some() || decimal.delimiter == ' ' {
            return Ok(decimal);
        }
        let pairs: Vec<Line> = body.iter().rev().filter(|(_, line)| all_numbers(line)).copied().collect();
        match comma_marks_decimals(lines, &pairs) {
            Some(true) => Ok(decimal),
            Some(false) => Ok(commas),
            None => Err(ReadErrorKind::AmbiguousComma { line: pairs[0].0, text: excerpt(pairs[0].1) }),
        }
    }
}

pub(super) fn is_numeric(line: &str) -> bool {
    let count = |test: fn(&u8) -> bool| line.bytes().filter(test).count();
    !is_comment(line) && count(u8::is_ascii_digit) > count(u8::is_ascii_alphabetic) / 2
}

pub(super) fn has_content(line: &str) -> bool {
    line.contains(|c: char| !c.is_whitespace() && !",;|\"".contains(c))
}

pub(super) fn is_comment(line: &str) -> bool {
    ["#", "%", "//"].iter().any(|mark| unquote(line).starts_with(mark))
        && !line.contains("#N/A")
        && !is_spreadsheet_error(line)
}

/// No writer of integers produces "-0" or "05".
fn is_no_integer_pair(whole: &str, fraction: &str) -> bool {
    whole == "-0" || (fraction.len() > 1 && fraction.starts_with('0'))
}

/// Whether the lines are like `-0,25,`: one number with a decimal comma, and then an empty column.
fn are_padded_decimals(body: &[Line]) -> bool {
    let are_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let halves = body.iter().filter_map(|(_, line)| line.trim().strip_suffix(',')?.split_once(','));
    let pairs = Vec::from_iter(
        halves.filter(|(whole, fraction)| are_digits(whole.trim_start_matches('-')) && are_digits(fraction)),
    );
    let is_evidence =
        |(whole, fraction): &(&str, &str)| !fraction.is_empty() && is_no_integer_pair(whole, fraction);
    10 * pairs.len() >= 9 * body.len() && pairs.iter().any(is_evidence)
}

/// Whether lines like `12,5` are one number or two, if anything shows it.
fn comma_marks_decimals(lines: &[Line], pairs: &[Line]) -> Option<bool> {
    let halves = || pairs.iter().map(|(_, line)| line.trim().split_once(',').unwrap_or((line, "")));
    // No writer of integers leaves a column out.
    if halves().any(|(whole, fraction)| fraction.is_empty() || is_no_integer_pair(whole, fraction)) {
        return Some(true);
    }
    let firsts: Vec<f64> = halves().filter_map(|(whole, _)| whole.parse().ok()).collect();
    if firsts.len() > 2 && firsts.windows(2).all(|pair| pair[1] > pair[0]) {
        return Some(false);
    }
    let heading = lines.iter().rev().find(|(number, line)| *number < pairs[0].0 && !is_comment(line));
    heading
        .filter(|(_, line)| line.split(',').filter(|cell| !cell.trim().is_empty()).count() == 2)
        .map(|_| false)
}

/// The decimal mark, if the lines show that the other sign groups thousands: it never stands anywhere else, and a
/// column passes from `998` to `1,005`.
pub(crate) fn mark_by_grouping<'a>(
    lines: impl Iterator<Item = &'a str> + Clone,
    delimiter: char,
) -> Option<DecimalMark> {
    let dialect = Dialect { delimiter, mark: DecimalMark::Point };
    let groups = |sign: char| {
        // The delimiter can stand within a cell only between quotes.
        let needed = if sign == delimiter { '"' } else { sign };
        lines.clone().any(|line| line.contains(needed)) && groups_thousands(lines.clone(), dialect, sign)
    };
    [(',', DecimalMark::Point), ('.', DecimalMark::Comma)]
        .into_iter()
        .find_map(|(sign, mark)| groups(sign).then_some(mark))
}

/// Whether the lines show that `sign` groups thousands.
pub(super) fn groups_thousands<'a>(
    lines: impl Iterator<Item = &'a str>,
    dialect: Dialect,
    sign: char,
) -> bool {
    grouping::groups_thousands(lines.filter(|line| is_numeric(line)).map(|line| dialect.split(line)), sign)
}
