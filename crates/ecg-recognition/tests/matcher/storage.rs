//! What the matcher asks of a storage of one's own, and what it makes up for.

use super::*;
use std::sync::{Arc, Barrier, Mutex, mpsc};
use std::time::Duration;

#[test]
fn a_verification_reads_only_its_person_and_the_peers() {
    let (mut people, loaded) = (in_table(0..1), Arc::new(Mutex::new(Vec::<String>::new())));
    let (recording, log) = (template(1, 0), loaded.clone());
    people.enroll_batch((1..400).map(|number| (number.to_string(), &recording))).unwrap();
    people.storage_mut().on_load = Some(Box::new(move |name| {
        log.lock().unwrap().push(name.into());
        Ok(())
    }));
    for expected in [1 + 256, 1] {
        assert!(people.verify("0", &template(0, 5)).unwrap().is_match());
        assert_eq!(loaded.lock().unwrap().drain(..).count(), expected);
    }
}

#[test]
fn a_batch_that_fails_midway_is_undone_without_transactions() {
    let mut people = in_table(0..2);
    let before = people.inspect_storage(|table| table.rows.clone());
    people.storage_mut().on_save =
        Some(Box::new(|name| if name == "3" { Err("full".into()) } else { Ok(()) }));
    let failed = people.enroll_batch((1..4).map(|person| (person.to_string(), template(person, 1))));
    assert!(matches!(failed, Err(GalleryError::Storage(_))));
    assert!(people.inspect_storage(|table| table.rows == before));
    assert_eq!(people.identify(&template(2, 1)).unwrap().candidates().len(), 2);
}

#[test]
fn damaged_bytes_and_anothers_bytes_are_errors() {
    let mut people = in_table(0..3);
    let rows = &mut people.storage_mut().rows;
    rows.insert("0".into(), rows["1"].clone());
    rows.get_mut("1").unwrap()[200] ^= 1;
    assert!(["0", "1"].iter().all(|name| matches!(people.member(name), Err(GalleryError::Damaged(_)))));
    assert!(people.declare_amplitude().is_err());
}

#[test]
fn an_identification_does_not_wait_for_an_open_transaction() {
    let (mut people, recording, meeting) = (in_table(0..4), template(50, 0), Arc::new(Barrier::new(2)));
    let writer = meeting.clone();
    people.storage_mut().on_save = Some(Box::new(move |_| {
        writer.wait();
        writer.wait();
        Ok(())
    }));
    let before = people.identify(&recording).unwrap();
    std::thread::scope(|scope| {
        scope.spawn(|| people.enroll("new", &recording).unwrap());
        meeting.wait();
        let during = people.identify(&recording);
        meeting.wait();
        assert_eq!(during.unwrap(), before);
    });
    assert_eq!(people.identify(&recording).unwrap().best_match(), Some("new"));
}

#[test]
fn a_long_batch_ends_while_every_thread_of_the_pool_waits_for_the_storage() {
    let (done, ended) = mpsc::channel();
    let people = Arc::new_cyclic(|own: &std::sync::Weak<Matcher<Table>>| {
        let own = own.clone();
        let occupy_the_pool = move |name: &str| {
            if name == "0" {
                let (people, (arrive, arrivals)) = (own.upgrade().unwrap(), mpsc::channel());
                rayon::spawn_broadcast(move |_| {
                    arrive.send(()).unwrap();
                    people.names().unwrap();
                });
                arrivals.iter().take(rayon::current_num_threads()).for_each(drop);
            }
            Ok(())
        };
        let table = Table { on_save: Some(Box::new(occupy_the_pool)), ..Table::default() };
        Matcher::with_storage(&Recognizer::default(), table)
    });
    std::thread::spawn(move || {
        let recording = template(50, 0);
        people.enroll_batch((0..600).map(|number| (number.to_string(), &recording))).unwrap();
        done.send(people.names().unwrap().len()).unwrap();
    });
    // The limit only turns a deadlock into a failure.
    assert_eq!(ended.recv_timeout(Duration::from_secs(600)), Ok(600));
}
