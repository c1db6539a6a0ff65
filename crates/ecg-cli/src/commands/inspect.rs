//! `info` and `devices`.

use crate::input::{Input, check_heart_rate};
use crate::output::{Output, Status, in_file, plain};
use anyhow::Result;
use ecg_biometrics::features::Refusal;
use ecg_biometrics::features::fiducial::heart_rate;
use ecg_biometrics::prelude::*;
use serde_json::json;
use std::path::Path;

pub fn info(file: &Path, input: &Input, out: &Output) -> Result<Status> {
    let recording = input.read(file)?;
    let signal = recording.signal();
    let beats = detect_beats(signal).map_err(in_file(file))?;
    let heart_rate = heart_rate(&beats, signal.rate()).inspect(|&rate| check_heart_rate(file, rate));
    let template = BeatTemplate::from_signal(signal);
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
        ("rate", Some(format!("{} Hz", signal.rate()))),
        ("length", Some(format!("{:.2} s, {} samples", signal.duration(), signal.samples().len()))),
        ("beats", Some(beats.len().to_string())),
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
        "rate": signal.rate(),
        "samples": signal.samples().len(),
        "duration_s": signal.duration(),
        "beats": beats.len(),
        "heart_rate": heart_rate,
        "quality": quality,
        "refusal": refusal,
        "warnings": recording.warnings().iter().map(ToString::to_string).collect::<Vec<_>>(),
    });
    out.print(json, lines.join("\n"))
}

pub fn devices(out: &Output) -> Result<Status> {
    let found = ecg_biometrics::models::Devices::detect();
    let (torch, loaded, count) = (found.has_torch(), found.is_cuda_loaded(), found.cuda_devices());
    let [has_torch, has_cuda] = [torch, loaded].map(|flag| if flag { "yes" } else { "no" });
    let text = format!("libtorch      {has_torch}\nCUDA loaded   {has_cuda}\nCUDA devices  {count}");
    out.print(json!({"torch": torch, "cuda_loaded": loaded, "cuda_devices": count}), text)
}
