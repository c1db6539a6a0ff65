//! Finding one smooth wave, P or T, in a beat.

use super::{LEN, RATE, Window, count};
use std::ops::Range;

/// A Gaussian window.
pub(super) struct Smoother(Vec<f32>);

impl Smoother {
    pub fn new(deviation: f32) -> Self {
        let half = count(2.5 * deviation) as i32;
        let weights: Vec<f32> =
            (-half..=half).map(|i| (-0.5 * (i as f32 / RATE as f32 / deviation).powi(2)).exp()).collect();
        let sum: f32 = weights.iter().sum();
        Self(weights.into_iter().map(|weight| weight / sum).collect())
    }

    /// Smooths `part`, and holds its ends over the rest of the window.
    pub fn apply(&self, x: &Window, part: Range<usize>) -> Window {
        let half = self.0.len() / 2;
        let part = part.start.max(half)..part.end.min(LEN - half);
        let mut smooth = [0.0; LEN];
        for (k, weight) in self.0.iter().enumerate() {
            smooth[part.clone()]
                .iter_mut()
                .zip(&x[part.start + k - half..])
                .for_each(|(sum, x)| *sum += weight * x);
        }
        let (first, last) = (smooth[part.start], smooth[part.end - 1]);
        smooth[..part.start].fill(first);
        smooth[part.end..].fill(last);
        smooth
    }
}

/// What a P or a T wave looks like.
pub(super) struct Shape {
    /// Samples from the peak to the feet that its height is measured against.
    pub width: usize,
    pub least: f32,
    /// The share of its steepest slope at which the wave begins, and ends.
    pub flat: [f32; 2],
    /// Samples by which those points lie off the onset and the offset, owing to the smoothing.
    pub shift: [f32; 2],
    /// The most samples from the peak to a foot.
    pub reach: usize,
}

impl Shape {
    /// Onset, peak and offset of the most prominent hump or dip that peaks inside `window`.
    pub fn find(&self, x: &Window, window: Range<usize>) -> Option<[f32; 3]> {
        let at = |i: isize| x[i.clamp(0, LEN as isize - 1) as usize];
        let rise = |i: isize| at(i) - 0.5 * (at(i - self.width as isize) + at(i + self.width as isize));
        let is_top = |&i: &isize| rise(i).abs() > rise(i - 1).abs() && rise(i).abs() >= rise(i + 1).abs();
        let tops = (window.start as isize..window.end as isize).filter(is_top);
        let top = tops
            .max_by(|&a, &b| rise(a).abs().total_cmp(&rise(b).abs()))
            .filter(|&i| rise(i).abs() > self.least)?;
        let sign = rise(top).signum();
        let foot = |direction: isize, side: usize| {
            let fall = |step: usize| {
                sign * direction as f32
                    * (at(top + direction * step as isize - 1) - at(top + direction * step as isize + 1))
            };
            let steepest = (1..=self.width).max_by(|&a, &b| fall(a).total_cmp(&fall(b))).unwrap_or(1);
            let limit = self.flat[side] * fall(steepest);
            let ends = |&step: &usize| {
                fall(step) < limit || (fall(step) < 0.65 * fall(steepest) && fall(step + 1) > fall(step))
            };
            let step = (steepest + 1..self.reach).find(ends).unwrap_or(self.reach);
            let past = ((limit - fall(step)) / (fall(step - 1) - fall(step))).clamp(0.0, 1.0);
            top as f32
                + direction as f32 * (step as f32 - if past.is_nan() { 0.0 } else { past })
                + self.shift[side]
        };
        let peak = (top - 4..=top + 4).max_by(|&a, &b| (sign * at(a)).total_cmp(&(sign * at(b))))?;
        Some([foot(-1, 0), peak as f32, foot(1, 1)])
    }
}
