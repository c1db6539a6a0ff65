//! The analogue low-pass filters, with a corner of one, that each recursive design starts from.

use crate::DspError;
use crate::error::check_range;
use rustfft::num_complex::Complex64;
use std::f64::consts::{LN_10, PI};

/// Past this order, rounding moves the roots of a Bessel polynomial by more than a billionth.
const MAX_BESSEL_ORDER: usize = 12;
const ROOT_ITERATIONS: usize = 100;

/// A kind of recursive filter. Names, and the meaning of the corners, are SciPy's.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Design {
    /// The flattest pass band. The corners are at -3 dB.
    Butterworth,
    /// The most even delay, which keeps the shape of a wave best. It falls off as a Butterworth filter with these corners
    /// does in the end, which is SciPy's `norm="phase"`. Its order is at most 12.
    Bessel,
    /// Steeper, for a ripple of so many decibels in the pass band, whose ends the corners are.
    ChebyshevI(f64),
    /// A flat pass band, and a stop band that is so many decibels down from the corners on.
    ChebyshevII(f64),
}

/// A pole that stands for its conjugate too, unless it is real.
pub(super) struct Pole {
    pub at: Complex64,
    pub is_real: bool,
    /// The frequency of the pair of zeros that goes with it. Without one they lie at infinity.
    pub zero: Option<f64>,
}

impl Design {
    /// The poles, the least resonant first, and the gain at a frequency of zero.
    pub(super) fn prototype(self, order: usize) -> Result<(Vec<Pole>, f64), DspError> {
        check_range("the filter's order", order as f64, 1.0..=24.0, "1 to 24")?;
        let on_circle = |k: usize| {
            let is_real = 2 * k + 1 == order;
            let angle = PI / 2.0 + PI * (2 * k + 1) as f64 / (2 * order) as f64;
            Pole { at: if is_real { -Complex64::ONE } else { Complex64::cis(angle) }, is_real, zero: None }
        };
        let (mut poles, mut gain) = (Vec::from_iter((0..order.div_ceil(2)).rev().map(on_circle)), 1.0);
        // Chebyshev's poles are Butterworth's, pressed onto an ellipse.
        let on_ellipse = |pole: Complex64, ripple: f64| {
            let spread = ripple.recip().asinh() / order as f64;
            Complex64::new(spread.sinh() * pole.re, spread.cosh() * pole.im)
        };
        match self {
            Self::Butterworth => {}
            Self::Bessel => {
                check_range(
                    "a Bessel filter's order",
                    order as f64,
                    1.0..=MAX_BESSEL_ORDER as f64,
                    "1 to 12",
                )?;
                move_to_bessel_roots(&mut poles, order);
            }
            Self::ChebyshevI(decibels) => {
                let ripple = ripple_of(decibels)?;
                poles.iter_mut().for_each(|pole| pole.at = on_ellipse(pole.at, ripple));
                gain = if order.is_multiple_of(2) { 10f64.powf(-decibels / 20.0) } else { 1.0 };
            }
            Self::ChebyshevII(decibels) => {
                let ripple = ripple_of(decibels)?.recip();
                for pole in &mut poles {
                    pole.zero = (!pole.is_real).then(|| pole.at.im.recip());
                    pole.at = on_ellipse(pole.at, ripple).inv();
                }
            }
        }
        Ok((poles, gain))
    }
}

fn ripple_of(decibels: f64) -> Result<f64, DspError> {
    check_range("the ripple or attenuation", decibels, 1e-6..=300.0, "from 1e-6 to 300 dB")?;
    Ok((decibels * LN_10 / 10.0).exp_m1().sqrt())
}

/// Durand and Kerner's iteration, from Butterworth's poles. Both polynomials begin and end with a one.
fn move_to_bessel_roots(poles: &mut [Pole], order: usize) {
    let reverse_bessel = |s: Complex64| {
        let step = |(before, last): (Complex64, Complex64), n: usize| {
            (last, (2 * n - 1) as f64 * last + s * s * before)
        };
        (2..=order).fold((Complex64::ONE, s + 1.0), step).1
    };
    let constant = reverse_bessel(Complex64::ZERO).re;
    let scale = constant.powf(1.0 / order as f64);
    for index in (0..ROOT_ITERATIONS).flat_map(|_| 0..order.div_ceil(2)) {
        let at = poles[index].at;
        let others = poles.iter().enumerate().filter(|(other, _)| *other != index).map(|(_, pole)| pole.at);
        let conjugates = poles.iter().filter(|pole| !pole.is_real).map(|pole| pole.at.conj());
        let distances: Complex64 = others.chain(conjugates).map(|other| at - other).product();
        poles[index].at -= reverse_bessel(scale * at) / constant / distances;
    }
}
