//! Recognition in the browser, from samples to a decision, with people in memory.
//!
//! `scripts/other-processors browser` builds it into `page`. Serve that folder to see it.

use ecg_io::Simulation;
use ecg_recognition::{Matcher, Recognizer, Signal};
#[cfg(target_arch = "wasm32")]
use wasm_bindgen::prelude::wasm_bindgen;

const RATE: f64 = 360.0;

/// Ten seconds of a simulated person on some day, in place of a sensor.
///
/// # Errors
///
/// If the simulator refuses its settings.
#[cfg_attr(target_arch = "wasm32", wasm_bindgen)]
pub fn simulate(person: u32, day: u32) -> Result<Vec<f32>, String> {
    let recording = Simulation::person(person.into()).day(day.into()).rate(RATE).duration(10.0).record();
    Ok(recording.map_err(|error| error.to_string())?.signal().cast().into_samples())
}

/// The enrolled people.
#[cfg_attr(target_arch = "wasm32", wasm_bindgen)]
pub struct Household(Matcher);

/// Who a recording is of.
#[cfg_attr(target_arch = "wasm32", wasm_bindgen(getter_with_clone))]
pub struct Answer {
    /// The matching person, if any.
    pub name: Option<String>,
    /// The best candidate's score.
    pub score: f64,
}

#[cfg_attr(target_arch = "wasm32", wasm_bindgen)]
impl Household {
    /// Nobody yet.
    pub fn empty() -> Self {
        Self(Matcher::new(&Recognizer::default()))
    }

    /// Adds a person.
    ///
    /// # Errors
    ///
    /// If the recording is refused.
    pub fn enroll(&mut self, name: &str, samples: &[f32]) -> Result<(), String> {
        self.0.enroll(name, &signal(samples)?).map_err(|error| error.to_string())
    }

    /// Who these samples are of.
    ///
    /// # Errors
    ///
    /// If the recording is refused.
    pub fn identify(&self, samples: &[f32]) -> Result<Answer, String> {
        let decision = self.0.identify(&signal(samples)?).map_err(|error| error.to_string())?;
        Ok(Answer { name: decision.best_match().map(String::from), score: decision.score() })
    }
}

fn signal(samples: &[f32]) -> Result<Signal<f32>, String> {
    Signal::new(samples, RATE).map_err(|error| error.to_string())
}
