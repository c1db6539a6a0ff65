//! What the networks of the `embedding` model see of a template.

use super::Warp;

pub const WARP: Warp = Warp { start: -0.24, step: 0.008, len: 90, exponents: [0.2, 0.45] };
pub const INPUT: [usize; 2] = [2, WARP.len as usize];

/// A warped beat of length one and its slope, interleaved and scaled to a deviation near one.
pub fn network_input(beat: &[f32]) -> impl Iterator<Item = f32> {
    let (gain, last) = ((beat.len() as f32).sqrt(), beat.len() - 1);
    (0..=last).flat_map(move |i| [gain * beat[i], gain * (beat[last.min(i + 1)] - beat[i.saturating_sub(1)])])
}
