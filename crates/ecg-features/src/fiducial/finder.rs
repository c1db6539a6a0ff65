//! Beats of a recording of any length, window by window.

use super::beats::Detector;
use super::found::Beats;
use crate::Refusal;
use crate::stretches::{ONLY_HUM, Stretch, check_rate, stretches};
use ecg_dsp::{RawSample, Sample};

/// The seconds that each window adds, unless those are too many samples.
const BLOCK: f64 = 600.0;
const MAX_BLOCK_SAMPLES: f64 = 1e6;
/// The seconds on each side of a block that its beats and faults depend on.
const MARGIN: f64 = 16.0;

/// Adds one window after another to the beats.
#[derive(Debug)]
pub(super) struct Scanner {
    detector: Detector,
    block: usize,
    margin: usize,
    beats: Beats,
    /// Why the latest window had nothing usable.
    refusal: Refusal,
}

impl Scanner {
    pub fn new(rate: f64) -> Result<Self, Refusal> {
        check_rate(rate)?;
        let detector = Detector::new(rate)?;
        let samples = |seconds: f64| ((seconds * rate) as usize).next_multiple_of(detector.step());
        let (block, margin) =
            (samples(BLOCK.min(MAX_BLOCK_SAMPLES / rate).max(2.0 * MARGIN)), samples(MARGIN));
        Ok(Self { detector, block, margin, beats: Beats::new(rate), refusal: Refusal::Flat })
    }

    /// The samples of the next window, unless the recording ends in it.
    pub fn next_window(&self) -> std::ops::Range<usize> {
        let done = self.beats.samples();
        done.saturating_sub(self.margin)..done + self.block + self.margin
    }

    /// Takes the [`next_window`](Self::next_window), and returns its stretches.
    pub fn scan<'a, T: Sample>(&mut self, window: &'a [T], is_last: bool) -> Vec<Stretch<'a, T>> {
        let start = self.next_window().start;
        let end = start + window.len() - if is_last { 0 } else { self.margin };
        if start == 0 && !is_last {
            // Later windows are a margin longer, and growing the buffers for them would copy each.
            self.detector.reserve(window.len() + self.margin, 0);
        }
        let stretches = stretches(window, self.beats.rate()).unwrap_or_else(|refusal| {
            self.refusal = refusal;
            Vec::new()
        });
        self.beats.add_window(&stretches, start, end, &mut self.detector);
        stretches
    }

    pub fn finish(self) -> Result<Beats, Refusal> {
        match self.refusal {
            _ if !self.beats.usable.is_empty() => Ok(self.beats),
            // Like any other noise, it has no beats, and that is no error.
            refusal if refusal == ONLY_HUM => Ok(self.beats.all_without_ecg()),
            refusal => Err(refusal),
        }
    }
}

/// Finds the beats of a recording that comes in chunks, and holds only some ten minutes of its samples.
///
/// It gives exactly the beats of [`detect_beats`](super::detect_beats), at the end. For beats as they come, use a
/// [`BeatStream`](super::BeatStream).
///
/// ```
/// use ecg_features::fiducial::{BeatFinder, detect_beats};
///
/// let signal = ecg_io::Simulation::person(1).record()?.into_signal();
/// let mut finder = BeatFinder::new(signal.rate())?;
/// signal.samples().chunks(1000).for_each(|chunk| finder.push(chunk));
/// assert_eq!(finder.finish()?.peaks(), detect_beats(&signal)?);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct BeatFinder {
    scanner: Scanner,
    /// What has come of the next window.
    window: Vec<f64>,
}

impl BeatFinder {
    /// For samples at `rate`, from 60 Hz to 100 kHz.
    ///
    /// # Errors
    ///
    /// [`Refusal::Rate`] unless `rate` is from 60 Hz to 100 kHz.
    pub fn new(rate: f64) -> Result<Self, Refusal> {
        Ok(Self { scanner: Scanner::new(rate)?, window: Vec::new() })
    }

    /// Takes the next samples.
    pub fn push<T: RawSample>(&mut self, mut samples: &[T]) {
        while !samples.is_empty() {
            let window = self.scanner.next_window();
            // A full window waits for one more sample, which shows that it is not the last.
            if self.window.len() == window.len() {
                self.scanner.scan(&self.window, false);
                self.window.drain(..self.scanner.next_window().start - window.start);
                continue;
            }
            let (now, later) = samples.split_at(samples.len().min(window.len() - self.window.len()));
            self.window.extend(now.iter().map(|x| x.into_f64()));
            samples = later;
        }
    }

    /// Ends the recording.
    ///
    /// # Errors
    ///
    /// If the recording is flat or missing throughout, or has no unbroken stretch of 1.5 s.
    pub fn finish(mut self) -> Result<Beats, Refusal> {
        self.scanner.scan(&self.window, true);
        self.scanner.finish()
    }
}
