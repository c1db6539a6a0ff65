//! How a watch does over ten minutes: whom it accepts, how soon, and how soon it notices another wearer.

use super::populations::{QTDB_REPEATS, by_person};
use super::{Finding, Sources, Study};
use crate::Error;
use ecg_dsp::{Signal, stats};
use ecg_eval::Share;
use ecg_features::fiducial::BeatTemplate;
use ecg_io::{Dataset, DatasetKind};
use ecg_models::Training;
use ecg_recognition::{Matcher, Recognizer, Watch, WatchEvent};
use rand::SeedableRng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

// All in seconds of each record.
const ENROLMENT: (f64, f64) = (10.0, 25.0);
const WEARING: (f64, f64) = (240.0, 840.0);
/// How long the member wears the sensor before a stranger does, with no break.
const HANDOVER: f64 = 60.0;
/// Galleries that each person meets as a stranger, for each size.
const ROUNDS: usize = 4;

pub(super) fn studies() -> Vec<Study> {
    let study = |kind| {
        let note = "enrolled on 15 s, worn for ten minutes later in the same record; 1% risk";
        Study::new(format!("decisions-watch-{kind}"), kind, note, wearings)
    };
    [DatasetKind::Qtdb, DatasetKind::Mitdb].map(study).into()
}

struct Wearer<'a> {
    name: &'a str,
    enrolment: Option<BeatTemplate>,
    wearing: Signal,
}

/// A watch's decision or refusal.
pub(super) struct Moment {
    pub seconds: f64,
    pub accepted: Option<String>,
}

pub(super) fn watch(gallery: &Matcher, samples: &[f64], rate: f64) -> Result<Vec<Moment>, Error> {
    let mut moments = Vec::new();
    Watch::new(rate)?.push(gallery, samples, |event| {
        let (sample, accepted) = match event {
            WatchEvent::Decision(sample, found) => (sample, found.best_match().map(String::from)),
            WatchEvent::Refused(sample, _) => (sample, None),
            _ => return,
        };
        moments.push(Moment { seconds: sample as f64 / rate, accepted });
    })?;
    Ok(moments)
}

/// What one person's wearings gave.
struct Outcome {
    accepted_as_stranger: Vec<bool>,
    /// Infinite for never.
    seconds_to_accept: f64,
    share_of_time_accepted: f64,
    /// `None` if the member was not accepted at the handover.
    seconds_to_notice: Option<f64>,
}

fn try_wearer(people: &[Wearer], own: usize, size: usize) -> Result<Outcome, Error> {
    let mut random = ChaCha8Rng::seed_from_u64(own as u64);
    let Wearer { name, enrolment, wearing } = &people[own];
    let others: Vec<&Wearer> =
        people.iter().filter(|other| other.name != *name && other.enrolment.is_some()).collect();
    let gallery_of = |members: &[&&Wearer]| {
        let gallery = Matcher::new(&Recognizer::default());
        for member in members {
            member.enrolment.iter().try_for_each(|template| gallery.enroll(member.name, template))?;
        }
        Ok::<_, Error>(gallery)
    };
    let mut accepted_as_stranger = Vec::new();
    for _ in 0..ROUNDS {
        let gallery = gallery_of(&Vec::from_iter(others.sample(&mut random, size)))?;
        let moments = watch(&gallery, wearing.samples(), wearing.rate())?;
        accepted_as_stranger.push(moments.iter().any(|moment| moment.accepted.is_some()));
    }

    let drawn = Vec::from_iter(others.sample(&mut random, size));
    let (next_wearer, gallery) = (&drawn[0].wearing, gallery_of(&drawn[1..])?);
    enrolment.iter().try_for_each(|template| gallery.enroll(name, template))?;
    let is_own = |moment: &&Moment| moment.accepted.as_deref() == Some(*name);
    let moments = watch(&gallery, wearing.samples(), wearing.rate())?;

    let halves = [wearing.between(0.0, HANDOVER)?, next_wearer.between(0.0, HANDOVER)?];
    let handover = watch(&gallery, &[halves[0].samples(), halves[1].samples()].concat(), wearing.rate())?;
    let (before, after) = handover.split_at(handover.partition_point(|moment| moment.seconds <= HANDOVER));
    let noticed =
        after.iter().find(|moment| !is_own(moment)).map_or(f64::INFINITY, |moment| moment.seconds - HANDOVER);
    Ok(Outcome {
        accepted_as_stranger,
        seconds_to_accept: moments.iter().find(is_own).map_or(f64::INFINITY, |moment| moment.seconds),
        share_of_time_accepted: moments.iter().filter(is_own).count() as f64 / moments.len() as f64,
        seconds_to_notice: before.last().filter(is_own).map(|_| noticed),
    })
}

fn wearings(data: Dataset, _: &Sources, _: &Training) -> Result<Vec<Finding>, Error> {
    let data = data.filter(|entry| !QTDB_REPEATS.contains(&entry.name()));
    let mut people = Vec::new();
    for entry in by_person(&data).map(|own| &own[0]) {
        let signal = entry.load()?;
        let enrolment = BeatTemplate::from_signal(&signal.between(ENROLMENT.0, ENROLMENT.1)?).ok();
        people.push(Wearer {
            name: entry.person(),
            enrolment,
            wearing: signal.between(WEARING.0, WEARING.1)?,
        });
    }
    let mut found = Vec::new();
    let enrolled = people.iter().filter(|wearer| wearer.enrolment.is_some()).count();
    for size in [1, 5, 24].into_iter().filter(|&size| size < enrolled) {
        let outcomes = (0..people.len()).into_par_iter().map(|own| try_wearer(&people, own, size));
        let outcomes: Vec<Outcome> = outcomes.collect::<Result<_, _>>()?;
        let mut strangers = Share::default();
        outcomes
            .iter()
            .flat_map(|own| &own.accepted_as_stranger)
            .for_each(|&accepted| strangers.count(accepted));
        let time_accepted =
            stats::mean(&Vec::from_iter(outcomes.iter().map(|own| own.share_of_time_accepted)));
        let mut report = |what: String, share: f64| {
            found.push(Finding::new(format!("{what}, {size} people"), share, None))
        };
        report("wearings in which a stranger is accepted".into(), strangers.rate());
        report("decisions that accept the member".into(), time_accepted);
        let accepting = Vec::from_iter(outcomes.iter().map(|own| own.seconds_to_accept));
        let noticing = Vec::from_iter(outcomes.iter().filter_map(|own| own.seconds_to_notice));
        for (what, times, limits) in [
            ("members accepted", accepting, [6.0, 10.0, 30.0]),
            ("changes of wearer noticed", noticing, [10.0, 15.0, 30.0]),
        ] {
            for limit in limits {
                let within = times.iter().filter(|&&seconds| seconds <= limit).count();
                report(format!("{what} within {limit} s"), within as f64 / times.len() as f64);
            }
        }
    }
    Ok(found)
}
