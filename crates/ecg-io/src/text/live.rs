//! Text as it arrives. The first rows settle the dialect, the lead and the rate, as they would for a file.

use super::cell::{Cell, not_a_number};
use super::dialect::{Dialect, is_comment};
use super::table::{MAX_FOOTER, Table};
use super::time::Clock;
use super::{Choice, MAX_BYTES, decode, preamble, read_whole};
use crate::error::check_limit;
use crate::recording::About;
use crate::sink::{MAX_STREAMED, MAX_UNSTORED, Sink};
use crate::{ReadErrorKind, ReadOptions, Warning};
use std::io::{BufRead, BufReader, Read};

/// Lines with a digit that are read before anything is decided.
const FIRST_ROWS: usize = 512;
const MAX_LINE: u64 = 1 << 20;

/// Appends a line to `bytes`, which may grow to `limit`. Returns the line's length.
fn next_line(input: &mut impl BufRead, bytes: &mut Vec<u8>, limit: u64) -> Result<usize, ReadErrorKind> {
    let len = input.take(limit + 1 - bytes.len() as u64).read_until(b'\n', bytes)?;
    check_limit("the length of its lines in bytes", bytes.len() as u64, limit).map(|()| len)
}

pub(crate) fn read(
    input: &mut dyn Read,
    options: &ReadOptions,
    sink: &mut Sink,
) -> Result<About, ReadErrorKind> {
    let (mut input, mut bytes, mut line, mut rows) =
        (BufReader::with_capacity(1 << 16, input), Vec::new(), 0, 0);
    while rows < FIRST_ROWS {
        let start = bytes.len();
        if next_line(&mut input, &mut bytes, MAX_BYTES)? == 0 {
            return read_whole(&bytes, options, sink);
        }
        // UTF-16 cannot be cut at its line feeds' bytes, so it is read to its end.
        rows += usize::from(bytes[start..].iter().any(u8::is_ascii_digit) && !bytes[start..].contains(&0));
        line += 1;
    }
    let text = decode(&bytes)?;
    let Table { dialect, columns, preamble, .. } = Table::parse(&text, options.decimal_mark)?;
    let Choice { mut about, values, rate, place, mut clock } =
        Choice::among(columns, preamble::rate(&preamble), options)?;
    let place = place
        .ok_or_else(|| ReadErrorKind::Malformed("its signals are rows; stream them as columns".into()))?;
    let (part, mut index) = (options.select(MAX_STREAMED, rate)?, values.len() as u64);
    sink.begin(0, rate)?;
    sink.values.extend((0..).zip(values).filter(|(index, _)| part.contains(index)).map(|(_, value)| value));

    // Text is a footer only if no samples follow it.
    let (mut first_text, mut gaps) = (None, 0);
    while index < part.end {
        if !input.buffer().contains(&b'\n') {
            sink.flush()?;
        }
        bytes.clear();
        if next_line(&mut input, &mut bytes, MAX_LINE)? == 0 {
            break;
        }
        line += 1;
        let text = str::from_utf8(&bytes).map_or_else(|_| String::from_utf8_lossy(&bytes), Into::into);
        let row =
            parse_row(text.trim_end_matches(['\r', '\n']), line, dialect, place, &mut clock).transpose();
        let (skipped, value) = match (row, first_text.take()) {
            (Some(Ok(row)), None) => row,
            (Some(Ok(_)), Some((_, error))) => return Err(error),
            (_, Some((first, error))) if line - first > MAX_FOOTER => return Err(error),
            (row, earlier) => {
                first_text = earlier.or(row.and_then(Result::err).map(|error| (line, error)));
                continue;
            }
        };
        check_limit("the number of samples that its time column skips", skipped as u64, MAX_UNSTORED)?;
        (index, gaps) = (index + skipped as u64, gaps + skipped);
        sink.fill_to(index.clamp(part.start, part.end) - part.start)?;
        sink.values.extend(part.contains(&index).then_some(value));
        index += 1;
    }
    about.warnings.extend((gaps > 0).then_some(Warning::TimeGaps(gaps)));
    about.warnings.extend(first_text.map(|(line, _)| Warning::Footer(line)));
    if sink.count() == 0 { Err(ReadErrorKind::Empty) } else { Ok(about) }
}

/// A row's sample, after how many skipped ones; `None` for a blank line or a comment.
fn parse_row(
    text: &str,
    line: usize,
    dialect: Dialect,
    place: usize,
    clock: &mut Option<Clock>,
) -> Result<Option<(usize, f64)>, ReadErrorKind> {
    if !super::table::has_content(text) || is_comment(text) {
        return Ok(None);
    }
    let cell = |place: usize| match dialect.split(text).nth(place).map(|cell| Cell::parse(cell, dialect.mark))
    {
        Some(Cell::Number(value) | Cell::Clock(value)) => Ok(value),
        Some(Cell::Missing) => Ok(f64::NAN),
        _ => Err(not_a_number(line, text.trim())),
    };
    let (value, mut skipped) = (cell(place)?, 0);
    if let Some(clock) = clock {
        let time = clock.place.map_or(Ok(f64::NAN), cell)?;
        (skipped, clock.last) = (clock.skipped(time - clock.last), time);
    }
    Ok(Some((skipped, value)))
}
