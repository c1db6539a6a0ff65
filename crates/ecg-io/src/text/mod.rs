//! Recordings as text: numbers in rows or columns, with whatever people and devices write around them.

mod cell;
mod choice;
mod dialect;
mod encoding;
pub(crate) mod live;
mod preamble;
mod scores;
mod table;
mod time;

pub use cell::DecimalMark;
pub(crate) use encoding::{decode, excerpt, lines};
pub use scores::{ScoreRow, read_scores};

use crate::error::read_limited;
use crate::recording::About;
use crate::sink::Sink;
use crate::{ReadErrorKind, ReadOptions, Warning};
pub(crate) use choice::Choice;
use std::path::Path;
pub(crate) use table::Column;
use table::Table;

pub(crate) const MAX_BYTES: u64 = 1 << 30;
/// A file up to this size is judged as a whole even when it is streamed.
const MAX_HELD_IN_STREAM: u64 = 1 << 20;

pub(crate) fn read(path: &Path, options: &ReadOptions, sink: &mut Sink) -> Result<About, ReadErrorKind> {
    if sink.is_streaming()
        && path.metadata().is_ok_and(|found| !found.is_file() || found.len() > MAX_HELD_IN_STREAM)
    {
        return live::read(&mut std::fs::File::open(path)?, options, sink);
    }
    read_whole(&read_limited(path, MAX_BYTES)?, options, sink)
}

fn read_whole(bytes: &[u8], options: &ReadOptions, sink: &mut Sink) -> Result<About, ReadErrorKind> {
    let text = decode(bytes)?;
    let Table { columns, preamble, footer, .. } = Table::parse(&text, options.decimal_mark)?;
    let mut about = Choice::among(columns, preamble::rate(&preamble), options)?.deliver(options, sink)?;
    about.warnings.extend(footer.map(Warning::Footer));
    Ok(about)
}

/// The numbers on row `row` of a file that holds only rows of comma-separated numbers.
pub(crate) fn read_row(path: &Path, row: usize) -> Result<Vec<f64>, ReadErrorKind> {
    let bytes = read_limited(path, MAX_BYTES)?;
    let text = decode(&bytes)?;
    let cells = text.lines().nth(row).ok_or(ReadErrorKind::Empty)?.split(',');
    cells
        .map(|text| cell::number(text, DecimalMark::Point).ok_or_else(|| cell::not_a_number(row + 1, text)))
        .collect()
}
