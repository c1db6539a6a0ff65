//! Finding a file's beats once, and warning of what is odd about them.

use crate::excerpts::{self, Excerpts};
use crate::input::{Input, check_heart_rate, warn};
use crate::output::in_file;
use crate::time::When;
use anyhow::{Context, Result};
use ecg_biometrics::features::fiducial::{BeatFinder, Beats, Examined};
use ecg_biometrics::io::{Date, ReadError, ReadErrorKind, Recording};
use ecg_biometrics::prelude::*;
use ecg_biometrics::recognition::{Dated, ToTemplate};
use std::ops::Range;
use std::path::Path;

/// A longer recording is read in chunks. This is 48 minutes at 360 Hz.
pub const MAX_HELD: usize = 1 << 20;
/// The most parts of one kind that a warning names.
const MAX_NAMED: usize = 8;

/// A file's template, with its height in millivolts if the file states its unit. It is dated as the command line says,
/// or else as the file does.
pub fn template(path: &Path, input: &Input, when: &When, with_rhythm: bool) -> Result<Dated<BeatTemplate>> {
    let (template, date) = if input.has_leads() {
        let (leads, date) = match if_short(path, input, |options| options.read_leads(path))? {
            Some(recording) => {
                recording.warnings().iter().for_each(|warning| warn(path, warning));
                let date = recording.date();
                (recording.into_leads(), date)
            }
            None => read_excerpts(path, input)?,
        };
        (if with_rhythm { leads.to_template_with_rhythm() } else { leads.to_template() }, date)
    } else if let Some(recording) = read_if_short(path, input)? {
        let (date, signal) = (recording.date(), recording.into_millivolts());
        let examined = examine(path, &signal)?;
        (if with_rhythm { examined.template_with_rhythm() } else { examined.template() }, date)
    } else {
        let (leads, date) = read_excerpts(path, input)?;
        let signal = &leads.signals()[0];
        (if with_rhythm { signal.to_template_with_rhythm() } else { signal.to_template() }, date)
    };
    let template = template.map_err(in_file(path))?;
    check_heart_rate(path, template.heart_rate());
    Ok(Dated::new(template, when.at.or(date.map(Into::into))))
}

/// What stands for a long recording, and its date.
fn read_excerpts(path: &Path, input: &Input) -> Result<(Leads, Option<Date>)> {
    let start = input.options().between(0.0, excerpts::SECONDS).read_leads(path)?;
    let names = start.leads().names();
    let mut kept = vec![Excerpts::new(); names.len()];
    input.stream_options(path).stream_leads(path, |chunk| {
        kept.iter_mut().zip(chunk.signals()).for_each(|(kept, new)| kept.push(new.samples(), new.rate()));
        anyhow::Ok(())
    })?;
    let (count, seconds) = (excerpts::MAX_COUNT, excerpts::SECONDS);
    warn(
        path,
        format_args!("it is long, so up to {count} evenly spaced excerpts of {seconds} s stand for it"),
    );
    let signals = kept.iter().map(Excerpts::joined).collect::<Result<Vec<_>, _>>()?;
    Ok((Leads::new(names.iter().zip(signals))?, start.date()))
}

pub fn read(path: &Path, input: &Input) -> Result<Recording> {
    Ok(with_warnings(path, input.options().read(path)?))
}

pub fn with_warnings(path: &Path, recording: Recording) -> Recording {
    recording.warnings().iter().for_each(|warning| warn(path, warning));
    recording
}

/// The recording, or `None` if it is long and can be read again in chunks.
pub fn read_if_short(path: &Path, input: &Input) -> Result<Option<Recording>> {
    Ok(if_short(path, input, |options| options.read(path))?.map(|recording| with_warnings(path, recording)))
}

fn if_short<T>(
    path: &Path,
    input: &Input,
    read: impl Fn(ReadOptions) -> Result<T, ReadError>,
) -> Result<Option<T>> {
    // A WFDB record may be named without its extension, but a pipe can be read only once.
    if path.exists() && !path.is_file() {
        return Ok(Some(read(input.options())?));
    }
    match read(input.options().max_samples(MAX_HELD)) {
        Err(error) if matches!(error.kind(), ReadErrorKind::TooLarge { .. }) => Ok(None),
        whole => Ok(Some(whole?)),
    }
}

pub fn examine<'a>(path: &Path, signal: &'a Signal) -> Result<Examined<'a>> {
    let examined = Examined::new(signal).map_err(in_file(path))?;
    warn_of_parts(path, examined.beats(), missing(signal.samples()));
    Ok(examined)
}

/// The beats of a file that is read in chunks, with the reader's warnings. `also` sees each chunk and the rate.
pub fn beats_in_chunks(
    path: &Path,
    input: &Input,
    mut also: impl FnMut(&[f64], f64),
) -> Result<(Beats, Vec<String>)> {
    let (mut finder, mut missing_samples) = (None, 0);
    let warnings = input.options().stream(path, |samples, rate| {
        let finder = match &mut finder {
            Some(finder) => finder,
            None => finder.insert(BeatFinder::new(rate).map_err(in_file(path))?),
        };
        finder.push(samples);
        missing_samples += missing(samples);
        also(samples, rate);
        anyhow::Ok(())
    })?;
    warnings.iter().for_each(|warning| warn(path, warning));
    let beats = finder
        .context("it holds no samples")
        .and_then(|finder| Ok(finder.finish()?))
        .map_err(in_file(path))?;
    warn_of_parts(path, &beats, missing_samples);
    Ok((beats, warnings.iter().map(ToString::to_string).collect()))
}

fn missing(samples: &[f64]) -> usize {
    samples.iter().filter(|x| x.is_nan()).count()
}

/// The parts that were left out, for JSON.
pub fn left_out(beats: &Beats) -> serde_json::Value {
    let faults = beats.faults().into_iter().map(|part| (part, "fault"));
    let mut parts =
        Vec::from_iter(faults.chain(beats.without_ecg().iter().map(|part| (part.clone(), "no_ecg"))));
    parts.sort_by_key(|(part, _)| part.start);
    let seconds = |sample: usize| sample as f64 / beats.rate();
    let object = |(part, reason): (Range<usize>, &str)| serde_json::json!({"start_s": seconds(part.start), "end_s": seconds(part.end), "reason": reason});
    parts.into_iter().map(object).collect()
}

fn warn_of_parts(path: &Path, beats: &Beats, missing_samples: usize) {
    let (faults, seconds) = (beats.faults(), |samples: usize| samples as f64 / beats.rate());
    for (parts, what) in
        [(&faults[..], "are missing, flat or artefact"), (beats.without_ecg(), "show no heartbeat")]
    {
        if parts.is_empty() {
            continue;
        }
        let name = |part: &Range<usize>| format!("{:.1}-{:.1} s", seconds(part.start), seconds(part.end));
        let mut named = Vec::from_iter(parts.iter().take(MAX_NAMED).map(name));
        named.extend((parts.len() > MAX_NAMED).then(|| format!("and {} more", parts.len() - MAX_NAMED)));
        let (total, whole) = (seconds(parts.iter().map(Range::len).sum()), seconds(beats.samples()));
        warn(
            path,
            format_args!("{total:.2} s of {whole:.1} s {what}, and are left out: {}", named.join(", ")),
        );
    }
    if faults.is_empty() && missing_samples > 0 {
        warn(path, format_args!("{missing_samples} samples are missing"));
    }
}
