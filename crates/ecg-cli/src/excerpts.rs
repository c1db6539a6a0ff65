//! Evenly spaced excerpts, which stand for a recording that is too long to hold.

use ecg_biometrics::dsp::DspError;
use ecg_biometrics::prelude::*;

/// The most excerpts, and the seconds of each.
pub const MAX_COUNT: usize = 64;
pub const SECONDS: f64 = 12.0;
const MAX_SAMPLES_EACH: f64 = 50_000.0;

/// The excerpts of one lead, whose length is not known ahead.
#[derive(Clone)]
pub struct Excerpts {
    kept: Vec<Vec<f64>>,
    /// One of every so many excerpts is kept.
    spacing: usize,
    samples_seen: usize,
    rate: f64,
}

impl Excerpts {
    pub fn new() -> Self {
        Self { kept: Vec::new(), spacing: 1, samples_seen: 0, rate: f64::NAN }
    }

    pub fn push(&mut self, mut samples: &[f64], rate: f64) {
        let len = (SECONDS * rate).clamp(1.0, MAX_SAMPLES_EACH) as usize;
        self.rate = rate;
        while !samples.is_empty() {
            let (number, within) = (self.samples_seen / len, self.samples_seen % len);
            if number == MAX_COUNT * self.spacing {
                self.kept = std::mem::take(&mut self.kept).into_iter().step_by(2).collect();
                self.spacing *= 2;
            }
            let (now, later) = samples.split_at(samples.len().min(len - within));
            if number.is_multiple_of(self.spacing) {
                self.kept.resize_with(number / self.spacing + 1, Vec::new);
                self.kept[number / self.spacing].extend(now);
            }
            (self.samples_seen, samples) = (self.samples_seen + now.len(), later);
        }
    }

    /// All of them as one signal, with a gap of a second after each but the last.
    pub fn joined(&self) -> Result<Signal, DspError> {
        let gap = vec![f64::NAN; self.rate.min(MAX_SAMPLES_EACH) as usize];
        Signal::new(self.kept.join(&gap[..]), self.rate)
    }
}
