//! One reason to look.

use crate::matcher::correct::Checked;
use crate::people::{Member, StoredRecording};
use std::collections::BTreeSet;
use std::sync::Arc;

/// What a [`Finding`] suspects. It prints, and is serialised, as `misfiled`, `one_person` or `same_recording`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum FindingKind {
    /// One recording is filed under two names.
    SameRecording,
    /// Some of a name's recordings are unlike its others.
    Misfiled,
    /// Two names look like one person.
    OnePerson,
}

impl std::fmt::Display for FindingKind {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        serde::Serialize::serialize(self, f)
    }
}

/// Something that an [audit](crate::Matcher::audit) found. It is a reason to look, not a verdict.
#[derive(Debug, Clone, PartialEq)]
pub struct Finding {
    pub(super) kind: FindingKind,
    /// The logarithm of the odds, which still ranks where a probability has rounded to one.
    pub(super) log_odds: f64,
    pub(super) is_undecided: bool,
    pub(super) member: Arc<Member>,
    pub(super) suspects: BTreeSet<u64>,
    pub(super) own_score: Option<f64>,
    pub(super) other: Option<(Arc<Member>, f64)>,
}

impl Finding {
    /// What is suspected.
    pub fn kind(&self) -> FindingKind {
        self.kind
    }

    /// The probability that something is wrong here, if about one recording in a hundred is misfiled and one name in a
    /// hundred is someone's second.
    pub fn probability(&self) -> f64 {
        1.0 / (1.0 + 10f64.powf(-self.log_odds))
    }

    /// Whether the recordings cannot tell what is wrong.
    ///
    /// | kind | what cannot be known |
    /// |---|---|
    /// | misfiled | whether the [`recordings`](Self::recordings) are wrong, or those that they are [filed with](Self::filed_with) |
    /// | one person | whether the name is a second one, or its only recording is misfiled |
    /// | same recording | which of the two names it belongs to |
    pub fn is_undecided(&self) -> bool {
        self.is_undecided
    }

    /// The name that the recordings are filed under.
    pub fn name(&self) -> &str {
        self.member.name()
    }

    /// The recordings in question; at least one.
    pub fn recordings(&self) -> impl Iterator<Item = &StoredRecording> {
        self.member.recordings.iter().filter(|own| self.suspects.contains(&own.id))
    }

    /// The name's other recordings.
    pub fn filed_with(&self) -> impl Iterator<Item = &StoredRecording> {
        self.member.recordings.iter().filter(|own| !self.suspects.contains(&own.id))
    }

    /// The recordings in question, and those that they are filed with if either side may be the wrong one.
    pub(super) fn in_doubt(&self) -> impl Iterator<Item = &StoredRecording> {
        let is_either_side = self.kind == FindingKind::Misfiled && self.is_undecided;
        self.member.recordings.iter().filter(move |own| is_either_side || self.suspects.contains(&own.id))
    }

    /// The other name that the recordings match, at the matcher's risk.
    pub fn other(&self) -> Option<&str> {
        self.other.as_ref().map(|(member, _)| member.name())
    }

    /// All recordings of the other name.
    pub fn other_recordings(&self) -> impl Iterator<Item = &StoredRecording> {
        self.other.iter().flat_map(|(member, _)| &member.recordings)
    }

    /// Whose the recordings probably are. `None` if they match nobody, or either of two names could be right.
    pub fn likely_owner(&self) -> Option<&str> {
        self.other().filter(|_| self.kind == FindingKind::OnePerson || !self.is_undecided)
    }

    /// The recordings' score against those that they are filed with, on the scale of a decision's.
    pub fn own_score(&self) -> Option<f64> {
        self.own_score
    }

    /// Their score against the other name.
    pub fn other_score(&self) -> Option<f64> {
        self.other.as_ref().map(|&(_, score)| score)
    }
}

impl From<&Finding> for Checked {
    fn from(finding: &Finding) -> Self {
        let name = finding.name().into();
        match (finding.kind, finding.other()) {
            (FindingKind::OnePerson, Some(other)) => Self::TwoPeople(name, other.into()),
            _ => Self::Recordings(name, finding.in_doubt().map(|own| own.id).collect()),
        }
    }
}
