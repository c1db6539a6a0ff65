//! Fresh signals, and replays of them.

use super::*;
use ecg_features::Refusal;
use ecg_gallery::{Watch, WatchEvent};
use ecg_recognition::storage::StoredRhythm;

fn fresh(path: &Path) -> Gallery {
    let mut gallery = Gallery::open(path).unwrap();
    gallery.set_fresh(true);
    gallery
}

fn enrolled(path: &Path) -> Gallery {
    let gallery = fresh(path);
    gallery.enroll_batch((0..4).map(|person| (person.to_string(), record(person, 0)))).unwrap();
    gallery
}

fn refusal<T>(result: Result<T, GalleryError>) -> Option<Refusal> {
    if let Err(GalleryError::Refused(refusal)) = result { Some(refusal) } else { None }
}

/// The signal with seeded white noise, 12 dB below it.
fn noisy(signal: &Signal) -> Signal {
    let uniform = |i: usize| ((i as f64 * 12.9898).sin() * 43758.5453).rem_euclid(1.0) - 0.5;
    let gain = ecg_dsp::stats::deviation(signal.samples()) / 4.0 * 12f64.sqrt();
    Signal::new(
        Vec::from_iter(signal.samples().iter().enumerate().map(|(i, x)| x + gain * uniform(i))),
        signal.rate(),
    )
    .unwrap()
}

fn disguises(signal: &Signal) -> [Signal; 7] {
    let part = signal.between(3.3, 12.3).unwrap();
    let at_speed = |speed: f64| Signal::new(part.samples(), speed * part.rate()).unwrap();
    let shifted =
        Signal::new(Vec::from_iter(part.samples().iter().map(|x| 2048.0 - 300.0 * x)), part.rate()).unwrap();
    [
        signal.clone(),
        shifted,
        part.resample(128.0).unwrap(),
        noisy(&part),
        at_speed(0.97),
        at_speed(1.03),
        part.clone(),
    ]
}

#[test]
fn an_accepted_signal_works_once_however_it_is_disguised_and_after_a_restart() {
    let (_folder, path) = new_path();
    let (verified, identified) = (record(1, 5), record(1, 6));
    let gallery = enrolled(&path);
    assert!(gallery.verify("1", &verified).unwrap().is_match());
    assert_eq!(gallery.identify(&identified).unwrap().best_match(), Some("1"));

    let gallery = fresh(&path);
    for replay in [record(1, 0), verified, identified].iter().flat_map(disguises) {
        let refusals = [
            refusal(gallery.verify("1", &replay)),
            refusal(gallery.identify(&replay)),
            refusal(gallery.identify_closed_set(&replay, 1)),
            refusal(gallery.enroll("1", &replay)),
            refusal(gallery.enroll("a thief", &replay)),
        ];
        assert_eq!(refusals, [const { Some(Refusal::Replay) }; 5]);
    }
    assert!((7..40).all(|day| gallery.verify("1", &record(1, day)).is_ok()));
    assert!(Gallery::open(&path).unwrap().verify("1", &record(1, 0)).unwrap().is_match());
}

#[test]
fn only_what_is_accepted_is_remembered_and_it_goes_with_its_person() {
    let (_folder, path) = new_path();
    let gallery = enrolled(&path);
    assert!(!gallery.verify("2", &record(1, 5)).unwrap().is_match());
    assert!(gallery.verify("1", &record(1, 5)).unwrap().is_match());
    assert_eq!(refusal(gallery.enroll_all("new", &[record(9, 0), record(9, 0)])), Some(Refusal::Replay));
    gallery.enroll("new", &record(9, 0)).unwrap();
    gallery.remove("1").unwrap();
    gallery.enroll_all("1", &[record(1, 0), record(1, 5)]).unwrap();
}

#[test]
fn of_threads_that_present_one_signal_at_once_only_one_gets_in() {
    let ((_folder, path), probe) = (new_path(), record(1, 5));
    let galleries = [enrolled(&path), fresh(&path)];
    let accepted = std::thread::scope(|scope| {
        let threads = [0, 0, 0, 1, 1, 1]
            .map(|own| (&galleries[own], &probe))
            .map(|(own, probe)| scope.spawn(move || own.verify("1", probe).is_ok()));
        threads.into_iter().map(|thread| usize::from(thread.join().unwrap())).sum::<usize>()
    });
    assert_eq!(accepted, 1);
}

#[test]
fn loops_bare_templates_and_scraps_are_refused() {
    let (_folder, path) = new_path();
    let (gallery, recording) = (enrolled(&path), Simulation::person(1).day(5).record().unwrap());
    let (samples, beats) = (recording.signal().samples(), recording.beats());
    for count in [1, 2, 5] {
        let stretch = &samples[beats[2] - 150..beats[2 + count] - 150];
        let looped = Signal::new(Vec::from_iter(stretch.iter().copied().cycle().take(7500)), 500.0).unwrap();
        assert_eq!(refusal(gallery.verify("1", &looped)), Some(Refusal::Loop), "{count} beats");
    }
    assert_eq!(refusal(gallery.verify("1", &template(1, 5))), Some(Refusal::NoRhythm));
    let scrap = Signal::new(&samples[..beats[4]], 500.0).unwrap();
    assert!(matches!(refusal(gallery.verify("1", &scrap)), Some(Refusal::TooFewBeats { .. })));
}

#[test]
fn a_watch_accepts_a_wearing_once() {
    let (_folder, path) = new_path();
    let (gallery, live) =
        (enrolled(&path), Simulation::person(1).day(5).duration(90.0).record().unwrap().into_signal());
    let watch = |signal: &Signal| {
        let (mut accepted, mut replays) = (0, 0);
        let count = |event: WatchEvent| match event {
            WatchEvent::Decision(_, found) => accepted += usize::from(found.best_match().is_some()),
            WatchEvent::Refused(_, refusal) => replays += usize::from(refusal.to_string().contains("replay")),
            _ => {}
        };
        Watch::new(signal.rate()).unwrap().push(&gallery, signal.samples(), count).unwrap();
        (accepted, replays)
    };
    assert!(matches!(watch(&live), (15.., 0)));
    assert!(matches!(watch(&live.between(21.5, 80.0).unwrap()), (0, 10..)));
    assert_eq!(refusal(gallery.verify("1", &live.between(40.0, 50.0).unwrap())), Some(Refusal::Replay));
}

#[test]
fn a_history_keeps_the_latest_thousand() {
    let (_folder, path) = new_path();
    let gallery = enrolled(&path);
    let [own, other] = ["0", "3"].map(|name| gallery.member(name).unwrap());
    let many = (2..=1000).map(|id| StoredRhythm::new(id, false, None, other.history()[0].rhythm().clone()));
    let history = own.history().iter().cloned().chain(many).collect();
    gallery.insert(&Member::new("0", own.recordings().into(), history)).unwrap();
    assert_eq!(refusal(gallery.verify("0", &record(0, 0))), Some(Refusal::Replay));
    assert!(gallery.verify("0", &record(0, 5)).unwrap().is_match());
    assert_eq!(gallery.member("0").unwrap().history().len(), 1000);
    assert!(gallery.verify("0", &record(0, 0)).is_ok());
}

#[test]
fn of_two_who_enrol_one_signal_at_once_under_two_names_only_one_succeeds() {
    let ((_folder, path), start) = (new_path(), std::sync::Barrier::new(2));
    let galleries = [enrolled(&path), fresh(&path)];
    for person in 10..30 {
        let signal = BeatTemplate::from_signal_with_rhythm(&record(person, 0)).unwrap();
        let enrol = |own: usize| {
            let (gallery, name) = (&galleries[own], format!("{person} by {own}"));
            start.wait();
            match person % 2 {
                0 => gallery.enroll(&name, &signal),
                _ => gallery.enroll_checked(&name, &[&signal], &Default::default()).map(drop),
            }
        };
        let mut refusals = std::thread::scope(|scope| {
            [0, 1].map(|own| scope.spawn(move || enrol(own))).map(|thread| refusal(thread.join().unwrap()))
        });
        refusals.sort_by_key(Option::is_some);
        assert_eq!(refusals, [None, Some(Refusal::Replay)]);
    }
    let twice = galleries[0].enroll_batch([("a", record(50, 0)), ("b", record(50, 0))]);
    assert_eq!(refusal(twice), Some(Refusal::Replay));
}

#[test]
fn a_signal_that_one_name_accepted_is_refused_under_the_same_hearts_other_name() {
    for second_day in [0, 1] {
        let (_folder, path) = new_path();
        let gallery = enrolled(&path);
        Gallery::open(&path).unwrap().enroll("alias", &record(1, second_day)).unwrap();
        for (day, (first, second)) in (5..).zip([("1", "alias"), ("alias", "1")]) {
            let probe = record(1, day);
            assert!(gallery.verify(first, &probe).unwrap().is_match());
            let refusals = [refusal(gallery.identify(&probe)), refusal(gallery.verify(second, &probe))];
            assert_eq!(refusals, [const { Some(Refusal::Replay) }; 2]);
        }
    }
}

#[test]
fn a_removed_recording_takes_its_rhythm_with_it_also_after_an_export() {
    let (_folder, path) = new_path();
    let (gallery, mut copy, mut export) = (enrolled(&path), Gallery::in_memory().unwrap(), Vec::new());
    gallery.enroll("1", &record(1, 5)).unwrap();
    gallery.export_json(&mut export).unwrap();
    copy.import_json(&export[..]).unwrap();
    copy.set_fresh(true);
    for gallery in [gallery, copy] {
        gallery.remove_recording("1", gallery.recordings("1").unwrap()[1].id()).unwrap();
        assert_eq!(gallery.member("1").unwrap().history().len(), 1);
        assert_eq!(refusal(gallery.verify("1", &record(1, 0))), Some(Refusal::Replay));
        gallery.enroll("1", &record(1, 5)).unwrap();
    }
}
