//! Comparing recordings that are being enrolled with their name's own, and with everyone else's.

use super::search::Group;
use super::transaction::Transaction;
use crate::people::copies::are_copies;
use crate::people::{CachedTemplate, EnrolmentWarning, GalleryError};

/// The chance that someone else's recording passes for a name's own. Any stricter, and many hearts that have merely
/// changed would be reported.
const MISMATCH_RISK: f64 = 0.06;

impl Transaction<'_> {
    /// Whether some `others` can be compared with a recording of `name`, and it matches none of them.
    fn is_unlike(
        &mut self,
        name: &str,
        recording: &CachedTemplate,
        others: &[&CachedTemplate],
    ) -> Result<bool, GalleryError> {
        let threshold = self.settings.model.identification_threshold(MISMATCH_RISK, others.len())?.score();
        let ((storage, snapshot), mut was_compared) = (self.current()?, false);
        for other in others {
            let Some(view) = snapshot.view_of(recording).0.shared_with(&snapshot.view_of(other).0) else {
                continue;
            };
            let peers = snapshot.peers(storage, &view)?;
            let [probe, other] = [recording, other].map(|own| own.vector(peers.model()));
            if peers.compare(&probe, &other, &[name]).score >= threshold {
                return Ok(false);
            }
            was_compared = true;
        }
        Ok(was_compared)
    }

    /// The best other name that a recording of `name` matches.
    fn other_name(&mut self, name: &str, recording: &CachedTemplate) -> Result<Option<String>, GalleryError> {
        let search = self.search(recording, None)?.search;
        let (threshold, ranking) =
            (search.threshold(self.settings.false_match_rate)?, search.rank(recording, 1, false));
        let Some(best) = ranking.members().iter().find(|member| search.name(member) != name) else {
            return Ok(None);
        };
        let (Group { peers, index, .. }, mut vector) = (&search.groups[best.group], Vec::new());
        index.unpack(best.row, &mut vector);
        let score = peers.compare(&recording.vector(peers.model()), &vector, &[name]).score;
        let other = search.name(best);
        Ok((score >= threshold.score() || self.has_copy(other, recording)?).then(|| other.into()))
    }

    fn has_copy(&self, name: &str, recording: &CachedTemplate) -> Result<bool, GalleryError> {
        Ok(self.known(name)?.recordings.iter().any(|own| are_copies(&own.template, recording)))
    }

    /// The warnings that enrolling these recordings under `name` deserves.
    pub(super) fn check_enrolment(
        &mut self,
        name: &str,
        templates: &[&CachedTemplate],
    ) -> Result<Vec<EnrolmentWarning>, GalleryError> {
        let (stored, mut warnings) = (self.load(name)?.map(|own| own.recordings), Vec::new());
        for (recording, &template) in templates.iter().enumerate() {
            // Two wrong recordings must not vouch for each other, so new ones count only for a new name.
            let others = match &stored {
                Some(stored) => stored.iter().map(|own| &own.template).collect(),
                None => [&templates[..recording], &templates[recording + 1..]].concat(),
            };
            if self.is_unlike(name, template, &others)? {
                warnings.push(EnrolmentWarning::Mismatch { recording, name: name.into() });
            }
            if let Some(other) = self.other_name(name, template)? {
                let is_same_recording = self.has_copy(&other, template)?;
                warnings.push(EnrolmentWarning::Duplicate { recording, other, is_same_recording });
            }
            let left_out = template.left_out().iter().cloned();
            warnings.extend(left_out.map(|lead| EnrolmentWarning::LeadLeftOut { recording, lead }));
            let (_, wild_scale) = self.current()?.1.view_of(template);
            warnings.extend(wild_scale.map(|ratio| EnrolmentWarning::Scale { recording, ratio }));
        }
        Ok(warnings)
    }
}
