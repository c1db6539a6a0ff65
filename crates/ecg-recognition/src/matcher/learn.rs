//! Keeping accepted recordings, when that is safe.

use super::search::ProbeSearch;
use super::{Decision, Matcher};
use crate::model::tail::rarity_needed;
use crate::people::sittings::is_worth_keeping;
use crate::people::storage::Storage;
use crate::people::{CachedTemplate, GalleryError, Origin, StoredRecording};
use crate::scoring::{Caveat, Ranking};
use std::time::SystemTime;

/// The chance that a stranger's try is learnt.
const LEARNING_RISK: f64 = 0.002;

/// A browser's Rust has no clock.
pub(crate) fn or_now(time: Option<SystemTime>) -> Option<SystemTime> {
    time.or_else(|| (!cfg!(all(target_arch = "wasm32", target_os = "unknown"))).then(SystemTime::now))
}

/// Whether the best match is sure enough to learn from, at a `share` of the risk of that.
///
/// Only trusted recordings are asked, so that nothing learnt ever vouches for the next thing to learn.
pub(crate) fn is_safe_to_learn(
    among: &ProbeSearch,
    ranking: &Ranking,
    decision: &Decision,
    share: f64,
) -> bool {
    let needed = rarity_needed(LEARNING_RISK * share, among.search.hearts()).unwrap_or(f64::INFINITY);
    let is_sure = ranking.members().first().is_some_and(|best| best.comparison.trusted_rarity >= needed);
    // Where all hearts look alike to the model, the real risk can be many times the stated one.
    let is_doubtful = decision.is_ambiguous() || decision.caveats.contains(&Caveat::UnfamiliarSignal);
    is_sure && !is_doubtful && decision.score() >= decision.threshold.score()
}

impl<S: Storage> Matcher<S> {
    /// Keeps a recording under `name` unless it adds nothing, and says whether it did.
    pub(crate) fn learn(
        &self,
        name: &str,
        template: &CachedTemplate,
        among: &ProbeSearch,
        time: Option<SystemTime>,
    ) -> Result<bool, GalleryError> {
        let template =
            if among.search.probe_view.has_height { template.clone() } else { template.without_height() };
        let recording =
            StoredRecording::new(0, template).with_time(or_now(time)).with_origin(Origin::Learned);
        let is_new = |kept: &[StoredRecording]| is_worth_keeping(&recording, kept);
        // Most accepted recordings add nothing, and those must not wait for another process's write.
        if !is_new(&self.member(name)?.recordings) {
            return Ok(false);
        }
        self.write(|transaction| {
            let before = transaction.known(name)?;
            if !is_new(&before.recordings) {
                return Ok(false);
            }
            let mut member = before.clone();
            member.add(StoredRecording { id: transaction.new_recording_id(&before)?, ..recording.clone() });
            transaction.save(Some(before), &member).map(|()| true)
        })
    }

    /// Removes all that was [learnt](crate::Query::learn) of a person or [vouched](crate::EnrollOptions::vouched) for
    /// them, and says how many recordings that was. They are then as they were enrolled.
    ///
    /// # Errors
    ///
    /// If nobody has the name, or the storage fails.
    pub fn remove_learned(&self, name: &str) -> Result<usize, GalleryError> {
        let is_learned = |own: &StoredRecording| own.origin != Origin::Enrolled;
        self.write(|transaction| transaction.update(name, |member| Ok(member.remove_recordings(is_learned))))
    }
}
