//! The frequencies of the mains, and their sinusoids as a sampling rate shows them.

use std::f64::consts::TAU;

/// The nominal frequencies, in hertz.
pub(crate) const MAINS: [f64; 2] = [50.0, 60.0];
/// A rate below 70 Hz can fold the mains under this many hertz, where tachycardia and flutter are sinusoids too.
const MIN_ALIAS: f64 = 10.0;

/// The frequency from 0 to half the rate at which `hertz` appears.
pub(super) fn alias(hertz: f64, rate: f64) -> f64 {
    (hertz - rate * (hertz / rate).round()).abs()
}

/// Whether hum of this nominal frequency can be told from a heart.
pub(super) fn is_distinct(hertz: f64, rate: f64) -> bool {
    alias(hertz, rate) >= MIN_ALIAS
}

/// The cosine and the sine at each sample, from a phase of zero.
pub(super) fn carrier(hertz: f64, rate: f64) -> impl Iterator<Item = [f64; 2]> {
    let (sin, cos) = (TAU * hertz / rate).sin_cos();
    let mut next = [1.0, 0.0];
    std::iter::repeat_with(move || {
        let [x, y] = next;
        next = [x * cos - y * sin, x * sin + y * cos];
        [x, y]
    })
}
