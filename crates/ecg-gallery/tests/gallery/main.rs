//! Galleries of simulated people.

mod audits;
mod corrections;
mod decisions;
#[cfg(feature = "encryption")]
mod encryption;
mod exports;
mod formats;
mod leads;
mod mistakes;
mod replays;
mod same_answers;
mod storage;
mod threads;

use ecg_dsp::Signal;
use ecg_features::fiducial::BeatTemplate;
use ecg_gallery::{Gallery, GalleryError};
use ecg_io::Simulation;
use ecg_models::{Labelled, Method, Recognizer, Training};
use ecg_recognition::{Matcher, Member, Query};
use std::path::{Path, PathBuf};

fn record(person: u64, day: u64) -> Signal {
    Simulation::person(person).day(day).record().unwrap().into_signal()
}

fn filled(path: &Path) -> Gallery {
    let gallery = Gallery::open(path).unwrap();
    gallery.enroll_batch((0..4).map(|person| (format!("person {person}"), record(person, 0)))).unwrap();
    gallery
}

fn new_path() -> (tempfile::TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("people.db");
    (folder, path)
}

/// Quicker to make than a [`record`].
fn template(person: u64, day: u64) -> BeatTemplate {
    let simulation = Simulation::person(person).day(day).rate(250.0).duration(8.0);
    BeatTemplate::from_signal(simulation.record().unwrap().signal()).unwrap()
}

/// These people, each under their number.
fn gallery_of(people: impl IntoIterator<Item = u64>) -> Gallery {
    let gallery = Gallery::in_memory().unwrap();
    gallery.enroll_batch(people.into_iter().map(|person| (person.to_string(), template(person, 0)))).unwrap();
    gallery
}
