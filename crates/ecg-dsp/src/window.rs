//! Windows, which taper a filter's taps or a spectrum's segments.

use crate::DspError;
use crate::error::check_range;
use std::f64::consts::PI;

/// A taper. Names and meanings are SciPy's.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Window {
    /// No taper: SciPy's `boxcar`.
    Rectangular,
    /// The usual one for spectra.
    Hann,
    /// The usual one for filters.
    Hamming,
    /// It leaks less than those, and is wider.
    Blackman,
    /// With its beta, from 0 to 100. A larger one leaks less and is wider.
    Kaiser(f64),
}

impl Window {
    pub(crate) fn check(self) -> Result<(), DspError> {
        let Self::Kaiser(beta) = self else { return Ok(()) };
        check_range("the window's beta", beta, 0.0..=100.0, "0 to 100")
    }

    /// Its height from -1 to 1, up to a constant factor.
    pub(crate) fn at(self, position: f64) -> f64 {
        let cosine = |multiple: f64| (multiple * PI * position).cos();
        match self {
            Self::Rectangular => 1.0,
            Self::Hann => 0.5 + 0.5 * cosine(1.0),
            Self::Hamming => 0.54 + 0.46 * cosine(1.0),
            Self::Blackman => 0.42 + 0.5 * cosine(1.0) + 0.08 * cosine(2.0),
            Self::Kaiser(beta) => bessel_i0(beta * (1.0 - position * position).sqrt()),
        }
    }

    /// The `2 * half + 1` taps of a tapered ideal filter. `ideal` gives the tap at a distance from the middle.
    pub(crate) fn taper(self, half: usize, ideal: impl Fn(f64) -> f64) -> Vec<f64> {
        let side =
            Vec::from_iter((0..=half).map(|i| ideal(i as f64) * self.at(i as f64 / half.max(1) as f64)));
        side[1..].iter().rev().chain(&side).copied().collect()
    }
}

/// The tap at a `distance` of the ideal low-pass whose corner is this `share` of half the rate.
pub(crate) fn ideal_low_pass(share: f64, distance: f64) -> f64 {
    if distance == 0.0 { share } else { (PI * share * distance).sin() / (PI * distance) }
}

fn bessel_i0(x: f64) -> f64 {
    let (mut sum, mut term, mut k) = (1.0, 1.0, 0.0);
    while term > f64::EPSILON * sum {
        k += 1.0;
        term *= x * x / (4.0 * k * k);
        sum += term;
    }
    sum
}
