//! A door lock: guided enrolment, three tries, learning, and a storage of its own. The hearts are simulated.
//!
//! It needs only the crate `ecg-recognition`. An ECG must not be a real door's only key.

#[path = "common/folder.rs"]
mod folder;

use ecg_biometrics::io::Simulation;
use ecg_biometrics::recognition::{BeatTemplate, Capture, Purpose, Refusal};
use ecg_biometrics::recognition::{Dated, EnrollOptions, GalleryError, Matcher, Query, Recognizer, Visit};
use folder::Folder;
use std::time::{Duration, SystemTime};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const RATE: f64 = 250.0;
const PACKET: usize = 25;
const TRIES: usize = 3;

/// Stands in for the sensor: a second without a finger, and then someone's heart.
fn touch(person: u64, occasion: u64) -> Result<Vec<f64>> {
    let heart = Simulation::person(person).day(occasion).rate(RATE).duration(40.0).record()?;
    Ok([&[0.0; RATE as usize], heart.signal().samples()].concat())
}

/// Shows what to do until there is enough, or the time is up.
fn capture(samples: &[f64], purpose: Purpose) -> std::result::Result<BeatTemplate, Refusal> {
    let (mut capture, mut shown) = (Capture::new(RATE, purpose)?.time_limit(30.0).keep_rhythm(true), None);
    for packet in samples.chunks(PACKET) {
        capture.push(packet);
        if shown.replace(capture.status()) != Some(capture.status()) {
            println!(
                "    {:4.1} s  {:3.0}%  {}",
                capture.seconds(),
                100.0 * capture.progress(),
                capture.status()
            );
        }
        if capture.is_over() {
            break;
        }
    }
    capture.finish()
}

/// Whom the door opens for, if anyone. A real lock would also pause after a few visits that fail.
fn visit(lock: &Matcher<Folder>, person: u64, day: u64) -> Result<Option<String>> {
    let mut visit = Visit::new(Query::identify().learn(true), TRIES);
    let time = SystemTime::now() + Duration::from_secs(day * 24 * 3600);
    for attempt in 0..TRIES as u64 {
        let template =
            capture(&touch(person, 10 * day + attempt)?, Purpose::Probe).map_err(GalleryError::from);
        match template.and_then(|template| visit.try_with(lock, &Dated::new(template, time))) {
            Ok(found) if found.is_match() => return Ok(found.best_match().map(String::from)),
            Ok(_) => println!("    not recognised"),
            Err(GalleryError::Refused(reason)) => println!("    {reason}"),
            Err(error) => return Err(error.into()),
        }
    }
    Ok(None)
}

fn main() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let mut lock = Matcher::with_storage(&Recognizer::default(), Folder(folder.path().into()));
    lock.set_fresh(true);
    for (person, name) in (0..).zip(["ana", "bo", "cy"]) {
        println!("{name} enrols");
        lock.enroll_checked(
            name,
            &[capture(&touch(person, 0)?, Purpose::Enrol)?],
            &EnrollOptions::new().strict(true),
        )?;
    }
    for (day, person, expected) in [(1, 1, Some("bo")), (2, 9, None), (30, 1, Some("bo"))] {
        println!("day {day}: a visitor");
        let name = visit(&lock, person, day)?;
        println!(
            "  the door {}",
            name.as_ref().map_or("stays shut".into(), |name| format!("opens for {name}"))
        );
        assert_eq!(name.as_deref(), expected);
    }
    let origins = Vec::from_iter(lock.member("bo")?.recordings().iter().map(|own| own.origin().to_string()));
    println!("bo's recordings: {}", origins.join(", "));
    assert!(origins.len() > 1);
    Ok(())
}
