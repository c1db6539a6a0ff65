//! Several tries by one person.

use crate::capture::EcgRecording;
use crate::decision::EcgDecision;
use crate::people::EcgPeople;
use crate::pointers::{self, exclusive, free, new_handle, result, shared};
use crate::status::{EcgStatus, status_of};
use ecg_recognition::{Query, Visit};
use std::ffi::c_char;

/// Up to so many tries by one person, for all of which together the risk holds. It ends at the first match.
/// Nothing stops a stranger from beginning another, so limit those too.
pub struct EcgVisit(Visit);

/// Begins a visit of at most `tries`, and at least one, that asks whether it is the named person.
/// With `learns`, a recording that matches is kept if that is safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ecg_visit_to_verify(
    name: *const c_char,
    tries: usize,
    learns: bool,
    visit: *mut *mut EcgVisit,
) -> EcgStatus {
    status_of(|| {
        let (place, name) = unsafe { (result(visit, "visit")?, pointers::name(name)?) };
        *place = new_handle(EcgVisit(Visit::new(Query::verify(name).learn(learns), tries)));
        Ok(())
    })
}

/// The same for a visit that asks who it is.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ecg_visit_to_identify(
    tries: usize,
    learns: bool,
    visit: *mut *mut EcgVisit,
) -> EcgStatus {
    status_of(|| {
        let place = unsafe { result(visit, "visit") }?;
        *place = new_handle(EcgVisit(Visit::new(Query::identify().learn(learns), tries)));
        Ok(())
    })
}

/// Decides on the next try. One that is refused is used up too. After a match or the last try, it gives `ECG_STATUS_OVER`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ecg_visit_try(
    visit: *mut EcgVisit,
    people: *const EcgPeople,
    recording: *const EcgRecording,
    decision: *mut *mut EcgDecision,
) -> EcgStatus {
    status_of(|| {
        let (place, visit) = unsafe { (result(decision, "decision")?, exclusive(visit, "visit")?) };
        let (people, recording) = unsafe { (shared(people, "people")?, shared(recording, "recording")?) };
        *place = EcgDecision::handle(visit.0.try_with(&people.0, &recording.0)?)?;
        Ok(())
    })
}

/// Frees a visit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ecg_visit_free(visit: *mut EcgVisit) {
    unsafe { free(visit) }
}
