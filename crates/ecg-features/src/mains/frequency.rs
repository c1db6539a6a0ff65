//! The frequency of the hum in one frame.

use super::carrier::{MAINS, carrier, is_distinct};
use ecg_dsp::stats;

/// Hertz between the frequencies that are tried first: a quarter of the width of a frame's spectral line.
const COARSE: f64 = 0.25;
/// So many are tried on each side of the nominal frequency, which covers a grid or a clock that is 1 Hz off.
const STEPS: i32 = 5;
/// Hertz between those that refine the best. Each harmonic multiplies the error that is left.
const FINE: f64 = 0.05;
/// The least share of the energy that hum has. Noise gives any one sinusoid a few percent.
const MIN_SHARE: f64 = 0.25;

/// The frequency near 50 or 60 Hz that best explains `target`, unless none does. The target has been multiplied by
/// the `weights`.
pub(super) fn of_hum(target: &[f64], weights: &[f64], rate: f64) -> Option<f64> {
    let energy = |hertz: f64| explained(target, weights, carrier(hertz, rate));
    let nominal = MAINS.into_iter().filter(|&hertz| is_distinct(hertz, rate));
    let tried = nominal.flat_map(|hertz| (-STEPS..=STEPS).map(move |step| hertz + f64::from(step) * COARSE));
    let (best, most) = tried.map(|hertz| (hertz, energy(hertz))).max_by(|a, b| a.1.total_cmp(&b.1))?;
    let to_vertex = |hertz: f64, step: f64| {
        let [below, at, above] = [hertz - step, hertz, hertz + step].map(energy);
        let bend = 2.0 * at - below - above;
        if bend > 0.0 { hertz + step * ((above - below) / (2.0 * bend)).clamp(-1.0, 1.0) } else { hertz }
    };
    (most > MIN_SHARE * stats::dot(target, target)).then(|| to_vertex(to_vertex(best, COARSE), FINE))
}

/// The energy of the best sinusoid. Near half the rate its cosine and sine are far from orthogonal.
fn explained(target: &[f64], weights: &[f64], carrier: impl Iterator<Item = [f64; 2]>) -> f64 {
    /// Keeps a sine that is zero at every sample from explaining anything.
    const RIDGE: f64 = 1e-9;
    let [mut cc, mut cs, mut ss, mut xc, mut xs] = [0.0; 5];
    for ((x, weight), [cos, sin]) in target.iter().zip(weights).zip(carrier) {
        let (c, s) = (weight * cos, weight * sin);
        (cc, cs, ss, xc, xs) = (cc + c * c, cs + c * s, ss + s * s, xc + x * c, xs + x * s);
    }
    xc * xc / cc + (xs - xc * cs / cc).powi(2) / (ss - cs * cs / cc + RIDGE * cc)
}
