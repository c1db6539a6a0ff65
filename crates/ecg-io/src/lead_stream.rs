//! Several leads of a long file, in chunks. A binary format's reader gives one channel, so each has a thread.

use crate::error::At;
use crate::leads::{channels_of, mix};
use crate::selection::Picked;
use crate::signature::{HEAD_BYTES, Signature};
use crate::source::{Disk, Files};
use crate::{ReadError, ReadErrorKind, ReadOptions, Warning, edf, npy, wfdb};
use ecg_dsp::Leads;
use std::collections::BTreeMap;
use std::fs::File;
use std::path::Path;
use std::sync::mpsc::{Receiver, sync_channel};

/// Leads of up to this many samples are read whole, which saves the threads.
const MAX_HELD: usize = 1 << 18;
/// So is a text of up to this many bytes, whose signals may also lie along its lines.
const MAX_HELD_TEXT: u64 = 1 << 24;

/// One channel's samples as they come from its reader.
struct Channel {
    chunks: Receiver<Vec<f64>>,
    waiting: Vec<f64>,
    millivolts: f64,
}

impl ReadOptions {
    /// [`stream`](Self::stream) for the leads that [`read_leads`](Self::read_leads) would give. Leads of different
    /// rates are read whole.
    ///
    /// # Errors
    ///
    /// As [`read_leads`](Self::read_leads), or the first error of `visit`. Earlier chunks may have been given by then.
    pub fn stream_leads<E: From<ReadError>>(
        &self,
        path: impl AsRef<Path>,
        mut visit: impl FnMut(&Leads) -> Result<(), E>,
    ) -> Result<Vec<Warning>, E> {
        let path = path.as_ref();
        if is_long_text(path).at(path)? {
            return self.stream_columns(File::open(path).at(path)?, path, visit);
        }
        let mut warnings = match self.clone().max_samples(MAX_HELD).read_leads(path) {
            Err(error) if matches!(error.kind(), ReadErrorKind::TooLarge { .. }) => {
                self.stream_channels(path, &mut visit)?
            }
            whole => {
                let whole = whole?;
                visit(whole.leads())?;
                whole.warnings().to_vec()
            }
        };
        self.report(&mut warnings);
        Ok(warnings)
    }

    fn stream_channels<E: From<ReadError>>(
        &self,
        path: &Path,
        visit: &mut impl FnMut(&Leads) -> Result<(), E>,
    ) -> Result<Vec<Warning>, E> {
        let (listing, mut warnings) = (self.for_listing().first_second().read(path)?, Vec::new());
        let picked = self.selection.pick(listing.leads(), listing.about.lead, &mut warnings).at(path)?;
        let start_of = |index| Ok((index, self.clone().lead(index).first_second().read(path)?));
        let starts = channels_of(&picked).into_iter().map(start_of).collect::<Result<Vec<_>, ReadError>>()?;
        let rate = starts[0].1.signal().rate();
        if starts.iter().any(|(_, start)| start.signal().rate() != rate) {
            let whole = self.read_leads(path)?;
            return visit(whole.leads()).map(|()| whole.warnings().to_vec());
        }
        std::thread::scope(|scope| {
            let (mut channels, mut readers) = (BTreeMap::new(), Vec::new());
            for (index, start) in &starts {
                let (options, (sender, chunks)) =
                    (self.clone().lead(*index).without_listener(), sync_channel(1));
                let send = move |samples: &[f64], _| sender.send(samples.to_vec()).map_err(|_| None);
                let read = move || options.stream::<Option<ReadError>>(path, send);
                readers.push(std::thread::Builder::new().spawn_scoped(scope, read).at(path)?);
                channels.insert(
                    *index,
                    Channel { chunks, waiting: Vec::new(), millivolts: start.about.millivolts() },
                );
            }
            // This drops the channels, which stops any reader that is still at work.
            let visited = visit_chunks(channels, &picked, rate, path, visit);
            for reader in readers {
                let read = reader.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
                for warning in read.or_else(|error| error.map_or(Ok(Vec::new()), Err))? {
                    if !warnings.contains(&warning) {
                        warnings.push(warning);
                    }
                }
            }
            visited.map(|()| warnings)
        })
    }
}

/// A pipe counts as a long text, since it can be read only once.
fn is_long_text(path: &Path) -> Result<bool, ReadErrorKind> {
    let Ok(found) = path.metadata() else { return Ok(false) };
    if !found.is_file() {
        return Ok(!found.is_dir());
    }
    if found.len() <= MAX_HELD_TEXT || wfdb::header_path(&Disk, path).is_some() {
        return Ok(false);
    }
    let head = Disk.open(path)?.head(HEAD_BYTES)?;
    Ok(!edf::is_edf(&head) && !head.starts_with(npy::MAGIC) && Signature::of(&head)?.is_none())
}

/// Gives `visit` what has come of every channel, until one of them ends.
fn visit_chunks<E: From<ReadError>>(
    mut channels: BTreeMap<usize, Channel>,
    picked: &[Picked],
    rate: f64,
    path: &Path,
    visit: &mut impl FnMut(&Leads) -> Result<(), E>,
) -> Result<(), E> {
    loop {
        for channel in channels.values_mut().filter(|channel| channel.waiting.is_empty()) {
            let Ok(chunk) = channel.chunks.recv() else { return Ok(()) };
            channel.waiting = chunk;
        }
        let len = channels.values().map(|channel| channel.waiting.len()).min().unwrap_or(0);
        let in_millivolts = |index| {
            let channel: &Channel = &channels[&index];
            channel.waiting.iter().map(move |x| channel.millivolts * x)
        };
        visit(&mix(picked, len, rate, in_millivolts).at(path)?)?;
        channels.values_mut().for_each(|channel| drop(channel.waiting.drain(..len)));
    }
}
