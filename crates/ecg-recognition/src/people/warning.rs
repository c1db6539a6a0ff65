/// What looks like a mistake at enrolment. `recording` is a position among the recordings given, counted from 0.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum EnrolmentWarning {
    /// A recording is unlike that name's others.
    #[error("the recording is unlike the others of {name:?}; check whose it is")]
    #[non_exhaustive]
    Mismatch {
        /// Which recording.
        recording: usize,
        /// The name that it was given for.
        name: String,
    },
    /// A recording is of a heart that is enrolled under another name.
    #[error("{}", duplicate_text(other, *is_same_recording))]
    #[non_exhaustive]
    Duplicate {
        /// Which recording.
        recording: usize,
        /// The name that it matches.
        other: String,
        /// Whether that name has this very recording.
        is_same_recording: bool,
    },
    /// A lead is flat or noisy, and is not enrolled.
    #[error("lead {lead} is flat or noisy, and is left out; check its electrodes")]
    #[non_exhaustive]
    LeadLeftOut {
        /// Which recording.
        recording: usize,
        /// The lead's name.
        lead: String,
    },
    /// A recording's scale is far from the gallery's, so it is enrolled without its height.
    #[error("{}", crate::scoring::Caveat::Scale(*ratio))]
    #[non_exhaustive]
    Scale {
        /// Which recording.
        recording: usize,
        /// Its beat's height as a multiple of the usual one in the gallery.
        ratio: f64,
    },
}

fn duplicate_text(other: &str, is_same_recording: bool) -> String {
    if is_same_recording {
        format!("the same recording is already enrolled as {other:?}; check whose it is")
    } else {
        format!("the recording matches {other:?}, who is already enrolled; check that these are two people")
    }
}

impl EnrolmentWarning {
    /// A name that never changes, such as `mismatch` or `duplicate`.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Mismatch { .. } => "mismatch",
            Self::Duplicate { .. } => "duplicate",
            Self::LeadLeftOut { .. } => "lead_left_out",
            Self::Scale { .. } => "scale",
        }
    }

    /// The position of the recording among those given.
    pub fn recording(&self) -> usize {
        match *self {
            Self::Mismatch { recording, .. }
            | Self::Duplicate { recording, .. }
            | Self::LeadLeftOut { recording, .. }
            | Self::Scale { recording, .. } => recording,
        }
    }
}
