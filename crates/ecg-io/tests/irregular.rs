//! Files that were not closed cleanly, that are unusual, or that hold more than the signal.
#![cfg(feature = "formats")]

mod made;

use ecg_io::{Format, ReadOptions, Warning};
use made::*;

/// The file gives the first 500 samples, with a warning only if it `is_unclosed`.
#[track_caller]
fn check(bytes: impl AsRef<[u8]>, is_unclosed: bool) {
    let recording = read(bytes).unwrap();
    assert_eq!(recording.signal().samples(), floats(&samples(0..500)));
    match recording.warnings() {
        [Warning::NotClosed(_)] if is_unclosed => {}
        warnings => assert!(warnings.is_empty() && !is_unclosed, "{warnings:?}"),
    }
}

#[test]
fn an_edf_gives_its_whole_records_whatever_its_count_and_version() {
    for count in ["-1", "", "0", "2", "6"] {
        check(edf("0", count, &samples(0..500)), true);
        check(edf("0", count, &samples(0..560)), true);
    }
    check(edf("0", "5", &[samples(0..500), vec![0; 300]].concat()), false);
    for version in ["20160817", "", "1", "0.0"] {
        check(edf(version, "5", &samples(0..500)), false);
    }
    assert!(read(edf("0", "7", &samples(0..500))).unwrap_err().to_string().contains("truncated"));
}

#[test]
fn a_wav_gives_its_samples_whatever_its_size_and_byte_order() {
    let all = samples(0..500);
    for form in [b"RIFF", b"RIFX", b"RF64"] {
        check(wav(form, 1000, &all), false);
        check([&wav(form, 1000, &all)[..], b"LIST\0\0\0\0"].concat(), false);
        check(wav(form, 0, &all), true);
        check(wav(form, 400, &all), true);
        assert!(read(wav(form, 2000, &all)).unwrap_err().to_string().contains("truncated"));
    }
    for size in [0x7fff_f000, 0x7fff_ffff, 0x8000_0000, u32::MAX] {
        check(wav(b"RIFF", size, &all), true);
    }
}

#[test]
fn an_ishne_file_gives_the_samples_past_its_count() {
    for count in [0, 200, 500] {
        check(ishne(count, &samples(0..500)), count < 500);
    }
}

#[test]
fn a_cut_last_line_of_json_is_left_out() {
    let lines = String::from_iter(samples(0..500).iter().map(|x| format!("{{\"ecg\": {x}}}\n")));
    check(&lines, false);
    let last = r#"{"ecg": -1.5e2, "a": NaN, "b": [true]}"#;
    for len in 1..last.len() {
        check(format!("{lines}{}", &last[..len]), true);
    }
    assert!(read(format!("{lines}{{\"ecg\n{lines}")).unwrap_err().to_string().contains("line 50"));
}

#[test]
fn padding_and_system_files_in_archives_are_passed_over() {
    let text = joined(&samples(0..500), "\n");
    let (first, second) = text.as_bytes().split_at(700);
    check([gzip(first), gzip(second), vec![0; 20_000]].concat(), false);
    assert!(read([gzip(text.as_bytes()), b"\0\0something else".to_vec()].concat()).is_err());
    check(zip(&[("a/Desktop.ini", b"[x]"), ("a/Thumbs.db", b"x"), ("a/rest.txt", text.as_bytes())]), false);
}

#[test]
fn numpy_halves_give_their_values() {
    let halves = [0x3c00u16, 0xc100, 0x0001, 0x7bff, 0x7c00];
    for (kind, bytes) in [("<f2", halves.map(u16::to_le_bytes)), (">f2", halves.map(u16::to_be_bytes))] {
        let signal = read(npy(kind, 5, &bytes.concat())).unwrap().into_signal();
        assert_eq!(signal.samples()[..4], [1.0, -2.5, 2f64.powi(-24), 65_504.0]);
        assert!(signal.samples()[4].is_nan());
    }
}

#[test]
fn a_header_speaks_only_for_the_files_that_it_names() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, bytes: &[u8]| std::fs::write(folder.path().join(name), bytes).unwrap();
    let format = |name: &str| ReadOptions::new().rate(100.0).read(folder.path().join(name)).unwrap().format();
    write("x.mat", &matlab(&[matlab_numbers("ecg", 1, &samples(0..500))]));
    write("x.dat", b"1\n5\n2\n4\n");
    write("x.hea", b"x 1 100\nx.dat 16\n");
    assert_eq!([format("x.mat"), format("x.dat")], [Format::Matlab, Format::Wfdb]);
    write("x.hea", b"x 1 100\nx.mat 16+192\n");
    assert_eq!([format("x.mat"), format("x.dat")], [Format::Wfdb, Format::Text]);
}

#[test]
fn matlabs_store_of_objects_is_no_signal() {
    let (object, store) = (matlab_matrix(17, "when", [1, 1], &[]), matlab_numbers("", 1, &samples(7..3000)));
    let with =
        |name: &str| matlab(&[matlab_numbers(name, 1, &samples(0..500)), object.clone(), store.clone()]);
    check(with("ecg"), false);
    let unnamed = read(with("data")).unwrap();
    assert_eq!((unnamed.signal().samples().len(), unnamed.warnings()), (500, &[Warning::ObjectsSkipped][..]));
    assert!(read(matlab(&[object, store])).unwrap_err().to_string().contains("table2array"));
}

#[test]
fn leads_are_named_by_a_struct_beside_the_signal() {
    let names = ["V1", "II"].map(matlab_text);
    let in_cells = [matlab_matrix(1, "", [1, 2], &names.concat())];
    let nested = [matlab_structs("", "lead_names", &in_cells)];
    for header in [
        matlab_structs("hdr", "label", &in_cells),
        matlab_structs("channels", "name", &names),
        matlab_structs("meta", "device", &nested),
    ] {
        let bytes = matlab(&[matlab_numbers("data", 2, &samples(0..500)), header]);
        let recording = ReadOptions::new().rate(100.0).lead("II").read(file(bytes)).unwrap();
        assert_eq!(recording.signal().samples(), floats(&samples(250..500)));
    }
}

#[test]
fn too_deep_a_nesting_names_the_limit_and_does_not_advise_streaming() {
    let cells = (0..40).fold(matlab_text("a"), |inner, _| matlab_matrix(1, "a", [1, 1], &inner));
    for (bytes, limit) in [
        (format!("<?xml?>{}", "<a>".repeat(70)).into_bytes(), 64),
        ("[".repeat(40).into_bytes(), 32),
        (matlab(&[cells]), 32),
        (dicom_file(&b"\0\x54\0\x01\xff\xff\xff\xff".repeat(40)), 32),
        (gzip(&gzip(&gzip(b"1\n2\n"))), 2),
    ] {
        let error = read(bytes).unwrap_err().kind().to_string();
        let names_the_limit = error.contains("nesting") && error.contains(&format!("limit of {limit}"));
        assert!(names_the_limit && !error.contains("stream") && !error.contains("damaged"), "{error}");
    }
}
