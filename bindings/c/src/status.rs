//! From errors and panics to a status and a message.

use ecg_recognition::{GalleryError, ModelError, Refusal};
use std::cell::RefCell;
use std::ffi::{CString, c_char};
use std::panic::{AssertUnwindSafe, catch_unwind};

/// How a call went. For any but `ECG_STATUS_OK`, `ecg_last_error` gives the cause and the remedy.
#[repr(C)]
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum EcgStatus {
    /// It worked. That does not say that anyone was matched.
    Ok = 0,
    /// A pointer is null, or a value is out of range.
    BadArgument = 1,
    /// The signal cannot be used: it is flat, short, noisy, no ECG or a replay.
    Refused = 2,
    /// Nobody of this name is enrolled.
    UnknownPerson = 3,
    /// An enrolment looks like a mistake.
    Suspect = 4,
    /// The bytes are damaged, or are no person's.
    Damaged = 5,
    /// The bytes come from a newer release.
    Newer = 6,
    /// The capture or the visit has ended.
    Over = 7,
    /// A fault of this library. Free the handles that the call had.
    Internal = 8,
}

pub(crate) struct Failure(pub EcgStatus, pub String);

impl From<GalleryError> for Failure {
    fn from(error: GalleryError) -> Self {
        let status = match error {
            GalleryError::Refused(Refusal::Rate(_) | Refusal::Setting(_))
            | GalleryError::Model(ModelError::Setting { .. } | ModelError::NeedsLeads)
            | GalleryError::InvalidName => EcgStatus::BadArgument,
            GalleryError::Refused(_) => EcgStatus::Refused,
            GalleryError::UnknownPerson(_) => EcgStatus::UnknownPerson,
            GalleryError::Suspect(_) => EcgStatus::Suspect,
            GalleryError::Damaged(_) | GalleryError::NoRecordings => EcgStatus::Damaged,
            GalleryError::Newer(_) => EcgStatus::Newer,
            GalleryError::VisitOver => EcgStatus::Over,
            _ => EcgStatus::Internal,
        };
        Self(status, error.to_string())
    }
}

impl From<Refusal> for Failure {
    fn from(refusal: Refusal) -> Self {
        GalleryError::from(refusal).into()
    }
}

thread_local! {
    static LAST_ERROR: RefCell<CString> = RefCell::default();
}

/// Runs the body of an exported function.
pub(crate) fn status_of(body: impl FnOnce() -> Result<(), Failure>) -> EcgStatus {
    let Failure(status, message) = match catch_unwind(AssertUnwindSafe(body)) {
        Ok(Ok(())) => return EcgStatus::Ok,
        Ok(Err(failure)) => failure,
        Err(panic) => {
            let cause =
                panic.downcast_ref::<String>().map(|own| &**own).or(panic.downcast_ref::<&str>().copied());
            Failure(
                EcgStatus::Internal,
                format!("a fault of the library ({}); report it", cause.unwrap_or("unknown")),
            )
        }
    };
    let message = CString::new(message.replace('\0', "\\0")).unwrap_or_default();
    // A thread that is ending has lost its place for the message.
    let _ = LAST_ERROR.try_with(|last| last.replace(message));
    status
}

/// The message of this thread's last call that failed, or empty text. It lasts until the next one fails.
#[unsafe(no_mangle)]
pub extern "C" fn ecg_last_error() -> *const c_char {
    LAST_ERROR.try_with(|last| last.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_status() {
        assert_eq!(status_of(|| panic!("on purpose")), EcgStatus::Internal);
        assert!(LAST_ERROR.with_borrow(|last| last.to_string_lossy().contains("on purpose")));
    }
}
