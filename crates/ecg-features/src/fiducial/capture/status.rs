//! What to tell the person at the sensor.

/// Where a [`Capture`](super::Capture) stands. It displays as a short instruction in English.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum CaptureStatus {
    /// The signal is missing or constant, or is something other than a heart, such as hum.
    NoContact,
    /// The signal is too noisy for its beats to count.
    TooNoisy,
    /// Beats are being gathered, or it is too early to say otherwise.
    KeepStill,
    /// The average beat is good enough, and [`finish`](super::Capture::finish) gives it.
    Done,
    /// The capture has failed, and [`finish`](super::Capture::finish) says why.
    GaveUp,
}

impl std::fmt::Display for CaptureStatus {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(match self {
            Self::NoContact => "no contact: touch the electrodes",
            Self::TooNoisy => "too noisy: rest your arms and relax",
            Self::KeepStill => "keep still",
            Self::Done => "done",
            Self::GaveUp => "gave up: try again",
        })
    }
}
