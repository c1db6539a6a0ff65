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
        (
            Nstdb,
            &["118e06:MLII", "118e_6:MLII", "119e00:MLII", "bw:noise"],
            &["118/118e06=0", "118/118e_6=0", "119/119e00=0"],
        ),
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

#[test]
fn straps_have_a_session_for_each_kind_of_electrode() {
    let folder = tempfile::tempdir().unwrap();
    for file in ["01/gel-rest.txt", "01/steel-run.txt", "02/gel-walk.txt", "02/notes.txt", "read-me.txt"] {
        let path = folder.path().join(file);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, "# fs = 500\n2175\n2171\n").unwrap();
    }
    let dataset = Dataset::open(DatasetKind::Straps, folder.path()).unwrap();
    let found = dataset.entries().iter().map(|entry| {
        assert_eq!(
            (entry.detail("electrodes"), entry.load().unwrap().rate()),
            (Some(entry.session()), 500.0)
        );
        [entry.person(), entry.session(), entry.detail("activity").unwrap()]
    });
    assert_eq!(Vec::from_iter(found), [["01", "gel", "rest"], ["01", "steel", "run"], ["02", "gel", "walk"]]);
}

#[test]
fn ptbxl_takes_people_dates_and_details_from_its_table_however_that_was_saved() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("records")).unwrap();
    for name in ["1_lr", "2_hr", "3_lr"] {
        let header = format!("{name} 1 100 1\n{name}.dat 16 1 16 0 0 0 0 I\n");
        std::fs::write(folder.path().join(format!("records/{name}.hea")), header).unwrap();
    }
    let table = "patient_id,age,sex,recording_date,scp_codes,filename_lr,filename_hr\n\
        12.0,56,1,1999-12-31 09:17:34,\"{'NORM': 100.0, 'SR': 0.0}\",records/1_lr,records/1_hr\n\
        12.0,57,1,2000-03-01 10:00:00,\"{'IMI': 50.0}\",records/2_lr,records/2_hr\n\
        8.0,,0,1990-01-01 10:00:00,{},records/3_lr,records/3_hr\n\
        9.0,30,0,1990-01-01 10:00:00,{},records/absent,../absent\n";
    let open = |table: &str| {
        std::fs::write(folder.path().join("ptbxl_database.csv"), table).unwrap();
        Dataset::open(DatasetKind::Ptbxl, folder.path())
    };
    for table in [table.into(), format!("\u{feff}{}", table.replace(',', ";").replace('\n', "\r\n"))] {
        let dataset = open(&table).unwrap();
        let [other, first, second] = dataset.entries() else { panic!("{dataset:?}") };
        assert_eq!(
            (other.person(), other.detail("split"), other.detail("age")),
            ("8", Some("training"), None)
        );
        let details = ["split", "age", "sex", "diagnosis"].map(|name| first.detail(name).unwrap());
        assert_eq!((first.person(), details), ("12", ["test", "56", "female", "normal"]));
        assert_eq!((second.name(), second.session()), ("2_hr", "2000-03-01"));
        assert_eq!(second.date().unwrap().days_since(first.date().unwrap()), 1 + 31 + 29);
    }
    let message = open(&table.replace("2000-03-01", "01/03/2000")).unwrap_err().to_string();
    assert!(message.contains("line 3") && message.contains("YYYY-MM-DD"), "{message}");
}

#[test]
#[ignore = "needs ECG_DATA"]
fn ptbxl_and_cinc2017_have_their_stated_counts() {
    let open = |kind| Dataset::open(kind, std::env::var_os("ECG_DATA").expect("set ECG_DATA")).unwrap();
    let ptbxl = open(DatasetKind::Ptbxl);
    assert_eq!((ptbxl.people().len(), ptbxl.entries().len()), (1642 + 4221, 3912 + 4221));
    let cinc = open(DatasetKind::Cinc2017).filter(|entry| entry.detail("label").is_some());
    assert_eq!((cinc.people().len(), cinc.entries()[0].load().unwrap().rate()), (3412, 300.0));
}
