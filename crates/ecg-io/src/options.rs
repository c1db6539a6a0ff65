use crate::error::{At, MAX_SAMPLES, check_limit};
use crate::{DecimalMark, Lead, ReadError, ReadErrorKind, Recording, Warning, text, wfdb};
use ecg_dsp::{DspError, Signal};
use std::ops::Range;
use std::path::Path;

/// The first ECG lead of a file that states its rate. [`ReadOptions`] reads any other, and keeps warnings.
pub fn read(path: impl AsRef<Path>) -> Result<Signal, ReadError> {
    ReadOptions::new().read(path).map(Recording::into_signal)
}

/// What to read from a file.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("two-leads.txt");
/// std::fs::write(&path, "I II\n3 7\n1 8\n2 6\n")?;
/// let recording = ecg_io::ReadOptions::new().rate(250.0).lead("ii").read(&path)?;
/// assert_eq!(recording.signal().samples(), [7.0, 8.0, 6.0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
pub struct ReadOptions {
    pub(crate) rate: Option<f64>,
    pub(crate) lead: Lead,
    pub(crate) decimal_mark: Option<DecimalMark>,
    part: Option<(f64, f64)>,
}

impl ReadOptions {
    /// The whole of the first ECG lead, at the rate that the file states.
    pub fn new() -> Self {
        Self::default()
    }

    /// The rate in hertz for a file that states none. A file's own rate wins, with a warning if they differ.
    #[must_use]
    pub fn rate(mut self, rate: f64) -> Self {
        self.rate = Some(rate);
        self
    }

    /// The lead, by name or by index.
    #[must_use]
    pub fn lead(mut self, lead: impl Into<Lead>) -> Self {
        self.lead = lead.into();
        self
    }

    /// The decimal mark of a text file in which a comma could mean either thing.
    #[must_use]
    pub fn decimal_mark(mut self, mark: DecimalMark) -> Self {
        self.decimal_mark = Some(mark);
        self
    }

    /// Only the part from `start` to `end` seconds, cut to what exists. Of a binary file, only that part is loaded.
    #[must_use]
    pub fn between(mut self, start: f64, end: f64) -> Self {
        self.part = Some((start, end));
        self
    }

    /// Reads a file. A WFDB record is named by its header, its signal file or their common stem.
    pub fn read(&self, path: impl AsRef<Path>) -> Result<Recording, ReadError> {
        let path = path.as_ref();
        if let Some(rate) = self.rate.filter(|rate| !(rate.is_finite() && *rate > 0.0)) {
            return Err(DspError::InvalidRate(rate)).at(path);
        }
        match wfdb::header_path(path) {
            Some(header) => wfdb::read(&header, self),
            None => text::read(path, self).at(path),
        }
    }

    pub(crate) fn not_after(self, limit: f64) -> Self {
        let (start, end) = self.part.unwrap_or((0.0, limit));
        self.between(start, end.min(limit))
    }

    /// The rate to use for a file that states `stated`.
    pub(crate) fn settle_rate(
        &self,
        stated: Option<f64>,
        warnings: &mut Vec<Warning>,
    ) -> Result<f64, ReadErrorKind> {
        if let (Some(stated), Some(given)) = (stated, self.rate)
            && (stated / given - 1.0).abs() > 1e-3
        {
            warnings.push(Warning::RateIgnored { stated, given });
        }
        stated.or(self.rate).ok_or(ReadErrorKind::RateMissing)
    }

    /// The part to read of `len` steps at `rate`, each of which holds `width` samples.
    pub(crate) fn select(&self, len: u64, rate: f64, width: u64) -> Result<Range<u64>, ReadErrorKind> {
        let (start, end) = self.part.unwrap_or((0.0, f64::INFINITY));
        let index = |seconds: f64| ((seconds * rate).round() as u64).min(len);
        let part = index(start)..index(end);
        if part.is_empty() || start.is_nan() {
            return Err(ReadErrorKind::Empty);
        }
        check_limit("the number of samples", (part.end - part.start).saturating_mul(width), MAX_SAMPLES)?;
        Ok(part)
    }
}
