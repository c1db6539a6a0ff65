//! Knowing a recording again that a correction has taken from the name that it is given under.

use super::transaction::Transaction;
use crate::people::copies::are_copies;
use crate::people::{CachedTemplate, Correction, GalleryError, StoredRecording};
use std::collections::{BTreeMap, BTreeSet, HashMap};

/// Where the corrections have put each name's former recordings.
pub(super) struct MovedRecordings {
    by_former_name: HashMap<String, BTreeSet<u64>>,
    holders: HashMap<u64, String>,
}

/// A name's former recordings, each with the name that has it now.
pub(super) struct FormerRecordings(Vec<(String, StoredRecording)>);

impl MovedRecordings {
    pub fn new(corrections: &[Correction]) -> Self {
        let mut moved = Self { by_former_name: HashMap::new(), holders: HashMap::new() };
        for correction in corrections {
            let Some(holder) = correction.destination() else { continue };
            moved.by_former_name.entry(correction.name.clone()).or_default().extend(&correction.recordings);
            moved.holders.extend(correction.recordings.iter().map(|&id| (id, holder.into())));
        }
        moved
    }

    pub fn taken_from(
        &self,
        name: &str,
        transaction: &Transaction,
    ) -> Result<FormerRecordings, GalleryError> {
        let mut by_holder = BTreeMap::<&str, BTreeSet<u64>>::new();
        for &id in self.by_former_name.get(name).into_iter().flatten() {
            by_holder.entry(&self.holders[&id]).or_default().insert(id);
        }
        let mut former = Vec::new();
        for (holder, ids) in by_holder {
            let recordings = transaction.load(holder)?.into_iter().flat_map(|member| member.recordings);
            former.extend(recordings.filter(|own| ids.contains(&own.id)).map(|own| (holder.into(), own)));
        }
        Ok(FormerRecordings(former))
    }
}

impl FormerRecordings {
    /// The number and the present name of the one that `template` is a copy of.
    pub fn find(&self, template: &CachedTemplate) -> Option<(u64, &str)> {
        let (holder, recording) = self.0.iter().find(|(_, own)| are_copies(&own.template, template))?;
        Some((recording.id, holder))
    }
}
