//! Which way up a beat is, and where its R wave lies.

use super::BeatTemplate;
use ecg_dsp::stats;
use std::ops::Range;

const LEN: usize = BeatTemplate::LEN;
const R: usize = BeatTemplate::R;
/// From P to T at a usual heart rate: the part by which beats are compared.
pub(super) const CORE: Range<usize> = R - 56..R + 104;
pub(super) const QRS: Range<usize> = R - 20..R + 20;
/// Between these intervals in seconds, from 109 to 133 beats a minute, the T wave before moves into the place of P.
const P_IS_HIDDEN: f64 = 0.45;
const P_IS_CLEAR: f64 = 0.55;

/// The centre of `weights`, which begin at sample `first`.
fn centre_of(first: usize, weights: impl Iterator<Item = f64>) -> f64 {
    let (moment, total) = (first..).zip(weights).fold((0.0, 0.0), |(m, t), (i, w)| (m + i as f64 * w, t + w));
    Some(moment / total).filter(|centre| centre.is_finite()).unwrap_or(R as f64)
}

/// The sign that turns a beat upright, and how many samples its R wave then lies from where it should.
///
/// Both change smoothly with the beat's shape, so that a heart with two equal deflections does not get one
/// of them on one day and the other on the next.
pub(super) fn upright_centre(beat: &[f64; LEN], interval: f64) -> (f64, f64) {
    let (low, high) = stats::range(&beat[QRS]);
    let beat = beat.map(|x| x / (high - low));
    let centre = centre_of(QRS.start, QRS.map(|i| (beat[i + 1] - beat[i - 1]).powi(2))).round() as usize;
    let qrs = centre - 15..centre + 16;
    let baseline =
        (stats::mean(&beat[qrs.start - 6..qrs.start]) + stats::mean(&beat[qrs.end..qrs.end + 6])) / 2.0;
    // How far a wave rises above the line between the ends of its window, less how far it sinks below.
    let leaning = |wave: &[f64]| {
        let slope = (wave[wave.len() - 1] - wave[0]) / (wave.len() - 1) as f64;
        let heights = (0..).zip(wave).map(|(i, x)| x - wave[0] - slope * f64::from(i));
        let (low, high) = heights.fold((0.0, 0.0), |(low, high), x| (x.min(low), x.max(high)));
        low + high
    };
    let t_end = centre + (100.0 * interval.clamp(0.35, 1.3).sqrt()) as usize;
    let (p, t) = (&beat[centre - 58..centre - 16], &beat[centre + 25..t_end]);
    let (low, high) = stats::range(&beat[qrs.clone()]);
    let p_is_clear = ((interval - P_IS_HIDDEN) / (P_IS_CLEAR - P_IS_HIDDEN)).clamp(0.0, 1.0);
    // In the limb leads P is upright in nearly everyone, so it counts most for its size.
    let upright = (low + high - 2.0 * baseline) + 1.5 * leaning(t) + 4.0 * p_is_clear * leaning(p);
    let sign = if upright < 0.0 { -1.0 } else { 1.0 };
    let pull = |x: &f64| (x - baseline).powi(4) * if sign * (x - baseline) > 0.0 { 1.0 } else { 0.002 };
    (sign, centre_of(qrs.start, beat[qrs].iter().map(pull)) - R as f64)
}
