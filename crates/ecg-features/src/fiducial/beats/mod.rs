//! R-peak detection.
//!
//! Peaks of the QRS band's envelope are candidates. The beats are the chain of candidates that best
//! combines height, likeness to the beats around it and a steady rhythm.

mod candidates;
mod chain;
mod envelope;
mod peak;

use crate::Refusal;
use crate::stretches::stretches;
use ecg_dsp::{Sample, Signal, stats};
use envelope::Envelope;

/// The sample of each R peak, in order.
///
/// It works from 60 Hz up, whatever the gain, offset and polarity, in time linear in the signal's length.
/// It finds the most beat-like peaks in any signal; [`quality`](super::quality) tells whether they are beats.
pub fn detect_beats<T: Sample>(signal: &Signal<T>) -> Result<Vec<usize>, Refusal> {
    let (stretches, mut beats) = (stretches(signal)?, Vec::new());
    let mut detector = Detector::new(signal.rate())?;
    for stretch in stretches {
        beats.extend(detector.find(&stretch.samples).iter().map(|beat| stretch.start + beat));
    }
    Ok(beats)
}

/// Beats a minute, from the median interval of `beats` sampled at `rate`. `None` for fewer than two beats.
pub fn heart_rate(beats: &[usize], rate: f64) -> Option<f64> {
    let mut intervals: Vec<f64> = beats.windows(2).map(|pair| pair[1].abs_diff(pair[0]) as f64).collect();
    Some(60.0 * rate / stats::median(&mut intervals)).filter(|rate| rate.is_finite())
}

/// The beats of one stretch.
pub(crate) fn find<T: Sample>(samples: &[T], rate: f64) -> Result<Vec<usize>, Refusal> {
    Ok(Detector::new(rate)?.find(samples).into())
}

/// Finds the beats of one stretch after another, in buffers that it keeps.
#[derive(Debug, Clone)]
pub(crate) struct Detector {
    envelope: Envelope,
    chooser: chain::Chooser,
    deflections: Vec<peak::Deflections>,
    beats: Vec<usize>,
}

impl Detector {
    pub fn new(rate: f64) -> Result<Self, Refusal> {
        let envelope = Envelope::new(rate)?;
        Ok(Self { envelope, chooser: Default::default(), deflections: Vec::new(), beats: Vec::new() })
    }

    /// Makes room for any stretch of up to `len` samples, with up to `beats` beats.
    pub fn reserve(&mut self, len: usize, beats: usize) {
        self.chooser.reserve(self.envelope.reserve(len));
        self.deflections.reserve(beats);
        self.beats.reserve(beats);
    }

    /// A stretch that is cut shorter by a multiple of this many samples is decimated in the same groups.
    pub fn step(&self) -> usize {
        self.envelope.factor
    }

    pub fn find<T: Sample>(&mut self, samples: &[T]) -> &[usize] {
        self.envelope.load(samples);
        self.chooser.choose(&self.envelope, &mut self.beats);
        peak::locate(samples, &self.envelope, &mut self.beats, &mut self.deflections);
        &self.beats
    }
}
