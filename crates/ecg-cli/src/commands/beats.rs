//! `beats`.

use crate::input::{Input, check_heart_rate, warn, warn_of_faults};
use crate::output::{Output, Status, in_file};
use anyhow::Result;
use ecg_biometrics::features::fiducial::{
    BeatStream, BeatWaves, Delineation, StreamEvent, delineate, heart_rate,
};
use ecg_biometrics::io::ReadErrorKind;
use ecg_biometrics::io::wfdb::{Annotation, write_annotations};
use ecg_biometrics::prelude::*;
use serde_json::{Value, json};
use std::fmt::Write;
use std::path::{Path, PathBuf};

/// A longer recording is streamed. This is 26 hours at 360 Hz.
const MAX_HELD: usize = 1 << 25;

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
    file: PathBuf,
    /// Add the onset, peak and offset of each wave, in samples
    #[arg(long)]
    waves: bool,
    /// Work in constant memory, as is done anyway past 2^25 samples
    #[arg(long, conflicts_with = "waves")]
    stream: bool,
    /// Also write the beats as a WFDB annotation file, such as 100.qrs
    #[arg(long, value_name = "FILE")]
    annotations: Option<PathBuf>,
}

struct Found {
    rate: f64,
    beats: Vec<usize>,
    /// Empty unless asked for.
    waves: Vec<BeatWaves>,
}

pub fn run(arguments: &Arguments, input: &Input, out: &Output) -> Result<Status> {
    let (file, found) = (&arguments.file, find(arguments, input)?);
    heart_rate(&found.beats, found.rate).inspect(|&rate| check_heart_rate(file, rate));
    if let Some(path) = &arguments.annotations {
        let labels: Vec<_> = found.beats.iter().map(|&beat| Annotation::new(beat as u64, 'N')).collect();
        write_annotations(path, found.rate, &labels)?;
    }
    let columns = if arguments.waves { &WAVE_COLUMNS[..] } else { &[] };
    match out.is_json() {
        true => out.print(
            json!({"file": file.to_string_lossy(), "rate": found.rate, "beats": found.objects(columns)}),
            "",
        ),
        false => out.print(Value::Null, found.csv(columns)?),
    }
}

fn find(Arguments { file, waves, stream, .. }: &Arguments, input: &Input) -> Result<Found> {
    if *stream {
        return find_in_stream(file, input);
    }
    if *waves {
        let signal = input.read(file)?.into_signal();
        let waves = delineate(&signal, Delineation::default()).map_err(in_file(file))?;
        return Ok(Found { rate: signal.rate(), beats: waves.iter().map(BeatWaves::r).collect(), waves });
    }
    let signal = match input.options().max_samples(MAX_HELD).read(file) {
        Err(error)
            if matches!(error.kind(), ReadErrorKind::TooLarge { .. })
                && (file.is_file() || !file.exists()) =>
        {
            return find_in_stream(file, input);
        }
        recording => warn_of_faults(file, recording?).into_signal(),
    };
    Ok(Found { rate: signal.rate(), beats: detect_beats(&signal).map_err(in_file(file))?, waves: Vec::new() })
}

fn find_in_stream(file: &Path, input: &Input) -> Result<Found> {
    let (mut started, mut beats, mut missing) = (None, Vec::new(), 0);
    let mut keep = |event: StreamEvent| {
        if let StreamEvent::Beat(beat) = event {
            beats.push(beat as usize);
        }
    };
    let warnings = input.options().stream(file, |samples, rate| {
        let stream = match &mut started {
            Some((stream, _)) => stream,
            None => &mut started.insert((BeatStream::new(rate).map_err(in_file(file))?, rate)).0,
        };
        missing += samples.iter().filter(|x| x.is_nan()).count();
        stream.push(samples, &mut keep);
        anyhow::Ok(())
    })?;
    warnings.iter().for_each(|warning| warn(file, warning));
    if missing > 0 {
        warn(file, format_args!("{missing} samples are missing"));
    }
    let rate = started.map_or(f64::NAN, |(stream, rate)| {
        stream.finish(&mut keep);
        rate
    });
    anyhow::ensure!(
        !beats.is_empty(),
        "{}: it holds no beats; check the electrodes and the lead",
        file.display()
    );
    Ok(Found { rate, beats, waves: Vec::new() })
}

impl Found {
    fn csv(&self, columns: &[(&str, usize)]) -> Result<String> {
        let mut text = columns.iter().fold("sample,time_s".to_owned(), |text, (name, _)| text + "," + name);
        for (index, &beat) in self.beats.iter().enumerate() {
            write!(text, "\n{beat},{:.6}", beat as f64 / self.rate)?;
            for &(_, place) in columns {
                text += &self.waves[index].points()[place].map_or(",".into(), |sample| format!(",{sample}"));
            }
        }
        Ok(text)
    }

    fn objects(&self, columns: &[(&str, usize)]) -> Vec<Value> {
        let object = |(index, &beat): (usize, &usize)| {
            let mut object = json!({"sample": beat, "time_s": beat as f64 / self.rate});
            columns.iter().for_each(|&(name, place)| object[name] = self.waves[index].points()[place].into());
            object
        };
        self.beats.iter().enumerate().map(object).collect()
    }
}
