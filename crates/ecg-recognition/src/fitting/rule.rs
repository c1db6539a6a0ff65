//! Fitting a decision rule on random galleries.

use super::regression::fit_quantile;
use crate::base::{ModelError, seeded};
use crate::model::Recognizer;
use crate::model::cohort::CohortCloseness;
use crate::model::rule::{Predictors, Rule, SIZES, SizedRule, TERMS, margin};
use crate::model::tail::Tail;
use crate::model::whitening::direction;
use crate::scoring::Peers;
use ecg_dsp::stats;
use ecg_features::fiducial::BeatTemplate;
use ndarray::{Array1, Array2};
use rand::seq::IndexedRandom;
use rand::{Rng, RngExt};
use rayon::prelude::*;

/// The share of strangers that stays below the cutoff.
const BELOW_CUTOFF: f64 = 0.99;
/// Enrolments for each size, shared out among the populations.
const ENROLMENTS: usize = 12_000;
const MIN_GALLERIES: usize = 4;
pub(crate) const MIN_STRANGERS: usize = 10;
const MAX_STRANGERS: usize = 30;
/// The share of galleries whose members are enrolled from all their recordings instead of one.
const POOLED: f64 = 0.3;
/// The most members of a gallery who come back, for the closed-set probabilities.
const RETURNING: usize = 5;
/// Comparisons share people, so about this many count as one independent pair.
const COMPARISONS_PER_PAIR: usize = 8;

struct Heart {
    vector: Vec<f32>,
    to_cohort: CohortCloseness,
}

struct Person {
    first: Heart,
    pooled: Heart,
    /// The last recording, if it is not the first.
    later: Option<Heart>,
}

/// A population as one model sees it.
pub(crate) struct Embedded {
    model: Recognizer,
    people: Vec<Person>,
}

struct Trial {
    closeness: f32,
    predictors: Predictors,
}

/// A member who comes back, compared with everyone.
struct Return {
    own: usize,
    comparisons: Vec<Trial>,
}

#[derive(Default)]
struct Trials {
    strangers: Vec<Trial>,
    returns: Vec<Return>,
}

impl Embedded {
    /// Each person has at least one template.
    pub fn new(model: &Recognizer, people: &[Vec<BeatTemplate>]) -> Self {
        let heart = |vector: Vec<f32>| Heart {
            to_cohort: model.cohort().closeness_of(&vector, &mut Vec::new()),
            vector,
        };
        let person = |templates: &Vec<BeatTemplate>| {
            let vectors: Vec<_> = templates.iter().map(|own| model.embed(own).vector().to_vec()).collect();
            Person {
                first: heart(vectors[0].clone()),
                pooled: heart(direction(model.dimensions(), vectors.iter().map(Vec::as_slice))),
                later: vectors[1..].last().cloned().map(heart),
            }
        };
        Self { model: model.clone(), people: people.par_iter().map(person).collect() }
    }

    /// Enrols `size` random people, and compares them with strangers and with a few of themselves.
    fn try_gallery(&self, size: usize, random: &mut impl Rng, trials: &mut Trials) {
        let drawn: Vec<&Person> = self.people.sample(random, size + MAX_STRANGERS).collect();
        let (members, strangers) = drawn.split_at(size);
        let is_pooled = random.random_bool(POOLED);
        let enrolled: Vec<&Heart> =
            members.iter().map(|member| if is_pooled { &member.pooled } else { &member.first }).collect();
        let peers = Peers::with_cohort_closeness(
            &self.model,
            enrolled.iter().map(|own| (&own.vector[..], own.to_cohort)),
        );
        let locate = |heart: &Heart| peers.locate_with(&heart.vector, heart.to_cohort);
        let located: Vec<_> = enrolled.iter().map(|heart| locate(heart)).collect();
        let compare_with_all = |probe: &Heart| -> Vec<Trial> {
            let located_probe = locate(probe);
            let compare = |(member, located_member): (&&Heart, _)| Trial {
                closeness: self
                    .model
                    .cohort()
                    .normaliser()
                    .closeness(stats::dot(&probe.vector, &member.vector)),
                predictors: peers.predictors(&located_probe, located_member, None),
            };
            enrolled.iter().zip(&located).map(compare).collect()
        };
        for stranger in strangers {
            trials.strangers.extend(compare_with_all(stranger.later.as_ref().unwrap_or(&stranger.first)));
        }
        // A pooled enrolment holds the later recording already.
        if !is_pooled {
            let returning =
                members.iter().enumerate().filter_map(|(own, member)| Some((own, member.later.as_ref()?)));
            let returns = returning.map(|(own, probe)| Return { own, comparisons: compare_with_all(probe) });
            trials.returns.extend(returns.take(RETURNING));
        }
    }
}

/// Every population weighs the same. Where none has enough people for a size, `fallback` serves.
pub(crate) fn fit_rule(populations: &[Embedded], fallback: &Rule) -> Result<Rule, ModelError> {
    let fit = |(&peers, fallback): (&usize, &SizedRule)| {
        let size = peers + 1;
        let large_enough: Vec<&Embedded> =
            populations.iter().filter(|own| own.people.len() >= size + MIN_STRANGERS).collect();
        if large_enough.is_empty() { Ok(fallback.clone()) } else { fit_size(&large_enough, size, fallback) }
    };
    SIZES.par_iter().zip(&fallback.0).map(fit).collect::<Result<_, _>>().map(Rule)
}

fn fit_size(populations: &[&Embedded], size: usize, fallback: &SizedRule) -> Result<SizedRule, ModelError> {
    let (mut random, mut trials) = (seeded(size as u64), Trials::default());
    let galleries = (ENROLMENTS / size / populations.len()).max(MIN_GALLERIES);
    let mut population_ends = Vec::new();
    for population in populations {
        (0..galleries).for_each(|_| population.try_gallery(size, &mut random, &mut trials));
        population_ends.push(trials.strangers.len());
    }
    let Trials { strangers, returns } = trials;
    let terms = Array2::from(Vec::from_iter(strangers.iter().map(|trial| trial.predictors.terms())));
    let values =
        Array1::from_iter(strangers.iter().map(|trial| trial.predictors.beyond_precautions(trial.closeness)));
    let fitted = fit_quantile(terms.view(), values.view(), BELOW_CUTOFF)?;
    let weights: [f64; TERMS] = std::array::from_fn(|term| fitted[term]);

    let margins = |trials: &[Trial]| -> Vec<f64> {
        trials.iter().map(|trial| margin(&weights, trial.closeness, &trial.predictors)).collect()
    };
    let possible_pairs: usize =
        populations.iter().map(|own| own.people.len() * (own.people.len() - 1) / 2).sum();
    let pairs = possible_pairs.min(strangers.len() / COMPARISONS_PER_PAIR);
    let returns: Vec<_> = returns.iter().map(|trial| (trial.own, margins(&trial.comparisons))).collect();
    // With one member there is nothing to choose between.
    let sharpness =
        if returns.is_empty() || size == 1 { fallback.sharpness } else { fit_sharpness(&returns) };
    let margins = Tail::fit(within_populations(margins(&strangers), &population_ends), pairs);
    Ok(SizedRule { weights, margins, sharpness })
}

/// Shifts each population's margins until its own cutoff is the common one. A gallery is of one population, so it should
/// get the tail within a population. Unshifted, the far tail would be that of the worst population alone.
fn within_populations(mut margins: Vec<f64>, population_ends: &[usize]) -> Vec<f64> {
    let cutoff = |margins: &[f64]| stats::quantile(&mut margins.to_vec(), BELOW_CUTOFF);
    let (common_cutoff, mut start) = (cutoff(&margins), 0);
    for &end in population_ends {
        let shift = common_cutoff - cutoff(&margins[start..end]);
        margins[start..end].iter_mut().for_each(|margin| *margin += shift);
        start = end;
    }
    margins
}

/// The sharpness whose probabilities for the best member come nearest to how often that member is right. Each trial
/// is the right member and everyone's margin. A squared error, unlike a likelihood, is not ruled by the few hearts
/// that changed beyond recognition.
fn fit_sharpness(trials: &[(usize, Vec<f64>)]) -> f64 {
    let squared_error = |sharpness: f64| -> f64 {
        let error = |(own, margins): &(usize, Vec<f64>)| {
            let best = stats::argmax(margins).unwrap_or_default();
            let odds: f64 = margins.iter().map(|margin| (sharpness * (margin - margins[best])).exp()).sum();
            (odds.recip() - f64::from(best == *own)).powi(2)
        };
        trials.iter().map(error).sum()
    };
    let candidates = (2..=60).map(|tenths| f64::from(tenths) / 10.0);
    let errors = candidates.map(|sharpness| (squared_error(sharpness), sharpness));
    errors.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(1.0, |(_, sharpness)| sharpness)
}
