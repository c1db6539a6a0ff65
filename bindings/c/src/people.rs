//! The enrolled people, and their bytes.

use crate::capture::EcgRecording;
use crate::decision::EcgDecision;
use crate::pointers::{self, array, free, new_handle, result, shared, text_for_c};
use crate::status::{EcgStatus, Failure, status_of};
use ecg_recognition::{EnrollOptions, GalleryError, Matcher, Member, Query, Recognizer};
use std::ffi::c_char;

/// The enrolled people, in memory. Save each to a storage of your own, and load them at the next start.
pub struct EcgPeople(pub(crate) Matcher);

/// One person as bytes, which every later release loads on every processor. They are health data, so encrypt them.
pub struct EcgBytes(Vec<u8>);

/// Makes an empty set of people.
///
/// `false_match_rate` is the risk of a wrong match in one identification or one visit, such as 0.01. With `refuses_replays`,
/// a signal that was accepted before is refused. A match then changes its person, so save them again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ecg_people_new(
    false_match_rate: f64,
    refuses_replays: bool,
    people: *mut *mut EcgPeople,
) -> EcgStatus {
    status_of(|| {
        let (place, mut matcher) =
            (unsafe { result(people, "people") }?, Matcher::new(&Recognizer::default()));
        matcher.set_false_match_rate(false_match_rate)?;
        matcher.set_fresh(refuses_replays);
        matcher.set_parallel(false);
        *place = new_handle(EcgPeople(matcher));
        Ok(())
    })
}

/// Enrols a person, or adds a recording to someone enrolled.
///
/// With `is_checked`, a recording that is unlike the name's others or like another name's gives `ECG_STATUS_SUSPECT`, and is
/// not enrolled. Without, your word is taken.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ecg_people_enroll(
    people: *const EcgPeople,
    name: *const c_char,
    recording: *const EcgRecording,
    is_checked: bool,
) -> EcgStatus {
    status_of(|| {
        let (people, name, recording) =
            unsafe { (shared(people, "people")?, pointers::name(name)?, shared(recording, "recording")?) };
        match is_checked {
            true => {
                drop(people.0.enroll_checked(name, &[&recording.0], &EnrollOptions::new().strict(true))?)
            }
            false => people.0.enroll(name, &recording.0)?,
        }
        Ok(())
    })
}

/// Decides who a recording is of, if anyone. With `learns`, it is kept if that is safe. To verify a name, begin a visit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ecg_people_identify(
    people: *const EcgPeople,
    recording: *const EcgRecording,
    learns: bool,
    decision: *mut *mut EcgDecision,
) -> EcgStatus {
    status_of(|| {
        let (place, people, recording) = unsafe {
            (result(decision, "decision")?, shared(people, "people")?, shared(recording, "recording")?)
        };
        *place = EcgDecision::handle(people.0.decide(&recording.0, &Query::identify().learn(learns))?)?;
        Ok(())
    })
}

/// Removes a person, or with `only_learned` just what was learnt of them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ecg_people_remove(
    people: *const EcgPeople,
    name: *const c_char,
    only_learned: bool,
) -> EcgStatus {
    status_of(|| {
        let (people, name) = unsafe { (shared(people, "people")?, pointers::name(name)?) };
        Ok(if only_learned { people.0.remove_learned(name).map(drop) } else { people.0.remove(name) }?)
    })
}

/// Gives all that is known of a person, with their name, as bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ecg_people_save(
    people: *const EcgPeople,
    name: *const c_char,
    bytes: *mut *mut EcgBytes,
) -> EcgStatus {
    status_of(|| {
        let (place, people, name) =
            unsafe { (result(bytes, "bytes")?, shared(people, "people")?, pointers::name(name)?) };
        *place = new_handle(EcgBytes(people.0.member(name)?.to_bytes()));
        Ok(())
    })
}

/// Adds the person of these bytes, in place of anyone of their name.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ecg_people_load(
    people: *const EcgPeople,
    data: *const u8,
    size: usize,
) -> EcgStatus {
    status_of(|| {
        let (people, data) = unsafe { (shared(people, "people")?, array(data, size, "data")?) };
        let member = Member::from_bytes(data).map_err(|error| {
            let message = error.to_string();
            Failure(Failure::from(GalleryError::from(error)).0, message)
        })?;
        text_for_c(member.name())?;
        Ok(people.0.insert(&member)?)
    })
}

/// Frees a set of people.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ecg_people_free(people: *mut EcgPeople) {
    unsafe { free(people) }
}

/// Gives where the bytes are, and how many.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ecg_bytes_data(
    bytes: *const EcgBytes,
    data: *mut *const u8,
    size: *mut usize,
) -> EcgStatus {
    status_of(|| {
        let (data, size) = unsafe { (result(data, "data"), result(size, "size")) };
        let (data, size, bytes) = (data?, size?, unsafe { shared(bytes, "bytes") }?);
        (*data, *size) = (bytes.0.as_ptr(), bytes.0.len());
        Ok(())
    })
}

/// Frees a person's bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ecg_bytes_free(bytes: *mut EcgBytes) {
    unsafe { free(bytes) }
}
