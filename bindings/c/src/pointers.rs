//! C's pointers as references. Each function is safe if its pointer is null, or is valid as the header demands.

use crate::status::{EcgStatus, Failure};
use std::ffi::{CStr, CString, c_char};
use std::mem::MaybeUninit;

pub fn bad_argument(problem: String) -> Failure {
    Failure(EcgStatus::BadArgument, problem)
}

fn null(argument: &str) -> Failure {
    bad_argument(format!("`{argument}` is null; give a valid pointer"))
}

pub unsafe fn shared<'a, T>(handle: *const T, argument: &str) -> Result<&'a T, Failure> {
    unsafe { handle.as_ref() }.ok_or_else(|| null(argument))
}

pub unsafe fn exclusive<'a, T>(handle: *mut T, argument: &str) -> Result<&'a mut T, Failure> {
    unsafe { handle.as_mut() }.ok_or_else(|| null(argument))
}

/// The place for a result, set to null or zero in case the call fails. C need not have initialised it.
pub unsafe fn result<'a, T: Default>(place: *mut T, argument: &str) -> Result<&'a mut T, Failure> {
    Ok(unsafe { exclusive(place.cast::<MaybeUninit<T>>(), argument) }?.write(T::default()))
}

/// An empty array may be null.
pub unsafe fn array<'a, T>(start: *const T, count: usize, argument: &str) -> Result<&'a [T], Failure> {
    match count {
        0 => Ok(&[]),
        _ if start.is_null() => Err(null(argument)),
        _ if !start.is_aligned() => {
            Err(bad_argument(format!("`{argument}` is not aligned for its type; copy it")))
        }
        _ if std::alloc::Layout::array::<T>(count).is_err() => {
            Err(bad_argument(format!("`{argument}` cannot have {count} values; check the count")))
        }
        _ => Ok(unsafe { std::slice::from_raw_parts(start, count) }),
    }
}

pub unsafe fn name<'a>(text: *const c_char) -> Result<&'a str, Failure> {
    if text.is_null() {
        return Err(null("name"));
    }
    unsafe { CStr::from_ptr(text) }
        .to_str()
        .map_err(|_| bad_argument("the name is not UTF-8; convert it".into()))
}

/// C would see only the part before a zero byte, which could be another person's name.
pub fn text_for_c(text: &str) -> Result<CString, Failure> {
    CString::new(text)
        .map_err(|_| bad_argument(format!("{text:?} holds a zero byte; enrol them under another name")))
}

pub fn new_handle<T>(value: T) -> *mut T {
    Box::into_raw(Box::new(value))
}

pub unsafe fn free<T>(handle: *mut T) {
    if !handle.is_null() {
        drop(unsafe { Box::from_raw(handle) });
    }
}
