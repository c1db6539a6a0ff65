//! What is answered.

use crate::pointers::{free, new_handle, result, shared, text_for_c};
use crate::status::{EcgStatus, Failure, status_of};
use ecg_recognition::Decision;
use std::ffi::{CString, c_char};

/// Who a recording is of, if anyone.
pub struct EcgDecision {
    decision: Decision,
    name: Option<CString>,
    warnings: CString,
}

impl EcgDecision {
    pub(crate) fn handle(decision: Decision) -> Result<*mut Self, Failure> {
        let name = decision.best_match().map(text_for_c).transpose()?;
        let lines = decision.caveats().iter().map(|caveat| format!("{}: {caveat}\n", caveat.kind()));
        Ok(new_handle(Self { name, warnings: text_for_c(&String::from_iter(lines))?, decision }))
    }
}

unsafe fn get<T: Default>(
    decision: *const EcgDecision,
    place: *mut T,
    argument: &str,
    part: fn(&EcgDecision) -> T,
) -> EcgStatus {
    status_of(|| {
        let (place, decision) = unsafe { (result(place, argument)?, shared(decision, "decision")?) };
        *place = part(decision);
        Ok(())
    })
}

/// Gives the name of the person who is matched, or null for nobody.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ecg_decision_match(
    decision: *const EcgDecision,
    name: *mut *const c_char,
) -> EcgStatus {
    unsafe {
        get(decision, name, "name", |own| own.name.as_ref().map_or(std::ptr::null(), |name| name.as_ptr()))
    }
}

/// Gives the best candidate's score, for a log. Higher is more alike, and it is minus infinity if nobody is enrolled.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ecg_decision_score(decision: *const EcgDecision, score: *mut f64) -> EcgStatus {
    unsafe { get(decision, score, "score", |own| own.decision.score()) }
}

/// Gives whether the recording was kept. Then save the matched person again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ecg_decision_is_learned(
    decision: *const EcgDecision,
    is_learned: *mut bool,
) -> EcgStatus {
    unsafe { get(decision, is_learned, "is_learned", |own| own.decision.is_learned()) }
}

/// Gives what to know before relying on the decision, such as that its risk is unknown. It is empty text, or a line
/// for each warning: a name that never changes, a colon and a sentence.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ecg_decision_warnings(
    decision: *const EcgDecision,
    warnings: *mut *const c_char,
) -> EcgStatus {
    unsafe { get(decision, warnings, "warnings", |own| own.warnings.as_ptr()) }
}

/// Frees a decision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ecg_decision_free(decision: *mut EcgDecision) {
    unsafe { free(decision) }
}
