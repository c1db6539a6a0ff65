//! Finding mistakes: recordings under the wrong name, one person under two, and one recording under two.
//!
//! 1. Each recording is [`compare`]d with its own name's others, and with the [`nearest`] other names.
//! 2. For each [`person`], the [`odds`] say whether a recording, or one of the odd [`groups`], is misfiled.
//! 3. Sketches of all recordings show the [`copies`].
//! 4. Two names that matched are compared again without what was found so far. If they still match, they look like one person.

mod compare;
mod copies;
mod finding;
mod groups;
mod lists;
mod marks;
mod nearest;
mod odds;
mod person;
mod steps;

pub use finding::{Finding, FindingKind};
pub use lists::{Duplicate, Misfiled};

use super::{Matcher, map_in_parallel};
use crate::model::tail::rarity_needed;
use crate::people::GalleryError;
use crate::people::storage::Storage;
use compare::{Comparer, Result};
use marks::Marks;
use nearest::Nearest;
use person::{Matching, Suspects};
use steps::{one_person, suspects_of};

/// What [`Matcher::audit`] finds.
#[derive(Debug, Clone, PartialEq)]
pub struct Audit {
    recordings: usize,
    people: usize,
    alone: usize,
    checked: usize,
    false_match_rate: f64,
    findings: Vec<Finding>,
    misfiled: Vec<Misfiled>,
    duplicates: Vec<Duplicate>,
}

impl Audit {
    /// What to look at, the most probable first.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// How many recordings were examined.
    pub fn recordings(&self) -> usize {
        self.recordings
    }

    /// How many names they are filed under.
    pub fn people(&self) -> usize {
        self.people
    }

    /// How many names have no two recordings to compare. A wrong one there shows only if it matches another name.
    pub fn alone(&self) -> usize {
        self.alone
    }

    /// How many findings are left out because they were [marked as checked](Matcher::mark_checked).
    pub fn checked(&self) -> usize {
        self.checked
    }

    /// The risk with which each recording was paired with a stranger by chance.
    pub fn false_match_rate(&self) -> f64 {
        self.false_match_rate
    }

    /// The findings' recordings that may be under the wrong name, by name.
    pub fn misfiled(&self) -> &[Misfiled] {
        &self.misfiled
    }

    /// The findings' pairs of names that look like one person, the most alike first.
    pub fn duplicates(&self) -> &[Duplicate] {
        &self.duplicates
    }
}

impl<S: Storage + Send> Matcher<S> {
    /// Looks for recordings under the wrong name, names that are one person, and recordings under two names. It changes
    /// nothing, and uses all cores.
    ///
    /// Every recording is searched for, so each has the matcher's risk of being paired with a stranger by chance.
    ///
    /// ```
    /// # let record = |person, day| ecg_io::Simulation::person(person).day(day).record().map(|r| r.into_signal());
    /// let people = ecg_recognition::Matcher::new(&Default::default());
    /// for person in 0..8 {
    ///     people.enroll_all(&format!("patient {person}"), &[record(person, 0)?, record(person, 1)?])?;
    /// }
    /// people.enroll("patient 1", &record(2, 9)?)?;
    /// let audit = people.audit()?;
    /// let finding = &audit.findings()[0];
    /// assert_eq!((finding.name(), finding.likely_owner()), ("patient 1", Some("patient 2")));
    /// for recording in finding.recordings() {
    ///     people.move_recording("patient 1", recording.id(), "patient 2")?;
    /// }
    /// assert!(people.audit()?.findings().is_empty());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the storage fails.
    pub fn audit(&self) -> std::result::Result<Audit, GalleryError> {
        let (names, comparer) = (self.names()?, Comparer::new(self)?);
        let (nearest, false_match_rate) = (Nearest::new(&comparer)?, self.settings.false_match_rate);
        let hearts = nearest.hearts();
        let matching = Matching {
            hearts,
            rarity_needed: rarity_needed(false_match_rate, hearts)?,
            ignored: &Suspects::new(),
        };

        let all = steps::examine_all(&comparer, &nearest, matching, &names)?;

        // A copy also looks misfiled, and makes two names look alike. It is reported once, as what it is.
        let mut findings = copies::find(&comparer, &names, all.sketches)?;
        let copies = suspects_of(&findings);
        let is_copy = |own: &Finding| own.suspects.iter().all(|&id| copies.contains(&(own.name(), id)));
        let misfiled = Vec::from_iter(all.findings.into_iter().filter(|own| !is_copy(own)));
        findings.extend(misfiled);

        let (suspects, pairs) = (suspects_of(&findings), Vec::from_iter(&all.matched_names));
        let pairs = map_in_parallel(&pairs, |names| one_person(&comparer, matching, names, &suspects));
        findings.extend(pairs.into_iter().collect::<Result<Vec<_>>>()?.into_iter().flatten());

        let (corrections, found) = (self.corrections()?, findings.len());
        let marks = Marks::new(&corrections);
        findings.retain(|finding| !marks.cover(finding));
        findings.sort_by(|a, b| b.log_odds.total_cmp(&a.log_odds).then(a.name().cmp(b.name())));
        let (misfiled, duplicates) = lists::plain_lists(&findings);
        let (recordings, people, alone, checked) =
            (all.recordings, names.len(), all.alone, found - findings.len());
        Ok(Audit { recordings, people, alone, checked, false_match_rate, findings, misfiled, duplicates })
    }
}
