//! Draws the README's picture: `cargo run --example plot > docs/plot.svg`.

use ecg_biometrics::prelude::*;

fn main() -> Result<(), ecg_biometrics::Error> {
    let recording = Simulation::person(3).rate(250.0).duration(10.0).noise(0.01).record()?;
    print!("{}", ecg_biometrics::plot(recording.signal(), "A simulated person")?);
    Ok(())
}
