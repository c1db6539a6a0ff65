//! Cleans a recording and finds its beats: `cargo run --example signal_processing [FILE]`.

use ecg_biometrics::dsp::{Band, Filter, stats};
use ecg_biometrics::prelude::*;

fn main() -> Result<(), ecg_biometrics::Error> {
    let signal = match std::env::args_os().nth(1) {
        Some(file) => ecg_biometrics::read(file)?,
        None => Simulation::person(0).noise(0.1).record()?.into_signal(),
    };
    let filter = Filter::butterworth(3, Band::Pass(0.8, 40.0), signal.rate())?;
    let clean = filter.zero_phase(signal.samples());
    println!(
        "deviation {:.3} before filtering, {:.3} after",
        stats::deviation(signal.samples()),
        stats::deviation(&clean)
    );

    let template = BeatTemplate::from_signal(&signal)?;
    let beats = detect_beats(&signal)?.len();
    println!("{beats} beats at {:.0} a minute, quality {:.2}", template.heart_rate(), template.quality());
    Ok(())
}
