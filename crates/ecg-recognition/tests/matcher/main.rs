//! The matcher, with simulated people.

mod learning;
mod storage;
mod table;
mod visits;

use ecg_io::Simulation;
use ecg_recognition::*;
use table::Table;

fn template(person: u64, day: u64) -> BeatTemplate {
    let simulation = Simulation::person(person).day(day).rate(250.0).duration(8.0);
    BeatTemplate::from_signal(simulation.record().unwrap().signal()).unwrap()
}

/// These people, each under their number.
fn in_table(people: std::ops::Range<u64>) -> Matcher<Table> {
    let matcher = Matcher::with_storage(&Recognizer::default(), Table::default());
    matcher.enroll_batch(people.map(|person| (person.to_string(), template(person, 0)))).unwrap();
    matcher
}

#[test]
fn a_query_combines_risk_count_and_closed_set() {
    let (people, stranger) = (in_table(0..12), template(99, 0));
    let query = Query::identify().false_match_rate(1e-4).count(7);
    let [open, closed] =
        [false, true].map(|own| people.decide(&stranger, &query.clone().closed_set(own)).unwrap());
    assert_eq!((open.candidates().len(), open.is_match(), closed.is_match()), (7, false, true));
    assert!(open.threshold().score() > people.identify(&stranger).unwrap().threshold().score());
    assert_eq!(
        closed.candidates()[0].probability(),
        people.identify(&stranger).unwrap().closed_set_probability()
    );
    assert!(!people.decide(&stranger, &Query::verify("3").closed_set(true)).unwrap().is_match());
}

#[test]
fn a_watch_takes_a_claim_and_any_storage() {
    let (people, live) = (in_table(0..4), Simulation::person(1).day(9).record().unwrap().into_signal());
    for (claim, expected) in [("1", true), ("2", false)] {
        let (mut watch, mut last) = (Watch::new(live.rate()).unwrap().query(Query::verify(claim)), None);
        let keep = |event: WatchEvent| {
            if let WatchEvent::Decision(_, found) = event {
                last = Some((found.is_match(), found.candidates().len()));
            }
        };
        watch.push(&people, live.samples(), keep).unwrap();
        assert_eq!(last, Some((expected, 1)));
    }
}

#[test]
fn leads_need_their_feature() {
    let leads = Simulation::person(1).record_leads(["I", "II"]).unwrap();
    let is_refused =
        matches!(in_table(0..1).enroll("1", &leads), Err(GalleryError::Model(ModelError::NeedsLeads)));
    assert_eq!(is_refused, !cfg!(feature = "leads"));
}
