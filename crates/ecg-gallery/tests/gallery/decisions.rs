//! What a decision may and may not depend on.

use super::*;
use ecg_gallery::Caveat;
use ecg_models::Roster;

#[test]
fn the_order_of_enrolment_changes_nothing_below_or_above_the_number_of_peers() {
    for size in [7, 300] {
        let (forwards, backwards) = (gallery_of(0..size), gallery_of((0..size).rev()));
        for probe in [template(3, 9), template(999, 0)] {
            assert_eq!(forwards.identify(&probe).unwrap(), backwards.identify(&probe).unwrap());
        }
    }
}

#[test]
fn copies_of_one_heart_count_once() {
    let (plain, copied) = (gallery_of(0..8), gallery_of(0..8));
    copied.enroll_batch((0..100).map(|copy| (format!("test {copy}"), template(0, 0)))).unwrap();
    let probe = template(3, 9);
    let [plain, copied] = [plain, copied].map(|gallery| gallery.identify_top(&probe, 1).unwrap());
    assert_eq!((plain.best_match(), &plain), (Some("3"), &copied));
}

#[test]
fn a_roster_decides_as_a_gallery_does_through_changes() {
    let (gallery, model) = (gallery_of(0..12), Recognizer::default());
    let mut roster = Roster::new(&model);
    (0..12)
        .for_each(|person| roster.insert(&person.to_string(), &model.embed(&template(person, 0))).unwrap());
    for removed in ["4", "11", "0"] {
        let probe = template(7, 9);
        let (expected, found) =
            (gallery.identify(&probe).unwrap(), roster.identify(&model.embed(&probe), 0.01).unwrap());
        assert!(found.candidates().eq(expected.candidates().iter().map(|own| (own.name(), own.score()))));
        assert_eq!((found.best_match(), found.threshold()), (Some("7"), expected.threshold()));
        let claim = roster.verify("10", &model.embed(&probe), 0.01).unwrap();
        assert!(claim.candidates().eq([("10", gallery.verify("10", &probe).unwrap().score())]));
        assert!(gallery.remove(removed).is_ok() && roster.remove(removed) && !roster.remove(removed));
    }
    assert!(roster.insert("x", &Recognizer::template().embed(&template(0, 0))).is_err());
    let nobody = model.pool(&[]);
    assert!(roster.insert("x", &nobody).is_err() && roster.identify(&nobody, 0.01).is_err());
    // It has the matcher's abilities too.
    roster.enroll("7", &template(7, 1)).unwrap();
    assert!(roster.member("7").unwrap().recordings().len() == 2 && roster.len() == 9);
    assert!(roster.identify(&model.embed(&template(7, 9)), 0.01).unwrap().is_match());
}

#[test]
fn one_or_two_people_leave_the_risk_unknown() {
    for size in 1..=4 {
        let (gallery, probe) = (gallery_of(0..size), template(0, 9));
        let caveats = [
            gallery.verify("0", &probe).unwrap().caveats().to_vec(),
            gallery.identify(&probe).unwrap().caveats().to_vec(),
        ];
        assert_eq!(caveats.map(|caveats| caveats.contains(&Caveat::FewPeople)), [size < 3; 2]);
    }
}

#[test]
fn a_device_that_makes_everyone_alike_is_reported_and_still_keeps_strangers_out() {
    // The device rings after each R wave, by more than hearts differ.
    let ringing = |person, day| {
        let ring = |i: usize| if (110..140).contains(&i) { 0.25 * (i as f32 * 0.6).sin() } else { 0.0 };
        let plain = template(person, day);
        let samples = Vec::from_iter(plain.samples().iter().enumerate().map(|(i, x)| x + ring(i)));
        BeatTemplate::from_parts(&samples, plain.interval(), plain.beats(), plain.quality()).unwrap()
    };
    let (gallery, model) = (Gallery::in_memory().unwrap(), Recognizer::default());
    gallery.enroll_batch((0..10).map(|person| (person.to_string(), ringing(person, 0)))).unwrap();
    let (mut by_gallery, mut without_gallery) = (0, 0);
    for (stranger, claimed) in (100..200).zip((0..10).cycle()) {
        let (probe, found) =
            (ringing(stranger, 0), gallery.verify(&claimed.to_string(), &ringing(stranger, 0)).unwrap());
        assert!(found.caveats() == [Caveat::UnfamiliarSignal] && !found.is_risk_known());
        by_gallery += usize::from(found.is_match());
        without_gallery += usize::from(
            model.embed(&probe).score(&model.embed(&ringing(claimed, 0))) >= found.threshold().score(),
        );
    }
    assert!(by_gallery <= 3 && without_gallery >= 30, "{by_gallery}, {without_gallery}");
}

#[test]
fn a_risk_for_one_call_is_that_of_a_gallery_set_to_it() {
    let (mut gallery, probe) = (gallery_of(0..5), template(2, 9));
    let once = (gallery.verify_at("2", &probe, 1e-4).unwrap(), gallery.identify_at(&probe, 1e-4).unwrap());
    assert!(gallery.verify("2", &probe).unwrap().threshold().score() < once.0.threshold().score());
    assert!(gallery.identify_at(&probe, 2.0).is_err());
    gallery.set_false_match_rate(1e-4).unwrap();
    assert_eq!(once, (gallery.verify("2", &probe).unwrap(), gallery.identify(&probe).unwrap()));
}

#[test]
fn a_closed_set_always_names_someone_and_its_probabilities_add_up() {
    let gallery = gallery_of(0..5);
    let found = gallery.identify_closed_set(&template(99, 0), 5).unwrap();
    let probabilities = Vec::from_iter(found.candidates().iter().map(|own| own.probability().unwrap()));
    assert!(
        found.best_match().is_some() && gallery.identify(&template(99, 0)).unwrap().best_match().is_none()
    );
    assert!(
        (probabilities.iter().sum::<f64>() - 1.0).abs() < 1e-9 && probabilities.is_sorted_by(|a, b| a >= b)
    );
    assert_eq!(
        Gallery::in_memory().unwrap().identify_closed_set(&template(0, 0), 1).unwrap().best_match(),
        None
    );
}
