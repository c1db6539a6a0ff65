//! The people whom a probe is compared with, arranged for its leads.

use super::{Candidate, Decision, Query};
use crate::base::ModelError;
use crate::index::Index;
use crate::model::{Recognizer, Threshold, View};
use crate::people::CachedTemplate;
use crate::scoring::{Caveat, Peers, Ranked, Ranking, Workspace};
use ecg_features::Refusal;
use ecg_features::fiducial::BeatTemplate;
use std::collections::BTreeSet;
use std::sync::Arc;

/// Everyone, or the one person who is claimed, for the probes of one view.
#[derive(Clone)]
pub(crate) struct Search {
    pub model: Recognizer,
    pub probe_view: View,
    /// Most galleries have one.
    pub groups: Vec<Group>,
    /// The views of people who share no lead with these probes.
    pub not_compared: BTreeSet<View>,
}

/// The people who are compared with a probe in one view.
#[derive(Clone)]
pub(crate) struct Group {
    pub view: View,
    pub peers: Arc<Peers>,
    pub index: Index,
}

/// The search for one probe.
pub(crate) struct ProbeSearch {
    pub search: Arc<Search>,
    /// The probe's height as a multiple of the usual one, if that is so far off that the height is left out.
    pub wild_scale: Option<f64>,
}

impl Search {
    /// The score at which a stranger matches anyone here with probability `risk`.
    pub fn threshold(&self, risk: f64) -> Result<Threshold, ModelError> {
        self.model.identification_threshold(risk, self.hearts())
    }

    /// About how many different hearts there are, each of which gives a stranger one more chance.
    pub fn hearts(&self) -> usize {
        self.groups.iter().map(|group| group.peers.hearts_among(group.index.len())).sum()
    }

    /// A refusal if there are people, and none of them can be compared.
    pub fn check_leads(&self) -> Result<(), Refusal> {
        let is_hopeless = self.groups.is_empty() && !self.not_compared.is_empty();
        if is_hopeless { Err(self.probe_view.refusal(&self.not_compared)) } else { Ok(()) }
    }

    /// At least the `count` people who fit the probe best. Only if `is_parallel` may it start threads.
    pub fn rank(&self, probe: &CachedTemplate, count: usize, is_parallel: bool) -> Ranking {
        let (mut ranking, mut work) = (Ranking::default(), Workspace::default());
        for (number, Group { peers, index, .. }) in self.groups.iter().enumerate() {
            let vector = probe.vector(peers.model());
            if is_parallel {
                let nearest = index.search(&[&vector], Ranking::shortlist(count)).concat();
                ranking.add(number, peers, index, &vector, &nearest, &mut work);
            } else {
                ranking.search(number, peers, index, &vector, count, &mut work);
            }
        }
        ranking
    }

    /// [`rank`](Self::rank) for each probe, on all cores and in one pass over the people.
    pub fn rank_all(&self, probes: &[&CachedTemplate], count: usize) -> Vec<Ranking> {
        let mut rankings = Vec::from_iter(probes.iter().map(|_| Ranking::default()));
        for (number, Group { peers, index, .. }) in self.groups.iter().enumerate() {
            let vectors = super::map_in_parallel(probes, |probe| probe.vector(peers.model()));
            let vectors = Vec::from_iter(vectors.iter().map(|own| &**own));
            let nearest =
                Vec::from_iter(vectors.iter().zip(index.search(&vectors, Ranking::shortlist(count))));
            let scored = super::map_in_parallel(&nearest, |(vector, nearest)| {
                let mut ranking = Ranking::default();
                ranking.add(number, peers, index, vector, nearest, &mut Workspace::default());
                ranking
            });
            rankings.iter_mut().zip(scored).for_each(|(ranking, scored)| ranking.merge(scored));
        }
        rankings
    }

    pub fn name(&self, member: &Ranked) -> &str {
        self.groups[member.group].index.name(member.row)
    }

    pub fn remove(&mut self, name: &str) {
        for group in &mut self.groups {
            if let Some(row) = group.index.find(name) {
                group.index.remove(row);
            }
        }
        self.groups.retain(|group| !group.index.is_empty());
    }
}

impl ProbeSearch {
    /// Overwrites all of `decision` but its threshold with what a ranking says, reusing its memory.
    pub fn answer(&self, query: &Query, probe: &BeatTemplate, ranking: &Ranking, decision: &mut Decision) {
        let Decision { candidates, caveats, threshold, .. } = decision;
        let nobody = Candidate { name: String::new(), score: 0.0, probability: None };
        candidates.resize(ranking.members().len().min(query.count), nobody);
        for ((candidate, member), share) in
            candidates.iter_mut().zip(ranking.members()).zip(ranking.probabilities())
        {
            self.search.name(member).clone_into(&mut candidate.name);
            (candidate.score, candidate.probability) =
                (member.comparison.score, query.is_closed_set().then_some(share));
        }
        caveats.clear();
        caveats.extend(ranking.caveats(*threshold));
        caveats.extend((!self.search.not_compared.is_empty()).then_some(Caveat::NotAllCompared));
        caveats.extend((!probe.left_out().is_empty()).then_some(Caveat::LeadLeftOut));
        caveats.extend(self.wild_scale.map(Caveat::Scale));
        decision.is_learned = false;
        decision.probability = ranking.probabilities().next().filter(|_| !candidates.is_empty());
        (decision.quality, decision.is_closed_set) = (probe.quality(), query.is_closed_set());
    }
}
