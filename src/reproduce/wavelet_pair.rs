//! The experiment of the wavelet-pair paper, whose 23 people each had four to six recordings from two days.

use super::{Finding, Sources, Variant, shuffled};
use crate::{Error, Experiment, load_labelled};
use ecg_io::Dataset;
use ecg_models::wavelet_pair::WaveletPair;
use ecg_models::{Labelled, Trainable, Training};
use std::ops::RangeInclusive;

const SEEDS: u64 = 5;
const PEOPLE: usize = 23;
const PROBED: usize = 15;
const RECORDINGS: RangeInclusive<usize> = 4..=6;

fn by_person(recordings: &[Labelled]) -> impl Iterator<Item = &[Labelled]> {
    recordings.chunk_by(|a, b| a.person() == b.person())
}

/// The first recordings of those who have as many as the paper's people.
fn as_in_the_paper(recordings: &[Labelled]) -> Vec<&[Labelled]> {
    let enough = by_person(recordings).filter(|own| own.len() >= *RECORDINGS.start());
    enough.map(|own| &own[..own.len().min(*RECORDINGS.end())]).collect()
}

/// The last recording of the first few people is their probe.
fn experiment(group: &[&[Labelled]]) -> Experiment {
    let (mut enrolment, mut probes) = (Vec::new(), Vec::new());
    for (index, own) in group.iter().enumerate() {
        let (enrolled, held_out) = own.split_at(own.len() - usize::from(index < PROBED));
        enrolment.extend_from_slice(enrolled);
        probes.extend_from_slice(held_out);
    }
    Experiment::new(enrolment, probes)
}

/// The mean rank-1 of draws from `people`, and that of as many further ones if there are enough. Each seed draws anew.
fn mean_rank_1(
    people: &[&[Labelled]],
    label: &str,
    training: &Training,
    variant: Variant,
) -> Result<[Finding; 2], Error> {
    let (mut seen, mut unseen) = (0.0, 0.0);
    for seed in (0..SEEDS).map(|offset| training.chosen_seed().wrapping_add(offset)) {
        let order = shuffled(people.to_vec(), seed);
        let (known, further) = order.split_at(PEOPLE.min(order.len()));
        let (known, settings) =
            (experiment(known), variant.choose(WaveletPair::new(), WaveletPair::as_published()));
        let model = settings.train(known.enrolment(), &training.clone().seed(seed))?;
        seen += known.score(&model)?.rank(1);
        unseen += match further.get(..PEOPLE).map(experiment) {
            Some(new) => new.score(&model.with_people(new.enrolment())?)?.rank(1),
            None => f64::NAN,
        };
    }
    let label = format!("{} of the {} people with {label}", PEOPLE.min(people.len()), people.len());
    Ok([
        Finding::new(format!("mean rank-1, {label}"), seen / SEEDS as f64, Some(1.0)),
        Finding::new("the same on as many that it never trained on", unseen / SEEDS as f64, None),
    ])
}

pub(super) fn on_ecg_id(
    data: Dataset,
    _: &Sources,
    training: &Training,
    variant: Variant,
) -> Result<Vec<Finding>, Error> {
    let recordings = load_labelled(&data)?;
    // Too few have four recordings to leave others that it never trained on.
    let [like_the_paper, _] =
        mean_rank_1(&as_in_the_paper(&recordings), "four or more recordings", training, variant)?;
    let anyone = Vec::from_iter(by_person(&recordings).filter(|own| own.len() > 1));
    Ok([like_the_paper].into_iter().chain(mean_rank_1(&anyone, "two or more", training, variant)?).collect())
}

pub(super) fn on_heartprint(
    data: Dataset,
    _: &Sources,
    training: &Training,
    variant: Variant,
) -> Result<Vec<Finding>, Error> {
    let (mut last, mut count) = ((String::new(), String::new()), 0);
    let data = data.filter(|entry| {
        let sitting = (entry.person().to_owned(), entry.session().to_owned());
        count = if std::mem::replace(&mut last, sitting.clone()) == sitting { count + 1 } else { 1 };
        ["1", "2"].contains(&entry.session()) && count <= RECORDINGS.end() / 2
    });
    Ok(mean_rank_1(&as_in_the_paper(&load_labelled(&data)?), "four or more recordings", training, variant)?
        .into())
}
