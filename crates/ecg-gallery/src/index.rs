//! What a gallery keeps in memory between calls.

use crate::{Candidate, GalleryError, store};
use ecg_models::{Embedding, Recognizer, Roster};
use rusqlite::Connection;
use std::sync::Arc;

/// The people who have been loaded, in order of enrolment.
pub(crate) struct Index {
    pub roster: Roster,
    /// How many people normalise the scores.
    pub peers: usize,
    /// The names end to end, since a million small allocations would cost more than the names.
    names: String,
    name_ends: Vec<usize>,
    /// The row of the last person loaded.
    last_row: i64,
}

impl Index {
    /// An index that can score, but holds nobody yet.
    fn new(db: &Connection, model: &Recognizer) -> Result<Self, GalleryError> {
        let first: Vec<Embedding> =
            store::people_after(db, model, i64::MIN, Roster::PEERS)?.into_iter().map(|row| row.2).collect();
        let roster = Roster::new(model, &first);
        Ok(Self {
            roster,
            peers: first.len(),
            names: String::new(),
            name_ends: Vec::new(),
            last_row: i64::MIN,
        })
    }

    /// Loads everyone who was enrolled after the last person loaded.
    fn catch_up(&mut self, db: &Connection, model: &Recognizer) -> Result<(), GalleryError> {
        loop {
            let next = store::people_after(db, model, self.last_row, 1024)?;
            let Some(&(last_row, ..)) = next.last() else { return Ok(()) };
            self.last_row = last_row;
            for (_, name, embedding) in next {
                self.names += &name;
                self.name_ends.push(self.names.len());
                self.roster.push(embedding);
            }
        }
    }

    pub fn len(&self) -> usize {
        self.name_ends.len()
    }

    /// Overwrites `candidates` with the people `found`, reusing its memory.
    pub fn name(&self, found: &[(usize, f64)], candidates: &mut Vec<Candidate>) {
        candidates.resize(found.len(), Candidate { name: String::new(), score: 0.0 });
        for (candidate, &(person, score)) in candidates.iter_mut().zip(found) {
            let start = person.checked_sub(1).map_or(0, |before| self.name_ends[before]);
            self.names[start..self.name_ends[person]].clone_into(&mut candidate.name);
            candidate.score = score;
        }
    }
}

/// The index, for as long as it reflects the file.
#[derive(Default)]
pub(crate) struct Cache {
    index: Option<Arc<Index>>,
    is_complete: bool,
    /// The count of other connections' changes that the index reflects.
    changes: i64,
}

impl Cache {
    /// The index, if it is up to date and holds `everyone` or need not.
    pub fn current(&self, db: &Connection, everyone: bool) -> Result<Option<Arc<Index>>, GalleryError> {
        let is_current = self.changes == store::outside_changes(db)? && (self.is_complete || !everyone);
        Ok(self.index.clone().filter(|_| is_current))
    }

    /// [`Cache::current`], loading what is missing. The caller holds a transaction.
    pub fn load(
        &mut self,
        db: &Connection,
        model: &Recognizer,
        everyone: bool,
    ) -> Result<Arc<Index>, GalleryError> {
        if let Some(index) = self.current(db, everyone)? {
            return Ok(index);
        }
        let changes = store::outside_changes(db)?;
        let kept = self.index.take().filter(|_| changes == self.changes).and_then(Arc::into_inner);
        let mut index = kept.map_or_else(|| Index::new(db, model), Ok)?;
        if everyone {
            index.catch_up(db, model)?;
        }
        (self.is_complete, self.changes) = (everyone, changes);
        Ok(self.index.insert(Arc::new(index)).clone())
    }

    /// Follows a change by this connection. New people after the peers alter nobody's score, so the rest stays.
    pub fn after(&mut self, change: Change) {
        self.is_complete = false;
        self.index.take_if(|index| change == Change::Other || index.peers < Roster::PEERS);
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Change {
    OnlyNewPeople,
    Other,
}
