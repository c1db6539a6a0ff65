//! Filter coefficients by the bilinear transform.

use crate::DspError;
use crate::error::{check_range, check_rate};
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

pub(super) fn butterworth(order: usize, band: Band, rate: f64) -> Result<Vec<Coefficients>, DspError> {
    check_range("the filter's order", order as f64, 1.0..=24.0, "1 to 24")?;
    let mut sections = Vec::new();
    // One pole of each conjugate pair, the least resonant first; an odd order begins with its real pole.
    for k in (0..order.div_ceil(2)).rev() {
        let real = 2 * k + 1 == order;
        let angle = PI / 2.0 + PI * (2 * k + 1) as f64 / (2 * order) as f64;
        let prototype = if real { -Complex64::ONE } else { Complex64::cis(angle) };
        match band {
            Band::Low(corner) | Band::High(corner) => {
                let sign = if matches!(band, Band::Low(_)) { 1.0 } else { -1.0 };
                let pole = prototype * prewarp(corner, rate)?;
                let zeros = if real { [1.0, sign, 0.0] } else { [1.0, 2.0 * sign, 1.0] };
                sections.push(section(zeros, pole, (!real).then(|| pole.conj()), sign.into()));
            }
            Band::Pass(low, high) | Band::Stop(low, high) => {
                let (lower, upper) = (prewarp(low, rate)?, prewarp(high, rate)?);
                check_range(
                    "the upper corner",
                    high,
                    low.next_up()..=f64::MAX,
                    "higher than the lower corner",
                )?;
                let centre = bilinear(Complex64::I * (lower * upper).sqrt());
                let (zeros, unity) = match band {
                    Band::Pass(..) => ([1.0, 0.0, -1.0], centre),
                    _ => ([1.0, -2.0 * centre.re, 1.0], Complex64::ONE),
                };
                let mid = prototype * (upper - lower) / 2.0;
                let spread = (mid * mid - lower * upper).sqrt();
                if real {
                    sections.push(section(zeros, mid + spread, Some(mid - spread), unity));
                } else {
                    sections.extend(
                        [mid + spread, mid - spread].map(|p| section(zeros, p, Some(p.conj()), unity)),
                    );
                }
            }
        }
    }
    Ok(sections)
}

pub(super) fn notch(frequency: f64, width: f64, rate: f64) -> Result<Coefficients, DspError> {
    let cosine = bilinear(Complex64::I * prewarp(frequency, rate)?).re;
    let gain = 1.0 / (1.0 + prewarp(width, rate)?);
    Ok([gain, -2.0 * gain * cosine, gain, -2.0 * gain * cosine, 2.0 * gain - 1.0])
}
