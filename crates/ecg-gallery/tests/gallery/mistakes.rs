//! Mistakes at enrolment: noticing, finding and undoing them.

use super::*;
use ecg_gallery::{EnrollOptions, EnrolmentWarning};

fn warnings(gallery: &Gallery, name: &str, recordings: &[BeatTemplate]) -> Vec<(&'static str, usize)> {
    let enrolment = gallery.enroll_checked(name, recordings, &EnrollOptions::new()).unwrap();
    enrolment.warnings().iter().map(|warning| (warning.kind(), warning.recording())).collect()
}

#[test]
fn enrolment_warns_of_a_stranger_and_of_a_known_heart_but_enrols() {
    let gallery = gallery_of(0..8);
    assert_eq!(warnings(&gallery, "0", &[template(0, 9)]), []);
    assert_eq!(
        warnings(&gallery, "1", &[template(50, 0), template(50, 1)]),
        [("mismatch", 0), ("mismatch", 1)]
    );
    assert_eq!(warnings(&gallery, "2", &[template(3, 9)]), [("mismatch", 0), ("duplicate", 0)]);
    assert_eq!(warnings(&gallery, "again", &[template(4, 9)]), [("duplicate", 0)]);
    assert_eq!(
        warnings(&gallery, "new", &[template(60, 0), template(61, 0), template(60, 1)]),
        [("mismatch", 1)]
    );
    assert_eq!(gallery.recordings("1").unwrap().len(), 3);
}

#[test]
fn a_strict_enrolment_with_a_warning_changes_no_byte() {
    let (_folder, path) = new_path();
    let (gallery, strict) = (filled(&path), EnrollOptions::new().strict(true));
    let before = std::fs::read(&path).unwrap();
    let refused = gallery.enroll_checked("new", &[template(1, 9)], &strict);
    let Err(GalleryError::Suspect(warnings)) = &refused else { panic!("{refused:?}") };
    assert!(matches!(&warnings[..], [EnrolmentWarning::Duplicate { other, .. }] if other == "person 1"));
    assert_eq!(std::fs::read(&path).unwrap(), before);
    gallery.enroll_checked("person 1", &[template(1, 9)], &strict).unwrap();
}

#[test]
fn removing_a_recording_undoes_its_enrolment_and_its_number_is_not_used_again() {
    let (gallery, probe) = (gallery_of(0..5), template(1, 9));
    let before = gallery.identify(&probe).unwrap();
    let add =
        || gallery.enroll_checked("1", &[template(50, 0)], &EnrollOptions::new().sources(["a.csv"])).unwrap();
    let id = add().recordings()[0];
    let stored = gallery.recordings("1").unwrap();
    assert_eq!((stored[1].id(), stored[1].source(), stored[0].source()), (id, Some("a.csv"), None));
    assert_ne!(gallery.identify(&probe).unwrap(), before);
    assert!(matches!(gallery.remove_recording("2", id), Err(GalleryError::UnknownRecording(..))));
    gallery.remove_recording("1", id).unwrap();
    assert_eq!(gallery.identify(&probe).unwrap(), before);
    assert_eq!(add().recordings(), [id + 1]);

    gallery.remove_recording("0", gallery.recordings("0").unwrap()[0].id()).unwrap();
    assert!(matches!(gallery.recordings("0"), Err(GalleryError::UnknownPerson(_))));
    assert_eq!(gallery.identify(&probe).unwrap().candidates().len(), 4);
}

#[test]
fn a_heart_under_two_names_is_ambiguous() {
    for day in [0, 1] {
        let gallery = gallery_of(0..8);
        gallery.enroll("again", &template(4, day)).unwrap();
        assert!(gallery.identify(&template(4, 9)).unwrap().is_ambiguous());
        assert!(!gallery.identify(&template(5, 9)).unwrap().is_ambiguous());
    }
}

#[test]
fn a_recording_that_is_given_again_is_not_stored_again_and_changes_no_byte() {
    let (_folder, path) = new_path();
    let (gallery, signal) = (filled(&path), record(1, 0));
    let before = std::fs::read(&path).unwrap();
    let rounded =
        Signal::new(signal.samples().iter().map(|x| (x * 1000.0).round()).collect::<Vec<_>>(), signal.rate())
            .unwrap();
    gallery.enroll("person 1", &signal).unwrap();
    let enrolment =
        gallery.enroll_checked("person 1", &[rounded], &EnrollOptions::new().strict(true)).unwrap();
    assert_eq!(
        (enrolment.recordings(), enrolment.already_enrolled()),
        (&[2][..], &[Some("person 1".into())][..])
    );
    assert_eq!(std::fs::read(&path).unwrap(), before);

    let other_take = Simulation::person(1).take(1).record().unwrap().into_signal();
    let enrolment = gallery.enroll_checked("person 1", &[&other_take; 2], &EnrollOptions::new()).unwrap();
    assert_eq!(
        (enrolment.recordings(), enrolment.already_enrolled()),
        (&[5, 5][..], &[None, Some("person 1".into())][..])
    );
    let enrolment = gallery.enroll_checked("person 2", &[signal], &EnrollOptions::new()).unwrap();
    assert!(matches!(&enrolment.warnings()[1], EnrolmentWarning::Duplicate { is_same_recording: true, .. }));
}

#[test]
fn a_recording_that_is_given_again_adds_its_leads_its_height_and_its_trust() {
    let (gallery, simulation) = (gallery_of(1..9), Simulation::person(0));
    let stored = || gallery.recordings("0").unwrap();
    gallery.enroll("0", &simulation.record_leads(["I", "II"]).unwrap()).unwrap();
    gallery.declare_amplitude().unwrap();
    for leads in [&["I", "II", "V2"][..], &["I", "II"]] {
        gallery.enroll("0", &simulation.record_leads(leads).unwrap()).unwrap();
        let [only] = &stored()[..] else { panic!("stored twice") };
        assert_eq!(
            (only.id(), only.template().leads().len(), only.template().height().is_some()),
            (9, 3, true)
        );
    }
    let later = simulation.day(3).record_leads(["I", "II", "V2"]).unwrap();
    assert!(gallery.decide(&later, &Query::verify("0").learn(true)).unwrap().is_learned());
    gallery.enroll("0", &later).unwrap();
    assert_eq!((gallery.remove_learned("0").unwrap(), stored().len()), (0, 2));
}
