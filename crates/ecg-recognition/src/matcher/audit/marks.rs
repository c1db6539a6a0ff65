//! What someone has looked at and found to be right.

use super::finding::{Finding, FindingKind};
use crate::people::{Correction, CorrectionKind};
use std::collections::HashSet;

#[derive(Default)]
pub(super) struct Marks<'a> {
    recordings: HashSet<u64>,
    /// Each in both orders.
    two_people: HashSet<[&'a str; 2]>,
}

impl<'a> Marks<'a> {
    pub fn new(corrections: &'a [Correction]) -> Self {
        let mut marks = Self::default();
        for correction in corrections {
            match (correction.kind, correction.other()) {
                (CorrectionKind::Checked, None) => marks.recordings.extend(&correction.recordings),
                (CorrectionKind::Checked, Some(other)) => {
                    marks.two_people.extend([[correction.name(), other], [other, correction.name()]]);
                }
                // What was found to be one name's has not been checked as another's.
                (CorrectionKind::Moved, _) => {
                    correction.recordings.iter().for_each(|id| _ = marks.recordings.remove(id))
                }
                (CorrectionKind::Merged, _) => {}
            }
        }
        marks
    }

    pub fn cover(&self, finding: &Finding) -> bool {
        match (finding.kind, finding.other()) {
            (FindingKind::OnePerson, Some(other)) => self.two_people.contains(&[finding.name(), other]),
            _ => finding.suspects.iter().all(|id| self.recordings.contains(id)),
        }
    }
}
