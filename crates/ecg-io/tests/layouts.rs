//! The layouts of data sets whose real files are not at hand, rebuilt from their descriptions.

use ecg_io::{Dataset, DatasetKind, ReadOptions};

/// `person/session=first sample` of each recording. A record's signals are named after its colon.
fn list(kind: DatasetKind, files: &[&str], options: ReadOptions) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    for file in files {
        let (name, leads) = file.split_once(':').unwrap_or((file, ""));
        let (path, leads) = (folder.path().join(name), Vec::from_iter(leads.split_whitespace()));
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        if !file.contains(':') {
            std::fs::write(path, "# EndOfHeader\n7 9\n5 8\n6 9\n").unwrap();
            continue;
        }
        let stem = path.file_name().unwrap().display();
        let lines: String = leads.iter().map(|lead| format!("{stem}.dat 16 1 16 0 0 0 0 {lead}\n")).collect();
        std::fs::write(path.with_extension("hea"), format!("{stem} {} 250 1\n{lines}", leads.len())).unwrap();
        std::fs::write(path.with_extension("dat"), [0, 0, 1, 0, 2, 0, 3, 0]).unwrap();
    }
    let describe = |entry: &ecg_io::Entry| {
        format!("{}/{}={}", entry.person(), entry.session(), entry.load().unwrap().samples()[0])
    };
    Dataset::open_with(kind, folder.path(), &options).unwrap().entries().iter().map(describe).collect()
}

#[test]
fn each_layout_gives_its_people_sessions_and_ecg_lead() {
    use DatasetKind::*;
    let cybhi = [
        "data/long-term/20120416-AA-A0-35.txt",
        "data/long-term/20120106-AA-A0-35.txt",
        "data/short-term/20110715-MLS-A1-8B.txt",
    ];
    for (kind, files, expected) in [
        (
            Cebsdb,
            &["b001:I II RESP SCG", "m001:I II RESP SCG", "p002:I II RESP SCG"][..],
            &["001/b=0", "001/m=0", "002/p=0"][..],
        ),
        (Fantasia, &["f1y01:RESP ECG", "subset/copy:RESP ECG"], &["f1y01/f1y01=1"]),
        (Nsrdb, &["16265:ECG1 ECG2"], &["16265/16265=0"]),
        (Afdb, &["00735:", "04015:ECG1 ECG2", "old/04015:ECG1"], &["04015/04015=0"]),
        (Mitdb, &["114:V5 MLII", "202:MLII V1"], &["114/114=1", "201/202=0"]),
        (Cybhi, &cybhi, &["AA/2012-01-06=7", "AA/2012-04-16=7"]),
        (
            Folder,
            &["ann/10.csv", "ann/9.csv", "bo/monday/a:ECG", "bo/README.txt"],
            &["ann/9=7", "ann/10=7", "bo/monday=0"],
        ),
    ] {
        assert_eq!(list(kind, files, ReadOptions::new().rate(250.0)), expected);
    }
    assert_eq!(list(Cybhi, &cybhi, ReadOptions::new().lead(1)), ["MLS/2011-07-15=9"]);
}
