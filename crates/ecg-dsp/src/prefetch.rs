//! Asking for memory before it is needed.
//!
//! The processor foresees a steady walk through a long signal, but not one in bursts with arithmetic between them.

use std::ops::Range;

/// The bytes that the cache fetches together.
pub(crate) const LINE: usize = 64;

/// Starts to bring these places of `values` into the cache. They may lie past its end.
/// For the sibling crates alone, and free to change.
#[inline(always)]
pub fn prefetch<T>(values: &[T], places: Range<usize>) {
    for place in places.step_by(LINE / size_of::<T>()) {
        prefetch_one(values, place);
    }
}

#[inline(always)]
#[allow(unsafe_code, unused_unsafe, unused_variables)]
pub(crate) fn prefetch_one<T>(values: &[T], place: usize) {
    // SAFETY: the instruction belongs to SSE, which every x86-64 has. It is a hint that reads nothing, so any
    // address will do.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(values.as_ptr().wrapping_add(place).cast());
    }
}
