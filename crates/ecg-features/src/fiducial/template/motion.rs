//! Averaging beats through the noise of movement.
//!
//! That noise comes in bursts, and is mostly slower than a QRS complex. So a beat that is spoilt in one band or at one
//! moment still counts in the others.

use super::BeatTemplate;
use ecg_dsp::stats;

const LEN: usize = BeatTemplate::LEN;
const BANDS: usize = 3;
/// Smoothing over so many seconds on each side parts the bands, at about 7 and 2.5 Hz.
const BELOW_FAST: f64 = 0.02;
const BELOW_MIDDLE: f64 = 0.06;
/// The seconds on each side over which a band's noise is measured: about one of its waves.
const NOISE_REACHES: [f64; BANDS] = [0.06, 0.1, 0.16];
/// A beat that matches by chance must not outweigh the others, so this share of the usual noise is added to its own.
const LEAST_NOISE: f64 = 0.1;
/// A slow band has too few waves in a beat to show its noise well. A jolt also shows in the band above, which counts
/// this many times as much.
const WEIGHT_OF_BAND_ABOVE: f64 = 2.0;

pub(super) type Wave = [f64; LEN];

/// The mean of the samples within `reach` seconds of each.
fn moving_mean(wave: &Wave, reach: f64) -> Wave {
    let (reach, mut sums) = ((reach * BeatTemplate::RATE).round() as usize, [0.0; LEN + 1]);
    (0..LEN).for_each(|i| sums[i + 1] = sums[i] + wave[i]);
    let (mut means, width) = ([0.0; LEN], 2 * reach + 1);
    for ((mean, before), after) in means[reach..].iter_mut().zip(&sums).zip(&sums[width..]) {
        *mean = (after - before) * (width as f64).recip();
    }
    for i in 0..reach {
        let count = i + reach + 1;
        means[i] = sums[count] / count as f64;
        means[LEN - 1 - i] = (sums[LEN] - sums[LEN - count]) / count as f64;
    }
    means
}

fn smoothed(wave: &Wave, reach: f64) -> Wave {
    moving_mean(&moving_mean(wave, reach), reach)
}

fn less(wave: &Wave, other: &Wave) -> Wave {
    std::array::from_fn(|i| wave[i] - other[i])
}

/// What is left of a wave without the bands of electrode motion.
pub(super) fn fast_part(wave: &Wave) -> Wave {
    less(wave, &smoothed(wave, BELOW_FAST))
}

/// The fast, the middle and the slow part of a wave, which add up to it.
fn bands(wave: &Wave) -> [Wave; BANDS] {
    let [below_fast, slow] = [BELOW_FAST, BELOW_MIDDLE].map(|reach| smoothed(wave, reach));
    [less(wave, &below_fast), less(&below_fast, &slow), slow]
}

/// Weighs each band of each beat, sample by sample, by the inverse of its noise. It keeps its buffers.
#[derive(Debug, Clone, Default)]
pub(super) struct BandAverager {
    /// For each band, the deviation of each beat's noise.
    deviations: [Vec<f64>; BANDS],
}

impl BandAverager {
    pub fn reserve(&mut self, beats: usize) {
        self.deviations.iter_mut().for_each(|band| band.reserve(beats));
    }

    /// A better average of the `beats` than `rough`, which their noise is measured against.
    pub fn refine(&mut self, rough: &Wave, beats: impl Iterator<Item = Wave> + Clone) -> Wave {
        let noises = beats.map(|beat| bands(&less(&beat, rough)));
        self.deviations.iter_mut().for_each(Vec::clear);
        for noise in noises.clone() {
            self.deviations.iter_mut().zip(&noise).for_each(|(all, band)| all.push(stats::deviation(band)));
        }
        let usual = self.deviations.each_mut().map(|band| stats::median(band));
        if !usual.iter().all(|deviation| deviation.is_normal()) {
            return *rough;
        }
        let (mut sums, mut weights) = ([[0.0; LEN]; BANDS], [[0.0; LEN]; BANDS]);
        for noise in noises {
            let powers: [Wave; BANDS] = std::array::from_fn(|band| {
                smoothed(&noise[band].map(|x| (x / usual[band]).powi(2)), NOISE_REACHES[band])
            });
            for band in 0..BANDS {
                let (own, above) = (&powers[band], &powers[band.saturating_sub(1)]);
                for i in 0..LEN {
                    let weight = (LEAST_NOISE + own[i] + WEIGHT_OF_BAND_ABOVE * above[i]).recip();
                    sums[band][i] += weight * noise[band][i];
                    weights[band][i] += weight;
                }
            }
        }
        std::array::from_fn(|i| {
            rough[i] + (0..BANDS).map(|band| sums[band][i] / weights[band][i]).sum::<f64>()
        })
    }
}
