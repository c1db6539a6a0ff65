//! People in a storage of your own, here a file each, with every ability of a gallery. The hearts are simulated.

#[path = "common/folder.rs"]
mod folder;

use ecg_biometrics::prelude::*;
use ecg_biometrics::recognition::{EnrollOptions, Matcher, Query};
use folder::Folder;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let record = |person, day| Simulation::person(person).day(day).record().map(|r| r.into_signal());
    let folder = tempfile::tempdir()?;
    let people = Matcher::with_storage(&Recognizer::template(), Folder(folder.path().into()));
    for (person, name) in (0..).zip(["ana", "bo", "cy", "di"]) {
        people.enroll_checked(name, &[record(person, 0)?], &EnrollOptions::new().strict(true))?;
    }

    // Members keep their templates, so a later start may use another model.
    for model in [Recognizer::template(), Recognizer::embedding()] {
        let people = Matcher::with_storage(&model, Folder(folder.path().into()));
        let member = people.identify(&record(2, 30)?)?;
        let impostor = people.decide(&record(9, 30)?, &Query::verify("cy").false_match_rate(0.001))?;
        println!(
            "{}: a member is {:?}, and an impostor {:?}",
            model.kind(),
            member.best_match(),
            impostor.best_match()
        );
        assert_eq!((member.best_match(), impostor.best_match()), (Some("cy"), None));
    }
    Ok(())
}
