//! The members who fit a probe best.

use super::peers::{Comparison, Located};
use super::sittings::Compared;
use super::{Caveat, Peers};
use crate::encoders::Scratch;
use crate::index::{Best, Index};
use crate::model::{Recognizer, Threshold};
use ecg_features::fiducial::BeatTemplate;

/// At least this many of the members with the highest cosines are scored. The best score is all but always theirs.
const SHORTLIST: usize = 8;

/// Working memory, which lets a live signal be identified without allocating.
#[derive(Debug, Default)]
pub(crate) struct Workspace {
    encoder: Scratch,
    best: Best,
    probe: Located,
    member: Compared,
    rival: Located,
    spare: Vec<f32>,
}

impl Workspace {
    /// Overwrites `vector` with that of the template's embedding.
    pub fn embed(&mut self, model: &Recognizer, template: &BeatTemplate, vector: &mut Vec<f32>) {
        model.direction(template, &mut self.encoder, vector);
    }

    /// [`Peers::compare`] for the member at a row.
    pub fn compare(&mut self, peers: &Peers, index: &Index, probe: &[f32], row: usize) -> Comparison {
        peers.locate(probe, &mut self.probe, &mut self.spare);
        self.compare_row(peers, index, probe, row, false)
    }

    /// The probe is located already, and so is the rival, who is left out of the peers if need be.
    fn compare_row(
        &mut self,
        peers: &Peers,
        index: &Index,
        probe: &[f32],
        row: usize,
        without_rival: bool,
    ) -> Comparison {
        let Self { probe: located, member, rival, spare, .. } = self;
        index.unpack(row, &mut member.mean);
        peers.locate(&member.mean, &mut member.located, spare);
        let sittings = index.sittings(row).map(|own| &**own);
        member.compare(peers, sittings, (probe, located), without_rival.then_some(rival), spare)
    }

    /// The score of the member at `row`, if the one at `rival` were not enrolled.
    fn unrivalled(&mut self, peers: &Peers, index: &Index, probe: &[f32], [row, rival]: [usize; 2]) -> f64 {
        index.unpack(rival, &mut self.member.mean);
        peers.locate(&self.member.mean, &mut self.rival, &mut self.spare);
        self.compare_row(peers, index, probe, row, true).score
    }
}

/// A member in a ranking.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Ranked {
    /// The number that the member's index was added under.
    pub group: usize,
    /// The row in that index.
    pub row: usize,
    /// How well the probe fits the member.
    pub comparison: Comparison,
    pub cosine: f32,
    /// The score if the other of the best two were not enrolled.
    unrivalled: f64,
}

/// Members from one or more indexes, best first.
#[derive(Debug, Default)]
pub(crate) struct Ranking(Vec<Ranked>);

impl Ranking {
    /// How many members to search for, if `count` are wanted.
    pub fn shortlist(count: usize) -> usize {
        count.max(SHORTLIST)
    }

    /// Empties the ranking, and keeps its memory.
    pub fn clear(&mut self) {
        self.0.clear();
    }

    /// Searches a group on this thread, and adds at least its best `count`.
    pub fn search(
        &mut self,
        group: usize,
        peers: &Peers,
        index: &Index,
        probe: &[f32],
        count: usize,
        work: &mut Workspace,
    ) {
        let mut best = std::mem::take(&mut work.best);
        best.restart(Self::shortlist(count));
        index.search_into(probe, &mut best, &mut work.spare);
        self.add(group, peers, index, probe, best.sorted(), work);
        work.best = best;
    }

    /// Scores and adds the rows that a search of a group has `found`.
    pub fn add(
        &mut self,
        group: usize,
        peers: &Peers,
        index: &Index,
        probe: &[f32],
        found: &[(usize, f32)],
        work: &mut Workspace,
    ) {
        peers.locate(probe, &mut work.probe, &mut work.spare);
        let start = self.0.len();
        for &(row, cosine) in found {
            let comparison = work.compare_row(peers, index, probe, row, false);
            self.0.push(Ranked { group, row, comparison, cosine, unrivalled: comparison.score });
        }
        // The order of rows depends on the storage, so names settle a tie.
        self.0[start..].sort_unstable_by_key(|member| index.name(member.row));
        sort(&mut self.0[start..]);
        // One heart under two names makes each name look common, and both scores fall.
        if let [first, second, ..] = &mut self.0[start..] {
            first.unrivalled = work.unrivalled(peers, index, probe, [first.row, second.row]);
            second.unrivalled = work.unrivalled(peers, index, probe, [second.row, first.row]);
        }
        sort(&mut self.0);
    }

    /// Adds the members of another group's ranking.
    pub fn merge(&mut self, other: Self) {
        self.0.extend(other.0);
        sort(&mut self.0);
    }

    /// The members, best first.
    pub fn members(&self) -> &[Ranked] {
        &self.0
    }

    /// The members who reach the threshold, or would if their rival were not enrolled.
    pub fn fitting(&self, threshold: Threshold) -> impl Iterator<Item = &Ranked> {
        self.0
            .iter()
            .filter(move |member| member.comparison.score.max(member.unrivalled) >= threshold.score())
    }

    /// What to know of a decision at this threshold.
    pub fn caveats(&self, threshold: Threshold) -> impl Iterator<Item = Caveat> {
        let ambiguous = (self.fitting(threshold).count() > 1).then_some(Caveat::Ambiguous);
        self.0.first().into_iter().flat_map(|best| best.comparison.caveats()).chain(ambiguous)
    }

    /// The probability that the probe is each member's, if it is known to be one of theirs. The best few share all
    /// of it, so that it does not depend on how many candidates were asked for.
    pub fn probabilities(&self) -> impl Iterator<Item = f64> {
        let sharing = &self.0[..self.0.len().min(SHORTLIST)];
        let highest = sharing.iter().map(|member| member.comparison.log_odds).fold(f64::MIN, f64::max);
        let odds = move |member: &Ranked| (member.comparison.log_odds - highest).exp();
        let total: f64 = sharing.iter().map(odds).sum();
        sharing.iter().map(move |member| odds(member) / total).chain(std::iter::repeat(0.0))
    }
}

fn sort(members: &mut [Ranked]) {
    members.sort_by(|a, b| b.comparison.score.total_cmp(&a.comparison.score));
}
