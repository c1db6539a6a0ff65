//! Manifests as spreadsheets save them.

use ecg_io::{DateOrder, Manifest, ManifestOptions, ReadError};

fn read_with(options: ManifestOptions, bytes: impl AsRef<[u8]>) -> Result<Manifest, ReadError> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("records.csv"), bytes).unwrap();
    let manifest = options.read(folder.path().join("records.csv"))?;
    assert!(
        manifest.rows().iter().all(|row| row.path() == folder.path().join(row.file().replace('\\', "/")))
    );
    Ok(manifest)
}

fn read(bytes: impl AsRef<[u8]>) -> Manifest {
    read_with(Manifest::options(), bytes).unwrap()
}

fn dates(manifest: &Manifest) -> Vec<String> {
    manifest.rows().iter().map(|row| row.date().map(|date| date.to_string()).unwrap_or_default()).collect()
}

#[test]
fn every_spelling_of_a_table_gives_the_same_rows() {
    let tabs = "file\tperson\r\na/1.hea\t007\r\nb, c.xml\tZoë O'Neil\r\n";
    let spellings: [Vec<u8>; 7] = [
        "file,person\na/1.hea,007\n\"b, c.xml\",Zoë O'Neil".into(),
        "\u{feff}sep=;\r\nClinic;;\r\n\r\n Person ;Note;FILE;\r\n007;\"two\nlines\";a\\1.hea;\r\n;;;\r\nZoë O'Neil\u{a0};;b, c.xml;\r\n".into(),
        "\"file\", \"person\"\r\"a/1.hea\", =\"007\"\r\"file\", \"person\"\r\"b, c.xml\", \"Zoë O'Neil\"\r".into(),
        "# file,person,date\n# exported in May\na/1.hea,\"=\"\"007\"\"\",\n\"b, c.xml\",Zoë O'Neil,NA\n".into(),
        b"file;person\r\na/1.hea;007\r\nb, c.xml;Zo\xeb O'Neil\r\n".into(),
        tabs.into(),
        format!("\u{feff}{tabs}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    for bytes in spellings {
        let manifest = read(&bytes);
        let rows = Vec::from_iter(
            manifest.rows().iter().map(|row| (row.file().replace('\\', "/"), row.person(), row.date())),
        );
        assert_eq!(rows, [("a/1.hea".into(), "007", None), ("b, c.xml".into(), "Zoë O'Neil", None)]);
        assert_eq!((manifest.bad_rows(), manifest.ambiguous_dates()), (&[][..], 0));
    }
}

#[test]
fn a_bad_row_is_named_by_its_line_and_spoils_no_other() {
    let manifest = read(
        "file,person,date\n,a\nx,\n\nx,#N/A\nx,1.23457E+11\nx,a,2021-02-30\nx,Neil,Zoë,2021-02-03\nx,#REF!\nx,\"a\nx,b\n",
    );
    assert_eq!(Vec::from_iter(manifest.bad_rows().iter().map(|row| row.line())), [2, 3, 5, 6, 7, 8, 9]);
    assert!(manifest.bad_rows()[3].to_string().starts_with("line 6: a spreadsheet has rounded"));
    assert_eq!(manifest.rows().last().map(|row| (row.line(), row.person())), Some((11, "b")));
}

#[test]
fn dates_are_read_in_any_spelling_that_leaves_no_doubt() {
    for cell in [
        "2021-03-14",
        "2021-03-14T08:15:00Z",
        "2021/3/14 8:15",
        "14.03.2021",
        "14.3.21",
        "14/03/2021",
        "3/14/21 8:15 AM",
        "14-03-2021",
        "20210314",
        "20210314081500",
        "44269",
        "44269.34",
        "14-Mar-21",
        "14 March 2021",
        "March 14, 2021",
    ] {
        assert_eq!(dates(&read(format!("file;person;date\nx;a;{cell}"))), ["2021-03-14"], "{cell}");
    }
}

#[test]
fn the_order_of_day_and_month_is_proven_or_given_and_never_guessed() {
    let with = |second: &str| format!("file,person,date\nx,a,03/04/2021\ny,a,{second}");
    assert_eq!(dates(&read(with("13/04/2021"))), ["2021-04-03", "2021-04-13"]);
    assert_eq!(dates(&read(with("04/13/2021"))), ["2021-03-04", "2021-04-13"]);
    let doubtful = read(with("05/05/2021"));
    assert_eq!((dates(&doubtful), doubtful.ambiguous_dates()), (vec![String::new(), "2021-05-05".into()], 1));
    let given = read_with(Manifest::options().date_order(DateOrder::MonthFirst), with("13/04/2021")).unwrap();
    assert_eq!((dates(&given), given.bad_rows()[0].line()), (vec!["2021-03-04".into()], 3));
}

#[test]
fn other_headings_are_named_by_options_and_a_missing_one_is_an_error() {
    let text = "Patient ID;Pfad;Datum\n17;x;14.03.2021";
    let options = Manifest::options().file_column("pfad").person_column("patient_id");
    assert_eq!(dates(&read_with(options.clone().date_column("Datum"), text).unwrap()), ["2021-03-14"]);
    for (options, text, cause) in [
        (Manifest::options(), text, "Patient ID"),
        (options.date_column("Tag"), text, "Tag"),
        (Manifest::options(), "file,person,Person\nx,a,b", "two columns"),
    ] {
        let error = read_with(options, text).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}
