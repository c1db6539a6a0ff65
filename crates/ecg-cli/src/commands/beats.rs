//! `beats`.

use crate::examine::{self, MAX_HELD, beats_in_chunks, examine, read_if_short};
use crate::input::{Input, check_heart_rate, warn};
use crate::output::{Output, Status, in_file};
use anyhow::Result;
use ecg_biometrics::features::Refusal;
use ecg_biometrics::features::fiducial::{BeatWaves, Beats, Delineation};
use ecg_biometrics::io::wfdb::{Annotation, write_annotations};
use ecg_biometrics::prelude::*;
use serde_json::{Value, json};
use std::fmt::Write;
use std::path::{Path, PathBuf};

/// A recording of up to so many seconds is also judged by its template. In a longer one that would take several times
/// as long as the beats do.
const MAX_JUDGED: f64 = 120.0;

/// The columns of `--waves`, each with its place among a beat's points.
const WAVE_COLUMNS: [(&str, usize); 10] = [
    ("p_onset", 0),
    ("p_peak", 1),
    ("p_offset", 2),
    ("qrs_onset", 3),
    ("q", 4),
    ("s", 6),
    ("qrs_offset", 7),
    ("t_onset", 8),
    ("t_peak", 9),
    ("t_offset", 10),
];

#[derive(clap::Args)]
pub struct Arguments {
    /// The recording
    file: PathBuf,
    /// Add the onset, peak and offset of each wave, in samples
    #[arg(long)]
    waves: bool,
    /// Also print the most beat-like peaks of the parts that show no heartbeat
    #[arg(long)]
    candidates: bool,
    /// Read the file in chunks, as is done anyway past a million samples; the beats are the same
    #[arg(long, conflicts_with = "waves")]
    stream: bool,
    /// Also write the beats as a WFDB annotation file, such as 100.qrs
    #[arg(long, value_name = "FILE")]
    annotations: Option<PathBuf>,
}

/// The rows to print.
struct Table<'a> {
    rate: f64,
    peaks: &'a [usize],
    /// Both are empty without `--waves`.
    waves: &'a [BeatWaves],
    columns: &'a [(&'a str, usize)],
}

pub fn run(arguments: &Arguments, input: &Input, out: &Output) -> Result<Status> {
    let (file, (beats, waves)) = (&arguments.file, find(arguments, input)?);
    beats.heart_rate().inspect(|&rate| check_heart_rate(file, rate));
    let peaks = if arguments.candidates { beats.candidates() } else { beats.peaks() };
    if peaks.is_empty() {
        warn(file, "it holds no beats; check the electrodes, the lead and the rate, or look at --candidates");
    }
    if let Some(path) = &arguments.annotations {
        let labels: Vec<_> = peaks.iter().map(|&beat| Annotation::new(beat as u64, 'N')).collect();
        write_annotations(path, beats.rate(), &labels)?;
    }
    let table = Table {
        rate: beats.rate(),
        peaks,
        waves: &waves,
        columns: if arguments.waves { &WAVE_COLUMNS } else { &[] },
    };
    if !out.is_json() {
        return out.print(Value::Null, table.csv()?);
    }
    let mut json = json!({"file": file.to_string_lossy(), "rate": beats.rate()});
    (json["beats"], json["left_out"]) = (table.objects(), examine::left_out(&beats));
    out.print(json, "")
}

fn find(
    Arguments { file, waves, stream, candidates, .. }: &Arguments,
    input: &Input,
) -> Result<(Beats, Vec<BeatWaves>)> {
    if *waves {
        let signal = examine::read(file, input)?.into_signal();
        let (examined, method) = (examine(file, &signal)?, Delineation::default());
        let waves = if *candidates { examined.waves_of_candidates(method) } else { examined.waves(method) };
        warn_of_refusal(file, examined.beats(), || examined.template());
        return Ok((examined.into_beats(), waves.map_err(in_file(file))?));
    }
    let beats = match if *stream { None } else { read_if_short(file, input)? } {
        Some(recording) => {
            let examined = examine(file, recording.signal())?;
            warn_of_refusal(file, examined.beats(), || examined.template());
            examined.into_beats()
        }
        None => {
            let mut start = Vec::new();
            let (beats, _) = beats_in_chunks(file, input, |samples, rate| {
                if start.len() as f64 <= MAX_JUDGED * rate && start.len() < MAX_HELD {
                    start.extend_from_slice(samples);
                }
            })?;
            if start.len() == beats.samples() {
                let signal = Signal::new(start, beats.rate())?;
                warn_of_refusal(file, &beats, || BeatTemplate::from_signal(&signal));
            }
            beats
        }
    };
    Ok((beats, Vec::new()))
}

/// Says so if there are beats in a signal that `info` and `enroll` call noise or no ECG.
fn warn_of_refusal(file: &Path, beats: &Beats, template: impl FnOnce() -> Result<BeatTemplate, Refusal>) {
    if beats.samples() as f64 / beats.rate() <= MAX_JUDGED
        && !beats.peaks().is_empty()
        && let Err(refusal @ (Refusal::NotEcg(_) | Refusal::Noisy { .. })) = template()
    {
        warn(file, refusal);
    }
}

impl Table<'_> {
    fn peaks(&self) -> impl Iterator<Item = (usize, impl Iterator<Item = (&str, Option<usize>)>)> {
        self.peaks.iter().map(|&peak| {
            let waves = self
                .waves
                .get(self.waves.partition_point(|beat| beat.r() < peak))
                .filter(|beat| beat.r() == peak);
            (
                peak,
                self.columns
                    .iter()
                    .map(move |&(name, place)| (name, waves.and_then(|beat| beat.points()[place]))),
            )
        })
    }

    fn csv(&self) -> Result<String> {
        let mut text =
            self.columns.iter().fold("sample,time_s".to_owned(), |text, (name, _)| text + "," + name);
        for (peak, points) in self.peaks() {
            write!(text, "\n{peak},{:.6}", peak as f64 / self.rate)?;
            text.extend(points.map(|(_, point)| point.map_or(",".into(), |sample| format!(",{sample}"))));
        }
        Ok(text)
    }

    fn objects(&self) -> Value {
        let objects = self.peaks().map(|(peak, points)| {
            let mut object = json!({"sample": peak, "time_s": peak as f64 / self.rate});
            points.for_each(|(name, point)| object[name] = point.into());
            object
        });
        objects.collect()
    }
}
