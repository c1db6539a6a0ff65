//! Reading as much of a text as it takes to judge its layout.

use super::input::{Input, MAX_BYTES};
use super::layout;
use super::rows::Rows;
use crate::encoding::lines;
use crate::error::check_limit;
use crate::table::Table;
use crate::{ReadErrorKind, ReadOptions};

/// How much text to wait for.
#[derive(Clone, Copy)]
pub(super) enum Lookahead {
    Bytes(usize),
    LinesWithDigits(usize),
}

impl Lookahead {
    /// Two seconds at a usual rate.
    pub const LIVE: Self = Self::LinesWithDigits(512);
}

/// The table of the first rows, with the reader of the others. Without a reader, it is the table of the whole text.
pub(super) fn read(
    input: &mut Input,
    lookahead: Lookahead,
    options: &ReadOptions,
) -> Result<(Table, Option<Rows>), ReadErrorKind> {
    let (mut text, mut lines_with_digits) = (String::new(), 0);
    let mut append = |input: &mut Input, text: &mut String| {
        let more = input.next_rows(MAX_BYTES)?;
        text.push_str(&more);
        check_limit("its size in bytes", text.len() as u64, MAX_BYTES)?;
        Ok::<bool, ReadErrorKind>(match lookahead {
            Lookahead::Bytes(bytes) => text.len() >= bytes,
            Lookahead::LinesWithDigits(count) => {
                lines_with_digits +=
                    lines(&more).filter(|line| line.contains(|c: char| c.is_ascii_digit())).count();
                lines_with_digits >= count
            }
        })
    };
    while !input.has_ended && !append(input, &mut text)? {}
    let (table, rows) = layout::read(&text, options)?;
    if rows.is_some() || input.has_ended {
        return Ok((table, rows));
    }
    while !input.has_ended {
        append(input, &mut text)?;
    }
    layout::read(&text, options)
}
