//! Telling `1,005` and `1.005` with their thousands grouped from numbers with three decimals.

use super::dialect::Dialect;
use crate::number::{DecimalMark, unquote};

/// So many columns are judged.
const MAX_COLUMNS: usize = 64;

/// What the whole numbers of a column look like.
#[derive(Clone, Copy, Default)]
struct Seen {
    hundreds: bool,
    grouped_thousands: bool,
    plain_thousands: bool,
}

/// The decimal mark, if the lines show that the other sign groups thousands: it never stands anywhere else, and a
/// column passes from `998` to `1,005`.
pub(crate) fn decimal_mark<'a>(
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
    let mut columns = [Seen::default(); MAX_COLUMNS];
    for line in lines.filter(|line| super::dialect::is_numeric(line)) {
        for (cell, seen) in dialect.split(line).zip(&mut columns) {
            let digits = unquote(cell).trim_start_matches(['-', '+', '\u{2212}']);
            if !digits.bytes().all(|byte| byte.is_ascii_digit() || byte == b',' || byte == b'.') {
                continue;
            }
            let whole = digits.split(|c: char| c != sign && !c.is_ascii_digit()).next().unwrap_or(digits);
            match whole.split_once(sign) {
                None if digits.contains(sign) => return false,
                None => {
                    seen.hundreds |= whole.len() == 3;
                    seen.plain_thousands |= whole.len() > 3;
                }
                Some((first, groups)) => {
                    let are_threes = groups.split(sign).all(|group| group.len() == 3);
                    if !are_threes || !(1..=3).contains(&first.len()) || first.starts_with('0') {
                        return false;
                    }
                    seen.grouped_thousands |= first.len() == 1;
                }
            }
        }
    }
    columns.iter().any(|seen| seen.hundreds && seen.grouped_thousands && !seen.plain_thousands)
}
