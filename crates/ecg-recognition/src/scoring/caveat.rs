/// What to know before relying on a decision. It prints as a sentence with the remedy.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Caveat {
    /// One or two people are too few to show how alike strangers look on this device. The threshold is that for a
    /// usual device, and the real risk may be several times the stated one.
    FewPeople,
    /// The recordings are unlike those that the model was fitted on, so the real risk may differ from the stated one.
    UnfamiliarSignal,
    /// The recording fits two names. Each would match if the other were not enrolled.
    Ambiguous,
    /// A flat or noisy lead was left out. The template [names it](ecg_features::fiducial::BeatTemplate::left_out).
    LeadLeftOut,
    /// Some enrolled people have no lead in common with the recording, and were not compared.
    NotAllCompared,
    /// The beat is this many times as tall as those in a gallery that shares one gain, so its height was left out.
    Scale(f64),
}

impl Caveat {
    /// A name that never changes, such as `few_people`.
    pub fn kind(self) -> &'static str {
        match self {
            Self::FewPeople => "few_people",
            Self::UnfamiliarSignal => "unfamiliar_signal",
            Self::Ambiguous => "ambiguous",
            Self::LeadLeftOut => "lead_left_out",
            Self::NotAllCompared => "not_all_compared",
            Self::Scale(_) => "scale",
        }
    }

    /// Whether the stated risk cannot be relied on.
    pub fn leaves_risk_unknown(self) -> bool {
        matches!(self, Self::FewPeople | Self::UnfamiliarSignal)
    }
}

impl std::fmt::Display for Caveat {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::FewPeople => {
                "with fewer than three people enrolled the real risk is unknown; enrol more people from this device"
            }
            Self::UnfamiliarSignal => {
                "these signals are unlike those that the model was calibrated on, so the real risk is unknown; \
                 enrol ten or more people from this device, or adapt the model to it"
            }
            Self::Ambiguous => "the recording fits two names; audit the gallery for one person enrolled twice",
            Self::LeadLeftOut => "a flat or noisy lead was left out; check its electrodes",
            Self::NotAllCompared => "some enrolled people have none of the recording's leads, and were not compared",
            Self::Scale(ratio) => {
                let (times, size) = if *ratio < 1.0 { (ratio.recip(), "smaller") } else { (*ratio, "taller") };
                return write!(
                    f,
                    "the beat is {times:.0} times {size} than the enrolled ones, so its height was left out; \
                     the likely cause is another unit"
                );
            }
        })
    }
}
