//! Samples as 16-bit codes, of which a vector holds four times as many as of `f64`.
//!
//! A converter gives few different values. Where each value gets a code of its own, in the same order, the median of
//! the codes is the code of the median.

use crate::Sample;
use crate::prefetch::prefetch;
use crate::simd::level;
use fearless_simd::dispatch;

const CODES: usize = 1 << 16;
/// For fewer samples, setting up the table takes longer than the codes save.
const MIN_SAMPLES: usize = 1 << 14;
/// Samples that are handled at a time, and how far ahead of them memory is fetched.
const PART: usize = 128;
const AHEAD: usize = 1024;

/// The value that each code stands for.
pub(super) struct Table<T>(Box<[T; CODES]>);

/// The codes of finite samples from `low` to `high`, unless two different samples would share one.
pub(super) fn encode<T: Sample>(samples: &[T], (low, high): (T, T)) -> Option<(Vec<i16>, Table<T>)> {
    if samples.len() < MIN_SAMPLES {
        return None;
    }
    let codes_a_unit = (CODES - 1) as f64 / (high - low).widen();
    if !codes_a_unit.is_normal() {
        return None;
    }
    // Adding this leaves the rounded value in the lowest bits, and unlike a cast it vectorises.
    let rounder = (1u64 << 52) as f64;
    let code_of = |&x: &T| ((x - low).widen() * codes_a_unit + rounder).to_bits() as i16 ^ i16::MIN;

    let mut table: Box<[T; CODES]> = vec![T::nan(); CODES].try_into().ok()?;
    let mut codes = Vec::with_capacity(samples.len());
    // In parts, so that a signal with too many values is given up early.
    for part in samples.chunks(PART) {
        let done = codes.len();
        prefetch(part, AHEAD..AHEAD + PART);
        dispatch!(level(), _simd => codes.extend(part.iter().map(code_of)));
        for (&code, &x) in codes[done..].iter().zip(part) {
            let value = &mut table[usize::from(code as u16)];
            if *value != x {
                if !value.is_nan() {
                    return None;
                }
                *value = x;
            }
        }
    }
    Some((codes, Table(table)))
}

impl<T: Sample> Table<T> {
    pub fn decode(&self, codes: &[i16]) -> Vec<T> {
        let mut values = Vec::with_capacity(codes.len());
        for part in codes.chunks(PART) {
            prefetch(&values, values.len() + AHEAD..values.len() + AHEAD + PART);
            values.extend(part.iter().map(|&code| self.0[usize::from(code as u16)]));
        }
        values
    }
}
