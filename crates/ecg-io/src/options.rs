use crate::error::check_rate;
use crate::selection::Selection;
use crate::sink::MAX_SAMPLES;
use crate::{DecimalMark, Lead, ReadErrorKind, Warning, lead};
use std::ops::Range;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

/// Who is told of warnings. Two are equal if they are the same one.
#[derive(Clone)]
struct Listener(Arc<dyn Fn(&Warning) + Send + Sync + RefUnwindSafe>);

impl PartialEq for Listener {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl std::fmt::Debug for Listener {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Listener")
    }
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
    pub(crate) forced_rate: Option<f64>,
    pub(crate) lead: Lead,
    pub(crate) selection: Selection,
    pub(crate) decimal_mark: Option<DecimalMark>,
    part: Option<(f64, f64)>,
    pub(crate) max_samples: Option<u64>,
    listener: Option<Listener>,
}

impl ReadOptions {
    /// The whole of the first ECG lead, at the rate that the file states.
    pub fn new() -> Self {
        Self::default()
    }

    /// The rate in hertz for a file that states none. It wins over an estimate from a time column, and a rate
    /// that the file states wins over it; either gives a warning if they differ.
    #[must_use]
    pub fn rate(mut self, rate: f64) -> Self {
        self.rate = Some(rate);
        self
    }

    /// The rate in hertz, whatever the file states. For WFDB it is the rate of frames, as in the header.
    #[must_use]
    pub fn force_rate(mut self, rate: f64) -> Self {
        self.forced_rate = Some(rate);
        self
    }

    /// The lead, by name or by index.
    #[must_use]
    pub fn lead(mut self, lead: impl Into<Lead>) -> Self {
        self.lead = lead.into();
        self
    }

    /// The leads that [`read_leads`](Self::read_leads) gives, by name or by index.
    ///
    /// A limb lead that the file lacks is worked out from two others, and any other absent lead gives a warning. If the
    /// file has just as many channels and names none, these are taken as their names.
    #[must_use]
    pub fn leads(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.selection = Selection::Named(names.into_iter().map(Into::into).collect());
        self
    }

    /// Makes [`read_leads`](Self::read_leads) give every ECG lead of the file.
    #[must_use]
    pub fn all_leads(mut self) -> Self {
        self.selection = Selection::All;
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

    /// The most samples that [`read`](Self::read) loads, 2^29 unless set lower. More are an error.
    #[must_use]
    pub fn max_samples(mut self, count: usize) -> Self {
        self.max_samples = Some(MAX_SAMPLES.min(count as u64));
        self
    }

    /// Makes [`stream`](Self::stream) and its kin give each warning to `listener` instead of returning it. For text
    /// that is as soon as it is known, which matters for an input that never ends.
    #[must_use]
    pub fn on_stream_warning(
        mut self,
        listener: impl Fn(&Warning) + Send + Sync + RefUnwindSafe + 'static,
    ) -> Self {
        self.listener = Some(Listener(Arc::new(listener)));
        self
    }

    pub(crate) fn has_listener(&self) -> bool {
        self.listener.is_some()
    }

    pub(crate) fn without_listener(self) -> Self {
        Self { listener: None, ..self }
    }

    /// Moves the warnings to the listener, if there is one.
    pub(crate) fn report(&self, warnings: &mut Vec<Warning>) {
        if let Some(Listener(listener)) = &self.listener {
            warnings.drain(..).for_each(|warning| listener(&warning));
        }
    }

    pub(crate) fn check_rates(&self) -> Result<(), ReadErrorKind> {
        self.rate.into_iter().chain(self.forced_rate).try_for_each(check_rate)
    }

    /// The lead to read among `names`, with a warning if it is a guess.
    pub(crate) fn choose_lead(
        &self,
        names: &[String],
        warnings: &mut Vec<Warning>,
    ) -> Result<usize, ReadErrorKind> {
        let chosen = self.lead.find(names)?;
        if self.lead == Lead::FirstEcg && names.len() > 1 && !lead::is_ecg(&names[chosen]) {
            warnings.push(Warning::LeadAssumed(names[chosen].clone()));
        }
        Ok(chosen)
    }

    pub(crate) fn not_after(self, limit: f64) -> Self {
        let (start, end) = self.part.unwrap_or((0.0, limit));
        self.between(start, end.min(limit))
    }

    /// Only the first second of the part to read.
    pub(crate) fn first_second(self) -> Self {
        let (start, end) = self.part.unwrap_or((0.0, f64::INFINITY));
        self.between(start, end.min(start + 1.0))
    }

    /// The rate to use for a file that states `stated`.
    pub(crate) fn settle_rate(
        &self,
        stated: Option<f64>,
        warnings: &mut Vec<Warning>,
    ) -> Result<f64, ReadErrorKind> {
        if let Some(forced) = self.forced_rate {
            return Ok(forced);
        }
        if let (Some(stated), Some(given)) = (stated, self.rate)
            && (stated / given - 1.0).abs() > 1e-3
        {
            warnings.push(Warning::RateIgnored { stated, given });
        }
        stated.or(self.rate).ok_or(ReadErrorKind::RateMissing)
    }

    /// The part to read of `len` steps at `rate`.
    pub(crate) fn select(&self, len: u64, rate: f64) -> Result<Range<u64>, ReadErrorKind> {
        let (start, end) = self.part.unwrap_or((0.0, f64::INFINITY));
        let index = |seconds: f64| ((seconds * rate).round() as u64).min(len);
        Some(index(start)..index(end))
            .filter(|part| !part.is_empty() && !start.is_nan())
            .ok_or(ReadErrorKind::Empty)
    }
}
