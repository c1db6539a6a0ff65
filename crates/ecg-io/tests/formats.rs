//! The further formats, against the files that `peers/formats_reference.py` wrote with PyPI's libraries.
#![cfg(feature = "formats")]

use approx::assert_abs_diff_eq;
use ecg_io::{Dataset, DatasetKind, Format, ReadError, ReadErrorKind, ReadOptions, Recording, Warning};
use flate2::{Compression, write::GzEncoder};
use std::io::Write;
use std::path::{Path, PathBuf};

/// Each file, its format, and whether it holds a date.
const FILES: [(&str, Format, bool); 20] = [
    ("named.npz", Format::Npy, false),
    ("v4.mat", Format::Matlab, false),
    ("v6.mat", Format::Matlab, false),
    ("struct.mat", Format::Matlab, true),
    ("table.csv.gz", Format::Text, false),
    ("record.zip", Format::Wfdb, true),
    ("clock.xlsx", Format::Xlsx, true),
    ("channels.json", Format::Json, true),
    ("rows.json", Format::Json, true),
    ("packets.json", Format::Json, false),
    ("fhir.json", Format::Fhir, true),
    ("explicit.dcm", Format::Dicom, true),
    ("implicit.dcm", Format::Dicom, true),
    ("deflated.dcm", Format::Dicom, true),
    ("big.dcm", Format::Dicom, true),
    ("muse.xml", Format::Muse, true),
    ("aecg.xml", Format::Hl7Aecg, true),
    ("cardiosoft.xml", Format::CardioSoft, true),
    ("holter.ecg", Format::Ishne, true),
    ("kardia.atc", Format::Atc, true),
];

fn sample(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/formats").join(name)
}

/// Leads I and II, times `gain`.
fn leads(gain: f64) -> [Vec<f64>; 2] {
    let one = Vec::from_iter((0..40).map(|i| gain * f64::from(i * 37 % 101 - 50)));
    [one.clone(), one.into_iter().rev().collect()]
}

/// From a file whose name says nothing.
fn read(bytes: impl AsRef<[u8]>) -> Result<Recording, ReadError> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    ReadOptions::new().read(&file)
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn every_format_gives_its_leads_in_millivolts_with_its_rate_and_date() {
    for (name, format, is_dated) in FILES {
        println!("{name}");
        let all = ReadOptions::new().all_leads().read_leads(sample(name)).unwrap();
        assert_eq!((all.leads().names(), all.leads().rate()), (&["I", "II"].map(String::from)[..], 250.0));
        for (signal, expected) in all.leads().signals().iter().zip(leads(1e-3)) {
            assert_abs_diff_eq!(signal.samples(), &expected[..], epsilon = 1e-12);
        }
        assert_eq!(all.date().map(|date| date.to_string()).as_deref(), is_dated.then_some("2021-03-04"));
        assert_eq!(all.warnings(), []);

        let bytes = std::fs::read(sample(name)).unwrap();
        for recording in [read(&bytes).unwrap(), read(gzip(&bytes)).unwrap()] {
            assert_eq!(recording.format(), format);
            assert!(!format!("{recording:?}").contains("Doe"));
            assert_abs_diff_eq!(recording.into_millivolts().samples(), &leads(1e-3)[0][..], epsilon = 1e-12);
        }
    }
}

#[test]
fn sound_files_give_each_channel_and_a_part() {
    for name in ["i2.wav", "i3.wav", "f8.wav"] {
        let signal = ReadOptions::new().lead(1).between(0.02, 9.0).read(sample(name)).unwrap().into_signal();
        assert_eq!((signal.rate(), signal.samples()), (250.0, &leads(1.0)[1][5..]), "{name}");
    }
}

#[test]
fn a_full_disclosure_holds_one_second_of_each_lead_in_turn() {
    let xml = "<CardiologyXML><FullDisclosure><SampleRate>2</SampleRate><Resolution>5</Resolution>\
        <LeadOrder>I,II</LeadOrder><FullDisclosureData>1,2,8,9,3,4,8,9,</FullDisclosureData></FullDisclosure></CardiologyXML>";
    assert_eq!(read(xml).unwrap().signal().samples(), [5.0, 10.0, 15.0, 20.0]);
}

#[test]
fn a_file_that_is_cut_short_is_refused_and_a_changed_sample_is_noticed() {
    for name in FILES.map(|(name, ..)| name).into_iter().chain(["i2.wav"]) {
        let bytes = std::fs::read(sample(name)).unwrap();
        let cut = read(&bytes[..bytes.len() - 9]);
        if name == "rows.json" {
            // It has a row on each line, so the others are whole.
            let cut = cut.unwrap();
            assert!(matches!(cut.warnings(), [Warning::NotClosed(_)]));
            assert_abs_diff_eq!(cut.into_millivolts().samples(), &leads(1e-3)[0][..39], epsilon = 1e-12);
        } else {
            assert!(cut.is_err(), "{name}");
        }
    }
    let mut bytes = std::fs::read(sample("kardia.atc")).unwrap();
    bytes[320] += 1;
    assert_eq!(read(bytes).unwrap().warnings(), [Warning::Checksum]);
}

#[test]
fn what_is_not_read_is_named_with_a_way_to_convert_it() {
    let laughs = "<!DOCTYPE a [<!ENTITY a 'ha'><!ENTITY b '&a;&a;&a;'>]><RestingECG>&b;</RestingECG>";
    for (bytes, name, remedy) in [
        (&b"\x89HDF\r\n\x1a\n\0\0"[..], "HDF5", "h5py"),
        (b"MATLAB 7.3 MAT-file, Platform: GLNXA64", "MATLAB 7.3", "-v7"),
        (b"\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0SCPECG", "SCP-ECG", "save2gdf"),
        (b"%PDF-1.4\n1 0 obj", "PDF", "export"),
        (b"<?xml version='1.0'?><restingecgdata></restingecgdata>", "Philips", "sierraecg"),
        (laughs.as_bytes(), "entities", "xmllint"),
        (&gzip(&gzip(&gzip(b"1\n2\n"))), "within archives", "unpack"),
    ] {
        let error = read(bytes).unwrap_err();
        assert!(matches!(error.kind(), ReadErrorKind::Unsupported { .. }), "{error}");
        assert!(error.to_string().contains(name) && error.to_string().contains(remedy), "{error}");
    }
}

#[test]
fn an_archive_may_not_expand_without_limit() {
    let bomb = gzip(&vec![b'0'; 1 << 20]).repeat(100);
    for bytes in [gzip(&bomb), bomb] {
        assert!(matches!(read(bytes).unwrap_err().kind(), ReadErrorKind::TooLarge { .. }));
    }
}

#[test]
fn a_folder_counts_recordings_of_these_formats_and_not_the_notes_beside_them() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("ann")).unwrap();
    let samples = Vec::from_iter((0..600).map(|i| i * 37 % 101));
    std::fs::write(folder.path().join("ann/rest.json"), format!("{{\"fs\": 250, \"ecg\": {samples:?}}}"))
        .unwrap();
    std::fs::write(folder.path().join("ann/about.json"), r#"{"age": 40, "weights": [70, 69, 72]}"#).unwrap();
    let dataset = Dataset::open(DatasetKind::Folder, folder.path()).unwrap();
    assert_eq!(Vec::from_iter(dataset.entries().iter().map(|entry| entry.name())), ["rest"]);
}
