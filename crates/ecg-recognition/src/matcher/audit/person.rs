//! The audit of one name: whether all its recordings are of one person, and which other names they match.

use super::compare::{Comparer, Result, spread};
use super::finding::{Finding, FindingKind};
use super::groups::odd_groups;
use super::nearest::Proposal;
use super::odds::{self, Side};
use crate::people::copies::are_copies;
use crate::people::storage::Storage;
use crate::people::{Member, StoredRecording};
use std::collections::{BTreeSet, HashMap, HashSet};
use std::sync::Arc;

/// A recording that fits its own name by a lower rarity is compared with every name that is proposed for it.
const DOUBTFUL: f64 = 2.5;
/// Any other is compared with a name whose proposal is within this rarity of a match. A proposal rests on the name's
/// mean, which may be further off than its nearest recording.
const NEARLY_MATCHING: f64 = 1.5;

/// Suspected recordings, by name and number.
pub(super) type Suspects<'a> = HashSet<(&'a str, u64)>;

/// What decides on a match with another name.
#[derive(Clone, Copy)]
pub(super) struct Matching<'a> {
    /// Recordings that do not stand for their name.
    pub ignored: &'a Suspects<'a>,
    pub hearts: usize,
    /// The rarity at which a stranger matches anyone with the matcher's risk.
    pub rarity_needed: f64,
}

/// The other name that a recording fits best.
#[derive(Clone)]
struct Elsewhere {
    member: Arc<Member>,
    rarity: f64,
}

/// A member's recordings, with only the first of any copies. A copy must not vouch for its original.
pub(super) fn distinct(member: &Member) -> Vec<&StoredRecording> {
    let mut kept = Vec::<&StoredRecording>::new();
    for recording in &member.recordings {
        if !kept.iter().any(|own| are_copies(&own.template, &recording.template)) {
            kept.push(recording);
        }
    }
    kept
}

pub(super) struct PersonAudit<'a, S> {
    comparer: &'a Comparer<'a, S>,
    matching: Matching<'a>,
    member: &'a Arc<Member>,
    recordings: &'a [&'a StoredRecording],
    /// For each recording, its rarity against the name's others, and its best other name.
    own: Vec<Option<f64>>,
    elsewhere: Vec<Option<Elsewhere>>,
    /// The positions that stand for the name.
    sample: Vec<usize>,
}

impl<'a, S: Storage> PersonAudit<'a, S> {
    /// Compares each of the member's [`distinct`] recordings with its own name and with those proposed for it.
    pub fn new(
        comparer: &'a Comparer<S>,
        matching: Matching<'a>,
        member: &'a Arc<Member>,
        recordings: &'a [&'a StoredRecording],
        proposals: impl Iterator<Item = Vec<Proposal>>,
    ) -> Result<Self> {
        let sample = spread(&Vec::from_iter(0..recordings.len()));
        let mut audit =
            Self { comparer, matching, member, recordings, own: Vec::new(), elsewhere: Vec::new(), sample };
        let mut loaded = HashMap::new();
        for (position, proposals) in proposals.enumerate() {
            let own = audit.rarity_between(&[position], &audit.sample_without(&[position]))?;
            let is_promising = |(_, rarity): &Proposal| {
                own.is_some_and(|own| own < DOUBTFUL) || *rarity >= matching.rarity_needed - NEARLY_MATCHING
            };
            let mut best: Option<Elsewhere> = None;
            for (name, _) in proposals.into_iter().filter(is_promising) {
                if !loaded.contains_key(&name) {
                    loaded.insert(name.clone(), comparer.load(&name)?);
                }
                let Some(other) = &loaded[&name] else { continue };
                let others = Vec::from_iter(
                    other.recordings.iter().filter(|own| !matching.ignored.contains(&(&*name, own.id))),
                );
                let rarity = comparer.rarity(&[recordings[position]], &others, &[member.name(), &name])?;
                if let Some(rarity) =
                    rarity.filter(|&rarity| best.as_ref().is_none_or(|best| rarity > best.rarity))
                {
                    best = Some(Elsewhere { member: other.clone(), rarity });
                }
            }
            audit.own.push(own);
            audit.elsewhere.push(best);
        }
        Ok(audit)
    }

    /// `part` is in rising order.
    fn sample_without(&self, part: &[usize]) -> Vec<usize> {
        self.sample.iter().copied().filter(|own| part.binary_search(own).is_err()).collect()
    }

    fn rarity_between(&self, part: &[usize], rest: &[usize]) -> Result<Option<f64>> {
        let [part, rest] =
            [part, rest].map(|side| Vec::from_iter(side.iter().map(|&own| self.recordings[own])));
        self.comparer.rarity(&part, &rest, &[self.member.name()])
    }

    /// Whether no recording has another of its name to be compared with.
    pub fn is_alone(&self) -> bool {
        self.own.iter().all(Option::is_none)
    }

    /// The other names that some recording matches.
    pub fn matched_names(&self) -> BTreeSet<&str> {
        let matches = self.elsewhere.iter().flatten().filter(|own| own.rarity >= self.matching.rarity_needed);
        matches.map(|own| own.member.name()).collect()
    }

    /// The other name that most of a side fit best, with their mean rarity.
    fn elsewhere_of(&self, side: &[usize]) -> Option<Elsewhere> {
        let found = Vec::from_iter(spread(side).into_iter().map(|own| self.elsewhere[own].as_ref()));
        let best = found.iter().flatten().max_by(|a, b| a.rarity.total_cmp(&b.rarity))?;
        let agreeing =
            Vec::from_iter(found.iter().flatten().filter(|own| own.member.name == best.member.name));
        let rarity = agreeing.iter().map(|own| own.rarity).sum::<f64>() / agreeing.len() as f64;
        (2 * agreeing.len() > found.len()).then(|| Elsewhere { member: best.member.clone(), rarity })
    }

    /// The recordings that look misfiled, singly or as a group. None is in two findings.
    pub fn misfiled(&self) -> Result<Vec<Finding>> {
        let mut findings = Vec::new();
        // The latest first, so that of two equals the later is the suspect.
        for (position, own) in self.own.iter().enumerate().rev() {
            findings.extend(self.judge(&[position], *own)?);
        }
        for group in odd_groups(self.comparer, self.recordings)? {
            let rest =
                Vec::from_iter((0..self.recordings.len()).filter(|own| group.binary_search(own).is_err()));
            findings.extend(self.judge(&group, self.rarity_between(&group, &rest)?)?);
        }
        findings
            .sort_by(|a, b| b.suspects.len().cmp(&a.suspects.len()).then(b.log_odds.total_cmp(&a.log_odds)));
        let (mut reported, mut is_parted) = (BTreeSet::new(), false);
        findings.retain(|finding| {
            // Two recordings have only one parting, from whichever side it is seen.
            let is_new =
                finding.suspects.is_disjoint(&reported) && !(is_parted && self.recordings.len() == 2);
            reported.extend(finding.suspects.iter().copied().filter(|_| is_new));
            is_parted = true;
            is_new
        });
        Ok(findings)
    }

    /// The highest rarity with which both sides fit one and the same recording of another name.
    fn rarity_through(&self, sides: [&[usize]; 2], other: &Member) -> Result<f64> {
        let (names, mut highest) = ([self.member.name(), other.name()], f64::MIN);
        let sides = sides.map(|side| Vec::from_iter(side.iter().map(|&own| self.recordings[own])));
        for link in spread(&Vec::from_iter(&other.recordings)) {
            let fit =
                |side: &[_]| self.comparer.rarity(side, &[link], &names).map(|own| own.unwrap_or(f64::MIN));
            highest = highest.max(fit(&sides[0])?.min(fit(&sides[1])?));
        }
        Ok(highest)
    }

    /// The finding, if there is one, that a `part` and the name's other recordings are two people.
    fn judge(&self, part: &[usize], rarity_between: Option<f64>) -> Result<Option<Finding>> {
        let (Some(rarity_between), rest) = (rarity_between, self.sample_without(part)) else {
            return Ok(None);
        };
        let elsewhere = [self.elsewhere_of(part), self.elsewhere_of(&rest)];
        let side = |recordings, elsewhere: &Option<Elsewhere>| {
            let likelihood = |own: &Elsewhere| odds::likelihood_of_match(own.rarity, self.matching.hearts);
            Side { recordings, elsewhere: elsewhere.as_ref().map_or(0.0, likelihood) }
        };
        let sides =
            [side(part.len(), &elsewhere[0]), side(self.recordings.len() - part.len(), &elsewhere[1])];
        let mut verdict = odds::of_two_people(sides, rarity_between);
        // Two sides that both fit a third recording are one heart, however unlike each other.
        if let (Some(_), [Some(first), Some(second)]) = (&verdict, &elsewhere)
            && first.member.name == second.member.name
        {
            verdict = odds::of_two_people(
                sides,
                rarity_between.max(self.rarity_through([part, &rest], &first.member)?),
            );
        }
        let Some(verdict) = verdict else { return Ok(None) };
        let is_in_part = |recording: &StoredRecording| {
            let mut originals = part.iter().map(|&own| self.recordings[own]);
            originals.any(|own| own.id == recording.id || are_copies(&own.template, &recording.template))
        };
        let suspects = self.member.recordings.iter().filter(|own| is_in_part(own) == (verdict.blamed == 0));
        let other =
            elsewhere[verdict.blamed].as_ref().filter(|own| own.rarity >= self.matching.rarity_needed);
        Ok(Some(Finding {
            kind: FindingKind::Misfiled,
            log_odds: verdict.log_odds,
            is_undecided: verdict.is_undecided,
            member: self.member.clone(),
            suspects: suspects.map(|own| own.id).collect(),
            own_score: Some(self.comparer.score(rarity_between)),
            other: other.map(|own| (own.member.clone(), self.comparer.score(own.rarity))),
        }))
    }
}
