//! `info`.

use crate::examine::{self, beats_in_chunks, examine, read_if_short};
use crate::excerpts::{self, Excerpts};
use crate::input::{Input, check_heart_rate};
use crate::output::{Output, Status, plain};
use anyhow::Result;
use ecg_biometrics::features::Refusal;
use ecg_biometrics::features::fiducial::Beats;
use ecg_biometrics::io::Recording;
use ecg_biometrics::prelude::*;
use serde_json::json;
use std::path::Path;

struct Findings {
    /// The whole recording, or only its start.
    recording: Recording,
    beats: Beats,
    template: Result<BeatTemplate, Refusal>,
    warnings: Vec<String>,
}

fn find(file: &Path, input: &Input) -> Result<Findings> {
    if let Some(recording) = read_if_short(file, input)? {
        let examined = examine(file, recording.signal())?;
        let (template, beats) = (examined.template(), examined.into_beats());
        let warnings = recording.warnings().iter().map(ToString::to_string).collect();
        return Ok(Findings { recording, beats, template, warnings });
    }
    let mut excerpts = Excerpts::new();
    let (beats, warnings) = beats_in_chunks(file, input, |samples, rate| excerpts.push(samples, rate))?;
    let recording = input.options().between(0.0, excerpts::SECONDS).read(file)?;
    Ok(Findings { recording, template: BeatTemplate::from_signal(&excerpts.joined()?), beats, warnings })
}

pub fn run(file: &Path, input: &Input, out: &Output) -> Result<Status> {
    let Findings { recording, beats, template, warnings } = find(file, input)?;
    let heart_rate = beats.heart_rate().inspect(|&rate| check_heart_rate(file, rate));
    let duration = beats.samples() as f64 / beats.rate();
    let quality = template.as_ref().map_or_else(Refusal::quality, BeatTemplate::quality);
    let refusal = template.err().map(|refusal| refusal.to_string());
    let date = recording.date().map(|date| date.to_string());
    let rows = [
        ("file", Some(file.display().to_string())),
        ("format", Some(recording.format().to_string())),
        ("leads", Some(recording.leads().join(", "))),
        ("lead read", Some(recording.lead().into())),
        ("unit", recording.unit().map(String::from)),
        ("date", date.clone()),
        ("rate", Some(format!("{} Hz", (beats.rate() * 1e3).round() / 1e3))),
        ("length", Some(format!("{:.2} s, {} samples", duration, beats.samples()))),
        ("beats", Some(beats.peaks().len().to_string())),
        ("heart rate", heart_rate.map(|rate| format!("{rate:.0} a minute"))),
        ("quality", Some(format!("{quality:.2}"))),
        ("unusable", refusal.clone()),
    ];
    let lines: Vec<String> =
        rows.into_iter().filter_map(|(name, value)| Some(format!("{name:<11} {}", plain(&value?)))).collect();
    let json = json!({
        "file": file.to_string_lossy(),
        "format": recording.format().to_string(),
        "leads": recording.leads(),
        "lead": recording.lead(),
        "unit": recording.unit(),
        "date": date,
        "rate": beats.rate(),
        "samples": beats.samples(),
        "duration_s": duration,
        "beats": beats.peaks().len(),
        "heart_rate": heart_rate,
        "quality": quality,
        "refusal": refusal,
        "left_out": examine::left_out(&beats),
        "warnings": warnings,
    });
    out.print(json, lines.join("\n"))
}
