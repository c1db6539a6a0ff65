//! Each kind of leak, planted in an experiment on simulated people.

use ecg_biometrics::Error;
use ecg_biometrics::eval::{EvalError, Leak};
use ecg_biometrics::prelude::*;

fn record(person: u64, day: u64) -> Labelled {
    Labelled::new(
        person.to_string(),
        Simulation::person(person).day(day).rate(250.0).record().unwrap().into_signal(),
    )
}

fn part(recording: &Labelled, start: f64, end: f64) -> Labelled {
    Labelled::new(recording.person(), recording.signal().between(start, end).unwrap())
}

fn with_probe(probe: Labelled) -> Experiment {
    Experiment::new(vec![part(&record(0, 0), 0.0, 8.0), record(1, 0)], vec![record(1, 1), probe])
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T, Error>, leak: Leak) {
    assert!(matches!(&result, Err(Error::Eval(EvalError::Leaks(leaks))) if *leaks == [leak]), "{result:?}");
}

#[test]
fn windows_that_only_touch_are_no_leak() {
    assert_eq!(with_probe(part(&record(0, 0), 8.0, 15.0)).run(&Recognizer::template()).unwrap().rank(1), 1.0);
}

#[test]
fn overlapping_windows_are_refused() {
    assert_refused(
        with_probe(part(&record(0, 0), 7.0, 15.0)).run(&Recognizer::template()),
        Leak::Overlap("0".into()),
    );
}

#[test]
fn a_copy_is_refused_under_any_name() {
    let copy = Labelled::new("0", record(1, 0).signal().clone());
    assert_refused(with_probe(copy).run(&Recognizer::template()), Leak::Duplicate("0".into()));
}

#[test]
fn a_person_on_both_sides_of_an_unseen_split_is_refused() {
    let experiment = with_probe(record(0, 1)).background(vec![record(5, 0), record(1, 7)]);
    assert_refused(experiment.run(&Recognizer::template()), Leak::PersonOnBothSides("1".into()));
}

#[test]
fn a_threshold_comes_only_from_other_probes() {
    let (test, model) = (with_probe(record(0, 1)), Recognizer::template());
    let development = |probe| Experiment::new(vec![record(0, 5), record(2, 0)], vec![record(2, 1), probe]);
    assert!(test.threshold_from(&development(record(0, 6)), &model, 0.01).unwrap().is_finite());
    assert_refused(
        test.threshold_from(&development(record(0, 1)), &model, 0.01),
        Leak::ThresholdOnTest("0".into()),
    );
}

#[test]
fn a_papers_protocol_excuses_only_its_own_overlap() {
    let folder = tempfile::tempdir().unwrap();
    for person in 0..2 {
        let text: String = record(person, 0).signal().samples().iter().map(|x| format!("{x}\n")).collect();
        std::fs::create_dir(folder.path().join(person.to_string())).unwrap();
        std::fs::write(folder.path().join(format!("{person}/a.txt")), format!("# fs = 250\n{text}")).unwrap();
    }
    let dataset = Dataset::open(DatasetKind::Folder, &folder).unwrap();
    let experiment = Experiment::load(&dataset, &Protocol::heartid()).unwrap();
    assert!(!experiment.leaks().is_empty() && experiment.run(&Recognizer::template()).is_ok());
    assert_refused(
        experiment.background(vec![record(1, 7)]).run(&Recognizer::template()),
        Leak::PersonOnBothSides("1".into()),
    );
}

#[test]
fn unseen_and_open_set_halves_cover_everyone_once() {
    let whole =
        Experiment::new((0..5).map(|p| record(p, 0)).collect(), (0..5).map(|p| record(p, 1)).collect());
    let people = |side: &[Labelled]| side.iter().map(Labelled::person).collect::<String>();
    assert_eq!([0, 1].map(|half| people(whole.clone().unseen(half).probes())), ["024", "13"]);
    let open = whole.clone().open_set(1);
    assert_eq!([people(open.enrolment()), people(open.probes())], ["13", "01234"]);
    assert!(whole.unseen(0).leaks().is_empty());
}
