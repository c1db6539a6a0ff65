//! Everything that a training carries from one epoch to the next.

use super::{Network, Weights};
use crate::base::ModelError;
use crate::base::ModelFile;
use serde::{Deserialize, Serialize};
use std::path::Path;

const KIND: &str = "checkpoint";
const SETS: [&str; 4] = ["weights", "best", "first", "second"];

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Position {
    /// Of the network, schedule, seed and data.
    pub fingerprint: u32,
    pub epochs_done: usize,
    pub best_epoch: usize,
    /// The validation accuracy and loss that an epoch must beat to be kept.
    pub best: Option<(f64, f64)>,
}

pub(super) struct Checkpoint {
    pub position: Position,
    /// The current and the best weights, and the optimiser's two moments.
    pub sets: [Weights; 4],
}

impl Checkpoint {
    pub fn start(weights: Weights, fingerprint: u32) -> Self {
        let zeros: Weights =
            weights.iter().map(|layer| layer.iter().map(|tensor| tensor * 0.0).collect()).collect();
        let position = Position { fingerprint, epochs_done: 0, best_epoch: 0, best: None };
        Self { position, sets: [weights.clone(), weights, zeros.clone(), zeros] }
    }

    pub fn save(&self, path: &Path) -> Result<(), ModelError> {
        let mut file = ModelFile::new(KIND, &self.position);
        SETS.iter().zip(&self.sets).for_each(|(name, set)| Network::write_weights(set, name, &mut file));
        file.save(path)
    }

    pub fn load(path: &Path, network: &Network, fingerprint: u32) -> Result<Self, ModelError> {
        ModelFile::load(path, |file| {
            if file.kind() != KIND {
                return Err(file.wrong_kind("a checkpoint"));
            }
            let position: Position = file.settings()?;
            if position.fingerprint != fingerprint {
                return Err(ModelError::OtherTraining);
            }
            let [weights, best, first, second] = SETS.map(|name| network.read_weights(name, &file));
            Ok(Self { position, sets: [weights?, best?, first?, second?] })
        })
    }
}
