//! Encrypted galleries.

use super::*;
use ecg_gallery::Key;

const NAME: &str = "Zoë Quistgaard-Okafor";

fn key(byte: u8) -> Key {
    Key::from_bytes(&[byte; 32])
}

fn open(path: &Path, key: impl Into<Option<Key>>) -> Result<Gallery, GalleryError> {
    Gallery::options().key(key).open(path)
}

fn fill(gallery: &mut Gallery) {
    gallery.set_fresh(true);
    for (person, name) in (0..).zip([NAME, "b", "c"]) {
        gallery.enroll(name, &record(person, 0)).unwrap();
    }
}

/// Whether any file in the folder shows the name, a part of their template, or a mark of a table or a rhythm.
fn reveals_anything(folder: &Path) -> bool {
    let template = BeatTemplate::from_signal(&record(0, 0)).unwrap();
    let samples: Vec<u8> = template.samples()[98..102].iter().flat_map(|x| x.to_le_bytes()).collect();
    folder.read_dir().unwrap().map(|entry| std::fs::read(entry.unwrap().path()).unwrap()).any(|bytes| {
        let holds = |part: &[u8]| bytes.windows(part.len()).any(|window| window == part);
        [NAME.as_bytes(), &samples, b"enrolments", b"ECGr\x01"].into_iter().any(holds)
    })
}

struct OnFirstWrite<F>(Option<F>);

impl<F: FnOnce()> std::io::Write for OnFirstWrite<F> {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0.take().into_iter().for_each(|action| action());
        Ok(bytes.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

#[test]
fn no_file_reveals_anything_at_any_step() {
    let (folder, path) = new_path();
    let mut gallery = open(&path, key(1)).unwrap();
    fill(&mut gallery);
    assert!(!reveals_anything(folder.path()));

    // A reader keeps a write from ending, which shows the journal as a kill would leave it.
    gallery.set_fresh(false);
    let (days, journal) =
        (Vec::from_iter((3..43).map(|day| template(0, day))), folder.path().join("people.db-journal"));
    gallery.enroll_all(NAME, &days[..20]).unwrap();
    std::thread::scope(|scope| {
        let during_the_export = OnFirstWrite(Some(|| {
            let writer = scope.spawn(|| gallery.enroll_all(NAME, &days[20..]).unwrap());
            while !journal.metadata().is_ok_and(|found| found.len() > 2 * 4096) {
                assert!(!writer.is_finished());
            }
            assert!(!reveals_anything(folder.path()));
        }));
        open(&path, key(1)).unwrap().export_json(during_the_export).unwrap();
    });
    gallery.remove("b").unwrap();
    gallery.export(folder.path().join("export")).unwrap();
    Gallery::change_key(&path, Some(&key(1)), Some(&key(2))).unwrap();
    assert!(!reveals_anything(folder.path()));

    Gallery::change_key(&path, Some(&key(2)), None).unwrap();
    assert!(reveals_anything(folder.path()));
}

#[test]
fn each_change_of_key_keeps_everything_and_shuts_out_the_old_key() {
    let (folder, path) = new_path();
    let mut gallery = Gallery::open(&path).unwrap();
    fill(&mut gallery);
    let everything = |gallery: &Gallery| {
        let mut lines = Vec::new();
        gallery.export_json(&mut lines).unwrap();
        (lines, gallery.identify(&template(0, 9)).unwrap())
    };
    gallery.set_fresh(false);
    let before = everything(&gallery);
    let keys = [
        None,
        Some(key(1)),
        Some(Key::from_passphrase("it's \"long\"; ünd 心").unwrap()),
        Some(key(2)),
        None,
    ];
    for pair in keys.windows(2) {
        Gallery::change_key(&path, pair[0].as_ref(), pair[1].as_ref()).unwrap();
        assert!(gallery.enroll("too late", &template(5, 0)).is_err() && gallery.people().is_err());
        assert!(open(&path, pair[0].clone()).is_err());
        gallery = open(&path, pair[1].clone()).unwrap();
        assert!(everything(&gallery) == before && gallery.is_encrypted() == pair[1].is_some());
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }
    #[cfg(unix)]
    assert_eq!(std::os::unix::fs::MetadataExt::mode(&path.metadata().unwrap()) & 0o777, 0o600);
}

#[test]
fn a_wrong_a_missing_and_a_needless_key_are_told_apart_and_change_nothing() {
    let ((_folder, path), (_other_folder, plain)) = (new_path(), new_path());
    fill(&mut open(&path, key(1)).unwrap());
    drop(filled(&plain));
    let before = [&path, &plain].map(|path| std::fs::read(path).unwrap());
    assert!(matches!(open(&path, key(2)), Err(GalleryError::WrongKey)));
    assert!(matches!(open(&path, None), Err(GalleryError::KeyNeeded)));
    assert!(matches!(open(&plain, key(1)), Err(GalleryError::NotEncrypted)));
    assert!(matches!(Gallery::change_key(&path, Some(&key(2)), None), Err(GalleryError::WrongKey)));
    assert!([&path, &plain].map(|path| std::fs::read(path).unwrap()) == before);

    std::fs::write(&plain, [7; 8192]).unwrap();
    assert!(matches!(open(&plain, key(1)), Err(GalleryError::Foreign)));
    assert!(matches!(Key::from_passphrase(""), Err(GalleryError::InvalidPassphrase)));
}

#[test]
fn changed_bytes_and_moved_pages_give_an_error_or_the_same_answer() {
    const PAGE: usize = 4096;
    let ((_folder, path), probe) = (new_path(), template(0, 9));
    fill(&mut open(&path, key(1)).unwrap());
    let answer = |bytes: &[u8]| {
        std::fs::write(&path, bytes).unwrap();
        let gallery = open(&path, key(1)).ok()?;
        Some((gallery.identify(&probe).ok()?, gallery.recordings(NAME).ok()?, gallery.people().ok()?))
    };
    let good = std::fs::read(&path).unwrap();
    let flipped =
        (0..good.len()).step_by(PAGE / 5).map(|at| [&good[..at], &[!good[at]], &good[at + 1..]].concat());
    let swapped = (0..good.len() - PAGE).step_by(PAGE).map(|at| {
        let mut bytes = good.clone();
        bytes[at..at + 2 * PAGE].rotate_left(PAGE);
        bytes
    });
    let cut = (PAGE..good.len()).step_by(PAGE).map(|len| good[..len].to_vec());
    let (expected, answers) =
        (answer(&good), Vec::from_iter(flipped.chain(swapped).chain(cut).map(|bytes| answer(&bytes))));
    assert!(expected.is_some() && answers.iter().all(|found| found.is_none() || *found == expected));
    assert!(2 * answers.iter().flatten().count() < answers.len());
}

#[test]
fn an_encrypted_export_needs_its_key_and_comes_back_whole() {
    let (folder, path) = new_path();
    let [export, copy, other] = ["export", "copy.db", "other.db"].map(|name| folder.path().join(name));
    let mut gallery = open(&path, key(1)).unwrap();
    fill(&mut gallery);
    gallery.export(&export).unwrap();
    assert!(matches!(Gallery::in_memory().unwrap().import(&export), Err(GalleryError::KeyNeeded)));
    assert!(matches!(open(&other, key(2)).unwrap().import(&export), Err(GalleryError::WrongKey)));
    let mut copy = open(&copy, key(1)).unwrap();
    copy.import(&export).unwrap();
    assert_eq!(copy.recordings(NAME).unwrap(), gallery.recordings(NAME).unwrap());
    assert!(!reveals_anything(folder.path()));
    gallery.export_unencrypted(folder.path().join("clear")).unwrap();
    assert!(reveals_anything(folder.path()));
}

#[test]
fn the_encrypted_file_of_format_version_2_still_opens() {
    let (_folder, path) = new_path();
    std::fs::write(&path, include_bytes!("../data/gallery-v2-encrypted.db")).unwrap();
    formats::assert_is_the_stored_gallery(
        open(&path, Key::from_passphrase("stored in the tests").unwrap()).unwrap(),
    );
}

#[cfg(unix)]
#[test]
fn a_watch_stops_after_a_change_of_key_though_the_file_has_a_second_name() {
    let (_folder, path) = new_path();
    let (gallery, key, live) = (filled(&path), ecg_gallery::Key::from_bytes(&[3; 32]), record(0, 5));
    std::fs::hard_link(&path, path.with_extension("backup")).unwrap();
    let mut watch = ecg_gallery::Watch::new(live.rate()).unwrap();
    watch.push(&gallery, live.samples(), |_| {}).unwrap();
    Gallery::change_key(&path, None, Some(&key)).unwrap();
    Gallery::options().key(key).open(&path).unwrap().remove("person 0").unwrap();
    let no_decision =
        |event: ecg_gallery::WatchEvent| assert!(!matches!(event, ecg_gallery::WatchEvent::Decision(..)));
    assert!(matches!(watch.push(&gallery, live.samples(), no_decision), Err(GalleryError::Replaced)));
}
