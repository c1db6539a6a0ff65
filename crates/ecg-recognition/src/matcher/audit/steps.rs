//! The passes of an audit over the names.

use super::compare::{Comparer, Result};
use super::copies::Sketch;
use super::finding::{Finding, FindingKind};
use super::nearest::Nearest;
use super::odds;
use super::person::{Matching, PersonAudit, Suspects, distinct};
use crate::matcher::map_in_parallel;
use crate::people::storage::Storage;
use crate::people::{Member, StoredRecording};
use std::collections::{BTreeSet, HashMap};

/// The names whose recordings pass over the index together, which then comes from memory only once.
const NAMES_AT_ONCE: usize = 32;

/// What is found for some names.
#[derive(Default)]
pub(super) struct Examined {
    pub recordings: usize,
    pub alone: usize,
    pub findings: Vec<Finding>,
    pub sketches: Vec<Sketch>,
    /// Each in alphabetical order.
    pub matched_names: BTreeSet<[String; 2]>,
}

pub(super) fn examine_all<S: Storage + Send>(
    comparer: &Comparer<S>,
    nearest: &Nearest,
    matching: Matching,
    names: &[String],
) -> Result<Examined> {
    let (numbered, mut all) = (Vec::from_iter(names.iter().enumerate()), Examined::default());
    let batches = Vec::from_iter(numbered.chunks(NAMES_AT_ONCE));
    for examined in map_in_parallel(&batches, |names| examine(comparer, nearest, matching, names)) {
        let Examined { recordings, alone, findings, sketches, matched_names } = examined?;
        (all.recordings, all.alone) = (all.recordings + recordings, all.alone + alone);
        all.findings.extend(findings);
        all.sketches.extend(sketches);
        all.matched_names.extend(matched_names);
    }
    Ok(Examined { findings: reconsidered(comparer, nearest, matching, all.findings)?, ..all })
}

/// Each of the `names` comes with its position among all.
fn examine<S: Storage>(
    comparer: &Comparer<S>,
    nearest: &Nearest,
    matching: Matching,
    names: &[(usize, &String)],
) -> Result<Examined> {
    let mut members = Vec::new();
    for &(position, name) in names {
        members.extend(comparer.load(name)?.map(|member| (position, member)));
    }
    let recordings = Vec::from_iter(members.iter().map(|(_, member)| distinct(member)));
    let filed = members
        .iter()
        .zip(&recordings)
        .flat_map(|((_, member), own)| own.iter().map(|&own| (member.name(), own)));
    let (mut proposals, mut examined) =
        (nearest.propose(comparer, &Vec::from_iter(filed)).into_iter(), Examined::default());
    for ((position, member), own) in members.iter().zip(&recordings) {
        let audit = PersonAudit::new(comparer, matching, member, own, proposals.by_ref().take(own.len()))?;
        examined.recordings += member.recordings.len();
        examined.alone += usize::from(audit.is_alone());
        examined.findings.extend(audit.misfiled()?);
        examined.sketches.extend(own.iter().map(|own| Sketch::new(*position, own)));
        let in_order = |other: &str| [other.min(member.name()).into(), other.max(member.name()).into()];
        examined.matched_names.extend(audit.matched_names().into_iter().map(in_order));
    }
    Ok(examined)
}

/// A misfiled recording makes its owner's others fit the wrong name too. So where two findings name each other, the less
/// probable is made again without the other's suspects. If the two were swapped, it stands.
fn reconsidered<S: Storage>(
    comparer: &Comparer<S>,
    nearest: &Nearest,
    matching: Matching,
    mut findings: Vec<Finding>,
) -> Result<Vec<Finding>> {
    findings.sort_by(|a, b| b.log_odds.total_cmp(&a.log_odds));
    let (mut by_names, mut doubted, mut ignored) = (HashMap::new(), BTreeSet::new(), Suspects::new());
    for finding in &findings {
        let Some(other) = finding.other() else { continue };
        if let Some(&surer) = by_names.get(&(other, finding.name())) {
            doubted.insert(finding.name().to_owned());
            ignored.extend(suspects_of([surer]));
        }
        by_names.entry((finding.name(), other)).or_insert(finding);
    }
    // Only the findings are wanted, so the names need no positions.
    let names = Vec::from_iter(doubted.iter().map(|name| (0, name)));
    let again = examine(comparer, nearest, Matching { ignored: &ignored, ..matching }, &names)?.findings;
    findings.retain(|finding| !doubted.contains(finding.name()));
    findings.extend(again);
    Ok(findings)
}

pub(super) fn suspects_of<'a>(findings: impl IntoIterator<Item = &'a Finding>) -> Suspects<'a> {
    findings.into_iter().flat_map(|finding| finding.in_doubt().map(|own| (finding.name(), own.id))).collect()
}

/// The finding, if there is one, that two names still match without the recordings that are `suspects`.
pub(super) fn one_person<S: Storage>(
    comparer: &Comparer<S>,
    matching: Matching,
    [first, second]: &[String; 2],
    suspects: &Suspects,
) -> Result<Option<Finding>> {
    fn unsuspected<'a>(member: &'a Member, suspects: &Suspects) -> Vec<&'a StoredRecording> {
        distinct(member).into_iter().filter(|own| !suspects.contains(&(member.name(), own.id))).collect()
    }
    let (Some(first), Some(second)) = (comparer.load(first)?, comparer.load(second)?) else {
        return Ok(None);
    };
    let mut sides = [&first, &second].map(|member| (member, unsuspected(member, suspects)));
    // The name with fewer recordings, or else the later one, is the second name.
    sides.sort_by_key(|(member, own)| {
        (own.len(), std::cmp::Reverse(member.recordings.first().map(|own| own.id)))
    });
    let [(member, own), (other, others)] = sides;
    let rarity =
        if own.is_empty() { None } else { comparer.rarity(&own, &others, &[member.name(), other.name()])? };
    Ok(rarity.filter(|&rarity| rarity >= matching.rarity_needed).map(|rarity| Finding {
        kind: FindingKind::OnePerson,
        log_odds: odds::of_one_person(odds::likelihood_of_match(rarity, matching.hearts)),
        is_undecided: own.len() == 1,
        member: member.clone(),
        suspects: own.iter().map(|own| own.id).collect(),
        own_score: None,
        other: Some((other.clone(), comparer.score(rarity))),
    }))
}
