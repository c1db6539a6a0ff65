//! The signal at a low working rate, its QRS band, and that band's energy.

use ecg_dsp::{Band, DspError, Filter, Sample, stats};
use fearless_simd::{Level, dispatch, f32x8, prelude::*};

/// The QRS band fits well below half this rate, and everything after decimation costs in proportion to it.
const WORKING_RATE: f64 = 120.0;
const QRS_BAND: (f64, f64) = (6.0, 30.0);
const QRS_WIDTH: f64 = 0.092;
/// Seconds of padding on each side, in which the filter settles and a beat at the very edge has room.
const PADDING: f64 = 0.3;

/// The first working samples set the scale, which only has to keep the rest within single precision.
const SCALE_FROM: usize = 2048;
/// Working samples that are smoothed at a time.
const TILE: usize = 1024;

#[derive(Debug, Clone)]
pub(super) struct Envelope {
    pub rate: f32,
    /// Input samples for each working sample.
    pub factor: usize,
    /// Working samples before the first input sample, and after the last.
    pub padding: usize,
    /// The input, decimated and scaled to a range of about one.
    pub level: Vec<f32>,
    pub band: Vec<f32>,
    pub energy: Vec<f32>,
    filter: Filter<f32>,
    /// One side of a raised cosine that is a QRS complex wide at half its height.
    weights: Vec<f32>,
}

impl Envelope {
    /// Zeros after the band, so that whole vectors can be read from any place in it.
    pub const OVERHANG: usize = 48;

    pub fn new(input_rate: f64) -> Result<Self, DspError> {
        let factor = ((input_rate / WORKING_RATE).round() as usize).max(1);
        let rate = input_rate / factor as f64;
        let width = QRS_WIDTH * rate;
        let weight = |k: usize| (0.5 + 0.5 * (std::f64::consts::PI * k as f64 / width).cos()) as f32;
        Ok(Self {
            rate: rate as f32,
            factor,
            padding: (PADDING * rate) as usize,
            level: Vec::new(),
            band: Vec::new(),
            energy: Vec::new(),
            filter: Filter::butterworth(2, Band::Pass(QRS_BAND.0, QRS_BAND.1.min(0.4 * rate)), rate)?,
            weights: (1..width as usize).map(weight).collect(),
        })
    }

    fn working_len(&self, input_len: usize) -> usize {
        input_len / self.factor + 2 * self.padding
    }

    /// Makes room for `len` input samples. Returns how many working samples those are.
    pub fn reserve(&mut self, len: usize) -> usize {
        let len = self.working_len(len);
        for buffer in [&mut self.level, &mut self.band, &mut self.energy] {
            buffer.reserve((len + Self::OVERHANG).saturating_sub(buffer.len()));
        }
        len
    }

    pub fn load<T: Sample>(&mut self, samples: &[T]) {
        let len = self.reserve(samples.len());
        let Self { level, band, energy, weights, .. } = self;
        // Every value is overwritten, so those of the last stretch are not cleared first.
        level.resize(len, 0.0);
        dispatch!(Level::new(), _simd => decimate(samples, self.factor, self.padding, level));
        self.filter.zero_phase_into(level, band);
        energy.resize(len, 0.0);
        dispatch!(Level::new(), simd => smooth_square(simd, band, weights, energy));
        band.resize(len + Self::OVERHANG, 0.0);
    }

    /// Working samples in `seconds`.
    pub fn count(&self, seconds: f32) -> usize {
        (seconds * self.rate + 0.5) as usize
    }
}

/// Means of `factor` samples, with the level at each end held for `padding` samples.
#[inline(always)]
fn decimate<T: Sample>(samples: &[T], factor: usize, padding: usize, level: &mut [f32]) {
    let (low, high) = stats::range(&samples[..samples.len().min(SCALE_FROM * factor)]);
    let (low, high) = if high > low { (low, high) } else { stats::range(samples) };
    let (middle, gain) = ((low + high) / T::of(2.0), ((high - low) * T::of(factor as f64)).recip());
    let gain = if gain.is_finite() { gain } else { T::zero() };
    let (head, rest) = level.split_at_mut(padding);
    let (inner, tail) = rest.split_at_mut(rest.len() - padding);
    // A constant group size lets the common rates vectorise.
    match factor {
        1 => group_means(samples, 1, middle, gain, inner),
        2 => group_means(samples, 2, middle, gain, inner),
        3 => group_means(samples, 3, middle, gain, inner),
        4 => group_means(samples, 4, middle, gain, inner),
        _ => group_means(samples, factor, middle, gain, inner),
    }
    // The mean of a few samples, so that mains hum does not leave a step.
    head.fill(stats::mean(&inner[..3]));
    tail.fill(stats::mean(&inner[inner.len() - 3..]));
}

#[inline(always)]
fn group_means<T: Sample>(samples: &[T], size: usize, middle: T, gain: T, means: &mut [f32]) {
    // While one part is summed, the samples of a later one are fetched.
    const PART: usize = 32;
    const AHEAD: usize = 1024;
    for (means, samples) in means.chunks_mut(PART).zip(samples.chunks(PART * size)) {
        ecg_dsp::prefetch(samples, AHEAD..AHEAD + PART * size);
        for (mean, group) in means.iter_mut().zip(samples.chunks_exact(size)) {
            *mean = (group.iter().map(|&x| x - middle).sum::<T>() * gain).widen() as f32;
        }
    }
}

/// `band` squared under a symmetric window, of which `weights` are one side. It is zero where the window does not fit.
#[inline(always)]
fn smooth_square<S: Simd>(simd: S, band: &[f32], weights: &[f32], energy: &mut [f32]) {
    const VECTORS: usize = 8;
    const LANES: usize = 8;
    const BLOCK: usize = VECTORS * LANES;
    // Loads that straddle vectors are what takes the time, so each serves this many taps, a vector apart.
    const SHARED: usize = 3;
    const SPAN: usize = SHARED * LANES;
    // The working rate stays below 180 Hz, so the window has 33 taps at most.
    let (half, mut taps, mut squares) = (weights.len(), [0.0; 2 * SPAN], [0.0; TILE + 2 * SPAN]);
    let window = weights.iter().rev().chain(&[1.0]).chain(weights);
    taps.iter_mut().zip(window).for_each(|(tap, &weight)| *tap = weight);
    let spans = &taps.as_chunks::<SPAN>().0[..(2 * half + 1).div_ceil(SPAN)];

    let (head, rest) = energy.split_at_mut(half);
    let (inner, tail) = rest.split_at_mut(rest.len() - half);
    head.fill(0.0);
    tail.fill(0.0);
    for (index, tile) in inner.chunks_mut(TILE).enumerate() {
        for (square, x) in squares.iter_mut().zip(&band[index * TILE..]) {
            *square = x * x;
        }
        for (start, block) in (0..).step_by(BLOCK).zip(tile.chunks_mut(BLOCK)) {
            let mut sums = [f32x8::splat(simd, 0.0); VECTORS];
            for (span, taps) in spans.iter().enumerate() {
                let squares = &squares[start + span * SPAN..][..BLOCK + SPAN];
                for shift in 0..LANES {
                    for vector in 0..VECTORS + SHARED - 1 {
                        let x = f32x8::from_slice(simd, &squares[shift + vector * LANES..][..LANES]);
                        for tap in 0..SHARED {
                            if let Some(sum) = vector.checked_sub(tap).and_then(|at| sums.get_mut(at)) {
                                *sum = x.mul_add(taps[shift + tap * LANES], *sum);
                            }
                        }
                    }
                }
            }
            let mut values = [0.0; BLOCK];
            for (i, sum) in sums.iter().enumerate() {
                sum.store_slice(&mut values[i * LANES..][..LANES]);
            }
            match block.first_chunk_mut() {
                Some(whole) => *whole = values,
                None => block.copy_from_slice(&values[..block.len()]),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_dispatched_loops_give_the_plain_sums_at_every_rate() {
        let x: Vec<f64> = (0..9000).map(|i| (f64::from(i) * 0.37).sin() + f64::from(i % 11)).collect();
        for rate in [60.0, 179.9, 250.0, 360.0, 500.0, 1000.0] {
            let mut envelope = Envelope::new(rate).unwrap();
            envelope.load(&x);
            let Envelope { level, band, energy, weights, padding, factor, .. } = &envelope;
            let (low, high) = stats::range(&x[..x.len().min(SCALE_FROM * factor)]);
            for (i, group) in (*padding..).zip(x.chunks_exact(*factor)) {
                let mean = (stats::mean(group) - (low + high) / 2.0) / (high - low);
                let sides = (1..)
                    .zip(weights)
                    .map(|(k, weight)| weight * (band[i - k].powi(2) + band[i + k].powi(2)));
                approx::assert_abs_diff_eq!(level[i], mean as f32, epsilon = 1e-6);
                approx::assert_relative_eq!(
                    energy[i],
                    band[i].powi(2) + sides.sum::<f32>(),
                    max_relative = 1e-5
                );
            }
        }
    }
}
