//! `plot`.

use crate::examine::{examine, read_if_short, with_warnings};
use crate::input::{Input, warn};
use crate::output::{Output, Status, in_file};
use anyhow::{Result, ensure};
use ecg_biometrics::Signal;
use ecg_biometrics::io::{ReadError, ReadErrorKind, ReadOptions};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Arguments {
    /// The recording
    file: PathBuf,
    /// The SVG file to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Where to begin; at most a minute is drawn, or with --leads ten seconds of each
    #[arg(long, value_name = "SECONDS", default_value_t = 0.0)]
    start: f64,
}

/// The seconds that are read of a long recording, which are all that a plot shows.
const PART: f64 = 60.0;

pub fn run(Arguments { file, output, start }: &Arguments, input: &Input, out: &Output) -> Result<Status> {
    ensure!(*start >= 0.0, "--start must be zero or more seconds");
    let name = file.file_name().unwrap_or_default().display();
    let svg = if input.has_leads() {
        let recording = read_part(file, *start, input, |options| options.read_leads(file))?;
        recording.warnings().iter().for_each(|warning| warn(file, warning));
        ecg_biometrics::plot_leads(recording.leads(), &format!("{name}, from {start} s"))?
    } else {
        let (signal, lead) = read_one_lead(file, *start, input)?;
        ecg_biometrics::plot(&signal, &format!("{name}, {lead}, from {start} s"))?
    };
    std::fs::write(output, svg).map_err(in_file(output))?;
    out.print(
        serde_json::json!({"file": output.to_string_lossy()}),
        format_args!("wrote {}", output.display()),
    )
}

/// The signal from `start` on, and its lead's name.
fn read_one_lead(file: &Path, start: f64, input: &Input) -> Result<(Signal, String)> {
    let (recording, skipped) = match read_if_short(file, input)? {
        Some(whole) => (whole, start),
        None => (with_warnings(file, read_part(file, start, input, |options| options.read(file))?), 0.0),
    };
    let read = recording.signal();
    let signal = read.between(skipped, f64::INFINITY).map_err(|_| past_end(file, start, read.duration()))?;
    // This only warns: a recording that cannot be used is the one that most needs looking at.
    examine(file, &signal).inspect_err(|error| warn(file, error.root_cause())).ok();
    Ok((signal, recording.lead().to_string()))
}

fn read_part<T>(
    file: &Path,
    start: f64,
    input: &Input,
    read: impl Fn(ReadOptions) -> Result<T, ReadError>,
) -> Result<T> {
    match read(input.options().between(start, start + PART)) {
        Err(error) if matches!(error.kind(), ReadErrorKind::Empty) => {
            let mut seconds = 0.0;
            input.options().stream_leads(file, |chunk| {
                seconds += chunk.duration();
                anyhow::Ok(())
            })?;
            Err(past_end(file, start, seconds))
        }
        part => Ok(part?),
    }
}

fn past_end(file: &Path, start: f64, duration: f64) -> anyhow::Error {
    in_file(file)(format!("--start {start} is past its end; it lasts {duration:.1} s"))
}
