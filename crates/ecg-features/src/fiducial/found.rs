//! A recording's beats, and where it has none.

use super::beats::{Chain, Detector, typical_interval};
use crate::stretches::Stretch;
use ecg_dsp::Sample;
use std::ops::Range;

/// Seconds within which the peaks that two windows find are one beat.
const SAME_BEAT: f64 = 0.15;

/// Beats a minute, from the median interval of `beats` sampled at `rate`. `None` for fewer than two beats.
///
/// Where short and long intervals take turns, as in bigeminy or trigeminy, it is the median of each turn's mean.
/// [`Beats::heart_rate`] also knows the gaps in a recording, and leaves them out.
pub fn heart_rate(beats: &[usize], rate: f64) -> Option<f64> {
    let mut intervals: Vec<f64> =
        beats.windows(2).map(|pair| pair[1].abs_diff(pair[0]) as f64 / rate).collect();
    Some(60.0 / typical_interval(&mut intervals)).filter(|rate| rate.is_finite())
}

/// A recording's beats, with the parts that were left out. All positions are samples.
#[derive(Debug, Clone, PartialEq)]
pub struct Beats {
    rate: f64,
    len: usize,
    peaks: Vec<usize>,
    candidates: Vec<usize>,
    pub(super) usable: Vec<Range<usize>>,
    without_ecg: Vec<Range<usize>>,
}

/// Appends a range, and joins it to the last if they touch.
fn extend_ranges(ranges: &mut Vec<Range<usize>>, next: Range<usize>) {
    match ranges.last_mut() {
        _ if next.is_empty() => {}
        Some(last) if last.end >= next.start => last.end = next.end,
        _ => ranges.push(next),
    }
}

/// The parts of a stretch of `len` samples whose peaks are no beats. Each ends halfway to the next beat.
fn runs_without_ecg(chain: Chain<'_>, len: usize) -> impl Iterator<Item = Range<usize>> {
    let border = move |peak: usize| match peak {
        0 => 0,
        _ if peak == chain.peaks.len() => len,
        _ => chain.peaks[peak - 1].midpoint(chain.peaks[peak]),
    };
    let of_peaks = (0..chain.peaks.len()).filter(move |&peak| !chain.is_beat[peak]);
    of_peaks.map(move |peak| border(peak)..border(peak + 1)).chain(chain.peaks.is_empty().then_some(0..len))
}

impl Beats {
    pub(super) fn new(rate: f64) -> Self {
        let (peaks, candidates, usable, without_ecg) = Default::default();
        Self { rate, len: 0, peaks, candidates, usable, without_ecg }
    }

    /// Adds what lies between the end of the last window and sample `end`. This window's stretches count from `start`.
    pub(super) fn add_window<T: Sample>(
        &mut self,
        stretches: &[Stretch<T>],
        start: usize,
        end: usize,
        detector: &mut Detector,
    ) {
        let (done, same_beat) = (std::mem::replace(&mut self.len, end), (SAME_BEAT * self.rate) as usize);
        // A beat on the border may lie on one side of it in this window, and on the other in the last.
        let first_new =
            done.saturating_sub(same_beat).max(self.candidates.last().map_or(0, |last| last + same_beat));
        for stretch in stretches {
            let (offset, chain) = (start + stretch.start, detector.find(&stretch.samples));
            let is_new = |peak: &usize| (first_new..end).contains(peak);
            let new_part =
                |range: Range<usize>| (offset + range.start).max(done)..(offset + range.end).min(end);
            self.candidates.extend(chain.peaks.iter().map(|peak| offset + peak).filter(is_new));
            self.peaks.extend(chain.beats().map(|peak| offset + peak).filter(is_new));
            extend_ranges(&mut self.usable, new_part(0..stretch.samples.len()));
            for run in runs_without_ecg(chain, stretch.samples.len()) {
                extend_ranges(&mut self.without_ecg, new_part(run));
            }
        }
    }

    /// Calls the whole of a recording without beats noise, rather than a fault.
    pub(super) fn all_without_ecg(mut self) -> Self {
        extend_ranges(&mut self.usable, 0..self.len);
        Self { without_ecg: self.usable.clone(), ..self }
    }

    /// The R peak of each beat, in order.
    pub fn peaks(&self) -> &[usize] {
        &self.peaks
    }

    /// Gives up the [`peaks`](Self::peaks) without copying them.
    pub fn into_peaks(self) -> Vec<usize> {
        self.peaks
    }

    /// The beats, and also the most beat-like peaks of the parts [without an ECG](Self::without_ecg).
    pub fn candidates(&self) -> &[usize] {
        &self.candidates
    }

    /// The [`heart_rate`], without the intervals across a part that was left out. A template has the same.
    pub fn heart_rate(&self) -> Option<f64> {
        self.interval().map(|interval| 60.0 / interval)
    }

    /// The typical interval in seconds.
    pub(super) fn interval(&self) -> Option<f64> {
        let faults = self.faults();
        let is_unbroken = |pair: &&[usize]| {
            [&faults, &self.without_ecg].iter().all(|parts| {
                let next = parts.get(parts.partition_point(|part| part.end <= pair[0]));
                next.is_none_or(|part| part.start > pair[1])
            })
        };
        let seconds = |pair: &[usize]| (pair[1] - pair[0]) as f64 / self.rate;
        let mut intervals = Vec::from_iter(self.peaks.windows(2).filter(is_unbroken).map(seconds));
        Some(typical_interval(&mut intervals)).filter(|&interval| interval > 0.0)
    }

    /// The parts that have a signal, but no heartbeat to be seen in it: noise, hum, fibrillation, a pulse wave or a
    /// test signal.
    pub fn without_ecg(&self) -> &[Range<usize>] {
        &self.without_ecg
    }

    /// The parts that are missing, flat or artefact: all but the [usable ranges](crate::usable_ranges).
    pub fn faults(&self) -> Vec<Range<usize>> {
        let starts = [0].into_iter().chain(self.usable.iter().map(|range| range.end));
        let ends = self.usable.iter().map(|range| range.start).chain([self.len]);
        starts.zip(ends).map(|(start, end)| start..end).filter(|fault| !fault.is_empty()).collect()
    }

    /// How many samples the recording has.
    pub fn samples(&self) -> usize {
        self.len
    }

    /// The sampling rate in hertz.
    pub fn rate(&self) -> f64 {
        self.rate
    }
}
