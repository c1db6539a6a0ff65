//! The hum of one frame: a sinusoid and its harmonics, each under an envelope that is a polynomial.
//!
//! The fit is to the signal's slope, which has no offset and little wander. It weighs each moment by how quiet the
//! rest of the signal is there. So it bridges QRS complexes and artefacts, and takes next to nothing out of them, even
//! where a harmonic folds into their band.

use super::carrier::{MAINS, alias, carrier};
use super::frequency;
use super::least_squares::LeastSquares;
use ecg_dsp::stats;

/// The terms of the fundamental's envelope. They follow a drift of amplitude and phase to about a thousandth.
const FUNDAMENTAL_TERMS: usize = 5;
/// The terms of each harmonic's envelope, from the second harmonic on. Odd and low ones are the strong ones.
const HARMONIC_TERMS: [usize; 6] = [3, 3, 1, 2, 1, 1];
/// A cosine and a sine for each of those terms.
const COLUMNS: usize = 32;
/// A harmonic's term is kept if it explains this share of the energy that the whole fit leaves. A weaker one is mostly
/// the heart's.
const MIN_GAIN: f64 = 0.1;
/// A harmonic that folds under this many hertz is baseline wander, which later filters remove.
const WANDER: f64 = 0.7;
/// One that folds under this many has one term, since a freer envelope would follow the P and T waves.
const SLOW: f64 = 12.0;
/// The second harmonic's cosine and sine follow the fundamental's columns.
const SECOND_HARMONIC: std::ops::Range<usize> = 2 * FUNDAMENTAL_TERMS..2 * FUNDAMENTAL_TERMS + 2;
/// Where that harmonic is slow, it is averaged over about this many frames.
pub(super) const AVERAGED_FRAMES: usize = 16;
/// Within so many hertz of half the rate, the fundamental overlaps its mirror image, and its phase cannot be read.
const MIRROR: f64 = 1.5;
/// The slope is a difference over at most these seconds, which is less than a cycle of the highest harmonic.
const LAG: f64 = 0.002;
/// Seconds that share a weight. With a neighbour on each side they span most of a QRS complex.
const TILE: f64 = 0.02;

/// Fits one frame after another, in buffers that it keeps.
#[derive(Debug, Clone, Default)]
pub(super) struct Fitter {
    /// The frame's slope, in units of its height, and NaN where a sample is missing.
    slope: Vec<f64>,
    hum: Vec<f64>,
    /// The square root of each slope's weight, and its product with the slope.
    weights: Vec<f64>,
    target: Vec<f64>,
    /// The model's columns end to end, and their weighted slopes.
    basis: Vec<f64>,
    design: Vec<f64>,
    energies: Vec<f64>,
    sorted: Vec<f64>,
    /// A slow second harmonic's mean size and phase beside the fundamental, and the frames that gave it.
    second_harmonic: [f64; 2],
    frames: usize,
}

fn is_slow(hertz: f64, rate: f64) -> bool {
    (WANDER..SLOW).contains(&alias(hertz, rate))
}

/// Whether a rate folds the second harmonic among the P and T waves, so that a fit gains from earlier frames.
pub(super) fn needs_earlier_frames(rate: f64) -> bool {
    MAINS.into_iter().any(|hertz| is_slow(2.0 * hertz, rate))
}

impl Fitter {
    /// Makes room for any frame of up to `len` samples.
    pub fn reserve(&mut self, len: usize) {
        let Self { slope, hum, weights, target, basis, design, energies, sorted, .. } = self;
        [slope, hum, weights, target, energies, sorted].into_iter().for_each(|buffer| buffer.reserve(len));
        [basis, design].into_iter().for_each(|buffer| buffer.reserve(COLUMNS * len));
    }

    /// The next frame does not continue the last.
    pub fn forget_frames(&mut self) {
        self.frames = 0;
    }

    /// The hum at each sample of the frame, if it has any.
    pub fn fit(&mut self, frame: &[f64], rate: f64) -> Option<&[f64]> {
        let (lag, tile) = (((LAG * rate) as usize).max(1), (TILE * rate).ceil() as usize);
        let finite = frame.iter().filter(|x| x.is_finite());
        let (low, high) = finite.fold((f64::MAX, f64::MIN), |(low, high), &x| (low.min(x), high.max(x)));
        let height = Some(high - low).filter(|height| height.is_normal())?;
        self.slope.clear();
        self.slope.extend(frame.iter().zip(&frame[lag..]).map(|(a, b)| (b - a) / height));
        self.hum.clear();
        self.hum.resize(frame.len(), 0.0);

        self.weigh(lag, tile);
        let hertz = frequency::of_hum(&self.target, &self.weights, rate)?;
        self.fill_basis(hertz, rate, None);
        let mut coefficients = self.solve(2 * FUNDAMENTAL_TERMS, 2 * FUNDAMENTAL_TERMS, lag);
        let has_phase = rate / 2.0 - alias(hertz, rate) >= MIRROR;
        let is_averaged = has_phase && needs_earlier_frames(rate) && is_slow(2.0 * hertz, rate);
        let always_kept = if is_averaged { SECOND_HARMONIC.end } else { SECOND_HARMONIC.start };
        // Each round uncovers more of the beats, for the next to avoid.
        for _ in 0..2 {
            self.weigh(lag, tile);
            if has_phase {
                self.fill_basis(hertz, rate, Some(&coefficients));
            }
            coefficients = self.solve(COLUMNS, always_kept, lag);
        }
        if is_averaged {
            self.average_second_harmonic(&coefficients[SECOND_HARMONIC]);
        }
        self.hum.iter_mut().for_each(|x| *x *= height);
        stats::mean(&self.hum).is_finite().then_some(&self.hum)
    }

    /// One frame's slow harmonic is partly the heart's own waves. Those change from frame to frame, while the harmonic
    /// keeps its size and phase beside the fundamental. So the mean of the frames takes the place of this one's `own`.
    fn average_second_harmonic(&mut self, own: &[f64]) {
        self.frames = AVERAGED_FRAMES.min(self.frames + 1);
        let columns = self.basis.chunks_exact(self.hum.len()).skip(SECOND_HARMONIC.start);
        for ((mean, own), column) in self.second_harmonic.iter_mut().zip(own).zip(columns) {
            *mean = if self.frames == 1 { *own } else { *mean + (own - *mean) / self.frames as f64 };
            self.hum.iter_mut().zip(column).for_each(|(hum, x)| *hum += (*mean - own) * x);
        }
    }

    /// Weighs each slope by the inverse of the energy that the hum so far leaves around it.
    fn weigh(&mut self, lag: usize, tile: usize) {
        let Self { slope, hum, weights, target, energies, sorted, .. } = self;
        let left = slope.iter().zip(hum.iter().zip(&hum[lag..])).map(|(slope, (a, b))| slope - (b - a));
        target.clear();
        target.extend(left.map(|x| if x.is_finite() { x * x } else { 0.0 }));
        energies.clear();
        energies.extend(target.chunks(tile).map(|tile| tile.iter().sum::<f64>() / tile.len() as f64));
        let around = |i: usize| energies[i.saturating_sub(1)..energies.len().min(i + 2)].iter().sum::<f64>();
        sorted.clear();
        sorted.extend((0..energies.len()).map(around));
        let usual = stats::median(sorted).max(f64::EPSILON);
        weights.clear();
        target.clear();
        for (i, slopes) in slope.chunks(tile).enumerate() {
            let weight = (usual / usual.max(around(i))).sqrt();
            weights.extend(slopes.iter().map(|x| if x.is_finite() { weight } else { 0.0 }));
            target.extend(slopes.iter().map(|x| if x.is_finite() { weight * x } else { 0.0 }));
        }
    }

    /// The fundamental's columns come first, and then the harmonics' by rising degree. Given an `earlier` fit, the
    /// harmonics swell and drift with its fundamental, so that one term mostly does for each.
    fn fill_basis(&mut self, hertz: f64, rate: f64, earlier: Option<&[f64; COLUMNS]>) {
        let len = self.hum.len();
        let harmonics = (0..FUNDAMENTAL_TERMS).flat_map(|degree| {
            let is_fitted = move |&(harmonic, terms): &(usize, usize)| {
                degree < terms
                    && alias(harmonic as f64 * hertz, rate) >= if degree == 0 { WANDER } else { SLOW }
            };
            (2..).zip(HARMONIC_TERMS).filter(is_fitted).map(move |(harmonic, _)| (harmonic, degree))
        });
        // Where each harmonic's last pair of columns begins. The next is that pair times the time.
        let mut last = [0; HARMONIC_TERMS.len() + 2];
        self.basis.clear();
        for (harmonic, degree) in (0..FUNDAMENTAL_TERMS).map(|degree| (1, degree)).chain(harmonics) {
            let start = self.basis.len();
            let previous = std::mem::replace(&mut last[harmonic], start);
            if degree == 0 {
                self.basis.resize(start + 2 * len, 0.0);
                let (cosines, sines) = self.basis[start..].split_at_mut(len);
                for ((cos, sin), wave) in
                    cosines.iter_mut().zip(&mut *sines).zip(carrier(harmonic as f64 * hertz, rate))
                {
                    [*cos, *sin] = wave;
                }
                if let Some(earlier) = earlier.filter(|_| harmonic > 1) {
                    follow_fundamental(cosines, sines, harmonic, earlier);
                }
            } else {
                self.basis.extend_from_within(previous..previous + 2 * len);
                let step = 2.0 / len as f64;
                for column in self.basis[start..].chunks_exact_mut(len) {
                    column.iter_mut().zip(0..).for_each(|(x, i)| *x *= f64::from(i) * step - 1.0);
                }
            }
        }
    }

    /// Fits the hum with at most the first so many `columns`, and returns their coefficients. The first so many are
    /// `always_kept`, and the others if they explain enough.
    fn solve(&mut self, columns: usize, always_kept: usize, lag: usize) -> [f64; COLUMNS] {
        let Self { hum, weights, target, basis, design, .. } = self;
        let basis = basis.chunks_exact(hum.len()).take(columns);
        design.clear();
        for column in basis.clone() {
            design.extend(column.iter().zip(&column[lag..]).zip(&*weights).map(|((a, b), w)| w * (b - a)));
        }
        let equations = LeastSquares::<COLUMNS>::new(design, target);
        let explained = equations.solve(|_| true).explained;
        let left = stats::dot(target, target) - explained.iter().sum::<f64>();
        let gain = |column: usize| explained[column] + explained[column ^ 1];
        let solution = equations.solve(|column| column < always_kept || gain(column) > MIN_GAIN * left);
        hum.fill(0.0);
        for (column, coefficient) in basis.zip(solution.coefficients).filter(|(_, x)| *x != 0.0) {
            hum.iter_mut().zip(column).for_each(|(hum, x)| *hum += coefficient * x);
        }
        solution.coefficients
    }
}

/// Gives a harmonic's carrier the amplitude of the fundamental in a `fit`, and its multiple of that one's phase.
fn follow_fundamental(cosines: &mut [f64], sines: &mut [f64], harmonic: usize, fit: &[f64; COLUMNS]) {
    let times = |[a, b]: [f64; 2], [c, d]: [f64; 2]| [a * c - b * d, a * d + b * c];
    let (terms, step) = (&fit.as_chunks::<2>().0[..FUNDAMENTAL_TERMS], 2.0 / cosines.len() as f64);
    for ((cos, sin), i) in cosines.iter_mut().zip(sines).zip(0..) {
        let time = f64::from(i) * step - 1.0;
        let [re, im] =
            terms.iter().rfold([0.0; 2], |[re, im], [cos, sin]| [re * time + cos, im * time - sin]);
        let scale = (re * re + im * im).sqrt().max(f64::EPSILON).recip();
        let envelope = (1..harmonic).fold([re, im], |envelope, _| times(envelope, [re * scale, im * scale]));
        [*cos, *sin] = times([*cos, *sin], envelope);
    }
}
