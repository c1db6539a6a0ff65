//! One gallery, shared by threads.

use super::*;
use std::sync::{Arc, Barrier, mpsc};
use std::time::Duration;

#[test]
fn threads_enrol_and_identify_at_once_and_end_as_one_thread_would() {
    let (_folder, path) = new_path();
    let shared = Gallery::open(&path).unwrap();
    std::thread::scope(|scope| {
        for people in [0..6, 6..12, 12..18, 18..24] {
            scope.spawn(|| {
                for person in people {
                    shared.enroll(&person.to_string(), &template(person, 0)).unwrap();
                    let found = shared.identify(&template(person, 0)).unwrap();
                    assert_eq!(found.candidates()[0].name(), person.to_string());
                }
            });
        }
    });
    assert_eq!(
        shared.identify(&template(3, 9)).unwrap(),
        gallery_of(0..24).identify(&template(3, 9)).unwrap()
    );
}

#[test]
fn an_identification_does_not_wait_for_an_open_transaction() {
    let (gallery, recording, meeting) = (gallery_of(0..4), template(50, 0), Barrier::new(2));
    let before = gallery.identify(&recording).unwrap();
    // Past its first few hundred, a batch is drawn inside its transaction.
    let batch = (0..600).map(|number| {
        if number == 599 {
            meeting.wait();
            meeting.wait();
        }
        (format!("new {number}"), &recording)
    });
    std::thread::scope(|scope| {
        scope.spawn(|| gallery.enroll_batch(batch).unwrap());
        meeting.wait();
        let during = gallery.identify(&recording);
        meeting.wait();
        assert_eq!(during.unwrap(), before);
    });
    assert!(gallery.identify(&recording).unwrap().best_match().unwrap().starts_with("new"));
}

#[test]
fn a_long_batch_ends_while_every_thread_of_the_pool_waits_for_the_gallery() {
    let (gallery, (done, ended)) = (Arc::new(gallery_of(0..2)), mpsc::channel());
    std::thread::spawn(move || {
        let (recording, (arrive, arrivals)) = (template(50, 0), mpsc::channel());
        let batch = (0..600).map(|number| {
            // The last one is drawn inside the transaction.
            if number == 599 {
                let (gallery, arrive) = (gallery.clone(), arrive.clone());
                rayon::spawn_broadcast(move |_| {
                    arrive.send(()).unwrap();
                    gallery.people().unwrap();
                });
                arrivals.iter().take(rayon::current_num_threads()).for_each(drop);
            }
            (format!("new {number}"), &recording)
        });
        gallery.enroll_batch(batch).unwrap();
        done.send(gallery.people().unwrap().len()).unwrap();
    });
    // The limit only turns a deadlock into a failure.
    assert_eq!(ended.recv_timeout(Duration::from_secs(600)), Ok(602));
}
