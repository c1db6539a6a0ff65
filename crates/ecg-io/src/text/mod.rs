//! Recordings as text: numbers in rows or columns, with whatever people and devices write around them.
//!
//! `input` gives the text in pieces. `layout` judges the first of them, and `rows` then reads all the rows alike:
//! here into a table that is held, and in `live` through to a caller.

mod cell;
mod clock;
mod dialect;
mod grouping;
mod headings;
mod input;
mod layout;
mod lists;
pub(crate) mod live;
mod plain;
mod programs;
mod rows;
mod scores;
mod sensors;
mod serial;
mod settings;
mod start;
mod tail;

pub(crate) use cell::is_spreadsheet_error;
pub use scores::{ScoreRow, read_scores};
#[cfg(feature = "formats")]
pub(crate) use {clock::clock, dialect::mark_by_grouping, lists::MIN_RECORDING, settings::rate_of_interval};

use crate::encoding::decode;
use crate::error::check_limit;
use crate::number::{DecimalMark, number};
use crate::recording::About;
use crate::sink::Sink;
use crate::source::{Source, read_limited};
use crate::table::Table;
use crate::{ReadErrorKind, ReadOptions};
use input::{Input, MAX_BYTES};
use start::Lookahead;
use std::path::Path;

/// The layout of a file is judged by this much of it, or by all of a smaller one even when it is streamed.
const JUDGED_BYTES: usize = 1 << 20;

pub(crate) fn read(
    mut source: Source,
    options: &ReadOptions,
    sink: &mut Sink,
) -> Result<About, ReadErrorKind> {
    if !sink.is_streaming() {
        return read_table(source, options)?.deliver(options, sink);
    }
    // A pipe has no size, and its rows are awaited.
    let lookahead = if source.size == 0 { Lookahead::LIVE } else { Lookahead::Bytes(JUDGED_BYTES) };
    live::read(&mut source, lookahead, options, sink, None)
}

/// [`read`] for text that arrives as it is recorded.
pub(crate) fn read_live(
    source: &mut dyn std::io::Read,
    options: &ReadOptions,
    sink: &mut Sink,
    choose: Option<live::Choose>,
) -> Result<About, ReadErrorKind> {
    options.check_rates()?;
    let about = live::read(source, Lookahead::LIVE, options, sink, choose)?;
    sink.flush().map(|()| about)
}

/// Only the values are held, and never the text, unless the signals lie along its lines.
pub(crate) fn read_table(mut source: Source, options: &ReadOptions) -> Result<Table, ReadErrorKind> {
    let size = source.size;
    check_limit("its size in bytes", size, MAX_BYTES)?;
    let mut input = Input::new(&mut source);
    let (mut table, rows) = start::read(&mut input, Lookahead::Bytes(JUDGED_BYTES), options)?;
    let Some(mut rows) = rows else { return Ok(table) };
    // A column that grew by doubling would be copied, and for a moment held twice.
    let further_share = 1.1 * size.saturating_sub(input.bytes_read) as f64 / input.bytes_read as f64;
    for column in &mut table.columns {
        column.values.reserve_exact((column.values.len() as f64 * further_share) as usize);
    }
    while !input.has_ended {
        rows.append(&input.next_rows(MAX_BYTES)?, &mut table.columns)?;
        check_limit("its size in bytes", input.bytes_read, MAX_BYTES)?;
    }
    table.warnings.extend(rows.into_warnings());
    Ok(table)
}

/// The numbers on row `row` of a file that holds only rows of comma-separated numbers.
pub(crate) fn read_row(path: &Path, row: usize) -> Result<Vec<f64>, ReadErrorKind> {
    let bytes = read_limited(path, MAX_BYTES)?;
    let text = decode(&bytes)?;
    let cells = text.lines().nth(row).ok_or(ReadErrorKind::Empty)?.split(',');
    cells
        .map(|text| number(text, DecimalMark::Point).ok_or_else(|| cell::not_a_number(row + 1, text)))
        .collect()
}
