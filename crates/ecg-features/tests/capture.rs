//! The guided capture, on simulated hearts.

use ecg_dsp::{Leads, Signal};
use ecg_features::Refusal;
use ecg_features::fiducial::{BeatTemplate, Capture, CaptureStatus, Purpose};
use ecg_io::Simulation;
use rand::SeedableRng;
use rand_distr::{Distribution, Normal};

const RATE: f64 = 250.0;

fn count(seconds: f64) -> usize {
    (seconds * RATE) as usize
}

fn heart(person: u64, beats_a_minute: f64, seconds: f64) -> Vec<f64> {
    let simulation = Simulation::person(person).heart_rate(beats_a_minute).rate(RATE).duration(seconds);
    simulation.record().unwrap().signal().samples().into()
}

fn noise(deviation: f64, seconds: f64) -> Vec<f64> {
    let random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    Normal::new(0.0, deviation).unwrap().sample_iter(random).take(count(seconds)).collect()
}

fn after(purpose: Purpose, samples: &[f64]) -> Capture {
    let mut capture = Capture::new(RATE, purpose).unwrap();
    capture.push(samples);
    capture
}

fn distance(template: &BeatTemplate, samples: &[f64]) -> f32 {
    let other = BeatTemplate::from_signal(&Signal::new(samples, RATE).unwrap()).unwrap();
    template.samples().iter().zip(other.samples()).map(|(a, b)| (a - b).powi(2)).sum::<f32>().sqrt()
}

#[test]
fn any_heart_is_captured_and_progress_never_claims_more_than_the_template_holds() {
    for (person, beats_a_minute) in (0..).zip([30.0, 35.0, 35.0, 50.0, 50.0, 75.0, 160.0]) {
        for (purpose, least) in [(Purpose::Enrol, 10), (Purpose::Probe, 7)] {
            let mut capture = after(purpose, &[]);
            for packet in heart(person, beats_a_minute, 60.0).chunks(count(0.5)) {
                capture.push(packet);
                let held = match capture.clone().finish() {
                    Ok(template) => template.beats(),
                    Err(Refusal::TooFewBeats { found, .. }) => found,
                    Err(_) => 0,
                };
                assert!(capture.progress() <= held as f64 / least as f64);
                if capture.is_over() {
                    break;
                }
                let (status, seconds) = (capture.status(), capture.seconds());
                assert_eq!(status, CaptureStatus::KeepStill, "{beats_a_minute} a minute, at {seconds} s");
                assert!(capture.progress() < 1.0);
            }
            assert_eq!((capture.status(), capture.progress()), (CaptureStatus::Done, 1.0));
            let template = capture.finish().unwrap();
            assert!(template.beats() >= least && (template.heart_rate() / beats_a_minute - 1.0).abs() < 0.1);
        }
    }
}

#[test]
fn no_finger_shows_within_a_second_and_a_later_touch_is_captured() {
    for level in [0.0, 4095.0, f64::NAN, f64::INFINITY] {
        let mut capture = after(Purpose::Probe, &vec![level; count(0.5)]);
        assert_eq!((capture.status(), capture.progress()), (CaptureStatus::NoContact, 0.0));
        assert_eq!(capture.clone().finish(), Err(Refusal::Flat));
        capture.push(&heart(1, 70.0, 15.0));
        assert_eq!(capture.status(), CaptureStatus::Done);
    }
}

#[test]
fn hum_alone_is_no_contact_and_a_heart_under_hum_is_captured() {
    for hertz in [49.9, 60.1] {
        let hum = |i: usize| 2.0 + (std::f64::consts::TAU * hertz * i as f64 / RATE).sin();
        let mut capture = after(Purpose::Probe, &[]);
        for second in 0..8 {
            capture.push(&Vec::from_iter((count(1.0) * second..).take(count(1.0)).map(hum)));
            assert_eq!(capture.status(), CaptureStatus::NoContact, "{hertz} Hz, second {second}");
        }
        let humming = Vec::from_iter(heart(1, 70.0, 20.0).iter().enumerate().map(|(i, x)| x + hum(i)));
        assert_eq!(after(Purpose::Probe, &humming).status(), CaptureStatus::Done);
    }
}

#[test]
fn a_lift_takes_the_progress_back() {
    for level in [0.0, 3.3, f64::NAN] {
        let mut capture = after(Purpose::Enrol, &heart(1, 70.0, 7.2));
        assert!(capture.progress() > 0.4);
        capture.push(&vec![level; count(1.0)]);
        assert_eq!((capture.status(), capture.progress()), (CaptureStatus::NoContact, 0.0));
        assert_eq!(capture.finish(), Err(Refusal::Interrupted));
    }
}

#[test]
fn the_finger_after_a_lift_gives_the_whole_template() {
    for lift in [vec![0.0; count(0.6)], vec![f64::NAN; count(0.6)], noise(0.05, 2.5), noise(0.5, 2.5)] {
        for person in 1..6 {
            let (first, second) = (heart(person, 70.0, 7.0), heart(person + 10, 70.0, 30.0));
            let capture = after(Purpose::Enrol, &[&first[..], &lift, &second].concat());
            let touched = capture.seconds() - (first.len() + lift.len()) as f64 / RATE;
            let template = capture.finish().unwrap();
            assert!(template.beats() as f64 <= touched * 70.0 / 60.0 + 1.0, "{person}: {touched} s");
            assert!(distance(&template, &second) < 0.25 * distance(&template, &first), "{person}");
        }
    }
}

#[test]
fn a_lost_packet_and_a_coarse_baseline_are_no_lift() {
    let mut samples = heart(1, 70.0, 7.0);
    samples[count(5.0)..count(5.1)].fill(f64::NAN);
    assert!(after(Purpose::Enrol, &samples).progress() >= 0.4);

    let clean = Simulation::person(1).heart_rate(35.0).noise(0.0).rate(RATE).duration(40.0).record().unwrap();
    let mut capture = after(Purpose::Enrol, &[]);
    capture.push(&Vec::from_iter(clean.signal().samples().iter().map(|x| (40.0 * x).round() as i16)));
    assert_eq!(capture.status(), CaptureStatus::Done);
}

#[test]
fn noise_is_named_and_a_noisy_heart_takes_more_beats() {
    let mut capture = after(Purpose::Probe, &noise(0.3, 4.0));
    assert_eq!((capture.status(), capture.progress()), (CaptureStatus::TooNoisy, 0.0));
    capture.push(&noise(0.3, 10.0));
    capture.push(&heart(1, 70.0, 10.0));
    assert_eq!(capture.status(), CaptureStatus::Done);

    let clean = heart(1, 70.0, 60.0);
    let noisy = Vec::from_iter(clean.iter().zip(noise(0.15, 60.0)).map(|(x, noise)| x + noise));
    let [clean, noisy] = [clean, noisy].map(|samples| after(Purpose::Enrol, &samples));
    assert_eq!(noisy.status(), CaptureStatus::Done);
    assert!(noisy.finish().unwrap().beats() > clean.finish().unwrap().beats());
}

#[test]
fn the_time_limit_gives_up_with_the_reason() {
    let reason = |samples: &[f64]| {
        let mut capture = after(Purpose::Enrol, &[]).time_limit(8.0);
        capture.push(samples);
        capture.push(&heart(1, 70.0, 30.0));
        assert_eq!(
            (capture.status(), capture.seconds(), capture.progress()),
            (CaptureStatus::GaveUp, 8.0, 0.0)
        );
        capture.finish().unwrap_err()
    };
    assert_eq!(reason(&vec![0.0; count(9.0)]), Refusal::Flat);
    assert!(matches!(reason(&noise(0.3, 9.0)), Refusal::Noisy { .. }));
    assert!(matches!(reason(&heart(1, 50.0, 9.0)), Refusal::TooFewBeats { needed: 10, .. }));
}

#[test]
fn an_input_that_ends_early_gives_a_probe_but_no_enrolment() {
    let samples = heart(1, 60.0, 5.2);
    assert!(!after(Purpose::Probe, &samples).is_over());
    assert!(after(Purpose::Probe, &samples).finish().is_ok());
    assert!(matches!(after(Purpose::Enrol, &samples).finish(), Err(Refusal::TooFewBeats { needed: 10, .. })));
}

#[test]
fn memory_is_bounded_without_a_time_limit() {
    let peak = |seconds: f64| {
        let (samples, mut capture) =
            (noise(0.3, seconds), after(Purpose::Enrol, &[]).time_limit(f64::INFINITY));
        let counted = allocation_counter::measure(|| capture.push(&samples));
        assert!(!capture.is_over());
        counted.bytes_max
    };
    assert!(peak(300.0) < 2 * peak(30.0));
}

#[test]
fn packets_of_any_size_give_the_same_capture() {
    let samples = [heart(1, 60.0, 4.3), vec![0.0; 333], heart(2, 60.0, 30.0)].concat();
    let whole = after(Purpose::Enrol, &samples);
    for size in [1, 7, 125, 1000] {
        let [mut plain, mut named] = [(); 2].map(|()| after(Purpose::Enrol, &[]));
        for packet in samples.chunks(size) {
            plain.push(packet);
            named.push_leads(&Leads::new([("any", Signal::new(packet, RATE).unwrap())]).unwrap());
        }
        for capture in [plain, named] {
            assert_eq!((capture.seconds(), capture.finish()), (whole.seconds(), whole.clone().finish()));
        }
    }
}

#[test]
fn several_leads_are_captured_by_name_or_interleaved_and_without_a_dead_one() {
    let leads = Simulation::person(1).rate(RATE).duration(30.0).record_leads(["I", "II"]).unwrap();
    let [first, second] = leads.signals() else { panic!() };
    let interleaved = |second_dies: f64| {
        let frames = first.samples().iter().zip(second.samples()).enumerate();
        let values = frames.flat_map(|(i, (&a, &b))| [a, if i < count(second_dies) { b } else { 0.0 }]);
        let mut capture = Capture::with_leads(leads.names(), RATE, Purpose::Enrol).unwrap().keep_rhythm(true);
        Vec::from_iter(values).chunks(33).for_each(|packet| capture.push(packet));
        assert_eq!(capture.status(), CaptureStatus::Done);
        capture.finish().unwrap()
    };
    let mut named = Capture::with_leads(leads.names(), RATE, Purpose::Enrol).unwrap();
    leads.windows(0.3).for_each(|chunk| named.push_leads(&chunk));
    let both = interleaved(30.0);
    assert!(both.leads().len() == 2 && both.rhythm().is_some_and(|rhythm| rhythm.check_is_alive().is_ok()));
    assert_eq!(named.finish().unwrap(), both);
    for second_dies in [0.0, 5.0] {
        assert_eq!(interleaved(second_dies).left_out(), ["II"]);
    }
}

#[test]
fn wrong_settings_are_refused() {
    assert!(matches!(Capture::new(f64::NAN, Purpose::Probe), Err(Refusal::Rate(_))));
    assert!(Capture::with_leads([""; 0], RATE, Purpose::Probe).is_err());
    assert!(Capture::with_leads(["I", "i"], RATE, Purpose::Probe).is_err());
    assert!(after(Purpose::Probe, &[]).finish().is_err());
    let mut capture = after(Purpose::Probe, &[]);
    capture.push_leads(&Simulation::person(1).rate(500.0).record_leads(["I"]).unwrap());
    assert!(capture.is_over() && matches!(capture.finish(), Err(Refusal::RateMismatch { .. })));
}
