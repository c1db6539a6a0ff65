//! People in a file: keeping, changing and losing nothing.

use super::*;

#[test]
fn people_are_recognised_after_reopening_and_strangers_are_not() {
    let (_folder, path) = new_path();
    drop(filled(&path));
    let gallery = Gallery::open_existing(&path).unwrap();
    for person in 0..4 {
        let (name, probe) = (format!("person {person}"), record(person, 9));
        let found = gallery.identify_top(&probe, 3).unwrap();
        assert_eq!((found.best_match(), found.candidates().len()), (Some(&*name), 3));
        assert!(found.candidates().is_sorted_by(|a, b| a.score() >= b.score()));
        assert_eq!(gallery.verify(&name, &probe).unwrap().score(), found.candidates()[0].score());
    }
    assert_eq!(gallery.identify(&record(8, 0)).unwrap().best_match(), None);
    assert!(matches!(gallery.verify("nobody", &record(0, 1)), Err(GalleryError::UnknownPerson(_))));
    assert!(Gallery::in_memory().unwrap().identify(&record(0, 0)).unwrap().candidates().is_empty());
}

#[test]
fn adding_a_recording_later_equals_enrolling_both_at_once() {
    let gallery = Gallery::in_memory().unwrap();
    gallery.enroll_all("at once", &[record(1, 0), record(1, 1)]).unwrap();
    gallery.enroll("in turn", &record(1, 0)).unwrap();
    let score = |gallery: &Gallery, name| gallery.verify(name, &record(1, 2)).unwrap().score();
    assert_ne!(score(&gallery, "at once"), score(&gallery, "in turn"));
    gallery.enroll("in turn", &record(1, 1)).unwrap();
    assert_eq!(score(&gallery, "at once"), score(&gallery, "in turn"));
    assert!(gallery.people().unwrap().iter().all(|person| person.recordings() == 2));
}

#[test]
fn a_failed_enrolment_changes_no_byte() {
    let (_folder, path) = new_path();
    let gallery = filled(&path);
    let before = std::fs::read(&path).unwrap();
    let flat = Signal::new(vec![0.0; 5000], 500.0).unwrap();
    assert!(matches!(gallery.enroll_all("new", &[record(5, 0), flat]), Err(GalleryError::Refused(_))));
    assert!(matches!(gallery.enroll(" ", &record(5, 0)), Err(GalleryError::InvalidName)));
    assert!(matches!(gallery.enroll_all("new", &[] as &[Signal]), Err(GalleryError::NoRecordings)));
    assert_eq!(std::fs::read(&path).unwrap(), before);
}

#[test]
fn removal_erases_name_and_template_from_a_private_file() {
    let (_folder, path) = new_path();
    let (gallery, name) = (filled(&path), "Zoë'); DROP TABLE people;-- 心\0");
    let template = ecg_gallery::ToTemplate::to_template(&record(7, 0)).unwrap();
    gallery.enroll(name, &template).unwrap();
    assert_eq!(gallery.identify(&template).unwrap().best_match(), Some(name));
    let samples: Vec<u8> = template.samples()[96..104].iter().flat_map(|x| x.to_le_bytes()).collect();
    let stored = || {
        [name.as_bytes(), &samples]
            .map(|part| std::fs::read(&path).unwrap().windows(part.len()).any(|w| w == part))
    };
    assert_eq!(stored(), [true, true]);
    gallery.remove(name).unwrap();
    assert_eq!(stored(), [false, false]);
    assert_eq!(gallery.identify(&template).unwrap().candidates().len(), 4);
    #[cfg(unix)]
    assert_eq!(std::os::unix::fs::MetadataExt::mode(&path.metadata().unwrap()) & 0o777, 0o600);
}

#[test]
fn another_model_needs_no_new_enrolment_and_travels_with_the_file() {
    let training: Vec<_> = (99..162).map(|i| Labelled::new((i / 3).to_string(), record(i / 3, i))).collect();
    let model = ecg_models::template::fit(&training).unwrap();
    let (_folder, path) = new_path();
    let (mut gallery, bystander) = (filled(&path), Gallery::open(&path).unwrap());
    gallery.set_model(model.clone()).unwrap();
    assert!(matches!(bystander.people(), Err(GalleryError::ModelChanged)));

    let mut fresh = Gallery::in_memory().unwrap();
    fresh.set_model(model.clone()).unwrap();
    fresh.enroll_batch((0..4).map(|person| (format!("person {person}"), record(person, 0)))).unwrap();
    let reopened = Gallery::open(&path).unwrap();
    assert_eq!(reopened.model().id(), model.id());
    assert_ne!(model.id(), Recognizer::template().id());
    assert_eq!(
        reopened.verify("person 2", &record(2, 5)).unwrap(),
        fresh.verify("person 2", &record(2, 5)).unwrap()
    );
}

#[test]
fn one_handle_sees_what_another_enrols() {
    fn shared<T: Send + Sync>(value: T) -> T {
        value
    }
    let (_folder, path) = new_path();
    let reader = shared(filled(&path));
    assert_eq!(reader.identify(&record(8, 1)).unwrap().best_match(), None);
    Gallery::open(&path).unwrap().enroll("late", &record(8, 0)).unwrap();
    assert_eq!(reader.identify(&record(8, 1)).unwrap().best_match(), Some("late"));
}

#[test]
fn foreign_newer_and_damaged_files_are_reported_and_left_alone() {
    let (_folder, path) = new_path();
    assert!(matches!(Gallery::open_existing(&path), Err(GalleryError::NotFound)) && !path.exists());
    drop(filled(&path));
    let good = std::fs::read(&path).unwrap();
    let patched = |at: usize, value: u8| [&good[..at], &[value], &good[at + 1..]].concat();
    let embedding = good.windows(8).position(|w| w == b"person 2").unwrap() + 20;
    for (bytes, cause) in [
        (b"my shopping list".to_vec(), "not a gallery"),
        (b"x".to_vec(), "not a gallery"),
        (patched(68, b'X'), "not a gallery"),
        (patched(63, 9), "version 9"),
        (good[..good.len() / 2].to_vec(), "damaged"),
        (patched(embedding, !good[embedding]), "damaged"),
    ] {
        std::fs::write(&path, &bytes).unwrap();
        let message =
            Gallery::open(&path).and_then(|gallery| gallery.identify(&record(0, 0))).unwrap_err().to_string();
        assert!(message.contains(cause), "{cause}: {message}");
        assert_eq!(std::fs::read(&path).unwrap(), bytes);
    }
}

#[test]
fn verify_identify_and_evaluation_agree_at_every_size_of_gallery() {
    let short = |person, day| {
        Simulation::person(person).day(day).rate(250.0).duration(6.0).record().unwrap().into_signal()
    };
    let people: Vec<Labelled> =
        (0..270).map(|person| Labelled::new(person.to_string(), short(person, 0))).collect();
    let (gallery, mut enrolled) = (Gallery::in_memory().unwrap(), 0);
    for size in [1, 24, 25, 105, 270] {
        gallery.enroll_batch(people[enrolled..size].iter().map(|own| (own.person(), own.signal()))).unwrap();
        enrolled = size;
        let (last, probe) = (people[size - 1].person(), short(size as u64 - 1, 3));
        let found = gallery.identify_top(&probe, size).unwrap();
        let identified =
            found.candidates().iter().find(|candidate| candidate.name() == last).unwrap().score();
        let evaluated =
            Recognizer::default().fit(&people[..size], &Training::new()).unwrap().scores(&probe).unwrap()
                [size - 1];
        assert_eq!([gallery.verify(last, &probe).unwrap().score(), evaluated], [identified; 2]);
    }
}

#[test]
fn a_batch_and_a_growing_index_give_what_a_fresh_gallery_gives_one_at_a_time() {
    let (_folder, path) = new_path();
    let base = BeatTemplate::from_signal(&record(0, 0)).unwrap();
    let person = |index: usize| {
        let wobble = |i: usize| 0.05 * ((i * (index % 97 + 3)) as f32 / 200.0 + index as f32).sin();
        let samples = Vec::from_iter(base.samples().iter().enumerate().map(|(i, x)| x + wobble(i)));
        (index.to_string(), BeatTemplate::from_parts(&samples, 0.8, 10, 0.9).unwrap())
    };
    let (gallery, probes) =
        (Gallery::open(&path).unwrap(), Vec::from_iter((0..12).map(|i| person(200 * i).1)));
    // Among the peers, past them, an old name again, and past one block of the index.
    for people in [0..30, 30..120, 120..130, 0..1, 130..2300] {
        gallery.enroll_batch(people.map(person)).unwrap();
        let fresh = Gallery::open(&path).unwrap();
        for (found, probe) in gallery.identify_batch(&probes, 3).unwrap().into_iter().zip(&probes) {
            let found = found.unwrap();
            assert_eq!(found, fresh.identify_top(probe, 3).unwrap());
            assert_eq!(
                found.candidates()[2].score(),
                gallery.verify(found.candidates()[2].name(), probe).unwrap().score()
            );
        }
    }
    let mixed = [record(0, 1), Signal::new(vec![0.0; 5000], 500.0).unwrap(), record(1, 1)];
    let found = gallery.identify_batch(&mixed, 5).unwrap();
    assert!(found[1].is_err() && found[2] == Ok(gallery.identify(&mixed[2]).unwrap()));

    // Whoever is damaged past the peers, verifying someone else never meets them.
    let db = rusqlite::Connection::open(&path).unwrap();
    let past_the_peers = "id NOT IN (SELECT id FROM people ORDER BY peer_order, name LIMIT 256)";
    db.execute(&format!("UPDATE people SET summary = x'00' WHERE {past_the_peers} AND name != '2000'"), [])
        .unwrap();
    assert!(gallery.verify("2000", &probes[10]).is_ok() && gallery.identify(&probes[10]).is_err());
}

#[test]
fn a_template_or_an_embedding_under_another_name_is_detected() {
    for moved in [
        "UPDATE enrolments SET person = 1 WHERE person = 2",
        "UPDATE people SET (summary, seal) = (SELECT summary, seal FROM people WHERE id = 2) WHERE id = 1",
        "DELETE FROM people WHERE id = 1; UPDATE people SET name = 'person 0' WHERE id = 2",
        "UPDATE enrolments SET bytes = (SELECT bytes FROM enrolments WHERE person = 2) WHERE person = 1",
    ] {
        let (_folder, path) = new_path();
        let gallery = filled(&path);
        rusqlite::Connection::open(&path).unwrap().execute_batch(moved).unwrap();
        let used = gallery.verify("person 0", &record(1, 5)).and_then(|_| gallery.recordings("person 0"));
        assert!(matches!(used, Err(GalleryError::Damaged(_))), "{moved}");
    }
}

#[test]
fn a_foreign_database_keeps_its_write_ahead_log() {
    let ((folder, path), (_live_folder, live)) = (new_path(), new_path());
    let writer = rusqlite::Connection::open(&live).unwrap();
    writer
        .execute_batch(
            "PRAGMA journal_mode = WAL; CREATE TABLE notes (text); INSERT INTO notes VALUES ('mine')",
        )
        .unwrap();
    // Copies of the open files are what a killed program leaves.
    let files = ["db", "db-wal"].map(|extension| {
        (path.with_extension(extension), std::fs::read(live.with_extension(extension)).unwrap())
    });
    files.iter().for_each(|(path, bytes)| std::fs::write(path, bytes).unwrap());
    assert!(matches!(Gallery::open(&path), Err(GalleryError::Foreign)));
    assert!(files.iter().all(|(path, bytes)| std::fs::read(path).unwrap() == *bytes));
    assert_eq!(folder.path().read_dir().unwrap().count(), files.len());
}

#[test]
fn no_byte_of_a_recording_can_change_unnoticed() {
    let (_folder, path) = new_path();
    let (gallery, db) = (filled(&path), rusqlite::Connection::open(&path).unwrap());
    let good: Vec<u8> =
        db.query_row("SELECT bytes FROM enrolments WHERE person = 1", [], |row| row.get(0)).unwrap();
    for at in (5..good.len()).step_by(97) {
        let bad = [&good[..at], &[!good[at]], &good[at + 1..]].concat();
        db.execute("UPDATE enrolments SET bytes = ? WHERE person = 1", [bad]).unwrap();
        assert!(matches!(gallery.enroll("person 0", &template(0, 1)), Err(GalleryError::Damaged(_))), "{at}");
    }
    gallery.remove("person 0").unwrap();
}

#[cfg(unix)]
#[test]
fn a_gallery_whose_file_was_replaced_answers_no_more() {
    let ((_folder, path), (_other_folder, other)) = (new_path(), new_path());
    let (gallery, probe) = (filled(&path), template(0, 5));
    assert!(gallery.identify(&probe).unwrap().is_match());
    drop(Gallery::open(&other).unwrap());
    std::fs::rename(&other, &path).unwrap();
    let results = [
        gallery.identify(&probe).map(drop),
        gallery.verify("person 0", &probe).map(drop),
        gallery.enroll("x", &probe),
    ];
    assert!(results.iter().all(|result| matches!(result, Err(GalleryError::Replaced))), "{results:?}");
}

#[test]
fn a_gallery_that_is_cut_by_less_than_a_page_is_not_written_to() {
    for missing in [1, 512, 4095] {
        let (_folder, path) = new_path();
        let (gallery, file) = (filled(&path), std::fs::File::options().write(true).open(&path).unwrap());
        file.set_len(file.metadata().unwrap().len() - missing).unwrap();
        let bytes = std::fs::read(&path).unwrap();
        for result in [gallery.enroll("x", &template(9, 0)), Gallery::open(&path).map(drop)] {
            assert!(
                matches!(&result, Err(GalleryError::Damaged(why)) if why.contains("cut short")),
                "{result:?}"
            );
        }
        assert!(std::fs::read(&path).unwrap() == bytes);
    }
}
