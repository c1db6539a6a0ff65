//! Times the reading of every format at one size and at ten times that, and fails if any takes over 15 times as long.
//!
//! `cargo run --release -p ecg-io --features formats --example growth [SECONDS]`

#[path = "../tests/made/mod.rs"]
mod made;

use ecg_io::ReadOptions;
use made::*;
use std::process::ExitCode;
use std::time::{Duration, Instant};

const DEFAULT_SECONDS: usize = 300;
const FACTOR: usize = 10;
const MAX_RATIO: f64 = 15.0;
/// The fastest of the reads within this time counts.
const TIME_EACH: Duration = Duration::from_millis(300);
const LEAST_READS: usize = 3;

type Writer = fn(&[i16]) -> Vec<u8>;

const FORMATS: [(&str, Writer); 24] = [
    ("text, one column", |x| joined(x, "\n").into()),
    ("text, stamped", csv),
    ("text, one row", |x| joined(x, ",").into()),
    ("gzip", |x| gzip(&csv(x))),
    ("zip", |x| zip(&[("a.csv", &csv(x))])),
    ("xlsx", xlsx),
    ("WFDB", |x| format!("r 1 {RATE} {}\nr.dat 16\n", x.len()).into()),
    ("EDF", |x| edf("0", &(x.len() / RATE).to_string(), x)),
    ("NumPy", |x| npy("<i2", x.len(), &bytes(x))),
    ("npz", |x| zip(&[("ecg.npy", &npy("<i2", x.len(), &bytes(x)))])),
    ("MATLAB 4", |x| {
        [&[30, x.len() as u32, 1, 0, 4].map(u32::to_le_bytes).concat(), &b"ecg\0"[..], &bytes(x)].concat()
    }),
    ("MATLAB 5", |x| matlab(&[matlab_numbers("ecg", 1, x)])),
    ("JSON array", |x| format!("[{}]", joined(x, ",")).into()),
    ("JSON rows", |x| format!("[{}]", json_rows(x).join(",")).into()),
    ("JSON Lines", |x| json_rows(x).join("\n").into()),
    ("FHIR, segments", |x| fhir(&by_seconds(x))),
    ("aECG, segments", |x| aecg(&by_seconds(x), false)),
    ("DICOM, segments", |x| dicom(&by_seconds(x))),
    ("DICOM", |x| dicom(&[(1, None, x.to_vec())])),
    ("MUSE", |x| muse(&[x]).into()),
    ("CardioSoft", cardiosoft),
    ("ISHNE", |x| ishne(x.len() as u32, x)),
    ("ATC", |x| atc(&[x])),
    ("WAV", |x| wav(b"RIFF", 2 * x.len() as u32, x)),
];

fn rows(samples: &[i16], row: impl Fn(f64, i16) -> String) -> Vec<String> {
    samples.iter().enumerate().map(|(index, &x)| row(index as f64 / RATE as f64, x)).collect()
}

fn csv(samples: &[i16]) -> Vec<u8> {
    format!("time,ecg\n{}", rows(samples, |time, x| format!("{time:.2},{x}\n")).concat()).into()
}

fn json_rows(samples: &[i16]) -> Vec<String> {
    rows(samples, |time, x| format!(r#"{{"time": {time}, "ecg": {x}}}"#))
}

fn by_seconds(samples: &[i16]) -> Vec<Segment> {
    samples.chunks(RATE).enumerate().map(|(second, part)| (1, Some(second as f64), part.to_vec())).collect()
}

fn cardiosoft(samples: &[i16]) -> Vec<u8> {
    let lead = format!("<WaveformData lead='I'>{}</WaveformData>", joined(samples, ","));
    format!("<?xml version='1.0'?><CardiologyXML><StripData>{lead}</StripData></CardiologyXML>").into()
}

fn xlsx(samples: &[i16]) -> Vec<u8> {
    let rows = rows(samples, |_, x| format!("<row><c><v>{x}</v></c></row>")).concat();
    zip(&[
        ("xl/workbook.xml", b"<workbook><sheets><sheet name='ECG' id='1'/></sheets></workbook>"),
        (
            "xl/_rels/workbook.xml.rels",
            b"<Relationships><Relationship Id='1' Target='sheet.xml'/></Relationships>",
        ),
        ("xl/sheet.xml", format!("<worksheet><sheetData>{rows}</sheetData></worksheet>").as_bytes()),
    ])
}

/// The seconds that it takes to read `len` samples.
fn time(format: &str, write: Writer, len: usize) -> f64 {
    let (folder, samples) = (tempfile::tempdir().unwrap(), samples(0..len));
    let path = folder.path().join(if format == "WFDB" { "r.hea" } else { "file" });
    std::fs::write(&path, write(&samples)).unwrap();
    std::fs::write(folder.path().join("r.dat"), bytes(&samples)).unwrap();
    let (begun, mut times) = (Instant::now(), Vec::new());
    while times.len() < LEAST_READS || begun.elapsed() < TIME_EACH {
        let start = Instant::now();
        let recording = ReadOptions::new().rate(RATE as f64).read(&path).unwrap();
        times.push(start.elapsed().as_secs_f64());
        assert_eq!(recording.signal().samples().len(), len, "{format}");
    }
    times.into_iter().fold(f64::INFINITY, f64::min)
}

fn main() -> ExitCode {
    let seconds =
        std::env::args().nth(1).map_or(DEFAULT_SECONDS, |text| text.parse().expect("whole seconds"));
    let (len, mut worst) = (seconds * RATE, 0.0f64);
    println!("{:18}{len:>12}{:>12}   ratio", "samples", FACTOR * len);
    for (format, write) in FORMATS {
        let [short, long] = [len, FACTOR * len].map(|len| time(format, write, len));
        println!("{format:18}{:9.2} ms{:9.2} ms{:8.1}", short * 1e3, long * 1e3, long / short);
        worst = worst.max(long / short);
    }
    if worst <= MAX_RATIO { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
