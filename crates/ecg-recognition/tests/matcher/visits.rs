//! Several tries, with one answer.

use super::*;

#[test]
fn a_visit_ends_at_its_first_match_and_a_refusal_uses_a_try() {
    let (people, mut visit) = (in_table(0..4), Visit::new(Query::verify("1"), 4));
    let flat = Signal::new(vec![0.0; 2500], 250.0).unwrap();
    assert!(matches!(visit.try_with(&people, &flat), Err(GalleryError::Refused(_))));
    assert!(visit.decision().is_none() && !visit.is_over());
    assert!(!visit.try_with(&people, &template(9, 5)).unwrap().is_match() && !visit.is_over());
    let matched = visit.try_with(&people, &template(1, 5)).unwrap();
    assert!(visit.is_over() && visit.is_match() && (visit.tries(), visit.decision()) == (3, Some(&matched)));
    assert!(matches!(visit.try_with(&people, &template(1, 6)), Err(GalleryError::VisitOver)));
}

#[test]
fn tries_are_limited_and_each_needs_more_the_more_there_are() {
    let (people, stranger) = (in_table(0..4), template(9, 5));
    let thresholds = [0, 1, 3, 50].map(|tries| {
        let mut visit = Visit::new(Query::identify(), tries);
        while visit.try_with(&people, &stranger).is_ok() {}
        assert_eq!((visit.tries(), visit.is_match()), (tries.max(1), false));
        visit.decision().unwrap().threshold().score()
    });
    assert_eq!(thresholds[..2], [people.identify(&stranger).unwrap().threshold().score(); 2]);
    assert!(thresholds[1] < thresholds[2] && thresholds[2] < thresholds[3]);
}
