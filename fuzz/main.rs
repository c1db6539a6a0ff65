//! Feeds libFuzzer's bytes to the parser that `ECG_FUZZ` names, as files in the current folder.
#![no_main]
#![allow(missing_docs)]

#[cfg(feature = "model")]
mod model;

use ecg_io::{ReadError, ReadOptions, edf, wfdb};
use std::fs::write;
use std::io::{Read, Write};
use std::sync::LazyLock;

static PARSER: LazyLock<String> = LazyLock::new(|| std::env::var("ECG_FUZZ").expect("set ECG_FUZZ"));
/// The parts of a workbook, in the order in which `scripts/fuzz` joins them.
const WORKBOOK: [&str; 5] = [
    "xl/workbook.xml",
    "xl/_rels/workbook.xml.rels",
    "xl/styles.xml",
    "xl/sharedStrings.xml",
    "xl/worksheets/sheet1.xml",
];
const NEXT_MEMBER: &[u8] = b"~~~~";

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| match &**PARSER {
    "wfdb" => record(bytes),
    // Without its mark a file is text, which has its own run. EDF with an odd version has a size to show.
    "edf" | "npy"
        if !(bytes.starts_with(b"0       ")
            || bytes.get(184..192) == Some(b"1024    ")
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
        let _ = ecg_io::Manifest::read("file");
        // Enough rows to get past those that are judged as a whole.
        if let Some(rest) = bytes.strip_prefix(b"t") {
            let rows: String = (0..512).map(|row| format!("{row},{}\n", row % 7)).collect();
            let _ = ReadOptions::new()
                .rate(250.0)
                .between(0.0, 1e3)
                .stream_text(rows.as_bytes().chain(rest), ignore);
        }
    }
    "gzip" => marked(bytes, 0, &[b"\x1f\x8b"]),
    "zip" => marked(bytes, 0, &[b"PK"]),
    "npz" => packed(bytes, &["ecg.npy", "fs.npy", "leads.npy"]),
    "xlsx" => packed(bytes, &WORKBOOK),
    "matlab" if bytes.iter().take(4).any(|&byte| byte == 0) => recording(bytes),
    "matlab" => marked(bytes, 126, &[b"IM", b"MI"]),
    "wav" => marked(bytes, 8, &[b"WAVE"]),
    "json" => marked(bytes, 0, &[b"{", b"["]),
    "xml" => marked(bytes, 0, &[b"<"]),
    "dicom" => marked(bytes, 128, &[b"DICM"]),
    "ishne" => marked(bytes, 0, &[b"ISHNE1.0"]),
    "atc" => marked(bytes, 0, &[b"ALIVE"]),
    #[cfg(feature = "model")]
    "model" => model::model(bytes),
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

fn marked(bytes: &[u8], start: usize, marks: &[&[u8]]) {
    if marks.iter().any(|mark| bytes.get(start..).is_some_and(|rest| rest.starts_with(mark))) {
        recording(bytes);
    }
}

/// Packs the members here, since a mutated archive would hardly ever get past its checksums.
fn packed(mut bytes: &[u8], names: &[&str]) {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    let stored = zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for name in names {
        let end =
            bytes.windows(NEXT_MEMBER.len()).position(|mark| mark == NEXT_MEMBER).unwrap_or(bytes.len());
        archive.start_file(*name, stored).unwrap();
        archive.write_all(&bytes[..end]).unwrap();
        bytes = bytes.get(end + NEXT_MEMBER.len()..).unwrap_or_default();
    }
    recording(archive.finish().unwrap().get_ref());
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
