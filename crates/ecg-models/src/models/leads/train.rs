//! Training the two networks, and making their cohort.

use super::changes::{Device, another_day, as_measured};
use super::hearts::{Hearts, LIMB_LEADS, Pair, standard_leads};
use crate::base::ByPerson;
use crate::base::ModelFile;
use crate::base::{Labelled, ModelError, Training};
use crate::nn::contrast::{Contrast, PAIRS, normal};
use ecg_dsp::stats;
use ecg_features::fiducial::{BeatTemplate, LeadBeat};
use ecg_recognition::internal::lead_input::{self, Beat, LEADS, POINTS, time};
use ecg_recognition::internal::lead_networks::{LeadNetworks, joint_network, single_network};
use rand::seq::IndexedRandom;
use rand::{Rng, RngExt};
use rand_chacha::ChaCha8Rng;

/// For each network.
const EPOCHS: usize = 45;
const SCALE: f64 = 14.0;
const LEARNING_RATE: f64 = 3e-3;
/// The share of hearts that are made up, and of those on limb leads alone that come from people seen once.
const INVENTED: f64 = 0.8;
const SEEN_ONCE: f64 = 0.3;
/// The share of single leads that pass through a wearable's band.
const THROUGH_DEVICE: f64 = 0.3;
const COHORT: usize = 128;
/// The share of a second person in each heart of the cohort, so that none is a real person's.
const COHORT_BLEND: f32 = 0.3;

/// A lead that a device may record alone: one lead less so much of another, and how often it is drawn.
struct SingleLead {
    lead: usize,
    minus: Option<usize>,
    weight: f32,
}

const SINGLE_LEADS: [SingleLead; 10] = [
    SingleLead { lead: 0, minus: None, weight: 3.5 },
    SingleLead { lead: 1, minus: None, weight: 2.0 },
    // Lead III.
    SingleLead { lead: 1, minus: Some(0), weight: 0.3 },
    // A chest strap: V4 less V1.
    SingleLead { lead: 5, minus: Some(2), weight: 1.5 },
    SingleLead { lead: 2, minus: None, weight: 0.3 },
    SingleLead { lead: 3, minus: None, weight: 0.3 },
    SingleLead { lead: 4, minus: None, weight: 0.3 },
    SingleLead { lead: 5, minus: None, weight: 0.6 },
    SingleLead { lead: 6, minus: None, weight: 0.8 },
    SingleLead { lead: 7, minus: None, weight: 0.8 },
];

pub(super) fn train(recordings: &[Labelled], training: &Training) -> Result<ModelFile, ModelError> {
    training.device.resolve()?;
    let (people, epochs) = (ByPerson::templates(recordings).items, training.epochs_or(EPOCHS)?);
    let hearts = Hearts::new(&people)?;
    let [for_single, for_joint] = [0, 1].map(|index| training.member(index, 2));
    let train = |network, batch: fn(&Hearts, &mut ChaCha8Rng) -> Vec<f32>, training| {
        let batch = |random: &mut ChaCha8Rng| batch(&hearts, random);
        Contrast { network: &network, batch: &batch, scale: SCALE, learning_rate: LEARNING_RATE, epochs }
            .train(training, hearts.values())
    };
    let single = train(single_network(), single_batch, &for_single)?;
    let joint = train(joint_network(), joint_batch, &for_joint)?;
    // The caller knows of the first checkpoint only.
    for_joint.checkpoint.iter().try_for_each(std::fs::remove_file)?;
    Ok(LeadNetworks::to_file(&single, &joint, &cohort(&people, &mut training.random(u64::MAX))))
}

/// A heart on two days, and the powers by which its timing differs from that of its parts.
fn draw(hearts: &Hearts, needs_chest_leads: bool, random: &mut impl Rng) -> (Pair, [f32; 3]) {
    let is_seen_once = !needs_chest_leads && random.random_bool(SEEN_ONCE);
    let (mut pair, mut timing) =
        (if is_seen_once { hearts.limb_pair(random) } else { hearts.real_pair(random) }, [0.0; 3]);
    if random.random_bool(INVENTED) {
        hearts.invent(&mut pair, random);
        timing = [0.12, 0.08, 0.06].map(|amount| normal(random, amount));
    }
    pair.iter_mut().for_each(|visit| another_day(hearts, visit, random));
    (pair, timing)
}

/// Hearts on one set of leads are told apart among themselves, so each set fills a good part of a batch.
fn joint_batch(hearts: &Hearts, random: &mut ChaCha8Rng) -> Vec<f32> {
    let limbs: [bool; LEADS] = std::array::from_fn(|lead| lead < LIMB_LEADS);
    let [first_subset, second_subset] = [0.35, 0.7].map(|chance| {
        loop {
            let subset: [bool; LEADS] = std::array::from_fn(|_| random.random_bool(chance));
            if subset.iter().filter(|&&is_in| is_in).count() > 1 {
                break subset;
            }
        }
    });
    let sets =
        [[true; LEADS], [true; LEADS], [true; LEADS], limbs, limbs, limbs, first_subset, second_subset];
    let mut inputs = Vec::new();
    for set in sets.iter().cycle().take(PAIRS) {
        let (pair, timing) = draw(hearts, set[LIMB_LEADS..].contains(&true), random);
        for visit in pair {
            let mut beats: [Option<Beat>; LEADS] =
                std::array::from_fn(|lead| set[lead].then_some(visit.leads[lead]));
            as_measured(&mut beats, timing, random);
            lead_input::append(&beats, visit.interval, &mut inputs);
        }
    }
    inputs
}

fn single_batch(hearts: &Hearts, random: &mut ChaCha8Rng) -> Vec<f32> {
    let mut inputs = Vec::new();
    for _ in 0..PAIRS {
        let SingleLead { lead, minus, .. } =
            *SINGLE_LEADS.choose_weighted(random, |own| own.weight).unwrap_or(&SINGLE_LEADS[0]);
        let (pair, timing) = draw(hearts, lead >= LIMB_LEADS, random);
        let mut beats: [Beat; 2] = pair.map(|visit| {
            std::array::from_fn(|i| visit.leads[lead][i] - minus.map_or(0.0, |other| visit.leads[other][i]))
        });
        if random.random_bool(THROUGH_DEVICE) {
            let device = Device::random(random);
            beats.iter_mut().for_each(|beat| device.filter(beat));
        }
        let sign = (leaning(&beats[0]) + leaning(&beats[1])).signum();
        for (beat, visit) in beats.iter().zip(pair) {
            let mut upright = [Some(beat.map(|x| sign * x))];
            as_measured(&mut upright, timing, random);
            lead_input::append(&upright, visit.interval, &mut inputs);
        }
    }
    inputs
}

/// Positive for an upright beat. It weighs the waves as a template does when it is turned upright.
fn leaning(beat: &Beat) -> f32 {
    let part = |from: f32, to: f32| {
        Vec::from_iter((0..POINTS).filter(|&i| (from..to).contains(&time(i))).map(|i| beat[i]))
    };
    let baseline = stats::mean(&part(-0.13, -0.07));
    let of_wave = |from, to| {
        let (low, high) = stats::range(&part(from, to));
        low + high - 2.0 * baseline
    };
    4.0 * of_wave(-1.0, -0.09) + of_wave(-0.07, 0.09) + 1.5 * of_wave(0.12, 1.0)
}

/// Hearts that are each a blend of two people of about one heart rate.
fn cohort(people: &[Vec<BeatTemplate>], random: &mut impl Rng) -> Vec<BeatTemplate> {
    let whole =
        people.iter().filter_map(|own| own.iter().find(|template| standard_leads(template).len() == LEADS));
    let whole = Vec::from_iter(whole);
    let mut drawn: Vec<&BeatTemplate> = whole.sample(random, 2 * COHORT).copied().collect();
    drawn.sort_by(|a, b| a.interval().total_cmp(&b.interval()));
    let blend = |[first, second]: &[&BeatTemplate; 2]| {
        let leads = standard_leads(first).into_iter().zip(standard_leads(second));
        let blended =
            leads.map(|(a, b)| LeadBeat::mixture(a.name(), [&a, &b], [1.0 - COHORT_BLEND, COHORT_BLEND]));
        BeatTemplate::clone(first).with_leads(blended.collect())
    };
    drawn.as_chunks().0.iter().map(blend).collect()
}
