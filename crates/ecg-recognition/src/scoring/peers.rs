//! The members against whom a gallery's comparisons are measured.

use super::Caveat;
use super::pairs::Pairs;
use crate::base::matrix;
use crate::model::Recognizer;
use crate::model::cohort::CohortCloseness;
use crate::model::rule::{LARGE, Neighbourhood, Predictors};
use crate::model::whitening::project;
use ecg_dsp::stats;
use ndarray::Array2;

/// Two vectors with a higher cosine are copies of one heart.
const COPY: f32 = 0.995;
/// The peers that make a neighbourhood, and the nearest of those, which show a novelty.
const NEAR: usize = 8;
const VERY_NEAR: usize = 3;
/// With fewer peers, the predictors say too little of the device.
const ENOUGH_PEERS: usize = 2;
/// Peers are oddly alike if their mean closeness is this far above what a tenth of the cohort reaches with them.
const ODDLY_ALIKE: f32 = 0.7;

/// How well a probe fits a member.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Comparison {
    /// On the scale of the model's thresholds.
    pub score: f64,
    /// How rarely a stranger would come as close, in factors of ten; and that without anything that was learnt.
    pub rarity: f64,
    pub trusted_rarity: f64,
    pub log_odds: f64,
    pub has_few_peers: bool,
    pub is_unfamiliar: bool,
}

impl Comparison {
    pub fn with_rarity(self, peers: &Peers, rarity: f64) -> Self {
        Self { score: peers.model.scores().value(rarity), rarity, trusted_rarity: rarity, ..self }
    }

    /// Why the score's risk cannot be known.
    pub fn caveats(&self) -> impl Iterator<Item = Caveat> + use<> {
        let few_people = self.has_few_peers.then_some(Caveat::FewPeople);
        few_people.into_iter().chain(self.is_unfamiliar.then_some(Caveat::UnfamiliarSignal))
    }
}

/// A heart, as the peers and the cohort see it.
#[derive(Debug, Clone, Default)]
pub(crate) struct Located {
    /// One for each peer.
    cosines: Vec<f32>,
    to_cohort: CohortCloseness,
}

impl Located {
    /// Takes the peers who are `member` for this heart too, which is one of the member's sittings.
    pub fn leave_out_copies_of(&mut self, member: &Self) {
        self.cosines
            .iter_mut()
            .zip(&member.cosines)
            .filter(|(_, cosine)| **cosine > COPY)
            .for_each(|(own, _)| *own = 1.0);
    }
}

/// The highest cosines so far, in falling order.
#[derive(Default)]
struct Nearest {
    cosines: [f32; NEAR],
    len: usize,
}

impl Nearest {
    fn consider(&mut self, cosine: f32) {
        if self.len == NEAR && cosine <= self.cosines[NEAR - 1] {
            return;
        }
        self.len = NEAR.min(self.len + 1);
        let place = self.cosines[..self.len - 1].partition_point(|&higher| higher >= cosine);
        self.cosines.copy_within(place..self.len - 1, place + 1);
        self.cosines[place] = cosine;
    }
}

/// A member who may become a peer.
struct Candidate<'a> {
    name: &'a str,
    vector: &'a [f32],
    to_cohort: CohortCloseness,
    /// Their row among the peers that are being renewed, if they are one.
    earlier_row: Option<usize>,
}

/// A sample of a gallery's members, all of different hearts.
#[derive(Debug)]
pub(crate) struct Peers {
    model: Recognizer,
    /// One row for each peer.
    vectors: Array2<f32>,
    to_cohort: Vec<CohortCloseness>,
    /// Kept so that an enrolment need not compare all peers again.
    pairs: Pairs,
    /// Each member who was looked at, with their row or that of the peer whom they are a copy of.
    sampled: Vec<(Box<str>, usize)>,
    /// How close a peer's nearest other usually is.
    usual_nearest: f32,
    are_oddly_alike: bool,
}

impl Peers {
    /// The most members that are looked at.
    pub const MAX: usize = 256;

    /// Nobody yet.
    pub fn none(model: &Recognizer) -> Self {
        Self::chosen(model, std::iter::empty(), &Pairs::default())
    }

    /// The peers among these named `members`, for the same model. It is far quicker where most are peers already.
    pub fn renewed(&self, members: &[(String, Vec<f32>)]) -> Self {
        let (mut spare, peers) =
            (Vec::new(), Vec::from_iter(self.vectors.rows().into_iter().map(|row| row.to_slice())));
        let candidates = members.iter().map(|(name, vector)| {
            let earlier_row = peers.iter().position(|&peer| peer == Some(vector));
            let measure = || self.model.cohort().closeness_of(vector, &mut spare);
            let to_cohort = earlier_row.map_or_else(measure, |row| self.to_cohort[row]);
            Candidate { name, vector, to_cohort, earlier_row }
        });
        Self::chosen(&self.model, candidates, &self.pairs)
    }

    pub(crate) fn with_cohort_closeness<'a>(
        model: &Recognizer,
        members: impl Iterator<Item = (&'a [f32], CohortCloseness)>,
    ) -> Self {
        let candidates =
            members.map(|(vector, to_cohort)| Candidate { name: "", vector, to_cohort, earlier_row: None });
        Self::chosen(model, candidates, &Pairs::default())
    }

    /// Leaves out the candidates who are copies of an earlier one.
    fn chosen<'a>(
        model: &Recognizer,
        candidates: impl Iterator<Item = Candidate<'a>>,
        earlier: &Pairs,
    ) -> Self {
        let normaliser = model.cohort().normaliser();
        let (mut peers, mut pairs, mut sampled) = (Vec::<Candidate>::new(), Pairs::default(), Vec::new());
        let (mut nearest, mut cosines) = (Vec::<f32>::new(), Vec::new());
        for candidate in candidates {
            let cosine_with = |peer: &Candidate| {
                let known =
                    peer.earlier_row.zip(candidate.earlier_row).and_then(|(a, b)| earlier.cosine(a, b));
                known.unwrap_or_else(|| stats::dot(peer.vector, candidate.vector))
            };
            cosines.clear();
            cosines.extend(peers.iter().map(cosine_with));
            let highest = stats::range(&cosines).1.max(-1.0);
            let original = cosines.iter().position(|&cosine| cosine > COPY);
            sampled.push((candidate.name.into(), original.unwrap_or(peers.len())));
            if original.is_some() {
                continue;
            }
            nearest.iter_mut().zip(&cosines).for_each(|(nearest, cosine)| *nearest = nearest.max(*cosine));
            nearest.push(highest);
            pairs.add_row(&cosines);
            peers.push(candidate);
        }
        let common = stats::mean(&Vec::from_iter(peers.iter().map(|peer| peer.to_cohort.common)));
        Self {
            model: model.clone(),
            usual_nearest: normaliser.closeness(stats::median(&mut nearest)),
            are_oddly_alike: pairs
                .median_closeness(normaliser)
                .is_some_and(|median| median > common + ODDLY_ALIKE),
            vectors: matrix(&Vec::from_iter(peers.iter().map(|peer| peer.vector))),
            to_cohort: peers.iter().map(|peer| peer.to_cohort).collect(),
            pairs,
            sampled,
        }
    }

    /// The model whose vectors these are.
    pub fn model(&self) -> &Recognizer {
        &self.model
    }

    /// About how many of `enrolled` names are different hearts, each of which gives a stranger one more chance.
    pub fn hearts_among(&self, enrolled: usize) -> usize {
        let different_share = self.to_cohort.len() as f64 / self.sampled.len().max(1) as f64;
        (enrolled as f64 * different_share).round() as usize
    }

    /// Whether one stranger in ten at most is this close.
    pub fn is_close(&self, cosine: f32) -> bool {
        self.model.cohort().normaliser().closeness(cosine) > 0.0
    }

    /// The sampled members who may be the heart of `vector`: the few nearest if they are close, and any look-alike.
    pub fn names_like(&self, vector: &[f32]) -> impl Iterator<Item = &str> + use<'_> {
        let (normaliser, mut cosines, mut nearest) =
            (self.model.cohort().normaliser(), Vec::new(), Nearest::default());
        self.compare_with_peers(vector, &mut cosines);
        cosines.iter().for_each(|&cosine| nearest.consider(cosine));
        let is_like = move |cosine: f32| {
            self.is_close(cosine)
                && (cosine >= nearest.cosines[VERY_NEAR - 1]
                    || normaliser.closeness(cosine) > normaliser.look_alike)
        };
        self.sampled.iter().filter(move |(_, row)| is_like(cosines[*row])).map(|(name, _)| &**name)
    }

    /// Whether two vectors from one sitting are closer than nearly all pairs of people.
    pub fn look_like_one_wearer(&self, a: &[f32], b: &[f32]) -> bool {
        let normaliser = self.model.cohort().normaliser();
        normaliser.closeness(stats::dot(a, b)) > normaliser.look_alike
    }

    /// How well `probe` fits `member`. The peers of the names `without` are left out, as the member's own entry is.
    pub fn compare(&self, probe: &[f32], member: &[f32], without: &[&str]) -> Comparison {
        let [located_probe, located_member] = [probe, member].map(|vector| self.located(vector));
        self.compare_located(
            stats::dot(probe, member),
            &located_probe,
            &located_member,
            Some(&self.entries_of(without)),
        )
    }

    /// A heart that is a copy of the peers of these names, and of no other.
    pub(crate) fn entries_of(&self, names: &[&str]) -> Located {
        let mut cosines = vec![0.0; self.to_cohort.len()];
        self.sampled
            .iter()
            .filter(|(name, _)| names.contains(&&**name))
            .for_each(|&(_, row)| cosines[row] = 1.0);
        Located { cosines, ..Located::default() }
    }

    pub(crate) fn located(&self, vector: &[f32]) -> Located {
        let mut located = Located::default();
        self.locate(vector, &mut located, &mut Vec::new());
        located
    }

    pub(crate) fn locate(&self, vector: &[f32], located: &mut Located, spare: &mut Vec<f32>) {
        self.compare_with_peers(vector, &mut located.cosines);
        let is_this =
            |&peer: &usize| located.cosines[peer] > COPY && self.vectors.row(peer).as_slice() == Some(vector);
        located.to_cohort = match (0..self.to_cohort.len()).find(is_this) {
            Some(peer) => self.to_cohort[peer],
            None => self.model.cohort().closeness_of(vector, spare),
        };
    }

    pub(crate) fn locate_with(&self, vector: &[f32], to_cohort: CohortCloseness) -> Located {
        let mut located = Located { cosines: Vec::new(), to_cohort };
        self.compare_with_peers(vector, &mut located.cosines);
        located
    }

    fn compare_with_peers(&self, vector: &[f32], cosines: &mut Vec<f32>) {
        if self.to_cohort.is_empty() { cosines.clear() } else { project(&self.vectors, vector, cosines) }
    }

    pub(crate) fn compare_located(
        &self,
        cosine: f32,
        probe: &Located,
        member: &Located,
        without: Option<&Located>,
    ) -> Comparison {
        let (normaliser, predictors) =
            (self.model.cohort().normaliser(), self.predictors(probe, member, without));
        let verdict = self.model.rule().judge(normaliser.closeness(cosine), &predictors);
        let both_are_outliers =
            probe.to_cohort.nearest.max(member.to_cohort.nearest) < normaliser.farthest_neighbour;
        Comparison {
            score: self.model.scores().value(verdict.rarity),
            rarity: verdict.rarity,
            trusted_rarity: verdict.rarity,
            log_odds: verdict.log_odds,
            has_few_peers: predictors.peers < ENOUGH_PEERS,
            is_unfamiliar: self.are_oddly_alike || predictors.cluster > LARGE || both_are_outliers,
        }
    }

    pub(crate) fn predictors(
        &self,
        probe: &Located,
        member: &Located,
        without: Option<&Located>,
    ) -> Predictors {
        let (mut near_probe, mut near_member, mut peers) = (Nearest::default(), Nearest::default(), 0);
        for (peer, (&to_probe, &to_member)) in probe.cosines.iter().zip(&member.cosines).enumerate() {
            let is_the_member = to_member > COPY;
            let is_left_out = without.is_some_and(|without| without.cosines[peer] > COPY);
            if !is_the_member && !is_left_out {
                near_probe.consider(to_probe);
                near_member.consider(to_member);
                peers += 1;
            }
        }
        let (around_probe, very_near_probe) = self.neighbourhood(&near_probe, probe);
        let (around_member, very_near_member) = self.neighbourhood(&near_member, member);
        let mut predictors =
            Predictors { peers, probe: around_probe, member: around_member, ..Predictors::default() };
        if peers > 0 {
            let among_peers = (very_near_probe + very_near_member) / 2.0;
            let among_cohort = (probe.to_cohort.nearest + member.to_cohort.nearest) / 2.0;
            predictors.novelty = (among_peers - among_cohort).max(0.0);
            predictors.cluster = (among_peers - among_cohort.max(self.usual_nearest)).max(0.0);
        }
        predictors
    }

    /// A heart's neighbourhood, and the mean closeness of its very near peers.
    fn neighbourhood(&self, nearest: &Nearest, heart: &Located) -> (Neighbourhood, f32) {
        let normaliser = self.model.cohort().normaliser();
        let closeness = nearest.cosines.map(|cosine| normaliser.closeness(cosine));
        let mean_of = |count: usize| match count.min(nearest.len) {
            0 => 0.0,
            count => closeness[..count].iter().sum::<f32>() / count as f32,
        };
        let found = Neighbourhood {
            nearest_peer: mean_of(1),
            near_peers: mean_of(NEAR),
            common: heart.to_cohort.common,
        };
        (found, mean_of(VERY_NEAR))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::RngExt;

    #[test]
    fn the_nearest_are_the_head_of_a_full_sort() {
        let mut random = crate::base::seeded(0);
        for len in 0..40 {
            let mut all: Vec<f32> =
                (0..len).map(|_| f32::from(random.random_range(-9i8..9)) / 10.0).collect();
            let mut nearest = Nearest::default();
            all.iter().for_each(|&cosine| nearest.consider(cosine));
            all.sort_by(|a, b| b.total_cmp(a));
            assert_eq!(nearest.cosines[..nearest.len], all[..len.min(NEAR)]);
        }
    }

    #[test]
    fn renewed_peers_equal_new_ones_in_any_order_and_with_copies() {
        let (model, mut random) = (Recognizer::template(), crate::base::seeded(0));
        let mut draw = || {
            let mut vector = Vec::from_iter((0..model.dimensions()).map(|_| random.random_range(-1.0..1.0)));
            ecg_dsp::scale::to_unit_length(&mut vector);
            vector
        };
        let people: Vec<Vec<f32>> = (0..8).map(|_| draw()).collect();
        let mut peers = Peers::none(&model);
        for chosen in [&[0, 1, 2, 3][..], &[0, 4, 1, 2, 3], &[3, 5, 0, 0, 2, 6], &[7], &[]] {
            let members =
                Vec::from_iter(chosen.iter().map(|&own: &usize| (own.to_string(), people[own].clone())));
            peers = peers.renewed(&members);
            assert_eq!(format!("{peers:?}"), format!("{:?}", Peers::none(&model).renewed(&members)));
        }
    }
}
