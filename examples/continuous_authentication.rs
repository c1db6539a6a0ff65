//! A watch that stays unlocked only while its owner wears it. The hearts are simulated.

use ecg_biometrics::prelude::*;

fn main() -> Result<(), ecg_biometrics::Error> {
    let record =
        |person, day| Simulation::person(person).day(day).duration(30.0).record().map(|r| r.into_signal());
    let mut gallery = Gallery::in_memory()?;
    gallery.set_false_match_rate(0.001)?;
    gallery.enroll("owner", &record(1, 0)?)?;

    // Half a minute each of the owner, someone else with no break between, nobody, and the owner again.
    let (owner, other) = (record(1, 30)?, record(2, 30)?);
    let live =
        [owner.samples(), other.samples(), &vec![f64::NAN; owner.samples().len()], owner.samples()].concat();

    let (mut watch, mut unlocked) = (Watch::new(owner.rate())?, false);
    for packet in live.chunks(20) {
        watch.push(&gallery, packet, |event| {
            let (sample, is_owner, reason) = match event {
                WatchEvent::Decision(sample, found) if found.best_match().is_some() => {
                    (sample, true, "unlocked")
                }
                WatchEvent::Decision(sample, _) => (sample, false, "locked: another heart"),
                WatchEvent::Refused(sample, _) => (sample, false, "locked: no usable signal"),
                _ => return,
            };
            if std::mem::replace(&mut unlocked, is_owner) != is_owner {
                println!("{:5.0} s  {reason}", sample as f64 / owner.rate());
            }
        })?;
    }
    Ok(())
}
