//! Filter coefficients: sections by the bilinear transform, and taps by a window.

use super::prototype::{Design, Pole};
use crate::DspError;
use crate::error::{check_range, check_rate};
use crate::window::{Window, ideal_low_pass};
use rustfft::num_complex::Complex64;
use std::f64::consts::PI;

/// The frequencies that a filter keeps or removes, in hertz.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Band {
    /// Keeps what is below the corner.
    Low(f64),
    /// Keeps what is above the corner.
    High(f64),
    /// Keeps what is between the corners.
    Pass(f64, f64),
    /// Removes what is between the corners.
    Stop(f64, f64),
}

/// `[b0, b1, b2, a1, a2]`
pub(super) type Coefficients = [f64; 5];

/// The analogue frequency that the bilinear transform maps to `frequency`.
fn prewarp(frequency: f64, rate: f64) -> Result<f64, DspError> {
    check_rate(rate)?;
    if frequency > 0.0 && frequency < rate / 2.0 {
        Ok((PI * frequency / rate).tan())
    } else {
        Err(DspError::InvalidFrequency { frequency, rate })
    }
}

fn bilinear(s: Complex64) -> Complex64 {
    (1.0 + s) / (1.0 - s)
}

/// The section with these zeros and analogue poles whose gain at `z` is one.
fn section(b: [f64; 3], pole: Complex64, partner: Option<Complex64>, z: Complex64) -> Coefficients {
    let (p, q) = (bilinear(pole), partner.map_or(Complex64::ZERO, bilinear));
    let (a1, a2) = (-(p + q).re, (p * q).re);
    let gain = ((z * z + a1 * z + a2) / (b[0] * z * z + b[1] * z + b[2])).norm();
    [gain * b[0], gain * b[1], gain * b[2], a1, a2]
}

/// The two prewarped corners of a pass or stop band.
fn prewarp_both(low: f64, high: f64, rate: f64) -> Result<(f64, f64), DspError> {
    let corners = (prewarp(low, rate)?, prewarp(high, rate)?);
    check_range("the upper corner", high, low.next_up()..=f64::MAX, "higher than the lower corner")?;
    Ok(corners)
}

/// The numerator with zeros at an analogue frequency and at its negative.
fn zeros_at(frequency: f64) -> [f64; 3] {
    [1.0, -2.0 * bilinear(Complex64::I * frequency).re, 1.0]
}

pub(super) fn sections(
    design: Design,
    order: usize,
    band: Band,
    rate: f64,
) -> Result<Vec<Coefficients>, DspError> {
    let ((poles, gain), mut sections) = (design.prototype(order)?, Vec::new());
    for mut pole in poles {
        // To remove a band is to keep it with the prototype's frequencies turned round.
        if matches!(band, Band::High(_) | Band::Stop(..)) {
            (pole.at, pole.zero) = (pole.at.inv().conj(), pole.zero.map(f64::recip));
        }
        match band {
            Band::Low(corner) => sections.push(of_one_corner(&pole, prewarp(corner, rate)?, 1.0)),
            Band::High(corner) => sections.push(of_one_corner(&pole, prewarp(corner, rate)?, -1.0)),
            Band::Pass(low, high) => {
                sections.extend(of_two_corners(&pole, prewarp_both(low, high, rate)?, true))
            }
            Band::Stop(low, high) => {
                sections.extend(of_two_corners(&pole, prewarp_both(low, high, rate)?, false))
            }
        }
    }
    sections[0][..3].iter_mut().for_each(|b| *b *= gain);
    Ok(sections)
}

/// `passed` is the `z` that keeps its gain: 1 for a low-pass, and -1 for a high-pass.
fn of_one_corner(pole: &Pole, corner: f64, passed: f64) -> Coefficients {
    let zeros = match pole.zero {
        Some(zero) => zeros_at(zero * corner),
        None if pole.is_real => [1.0, passed, 0.0],
        None => [1.0, 2.0 * passed, 1.0],
    };
    let at = pole.at * corner;
    section(zeros, at, (!pole.is_real).then(|| at.conj()), passed.into())
}

/// Each pole and each zero becomes two, on either side of the band's centre.
fn of_two_corners(pole: &Pole, (lower, upper): (f64, f64), is_pass: bool) -> Vec<Coefficients> {
    let split = |root: Complex64| {
        let mid = root * (upper - lower) / 2.0;
        let spread = (mid * mid - lower * upper).sqrt();
        [mid + spread, mid - spread]
    };
    let centre = (lower * upper).sqrt();
    let passed = if is_pass { bilinear(Complex64::I * centre) } else { Complex64::ONE };
    let zeros_beside = |at: Complex64| match pole.zero {
        Some(zero) => {
            let [a, b] = split(Complex64::I * zero).map(|zero| zero.norm());
            zeros_at(if at.norm() > centre { a.max(b) } else { a.min(b) })
        }
        None if is_pass => [1.0, 0.0, -1.0],
        None => zeros_at(centre),
    };
    match split(pole.at) {
        [first, second] if pole.is_real => vec![section(zeros_beside(first), first, Some(second), passed)],
        both => both.map(|at| section(zeros_beside(at), at, Some(at.conj()), passed)).into(),
    }
}

/// The `2 * half + 1` taps of SciPy's `firwin`, whose gain is one in the middle of the first pass band.
pub(super) fn taps(half: usize, band: Band, window: Window, rate: f64) -> Result<Vec<f64>, DspError> {
    window.check()?;
    let share = |frequency: f64| 2.0 * frequency / rate;
    // The band that is kept or removed, and a frequency that passes, as shares of half the rate.
    let (low, high, passed) = match band {
        Band::Low(corner) => prewarp(corner, rate).map(|_| (0.0, share(corner), 0.0))?,
        Band::High(corner) => prewarp(corner, rate).map(|_| (share(corner), 1.0, 1.0))?,
        Band::Pass(low, high) => {
            prewarp_both(low, high, rate).map(|_| (share(low), share(high), share(low + high) / 2.0))?
        }
        Band::Stop(low, high) => prewarp_both(low, high, rate).map(|_| (share(low), share(high), 0.0))?,
    };
    let taps = window.taper(half, |distance| {
        let within = ideal_low_pass(high, distance) - ideal_low_pass(low, distance);
        if matches!(band, Band::Stop(..)) { f64::from(distance == 0.0) - within } else { within }
    });
    let gain: f64 =
        taps.iter().enumerate().map(|(i, tap)| tap * (PI * passed * (i as f64 - half as f64)).cos()).sum();
    Ok(taps.iter().map(|tap| tap / gain).collect())
}

pub(super) fn notch(frequency: f64, width: f64, rate: f64) -> Result<Coefficients, DspError> {
    let cosine = bilinear(Complex64::I * prewarp(frequency, rate)?).re;
    let gain = 1.0 / (1.0 + prewarp(width, rate)?);
    Ok([gain, -2.0 * gain * cosine, gain, -2.0 * gain * cosine, 2.0 * gain - 1.0])
}
