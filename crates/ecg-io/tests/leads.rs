//! Choosing, deriving and converting several leads.

use ecg_io::{LeadRecording, ReadError, ReadOptions, Warning};

fn read(text: &str, options: ReadOptions) -> Result<LeadRecording, ReadError> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    options.rate(250.0).read_leads(file.path())
}

/// Each lead as `name=first sample`.
fn firsts(recording: &LeadRecording) -> String {
    let leads = recording.leads().names().iter().zip(recording.leads().signals());
    Vec::from_iter(leads.map(|(name, signal)| format!("{name}={}", signal.samples()[0]))).join(" ")
}

#[test]
fn leads_are_found_by_any_usual_spelling_and_come_in_millivolts() {
    let text = "Resp,ECG Lead III (uV),avf (mV),v1 (V)\n9,500,1,0.25\n7,300,3,1\n8,900,2,0\n";
    let all = read(text, ReadOptions::new().all_leads()).unwrap();
    assert_eq!(firsts(&all), "III=0.5 aVF=1 V1=250");
    // aVF is the mean of II and III, and I is II less III.
    let chosen = read(text, ReadOptions::new().leads(["i", "MLII", "V6"])).unwrap();
    assert_eq!(
        (&*firsts(&chosen), chosen.warnings()),
        ("I=1 II=1.5", &[Warning::LeadAbsent("V6".into())][..])
    );
    assert_eq!(firsts(&read(text, ReadOptions::new()).unwrap()), "ECG=0.5");
    assert!(
        read(text, ReadOptions::new().leads(["V6"])).unwrap_err().to_string().contains("no lead named V6")
    );
}

#[test]
fn a_v_is_volts_only_where_it_is_the_whole_unit() {
    let text = "V,I (m V),II (V)\n9,5,1\n7,3,3\n8,9,2\n";
    assert_eq!(firsts(&read(text, ReadOptions::new().all_leads()).unwrap()), "V=9 I=5 II=1000");
}

#[test]
fn names_are_given_only_to_a_file_that_has_none_and_as_many_channels() {
    let text = "5 3\n1 8\n2 6\n";
    assert_eq!(firsts(&read(text, ReadOptions::new().leads(["II", "V5"])).unwrap()), "II=5 V5=3");
    assert!(read(text, ReadOptions::new().leads(["II"])).is_err());
    assert!(read("V1\n5\n1\n2\n", ReadOptions::new().leads(["II"])).is_err());
}

#[test]
fn a_stream_gives_what_a_whole_read_gives() {
    let options = ReadOptions::new().rate(250.0).leads(["I", "V1", "II"]);
    for rows in [20, 30_001] {
        let lines =
            String::from_iter((0..rows).map(|i| format!("{},{},{}\n", i * 7 % 11, i * 5 % 13, i * 3 % 17)));
        let text = format!("II (uV),III (mV),V1 (uV)\n{lines}");
        let mut streamed = vec![Vec::new(); 3];
        let visit = |chunk: &ecg_dsp::Leads| {
            streamed
                .iter_mut()
                .zip(chunk.signals())
                .for_each(|(all, part)| all.extend_from_slice(part.samples()));
            Ok::<(), ReadError>(())
        };
        options.stream_text_leads(text.as_bytes(), visit).unwrap();
        let whole = read(&text, options.clone()).unwrap().into_leads();
        assert!(whole.signals().iter().map(|signal| signal.samples()).eq(&streamed));
    }
}

#[test]
#[ignore = "needs ECG_DATA"]
fn derived_leads_are_those_that_a_cardiograph_stored() {
    let dataset =
        ecg_io::Dataset::open(ecg_io::DatasetKind::Ludb, std::env::var_os("ECG_DATA").expect("set ECG_DATA"))
            .unwrap();
    let mut correlations = Vec::new();
    for entry in dataset.entries() {
        let stored = entry.with_leads(["I", "III", "aVF"]).load_leads().unwrap();
        let rows = (0..2000)
            .map(|i| format!("{},{}\n", stored.signals()[1].samples()[i], stored.signals()[2].samples()[i]));
        let derived =
            read(&format!("III,aVF\n{}", String::from_iter(rows)), ReadOptions::new().leads(["I"])).unwrap();
        correlations.push(ecg_dsp::stats::correlation(
            derived.leads().signals()[0].samples(),
            stored.signals()[0].samples(),
        ));
    }
    let median = ecg_dsp::stats::median(&mut correlations);
    assert!(median > 0.9, "{median}");
}

#[test]
fn a_long_record_streams_the_leads_that_are_read_whole() {
    let (folder, frames) = (tempfile::tempdir().unwrap(), 300_000);
    let path = folder.path().join("long.hea");
    let header = "long.dat 16 200/mV 16 0 0 0 0 II\nlong.dat 16 0.5/uV 16 0 0 0 0 III\n";
    std::fs::write(&path, format!("long 2 250 {frames}\n{header}")).unwrap();
    let bytes = (0..2 * frames).flat_map(|index: i32| ((index % 997) as i16).to_le_bytes());
    std::fs::write(path.with_extension("dat"), Vec::from_iter(bytes)).unwrap();

    let (options, mut streamed, mut chunks) = (ReadOptions::new().leads(["I", "III"]), [vec![], vec![]], 0);
    let keep = |chunk: &ecg_dsp::Leads| {
        streamed.iter_mut().zip(chunk.signals()).for_each(|(all, new)| all.extend_from_slice(new.samples()));
        chunks += 1;
        Ok::<(), ecg_io::ReadError>(())
    };
    let (warnings, whole) = (options.stream_leads(&path, keep).unwrap(), options.read_leads(&path).unwrap());
    assert!(chunks > 4 && warnings == whole.warnings());
    assert!(streamed.iter().zip(whole.leads().signals()).all(|(own, whole)| own == whole.samples()));

    let stopped = options.stream_leads(&path, |_| Err::<(), Box<dyn std::error::Error>>("enough".into()));
    assert_eq!(stopped.unwrap_err().to_string(), "enough");
}
