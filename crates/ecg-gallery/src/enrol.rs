//! Enrolling.

use crate::history::{Claim, History};
use crate::index::Touched;
use crate::parallel::{map_during, map_in_parallel};
use crate::store::{self, Prepared};
use crate::{EnrollOptions, Enrolment, EnrolmentWarning, Gallery, GalleryError, ToTemplate};
use ecg_features::Refusal;
use rusqlite::Connection;

/// Recordings that are embedded at a time, while as many before them are written.
const BATCH: usize = 256;

impl Gallery {
    /// Enrols a person from a recording, or adds the recording to someone already enrolled. It takes your word for
    /// whose the recording is; [`Gallery::enroll_checked`] also looks.
    pub fn enroll(&self, name: &str, recording: &impl ToTemplate) -> Result<(), GalleryError> {
        self.enroll_batch([(name, recording)])
    }

    /// [`Gallery::enroll`] with several recordings. If one is refused, none is enrolled.
    pub fn enroll_all(&self, name: &str, recordings: &[impl ToTemplate]) -> Result<(), GalleryError> {
        self.enroll_batch(recordings.iter().map(|recording| (name, recording)))
    }

    /// Enrols each recording under its name, in one transaction and on all cores. If one is refused, none is enrolled.
    pub fn enroll_batch(
        &self,
        recordings: impl IntoIterator<Item = (impl AsRef<str>, impl ToTemplate)>,
    ) -> Result<(), GalleryError> {
        let mut recordings = recordings.into_iter().fuse();
        // Looking for replays searches the gallery, which cannot be done inside the transaction.
        let batch_size = if self.is_fresh() { usize::MAX } else { BATCH };
        let mut next_batch = || {
            let (names, batch): (Vec<_>, Vec<_>) = recordings.by_ref().take(batch_size).unzip();
            names.iter().try_for_each(|name| Self::check_name(name.as_ref())).map(|()| (names, batch))
        };
        // The first batch is mostly the only one, and nobody waits while it is prepared.
        let (mut names, mut prepared) =
            next_batch().and_then(|(names, batch)| Ok((names, self.prepare(&batch)?)))?;
        prepared.first().ok_or(GalleryError::NoRecordings)?;
        self.write_enrolment(|db, touched| {
            while !prepared.is_empty() {
                let (next_names, next) = next_batch()?;
                let write = || {
                    let mut batch = names.iter().zip(prepared);
                    batch.try_for_each(|(name, own)| self.add(db, name.as_ref(), &own, touched).map(drop))
                };
                let next = map_during(write, &next, |recording| self.prepare_one(recording))?;
                (names, prepared) = (next_names, next.into_iter().collect::<Result<_, _>>()?);
            }
            Ok(())
        })
    }

    /// [`Gallery::enroll_all`] that warns of a recording which is unlike the name's others, or which is another
    /// name's heart. For that it searches the gallery, as an identification does.
    ///
    /// ```
    /// use ecg_gallery::{EnrollOptions, Gallery};
    ///
    /// # let record = |person| ecg_io::Simulation::person(person).record().map(|r| r.into_signal());
    /// let gallery = Gallery::in_memory()?;
    /// gallery.enroll("ana", &record(1)?)?;
    /// let enrolment = gallery.enroll_checked("ana", &[record(2)?], &EnrollOptions::new())?;
    /// assert_eq!(enrolment.warnings()[0].kind(), "mismatch");
    /// gallery.remove_recording("ana", enrolment.recordings()[0])?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn enroll_checked(
        &self,
        name: &str,
        recordings: &[impl ToTemplate],
        options: &EnrollOptions,
    ) -> Result<Enrolment, GalleryError> {
        Self::check_name(name)?;
        recordings.first().ok_or(GalleryError::NoRecordings)?;
        let mut prepared = self.prepare(recordings)?;
        prepared.iter_mut().zip(&options.sources).for_each(|(own, source)| own.source = Some(source.clone()));
        let warnings =
            self.check_enrolment(name, &Vec::from_iter(prepared.iter().map(|own| &own.template)))?;
        if options.strict && !warnings.is_empty() {
            return Err(GalleryError::Suspect(warnings));
        }
        for warning in &warnings {
            if let EnrolmentWarning::Scale { recording, .. } = *warning {
                prepared[recording].template = prepared[recording].template.clone().without_height();
            }
        }
        let recordings = self.write_enrolment(|db, touched| {
            if options.amplitude {
                store::declare_shared_gain(db)?;
            }
            prepared.iter().map(|recording| self.add(db, name, recording, touched)).collect()
        })?;
        Ok(Enrolment { recordings, warnings })
    }

    fn prepare(&self, recordings: &[impl ToTemplate]) -> Result<Vec<Prepared>, GalleryError> {
        let prepared = map_in_parallel(recordings, |recording| self.prepare_one(recording));
        let check = |prepared: Result<Prepared, _>| self.check_other_names(prepared?);
        prepared.into_iter().map(check).collect()
    }

    fn prepare_one(&self, recording: &impl ToTemplate) -> Result<Prepared, Refusal> {
        self.template_of(recording).map(|template| Prepared::new(self.model(), template))
    }

    /// Refuses a replay of someone's recording that is presented under another name.
    fn check_other_names(&self, recording: Prepared) -> Result<Prepared, GalleryError> {
        if let Some(history) = &self.history
            && let Some(nearest) = self.nearest_name(&recording.template)?
        {
            history.judge(&self.database, &Claim::of_one_name(&recording.template, &nearest, false))?;
        }
        Ok(recording)
    }

    fn write_enrolment<T>(
        &self,
        action: impl FnOnce(&Connection, &mut Vec<Touched>) -> Result<T, GalleryError>,
    ) -> Result<T, GalleryError> {
        self.database.write(action).inspect_err(|_| self.history.iter().for_each(History::forget_all))
    }

    fn add(
        &self,
        db: &Connection,
        name: &str,
        recording: &Prepared,
        touched: &mut Vec<Touched>,
    ) -> Result<u64, GalleryError> {
        let (id, is_new) = store::add(db, self.model(), name, recording)?;
        if let Some(history) = &self.history {
            history.check_and_remember(db, &Claim::of_one_name(&recording.template, name, true))?;
        }
        if touched.last().is_none_or(|last| last.name != name) {
            touched.push(Touched { name: name.into(), is_new });
        }
        Ok(id)
    }
}
