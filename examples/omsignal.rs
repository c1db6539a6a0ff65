//! Trains the OMSignal CNN on simulated people: `scripts/with-torch cargo run --features torch --example omsignal`.

mod common;

use ecg_biometrics::models::omsignal::OmSignal;
use ecg_biometrics::prelude::*;
use std::ops::ControlFlow;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let training = Training::new().epochs(5).patience(2).on_progress(|progress| {
        println!("epoch {}: loss {:.3}", progress.epoch(), progress.loss());
        ControlFlow::Continue(())
    });
    common::save_and_try(&OmSignal::new().steps_per_epoch(16).train(&common::recordings(0)?, &training)?)
}
