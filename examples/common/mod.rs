//! What the examples of the published models share.

use ecg_biometrics::prelude::*;

/// Two minutes of each of five simulated people.
pub fn recordings(day: u64) -> Result<Vec<Labelled>, ecg_biometrics::Error> {
    let record =
        |person| Simulation::person(person).day(day).heart_rate(70.0).noise(0.01).duration(120.0).record();
    (0..5)
        .map(|person| Ok(Labelled::new(format!("person-{person}"), record(person)?.into_signal())))
        .collect()
}

/// Saves a model, loads it again, and lets it name the same people on another day.
pub fn save_and_try(model: &Model) -> Result<(), Box<dyn std::error::Error>> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("model.safetensors");
    model.save(&path)?;
    let model = Model::load(&path)?;
    for probe in recordings(1)? {
        let best = ecg_biometrics::dsp::stats::argmax(&model.scores(probe.signal())?).ok_or("no scores")?;
        println!("simulated {} is taken for {}", probe.person(), model.people()[best]);
    }
    Ok(())
}
