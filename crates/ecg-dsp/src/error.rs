/// Why a plan could not be made or run.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum DspError {
    /// The sampling rate is zero, negative or not a number.
    #[error("a sampling rate of {0} Hz is impossible; give a positive, finite rate")]
    InvalidRate(f64),
    /// A corner frequency is not between zero and half the rate.
    #[error("{frequency} Hz is out of reach at a rate of {rate} Hz; stay above 0 and below half the rate")]
    InvalidFrequency {
        /// The frequency asked for, in hertz.
        frequency: f64,
        /// The sampling rate, in hertz.
        rate: f64,
    },
    /// A parameter is outside its range.
    #[error("{name} is {value}; make it {allowed}")]
    OutOfRange {
        /// The parameter.
        name: &'static str,
        /// Its value.
        value: f64,
        /// The values that work.
        allowed: &'static str,
    },
    /// No wavelet has this name.
    #[error(
        "no wavelet is named {0:?}; use haar, db1-db38, sym2-sym20, coif1-coif17, or a bior or rbio such as bior3.7"
    )]
    UnknownWavelet(String),
    /// The input has no samples.
    #[error("the signal has no samples; check what was read or recorded")]
    Empty,
    /// The input holds NaN or an infinity where it must not.
    #[error("sample {0} is not a finite number; split the signal at its gaps first")]
    NotFinite(usize),
    /// The input is not as long as the plan, or as its neighbours in a batch.
    #[error("got {found} values where {expected} are needed; make a plan for each length")]
    LengthMismatch {
        /// The length that was planned.
        expected: usize,
        /// The length that was given.
        found: usize,
    },
    /// The section at this position cannot be run.
    #[error(
        "section {0} is unstable or not finite; give [b0, b1, b2, a0, a1, a2] with poles inside the unit circle"
    )]
    InvalidSection(usize),
    /// The signal has no stretch without a gap of this many samples.
    #[error("the signal has no whole segment of {0} samples without a gap; choose shorter segments")]
    NoSegment(usize),
    /// No standard lead has this name.
    #[error("no standard lead is named {0:?}; use I, II, III, aVR, aVL, aVF or V1 to V6")]
    UnknownLead(String),
    /// The lead at this position has the name of an earlier one.
    #[error("lead {0} has the name of an earlier one; give each lead its own")]
    RepeatedLead(usize),
}

pub(crate) fn check_rate(rate: f64) -> Result<(), DspError> {
    if rate.is_finite() && rate > 0.0 { Ok(()) } else { Err(DspError::InvalidRate(rate)) }
}

pub(crate) fn check_length(expected: usize, found: usize) -> Result<(), DspError> {
    if expected == found { Ok(()) } else { Err(DspError::LengthMismatch { expected, found }) }
}

/// NaN lies in no range, so it is refused too.
pub(crate) fn check_range(
    name: &'static str,
    value: f64,
    range: std::ops::RangeInclusive<f64>,
    allowed: &'static str,
) -> Result<(), DspError> {
    if range.contains(&value) { Ok(()) } else { Err(DspError::OutOfRange { name, value, allowed }) }
}

/// The samples on each side of the middle one, in the odd count that is nearest `window` seconds; the larger on a tie.
pub(crate) fn half_of_window(
    window: f64,
    rate: f64,
    most: f64,
    allowed: &'static str,
) -> Result<usize, DspError> {
    check_rate(rate)?;
    check_range("the window", window, 0.0..=most / rate, allowed)?;
    Ok((window * rate / 2.0 + 1e-9) as usize)
}

pub(crate) fn check_transform_length(len: usize) -> Result<(), DspError> {
    check_range("the transform's length", len as f64, 1.0..=f64::from(1 << 28), "1 to 2^28 samples")
}
