//! People on chest straps who are enrolled at rest, and then move.

use super::wearings::{Moment, watch};
use super::{Finding, Sources, Study};
use crate::Error;
use ecg_dsp::{Signal, stats};
use ecg_eval::Share;
use ecg_io::{Dataset, DatasetKind, Entry};
use ecg_models::Training;
use ecg_recognition::{Decision, GalleryError, Matcher, Recognizer};
use std::collections::BTreeMap;

const REST: &str = "rest";
const MOVEMENTS: [&str; 4] = ["arms", "walk", "squats", "run"];
/// What a watch is worn for after rest, in this order.
const WORKOUT: [&str; 3] = ["walk", "squats", "run"];
// All in seconds.
const PROBE: f64 = 15.0;
/// A watch's people enrol on the start of the rest, and wear it from there.
const ENROLMENT: f64 = 15.0;
const TIME_TO_NOTICE: f64 = 15.0;

pub(super) fn studies() -> Vec<Study> {
    let probes = "enrolled on a minute of rest; each 15 s of movement on the same electrodes probes; 1% risk";
    let wearing = "enrolled on 15 s of rest; worn for the rest of it, walking, squats and running; 1% risk";
    vec![
        Study::new("movement-probes", DatasetKind::Straps, probes, probe_all),
        Study::new("movement-watch", DatasetKind::Straps, wearing, wear_all),
    ]
}

/// Everyone on one kind of electrode, with their recording of each activity.
type Group<'a> = BTreeMap<&'a str, BTreeMap<&'a str, Signal>>;

/// Each kind of electrode was put on anew, so recordings are compared only within one.
fn groups(data: &Dataset) -> Result<Vec<Group<'_>>, Error> {
    let mut groups = BTreeMap::<&str, Group>::new();
    for entry in data.entries() {
        let own = groups.entry(Entry::session(entry)).or_default().entry(entry.person()).or_default();
        own.insert(entry.detail("activity").unwrap_or_default(), entry.load()?);
    }
    let is_complete =
        |own: &BTreeMap<&str, Signal>| MOVEMENTS.iter().chain([&REST]).all(|name| own.contains_key(name));
    groups.values_mut().for_each(|group| group.retain(|_, own| is_complete(own)));
    Ok(groups.into_values().collect())
}

fn unless_refused<T>(result: Result<T, GalleryError>) -> Result<Option<T>, Error> {
    match result {
        Err(GalleryError::Refused(_)) => Ok(None),
        result => Ok(Some(result?)),
    }
}

/// Everyone but the `stranger`, from the first `seconds` of their rest.
fn enrol(group: &Group, seconds: f64, stranger: Option<&str>) -> Result<Matcher, Error> {
    let matcher = Matcher::new(&Recognizer::default());
    for (name, own) in group.iter().filter(|(name, _)| Some(**name) != stranger) {
        unless_refused(matcher.enroll(name, &own[REST].between(0.0, seconds)?))?;
    }
    Ok(matcher)
}

fn probe_all(data: Dataset, _: &Sources, _: &Training) -> Result<Vec<Finding>, Error> {
    let mut shares = [[Share::default(); 4]; MOVEMENTS.len()];
    for group in groups(&data)? {
        let everyone = enrol(&group, f64::INFINITY, None)?;
        for (&name, own) in &group {
            let others = enrol(&group, f64::INFINITY, Some(name))?;
            for (movement, [refused, named, misnamed, strangers]) in MOVEMENTS.iter().zip(&mut shares) {
                for probe in own[movement].windows(PROBE) {
                    let found = unless_refused(everyone.identify(&probe))?;
                    let best = found.as_ref().and_then(Decision::best_match);
                    refused.count(found.is_none());
                    named.count(best == Some(name));
                    misnamed.count(best.is_some_and(|best| best != name));
                    strangers
                        .count(unless_refused(others.identify(&probe))?.is_some_and(|own| own.is_match()));
                }
            }
        }
    }
    let labels = ["refused", "members named", "members misnamed", "strangers matched"];
    let of_movement = |(movement, shares): (&'static str, [Share; 4])| {
        labels
            .into_iter()
            .zip(shares)
            .map(move |(label, share)| Finding::new(format!("{label}, {movement}"), share.rate(), None))
    };
    Ok(MOVEMENTS.into_iter().zip(shares).flat_map(of_movement).collect())
}

/// What a watch makes of these signals end to end, split where the `last` few begin. The level of each is taken off, as
/// one unbroken recording would have no steps.
fn wear(matcher: &Matcher, signals: &[&Signal], last: usize) -> Result<(Vec<Moment>, Vec<Moment>), Error> {
    let levelled = |signal: &&Signal| {
        let level = stats::mean(signal.samples());
        Vec::from_iter(signal.samples().iter().map(|x| x - level))
    };
    let mut moments = watch(matcher, &Vec::from_iter(signals.iter().flat_map(levelled)), signals[0].rate())?;
    let start: f64 = signals[..signals.len() - last].iter().map(|signal| signal.duration()).sum();
    moments.iter_mut().for_each(|moment| moment.seconds -= start);
    Ok(moments.into_iter().partition(|moment| moment.seconds <= 0.0))
}

fn wear_all(data: Dataset, _: &Sources, _: &Training) -> Result<Vec<Finding>, Error> {
    let [mut at_rest, mut kept, mut noticed, mut strangers] = [Share::default(); 4];
    for group in groups(&data)? {
        let everyone = enrol(&group, ENROLMENT, None)?;
        for (&name, own) in &group {
            let is_own = |moment: &Moment| moment.accepted.as_deref() == Some(name);
            let rest = own[REST].between(ENROLMENT, f64::INFINITY)?;
            let wearing = Vec::from_iter([&rest].into_iter().chain(WORKOUT.map(|activity| &own[activity])));
            let (resting, moving) = wear(&everyone, &wearing, WORKOUT.len())?;
            at_rest.count(resting.iter().any(is_own));
            moving
                .iter()
                .filter(|_| resting.iter().any(is_own))
                .for_each(|moment| kept.count(is_own(moment)));
            let (as_stranger, _) = wear(&enrol(&group, ENROLMENT, Some(name))?, &wearing, 0)?;
            strangers.count(as_stranger.iter().any(|moment| moment.accepted.is_some()));

            // After each activity, each of the others takes over with the same one.
            for (done, activity) in (1..).zip([REST].into_iter().chain(WORKOUT)) {
                for (_, other) in group.iter().filter(|(other, _)| **other != name) {
                    let (before, after) =
                        wear(&everyone, &[&wearing[..done], &[&other[activity]]].concat(), 1)?;
                    if before.last().is_some_and(is_own) {
                        noticed.count(
                            !after.iter().any(|moment| moment.seconds > TIME_TO_NOTICE && is_own(moment)),
                        );
                    }
                }
            }
        }
    }
    let rows = [
        ("members accepted at rest", at_rest),
        ("decisions that keep them while they move", kept),
        ("changes of wearer noticed within 15 s, and for good", noticed),
        ("wearings in which a stranger is accepted", strangers),
    ];
    Ok(rows.map(|(label, share)| Finding::new(label, share.rate(), None)).into())
}
