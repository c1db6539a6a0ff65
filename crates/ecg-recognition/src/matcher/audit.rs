//! Finding mistakes: recordings under the wrong name, and one person under two.

use super::Matcher;
use super::checks::all_but;
use super::transaction::Transaction;
use crate::people::storage::Storage;
use crate::people::{GalleryError, StoredRecording};

/// What [`Matcher::audit`] finds. Each entry is a reason to look, not a verdict.
#[derive(Debug, Clone, PartialEq)]
pub struct Audit {
    recordings: usize,
    misfiled: Vec<Misfiled>,
    duplicates: Vec<Duplicate>,
}

impl Audit {
    /// How many recordings were examined.
    pub fn recordings(&self) -> usize {
        self.recordings
    }

    /// The recordings that are unlike their name's others, by name.
    pub fn misfiled(&self) -> &[Misfiled] {
        &self.misfiled
    }

    /// The pairs of names that look like one person, the most alike first.
    pub fn duplicates(&self) -> &[Duplicate] {
        &self.duplicates
    }
}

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

    /// The highest score of a recording of one against the other.
    pub fn score(&self) -> f64 {
        self.score
    }
}

impl<S: Storage> Matcher<S> {
    /// Lists the recordings that look misfiled and the names that look like one person. It changes nothing.
    ///
    /// Every recording is searched for, so each has the matcher's risk of being paired with a stranger by chance.
    ///
    /// # Errors
    ///
    /// If the storage fails.
    pub fn audit(&self) -> Result<Audit, GalleryError> {
        let mut audit = Audit { recordings: 0, misfiled: Vec::new(), duplicates: Vec::new() };
        for name in self.names()? {
            let found = self.read(|transaction| transaction.audit_person(&name))?;
            audit.recordings += found.recordings;
            audit.misfiled.extend(found.misfiled);
            audit.duplicates.extend(found.duplicates);
        }
        // A misfiled recording makes two names look alike, and is reported once, as what it is.
        let is_explained = |[a, b]: [&str; 2]| {
            let mut pairs = audit.misfiled.iter().map(|found| (found.name(), found.fits()));
            pairs.any(|pair| pair == (a, Some(b)) || pair == (b, Some(a)))
        };
        audit.duplicates.retain(|pair| !is_explained(pair.names()));
        audit.duplicates.sort_by(|a, b| a.names.cmp(&b.names).then(b.score.total_cmp(&a.score)));
        audit.duplicates.dedup_by(|later, kept| later.names == kept.names);
        audit.duplicates.sort_by(|a, b| b.score.total_cmp(&a.score));
        Ok(audit)
    }
}

impl Transaction<'_> {
    fn audit_person(&mut self, name: &str) -> Result<Audit, GalleryError> {
        let mut found = Audit { recordings: 0, misfiled: Vec::new(), duplicates: Vec::new() };
        let Some(owner) = self.load(name)? else { return Ok(found) };
        found.recordings = owner.recordings.len();
        for (position, recording) in owner.recordings.iter().enumerate() {
            let other_name = self.other_name(&owner, &recording.template)?;
            if self.is_unlike(&owner, &recording.template, &all_but(position, &owner.recordings))? {
                let fits = other_name.map(|(other, _)| other);
                found.misfiled.push(Misfiled { name: name.into(), recording: recording.clone(), fits });
            } else if let Some((other, score)) = other_name {
                let mut names = [name.into(), other];
                names.sort();
                found.duplicates.push(Duplicate { names, score });
            }
        }
        // Of two recordings that disagree, the one that is someone else's takes the blame.
        if found.recordings == 2 && found.misfiled.iter().any(|own| own.fits.is_some()) {
            found.misfiled.retain(|own| own.fits.is_some());
        }
        Ok(found)
    }
}
