//! Comparing recordings with one name's own, and with everyone else's.

use super::search::Group;
use super::transaction::Transaction;
use crate::model::View;
use crate::people::{CachedTemplate, EnrolmentWarning, GalleryError, Member, StoredRecording};
use crate::scoring::Peers;

/// The chance that someone else's recording passes for a name's own. Any stricter, and many hearts that have merely
/// changed would be reported.
const MISMATCH_RISK: f64 = 0.06;

pub(super) fn all_but(position: usize, recordings: &[StoredRecording]) -> Vec<&StoredRecording> {
    recordings[..position].iter().chain(&recordings[position + 1..]).collect()
}

/// The `owner`'s entry is left out of the peers, who must all be strangers to them.
fn score(owner: &Member, view: &View, peers: &Peers, probe: &CachedTemplate, other: &[f32]) -> f64 {
    let without = owner.reference(view, peers.model()).map(|own| own.mean);
    peers.compare(&probe.vector(peers.model()), other, without.as_deref()).score
}

impl Transaction<'_> {
    /// Whether some `others` can be compared with a recording of `owner`, and it matches none of them.
    pub(super) fn is_unlike(
        &mut self,
        owner: &Member,
        recording: &CachedTemplate,
        others: &[&StoredRecording],
    ) -> Result<bool, GalleryError> {
        let threshold = self.settings.model.identification_threshold(MISMATCH_RISK, others.len())?.score();
        let ((storage, snapshot), mut was_compared) = (self.current()?, false);
        for other in others.iter().map(|other| &other.template) {
            let Some(view) = snapshot.view_of(recording).0.shared_with(&snapshot.view_of(other).0) else {
                continue;
            };
            let peers = snapshot.peers(storage, &view)?;
            if score(owner, &view, &peers, recording, &other.vector(peers.model())) >= threshold {
                return Ok(false);
            }
            was_compared = true;
        }
        Ok(was_compared)
    }

    /// The best name other than its `owner`'s that a recording matches, with its score.
    pub(super) fn other_name(
        &mut self,
        owner: &Member,
        recording: &CachedTemplate,
    ) -> Result<Option<(String, f64)>, GalleryError> {
        let search = self.search(recording, None)?.search;
        let (threshold, ranking) =
            (search.threshold(self.settings.false_match_rate)?, search.rank(recording, 1, false));
        let Some(best) = ranking.members().iter().find(|member| search.name(member) != owner.name) else {
            return Ok(None);
        };
        let (Group { view, peers, index }, mut vector) = (&search.groups[best.group], Vec::new());
        index.unpack(best.row, &mut vector);
        let score = score(owner, view, peers, recording, &vector);
        Ok((score >= threshold.score()).then(|| (search.name(best).into(), score)))
    }

    /// The warnings that enrolling these recordings under `name` deserves.
    pub(super) fn check_enrolment(
        &mut self,
        name: &str,
        recordings: &[StoredRecording],
    ) -> Result<Vec<EnrolmentWarning>, GalleryError> {
        let owner = self.load(name)?.unwrap_or_else(|| Member::new(name, Vec::new(), Vec::new()));
        let mut warnings = Vec::new();
        for (recording, StoredRecording { template, .. }) in recordings.iter().enumerate() {
            // Two wrong recordings must not vouch for each other, so new ones count only for a new name.
            let others = match &owner.recordings[..] {
                [] => all_but(recording, recordings),
                stored => stored.iter().collect(),
            };
            if self.is_unlike(&owner, template, &others)? {
                warnings.push(EnrolmentWarning::Mismatch { recording, name: name.into() });
            }
            if let Some((other, _)) = self.other_name(&owner, template)? {
                warnings.push(EnrolmentWarning::Duplicate { recording, other });
            }
            let left_out = template.left_out().iter().cloned();
            warnings.extend(left_out.map(|lead| EnrolmentWarning::LeadLeftOut { recording, lead }));
            let (_, wild_scale) = self.current()?.1.view_of(template);
            warnings.extend(wild_scale.map(|ratio| EnrolmentWarning::Scale { recording, ratio }));
        }
        Ok(warnings)
    }
}
