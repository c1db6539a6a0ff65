//! The stored files were written by the release that introduced their format, from simulated people, and never change.

use super::*;

const VERSION_1: &[u8] = include_bytes!("../data/gallery-v1.db");

#[test]
fn a_file_of_format_version_1_still_opens() {
    let (_folder, path) = new_path();
    std::fs::write(&path, VERSION_1).unwrap();
    let mut gallery = Gallery::open_existing(&path).unwrap();
    assert_eq!(
        Vec::from_iter(gallery.people().unwrap().iter().map(|p| (p.name(), p.recordings()))),
        [("Zoë", 2), ("b", 1)]
    );
    assert_eq!(gallery.identify(&record(0, 5)).unwrap().best_match(), Some("Zoë"));
    gallery.set_model(Recognizer::template()).unwrap();
    assert_eq!(gallery.identify(&record(1, 5)).unwrap().candidates()[0].name(), "b");
}

#[test]
fn an_upgraded_gallery_decides_as_a_new_one_of_its_templates() {
    let (_folder, path) = new_path();
    std::fs::write(&path, VERSION_1).unwrap();
    let (upgraded, mut new) = (Gallery::open_existing(&path).unwrap(), Gallery::in_memory().unwrap());
    new.set_model(upgraded.model().clone()).unwrap();
    for name in ["b", "Zoë"] {
        upgraded.recordings(name).unwrap().iter().for_each(|own| new.enroll(name, own.template()).unwrap());
    }
    [&upgraded, &new].iter().for_each(|gallery| gallery.enroll("later", &template(5, 0)).unwrap());
    assert_eq!(upgraded.identify(&template(0, 5)).unwrap(), new.identify(&template(0, 5)).unwrap());
    assert_eq!(upgraded.recordings("later").unwrap()[0].id(), 4);
}

#[test]
fn people_of_version_1_stay_recognisable_beside_people_with_leads_and_heights() {
    let (_folder, path) = new_path();
    std::fs::write(&path, VERSION_1).unwrap();
    let gallery = Gallery::open_existing(&path).unwrap();
    let leads = |person, day| Simulation::person(person).day(day).record_leads(["I", "II", "V2"]).unwrap();
    gallery.declare_amplitude().unwrap();
    gallery.enroll_batch((5..9).map(|person| (person.to_string(), leads(person, 0)))).unwrap();
    for (person, name) in [(0, "Zoë"), (1, "b"), (6, "6")] {
        let found =
            [gallery.identify(&leads(person, 5)).unwrap(), gallery.identify(&record(person, 5)).unwrap()];
        assert_eq!(found.each_ref().map(|found| found.best_match()), [Some(name); 2]);
    }
}

/// Zoë has three leads, a height and a remembered rhythm, and b has one unnamed lead.
#[track_caller]
pub fn assert_is_the_stored_gallery(mut gallery: Gallery) {
    let leads = |day| Simulation::person(0).day(day).record_leads(["I", "II", "V2"]).unwrap();
    let stored = &gallery.recordings("Zoë").unwrap()[0];
    assert!(
        stored.source() == Some("zoe.csv")
            && stored.template().leads().len() == 3
            && stored.template().height().is_some()
    );
    assert_eq!(gallery.identify(&leads(5)).unwrap().best_match(), Some("Zoë"));
    assert_eq!(gallery.identify(&record(1, 5)).unwrap().best_match(), Some("b"));
    gallery.set_fresh(true);
    assert!(gallery.verify("Zoë", &leads(0)).unwrap_err().to_string().contains("replay"));
}

#[test]
fn a_file_of_format_version_2_still_opens() {
    let (_folder, path) = new_path();
    std::fs::write(&path, include_bytes!("../data/gallery-v2.db")).unwrap();
    assert_is_the_stored_gallery(Gallery::open_existing(&path).unwrap());
}

#[test]
fn an_export_of_format_version_1_is_still_imported() {
    let mut gallery = Gallery::in_memory().unwrap();
    gallery.import_json(&include_bytes!("../data/export-v1.jsonl")[..]).unwrap();
    assert_is_the_stored_gallery(gallery);
}

#[test]
fn the_bytes_of_a_template_and_an_embedding_of_format_version_1_are_still_read() {
    let template = BeatTemplate::from_bytes(include_bytes!("../data/template-v1.bin")).unwrap();
    let embedding = ecg_models::Embedding::from_bytes(include_bytes!("../data/embedding-v1.bin")).unwrap();
    let model = Recognizer::template();
    assert!(template.leads().len() == 3 && embedding.model_id().unwrap().starts_with("template-"));
    assert!(ecg_dsp::stats::dot(model.embed(&template).vector(), embedding.vector()) > 0.999);
    let refused = ecg_models::Roster::new(&Recognizer::embedding()).insert("Zoë", &embedding);
    assert!(matches!(refused, Err(ecg_models::ModelError::OtherModel(_))));
}

/// Beside what version 2 had, b has a learnt recording with its time.
#[test]
fn a_file_of_format_version_3_an_export_of_version_2_and_a_members_bytes_are_still_read() {
    let (_folder, path) = new_path();
    std::fs::write(&path, include_bytes!("../data/gallery-v3.db")).unwrap();
    let (mut imported, inserted) = (Gallery::in_memory().unwrap(), Gallery::in_memory().unwrap());
    imported.import_json(&include_bytes!("../data/export-v2.jsonl")[..]).unwrap();
    inserted.insert(&Member::from_bytes(include_bytes!("../data/member-v1.bin")).unwrap()).unwrap();
    let galleries = [Gallery::open_existing(&path).unwrap(), imported];
    for gallery in galleries.iter().chain([&inserted]) {
        let learned = &gallery.recordings("b").unwrap()[1];
        let time = std::time::UNIX_EPOCH + std::time::Duration::from_secs(1_800_000_000);
        assert_eq!((learned.origin(), learned.time()), (ecg_recognition::Origin::Learned, Some(time)));
        assert!(gallery.verify("b", &record(1, 5)).unwrap().is_match());
    }
    galleries.into_iter().for_each(assert_is_the_stored_gallery);
}

/// It is the gallery of version 3, with a mark that its two people are two.
#[test]
fn a_file_of_format_version_4_keeps_its_correction() {
    let (_folder, path) = new_path();
    std::fs::write(&path, include_bytes!("../data/gallery-v4.db")).unwrap();
    let gallery = Gallery::open_existing(&path).unwrap();
    let [mark] = &gallery.corrections().unwrap()[..] else { panic!("there is not one correction") };
    assert_eq!((mark.name(), mark.other()), ("Zoë", Some("b")));
    assert_is_the_stored_gallery(gallery);
}
