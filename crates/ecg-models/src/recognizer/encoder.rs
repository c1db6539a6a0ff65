use crate::template::Warp;
use ecg_features::fiducial::BeatTemplate;

/// From a template to the features that are whitened.
#[derive(Clone, serde::Serialize, serde::Deserialize)]
pub(crate) enum Encoder {
    Beat(Warp),
}

impl Encoder {
    pub fn len(&self) -> usize {
        match self {
            Self::Beat(warp) => warp.len.into(),
        }
    }

    pub fn encode(&self, template: &BeatTemplate) -> Vec<f32> {
        match self {
            Self::Beat(warp) => warp.apply(template),
        }
    }
}
