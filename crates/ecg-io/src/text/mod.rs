//! Recordings as text: numbers in rows or columns, with whatever people and devices write around them.

mod cell;
mod dialect;
mod encoding;
mod preamble;
mod scores;
mod table;
mod time;

pub use cell::DecimalMark;
pub(crate) use encoding::{decode, excerpt, lines};
pub use scores::{ScoreRow, read_scores};

use crate::error::read_limited;
use crate::{Format, Lead, ReadErrorKind, ReadOptions, Recording, Warning, lead};
use ecg_dsp::Signal;
use std::path::Path;
use table::{Column, Table};

pub(crate) const MAX_BYTES: u64 = 1 << 30;

pub(crate) fn read(path: &Path, options: &ReadOptions) -> Result<Recording, ReadErrorKind> {
    let bytes = read_limited(path, MAX_BYTES)?;
    let text = decode(&bytes)?;
    let Table { columns, preamble, footer } = Table::parse(&text, options.decimal_mark)?;
    let mut warnings: Vec<Warning> = footer.map(Warning::Footer).into_iter().collect();

    let alone = columns.len() == 1;
    let (axes, mut channels): (Vec<Column>, Vec<Column>) =
        columns.into_iter().partition(|c| time::is_axis(c, alone));
    if channels.is_empty() {
        return Err(ReadErrorKind::Malformed(
            "it holds only times or row numbers; export the signal too".into(),
        ));
    }
    let label = |(index, column): (usize, &Column)| match &*column.name {
        "" => format!("channel {index}"),
        name => name.into(),
    };
    let leads: Vec<String> = channels.iter().enumerate().map(label).collect();
    let lead = options.lead.find(&leads)?;
    if options.lead == Lead::FirstEcg && leads.len() > 1 && !lead::is_ecg(&leads[lead]) {
        warnings.push(Warning::LeadAssumed(leads[lead].clone()));
    }
    let Column { mut values, unit, .. } = channels.swap_remove(lead);

    let stated = preamble::rate(&preamble);
    let timeline = time::Timeline::among(&axes, stated.or(options.rate))?;
    let timed = timeline.as_ref().and_then(|timeline| timeline.rate);
    if let (Some(stated), Some(timed)) = (stated, timed)
        && (stated / timed - 1.0).abs() > 0.05
    {
        let problem =
            format!("its header says {stated} Hz and its time column {timed:.1} Hz; correct or remove one");
        return Err(ReadErrorKind::Malformed(problem));
    }
    let rate = options.settle_rate(stated.or(timed), &mut warnings)?;
    if let Some(timeline) = timeline {
        let rows = values.len();
        values = timeline.fill_gaps(values);
        warnings.extend((values.len() > rows).then(|| Warning::TimeGaps(values.len() - rows)));
    }
    let part = options.select(values.len() as u64, rate, 1)?;
    values.truncate(part.end as usize);
    values.drain(..part.start as usize);
    Ok(Recording {
        signal: Signal::new(values, rate)?,
        format: Format::Text,
        leads,
        lead,
        unit,
        date: None,
        warnings,
    })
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
