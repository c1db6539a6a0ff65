//! Text in constant memory. The first rows settle the layout, the lead and the rate, as they would for a file.

use super::input::Input;
use super::rows::Rows;
use super::start::{self, Lookahead};
use crate::column::Column;
use crate::recording::About;
use crate::sink::{MAX_STREAMED, Sink};
use crate::table::{Roles, Table};
use crate::timing::{self, Fault, FaultKind, Tally, Timeline};
use crate::{ReadErrorKind, ReadOptions, Warning, unsigned};
use std::io::Read;
use std::ops::Range;

const MAX_LINE_BYTES: u64 = 1 << 20;
/// If so many rows do not settle the rate well, more are not waited for.
const MAX_AWAITED_ROWS: usize = 1 << 13;

/// Gets what is known of each channel and the one that a plain read takes, and gives those to pass on.
pub(crate) type Choose<'a> = &'a mut dyn FnMut(&[&About], usize) -> Result<Vec<usize>, ReadErrorKind>;

/// With `choose`, the sink gets frames: a sample of each chosen channel in turn.
pub(super) fn read(
    source: &mut dyn Read,
    lookahead: Lookahead,
    options: &ReadOptions,
    sink: &mut Sink,
    choose: Option<Choose>,
) -> Result<About, ReadErrorKind> {
    let mut input = Input::new(source);
    let (mut table, mut rows) = start::read(&mut input, lookahead, options)?;
    let roles = await_rate(&mut input, &mut table, &mut rows, options)?;
    let (mut about, rate) = table.describe(&roles, options)?;
    let leads = match choose {
        Some(choose) => {
            let describe = |lead: usize| Ok(table.describe(&roles, &options.clone().lead(lead))?.0);
            let all: Vec<About> =
                (0..about.leads.len()).map(describe).collect::<Result<_, ReadErrorKind>>()?;
            choose(&Vec::from_iter(&all), about.lead)?
        }
        None => vec![about.lead],
    };
    let channel =
        |lead: usize| (roles.channels[lead], unsigned::modulus(&table.columns[roles.channels[lead]].values));
    let channels = Vec::from_iter(leads.into_iter().map(channel));
    about.warnings.extend(channels.iter().find_map(|(_, modulus)| modulus.map(|_| Warning::SignRestored)));
    sink.begin(0, rate)?;

    let (part, mut columns) = (options.select(MAX_STREAMED, rate)?, table.columns);
    let mut writer = RowWriter {
        channels,
        timeline: roles.timeline,
        part,
        passed_rows: 0,
        samples: 0,
        tally: Tally::default(),
    };
    loop {
        options.report(&mut about.warnings);
        writer.pass_on(&mut columns, input.has_ended, sink)?;
        if options.has_listener() {
            about.warnings.extend(std::mem::take(&mut writer.tally).into_warnings());
            about.warnings.extend(rows.iter_mut().flat_map(Rows::new_warnings));
            options.report(&mut about.warnings);
        }
        let Some(rows) = rows.as_mut().filter(|_| !input.has_ended && writer.samples < writer.part.end)
        else {
            break;
        };
        let appended = rows.append(&input.next_rows(MAX_LINE_BYTES)?, &mut columns);
        if let Err(error) = appended {
            // The rows before a damaged one are good, and may be all that was asked for.
            writer.pass_on(&mut columns, true, sink)?;
            return if writer.samples < writer.part.end { Err(error) } else { Ok(about) };
        }
    }
    about.warnings.extend(writer.tally.into_warnings().chain(rows.into_iter().flat_map(Rows::into_warnings)));
    if sink.count() == 0 { Err(ReadErrorKind::Empty) } else { Ok(about) }
}

/// Coarse stamps need more rows than the layout does, unless the rate is known without them.
fn await_rate(
    input: &mut Input,
    table: &mut Table,
    rows: &mut Option<Rows>,
    options: &ReadOptions,
) -> Result<Roles, ReadErrorKind> {
    let is_known = table.known_rate(options).is_some();
    let count = |table: &Table| table.columns.first().map_or(0, |column| column.values.len());
    loop {
        let (roles, so_far) = (table.roles(options), count(table));
        let waits = !is_known && roles.awaits_rows() && so_far < MAX_AWAITED_ROWS && !input.has_ended;
        let Some(rows) = rows.as_mut().filter(|_| waits) else { return Ok(roles) };
        while count(table) <= so_far + so_far / 4 && !input.has_ended {
            rows.append(&input.next_rows(MAX_LINE_BYTES)?, &mut table.columns)?;
        }
    }
}

/// Passes rows on to the sink, mended as a whole read would mend them.
struct RowWriter {
    /// Each chosen channel's column, and its modulus if its sign is to be restored.
    channels: Vec<(usize, Option<f64>)>,
    timeline: Option<Timeline>,
    /// The samples that were asked for.
    part: Range<u64>,
    /// The columns begin with so many rows that were passed on already.
    passed_rows: usize,
    /// The samples of each channel so far, asked for or not.
    samples: u64,
    tally: Tally,
}

impl RowWriter {
    /// Rows wait only from a fault on that later rows may yet show to be jitter, or to be longer.
    fn pass_on(
        &mut self,
        columns: &mut [Column],
        is_last: bool,
        sink: &mut Sink,
    ) -> Result<(), ReadErrorKind> {
        let rows = self.channels.iter().map(|&(column, _)| columns[column].values.len()).max().unwrap_or(0);
        let lookahead = self.timeline.as_ref().map_or(0, Timeline::lookahead);
        let is_uncertain = |fault: &&Fault| {
            let length = if let FaultKind::Repeated(count) = fault.kind { count } else { 0 };
            !is_last && fault.row + length + lookahead > rows
        };
        let mut faults =
            self.timeline.as_ref().map_or(Vec::new(), |timeline| timeline.faults(columns, is_last));
        faults.retain(|fault| fault.row >= self.passed_rows);
        let end = faults.iter().find(is_uncertain).map_or(rows, |fault| fault.row);
        faults.retain(|fault| fault.row < end);
        self.tally.add(&faults)?;

        let mend = |&(column, modulus): &(usize, Option<f64>)| {
            let values = &columns[column].values;
            let mut mended = timing::mend(&values[..end.min(values.len())], self.passed_rows, &faults);
            modulus.inspect(|&modulus| unsigned::to_signed(&mut mended, modulus));
            mended
        };
        let mended = Vec::from_iter(self.channels.iter().map(mend));
        let count = mended.iter().map(Vec::len).max().unwrap_or(0) as u64;
        let within = |sample: u64| sample.saturating_sub(self.samples).min(count) as usize;
        for index in within(self.part.start)..within(self.part.end) {
            sink.values.extend(mended.iter().map(|channel| channel.get(index).copied().unwrap_or(f64::NAN)));
        }
        self.samples += count;

        let forgotten = end.saturating_sub(if self.timeline.is_some() { timing::HISTORY } else { 0 });
        for column in columns {
            column.values.drain(..forgotten.min(column.values.len()));
        }
        self.passed_rows = end - forgotten;
        sink.flush()
    }
}
