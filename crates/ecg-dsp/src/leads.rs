use crate::error::check_length;
use crate::{DspError, RawSample, Sample, Signal};
use ndarray::{Array2, ArrayView2};

/// Several named leads that were recorded together, at one rate and in one unit.
///
/// ```
/// use ecg_dsp::{Leads, ndarray::Array2};
///
/// let samples = Array2::<f32>::zeros((2, 5000));
/// let leads = Leads::from_view(samples.view(), ["I", "II"], 500.0)?;
/// assert_eq!((leads.duration(), leads.lead("ii").map(|lead| lead.rate())), (10.0, Some(500.0)));
/// # Ok::<(), ecg_dsp::DspError>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Leads<T = f64> {
    names: Vec<String>,
    signals: Vec<Signal<T>>,
}

impl Leads {
    /// Leads from a sensor's packet, which holds one value of each lead in turn.
    ///
    /// ```
    /// let leads = ecg_dsp::Leads::from_interleaved(&[1_i16, 10, 2, 20, 3, 30], ["I", "II"], 250.0)?;
    /// assert_eq!(leads.signals()[1].samples(), [10.0, 20.0, 30.0]);
    /// # Ok::<(), ecg_dsp::DspError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there is no name or no frame, the packet ends within a frame, two names are the same, or `rate` is not
    /// positive and finite.
    pub fn from_interleaved(
        packet: &[impl RawSample],
        names: impl IntoIterator<Item = impl Into<String>>,
        rate: f64,
    ) -> Result<Self, DspError> {
        let names: Vec<String> = names.into_iter().map(Into::into).collect();
        let frames = packet.len().checked_div(names.len()).ok_or(DspError::Empty)?;
        check_length(frames * names.len(), packet.len())?;
        let value = |(lead, frame): (usize, usize)| packet[frame * names.len() + lead].into_f64();
        Self::from_view(Array2::from_shape_fn((names.len(), frames), value).view(), &names, rate)
    }
}

impl<T: Sample> Leads<T> {
    /// Joins signals of one rate and length under their names, which must differ.
    ///
    /// # Errors
    ///
    /// If there is no lead, the signals differ in rate or length, or two names are the same in any letter case.
    pub fn new(leads: impl IntoIterator<Item = (impl Into<String>, Signal<T>)>) -> Result<Self, DspError> {
        let (names, signals): (Vec<String>, Vec<_>) =
            leads.into_iter().map(|(name, signal)| (name.into(), signal)).unzip();
        let first = signals.first().ok_or(DspError::Empty)?;
        for (index, (name, signal)) in names.iter().zip(&signals).enumerate() {
            if signal.rate() != first.rate() {
                let allowed = "the first lead's, by resampling";
                return Err(DspError::OutOfRange { name: "a lead's rate", value: signal.rate(), allowed });
            }
            check_length(first.samples().len(), signal.samples().len())?;
            if names[..index].iter().any(|earlier| earlier.eq_ignore_ascii_case(name)) {
                return Err(DspError::RepeatedLead(index));
            }
        }
        Ok(Self { names, signals })
    }

    /// Leads from an array with a row for each name. Pass `view.t()` for a column each.
    ///
    /// # Errors
    ///
    /// If the array is empty or has not one row for each name, two names are the same, or `rate` is not positive and
    /// finite.
    pub fn from_view(
        samples: ArrayView2<'_, T>,
        names: impl IntoIterator<Item = impl Into<String>>,
        rate: f64,
    ) -> Result<Self, DspError> {
        let names: Vec<String> = names.into_iter().map(Into::into).collect();
        check_length(names.len(), samples.nrows())?;
        let signals = samples.rows().into_iter().map(|row| Signal::from_view(row, rate));
        Self::new(names.into_iter().zip(signals.collect::<Result<Vec<_>, _>>()?))
    }

    /// The samples, with a row for each lead.
    pub fn to_array(&self) -> Array2<T> {
        let shape = (self.signals.len(), self.signals[0].samples().len());
        Array2::from_shape_fn(shape, |(lead, sample)| self.signals[lead].samples()[sample])
    }

    /// The names; there is at least one.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The signals, in the order of the names.
    pub fn signals(&self) -> &[Signal<T>] {
        &self.signals
    }

    /// The lead of this name, in any letter case.
    pub fn lead(&self, name: &str) -> Option<&Signal<T>> {
        self.names.iter().position(|own| own.eq_ignore_ascii_case(name)).map(|index| &self.signals[index])
    }

    /// The sampling rate in hertz.
    pub fn rate(&self) -> f64 {
        self.signals[0].rate()
    }

    /// The length in seconds.
    pub fn duration(&self) -> f64 {
        self.signals[0].duration()
    }

    /// The part from `start` to `end` seconds, cut to what exists.
    ///
    /// # Errors
    ///
    /// As [`Signal::between`].
    pub fn between(&self, start: f64, end: f64) -> Result<Self, DspError> {
        let signals =
            self.signals.iter().map(|signal| signal.between(start, end)).collect::<Result<_, _>>()?;
        Ok(Self { names: self.names.clone(), signals })
    }

    /// Consecutive windows, as [`Signal::windows`] cuts them.
    pub fn windows(&self, seconds: f64) -> impl Iterator<Item = Self> {
        let mut each: Vec<_> = self.signals.iter().map(|signal| signal.windows(seconds)).collect();
        std::iter::from_fn(move || {
            let signals = each.iter_mut().map(Iterator::next).collect::<Option<_>>()?;
            Some(Self { names: self.names.clone(), signals })
        })
    }

    /// The same leads in another precision.
    pub fn cast<U: Sample>(&self) -> Leads<U> {
        Leads { names: self.names.clone(), signals: self.signals.iter().map(Signal::cast).collect() }
    }
}
