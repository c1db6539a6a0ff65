//! Enrolling.

use super::learn::or_now;
use super::moved::MovedRecordings;
use super::replays::rhythm_of;
use super::transaction::Transaction;
use super::{EnrollOptions, Enrolment, Matcher, Settings, map_in_parallel};
use crate::model::View;
use crate::people::storage::Storage;
use crate::people::{EnrolmentWarning, GalleryError, Member, Origin, StoredRecording, ToTemplate};
use std::time::SystemTime;

/// The recordings of a batch that are held at a time. Only their templates are kept.
const CHUNK: usize = 256;

/// A recording on its way into the storage.
struct Prepared {
    /// With the time that it states, if any.
    recording: StoredRecording,
    /// The time to store if it is new.
    time: Option<SystemTime>,
}

impl<S: Storage> Matcher<S> {
    /// Enrols a person from a recording, or adds the recording to someone already enrolled. It takes your word for
    /// whose the recording is; [`enroll_checked`](Self::enroll_checked) also looks.
    ///
    /// A recording that the name already has is not stored again. It only adds what the stored one lacks, such as leads.
    ///
    /// # Errors
    ///
    /// If the recording is refused, the name is [invalid](Member::check_name), or the storage fails.
    pub fn enroll(&self, name: &str, recording: &impl ToTemplate) -> Result<(), GalleryError> {
        self.enroll_batch([(name, recording)]).map(drop)
    }

    /// [`enroll`](Self::enroll) with several recordings.
    ///
    /// # Errors
    ///
    /// As for [`enroll_batch`](Self::enroll_batch).
    pub fn enroll_all(&self, name: &str, recordings: &[impl ToTemplate]) -> Result<(), GalleryError> {
        self.enroll_batch(recordings.iter().map(|recording| (name, recording))).map(drop)
    }

    /// Enrols each recording under its name, in one transaction and on all cores. All are prepared before the storage
    /// is locked, which takes about 2 kB for each recording of one lead.
    ///
    /// # Errors
    ///
    /// As for [`enroll`](Self::enroll), and if there is no recording. Then none is enrolled.
    pub fn enroll_batch(
        &self,
        recordings: impl IntoIterator<Item = (impl AsRef<str>, impl ToTemplate)>,
    ) -> Result<Enrolment, GalleryError> {
        let (mut recordings, mut prepared) = (recordings.into_iter().peekable(), Vec::new());
        let has_amplitude = recordings.peek().ok_or(GalleryError::NoRecordings).and(self.has_amplitude())?;
        while recordings.peek().is_some() {
            let (names, chunk): (Vec<_>, Vec<_>) = recordings.by_ref().take(CHUNK).unzip();
            names.iter().try_for_each(|name| Member::check_name(name.as_ref()))?;
            prepared.extend(names.into_iter().zip(self.settings.prepare(&chunk, has_amplitude)?));
        }
        self.write(|transaction| {
            let (mut prepared, mut enrolment) = (prepared.into_iter().peekable(), Enrolment::default());
            let moved = MovedRecordings::new(&transaction.corrections()?);
            while let Some((name, first)) = prepared.next() {
                let others =
                    std::iter::from_fn(|| prepared.next_if(|(own, _)| own.as_ref() == name.as_ref()));
                let own = [first].into_iter().chain(others.map(|(_, own)| own)).collect();
                transaction.add(name.as_ref(), own, &moved, &mut enrolment)?;
            }
            Ok(enrolment)
        })
    }

    /// [`enroll_all`](Self::enroll_all) that warns of a recording which is unlike the name's others, or which is another
    /// name's heart. For that it searches everyone, as an identification does.
    ///
    /// ```
    /// use ecg_recognition::{EnrollOptions, Matcher, Recognizer};
    ///
    /// # let record = |person| ecg_io::Simulation::person(person).record().map(|r| r.into_signal());
    /// let people = Matcher::new(&Recognizer::default());
    /// people.enroll("ana", &record(1)?)?;
    /// let enrolment = people.enroll_checked("ana", &[record(2)?], &EnrollOptions::new())?;
    /// assert_eq!(enrolment.warnings()[0].kind(), "mismatch");
    /// people.remove_recording("ana", enrolment.recordings()[0])?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`enroll_batch`](Self::enroll_batch), and [`GalleryError::Suspect`] if a strict enrolment has warnings.
    /// Only someone enrolled can be vouched for.
    pub fn enroll_checked(
        &self,
        name: &str,
        recordings: &[impl ToTemplate],
        options: &EnrollOptions,
    ) -> Result<Enrolment, GalleryError> {
        Member::check_name(name)?;
        let mut prepared = self.settings.prepare(recordings, options.amplitude || self.has_amplitude()?)?;
        for (own, source) in prepared.iter_mut().zip(&options.sources) {
            own.recording.source = Some(source.clone());
        }
        // Loading everyone may take seconds, for which other writers need not wait.
        self.search(&prepared.first().ok_or(GalleryError::NoRecordings)?.recording.template, None)?;
        self.write(|transaction| transaction.add_checked(name, prepared, options))
    }

    /// Adds a whole member, such as one [from bytes](Member::from_bytes), in place of anyone of that name. Nothing is
    /// checked.
    ///
    /// # Errors
    ///
    /// If the member has no recording, or the storage fails.
    pub fn insert(&self, member: &Member) -> Result<(), GalleryError> {
        member.recordings.first().ok_or(GalleryError::NoRecordings)?;
        self.write(|transaction| transaction.replace(member.clone()))
    }
}

impl Settings {
    /// Makes and embeds the templates, on all cores.
    fn prepare<R: ToTemplate>(
        &self,
        recordings: &[R],
        has_amplitude: bool,
    ) -> Result<Vec<Prepared>, GalleryError> {
        let prepare = |recording: &R| {
            let template = self.template_of(recording)?;
            for view in View::usual_among(&[self.model.view_of(&template, has_amplitude)]) {
                template.vector(&self.model.for_view(&view)?);
            }
            let (stated, source) = (recording.recording_time(), recording.recording_source());
            Ok(Prepared {
                recording: StoredRecording::new(0, template)
                    .with_time(stated)
                    .with_source(source.map(Into::into)),
                time: if recording.may_be_undated() { stated } else { or_now(stated) },
            })
        };
        map_in_parallel(recordings, prepare).into_iter().collect()
    }
}

impl Transaction<'_> {
    fn add_checked(
        &mut self,
        name: &str,
        mut prepared: Vec<Prepared>,
        options: &EnrollOptions,
    ) -> Result<Enrolment, GalleryError> {
        if options.is_vouched {
            self.known(name)?;
            prepared.iter_mut().for_each(|own| own.recording.origin = Origin::Vouched);
        }
        let templates = Vec::from_iter(prepared.iter().map(|own| &own.recording.template));
        let warnings = self.check_enrolment(name, &templates)?;
        if options.strict && !warnings.is_empty() {
            if self.settings.is_fresh {
                templates.iter().try_for_each(|own| self.refuse_replayed_enrolment(name, own))?;
            }
            return Err(GalleryError::Suspect(warnings));
        }
        for warning in &warnings {
            if let EnrolmentWarning::Scale { recording, .. } = *warning {
                let template = &mut prepared[recording].recording.template;
                *template = template.without_height();
            }
        }
        if options.amplitude {
            self.declare_amplitude()?;
        }
        let (moved, mut enrolment) =
            (MovedRecordings::new(&self.corrections()?), Enrolment { warnings, ..Enrolment::default() });
        self.add(name, prepared, &moved, &mut enrolment).map(|()| enrolment)
    }

    /// Stores recordings under a name, unless they are there already, and notes each in `enrolment`.
    fn add(
        &mut self,
        name: &str,
        mut prepared: Vec<Prepared>,
        moved: &MovedRecordings,
        enrolment: &mut Enrolment,
    ) -> Result<(), GalleryError> {
        // A height of unknown gain must not be compared if the gain is declared later.
        if !self.has_amplitude()? {
            prepared
                .iter_mut()
                .for_each(|own| own.recording.template = own.recording.template.without_height());
        }
        let former = moved.taken_from(name, self)?;
        // Each fresh recording must be looked up among those just before it too.
        for together in prepared.chunks(if self.settings.is_fresh { 1 } else { usize::MAX }) {
            let before = self.load(name)?;
            let mut member = before.clone().unwrap_or_else(|| Member::new(name, Vec::new(), Vec::new()));
            for Prepared { recording, time } in together {
                if self.settings.is_fresh {
                    self.refuse_replayed_enrolment(name, &recording.template)?;
                }
                let own = member
                    .recordings
                    .iter_mut()
                    .find_map(|own| own.absorb_copy(recording).then_some((own.id, name)));
                let known = own.or_else(|| former.find(&recording.template));
                let id = known.map_or_else(|| self.new_recording_id(&member), |(id, _)| Ok(id))?;
                if known.is_none() {
                    member.add(StoredRecording { id, ..recording.clone() }.with_time(*time));
                }
                if self.settings.is_fresh && known.is_none_or(|(_, holder)| holder == name) {
                    member.remember(rhythm_of(&recording.template)?, false, Some(id));
                }
                enrolment.recordings.push(id);
                enrolment.already_enrolled.push(known.map(|(_, holder)| holder.into()));
            }
            let is_unchanged =
                |before: &Member| before.has_same_recordings(&member) && before.history == member.history;
            if !before.as_ref().map_or(member.recordings.is_empty(), is_unchanged) {
                self.save(before, &member)?;
            }
        }
        Ok(())
    }
}
