//! The training people's beats, and new hearts made from their parts.

use crate::base::ModelError;
use crate::base::error::check_count;
use crate::nn::contrast::normal;
use ecg_dsp::lead_name::INDEPENDENT;
use ecg_dsp::stats;
use ecg_features::fiducial::{BeatTemplate, LeadBeat};
use ecg_recognition::internal::lead_input::{Beat, LEADS, POINTS, time};
use ecg_recognition::internal::lead_networks::{in_their_places, unswap_arms};
use rand::{Rng, RngExt};
use std::sync::LazyLock;

const MIN_PEOPLE: usize = 20;
/// Leads I and II come first.
pub(super) const LIMB_LEADS: usize = 2;
/// A real change between days is passed on at no more than this share of a beat's size.
const MAX_CHANGE: f32 = 0.4;

/// How much each point belongs to the P wave, to the QRS complex and to the T wave.
pub(super) struct Regions {
    pub p: Beat,
    pub qrs: Beat,
    pub t: Beat,
}

pub(super) static REGIONS: LazyLock<Regions> = LazyLock::new(|| {
    let edge = |at: f32, width: f32| -> Beat {
        std::array::from_fn(|i| 1.0 / (1.0 + ((at - time(i)) / width).exp()))
    };
    let (p, t) = (edge(-0.06, -0.008), edge(0.085, 0.015));
    Regions { p, qrs: std::array::from_fn(|i| 1.0 - p[i] - t[i]), t }
});

/// One recording. A lead that it lacks is all zeros.
#[derive(Clone, Copy)]
pub(super) struct Visit {
    pub leads: [Beat; LEADS],
    pub interval: f32,
}

/// One heart on two days.
pub(super) type Pair = [Visit; 2];

pub(super) fn size(beat: &Beat) -> f32 {
    stats::deviation(beat).max(1e-9)
}

/// Multiplies the P wave, the QRS complex and the T wave by `e` to these powers.
pub(super) fn scale_regions(beat: &mut Beat, [p, qrs, t]: [f32; 3]) {
    let (regions, [p, qrs, t]) = (&*REGIONS, [p.exp(), qrs.exp(), t.exp()]);
    (0..POINTS).for_each(|i| beat[i] *= p * regions.p[i] + qrs * regions.qrs[i] + t * regions.t[i]);
}

/// Turns and skews the heart's axis by mixing leads I and II. Each row is what one of them gains from both.
pub(super) fn mix_limbs(visit: &mut Visit, gains: [[f32; 2]; 2]) {
    let [i, ii] = [visit.leads[0], visit.leads[1]];
    for (lead, [of_i, of_ii]) in visit.leads.iter_mut().zip(gains) {
        (0..POINTS).for_each(|point| lead[point] += of_i * i[point] + of_ii * ii[point]);
    }
}

pub(super) fn random_mixing(random: &mut impl Rng, amount: f32) -> [[f32; 2]; 2] {
    [(); 2].map(|()| [(); 2].map(|()| normal(random, amount)))
}

/// A template's standard leads, as the model would see them.
pub(super) fn standard_leads(template: &BeatTemplate) -> Vec<LeadBeat> {
    let mut leads: Vec<_> =
        INDEPENDENT.iter().map_while(|name| Some(template.lead(name)?.into_owned())).collect();
    unswap_arms(template, &mut leads);
    leads
}

pub(super) struct Hearts {
    /// People with two or more visits of all eight leads.
    returning: Vec<Vec<Visit>>,
    /// One visit of each other person who has leads I and II.
    others: Vec<Visit>,
}

impl Hearts {
    pub fn new(people: &[Vec<BeatTemplate>]) -> Result<Self, ModelError> {
        let visit = |template: &BeatTemplate, needed: usize| {
            let leads = Some(standard_leads(template)).filter(|leads| leads.len() >= needed)?;
            let placed = Vec::from_iter(leads.iter().map(LeadBeat::samples).enumerate());
            let leads =
                in_their_places(&placed, template.interval()).map(|beat| beat.unwrap_or([0.0; POINTS]));
            Some(Visit { leads, interval: template.interval() as f32 })
        };
        let mut hearts = Self { returning: Vec::new(), others: Vec::new() };
        for person in people {
            match Vec::from_iter(person.iter().filter_map(|template| visit(template, LEADS))) {
                visits if visits.len() > 1 => hearts.returning.push(visits),
                _ => hearts.others.extend(person.iter().find_map(|template| visit(template, LIMB_LEADS))),
            }
        }
        let what = "people with two or more recordings of all eight leads";
        check_count(what, hearts.returning.len(), MIN_PEOPLE).map(|()| hearts)
    }

    pub fn values(&self) -> impl Iterator<Item = f32> {
        self.returning
            .iter()
            .flatten()
            .chain(&self.others)
            .flat_map(|visit| visit.leads.as_flattened())
            .copied()
    }

    /// Two different visits of someone.
    pub fn real_pair(&self, random: &mut impl Rng) -> Pair {
        let visits = &self.returning[random.random_range(0..self.returning.len())];
        let first = random.random_range(0..visits.len());
        [visits[first], visits[(first + random.random_range(1..visits.len())) % visits.len()]]
    }

    /// How someone's leads changed between two days, each as a share of that lead's size.
    pub fn real_change(&self, random: &mut impl Rng) -> [Beat; LEADS] {
        let [before, after] = self.real_pair(random);
        std::array::from_fn(|lead| {
            let change: Beat = std::array::from_fn(|i| after.leads[lead][i] - before.leads[lead][i]);
            let gain = size(&before.leads[lead]).recip().min(MAX_CHANGE / size(&change));
            change.map(|x| gain * x)
        })
    }

    /// Someone who came once, with another's change between days. Only leads I and II are theirs.
    pub fn limb_pair(&self, random: &mut impl Rng) -> Pair {
        let mut pair = self.real_pair(random);
        if self.others.is_empty() {
            return pair;
        }
        let (person, change) =
            (&self.others[random.random_range(0..self.others.len())], self.real_change(random));
        let pace = person.interval / pair[0].interval;
        for (visit, direction) in pair.iter_mut().zip([-0.5, 0.5]) {
            for ((beat, own), change) in
                visit.leads.iter_mut().zip(&person.leads).zip(&change).take(LIMB_LEADS)
            {
                let gain = direction * size(own);
                *beat = std::array::from_fn(|i| own[i] + gain * change[i]);
            }
            visit.interval *= pace;
        }
        pair
    }

    /// Turns a pair into that of a new heart, which keeps the real differences between its two visits.
    pub fn invent(&self, pair: &mut Pair, random: &mut impl Rng) {
        let blend = [random.random_range(0.0..0.5); POINTS];
        let first_swapped_lead = random.random_range(1..LEADS);
        // What is taken from another heart: how much of each point, from which lead on, and how often.
        let grafts = [
            (&blend, 0, 0.5),
            (&[1.0; POINTS], first_swapped_lead, 0.4),
            (&REGIONS.p, 0, 0.3),
            (&REGIONS.t, 0, 0.3),
        ];
        for (shares, first_lead, chance) in grafts {
            if random.random_bool(chance) {
                for (visit, other) in pair.iter_mut().zip(self.real_pair(random)) {
                    for (beat, other) in visit.leads.iter_mut().zip(other.leads).skip(first_lead) {
                        (0..POINTS).for_each(|i| beat[i] += shares[i] * (other[i] - beat[i]));
                    }
                }
            }
        }
        let in_all_leads = [(); 3].map(|()| normal(random, 0.15));
        for lead in 0..LEADS {
            let whole = normal(random, 0.2);
            let powers = in_all_leads.map(|shared| shared + whole + normal(random, 0.15));
            pair.iter_mut().for_each(|visit| scale_regions(&mut visit.leads[lead], powers));
        }
        let (mixing, pace) = (random_mixing(random, 0.2), normal(random, 0.1).exp());
        for visit in pair {
            mix_limbs(visit, mixing);
            visit.interval *= pace;
        }
    }
}
