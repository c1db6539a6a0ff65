//! The running median.

mod codes;
mod network;
mod ranks;

use crate::error::half_of_window;
use crate::{DspError, Sample};

/// The network's work grows with the cube of the logarithm of this, and its memory with this itself.
const MAX_HALF_FOR_NETWORK: usize = 1023;
/// The network works on several windows' worth of samples at once, and needs about that many.
const MIN_WINDOWS_FOR_NETWORK: usize = 2;

/// The median of the `window` seconds around each sample, with the ends mirrored as in SciPy's
/// `median_filter`. The window is the odd number of samples nearest its length, the larger on a tie.
/// It refuses gaps, and [`by_stretch`](crate::gaps::by_stretch) goes round them.
///
/// ```
/// let smooth = ecg_dsp::running_median(&[1.0, 9.0, 2.0, 3.0], 3.0, 1.0)?;
/// assert_eq!(smooth, [1.0, 2.0, 3.0, 3.0]);
/// # Ok::<(), ecg_dsp::DspError>(())
/// ```
///
/// # Errors
///
/// If a sample is not finite, `rate` is not positive and finite, or `window` is negative or over ten million samples.
pub fn running_median<T: Sample>(samples: &[T], window: f64, rate: f64) -> Result<Vec<T>, DspError> {
    let half = half_of_window(window, rate, 1e7, "from zero seconds to ten million samples long")?;
    // A mean is far quicker than a search, and is finite only if every sample is.
    let (range, mean) = crate::stats::range_and_mean(samples);
    if !mean.is_finite()
        && let Some(index) = samples.iter().position(|x| !x.is_finite())
    {
        return Err(DspError::NotFinite(index));
    }
    Ok(crate::precompiled!(run as fn(&[T], (T, T), usize) -> Vec<T>)(samples, range, half))
}

/// The median of each sample and the `half` on each side of it. `range` is that of the samples.
fn run<T: Sample>(samples: &[T], range: (T, T), half: usize) -> Vec<T> {
    if half > MAX_HALF_FOR_NETWORK || samples.len() < MIN_WINDOWS_FOR_NETWORK * (2 * half + 1) {
        return ranks::run(samples, half);
    }
    match codes::encode(samples, range) {
        Some((codes, table)) => table.decode(&network::of_codes(&codes, half)),
        None => network::of_samples(samples, half),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Boundary;
    use crate::simd::testing::{noise, on_every_level};
    use crate::stats::range;

    #[test]
    fn both_ways_agree_with_sorting_each_window_on_every_instruction_set() {
        let mut spiky = noise::<f64>(700);
        spiky[300] = 1e12;
        let coarse = noise::<f64>(700).iter().map(|x| (x * 4.0).round()).collect();
        let special = [(spiky, 40), (coarse, 100), (vec![1.0; 9], 20), (noise(5000), 180)];
        for (x, half) in (0..18).chain([31, 32, 63, 64]).map(|half| (noise(700), half)).chain(special) {
            let plain = |centre: isize| {
                let mut window: Vec<f64> =
                    (-half..=half).map(|i| Boundary::Symmetric.at(&x, centre + i)).collect();
                window.sort_by(f64::total_cmp);
                window[half as usize]
            };
            let (expected, half): (Vec<f64>, _) = ((0..x.len() as isize).map(plain).collect(), half as usize);
            let single = |x: &[f64]| Vec::from_iter(x.iter().map(|&x| x as f32));
            assert_eq!(ranks::run(&x, half), expected);
            on_every_level(|| {
                assert_eq!(network::of_samples(&x, half), expected);
                assert_eq!(network::of_samples(&single(&x), half), single(&expected));
            });
        }
    }

    #[test]
    fn codes_are_used_only_where_they_lose_nothing() {
        let smooth = noise::<f64>(20_000);
        let converted = Vec::from_iter(smooth.iter().map(|x| (x * 2047.0).round() / 200.0));
        let changed = |index: usize, value: f64| {
            let mut x = converted.clone();
            x[index] = value;
            x
        };
        let cases = [
            (converted.clone(), true),
            (Vec::from_iter(smooth.iter().map(|x| x.signum())), true),
            (changed(19_999, converted[0] + 1e-9), false),
            (changed(5, f64::MAX), false),
            (Vec::from_iter(smooth.iter().map(|x| x * f64::MAX)), false),
            (vec![3.0; 20_000], false),
            (smooth, false),
        ];
        for (x, has_codes) in cases {
            assert_eq!(codes::encode(&x, range(&x)).is_some(), has_codes);
            for half in [0, 2, 37, 180, 1023].into_iter().filter(|&half| has_codes || half == 2) {
                let expected = ranks::run(&x, half);
                on_every_level(|| assert_eq!(run(&x, range(&x), half), expected));
            }
        }
        let single = Vec::from_iter(converted.iter().map(|&x| x as f32));
        assert_eq!(run(&single, range(&single), 180), ranks::run(&single, 180));
    }
}
