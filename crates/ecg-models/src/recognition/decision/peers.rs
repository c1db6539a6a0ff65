//! The members against whom a gallery's comparisons are measured.

use super::Caveat;
use super::pairs::Pairs;
use crate::base::perceptron::matrix;
use crate::recognition::Recognizer;
use crate::recognition::cohort::Standing;
use crate::recognition::rule::{Clues, LARGE, Neighbourhood};
use crate::recognition::whitening::project;
use ecg_dsp::stats;
use ndarray::Array2;

/// Two vectors with a higher cosine are copies of one heart.
const COPY: f32 = 0.995;
/// The peers that make a neighbourhood, and the nearest of those, which show a novelty.
const NEAR: usize = 8;
const VERY_NEAR: usize = 3;
/// With fewer peers, the clues say too little of the device.
const ENOUGH_PEERS: usize = 2;
/// Peers are oddly alike if their mean closeness is this far above what a tenth of the cohort reaches with them.
const ODDLY_ALIKE: f32 = 0.7;

/// How well a probe fits a member.
#[derive(Debug, Clone, Copy)]
pub struct Fit {
    /// On the scale of the model's thresholds.
    pub score: f64,
    pub(super) log_odds: f64,
    has_few_peers: bool,
    is_unfamiliar: bool,
}

impl Fit {
    /// Why the score's risk cannot be known.
    pub fn caveats(&self) -> impl Iterator<Item = Caveat> + use<> {
        let few_people = self.has_few_peers.then_some(Caveat::FewPeople);
        few_people.into_iter().chain(self.is_unfamiliar.then_some(Caveat::UnfamiliarSignal))
    }
}

/// A heart, as the peers and the cohort see it.
#[derive(Debug, Clone, Default)]
pub(in crate::recognition) struct Placed {
    /// One for each peer.
    cosines: Vec<f32>,
    standing: Standing,
}

/// The highest cosines so far, in falling order.
#[derive(Default)]
struct Nearest {
    cosines: [f32; NEAR],
    len: usize,
}

impl Nearest {
    fn offer(&mut self, cosine: f32) {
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
    vector: &'a [f32],
    standing: Standing,
    /// Their row among the peers that are being renewed, if they are one.
    earlier_row: Option<usize>,
}

/// A sample of a gallery's members, all of different hearts.
#[derive(Debug)]
pub struct Peers {
    model: Recognizer,
    /// One row for each peer.
    vectors: Array2<f32>,
    standings: Vec<Standing>,
    /// Kept so that an enrolment need not compare all peers again.
    pairs: Pairs,
    /// How many members were looked at, copies included.
    sampled: usize,
    /// How close a peer's nearest other usually is.
    usual_nearest: f32,
    are_oddly_alike: bool,
}

impl Peers {
    /// The most members that are looked at.
    pub const MAX: usize = 256;

    /// The members with the lowest lots are the peers, so the order of enrolment does not matter. Galleries store
    /// lots, so this must never change.
    pub fn lot(name: &str) -> u32 {
        // A checksum alone would rank names like "p1", "p2", "p3" in a pattern.
        crc32fast::hash(name.as_bytes()).wrapping_mul(0x9e37_79b1)
    }

    /// The peers among `members`, who come with their names and in any order.
    pub fn among<'a>(model: &Recognizer, members: impl Iterator<Item = (&'a str, &'a [f32])>) -> Self {
        let mut members: Vec<_> = members.collect();
        members.sort_by_cached_key(|&(name, _)| (Self::lot(name), name));
        Self::new(model, members.into_iter().map(|(_, vector)| vector))
    }

    /// The peers among `members`, who come in order of lot and then of name.
    pub fn new<'a>(model: &Recognizer, members: impl IntoIterator<Item = &'a [f32]>) -> Self {
        Self::with_standings(model, std::iter::empty()).renewed(members)
    }

    /// [`Peers::new`] for the same model, and far quicker where most `members` are peers already.
    pub fn renewed<'a>(&self, members: impl IntoIterator<Item = &'a [f32]>) -> Self {
        let (mut spare, peers) =
            (Vec::new(), Vec::from_iter(self.vectors.rows().into_iter().map(|row| row.to_slice())));
        let candidate = |vector: &'a [f32]| {
            let earlier_row = peers.iter().position(|&peer| peer == Some(vector));
            let measure = || self.model.cohort().standing(vector, &mut spare);
            Candidate {
                vector,
                standing: earlier_row.map_or_else(measure, |row| self.standings[row]),
                earlier_row,
            }
        };
        Self::chosen(&self.model, members.into_iter().take(Self::MAX).map(candidate), &self.pairs)
    }

    pub(super) fn with_standings<'a>(
        model: &Recognizer,
        members: impl Iterator<Item = (&'a [f32], Standing)>,
    ) -> Self {
        let candidates = members.map(|(vector, standing)| Candidate { vector, standing, earlier_row: None });
        Self::chosen(model, candidates, &Pairs::default())
    }

    /// Leaves out the candidates who are copies of an earlier one.
    fn chosen<'a>(
        model: &Recognizer,
        candidates: impl Iterator<Item = Candidate<'a>>,
        earlier: &Pairs,
    ) -> Self {
        let yardstick = model.cohort().yardstick();
        let (mut peers, mut pairs, mut sampled) = (Vec::<Candidate>::new(), Pairs::default(), 0);
        let (mut nearest, mut cosines) = (Vec::<f32>::new(), Vec::new());
        for candidate in candidates {
            sampled += 1;
            let cosine_with = |peer: &Candidate| {
                let known =
                    peer.earlier_row.zip(candidate.earlier_row).and_then(|(a, b)| earlier.cosine(a, b));
                known.unwrap_or_else(|| stats::dot(peer.vector, candidate.vector))
            };
            cosines.clear();
            cosines.extend(peers.iter().map(cosine_with));
            let highest = stats::range(&cosines).1.max(-1.0);
            if highest > COPY {
                continue;
            }
            nearest.iter_mut().zip(&cosines).for_each(|(nearest, cosine)| *nearest = nearest.max(*cosine));
            nearest.push(highest);
            pairs.add_row(&cosines);
            peers.push(candidate);
        }
        let common = stats::mean(&Vec::from_iter(peers.iter().map(|peer| peer.standing.common)));
        Self {
            model: model.clone(),
            usual_nearest: yardstick.closeness(stats::median(&mut nearest)),
            are_oddly_alike: pairs
                .median_closeness(yardstick)
                .is_some_and(|median| median > common + ODDLY_ALIKE),
            vectors: matrix(&Vec::from_iter(peers.iter().map(|peer| peer.vector))),
            standings: peers.iter().map(|peer| peer.standing).collect(),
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
        let different_share = self.standings.len() as f64 / self.sampled.max(1) as f64;
        (enrolled as f64 * different_share).round() as usize
    }

    /// Whether two vectors from one sitting are closer than nearly all pairs of people.
    pub fn look_like_one_wearer(&self, a: &[f32], b: &[f32]) -> bool {
        let yardstick = self.model.cohort().yardstick();
        yardstick.closeness(stats::dot(a, b)) > yardstick.look_alike
    }

    /// How well `probe` fits `member`. A peer who is a copy of `without` is left out, as the member's own entry is.
    pub fn fit(&self, probe: &[f32], member: &[f32], without: Option<&[f32]>) -> Fit {
        let without = without.map(|vector| self.placed(vector));
        self.fit_placed(
            stats::dot(probe, member),
            &self.placed(probe),
            &self.placed(member),
            without.as_ref(),
        )
    }

    /// [`fit`](Self::fit) for a probe and a member who are already placed.
    pub(in crate::recognition) fn score_placed(&self, cosine: f32, probe: &Placed, member: &Placed) -> f64 {
        self.fit_placed(cosine, probe, member, None).score
    }

    pub(in crate::recognition) fn placed(&self, vector: &[f32]) -> Placed {
        let mut placed = Placed::default();
        self.place(vector, &mut placed, &mut Vec::new());
        placed
    }

    pub(super) fn place(&self, vector: &[f32], placed: &mut Placed, spare: &mut Vec<f32>) {
        self.compare_with_peers(vector, &mut placed.cosines);
        let is_this =
            |&peer: &usize| placed.cosines[peer] > COPY && self.vectors.row(peer).as_slice() == Some(vector);
        placed.standing = match (0..self.standings.len()).find(is_this) {
            Some(peer) => self.standings[peer],
            None => self.model.cohort().standing(vector, spare),
        };
    }

    pub(super) fn place_with_standing(&self, vector: &[f32], standing: Standing) -> Placed {
        let mut placed = Placed { cosines: Vec::new(), standing };
        self.compare_with_peers(vector, &mut placed.cosines);
        placed
    }

    fn compare_with_peers(&self, vector: &[f32], cosines: &mut Vec<f32>) {
        if self.standings.is_empty() { cosines.clear() } else { project(&self.vectors, vector, cosines) }
    }

    pub(super) fn fit_placed(
        &self,
        cosine: f32,
        probe: &Placed,
        member: &Placed,
        without: Option<&Placed>,
    ) -> Fit {
        let (yardstick, clues) = (self.model.cohort().yardstick(), self.clues(probe, member, without));
        let verdict = self.model.rule().judge(yardstick.closeness(cosine), &clues);
        let both_are_alien = probe.standing.nearest.max(member.standing.nearest) < yardstick.loneliest;
        Fit {
            score: self.model.scores().value(verdict.rarity),
            log_odds: verdict.log_odds,
            has_few_peers: clues.peers < ENOUGH_PEERS,
            is_unfamiliar: self.are_oddly_alike || clues.huddle > LARGE || both_are_alien,
        }
    }

    pub(super) fn clues(&self, probe: &Placed, member: &Placed, without: Option<&Placed>) -> Clues {
        let (mut near_probe, mut near_member, mut peers) = (Nearest::default(), Nearest::default(), 0);
        for (peer, (&to_probe, &to_member)) in probe.cosines.iter().zip(&member.cosines).enumerate() {
            let is_the_member = to_member > COPY;
            let is_left_out = without.is_some_and(|without| without.cosines[peer] > COPY);
            if !is_the_member && !is_left_out {
                near_probe.offer(to_probe);
                near_member.offer(to_member);
                peers += 1;
            }
        }
        let (around_probe, very_near_probe) = self.neighbourhood(&near_probe, probe);
        let (around_member, very_near_member) = self.neighbourhood(&near_member, member);
        let mut clues = Clues { peers, probe: around_probe, member: around_member, ..Clues::default() };
        if peers > 0 {
            let among_peers = (very_near_probe + very_near_member) / 2.0;
            let among_cohort = (probe.standing.nearest + member.standing.nearest) / 2.0;
            clues.novelty = (among_peers - among_cohort).max(0.0);
            clues.huddle = (among_peers - among_cohort.max(self.usual_nearest)).max(0.0);
        }
        clues
    }

    /// A heart's neighbourhood, and the mean closeness of its very near peers.
    fn neighbourhood(&self, nearest: &Nearest, heart: &Placed) -> (Neighbourhood, f32) {
        let yardstick = self.model.cohort().yardstick();
        let closeness = nearest.cosines.map(|cosine| yardstick.closeness(cosine));
        let mean_of = |count: usize| match count.min(nearest.len) {
            0 => 0.0,
            count => closeness[..count].iter().sum::<f32>() / count as f32,
        };
        let found = Neighbourhood {
            nearest_peer: mean_of(1),
            near_peers: mean_of(NEAR),
            common: heart.standing.common,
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
        let mut random = crate::base::Training::new().random(0);
        for len in 0..40 {
            let mut all: Vec<f32> =
                (0..len).map(|_| f32::from(random.random_range(-9i8..9)) / 10.0).collect();
            let mut nearest = Nearest::default();
            all.iter().for_each(|&cosine| nearest.offer(cosine));
            all.sort_by(|a, b| b.total_cmp(a));
            assert_eq!(nearest.cosines[..nearest.len], all[..len.min(NEAR)]);
        }
    }

    #[test]
    fn renewed_peers_equal_new_ones_in_any_order_and_with_copies() {
        let (model, mut random) = (Recognizer::template(), crate::base::Training::new().random(0));
        let mut draw = || {
            let mut vector = Vec::from_iter((0..model.dimensions()).map(|_| random.random_range(-1.0..1.0)));
            ecg_dsp::scale::to_unit_length(&mut vector);
            vector
        };
        let people: Vec<Vec<f32>> = (0..8).map(|_| draw()).collect();
        let mut peers = Peers::new(&model, []);
        for chosen in [&[0, 1, 2, 3][..], &[0, 4, 1, 2, 3], &[3, 5, 0, 0, 2, 6], &[7], &[]] {
            let members = || chosen.iter().map(|&person| &people[person][..]);
            peers = peers.renewed(members());
            assert_eq!(format!("{peers:?}"), format!("{:?}", Peers::new(&model, members())));
        }
    }

    #[test]
    fn lots_are_those_that_galleries_have_stored() {
        // The CRC-32 of these nine digits is the standard's check value.
        assert_eq!(Peers::lot("123456789"), 0xcbf4_3926_u32.wrapping_mul(2_654_435_761));
    }
}
