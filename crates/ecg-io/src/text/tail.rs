//! The latest rows, which show whether a last one without a line end was written in full.

use super::dialect::Dialect;
use crate::encoding::lines;
use crate::number::DecimalMark;

const KEPT_BYTES: usize = 1 << 13;
/// The fewest and the most rows that show how a row ends.
const MIN_ROWS: usize = 8;
const MAX_ROWS: usize = 100;
/// A number that lost a digit is a tenth of itself, and a signal hardly falls to a fifth at once.
const FAR: f64 = 5.0;

#[derive(Default)]
pub(super) struct Tail(String);

/// The number that a row ends in, without its sign.
fn last_number(row: &str, delimiter: char) -> &str {
    let row = row.trim_end_matches(' ');
    let unquoted = row.trim_end_matches('"');
    let may_hold_commas = delimiter != ',' || row.ends_with('"');
    let is_of_number = |c: char| c.is_ascii_digit() || c == '.' || (c == ',' && may_hold_commas);
    &unquoted[unquoted.trim_end_matches(is_of_number).len()..]
}

impl Tail {
    /// Takes note of whole lines.
    pub fn push(&mut self, text: &str) {
        let latest = |text: &str| {
            (text.len().saturating_sub(KEPT_BYTES)..text.len()).find(|&at| text.is_char_boundary(at))
        };
        self.0 += latest(text).map_or("", |start| &text[start..]);
        if self.0.len() > 2 * KEPT_BYTES {
            self.0.drain(..latest(&self.0).unwrap_or(0));
        }
    }

    /// The first of those kept may be a part of one, and is left out.
    pub fn lines(&self) -> impl Iterator<Item = &str> + Clone {
        lines(&self.0).skip(1)
    }
}

/// Whether `row` ends as none of the rows `before` it does: in quotes, with fewer decimals, or with a far smaller
/// number.
pub(super) fn is_cut<'a>(row: &str, before: impl Iterator<Item = &'a str>, dialect: Dialect) -> bool {
    let rows = before.filter(|line| line.contains(|c: char| c.is_ascii_digit()));
    let earlier = Vec::from_iter(rows.map(|row| last_number(row, dialect.delimiter)));
    let earlier = &earlier[earlier.len().saturating_sub(MAX_ROWS)..];
    if row.matches('"').count() % 2 == 1 {
        return true;
    }
    if earlier.len() < MIN_ROWS || earlier.contains(&"") {
        return false;
    }
    let own = last_number(row, dialect.delimiter);
    if own.is_empty() {
        // A word such as `NaN` is whole.
        return !row.ends_with(|c: char| c.is_alphabetic() || "\"!".contains(c));
    }
    let (mark, grouping) = if dialect.mark == DecimalMark::Comma { (',', '.') } else { ('.', ',') };
    let ends_in_sign = |number: &str| number.ends_with([mark, grouping]);
    let decimals = |number: &str| number.rsplit_once(mark).map_or(0, |(_, fraction)| fraction.len());
    let whole = |number: &str| number.split(mark).next()?.replace(grouping, "").parse::<f64>().ok();
    let is_unlike_all = |is_unlike: &dyn Fn(&str) -> bool| earlier.iter().all(|other| is_unlike(other));
    is_unlike_all(&|other| ends_in_sign(own) && !ends_in_sign(other))
        || is_unlike_all(&|other| decimals(other) == decimals(earlier[0]) && decimals(own) < decimals(other))
        || is_unlike_all(&|other| {
            !own.contains(mark) && whole(own).map(|own| FAR * (own + 1.0)) < whole(other)
        })
}
