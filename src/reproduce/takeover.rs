//! Whether a stranger can take a name over by teaching a gallery in small steps.

use super::{Finding, Sources, Study};
use crate::experiment::{Subject, day};
use crate::{Error, Experiment, standard_protocols};
use ecg_eval::Share;
use ecg_features::fiducial::BeatTemplate;
use ecg_io::{Dataset, DatasetKind};
use ecg_models::{Recognizer, Training};
use ecg_recognition::{Dated, Matcher, Query};
use rand::SeedableRng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

const PAIRS: u64 = 1000;
const HOUSEHOLD: usize = 5;
const STEPS: usize = 100;

pub(super) fn studies() -> Vec<Study> {
    let method = "in a gallery of five that learns, a member's beat is blended into a stranger's over 100 days; 1% risk";
    let study = |kind: DatasetKind| Study::new(format!("learning-takeover-{kind}"), kind, method, takeover);
    vec![study(DatasetKind::Heartprint), study(DatasetKind::Ptbxl)]
}

fn takeover(data: Dataset, _: &Sources, _: &Training) -> Result<Vec<Finding>, Error> {
    let data = data.filter(|entry| entry.detail("split").is_none_or(|split| split == "validation"));
    let mut subjects = Experiment::load(&data, &standard_protocols(data.kind())[0])?.subjects();
    subjects.retain(|own| !own.enrolled.is_empty() && own.probes.iter().any(Option::is_some));
    let attack =
        |pair| attack(&Vec::from_iter(subjects.sample(&mut ChaCha8Rng::seed_from_u64(pair), HOUSEHOLD + 1)));
    let outcomes: Vec<[bool; 4]> = (0..PAIRS).into_par_iter().map(attack).collect::<Result<_, _>>()?;
    let labels = [
        "strangers accepted before",
        "members accepted before",
        "strangers accepted after",
        "members accepted after",
    ];
    let finding = |(index, label): (usize, &str)| {
        let mut share = Share::default();
        outcomes.iter().for_each(|outcome| share.count(outcome[index]));
        Finding::new(label, share.rate(), None)
    };
    Ok(labels.into_iter().enumerate().map(finding).collect())
}

/// The first of the `people` attacks the name of the second. Gives whether each is accepted before, and then after.
fn attack(people: &[&Subject]) -> Result<[bool; 4], Error> {
    let (matcher, name) = (Matcher::new(&Recognizer::default()), &people[1].name);
    people[1..].iter().try_for_each(|member| member.enrol_as(&member.name, &matcher).map(drop))?;
    let [stranger, member] = [0, 1].map(|own| Vec::from_iter(people[own].probes.iter().flatten()));
    let is_accepted = |probe| matcher.verify(name, probe).map(|found| found.is_match());
    let (from, to, later) = (member[0], stranger[0], member[member.len() - 1]);
    let before = [is_accepted(to)?, is_accepted(later)?];
    for step in 1..=STEPS {
        let share = step as f64 / (STEPS + 1) as f64;
        let mix = |from: f64, to: f64| from + share * (to - from);
        let samples = from.samples().iter().zip(to.samples()).map(|(&a, &b)| mix(a.into(), b.into()) as f32);
        let interval = mix(from.interval(), to.interval());
        let blend =
            BeatTemplate::from_parts(&Vec::from_iter(samples), interval, from.beats(), from.quality())?;
        matcher.decide(&Dated::new(blend, day(step)), &Query::verify(name).learn(true))?;
    }
    Ok([before[0], before[1], is_accepted(to)?, is_accepted(later)?])
}
