//! Acting on what an audit found, and undoing that.

use super::Matcher;
use super::transaction::Transaction;
use crate::people::storage::Storage;
use crate::people::{Correction, CorrectionKind, GalleryError, Member};

type Result<T> = std::result::Result<T, GalleryError>;

/// What someone has looked at and found to be right. A [`Finding`](crate::Finding) converts to what it asks about.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Checked {
    /// The recordings of these numbers are this name's own.
    Recordings(String, Vec<u64>),
    /// These names are two people.
    TwoPeople(String, String),
}

impl<S: Storage> Matcher<S> {
    /// Files a recording under another name, which may be new. It keeps its number, and enrolling it under the first
    /// name again does not bring it back. With a name's last enrolled recording goes all that was learnt.
    ///
    /// ```
    /// # let record = |person, day| ecg_io::Simulation::person(person).day(day).record().map(|r| r.into_signal());
    /// let people = ecg_recognition::Matcher::new(&Default::default());
    /// let enrolment = people.enroll_batch([("ana", record(1, 0)?), ("ana", record(2, 0)?)])?;
    /// let correction = people.move_recording("ana", enrolment.recordings()[1], "ben")?;
    /// assert_eq!(people.names()?, ["ana", "ben"]);
    /// people.undo(correction.id())?;
    /// assert_eq!(people.names()?, ["ana"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `name` or the number is unknown, the names are the same, a learnt recording would be alone under a new name, or
    /// the storage fails or [keeps no corrections](Storage::set_correction).
    pub fn move_recording(&self, name: &str, recording: u64, to: &str) -> Result<Correction> {
        Member::check_name(to)?;
        self.write(|transaction| {
            check_has(&transaction.known(name)?, &[recording])?;
            let moved = transaction.transfer(name, to, &[recording], &[])?;
            transaction.log(CorrectionKind::Moved, &moved, Some(to))
        })
    }

    /// Files everything of `name` under `into`, so that `name` is no longer enrolled. Enrolling those recordings under it
    /// again does not bring it back.
    ///
    /// # Errors
    ///
    /// If either name is unknown, they are the same, or the storage fails or
    /// [keeps no corrections](Storage::set_correction).
    pub fn merge(&self, name: &str, into: &str) -> Result<Correction> {
        self.write(|transaction| {
            let (member, _) = (transaction.known(name)?, transaction.known(into)?);
            let moved = transaction.transfer(name, into, &ids(&member), &[])?;
            transaction.log(CorrectionKind::Merged, &moved, Some(into))
        })
    }

    /// Keeps a finding out of later [audits](Self::audit).
    ///
    /// # Errors
    ///
    /// If a name or a number is unknown, the names are the same, or the storage fails or
    /// [keeps no corrections](Storage::set_correction).
    pub fn mark_checked(&self, checked: impl Into<Checked>) -> Result<Correction> {
        self.write(|transaction| match checked.into() {
            Checked::Recordings(name, recordings) => {
                let mut member = transaction.known(&name)?;
                check_has(&member, &recordings)?;
                member.recordings.retain(|own| recordings.contains(&own.id));
                transaction.log(
                    CorrectionKind::Checked,
                    &Member::new(&name, member.recordings, Vec::new()),
                    None,
                )
            }
            Checked::TwoPeople(name, other) => {
                check_differ(&name, &other)?;
                transaction.known(&name).and(transaction.known(&other))?;
                transaction.log(
                    CorrectionKind::Checked,
                    &Member::new(&name, Vec::new(), Vec::new()),
                    Some(&other),
                )
            }
        })
    }

    /// The moves, merges and marks that stand, oldest first. Removing a person erases those that name them.
    ///
    /// # Errors
    ///
    /// If the storage fails.
    pub fn corrections(&self) -> Result<Vec<Correction>> {
        self.read(|transaction| transaction.corrections())
    }

    /// Takes back the correction of this number, and returns it. Recordings that were enrolled since stay where they are.
    ///
    /// # Errors
    ///
    /// If the number is unknown, a later correction rests on this one, or the storage fails.
    pub fn undo(&self, id: u64) -> Result<Correction> {
        self.write(|transaction| {
            let all = transaction.corrections()?;
            let position =
                all.iter().position(|own| own.id == id).ok_or(GalleryError::UnknownCorrection(id))?;
            let correction = &all[position];
            if let Some(holder) = correction.destination() {
                if let Some(later) = all[position + 1..].iter().rfind(|later| rests_on(later, correction)) {
                    return Err(GalleryError::LaterCorrection(later.id));
                }
                transaction.transfer(
                    holder,
                    &correction.name,
                    &correction.recordings,
                    &correction.rhythms,
                )?;
            }
            transaction.set_correction(id, None).map(|()| correction.clone())
        })
    }
}

/// Whether a `later` correction took the recordings further, or merged away the name that they would return to.
fn rests_on(later: &Correction, earlier: &Correction) -> bool {
    let takes_further = later.destination().is_some()
        && later.recordings.iter().any(|id| earlier.recordings.binary_search(id).is_ok());
    takes_further || (later.kind == CorrectionKind::Merged && later.name == earlier.name)
}

fn ids(member: &Member) -> Vec<u64> {
    member.recordings.iter().map(|own| own.id).collect()
}

fn check_has(member: &Member, recordings: &[u64]) -> Result<()> {
    let known = ids(member);
    let unknown = recordings.iter().find(|id| !known.contains(id));
    unknown.map_or(Ok(()), |&id| Err(GalleryError::UnknownRecording(member.name.clone(), id)))
}

fn check_differ(name: &str, other: &str) -> Result<()> {
    if name == other { Err(GalleryError::SameName(name.into())) } else { Ok(()) }
}

impl Transaction<'_> {
    /// Moves what [`Member::split_off`] takes from one name to another, and returns that.
    fn transfer(&mut self, from: &str, to: &str, recordings: &[u64], rhythms: &[u64]) -> Result<Member> {
        check_differ(from, to)?;
        let (giver_before, taker_before) = (self.known(from)?, self.load(to)?);
        let mut giver = giver_before.clone();
        let mut taker = taker_before.clone().unwrap_or_else(|| Member::new(to, Vec::new(), Vec::new()));
        let moved = giver.split_off(recordings, rhythms);
        taker.absorb(moved.clone());
        if !taker.recordings.is_empty() && !taker.has_enrolled_recording() {
            return Err(GalleryError::UnknownPerson(to.into()));
        }
        // In this order a storage without transactions loses nothing to a kill.
        self.save(taker_before, &taker)?;
        self.save(Some(giver_before), &giver).map(|()| moved)
    }

    /// Keeps a correction of the recordings and rhythms of `part`.
    fn log(&mut self, kind: CorrectionKind, part: &Member, other: Option<&str>) -> Result<Correction> {
        let correction = Correction {
            id: self.corrections()?.last().map_or(1, |last| last.id.saturating_add(1)),
            kind,
            name: part.name.clone(),
            other: other.map(String::from),
            recordings: ids(part),
            rhythms: part.history.iter().map(|own| own.checksum()).collect(),
        };
        self.set_correction(correction.id, Some(&correction)).map(|()| correction)
    }
}
