//! What a probe is compared with for one person.

use std::sync::Arc;

/// A person's vectors in one view.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Reference {
    /// The mean direction of their sittings, by which they are searched for.
    pub mean: Vec<f32>,
    /// `None` for someone of one sitting.
    pub sittings: Option<Arc<Sittings>>,
}

/// The direction of each sitting of a person. A sitting is the recordings of one day at about one heart rate.
#[derive(Debug, PartialEq)]
pub(crate) struct Sittings {
    /// Those that were enrolled or vouched for.
    pub trusted: Vec<Vec<f32>>,
    /// Those that were learnt from accepted probes.
    pub learned: Vec<Vec<f32>>,
}

impl Reference {
    /// From the mean, and the sittings if there are several.
    pub fn new(mean: Vec<f32>, trusted: Vec<Vec<f32>>, learned: Vec<Vec<f32>>) -> Self {
        Self {
            mean,
            sittings: (trusted.len() + learned.len() > 1).then(|| Arc::new(Sittings { trusted, learned })),
        }
    }

    /// The trusted and the learnt sittings, or none of either.
    pub fn sittings(&self) -> [&[Vec<f32>]; 2] {
        self.sittings.as_ref().map_or([&[]; 2], |own| [&own.trusted, &own.learned])
    }
}
