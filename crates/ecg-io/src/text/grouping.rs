//! Telling `1,005` and `1.005` with their thousands grouped from numbers with three decimals.

use crate::number::unquote;

/// So many columns are judged.
const MAX_COLUMNS: usize = 64;

/// What the whole numbers of a column look like.
#[derive(Clone, Copy, Default)]
struct Seen {
    hundreds: bool,
    grouped_thousands: bool,
    plain_thousands: bool,
}

/// Whether these rows of cells show that `sign` groups thousands.
pub(super) fn groups_thousands<'a>(
    rows: impl Iterator<Item = impl Iterator<Item = &'a str>>,
    sign: char,
) -> bool {
    let mut columns = [Seen::default(); MAX_COLUMNS];
    for row in rows {
        for (cell, seen) in row.zip(&mut columns) {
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
