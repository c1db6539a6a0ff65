//! Moving, merging and marking, and undoing those.

use super::audits::archive;
use super::*;
use ecg_gallery::{Checked, CorrectionKind, EnrollOptions};

/// Each name with the numbers of its recordings and the count of its rhythms.
fn contents(gallery: &Gallery) -> Vec<(String, Vec<u64>, usize)> {
    let of = |name: String| {
        let member = gallery.member(&name).unwrap();
        (name, member.recordings().iter().map(|own| own.id()).collect(), member.history().len())
    };
    gallery.names().unwrap().into_iter().map(of).collect()
}

fn count_of_findings(gallery: &Gallery) -> usize {
    gallery.audit().unwrap().findings().len()
}

#[test]
fn each_correction_settles_its_finding_and_undoing_it_brings_the_same_audit_back() {
    let gallery = archive();
    gallery.enroll_batch([("1", template(2, 5)), ("again", template(3, 5)), ("7", template(50, 0))]).unwrap();
    let (before, stored) = (gallery.audit().unwrap(), contents(&gallery));
    assert_eq!(before.findings().len(), 3);
    let moved = gallery.move_recording("1", 17, "2").unwrap();
    let merged = gallery.merge("again", "3").unwrap();
    let marked = gallery.mark_checked(&gallery.audit().unwrap().findings()[0]).unwrap();
    let after = gallery.audit().unwrap();
    assert_eq!((after.findings().len(), after.checked(), after.recordings(), after.people()), (0, 1, 19, 10));
    assert_eq!((marked.kind(), marked.recordings()), (CorrectionKind::Checked, &[8, 19][..]));
    assert_eq!(gallery.corrections().unwrap(), [moved.clone(), merged.clone(), marked.clone()]);
    for correction in [moved, marked, merged] {
        assert_eq!(gallery.undo(correction.id()).unwrap(), correction);
    }
    assert_eq!((gallery.audit().unwrap(), contents(&gallery)), (before, stored));
}

#[test]
fn a_mark_holds_when_recordings_are_added_and_hides_no_new_mistake() {
    let gallery = archive();
    gallery.enroll("twin", &template(3, 5)).unwrap();
    gallery.mark_checked(Checked::TwoPeople("3".into(), "twin".into())).unwrap();
    gallery.mark_checked(Checked::Recordings("1".into(), vec![2, 12])).unwrap();
    gallery.enroll_batch([("twin", template(3, 6)), ("twin", template(3, 7))]).unwrap();
    assert_eq!(count_of_findings(&gallery), 0);
    gallery.enroll("1", &template(50, 0)).unwrap();
    assert_eq!(count_of_findings(&gallery), 1);
}

#[test]
fn enrolling_again_under_the_old_name_does_not_take_a_correction_back() {
    let gallery = archive();
    gallery.enroll_batch([("1", template(2, 5)), ("again", template(2, 6))]).unwrap();
    gallery.move_recording("1", 17, "again").unwrap();
    gallery.merge("again", "2").unwrap();
    let (before, mut copy, mut export) = (contents(&gallery), Gallery::in_memory().unwrap(), Vec::new());
    gallery.export_json(&mut export).unwrap();
    copy.import_json(&export[..]).unwrap();
    for gallery in [gallery, copy] {
        for (name, day) in [("1", 5), ("again", 6)] {
            let enrolment = gallery.enroll_checked(name, &[template(2, day)], &EnrollOptions::new()).unwrap();
            assert_eq!(enrolment.already_enrolled(), [Some("2".into())]);
        }
        assert_eq!(contents(&gallery), before);
        assert!(matches!(gallery.undo(1), Err(GalleryError::LaterCorrection(2))));
        [2, 1].into_iter().for_each(|id| drop(gallery.undo(id).unwrap()));
        assert_eq!(gallery.recordings("1").unwrap()[2].id(), 17);
    }
}

#[test]
fn rhythms_and_what_was_learnt_go_along_and_come_back() {
    let mut gallery = gallery_of(2..10);
    gallery.set_fresh(true);
    gallery.enroll_batch([("a", record(0, 0)), ("b", record(1, 0))]).unwrap();
    assert!(gallery.decide(&record(0, 5), &Query::verify("a").learn(true)).unwrap().is_learned());
    assert!(gallery.verify("b", &record(1, 5)).unwrap().is_match());
    let before = contents(&gallery);
    assert!(matches!(gallery.move_recording("a", 11, "new"), Err(GalleryError::UnknownPerson(_))));
    for correct in [|own: &Gallery| own.merge("a", "b"), |own: &Gallery| own.move_recording("a", 9, "b")] {
        let correction = correct(&gallery).unwrap();
        assert_eq!(contents(&gallery)[8..], [("b".into(), vec![9, 10, 11], 4)]);
        assert!(gallery.verify("b", &record(0, 5)).unwrap_err().to_string().contains("replay"));
        gallery.undo(correction.id()).unwrap();
        assert_eq!(contents(&gallery), before);
    }
}

#[test]
fn a_correction_that_fails_changes_no_byte_and_removing_a_person_erases_their_names() {
    let (_folder, path) = new_path();
    let gallery = filled(&path);
    let before = std::fs::read(&path).unwrap();
    let errors = [
        gallery.move_recording("person 0", 2, "person 1"),
        gallery.move_recording("person 0", 1, "person 0"),
        gallery.move_recording("person 0", 1, " "),
        gallery.merge("person 0", "nobody"),
        gallery.mark_checked(Checked::Recordings("person 0".into(), vec![2])),
        gallery.undo(1),
    ];
    assert!(errors.iter().all(Result::is_err) && std::fs::read(&path).unwrap() == before);

    gallery.mark_checked(Checked::TwoPeople("person 2".into(), "person 3".into())).unwrap();
    gallery.merge("person 0", "person 1").unwrap();
    gallery.merge("person 1", "person 2").unwrap();
    gallery.remove("person 2").unwrap();
    let bytes = String::from_utf8_lossy(&std::fs::read(&path).unwrap()).into_owned();
    assert_eq!(
        ["person 0", "person 1", "person 2", "person 3"].map(|name| bytes.contains(name)),
        [false, false, false, true]
    );
}

#[test]
fn a_matcher_in_memory_corrects_as_a_gallery_does() {
    let matcher = Matcher::new(&Recognizer::default());
    matcher.enroll_batch([("a", template(0, 0)), ("b", template(1, 0)), ("a", template(1, 1))]).unwrap();
    matcher.move_recording("a", 3, "b").unwrap();
    assert_eq!(Vec::from_iter(matcher.member("b").unwrap().recordings().iter().map(|own| own.id())), [2, 3]);
    assert!(!matcher.verify("a", &template(1, 5)).unwrap().is_match());
}
