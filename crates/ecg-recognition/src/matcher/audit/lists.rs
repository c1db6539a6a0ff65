//! The findings as two plain lists, without their probabilities.

use super::finding::{Finding, FindingKind};
use crate::people::StoredRecording;

/// A recording that is unlike the others of its name.
#[derive(Debug, Clone, PartialEq)]
pub struct Misfiled {
    name: String,
    recording: StoredRecording,
    fits: Option<String>,
}

impl Misfiled {
    /// The name that it is filed under.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The recording.
    pub fn recording(&self) -> &StoredRecording {
        &self.recording
    }

    /// Another name that it matches, if any.
    pub fn fits(&self) -> Option<&str> {
        self.fits.as_deref()
    }
}

/// Two names that look like one person.
#[derive(Debug, Clone, PartialEq)]
pub struct Duplicate {
    names: [String; 2],
    score: f64,
}

impl Duplicate {
    /// The names, in alphabetical order.
    pub fn names(&self) -> [&str; 2] {
        [&self.names[0], &self.names[1]]
    }

    /// The score of one's recordings against the other's.
    pub fn score(&self) -> f64 {
        self.score
    }
}

pub(super) fn plain_lists(findings: &[Finding]) -> (Vec<Misfiled>, Vec<Duplicate>) {
    let (mut misfiled, mut duplicates) = (Vec::new(), Vec::new());
    for finding in findings {
        let (name, other) = (finding.name(), finding.other());
        let is_pair = match finding.kind() {
            FindingKind::OnePerson => true,
            FindingKind::SameRecording => finding.is_undecided(),
            FindingKind::Misfiled => false,
        };
        if let Some(other) = other.filter(|_| is_pair) {
            let names = [name.min(other).into(), name.max(other).into()];
            duplicates.push(Duplicate { names, score: finding.other_score().unwrap_or_default() });
            continue;
        }
        let entry = |recording: &StoredRecording, fits: Option<&str>| Misfiled {
            name: name.into(),
            recording: recording.clone(),
            fits: fits.map(String::from),
        };
        misfiled.extend(finding.recordings().map(|own| entry(own, other)));
        misfiled.extend(finding.filed_with().filter(|_| finding.is_undecided()).map(|own| entry(own, None)));
    }
    misfiled.sort_by(|a, b| (&a.name, a.recording.id).cmp(&(&b.name, b.recording.id)));
    misfiled.dedup_by(|a, b| (&a.name, a.recording.id) == (&b.name, b.recording.id));
    duplicates.sort_by(|a, b| a.names.cmp(&b.names).then(b.score.total_cmp(&a.score)));
    duplicates.dedup_by(|later, kept| later.names == kept.names);
    duplicates.sort_by(|a, b| b.score.total_cmp(&a.score));
    (misfiled, duplicates)
}
