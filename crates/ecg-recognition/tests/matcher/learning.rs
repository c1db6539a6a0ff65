//! Keeping accepted recordings.

use super::*;
use std::time::{Duration, SystemTime};

fn on_day<T>(day: u64, recording: T) -> Dated<T> {
    Dated::new(recording, SystemTime::now() + Duration::from_secs(day * 24 * 3600))
}

fn learns(people: &Matcher<Table>, day: u64, probe: BeatTemplate) -> bool {
    people.decide(&on_day(day, probe), &Query::verify("1").learn(true)).unwrap().is_learned()
}

fn blend(from: &BeatTemplate, to: &BeatTemplate, share: f32) -> BeatTemplate {
    let samples = Vec::from_iter(from.samples().iter().zip(to.samples()).map(|(a, b)| a + share * (b - a)));
    BeatTemplate::from_parts(
        &samples,
        from.interval() + f64::from(share) * (to.interval() - from.interval()),
        9,
        0.9,
    )
    .unwrap()
}

#[test]
fn learning_is_asked_for_raises_that_days_score_and_is_undone() {
    let people = in_table(0..6);
    let (enrolled, later) = (people.member("1").unwrap(), blend(&template(1, 5), &template(1, 6), 0.2));
    let before = people.verify("1", &later).unwrap();
    assert!(before.is_match() && !before.is_learned() && people.member("1").unwrap() == enrolled);
    assert!(!learns(&people, 5, template(9, 5)) && learns(&people, 5, template(1, 5)));
    assert!(!learns(&people, 6, template(1, 5)), "the same recording again");
    assert!(people.verify("1", &later).unwrap().score() > before.score());
    assert_eq!(people.identify(&later).unwrap().score(), people.verify("1", &later).unwrap().score());
    assert_eq!(people.remove_learned("1").unwrap(), 1);
    assert_eq!((people.member("1").unwrap(), people.verify("1", &later).unwrap()), (enrolled, before));
}

#[test]
fn what_is_kept_is_bounded_reaches_back_and_spares_the_enrolment() {
    let people = in_table(0..6);
    let enrolled = people.member("1").unwrap().recordings()[0].clone();
    assert_eq!((1..9).filter(|&other| learns(&people, 1, template(1, other))).count(), 3);
    let fast = template(1, 200);
    let fast = BeatTemplate::from_parts(fast.samples(), 0.59, 9, 0.9).unwrap();
    people.enroll_checked("1", &[on_day(2, fast)], &EnrollOptions::new().vouched(true)).unwrap();
    assert!((2..120).filter(|&day| learns(&people, day, template(1, 10 + day))).count() > 80);

    let member = people.member("1").unwrap();
    let day_of = |own: &StoredRecording| {
        own.time().unwrap().duration_since(enrolled.time().unwrap()).unwrap().as_secs() / 86_400
    };
    let learned = member.recordings().iter().filter(|own| own.origin() == Origin::Learned);
    let days = std::collections::BTreeSet::from_iter(learned.map(day_of));
    assert!(days.len() == 8 && days.contains(&1) && days.range(110..).count() >= 2, "{days:?}");
    assert!(days.range(20..100).count() >= 1, "{days:?}");
    assert!(
        member.recordings()[0] == enrolled
            && member.recordings().iter().any(|own| own.origin() == Origin::Vouched)
    );
    people.remove_recording("1", enrolled.id()).unwrap();
    assert!(people.member("1").is_err(), "what was learnt cannot stand alone");
}

#[test]
fn a_stranger_cannot_take_a_name_over_in_small_steps() {
    let mut strangers_accepted = 0;
    for stranger in (20..50).map(|person| template(person, 0)) {
        let (people, member) = (in_table(0..6), template(1, 3));
        let is_look_alike =
            people.decide(&stranger, &Query::verify("1").false_match_rate(0.03)).unwrap().is_match();
        let learned =
            (1..=100).filter(|&step| learns(&people, step, blend(&member, &stranger, step as f32 / 100.0)));
        assert!(learned.count() > 5 && people.verify("1", &member).unwrap().is_match());
        let is_accepted = people.verify("1", &stranger).unwrap().is_match();
        assert!(is_look_alike || !is_accepted);
        strangers_accepted += usize::from(is_accepted);
    }
    assert!(strangers_accepted <= 2, "{strangers_accepted} of 30");
}

#[test]
fn a_changed_heart_is_known_again_once_it_is_vouched_for() {
    let (people, vouched) = (in_table(0..6), EnrollOptions::new().vouched(true));
    assert!(!people.verify("1", &template(40, 1)).unwrap().is_match());
    people.enroll_checked("1", &[on_day(9, template(40, 0))], &vouched).unwrap();
    assert!(
        [template(40, 1), template(1, 1)].iter().all(|probe| people.verify("1", probe).unwrap().is_match())
    );
    let unknown = people.enroll_checked("nobody", &[template(41, 0)], &vouched);
    assert!(matches!(unknown, Err(GalleryError::UnknownPerson(_))));
    people.remove_learned("1").unwrap();
    assert!(!people.verify("1", &template(40, 1)).unwrap().is_match());
}

#[test]
fn a_watch_learns_a_few_windows_of_its_wearer_and_none_of_a_stranger() {
    for (person, expected) in [(1, 3), (9, 0)] {
        let (people, mut learned) = (in_table(0..6), 0);
        let live =
            Simulation::person(person).day(9).rate(250.0).duration(200.0).record().unwrap().into_signal();
        let count = |event: WatchEvent| {
            learned += usize::from(matches!(event, WatchEvent::Decision(_, own) if own.is_learned()))
        };
        Watch::new(250.0)
            .unwrap()
            .query(Query::identify().learn(true))
            .push(&people, live.samples(), count)
            .unwrap();
        assert_eq!((learned, people.member("1").unwrap().recordings().len()), (expected, 1 + expected));
    }
}
