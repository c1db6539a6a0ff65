//! A whole gallery out and in.

use super::*;
use ecg_gallery::EnrollOptions;

fn exported(gallery: &Gallery) -> String {
    let mut bytes = Vec::new();
    gallery.export_json(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

/// With an adapted model, leads, heights, a source, a remembered rhythm, a learnt recording and a gap in its numbers.
fn eventful_gallery() -> Gallery {
    let training: Vec<_> = (99..162).map(|i| Labelled::new((i / 3).to_string(), record(i / 3, i))).collect();
    let mut gallery = gallery_of(0..4);
    gallery.set_model(Recognizer::template().adapt(&training).unwrap()).unwrap();
    gallery.set_fresh(true);
    let options = EnrollOptions::new().amplitude(true).sources(["a \"file\""]);
    let leads = Simulation::person(5).record_leads(["I", "II"]).unwrap();
    gallery.enroll_checked("Zoë\n", &[leads], &options).unwrap();
    gallery.enroll("1", &record(1, 7)).unwrap();
    assert!(gallery.decide(&record(1, 8), &Query::verify("1").learn(true)).unwrap().is_learned());
    gallery.set_fresh(false);
    gallery.remove("2").unwrap();
    gallery
}

#[test]
fn an_imported_gallery_is_the_exported_one() {
    let (gallery, mut copy) = (eventful_gallery(), Gallery::in_memory().unwrap());
    let windows_text = format!("\u{feff}{}\r\n", exported(&gallery).replace('\n', "\r\n"));
    copy.import_json(windows_text.as_bytes()).unwrap();
    assert!(exported(&copy) == exported(&gallery) && copy.model().id() == gallery.model().id());
    assert_eq!(copy.identify(&record(5, 9)).unwrap(), gallery.identify(&record(5, 9)).unwrap());
    assert!(matches!(copy.import_json(windows_text.as_bytes()), Err(GalleryError::NotEmpty)));
}

#[test]
fn a_damaged_export_imports_nothing() {
    let whole = exported(&gallery_of(0..3));
    let without_line = |gone: usize| {
        whole
            .split_inclusive('\n')
            .enumerate()
            .filter(|(line, _)| *line != gone)
            .map(|(_, text)| text)
            .collect()
    };
    let mut damaged: Vec<String> = (0..whole.lines().count()).map(without_line).collect();
    damaged.extend([
        whole[..whole.len() / 2].into(),
        whole.repeat(2),
        whole.replace("\"id\":2", "\"id\":1"),
        whole.replace("\"last_recording\":3", &format!("\"last_recording\":{}", i64::MAX)),
        whole.replace("\"last_recording\":3", "\"last_recording\":-1"),
        String::new(),
    ]);
    let mut gallery = Gallery::in_memory().unwrap();
    for text in damaged {
        assert!(matches!(gallery.import_json(text.as_bytes()), Err(GalleryError::InvalidExport(_))));
        assert!(gallery.people().unwrap().is_empty());
    }
    let later = whole.replace("\"version\":2", "\"version\":7");
    assert!(matches!(gallery.import_json(later.as_bytes()), Err(GalleryError::Newer(7))));
}

#[test]
fn an_export_never_overwrites_a_file() {
    let (_folder, path) = new_path();
    let gallery = filled(&path);
    assert!(gallery.export(&path).is_err() && gallery.people().unwrap().len() == 4 && path.exists());
}
