/// Why a signal cannot be used.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Refusal {
    /// Nothing in the signal varies.
    #[error("the signal is flat or missing throughout; check the electrodes and the lead")]
    Flat,
    /// A stream's latest samples are missing, flat or artefact.
    #[error("the signal has broken off; check the electrodes")]
    Interrupted,
    /// Too little of the signal is usable.
    #[error("too short: {usable:.1} s of unbroken signal, and {needed:.1} s are needed; record for longer")]
    #[non_exhaustive]
    TooShort {
        /// The longest usable stretch, in seconds.
        usable: f64,
        /// The least that works, in seconds.
        needed: f64,
    },
    /// The signal holds too few whole beats.
    #[error(
        "too short: {found} usable beats, and {needed} are needed; record for longer, and check the rate"
    )]
    TooFewBeats {
        /// The beats that could be used.
        found: usize,
        /// The least that works.
        needed: usize,
    },
    /// The sampling rate, in hertz, is outside the range that the methods work in.
    #[error("a rate of {0} Hz is not supported; check the rate, or resample to between 60 Hz and 100 kHz")]
    Rate(f64),
    /// The beats come at this rate a minute, which no heart has.
    #[error("{0:.0} beats a minute is no heart rate; check the sampling rate and the lead")]
    HeartRate(f64),
    /// The signal lacks this mark of a heartbeat.
    #[error("not an ECG: {0}; check the lead and the rate")]
    NotEcg(&'static str),
    /// The beats are too unlike each other, and their QRS complexes and rhythm do not make up for it.
    // The two are rounded apart, so that they never read the same.
    #[error(
        "too noisy, or not an ECG: quality {:.2}, and {needed:.2} is needed; record again, keeping still",
        quality.min(needed - 0.01).max(0.0)
    )]
    #[non_exhaustive]
    Noisy {
        /// The signal's quality.
        quality: f64,
        /// The least that would have been accepted.
        needed: f64,
    },
    /// No window meets a model's rules of admission.
    #[error("no window is calm and regular enough for this model; record for longer, at rest")]
    NotAdmitted,
    /// The recording has none of the leads that it was to be compared on.
    #[error(
        "no lead in common: the recording has {recorded}, and the enrolment {enrolled}; record one of those"
    )]
    NoCommonLead {
        /// The recording's usable leads, parted by commas.
        recorded: String,
        /// The enrolled leads, parted by commas.
        enrolled: String,
    },
    /// The signal repeats one that a gallery has accepted before.
    #[error("a replay: this signal repeats one that was accepted before; record again from the living heart")]
    Replay,
    /// The signal repeats itself, as no living heart does.
    #[error("a replay: this signal is one beat or one stretch in a loop; record again from the living heart")]
    Loop,
    /// A template was made without its rhythm, where a fresh signal is needed.
    #[error(
        "a template alone cannot be told from a replay; give the signal, or make the template with its rhythm"
    )]
    NoRhythm,
    /// A chunk is not at its stream's rate.
    #[error("a chunk at {found} Hz in a stream at {expected} Hz; resample the chunk, or start a new stream")]
    #[non_exhaustive]
    RateMismatch {
        /// The stream's rate, in hertz.
        expected: f64,
        /// The chunk's rate, in hertz.
        found: f64,
    },
    /// A setting is out of range.
    #[error(transparent)]
    Setting(#[from] ecg_dsp::DspError),
}

impl Refusal {
    /// The refused signal's [`quality`](crate::fiducial::quality).
    pub fn quality(&self) -> f64 {
        if let Self::Noisy { quality, .. } = self { *quality } else { 0.0 }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_quality_that_is_just_too_low_reads_lower() {
        let message = super::Refusal::Noisy { quality: 0.7199, needed: 0.72 }.to_string();
        assert!(message.contains("quality 0.71, and 0.72 is needed"), "{message}");
    }
}
