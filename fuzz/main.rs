//! Feeds libFuzzer's bytes to the parser that `ECG_FUZZ` names, as files in the current folder.
#![no_main]
#![allow(missing_docs)]

use ecg_dsp::Signal;
use ecg_features::fiducial::BeatTemplate;
use ecg_io::{ReadError, ReadOptions, Simulation, edf, wfdb};
use ecg_models::{Classifier, Model, Recognizer};
use std::fs::write;
use std::io::Read;
use std::sync::LazyLock;

static PARSER: LazyLock<String> = LazyLock::new(|| std::env::var("ECG_FUZZ").expect("set ECG_FUZZ"));
static SIGNAL: LazyLock<Signal> = LazyLock::new(|| {
    Simulation::person(0).heart_rate(72.0).rate(250.0).duration(14.0).record().unwrap().into_signal()
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| match &**PARSER {
    "wfdb" => record(bytes),
    // Without its mark a file is text, which has its own run.
    "edf" | "npy"
        if !(bytes.starts_with(b"0       ")
            || bytes.starts_with(b"\xffBIOSEMI")
            || bytes.starts_with(b"\x93NUMPY")) => {}
    "edf" => {
        recording(bytes);
        let _ = edf::read_annotations("file");
    }
    "npy" => recording(bytes),
    "text" => {
        recording(bytes);
        let _ = ecg_io::read_scores("file", |_| {});
        // Enough rows to get past those that are judged as a whole.
        if let Some(rest) = bytes.strip_prefix(b"t") {
            let rows: String = (0..512).map(|row| format!("{row},{}\n", row % 7)).collect();
            let _ = ReadOptions::new()
                .rate(250.0)
                .between(0.0, 1e3)
                .stream_text(rows.as_bytes().chain(rest), ignore);
        }
    }
    "model" => model(bytes),
    other => panic!("no parser is named {other}"),
});

fn ignore(_: &[f64], _: f64) -> Result<(), ReadError> {
    Ok(())
}

fn read(name: &str) {
    let _ = ReadOptions::new().read(name);
    let _ = ReadOptions::new().rate(250.0).lead(1).between(0.02, 9.0).max_samples(1 << 20).read(name);
}

fn recording(bytes: &[u8]) {
    write("file", bytes).unwrap();
    read("file");
}

/// A header, a segment's header and the samples, parted by the first two zeros.
fn record(bytes: &[u8]) {
    let mut parts = bytes.splitn(3, |&byte| byte == 0);
    for name in ["r.hea", "s.hea", "r.dat"] {
        write(name, parts.next().unwrap_or_default()).unwrap();
    }
    read("r.hea");
    if let Ok(labels) = wfdb::read_annotations("r.dat")
        && wfdb::write_annotations("copy", 360.0, &labels).is_ok()
    {
        assert_eq!(wfdb::read_annotations("copy").unwrap(), labels);
    }
}

/// A stored model's name, a line end, a header for it, a zero, and changes to its tensors: two bytes of place and one
/// of value each. Whole files would leave the mutations to the weights. A fuzzing build skips the checksum.
fn model(bytes: &[u8]) {
    let mut parts = bytes.splitn(2, |&byte| byte == b'\n');
    let name = String::from_utf8_lossy(parts.next().unwrap_or_default()).replace(['/', '.'], "");
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../crates/ecg-models/tests/data");
    let Ok(stored) = std::fs::read(format!("{folder}/{name}.safetensors")) else { return };
    let mut tensors = stored[8 + u64::from_le_bytes(*stored.first_chunk().unwrap()) as usize..].to_vec();
    let mut parts = parts.next().unwrap_or_default().splitn(2, |&byte| byte == 0);
    let (header, len) = (parts.next().unwrap_or_default(), tensors.len());
    for &[low, high, value] in parts.next().unwrap_or_default().as_chunks().0 {
        tensors[usize::from(u16::from_le_bytes([low, high])) % len] = value;
    }
    write("file", [&(header.len() as u64).to_le_bytes(), header, &tensors].concat()).unwrap();
    if let Ok(model) = Model::load("file") {
        let _ = model.scores(&SIGNAL);
    }
    if let Ok(model) = Recognizer::load("file") {
        let embedding = model.embed(&BeatTemplate::from_signal(&SIGNAL).unwrap());
        model.pool(&[embedding.clone(), embedding.clone()]).score(&embedding);
        let _ = [1, 30, 1000].map(|people| model.identification_threshold(0.01, people));
    }
}
