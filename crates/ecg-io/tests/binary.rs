//! EDF, BDF, NumPy and annotation files, against those that `peers/io_reference.py` wrote with PyPI's libraries.

use approx::assert_abs_diff_eq;
use ecg_io::wfdb::{Annotation, read_annotations, write_annotations};
use ecg_io::{Format, ReadError, ReadOptions, Recording, edf};
use std::path::{Path, PathBuf};

fn sample(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data").join(name)
}

fn values() -> Vec<f64> {
    (0..40).map(|i| f64::from(i * 37 % 101 - 50)).collect()
}

/// Bytes to find, and what to write from there on.
type Change = (&'static [u8], &'static [u8]);

/// Reads a sample after replacing bytes in it.
fn read_changed(name: &str, changes: &[Change]) -> Result<Recording, ReadError> {
    let (mut bytes, file) = (std::fs::read(sample(name)).unwrap(), tempfile::NamedTempFile::new().unwrap());
    for (old, new) in changes {
        let at = bytes.windows(old.len()).position(|part| part == *old).unwrap();
        bytes[at..][..new.len()].copy_from_slice(new);
    }
    std::fs::write(&file, bytes).unwrap();
    ReadOptions::new().rate(10.0).read(&file)
}

#[test]
fn numpy_arrays_of_every_type_and_order_give_their_values() {
    for name in ["f4", "f8", "f8-big", "i1", "i2", "i2-big", "i4", "i8", "u2"] {
        let options = ReadOptions::new().rate(10.0).between(0.5, 99.0);
        let expected = Vec::from_iter(values()[5..].iter().map(|x| if name == "u2" { x + 50.0 } else { *x }));
        assert_eq!(
            options.read(sample(&format!("{name}.npy"))).unwrap().signal().samples(),
            expected,
            "{name}"
        );
    }
    for name in ["rows.npy", "columns.npy", "fortran.npy"] {
        let recording = ReadOptions::new().read(sample(name)).unwrap();
        assert_eq!((recording.format(), recording.signal().rate()), (Format::Npy, 200.0), "{name}");
        assert_eq!(recording.signal().samples(), values(), "{name}");
    }
    for (name, cause) in [
        ("fields.npy", "named fields"),
        ("cube.npy", "3 dimensions"),
        ("complex.npy", "c16"),
        ("f4.npy", "--rate"),
    ] {
        assert!(ecg_io::read(sample(name)).unwrap_err().to_string().contains(cause), "{name}");
    }
}

#[test]
fn edf_and_bdf_give_their_ecg_date_and_annotations() {
    for (name, format) in [("plus.edf", Format::Edf), ("plus.bdf", Format::Bdf)] {
        let recording = ReadOptions::new().read(sample(name)).unwrap();
        assert_eq!((recording.format(), recording.lead(), recording.leads().len()), (format, "ECG II", 2));
        assert_eq!((recording.unit(), &*recording.date().unwrap().to_string()), (Some("mV"), "2021-03-04"));
        assert_abs_diff_eq!(recording.signal().samples(), &values()[..], epsilon = 1e-9);
        let part = ReadOptions::new().between(0.7, 2.2).read(sample(name)).unwrap();
        assert_abs_diff_eq!(part.signal().samples(), &values()[7..22], epsilon = 1e-9);
        let events = edf::read_annotations(sample(name)).unwrap();
        assert_eq!(
            Vec::from_iter(events.iter().map(|e| (e.onset(), e.duration(), e.text()))),
            [(1.5, Some(2.0), "Übung")]
        );
    }
}

#[test]
fn time_between_edf_records_is_a_gap_and_an_unfinished_file_is_counted() {
    let signal =
        read_changed("plus.edf", &[(b"EDF+C", b"EDF+D"), (b"+3\x14\x14", b"+5")]).unwrap().into_signal();
    assert!(signal.samples()[30..50].iter().all(|x| x.is_nan()));
    assert_abs_diff_eq!(
        [&signal.samples()[..30], &signal.samples()[50..]].concat()[..],
        values()[..],
        epsilon = 1e-9
    );
    assert_eq!(read_changed("plus.edf", &[(b"4       1   ", b"-1")]).unwrap().signal().samples().len(), 40);
}

#[test]
fn headers_that_claim_too_much_are_refused() {
    let claims: [(_, &[Change], _); 8] = [
        ("plus.edf", &[(b"4       1   ", b"99999999")], "truncated"),
        ("plus.edf", &[(b"3   Resp", b"9999")], "truncated"),
        ("plus.edf", &[(b"4       1   ", b"4       0")], "rate"),
        ("plus.edf", &[(b"EDF+C", b"EDF+D"), (b"+3\x14\x14", b"+9999999\x14\x14")], "gaps"),
        ("plus.edf", &[(b"EDF+C", b"EDF+D"), (b"+2\x14\x14", b"+0")], "before the last one ends"),
        ("f8.npy", &[(b"(40,), }", b"(9999999999999,), }")], "truncated"),
        ("f8.npy", &[(b"(40,), }", b"(9999999999999, 9999999999999), }")], "impossible shape"),
        ("f8.npy", &[(b"NUMPY\x01", b"NUMPY\x02\0\xff\xff\xff\xff")], "too long"),
    ];
    for (name, changes, cause) in claims {
        let message = read_changed(name, changes).unwrap_err().to_string();
        assert!(message.contains(cause), "{cause}: {message}");
    }
}

#[test]
fn annotations_are_written_as_wfdb_writes_them() {
    let (labels, file) =
        (read_annotations(sample("beats.qrs")).unwrap(), tempfile::NamedTempFile::new().unwrap());
    assert_eq!((labels.len(), &labels[2]), (6, &Annotation::new(1100, '+').with_note("(AFIB")));
    write_annotations(&file, 360.0, &labels).unwrap();
    assert!(std::fs::read(&file).unwrap().ends_with(&std::fs::read(sample("beats.qrs")).unwrap()));
    for wrong in
        [Annotation::new(4, 'N'), Annotation::new(9, 'ß'), Annotation::new(9, '+').with_note("x".repeat(256))]
    {
        assert!(write_annotations(&file, 360.0, &[Annotation::new(5, 'N'), wrong]).is_err());
    }
    assert_eq!(read_annotations(&file).unwrap(), labels);
}
