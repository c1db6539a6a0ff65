//! The latest samples of a live signal, and the moments at which they are looked at.
//!
//! Those moments are counted in samples, so the way that the input is cut into chunks cannot change a result.

use crate::Refusal;
use ecg_dsp::{DspError, Leads, RawSample, Sample, Signal};

/// Rates that differ by less than this share are one clock's, measured or rounded twice.
const SAME_RATE: f64 = 0.001;

/// Takes samples up to the next look. Each method that does so returns whether that look is now due.
#[derive(Debug, Clone)]
pub(super) struct Window {
    pub rate: f64,
    /// Samples from one look to the next.
    pub step: usize,
    /// Empty for one lead without a name.
    pub names: Vec<String>,
    /// The samples of each lead.
    pub leads: Vec<Vec<f64>>,
    /// How many earlier samples have been forgotten.
    pub start: u64,
    until_look: usize,
    /// The lead that the next interleaved value belongs to.
    next_lead: usize,
}

impl Window {
    /// A window on one lead, with room for `capacity` samples.
    pub fn new(rate: f64, step: usize, capacity: usize) -> Self {
        let leads = vec![Vec::with_capacity(capacity)];
        Self { rate, step, names: Vec::new(), leads, start: 0, until_look: step, next_lead: 0 }
    }

    pub fn with_leads(self, names: impl IntoIterator<Item = impl Into<String>>) -> Result<Self, Refusal> {
        let names: Vec<String> = names.into_iter().map(Into::into).collect();
        names.first().ok_or(DspError::Empty)?;
        Ok(Self { leads: vec![Vec::new(); names.len()], names, ..self })
    }

    /// The number of whole frames.
    pub fn len(&self) -> usize {
        self.leads.last().map_or(0, Vec::len)
    }

    /// The number of whole frames since the signal began.
    pub fn end(&self) -> u64 {
        self.start + self.len() as u64
    }

    /// Takes one interleaved value.
    #[inline]
    pub fn push(&mut self, sample: impl RawSample) -> bool {
        self.leads[self.next_lead].push(sample.into_f64());
        self.next_lead += 1;
        if self.next_lead < self.leads.len() {
            return false;
        }
        self.next_lead = 0;
        self.advance(1)
    }

    /// Counts the rest of an open frame as missing.
    pub fn close_frame(&mut self) -> bool {
        let mut is_due = false;
        while self.next_lead > 0 {
            is_due = self.push(f64::NAN);
        }
        is_due
    }

    pub fn check_rate<T: Sample>(&self, chunk: &Leads<T>) -> Result<(), Refusal> {
        let fits = (chunk.rate() / self.rate - 1.0).abs() <= SAME_RATE;
        if fits { Ok(()) } else { Err(Refusal::RateMismatch { expected: self.rate, found: chunk.rate() }) }
    }

    /// Takes frames of `chunk` from `done` on, and moves `done` past them. A lead that the chunk lacks is missing, as are
    /// all leads of a chunk at another rate.
    pub fn push_leads<T: Sample>(&mut self, chunk: &Leads<T>, done: &mut usize) -> bool {
        let (held, fits) = (self.len(), self.check_rate(chunk).is_ok());
        let part = *done..chunk.signals()[0].samples().len().min(*done + self.until_look);
        for (lead, samples) in self.leads.iter_mut().enumerate() {
            match self.names.get(lead).map_or(chunk.signals().first(), |name| chunk.lead(name)) {
                Some(own) if fits => samples.extend(own.samples()[part.clone()].iter().map(|x| x.widen())),
                _ => samples.resize(held + part.len(), f64::NAN),
            }
        }
        *done = part.end;
        self.advance(part.len())
    }

    #[inline]
    fn advance(&mut self, frames: usize) -> bool {
        self.until_look -= frames;
        let is_due = self.until_look == 0;
        if is_due {
            self.until_look = self.step;
        }
        is_due
    }

    /// Drops the oldest frames.
    pub fn forget(&mut self, frames: usize) {
        self.leads.iter_mut().for_each(|samples| drop(samples.drain(..frames)));
        self.start += frames as u64;
    }

    /// A copy of the named leads.
    pub fn to_leads(&self) -> Result<Leads, DspError> {
        let signals = self.leads.iter().map(|samples| Signal::new(&samples[..], self.rate));
        Leads::new(self.names.iter().zip(signals.collect::<Result<Vec<_>, _>>()?))
    }
}
