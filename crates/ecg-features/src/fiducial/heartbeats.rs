//! A recording's usable stretches and their beats, found once for all the steps of a published model.

use super::beats;
use super::template::TemplateMaker;
use crate::Refusal;
use crate::stretches::stretches;
use ecg_dsp::{Band, DspError, Filter, Signal, scale};
use std::ops::Range;

/// The rate, in hertz, that a band-passed recording is brought to.
const BAND_RATE: f64 = 250.0;
/// The polarity is decided by a vote among parts of the recording. These are a part's seconds, and the most parts.
const PART: f64 = 15.0;
const MOST_PARTS: usize = 15;
/// A shorter overlap of a part with a stretch, in seconds, is too short to filter.
const SHORTEST_OVERLAP: f64 = 1.5;

/// One usable stretch.
#[derive(Debug, Clone)]
struct Piece {
    /// Seconds from the start of the recording.
    start: f64,
    /// As it was recorded, less its offset.
    recorded: Signal,
    /// What features are taken from, unless that is the recorded signal itself.
    filtered: Option<Signal>,
    /// The R peaks, in samples of [`working`](Self::working).
    peaks: Vec<usize>,
}

impl Piece {
    fn working(&self) -> &Signal {
        self.filtered.as_ref().unwrap_or(&self.recorded)
    }

    /// Gives `maker` what lies within these seconds of the recording.
    fn add_to(&self, maker: &mut TemplateMaker, seconds: &Range<f64>) {
        let (samples, rate) = (self.recorded.samples(), self.recorded.rate());
        let index = |time: f64| (((time - self.start) * rate).round() as usize).min(samples.len());
        let overlap = index(seconds.start)..index(seconds.end);
        if overlap.len() < (SHORTEST_OVERLAP * rate).round() as usize {
            return;
        }
        let ratio = rate / self.working().rate();
        let peaks = self.peaks.iter().map(|&peak| (peak as f64 * ratio).round() as usize);
        let inside: Vec<usize> =
            peaks.filter(|peak| overlap.contains(peak)).map(|peak| peak - overlap.start).collect();
        maker.add(&samples[overlap], &inside);
    }
}

/// The usable stretches of a recording, each with its R peaks.
#[derive(Debug, Clone)]
pub struct Heartbeats {
    rate: f64,
    duration: f64,
    pieces: Vec<Piece>,
}

impl Heartbeats {
    /// The stretches as they were recorded.
    ///
    /// # Errors
    ///
    /// As [`usable_ranges`](crate::usable_ranges).
    pub fn find(signal: &Signal) -> Result<Self, Refusal> {
        Self::prepared(signal, |_| Ok(None))
    }

    /// The stretches at 250 Hz, filtered without delay to the band from `low` to `high` hertz, and then with a
    /// notch at each of the `mains` frequencies. The beats are found in the result.
    ///
    /// # Errors
    ///
    /// As [`usable_ranges`](crate::usable_ranges), and if a frequency is not between 0 and 125 Hz, or `high` is not
    /// above `low`.
    pub fn in_band(signal: &Signal, low: f64, high: f64, mains: &[f64]) -> Result<Self, Refusal> {
        let band = Filter::butterworth(3, Band::Pass(low, high), BAND_RATE)?;
        Self::prepared(signal, |recorded| {
            let piece =
                if recorded.rate() == BAND_RATE { recorded.clone() } else { recorded.resample(BAND_RATE)? };
            let mut samples = band.zero_phase(piece.samples());
            let notches = mains.iter().map(|&hertz| Filter::notch(hertz, 3.0, piece.rate()));
            let notches: Vec<Filter> = notches.collect::<Result<_, _>>()?;
            if let Some(notches) = notches.into_iter().reduce(|first, next| first.then(&next)) {
                samples = notches.zero_phase(&samples);
            }
            Signal::new(samples, piece.rate()).map(Some)
        })
    }

    fn prepared(
        signal: &Signal,
        filter: impl Fn(&Signal) -> Result<Option<Signal>, DspError>,
    ) -> Result<Self, Refusal> {
        let (rate, mut pieces) = (signal.rate(), Vec::new());
        for stretch in stretches(signal.samples(), rate)? {
            let mut samples = stretch.samples.into_owned();
            scale::centre(&mut samples);
            let recorded = Signal::new(samples, rate)?;
            let filtered = filter(&recorded)?;
            let working = filtered.as_ref().unwrap_or(&recorded);
            let peaks = beats::find(working.samples(), working.rate())?;
            pieces.push(Piece { start: stretch.start as f64 / rate, recorded, filtered, peaks });
        }
        Ok(Self { rate, duration: signal.duration(), pieces })
    }

    /// Each stretch, with the samples of its R peaks.
    pub fn pieces(&self) -> impl Iterator<Item = (&Signal, &[usize])> {
        self.pieces.iter().map(|piece| (piece.working(), &piece.peaks[..]))
    }

    /// Each stretch before any filter, in the order of [`pieces`](Self::pieces).
    pub fn recorded(&self) -> impl Iterator<Item = &Signal> {
        self.pieces.iter().map(|piece| &piece.recorded)
    }

    /// Whether the beats point down; or a refusal if no part of the recording is a usable heartbeat.
    ///
    /// # Errors
    ///
    /// If no part of the recording gives a template.
    pub fn is_inverted(&self) -> Result<bool, Refusal> {
        let mut maker = TemplateMaker::new(self.rate)?;
        let mut sign_of = |seconds: Range<f64>| {
            self.pieces.iter().for_each(|piece| piece.add_to(&mut maker, &seconds));
            maker.finish().map(|(_, sign)| sign)
        };
        let count = ((self.duration / PART) as usize).min(MOST_PARTS);
        let starts = (0..count).map(|part| part as f64 * self.duration / count as f64);
        let votes: Vec<f64> = match count {
            0 | 1 => Vec::new(),
            _ => starts.filter_map(|start| sign_of(start..start + PART).ok()).collect(),
        };
        let sign = match votes.first() {
            // The first part breaks a tie.
            Some(first) => votes.iter().sum::<f64>() + first / 2.0,
            None => sign_of(0.0..self.duration)?,
        };
        Ok(sign <= 0.0)
    }

    /// These stretches, inverted if [their beats point down](Self::is_inverted).
    ///
    /// # Errors
    ///
    /// As [`is_inverted`](Self::is_inverted).
    pub fn upright(mut self) -> Result<Self, Refusal> {
        if self.is_inverted()? {
            let invert = |piece: Piece| Piece {
                recorded: piece.recorded.scaled(-1.0),
                filtered: piece.filtered.map(|filtered| filtered.scaled(-1.0)),
                ..piece
            };
            self.pieces = self.pieces.into_iter().map(invert).collect();
        }
        Ok(self)
    }
}
