//! Trains the ga-bpnn model on simulated people: `cargo run --example ga_bpnn`.

mod common;

use ecg_biometrics::models::ga_bpnn::GaBpnn;
use ecg_biometrics::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let model = GaBpnn::new().train(&common::recordings(0)?, &Training::new())?;
    common::save_and_try(&model)
}
