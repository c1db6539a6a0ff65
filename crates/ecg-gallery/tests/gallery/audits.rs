//! What an audit finds among simulated people, and what it says that it cannot know.

use super::*;
use ecg_gallery::{Finding, FindingKind};
use ecg_recognition::storage::{self, Memory, Storage};
use std::sync::atomic::{AtomicUsize, Ordering};

/// Ten people, of whom the first six have two recordings. The next recording gets the number 17.
pub fn archive() -> Gallery {
    let gallery = gallery_of(0..10);
    gallery.enroll_batch((0..6).map(|person| (person.to_string(), template(person, 1)))).unwrap();
    gallery
}

type Outline<'a> = (FindingKind, &'a str, Vec<u64>, Option<&'a str>, bool);

fn outline(finding: &Finding) -> Outline<'_> {
    let ids = finding.recordings().map(|own| own.id()).collect();
    (finding.kind(), finding.name(), ids, finding.likely_owner(), finding.is_undecided())
}

#[track_caller]
fn assert_finds(gallery: &Gallery, expected: &[Outline]) {
    assert_eq!(Vec::from_iter(gallery.audit().unwrap().findings().iter().map(outline)), expected);
}

#[test]
fn an_audit_finds_what_was_planted_and_nothing_else() {
    let gallery = archive();
    let clean = gallery.audit().unwrap();
    assert_eq!((clean.recordings(), clean.misfiled(), clean.duplicates()), (16, &[][..], &[][..]));

    gallery.enroll_batch([("1", template(50, 0)), ("7", template(2, 2)), ("again", template(8, 1))]).unwrap();
    let audit = gallery.audit().unwrap();
    let misfiled = audit.misfiled().iter().map(|found| (found.name(), found.recording().id(), found.fits()));
    assert_eq!(Vec::from_iter(misfiled), [("1", 17, None), ("7", 18, Some("2"))]);
    assert_eq!(Vec::from_iter(audit.duplicates().iter().map(|pair| pair.names())), [["8", "again"]]);
    assert_eq!((audit.people(), audit.alone(), audit.findings().len()), (11, 4, 3));
    assert!(audit.findings().is_sorted_by(|a, b| a.probability() >= b.probability()));
    let rank_of = |name| audit.findings().iter().position(|own| own.name() == name).unwrap();
    assert!(rank_of("7") < rank_of("1"), "a known owner makes a finding surer");
}

#[test]
fn of_two_recordings_that_disagree_neither_is_blamed_until_a_third_takes_sides() {
    let gallery = archive();
    gallery.enroll("7", &template(50, 0)).unwrap();
    assert_finds(&gallery, &[(FindingKind::Misfiled, "7", vec![17], None, true)]);
    assert_eq!(
        Vec::from_iter(gallery.audit().unwrap().misfiled().iter().map(|own| own.recording().id())),
        [8, 17]
    );
    gallery.enroll("7", &template(50, 1)).unwrap();
    assert_finds(&gallery, &[(FindingKind::Misfiled, "7", vec![8], None, false)]);
}

#[test]
fn a_second_name_with_one_recording_may_also_be_a_misfiling() {
    let gallery = archive();
    gallery.enroll("again", &template(2, 5)).unwrap();
    assert_finds(&gallery, &[(FindingKind::OnePerson, "again", vec![17], Some("2"), true)]);
    gallery.enroll("again", &template(2, 6)).unwrap();
    assert_finds(&gallery, &[(FindingKind::OnePerson, "again", vec![17, 18], Some("2"), false)]);
}

#[test]
fn misfiled_recordings_do_not_vouch_for_each_other() {
    for (name, own_days) in [("7", 0), ("1", 0), ("1", 40)] {
        let gallery = archive();
        gallery.enroll_all(name, &[template(2, 5), template(2, 6)]).unwrap();
        (2..own_days).for_each(|day| gallery.enroll(name, &template(1, day)).unwrap());
        assert_finds(&gallery, &[(FindingKind::Misfiled, name, vec![17, 18], Some("2"), false)]);
    }
}

#[test]
fn both_of_two_swapped_recordings_are_found_with_their_owners() {
    let gallery = archive();
    gallery.enroll_batch([("1", template(2, 5)), ("2", template(1, 5))]).unwrap();
    let audit = gallery.audit().unwrap();
    let misfiled = audit.misfiled().iter().map(|own| (own.recording().id(), own.fits()));
    assert_eq!(
        (Vec::from_iter(misfiled), audit.duplicates()),
        (vec![(17, Some("2")), (18, Some("1"))], &[][..])
    );
}

#[test]
fn copies_that_an_earlier_release_stored_change_no_finding() {
    let gallery = archive();
    gallery.enroll("1", &template(2, 5)).unwrap();
    for name in gallery.names().unwrap() {
        let once = gallery.recordings(&name).unwrap();
        gallery.insert(&Member::new(&name, [once.clone(), once].concat(), Vec::new())).unwrap();
    }
    let audit = gallery.audit().unwrap();
    let [finding] = audit.findings() else {
        panic!("{:?}", Vec::from_iter(audit.findings().iter().map(outline)))
    };
    assert_eq!(
        (finding.kind(), finding.likely_owner(), finding.recordings().count()),
        (FindingKind::Misfiled, Some("2"), 2)
    );
}

#[test]
fn one_recording_under_two_names_is_one_finding_of_its_own() {
    let gallery = archive();
    gallery.enroll("1", &template(2, 0)).unwrap();
    assert_finds(&gallery, &[(FindingKind::SameRecording, "1", vec![17], Some("2"), false)]);
    let gallery = archive();
    gallery.enroll("again", &template(8, 0)).unwrap();
    assert_finds(&gallery, &[(FindingKind::SameRecording, "again", vec![17], None, true)]);
    assert_eq!(gallery.audit().unwrap().findings()[0].probability(), 1.0);
}

#[test]
fn recordings_are_compared_whichever_leads_they_lack() {
    let gallery = Gallery::in_memory().unwrap();
    let leads = |person, day, names: &[&str]| {
        Simulation::person(person).day(day).rate(250.0).record_leads(names).unwrap()
    };
    for (person, day) in (0..8).flat_map(|person| [(person, 0), (person, 1)]) {
        let names: &[&str] = if person == 2 { &["I", "II"] } else { &["I", "II", "V2"] };
        gallery.enroll(&person.to_string(), &leads(person, day, names)).unwrap();
    }
    gallery.enroll_batch([("1", leads(2, 5, &["I", "II", "V2"])), ("3", leads(5, 5, &["I", "II"]))]).unwrap();
    let audit = gallery.audit().unwrap();
    assert_eq!(
        Vec::from_iter(audit.misfiled().iter().map(|own| (own.name(), own.fits()))),
        [("1", Some("2")), ("3", Some("5"))]
    );
}

#[test]
fn a_stricter_risk_names_nobody_else_and_an_empty_gallery_has_no_finding() {
    assert_finds(&Gallery::in_memory().unwrap(), &[]);
    let mut gallery = archive();
    gallery.enroll_batch([("1", template(2, 5)), ("again", template(3, 5))]).unwrap();
    gallery.set_false_match_rate(1e-12).unwrap();
    assert_finds(&gallery, &[(FindingKind::Misfiled, "1", vec![17], None, false)]);
}

/// Counts the recordings that are loaded.
#[derive(Default)]
struct Counting(Memory, AtomicUsize);

impl Storage for Counting {
    fn names(&self) -> storage::Result<Vec<String>> {
        self.0.names()
    }
    fn load(&self, name: &str) -> storage::Result<Option<Member>> {
        let member = self.0.load(name)?;
        self.1.fetch_add(member.as_ref().map_or(0, |own| own.recordings().len()), Ordering::Relaxed);
        Ok(member)
    }
    fn save(&mut self, member: &Member) -> storage::Result<()> {
        self.0.save(member)
    }
    fn delete(&mut self, name: &str) -> storage::Result<bool> {
        self.0.delete(name)
    }
}

#[test]
fn an_audit_loads_recordings_in_proportion_to_their_number() {
    let loads_each = |days: u64| {
        let matcher = Matcher::with_storage(&Recognizer::default(), Counting::default());
        matcher
            .enroll_batch(
                (0..3 * days).map(|own| ((own / days).to_string(), template(own / days, own % days))),
            )
            .unwrap();
        matcher.inspect_storage(|storage| storage.1.store(0, Ordering::Relaxed));
        matcher.audit().unwrap();
        matcher.inspect_storage(|storage| storage.1.load(Ordering::Relaxed)) as u64 / days
    };
    assert!(loads_each(60) <= 2 * loads_each(6));
}
