//! Wave delineation: where P, QRS and T begin, peak and end.

mod lim;
mod slopes;
mod smooth_wave;

use super::Examined;
use crate::Refusal;
use ecg_dsp::{Boundary, Resampler, Sample, Signal, scale};

/// Both methods work at this rate, in hertz.
const RATE: f64 = 250.0;

/// The default method examines each beat in a window with R at this sample.
const R: usize = count(0.52);
const LEN: usize = R + count(0.8);
type Window = [f32; LEN];

/// A way to find the waves.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Delineation {
    /// Follows each wave's slopes until they flatten, on a beat that is first blended with its like neighbours.
    /// A P wave must stand out and recur in a neighbouring beat.
    #[default]
    Slopes,
    /// The method of Lim et al.: peaks and valleys of wavelet sub-bands, in windows that follow the heart rate.
    /// Its levels are chosen by frequency, and it is several times less exact.
    Lim,
}

/// A P or T wave, in samples of the signal.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Wave([usize; 3]);

impl Wave {
    /// Where it begins.
    pub fn onset(self) -> usize {
        self.0[0]
    }

    /// Its highest or lowest point.
    pub fn peak(self) -> usize {
        self.0[1]
    }

    /// Where it ends.
    pub fn offset(self) -> usize {
        self.0[2]
    }
}

/// The eleven points of one beat, in samples of the signal. Those that exist never decrease, within a beat
/// or from one beat to the next. A wave that is absent, or cut off by the signal's end, is `None`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct BeatWaves {
    points: [Option<usize>; 11],
    r: usize,
}

impl BeatWaves {
    /// P onset, peak and offset; QRS onset, Q, R, S and QRS offset; T onset, peak and offset.
    pub fn points(&self) -> [Option<usize>; 11] {
        self.points
    }

    fn wave(&self, first: usize) -> Option<Wave> {
        Some(Wave([self.points[first]?, self.points[first + 1]?, self.points[first + 2]?]))
    }

    /// The P wave.
    pub fn p(&self) -> Option<Wave> {
        self.wave(0)
    }

    /// Where the QRS complex begins.
    pub fn qrs_onset(&self) -> Option<usize> {
        self.points[3]
    }

    /// The deflection before R, in the other direction.
    pub fn q(&self) -> Option<usize> {
        self.points[4]
    }

    /// The main deflection, up or down, as [`detect_beats`](super::detect_beats) gives it.
    pub fn r(&self) -> usize {
        self.r
    }

    /// The deflection after R, in the other direction.
    pub fn s(&self) -> Option<usize> {
        self.points[6]
    }

    /// Where the QRS complex ends.
    pub fn qrs_offset(&self) -> Option<usize> {
        self.points[7]
    }

    /// The T wave.
    pub fn t(&self) -> Option<Wave> {
        self.wave(8)
    }
}

/// One beat's points in working samples, in the order of [`BeatWaves::points`]; NaN where absent.
type Points = [f64; 11];

/// Working samples in `seconds`.
const fn count(seconds: f32) -> usize {
    (seconds * RATE as f32 + 0.5) as usize
}

/// Lim's upper limit of the QT interval, in seconds, for beats `interval` seconds apart. The line holds
/// to 154 beats a minute, and is continued past that.
fn qt_limit(interval: f32) -> f32 {
    (0.62741 - 0.0022095 * 60.0 / interval).clamp(0.22, 0.484)
}

/// Lim's PR interval, in seconds.
fn pr_interval(interval: f32) -> f32 {
    0.1767 - 0.000351 * (60.0 / interval).min(200.0)
}

/// The seconds between beat `index` and its neighbours, averaged over a few beats.
fn local_interval(peaks: &[usize], index: usize) -> f32 {
    let (first, last) = (index.saturating_sub(3), (index + 1).min(peaks.len() - 1));
    if first == last {
        0.85
    } else {
        (peaks[last] - peaks[first]) as f32 / (last - first) as f32 / RATE as f32
    }
}

/// The waves of each beat, for heart rates from 40 to 190 a minute, at any sampling rate and polarity.
///
/// ```
/// use ecg_features::fiducial::{Delineation, delineate};
///
/// let signal = ecg_io::Simulation::person(1).record()?.into_signal();
/// let beat = delineate(&signal, Delineation::default())?[5];
/// let qt = (beat.t().ok_or("no T")?.offset() - beat.qrs_onset().ok_or("no onset")?) as f64 / signal.rate();
/// assert!((0.3..0.46).contains(&qt));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// As [`usable_ranges`](crate::usable_ranges).
pub fn delineate<T: Sample>(signal: &Signal<T>, method: Delineation) -> Result<Vec<BeatWaves>, Refusal> {
    Examined::new(signal)?.waves(method)
}

impl<T: Sample> Examined<'_, T> {
    /// What [`delineate`] gives.
    ///
    /// # Errors
    ///
    /// Only if a stretch cannot be resampled or filtered, which no rate from 60 Hz to 100 kHz causes.
    pub fn waves(&self, method: Delineation) -> Result<Vec<BeatWaves>, Refusal> {
        let mut found = self.waves_of_candidates(method)?;
        found.retain(|beat| self.beats().peaks().binary_search(&beat.r).is_ok());
        Ok(found)
    }

    /// What [`delineate`] gives, for all [candidates](super::Beats::candidates).
    ///
    /// # Errors
    ///
    /// As [`waves`](Self::waves).
    pub fn waves_of_candidates(&self, method: Delineation) -> Result<Vec<BeatWaves>, Refusal> {
        let mut found: Vec<BeatWaves> = Vec::new();
        for (stretch, peaks) in self.stretches_with(self.beats().candidates()) {
            let waves = waves_at(&stretch.samples, self.beats().rate(), &peaks, method)?;
            found.extend(waves.into_iter().map(|BeatWaves { points, r }| BeatWaves {
                points: points.map(|point| Some(stretch.start + point?)),
                r: stretch.start + r,
            }));
        }
        Ok(found)
    }
}

/// The waves of one usable stretch, whose R peaks are known.
pub(super) fn waves_at<T: Sample>(
    samples: &[T],
    rate: f64,
    peaks: &[usize],
    method: Delineation,
) -> Result<Vec<BeatWaves>, Refusal> {
    let resampler = Resampler::new(rate, RATE)?.with_boundary(Boundary::Constant);
    let ratio = resampler.output_rate() / rate;
    let mut level: Vec<f64> = samples.iter().map(|x| x.widen()).collect();
    scale::standardise(&mut level);
    let x = resampler.apply(&level.into_iter().map(|x| x as f32).collect::<Vec<_>>());
    let working: Vec<usize> =
        peaks.iter().map(|&peak| ((peak as f64 * ratio).round() as usize).min(x.len() - 1)).collect();
    let points = match method {
        Delineation::Slopes => slopes::find(&x, &working)?,
        Delineation::Lim => lim::find(&x, &working)?,
    };
    Ok(in_samples(points, peaks, ratio, samples.len()))
}

/// The waves of one usable stretch at 250 Hz, with every step as Lim et al. describe it, R detection included.
pub(super) fn waves_as_published(piece: &Signal) -> Result<Vec<BeatWaves>, Refusal> {
    let (peaks, points) = lim::find_as_published(piece)?;
    Ok(in_samples(points, &peaks, 1.0, piece.samples().len()))
}

/// Turns working samples, of which there are `ratio` to a sample, into those of a stretch of `len`.
fn in_samples(points: Vec<Points>, peaks: &[usize], ratio: f64, len: usize) -> Vec<BeatWaves> {
    let sample = |point: f64| Some((point / ratio).round()).filter(|&at| at >= 0.0 && at < len as f64);
    let (mut found, mut earliest) = (Vec::new(), 0);
    for (index, points) in points.into_iter().enumerate() {
        let (r, latest) = (peaks[index], peaks.get(index + 1).map_or(usize::MAX, |&next| next));
        let points = in_order(points.map(|point| sample(point).map(|at| at as usize)), earliest, r, latest);
        earliest = points.into_iter().flatten().last().unwrap_or(r);
        found.push(BeatWaves { points, r });
    }
    found
}

/// Drops a wave that lacks one of its points, and makes overlapping waves meet.
fn in_order(
    mut points: [Option<usize>; 11],
    earliest: usize,
    r: usize,
    latest: usize,
) -> [Option<usize>; 11] {
    for (first, room) in [(0, earliest..points[3].unwrap_or(r)), (8, points[7].unwrap_or(r) + 1..latest)] {
        if points[first..first + 3].contains(&None)
            || points[first + 1].is_some_and(|peak| !room.contains(&peak))
        {
            points[first..first + 3].fill(None);
        }
    }
    points[5] = Some(r);
    let (before, after) = points.split_at_mut(5);
    before.iter_mut().rev().flatten().fold(r, |limit, point| {
        *point = (*point).clamp(earliest, limit);
        *point
    });
    after.iter_mut().flatten().fold(r, |limit, point| {
        *point = (*point).clamp(limit, latest);
        *point
    });
    points
}
