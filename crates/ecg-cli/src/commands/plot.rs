//! `plot`.

use crate::examine::{self, examine};
use crate::input::{Input, warn};
use crate::output::{Output, Status, in_file};
use anyhow::Result;
use std::path::PathBuf;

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

pub fn run(Arguments { file, output, start }: &Arguments, input: &Input, out: &Output) -> Result<Status> {
    let recording = examine::read(file, input)?;
    // This only warns: a recording that cannot be used is the one that most needs looking at.
    examine(file, recording.signal()).inspect_err(|error| warn(file, error.root_cause())).ok();
    let signal = recording.signal().between(*start, f64::INFINITY).map_err(in_file(file))?;
    let title =
        format!("{}, {}, from {start} s", file.file_name().unwrap_or_default().display(), recording.lead());
    std::fs::write(output, ecg_biometrics::plot(&signal, &title)?).map_err(in_file(output))?;
    out.print(
        serde_json::json!({"file": output.to_string_lossy()}),
        format_args!("wrote {}", output.display()),
    )
}
