//! The delineation of Lim et al., with its wavelet levels chosen for 250 Hz.

use super::{Points, count, local_interval, pr_interval, qt_limit};
use ecg_dsp::{DspError, Dwt, stats};
use std::ops::Range;

pub(super) fn find(x: &[f32], peaks: &[usize]) -> Result<Vec<Points>, DspError> {
    // From coarsest to finest: below 1 Hz, then the octaves 1-2, 2-4, 4-8, 8-16, 16-31, 31-62 and 62-125 Hz.
    let bands = Dwt::new(&"sym4".parse()?, 7)?.sub_bands(x)?;
    let sum = |chosen: Range<usize>| -> Vec<f32> {
        (0..x.len()).map(|i| bands[chosen.clone()].iter().map(|band| band[i]).sum()).collect()
    };
    let (mut fast, mut slow) = (sum(4..7), sum(1..5));
    // The method looks for maxima, so the main deflections must point up.
    if peaks.iter().map(|&peak| fast[peak]).sum::<f32>() < 0.0 {
        fast.iter_mut().chain(&mut slow).for_each(|x| *x = -*x);
    }
    let beat = |(index, &r): (usize, &usize)| {
        let interval = local_interval(peaks, index);
        let [q, s] = [-1, 1].map(|direction| turn(&fast, r, direction, -1.0, 0.08));
        let [onset, offset] =
            [(q, -1), (s, 1)].map(|(valley, direction)| turn(&fast, valley?, direction, 1.0, 0.04));
        let (start, end) =
            (onset.unwrap_or(r.saturating_sub(count(0.05))), offset.unwrap_or(r + count(0.05)));
        let p = hump(
            &slow,
            start.saturating_sub(count(pr_interval(interval)))..start.saturating_sub(count(0.02)),
        );
        let t = hump(&slow, end + count(0.04)..start + count(qt_limit(interval)));
        [p[0], p[1], p[2], onset, q, Some(r), s, offset, t[0], t[1], t[2]]
            .map(|point| point.map_or(f64::NAN, |at| at as f64))
    };
    Ok(peaks.iter().enumerate().map(beat).collect())
}

/// The nearest peak (`sign` 1) or valley (-1) within `reach` seconds of `from`, in `direction`.
fn turn(x: &[f32], from: usize, direction: isize, sign: f32, reach: f32) -> Option<usize> {
    let places = (1..=count(reach) as isize).map_while(|step| from.checked_add_signed(step * direction));
    places
        .take_while(|&i| i > 0 && i + 1 < x.len())
        .find(|&i| sign * x[i] > sign * x[i - 1] && sign * x[i] >= sign * x[i + 1])
}

/// The highest point inside `window`, between the valleys on each side of it.
fn hump(x: &[f32], window: Range<usize>) -> [Option<usize>; 3] {
    let peak = x
        .get(window.clone())
        .and_then(stats::argmax)
        .filter(|&i| i > 0 && i + 1 < window.len())
        .map(|i| window.start + i);
    [
        peak.and_then(|peak| turn(x, peak, -1, -1.0, 0.2)),
        peak,
        peak.and_then(|peak| turn(x, peak, 1, -1.0, 0.2)),
    ]
}
