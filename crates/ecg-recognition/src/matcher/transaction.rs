//! One storage and its snapshot, shared between threads.
//!
//! Reads and writes take turns on the storage. A search does not wait for a write, though: it takes the snapshot as it
//! was before, and the writer puts the new one in its place before it returns.

use super::search::ProbeSearch;
use super::snapshot::{Change, Snapshot};
use super::{Matcher, Settings};
use crate::people::storage::{Storage, load};
use crate::people::{Correction, CorrectionKind, GalleryError, Member};
use ecg_features::fiducial::BeatTemplate;
use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, TryLockError};
use std::time::Duration;

type Result<T> = std::result::Result<T, GalleryError>;

/// How long a writer leaves the storage to readers before it asks another process for it again, and how often it asks.
const RETRY: Duration = Duration::from_millis(5);
const TRIES_IN_A_MINUTE: u32 = 12_000;
/// How long a search waits before it looks at a busy storage again; about what a write takes to begin.
const LOOK_AGAIN: Duration = Duration::from_micros(50);

#[derive(Default)]
pub(super) struct Cache {
    snapshot: Option<Arc<Snapshot>>,
    /// The count of others' changes that the snapshot reflects.
    outside_changes: i64,
}

/// A panic rolls its transaction back, so the state is sound even in a poisoned lock.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// One state of the storage, with the changes that are being made to it. Dropping it undoes those.
pub(crate) struct Transaction<'a> {
    pub(super) settings: &'a Settings,
    storage: &'a mut dyn Storage,
    /// Made when it is first needed.
    snapshot: Option<Snapshot>,
    /// What the snapshot has yet to follow.
    changes: Vec<Change>,
    /// Each name that was saved, with who had it before.
    undo: Vec<(String, Option<Member>)>,
    is_open: bool,
    is_writing: &'a AtomicBool,
}

impl Drop for Transaction<'_> {
    fn drop(&mut self) {
        if self.is_open && !self.storage.roll_back() {
            for (name, before) in self.undo.iter().rev() {
                // The caller is told of the failure that led here.
                let _ = match before {
                    Some(member) => self.storage.save(member),
                    None => self.storage.delete(name).map(drop),
                };
            }
        }
        self.is_writing.store(false, Ordering::SeqCst);
    }
}

impl Transaction<'_> {
    /// The storage, and a snapshot that has followed every change.
    pub(super) fn current(&mut self) -> Result<(&dyn Storage, &mut Snapshot)> {
        let changes = std::mem::take(&mut self.changes);
        let snapshot = match self.snapshot.take() {
            Some(mut snapshot) => snapshot.update(self.storage, &changes).map(|()| snapshot),
            None => Snapshot::new(self.storage, &self.settings.model),
        };
        Ok((self.storage, self.snapshot.insert(snapshot?)))
    }

    pub(super) fn search(&mut self, probe: &BeatTemplate, claim: Option<&str>) -> Result<ProbeSearch> {
        let settings = self.settings;
        let (storage, snapshot) = self.current()?;
        snapshot.search(storage, settings, probe, claim)
    }

    pub(super) fn names(&self) -> Result<Vec<String>> {
        self.storage.names().map_err(GalleryError::of_storage)
    }

    pub(super) fn load(&self, name: &str) -> Result<Option<Member>> {
        load(self.storage, name)
    }

    pub(super) fn known(&self, name: &str) -> Result<Member> {
        self.load(name)?.ok_or_else(|| GalleryError::UnknownPerson(name.into()))
    }

    /// Stores a member in place of who had the name `before`. One without recordings is removed.
    pub(super) fn save(&mut self, before: Option<Member>, member: &Member) -> Result<()> {
        let has_other_recordings = before.as_ref().is_none_or(|before| !before.has_same_recordings(member));
        self.changes.push(Change {
            name: member.name.clone(),
            is_new: before.is_none(),
            has_other_recordings,
        });
        self.undo.push((member.name.clone(), before));
        if member.recordings.is_empty() {
            return self.storage.delete(&member.name).map(drop).map_err(GalleryError::of_storage);
        }
        member.embed(&self.settings.model)?;
        self.storage.save(member).map_err(GalleryError::of_storage)
    }

    /// Stores a member from elsewhere, whose recordings get numbers of this storage if it has any.
    pub(super) fn replace(&mut self, mut member: Member) -> Result<()> {
        let mut renumbered = HashMap::new();
        for own in &mut member.recordings {
            let id = self.storage.new_recording_id().map_err(GalleryError::of_storage)?.unwrap_or(own.id);
            renumbered.insert(std::mem::replace(&mut own.id, id), id);
        }
        member
            .history
            .iter_mut()
            .for_each(|own| own.recording = own.recording.and_then(|id| renumbered.get(&id).copied()));
        self.save(self.load(&member.name)?, &member)?;
        // Templates that are equal may still have other embeddings.
        self.changes.last_mut().into_iter().for_each(|change| change.has_other_recordings = true);
        Ok(())
    }

    /// Stores what `change` makes of someone who is enrolled.
    pub(super) fn update<T>(
        &mut self,
        name: &str,
        change: impl FnOnce(&mut Member) -> Result<T>,
    ) -> Result<T> {
        let before = self.known(name)?;
        let mut member = before.clone();
        let result = change(&mut member)?;
        self.save(Some(before), &member).map(|()| result)
    }

    /// Removes someone without reading them, so that a damaged entry can go too. It is a transaction's last change.
    pub(super) fn delete(&mut self, name: &str) -> Result<()> {
        self.changes.push(Change { name: name.into(), is_new: false, has_other_recordings: true });
        let was_there = self.storage.delete(name).map_err(GalleryError::of_storage)?;
        if was_there {
            self.erase_corrections_of(name)
        } else {
            Err(GalleryError::UnknownPerson(name.into()))
        }
    }

    pub(super) fn corrections(&self) -> Result<Vec<Correction>> {
        self.storage.corrections().map_err(GalleryError::of_storage)
    }

    /// It is a transaction's last change, since nothing here could undo it.
    pub(super) fn set_correction(&mut self, id: u64, correction: Option<&Correction>) -> Result<()> {
        self.storage.set_correction(id, correction).map_err(GalleryError::of_storage)
    }

    /// Leaves no trace of a removed person's name, nor of the names that were merged into it.
    pub(super) fn erase_corrections_of(&mut self, name: &str) -> Result<()> {
        let (corrections, mut names) = (self.corrections()?, vec![name.to_owned()]);
        for correction in corrections.iter().rev() {
            let is_destination = correction.other.as_ref().is_some_and(|other| names.contains(other));
            if is_destination || names.contains(&correction.name) {
                self.set_correction(correction.id, None)?;
            }
            if is_destination && correction.kind == CorrectionKind::Merged {
                names.push(correction.name.clone());
            }
        }
        Ok(())
    }

    pub(super) fn new_recording_id(&mut self, member: &Member) -> Result<u64> {
        let next_own = member.recordings.last().map_or(1, |last| last.id.saturating_add(1));
        Ok(self.storage.new_recording_id().map_err(GalleryError::of_storage)?.unwrap_or(next_own))
    }

    pub(super) fn has_amplitude(&self) -> Result<bool> {
        self.storage.has_amplitude().map_err(GalleryError::of_storage)
    }

    pub(super) fn declare_amplitude(&mut self) -> Result<()> {
        if !self.has_amplitude()? {
            self.storage.declare_amplitude().map_err(GalleryError::of_storage)?;
            self.snapshot = None;
        }
        Ok(())
    }
}

impl Cache {
    /// The snapshot, which is first dropped if someone else has changed the storage.
    fn valid_for(cache: &Mutex<Self>, storage: &dyn Storage) -> Result<Option<Arc<Snapshot>>> {
        let outside_changes = storage.outside_changes().map_err(GalleryError::of_storage)?;
        let mut cache = lock(cache);
        if cache.outside_changes != outside_changes {
            *cache = Self { snapshot: None, outside_changes };
        }
        Ok(cache.snapshot.clone())
    }
}

impl<S: Storage> Matcher<S> {
    /// Runs `action` on one state of the storage.
    pub(crate) fn read<T>(&self, action: impl FnOnce(&mut Transaction) -> Result<T>) -> Result<T> {
        let mut storage = lock(&self.storage);
        storage.begin(false).map_err(GalleryError::of_storage)?;
        let mut transaction = self.transaction(&mut *storage)?;
        let result = action(&mut transaction);
        self.commit(transaction).and(result)
    }

    /// Runs `action` as one transaction.
    pub(crate) fn write<T>(&self, action: impl FnOnce(&mut Transaction) -> Result<T>) -> Result<T> {
        let mut storage = self.begin_writing()?;
        let mut transaction = self.transaction(&mut *storage)?;
        // Nobody else can commit now, so the cached snapshot stays right until this transaction does.
        self.is_writing.store(true, Ordering::SeqCst);
        let result = action(&mut transaction)?;
        self.commit(transaction).map(|()| result)
    }

    fn begin_writing(&self) -> Result<MutexGuard<'_, S>> {
        for _ in 0..TRIES_IN_A_MINUTE {
            let mut storage = lock(&self.storage);
            match storage.begin(true).map_err(GalleryError::of_storage) {
                Err(GalleryError::Busy) => drop(storage),
                begun => return begun.map(|()| storage),
            }
            std::thread::sleep(RETRY);
        }
        Err(GalleryError::Busy)
    }

    fn transaction<'a>(&'a self, storage: &'a mut S) -> Result<Transaction<'a>> {
        let (settings, is_writing, changes, undo) =
            (&self.settings, &self.is_writing, Vec::new(), Vec::new());
        let mut begun =
            Transaction { settings, storage, snapshot: None, changes, undo, is_open: true, is_writing };
        begun.snapshot = Cache::valid_for(&self.cache, begun.storage)?.map(Arc::unwrap_or_clone);
        Ok(begun)
    }

    fn commit(&self, mut transaction: Transaction) -> Result<()> {
        // Damage elsewhere in the storage must not stop this write. The next search will report it.
        if transaction.snapshot.is_some() {
            let _ = transaction.current();
        }
        transaction.storage.commit().map_err(GalleryError::of_storage)?;
        transaction.is_open = false;
        lock(&self.cache).snapshot = transaction.snapshot.take().map(Arc::new);
        Ok(())
    }

    /// The search for a probe. While nothing has changed, that of everyone allocates nothing for a probe of one lead.
    pub(crate) fn search(&self, probe: &BeatTemplate, claim: Option<&str>) -> Result<ProbeSearch> {
        let snapshot = if claim.is_none() { self.latest_snapshot()? } else { None };
        match snapshot.and_then(|snapshot| snapshot.known_search(probe)) {
            Some(known) => Ok(known),
            None => self.read(|transaction| transaction.search(probe, claim)),
        }
    }

    /// Whoever holds the storage may be a writer who has not said so yet, so this must not queue for it.
    fn latest_snapshot(&self) -> Result<Option<Arc<Snapshot>>> {
        while !self.is_writing.load(Ordering::SeqCst) {
            match self.storage.try_lock() {
                Ok(storage) => return Cache::valid_for(&self.cache, &*storage),
                Err(TryLockError::Poisoned(poisoned)) => {
                    return Cache::valid_for(&self.cache, &*poisoned.into_inner());
                }
                Err(TryLockError::WouldBlock) => std::thread::sleep(LOOK_AGAIN),
            }
        }
        Ok(lock(&self.cache).snapshot.clone())
    }
}
