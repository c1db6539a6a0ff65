//! Fills a gallery with simulated people on eight leads, and files every fiftieth recording under the person before.

use ecg_biometrics::dsp::lead_name::INDEPENDENT;
use ecg_biometrics::prelude::*;
use rayon::prelude::*;

const MISFILED_EVERY: u64 = 50;
const RECORDINGS_AT_ONCE: usize = 2000;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments = Vec::from_iter(std::env::args().skip(1));
    let [path, people, days] = &arguments[..] else {
        return Err("usage: simulated-archive GALLERY PEOPLE RECORDINGS_EACH".into());
    };
    let (gallery, people, days) = (Gallery::open(path)?, people.parse::<u64>()?, days.parse::<u64>()?);
    let record = |&number: &u64| {
        let person = number / days;
        let simulation = Simulation::person(person).day(number % days).rate(100.0).duration(6.0);
        let filed_under = person.saturating_sub(u64::from(number % MISFILED_EVERY == MISFILED_EVERY - 1));
        Some((
            filed_under.to_string(),
            BeatTemplate::from_leads(&simulation.record_leads(INDEPENDENT).ok()?).ok()?,
        ))
    };
    for numbers in Vec::from_iter(0..people * days).chunks(RECORDINGS_AT_ONCE) {
        gallery.enroll_batch(numbers.par_iter().filter_map(record).collect::<Vec<_>>())?;
    }
    Ok(())
}
