//! The signal at a low working rate, its QRS band, and that band's energy.

use ecg_dsp::{Band, DspError, Filter, Sample, stats};

/// The QRS band fits well below half this rate, and everything after decimation costs in proportion to it.
const WORKING_RATE: f64 = 120.0;
const QRS_BAND: (f64, f64) = (6.0, 30.0);
const QRS_WIDTH: f64 = 0.092;
/// Seconds of padding on each side, in which the filter settles and a beat at the very edge has room.
const PADDING: f64 = 0.3;

pub(super) struct Envelope {
    pub rate: f32,
    /// Input samples for each working sample.
    pub factor: usize,
    /// Working samples before the first input sample, and after the last.
    pub padding: usize,
    /// The input, decimated and scaled to a range of one.
    pub level: Vec<f32>,
    pub band: Vec<f32>,
    pub energy: Vec<f32>,
}

impl Envelope {
    pub fn of<T: Sample>(samples: &[T], input_rate: f64) -> Result<Self, DspError> {
        let factor = ((input_rate / WORKING_RATE).round() as usize).max(1);
        let rate = input_rate / factor as f64;
        let padding = (PADDING * rate) as usize;
        let level = decimate(samples, factor, padding);
        let mut band = level.clone();
        Filter::butterworth(2, Band::Pass(QRS_BAND.0, QRS_BAND.1.min(0.4 * rate)), rate)?
            .zero_phase_in_place(&mut band);
        let energy = smoothed_square(&band, QRS_WIDTH * rate);
        Ok(Self { rate: rate as f32, factor, padding, level, band, energy })
    }

    /// Working samples in `seconds`.
    pub fn count(&self, seconds: f32) -> usize {
        (seconds * self.rate + 0.5) as usize
    }
}

/// Means of `factor` samples, with the level at each end held for `padding` samples.
fn decimate<T: Sample>(samples: &[T], factor: usize, padding: usize) -> Vec<f32> {
    let (low, high) = stats::range(samples);
    let (middle, gain) = ((low + high) / T::of(2.0), ((high - low) * T::of(factor as f64)).recip());
    let gain = if gain.is_finite() { gain } else { T::zero() };
    let mean = |group: &[T]| (group.iter().map(|&x| x - middle).sum::<T>() * gain).widen() as f32;
    let mut level = Vec::with_capacity(samples.len() / factor + 2 * padding);
    level.resize(padding, 0.0);
    // A constant group size lets the common rates vectorise.
    match factor {
        2 => level.extend(samples.as_chunks::<2>().0.iter().map(|group| mean(group))),
        3 => level.extend(samples.as_chunks::<3>().0.iter().map(|group| mean(group))),
        4 => level.extend(samples.as_chunks::<4>().0.iter().map(|group| mean(group))),
        _ => level.extend(samples.chunks_exact(factor).map(mean)),
    }
    // The mean of a few samples, so that mains hum does not leave a step.
    let (first, last) = (stats::mean(&level[padding..][..3]), stats::mean(&level[level.len() - 3..]));
    level[..padding].fill(first);
    level.resize(level.len() + padding, last);
    level
}

/// `band` squared under a raised-cosine window that is `width` samples wide at half its height.
fn smoothed_square(band: &[f32], width: f64) -> Vec<f32> {
    const TILE: usize = 1024;
    let half = (width as usize).saturating_sub(1).max(1);
    let weight = |k: usize| (0.5 + 0.5 * (std::f64::consts::PI * k as f64 / width).cos()) as f32;
    let weights: Vec<f32> = (1..=half).map(weight).collect();
    let (mut energy, mut squares) = (vec![0.0; band.len()], Vec::new());
    for (index, tile) in energy[half..band.len() - half].chunks_mut(TILE).enumerate() {
        squares.clear();
        squares.extend(band[index * TILE..][..tile.len() + 2 * half].iter().map(|x| x * x));
        tile.copy_from_slice(&squares[half..][..tile.len()]);
        for (k, weight) in (1..).zip(&weights) {
            for ((sum, before), after) in tile.iter_mut().zip(&squares[half - k..]).zip(&squares[half + k..])
            {
                *sum += weight * (before + after);
            }
        }
    }
    energy
}
