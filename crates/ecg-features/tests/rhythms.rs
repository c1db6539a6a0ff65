//! Replays and loops at other speeds, on simulated signals.

use ecg_dsp::Signal;
use ecg_features::Refusal;
use ecg_features::fiducial::BeatTemplate;
use ecg_features::rhythm::{Rhythm, Rhythms};
use ecg_io::Simulation;

const SPEEDS: [f64; 11] = [0.8, 0.83, 0.87, 0.9, 0.95, 1.0, 1.05, 1.1, 1.15, 1.21, 1.25];

fn record(person: u64, day: u64) -> Signal {
    Simulation::person(person).day(day).record().unwrap().into_signal()
}

fn rhythm(signal: &Signal) -> Rhythm {
    BeatTemplate::from_signal_with_rhythm(signal).unwrap().rhythm().unwrap().clone()
}

fn at_speed(signal: &Signal, speed: f64) -> Signal {
    Signal::new(signal.samples(), speed * signal.rate()).unwrap()
}

fn stored(signals: impl Iterator<Item = Signal>) -> Rhythms {
    let parts = signals.flat_map(|signal| Vec::from_iter(rhythm(&signal).parts()));
    (0..).zip(parts.map(|part| Rhythm::from_bytes(&part.to_bytes()).unwrap())).collect()
}

#[test]
fn a_replay_is_found_at_any_speed_and_a_fresh_recording_at_none() {
    for person in 0..10 {
        let seen = stored((0..20).map(|day| record(person, day)));
        let (replay, fresh) = (record(person, 7).between(3.3, 12.3).unwrap(), record(person, 20));
        for speed in SPEEDS {
            let [replay, fresh] = [&replay, &fresh].map(|signal| rhythm(&at_speed(signal, speed)));
            assert!(seen.is_repeated_by(&replay, &[]), "person {person} at {speed}");
            assert!(!seen.is_repeated_by(&replay, &[7]), "person {person} at {speed}");
            assert!(!seen.is_repeated_by(&fresh, &[]), "person {person} at {speed}");
            assert_eq!(fresh.check_is_alive(), Ok(()), "person {person} at {speed}");
        }
    }
}

/// The file holds what release 4ab5d37 stored for `record(1, 0)`.
#[test]
fn stored_bytes_of_version_1_tell_a_replay_at_any_speed() {
    let bytes = include_bytes!("data/rhythm-v1.bin");
    let seen = Rhythms::from_iter([(0, Rhythm::from_bytes(bytes).unwrap())]);
    for speed in SPEEDS {
        assert!(seen.is_repeated_by(&rhythm(&at_speed(&record(1, 0), speed)), &[]), "{speed}");
    }
    assert_eq!(rhythm(&record(1, 0)).to_bytes()[..5], bytes[..5]);
}

#[test]
fn a_loop_is_refused_at_any_speed_and_if_its_speed_changes() {
    for person in 0..10 {
        let recording = Simulation::person(person).record().unwrap();
        let (signal, beats) = (recording.signal(), recording.beats());
        let stretch = |count: usize| &signal.samples()[beats[1] - 150..beats[1 + count] - 150];
        for speed in SPEEDS {
            for count in [1, 2, 5] {
                let looped = Signal::new(stretch(count).repeat(20 / count), speed * signal.rate()).unwrap();
                let outcome = rhythm(&looped).check_is_alive();
                assert_eq!(outcome, Err(Refusal::Loop), "person {person}, {count} beats at {speed}");
            }
            let again =
                Signal::new(stretch(10), speed * signal.rate()).unwrap().resample(signal.rate()).unwrap();
            let twice = Signal::new([stretch(10), again.samples()].concat(), signal.rate()).unwrap();
            assert_eq!(
                rhythm(&twice).check_is_alive(),
                Err(Refusal::Loop),
                "person {person}, again at {speed}"
            );
        }
    }
}

#[test]
fn a_long_recording_is_remembered_and_searched_in_all_its_parts() {
    let long = Simulation::person(2).rate(250.0).duration(600.0).record().unwrap().into_signal();
    assert_eq!(rhythm(&long).check_is_alive(), Ok(()));
    let end = long.between(570.0, 585.0).unwrap();
    assert!(stored([long.clone()].into_iter()).is_repeated_by(&rhythm(&at_speed(&end, 0.9)), &[]));
    let again = at_speed(&end, 1.1).resample(250.0).unwrap();
    let looped = Signal::new([long.samples(), again.samples()].concat(), 250.0).unwrap();
    assert_eq!(rhythm(&looped).check_is_alive(), Err(Refusal::Loop));
}
