//! Trains the gmm-hmm model on simulated people: `cargo run --example gmm_hmm`.

mod common;

use ecg_biometrics::models::gmm_hmm::GmmHmm;
use ecg_biometrics::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let model = GmmHmm::new().train(&common::recordings(0)?, &Training::new())?;
    common::save_and_try(&model)
}
