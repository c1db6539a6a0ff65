//! Where a [`Matcher`](crate::Matcher) keeps its people.

pub use super::history::StoredRhythm;
use super::{Correction, GalleryError, Member};
use std::collections::BTreeMap;
use std::ops::ControlFlow;

/// What a storage's calls give. Its errors reach the caller as [`GalleryError::Storage`].
pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// Takes a name, with the member's [summary](Member::summary) if the storage keeps one.
pub type Visitor<'a> = dyn FnMut(&str, Option<&[u8]>) -> Result<ControlFlow<()>> + 'a;

/// A place that keeps one [`Member`] under each name: a folder, a table, a key-value store, flash memory.
///
/// Four methods are enough for a storage that one matcher has to itself. Make [`save`](Self::save) replace a member in
/// one step, and a kill loses nothing. The others are for storage that is shared, has transactions, or is large.
///
/// ```
/// use ecg_recognition::storage::{Result, Storage};
/// use ecg_recognition::{Matcher, Member, Recognizer};
///
/// #[derive(Default)]
/// struct Table(std::collections::HashMap<String, Vec<u8>>);
///
/// impl Storage for Table {
///     fn names(&self) -> Result<Vec<String>> {
///         Ok(self.0.keys().cloned().collect())
///     }
///     fn load(&self, name: &str) -> Result<Option<Member>> {
///         Ok(self.0.get(name).map(|bytes| Member::from_bytes(bytes)).transpose()?)
///     }
///     fn save(&mut self, member: &Member) -> Result<()> {
///         self.0.insert(member.name().into(), member.to_bytes());
///         Ok(())
///     }
///     fn delete(&mut self, name: &str) -> Result<bool> {
///         Ok(self.0.remove(name).is_some())
///     }
/// }
///
/// # let record = |day| ecg_io::Simulation::person(1).day(day).record().map(|r| r.into_signal());
/// let people = Matcher::with_storage(&Recognizer::default(), Table::default());
/// people.enroll("ana", &record(0)?)?;
/// assert!(people.verify("ana", &record(30)?)?.is_match());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// Each method fails when the storage does. The matcher then undoes the call that it was serving.
#[allow(clippy::missing_errors_doc)]
pub trait Storage {
    /// Everyone's name, in any order.
    fn names(&self) -> Result<Vec<String>>;

    /// The member of this name, if there is one.
    fn load(&self, name: &str) -> Result<Option<Member>>;

    /// Adds a member, or replaces the one of that name.
    fn save(&mut self, member: &Member) -> Result<()>;

    /// Erases a member, and says whether there was one of this name.
    fn delete(&mut self, name: &str) -> Result<bool>;

    /// Whether all recordings share one gain, so that the beats' heights are compared too.
    fn has_amplitude(&self) -> Result<bool> {
        Ok(false)
    }

    /// Makes [`has_amplitude`](Self::has_amplitude) true for good.
    fn declare_amplitude(&mut self) -> Result<()> {
        Err("this storage cannot keep a declared amplitude; make its `has_amplitude` return true".into())
    }

    /// A number that changes whenever anyone else changes the storage. The matcher then reads its people again.
    fn outside_changes(&self) -> Result<i64> {
        Ok(0)
    }

    /// Begins a transaction. One that is to write must keep out other writers. If it gives [`GalleryError::Busy`], the
    /// matcher serves its readers meanwhile, and tries again for a minute.
    fn begin(&mut self, to_write: bool) -> Result<()> {
        let _ = to_write;
        Ok(())
    }

    /// Ends a transaction, and keeps its changes.
    fn commit(&mut self) -> Result<()> {
        Ok(())
    }

    /// Ends a transaction, and says whether its changes are undone. If not, the matcher saves what was there before.
    fn roll_back(&mut self) -> bool {
        false
    }

    /// A number that no recording has had. Without one, each member's recordings are numbered by themselves.
    fn new_recording_id(&mut self) -> Result<Option<u64>> {
        Ok(None)
    }

    /// The corrections that were saved and not deleted, by rising number.
    fn corrections(&self) -> Result<Vec<Correction>> {
        Ok(Vec::new())
    }

    /// Keeps a correction, or with `None` deletes the one of this number. A storage that does so must also give
    /// [numbers to recordings](Self::new_recording_id).
    fn set_correction(&mut self, id: u64, correction: Option<&Correction>) -> Result<()> {
        let _ = (id, correction);
        Err("this storage cannot keep corrections; give it `corrections` and `set_correction`".into())
    }

    /// Visits these people until `visit` breaks. A large storage does it from an index, and with summaries.
    fn scan(&self, scan: Scan<'_>, visit: &mut Visitor<'_>) -> Result<()> {
        let mut names = if let Scan::One(name) = scan { vec![name.into()] } else { self.names()? };
        names.sort_by_cached_key(|name| (peer_order(name), name.clone()));
        visit_names(names.iter(), visit)
    }
}

/// Whom a [`scan`](Storage::scan) visits.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Scan<'a> {
    /// The member of this name, if there is one.
    One(&'a str),
    /// Everyone, by their [`peer_order`] and then by name. Only the first few hundred are wanted.
    Peers,
    /// Everyone, in any order.
    All,
}

/// The members who come first by this number are the peers, who calibrate every score. So the order of enrolment does
/// not matter. It never changes.
pub fn peer_order(name: &str) -> u32 {
    // A checksum alone would rank names like "p1", "p2", "p3" in a pattern.
    crc32fast::hash(name.as_bytes()).wrapping_mul(0x9e37_79b1)
}

fn visit_names<'a>(names: impl Iterator<Item = &'a String>, visit: &mut Visitor<'_>) -> Result<()> {
    for name in names {
        if visit(name, None)?.is_break() {
            break;
        }
    }
    Ok(())
}

/// The member of this name, who must not be another's.
pub(crate) fn load(storage: &dyn Storage, name: &str) -> std::result::Result<Option<Member>, GalleryError> {
    match storage.load(name).map_err(GalleryError::of_storage)? {
        Some(member) if member.name != name => {
            Err(GalleryError::Damaged("an entry is not that of its name".into()))
        }
        found => Ok(found),
    }
}

/// People in memory, who are gone when it is dropped.
#[derive(Debug, Clone, Default)]
pub struct Memory {
    members: BTreeMap<(u32, String), Member>,
    has_amplitude: bool,
    last_recording: u64,
    corrections: BTreeMap<u64, Correction>,
}

fn key(name: &str) -> (u32, String) {
    (peer_order(name), name.into())
}

impl Memory {
    /// How many people there are.
    pub fn count(&self) -> usize {
        self.members.len()
    }
}

impl Storage for Memory {
    fn names(&self) -> Result<Vec<String>> {
        Ok(self.members.keys().map(|(_, name)| name.clone()).collect())
    }

    fn load(&self, name: &str) -> Result<Option<Member>> {
        Ok(self.members.get(&key(name)).cloned())
    }

    fn save(&mut self, member: &Member) -> Result<()> {
        self.last_recording =
            member.recordings.iter().fold(self.last_recording, |last, own| last.max(own.id));
        self.members.insert(key(&member.name), member.clone());
        Ok(())
    }

    fn delete(&mut self, name: &str) -> Result<bool> {
        Ok(self.members.remove(&key(name)).is_some())
    }

    fn has_amplitude(&self) -> Result<bool> {
        Ok(self.has_amplitude)
    }

    fn declare_amplitude(&mut self) -> Result<()> {
        self.has_amplitude = true;
        Ok(())
    }

    fn new_recording_id(&mut self) -> Result<Option<u64>> {
        self.last_recording += 1;
        Ok(Some(self.last_recording))
    }

    fn corrections(&self) -> Result<Vec<Correction>> {
        Ok(self.corrections.values().cloned().collect())
    }

    fn set_correction(&mut self, id: u64, correction: Option<&Correction>) -> Result<()> {
        self.corrections.remove(&id);
        self.corrections.extend(correction.map(|own| (id, own.clone())));
        Ok(())
    }

    fn scan(&self, scan: Scan<'_>, visit: &mut Visitor<'_>) -> Result<()> {
        match scan {
            Scan::One(name) => visit(name, None).map(drop),
            _ => visit_names(self.members.keys().map(|(_, name)| name), visit),
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_order_of_peers_is_that_which_galleries_have_stored() {
        // The CRC-32 of these nine digits is the standard's check value.
        assert_eq!(super::peer_order("123456789"), 0xcbf4_3926_u32.wrapping_mul(2_654_435_761));
    }
}
