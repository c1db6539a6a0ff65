//! `plot`.

use crate::examine::{examine, read_if_short, with_warnings};
use crate::input::{Input, warn};
use crate::output::{Output, Status, in_file};
use anyhow::{Result, ensure};
use ecg_biometrics::io::{ReadErrorKind, Recording};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Arguments {
    /// The recording
    file: PathBuf,
    /// The SVG file to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Where to begin; at most a minute is drawn
    #[arg(long, value_name = "SECONDS", default_value_t = 0.0)]
    start: f64,
}

/// The seconds that are read of a long recording, which are all that a plot shows.
const PART: f64 = 60.0;

pub fn run(Arguments { file, output, start }: &Arguments, input: &Input, out: &Output) -> Result<Status> {
    ensure!(*start >= 0.0, "--start must be zero or more seconds");
    let (recording, skipped) = match read_if_short(file, input)? {
        Some(whole) => (whole, *start),
        None => (read_part(file, *start, input)?, 0.0),
    };
    let read = recording.signal();
    let signal = read.between(skipped, f64::INFINITY).map_err(|_| past_end(file, *start, read.duration()))?;
    // This only warns: a recording that cannot be used is the one that most needs looking at.
    examine(file, &signal).inspect_err(|error| warn(file, error.root_cause())).ok();
    let title =
        format!("{}, {}, from {start} s", file.file_name().unwrap_or_default().display(), recording.lead());
    std::fs::write(output, ecg_biometrics::plot(&signal, &title)?).map_err(in_file(output))?;
    out.print(
        serde_json::json!({"file": output.to_string_lossy()}),
        format_args!("wrote {}", output.display()),
    )
}

fn read_part(file: &Path, start: f64, input: &Input) -> Result<Recording> {
    match input.options().between(start, start + PART).read(file) {
        Err(error) if matches!(error.kind(), ReadErrorKind::Empty) => {
            let mut seconds = 0.0;
            input.options().stream(file, |samples, rate| {
                seconds += samples.len() as f64 / rate;
                anyhow::Ok(())
            })?;
            Err(past_end(file, start, seconds))
        }
        part => Ok(with_warnings(file, part?)),
    }
}

fn past_end(file: &Path, start: f64, duration: f64) -> anyhow::Error {
    in_file(file)(format!("--start {start} is past its end; it lasts {duration:.1} s"))
}
