//! Where a reader puts its samples: all into memory, or through to a caller in chunks.

use crate::ReadErrorKind;
use crate::error::{check_limit, check_rate};

/// The most samples of one lead that are held: fourteen days at 360 Hz fit.
pub(crate) const MAX_SAMPLES: u64 = 1 << 29;
/// The most that are streamed: fourteen days at 7 kHz fit.
pub(crate) const MAX_STREAMED: u64 = 1 << 33;
/// The most missing samples that a file may claim without storing them, and how many more for each that it has stored.
pub(crate) const MAX_UNSTORED: u64 = 1 << 25;
const UNSTORED_PER_STORED: u64 = 16;
/// Samples that are passed on at a time, at least.
const CHUNK: usize = 1 << 14;

/// Takes a chunk with its rate, and says whether to go on.
pub(crate) type Visit<'a> = &'a mut dyn FnMut(&[f64], f64) -> bool;

pub(crate) struct Sink<'a> {
    /// Readers append to these, and then call [`Sink::appended`].
    pub values: Vec<f64>,
    pub rate: f64,
    visit: Option<Visit<'a>>,
    limit: u64,
    passed_on: u64,
    unstored: u64,
}

impl<'a> Sink<'a> {
    /// Holds up to `limit` samples.
    pub fn holding(limit: u64) -> Self {
        Self { values: Vec::new(), rate: f64::NAN, visit: None, limit, passed_on: 0, unstored: 0 }
    }

    pub fn streaming(visit: Visit<'a>) -> Self {
        Self { visit: Some(visit), ..Self::holding(MAX_STREAMED) }
    }

    pub fn is_streaming(&self) -> bool {
        self.visit.is_some()
    }

    /// Announces what will come.
    pub fn begin(&mut self, count: u64, rate: f64) -> Result<(), ReadErrorKind> {
        check_rate(rate)?;
        self.rate = rate;
        check_limit("the number of samples", count, self.limit)
    }

    /// The samples so far.
    pub fn count(&self) -> u64 {
        self.passed_on + self.values.len() as u64
    }

    /// Makes room for samples that the file is known to hold.
    pub fn reserve(&mut self, count: u64) {
        if !self.is_streaming() {
            self.values.reserve(count as usize);
        }
    }

    pub fn appended(&mut self) -> Result<(), ReadErrorKind> {
        if self.values.len() < CHUNK { Ok(()) } else { self.flush() }
    }

    pub fn flush(&mut self) -> Result<(), ReadErrorKind> {
        let Some(visit) = self.visit.as_mut().filter(|_| !self.values.is_empty()) else { return Ok(()) };
        if !self.values.chunks(4 * CHUNK).all(|chunk| visit(chunk, self.rate)) {
            return Err(std::io::Error::from(std::io::ErrorKind::Interrupted).into());
        }
        self.passed_on += self.values.len() as u64;
        self.values.clear();
        Ok(())
    }

    /// Adds missing samples until there are `count`.
    pub fn fill_to(&mut self, count: u64) -> Result<(), ReadErrorKind> {
        let stored = self.count() - self.unstored;
        self.unstored += count.saturating_sub(self.count());
        check_limit(
            "the number of samples in its gaps",
            self.unstored,
            MAX_UNSTORED + UNSTORED_PER_STORED * stored,
        )?;
        while self.count() < count {
            let more = (count - self.count()).min(CHUNK as u64) as usize;
            self.values.resize(self.values.len() + more, f64::NAN);
            self.appended()?;
        }
        Ok(())
    }
}
