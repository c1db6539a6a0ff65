//! Real files, against PyPI's readers (`peers/io_reference.py`) and the data sets' published counts.

use ecg_io::{Dataset, DatasetKind, ReadError, ReadOptions, Warning, edf, wfdb};
use std::collections::HashSet;
use std::path::PathBuf;

fn data() -> PathBuf {
    std::env::var_os("ECG_DATA").expect("set ECG_DATA").into()
}

#[test]
#[ignore = "needs ECG_DATA"]
fn values_agree_with_the_reference_readers() {
    for line in include_str!("digests.txt").lines() {
        let fields: Vec<&str> = line.split(' ').collect();
        let (path, number) = (data().join(fields[1]), |index: usize| fields[index].parse::<f64>().unwrap());
        let values: Vec<f64> = if fields[0] == "labels" {
            let code =
                |label: &wfdb::Annotation| label.sample() as f64 + f64::from(label.symbol() as u32) / 256.0;
            wfdb::read_annotations(&path).unwrap().iter().map(code).collect()
        } else if fields[0] == "events" {
            let code = |event: &edf::Annotation| {
                event.onset()
                    + 3.0 * event.duration().unwrap_or(-1.0)
                    + event.text().bytes().map(f64::from).sum::<f64>()
            };
            edf::read_annotations(&path).unwrap().iter().map(code).collect()
        } else {
            let options = ReadOptions::new().lead(fields[2]);
            let whole = options.read(&path).unwrap().into_signal();
            assert_eq!(whole.rate(), number(3), "{line}");
            let mut streamed = Vec::new();
            let keep = |samples: &[f64], _| {
                streamed.extend(samples.iter().map(|x| x.to_bits()));
                Ok::<(), ReadError>(())
            };
            options.stream(&path, keep).unwrap();
            assert!(whole.samples().iter().map(|x| x.to_bits()).eq(streamed), "{line}");
            let part = options.between(1.0, 2.0).read(&path).unwrap().into_signal();
            assert_eq!(format!("{part:?}"), format!("{:?}", whole.between(1.0, 2.0).unwrap()), "{line}");
            whole.into_samples()
        };
        let weighted = || {
            values
                .iter()
                .zip((1..=101).cycle())
                .map(|(x, weight)| x * f64::from(weight))
                .filter(|x| !x.is_nan())
        };
        assert_eq!(
            [values.len(), values.len() - weighted().count()].map(|n| n as f64),
            [number(4), number(5)],
            "{line}"
        );
        // In two stages, since one running sum of equal values drifts by more than the tolerance.
        let sum: f64 = Vec::from_iter(weighted()).chunks(256).map(|part| part.iter().sum::<f64>()).sum();
        assert!((sum - number(6)).abs() <= 1e-12 * weighted().map(f64::abs).sum::<f64>(), "{line}");
    }
}

#[test]
#[ignore = "needs ECG_DATA"]
fn data_sets_have_their_people_and_recordings() {
    use DatasetKind::*;
    let expected =
        [(EcgId, 90, 310), (Heartprint, 99, 759), (Lead1, 542, 5420), (Mitdb, 47, 48), (Vfdb, 22, 22)];
    for (kind, people, recordings) in
        expected.into_iter().chain([(Stdb, 5, 5), (Ptbdb, 45, 59), (Qtdb, 102, 105), (Ludb, 100, 100)])
    {
        let dataset = Dataset::open(kind, data()).unwrap();
        let names: HashSet<&str> = dataset.entries().iter().map(|entry| entry.person()).collect();
        assert_eq!((names.len(), dataset.entries().len()), (people, recordings), "{kind}");
        assert_eq!(
            dataset.entries()[0].date().is_some(),
            matches!(kind, EcgId | Heartprint | Ptbdb),
            "{kind}"
        );
        assert!(dataset.entries()[0].load().unwrap().duration() >= 10.0, "{kind}");
    }
    assert_eq!(Dataset::open(Heartprint, data()).unwrap().entries()[0].load().unwrap().samples().len(), 3747);
}

#[test]
#[ignore = "needs ECG_DATA"]
fn eleven_ecg_id_records_load_with_a_checksum_warning() {
    let dataset = Dataset::open(DatasetKind::EcgId, data()).unwrap();
    let warned = |entry: &&ecg_io::Entry| {
        ReadOptions::new().read(entry.path()).unwrap().warnings() == [Warning::Checksum]
    };
    assert_eq!(dataset.entries().iter().filter(warned).count(), 11);
}

#[test]
#[ignore = "needs ECG_DATA"]
fn an_annotation_file_may_count_faster_than_its_record() {
    let rate = |name: &str| wfdb::read_annotation_rate(data().join(name)).unwrap();
    assert_eq!((rate("formats/03700181.gqrsh"), rate("mitdb/100.atr")), (Some(500.0), None));
}
