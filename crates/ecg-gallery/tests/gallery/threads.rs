//! One gallery, shared by threads.

use super::*;
use std::sync::mpsc;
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
fn a_batch_may_be_drawn_from_an_iterator_that_uses_the_gallery() {
    let (gallery, (done, ended)) = (gallery_of(0..2), mpsc::channel());
    std::thread::spawn(move || {
        let recording = template(50, 0);
        let is_new = |name: &String| gallery.recordings(name).is_err();
        gallery
            .enroll_batch(
                (0..600).map(|number| number.to_string()).filter(is_new).map(|name| (name, &recording)),
            )
            .unwrap();
        done.send(gallery.people().unwrap().len()).unwrap();
    });
    // The limit only turns a deadlock into a failure.
    assert_eq!(ended.recv_timeout(Duration::from_secs(600)), Ok(600));
}
