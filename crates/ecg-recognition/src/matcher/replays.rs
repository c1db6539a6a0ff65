//! Refusing a signal that repeats one which was accepted before.
//!
//! A signal is looked up and remembered in one transaction, so that of two who present it at once only one gets in.

use super::search::Search;
use super::transaction::Transaction;
use super::{Matcher, Query};
use crate::people::storage::Storage;
use crate::people::{CachedTemplate, GalleryError};
use crate::scoring::Ranking;
use ecg_features::Refusal;
use ecg_features::fiducial::BeatTemplate;
use ecg_features::rhythm::Rhythm;
use std::collections::BTreeSet;

pub(crate) fn rhythm_of(template: &BeatTemplate) -> Result<&Rhythm, Refusal> {
    template.rhythm().ok_or(Refusal::NoRhythm)
}

/// A window of a live signal that is in someone's history.
#[derive(Debug)]
pub(crate) struct RememberedWindow {
    pub name: String,
    pub id: u64,
    /// In seconds of the stream.
    pub end: f64,
}

/// A signal that has been compared with people.
pub(crate) struct Presented<'a> {
    pub probe: &'a CachedTemplate,
    /// Whose histories it might repeat.
    names: BTreeSet<&'a str>,
    /// For a window of a live signal, the remembered windows that overlap it.
    pub overlapping: Option<&'a [RememberedWindow]>,
}

impl<'a> Presented<'a> {
    /// One heart may be enrolled under several names, so a signal that is accepted is also looked up under those of
    /// whoever is close to it. One that was changed too much to match may still be traced to the next candidates.
    pub fn new(probe: &'a CachedTemplate, search: &'a Search, ranking: &Ranking, is_accepted: bool) -> Self {
        let mut names = BTreeSet::new();
        for (rank, member) in ranking.members().iter().take(Query::USUAL_COUNT).enumerate() {
            if rank == 0 || !is_accepted || search.groups[member.group].peers.is_close(member.cosine) {
                names.insert(search.name(member));
            }
        }
        for peers in search.groups.iter().filter(|_| is_accepted).map(|group| &group.peers) {
            names.extend(peers.names_like(&probe.vector(peers.model())));
        }
        Self { probe, names, overlapping: None }
    }
}

impl Transaction<'_> {
    fn refuse_replay(&mut self, presented: &Presented) -> Result<(), GalleryError> {
        let (rhythm, (storage, snapshot)) = (rhythm_of(presented.probe)?, self.current()?);
        for name in &presented.names {
            let own = presented.overlapping.unwrap_or_default().iter().filter(|window| window.name == *name);
            let ignored = Vec::from_iter(own.map(|window| window.id as i64));
            if snapshot
                .history(storage, name)?
                .is_some_and(|own| own.rhythms.is_repeated_by(rhythm, &ignored))
            {
                return Err(Refusal::Replay.into());
            }
        }
        Ok(())
    }

    /// Refuses a recording for `name` that was accepted before, under that name or another.
    pub(super) fn refuse_replayed_enrolment(
        &mut self,
        name: &str,
        probe: &CachedTemplate,
    ) -> Result<(), GalleryError> {
        let search = self.search(probe, None)?.search;
        let mut presented = Presented::new(probe, &search, &search.rank(probe, 1, false), true);
        presented.names.insert(name);
        self.refuse_replay(&presented)
    }
}

impl<S: Storage> Matcher<S> {
    /// Refuses a replay, and remembers a fresh signal under the name that it was `accepted` for. Returns the number
    /// that it got there.
    pub(crate) fn check_fresh(
        &self,
        presented: &Presented,
        accepted: Option<&str>,
    ) -> Result<Option<u64>, GalleryError> {
        let Some(name) = accepted else {
            return self.read(|transaction| transaction.refuse_replay(presented)).map(|()| None);
        };
        let (rhythm, is_live) = (rhythm_of(presented.probe)?, presented.overlapping.is_some());
        self.write(|transaction| {
            transaction.refuse_replay(presented)?;
            // A full history takes a millisecond to load, so the one in memory is changed and kept.
            let (storage, snapshot) = transaction.current()?;
            let before =
                snapshot.history(storage, name)?.ok_or_else(|| GalleryError::UnknownPerson(name.into()))?;
            let mut member = before.member.clone();
            let id = member.remember(rhythm, is_live, None);
            transaction.save(Some(before.member.clone()), &member)?;
            transaction.current()?.1.keep_history(member);
            Ok(Some(id))
        })
    }
}
