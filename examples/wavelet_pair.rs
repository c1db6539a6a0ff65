//! Trains the wavelet-pair model on simulated people: `cargo run --example wavelet_pair`.

mod common;

use ecg_biometrics::models::wavelet_pair::WaveletPair;
use ecg_biometrics::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let model = WaveletPair::new().pairs(2000).train(&common::recordings(0)?, &Training::new())?;

    // It compares pairs, so it takes new people without training again.
    let record = |person, day| Simulation::person(person).day(day).record().map(|r| r.into_signal());
    let others =
        model.with_people(&[Labelled::new("x", record(20, 0)?), Labelled::new("y", record(21, 0)?)])?;
    println!("x's scores against {:?}: {:.2?}", others.people(), others.scores(&record(20, 1)?)?);

    common::save_and_try(&model)
}
