//! R-peak detection in one unbroken stretch.
//!
//! 1. Peaks of the QRS band's [`envelope`] are [`candidates`].
//! 2. The beats are the [`chain`] of candidates that best combines height, likeness to the beats around it and a steady
//!    rhythm. There is such a chain in any signal.
//! 3. Each is moved to its [`peak`] in the input. If some of those are pacing [`spikes`], all this is done again
//!    without them.
//! 4. The [`gate`] tells which runs of the chain are an ECG, and those that repeat another [`shape`] are struck out.

mod candidates;
mod chain;
mod envelope;
mod gate;
mod interval;
mod peak;
mod shape;
mod spikes;

pub(crate) use interval::typical_interval;

use crate::Refusal;
use ecg_dsp::{Sample, precompiled};
use envelope::Envelope;

/// The most beat-like peaks of one stretch.
pub(crate) fn find<T: Sample>(samples: &[T], rate: f64) -> Result<Vec<usize>, Refusal> {
    Ok(Detector::new(rate)?.find(samples).peaks.into())
}

/// The most beat-like peaks of a stretch.
#[derive(Clone, Copy)]
pub(crate) struct Chain<'a> {
    pub peaks: &'a [usize],
    /// For each peak, whether the signal around it is an ECG.
    pub is_beat: &'a [bool],
}

impl Chain<'_> {
    pub fn beats(&self) -> impl Iterator<Item = usize> {
        self.peaks.iter().zip(self.is_beat).filter_map(|(&peak, is_beat)| is_beat.then_some(peak))
    }
}

/// Finds the beats of one stretch after another, in buffers that it keeps.
#[derive(Debug, Clone)]
pub(crate) struct Detector {
    envelope: Envelope,
    chooser: chain::Chooser,
    gate: gate::Gate,
    spikes: spikes::Spikes,
    deflections: Vec<peak::Deflections>,
    without_spikes: Vec<f64>,
    peaks: Vec<usize>,
}

impl Detector {
    pub fn new(rate: f64) -> Result<Self, Refusal> {
        Ok(Self {
            envelope: Envelope::new(rate)?,
            chooser: Default::default(),
            gate: Default::default(),
            spikes: spikes::Spikes::new(rate),
            deflections: Vec::new(),
            without_spikes: Vec::new(),
            peaks: Vec::new(),
        })
    }

    /// Makes room for any stretch of up to `len` samples, with up to `beats` beats.
    pub fn reserve(&mut self, len: usize, beats: usize) {
        self.chooser.reserve(self.envelope.reserve(len));
        self.gate.reserve(beats);
        self.deflections.reserve(beats);
        self.without_spikes.reserve(len);
        self.peaks.reserve(beats);
    }

    /// A stretch that is cut shorter by a multiple of this many samples is decimated in the same groups.
    pub fn step(&self) -> usize {
        self.envelope.factor
    }

    pub fn find<T: Sample>(&mut self, samples: &[T]) -> Chain<'_> {
        precompiled!(Detector::search as fn(&mut Detector, &[T]))(self, samples);
        Chain { peaks: &self.peaks, is_beat: self.gate.is_ecg() }
    }

    fn search<T: Sample>(&mut self, samples: &[T]) {
        self.find_peaks(samples);
        if let Some(height) = self.spikes.height_among(samples, &self.peaks) {
            let mut mended = std::mem::take(&mut self.without_spikes);
            self.spikes.remove(samples, height, &mut mended);
            self.find_peaks(&mended);
            self.without_spikes = mended;
        }
    }

    fn find_peaks<T: Sample>(&mut self, samples: &[T]) {
        self.envelope.load(samples);
        let candidates = self.chooser.choose(&self.envelope, &mut self.peaks);
        self.gate.judge(candidates, &self.peaks, self.envelope.rate);
        self.peaks.iter_mut().for_each(|peak| *peak = candidates[*peak].position);
        shape::strike_out(&self.envelope, &self.peaks, self.gate.is_ecg_mut());
        peak::locate(samples, &self.envelope, &mut self.peaks, &mut self.deflections);
    }
}
