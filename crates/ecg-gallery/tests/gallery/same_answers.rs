//! Wherever people are kept, the answers are the same.

#[path = "../../../ecg-recognition/tests/matcher/table.rs"]
mod table;

use super::*;
use ecg_recognition::{Dated, EnrollOptions, Storage};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use std::sync::LazyLock;
use std::time::{Duration, UNIX_EPOCH};

const PEOPLE: usize = 5;
const DAYS: usize = 3;
const LEADS: [&[&str]; 4] = [&[], &["I", "II"], &["I", "II", "V2"], &["V5"]];

/// Every person, day and set of leads. One in seven is in another unit.
static RECORDINGS: LazyLock<Vec<BeatTemplate>> = LazyLock::new(|| {
    let record = |number: usize| {
        let (person, day, leads) = (number % PEOPLE, number / PEOPLE % DAYS, LEADS[number / PEOPLE / DAYS]);
        let simulation = Simulation::person(person as u64).day(day as u64).rate(250.0).duration(9.0);
        let unit = if number % 7 == 3 { 1000.0 } else { 1.0 };
        match leads {
            [] => BeatTemplate::from_signal_with_rhythm(
                &simulation.record().unwrap().into_signal().scaled(unit),
            ),
            _ => {
                BeatTemplate::from_leads_with_rhythm(&simulation.record_leads(leads.iter().copied()).unwrap())
            }
        }
    };
    (0..PEOPLE * DAYS * LEADS.len()).map(|number| record(number).unwrap()).collect()
});

#[derive(Debug, Clone)]
enum Action {
    Enrol { is_checked: bool },
    Verify { learns: bool },
    Identify { count: usize, is_closed_set: bool, risk: f64 },
    RemoveFirstRecording,
    Remove,
}

/// What to do, with which recording, and whether under its own person's name.
fn step() -> impl Strategy<Value = (Action, usize, bool)> {
    let identify = |(count, is_closed_set, risk)| Action::Identify { count, is_closed_set, risk };
    let action = prop_oneof![
        5 => any::<bool>().prop_map(|is_checked| Action::Enrol { is_checked }),
        3 => any::<bool>().prop_map(|learns| Action::Verify { learns }),
        4 => (1..7usize, any::<bool>(), 1e-3..0.1).prop_map(identify),
        1 => Just(Action::RemoveFirstRecording),
        1 => Just(Action::Remove),
    ];
    (action, 0..RECORDINGS.len(), prop::bool::weighted(0.85))
}

/// The answer as text, without the numbers of recordings, which each storage gives in its own way.
fn answer(people: &Matcher<impl Storage>, (action, number, is_own_name): &(Action, usize, bool)) -> String {
    let name = &((number + usize::from(!is_own_name)) % PEOPLE).to_string();
    let recording = Dated::new(
        &RECORDINGS[*number],
        UNIX_EPOCH + Duration::from_secs(86_400 * (number / PEOPLE % DAYS) as u64),
    );
    match *action {
        Action::Enrol { is_checked: false } => format!("{:?}", people.enroll(name, &recording)),
        Action::Enrol { is_checked: true } => {
            let enrolment = people.enroll_checked(name, &[recording], &EnrollOptions::new());
            format!("{:?}", enrolment.map(|own| own.warnings().to_vec()))
        }
        Action::Verify { learns } => {
            format!("{:?}", people.decide(&recording, &Query::verify(name).learn(learns)))
        }
        Action::Identify { count, is_closed_set, risk } => {
            let query = Query::identify().count(count).closed_set(is_closed_set).false_match_rate(risk);
            format!("{:?}", people.decide(&recording, &query))
        }
        Action::RemoveFirstRecording => {
            format!(
                "{:?}",
                people.member(name).and_then(|own| people.remove_recording(name, own.recordings()[0].id()))
            )
        }
        Action::Remove => format!("{:?}", people.remove(name)),
    }
}

proptest! {
    #![proptest_config(Config { cases: 24, rng_seed: RngSeed::Fixed(0), failure_persistence: None, ..Config::default() })]

    /// The file is opened again for each step, so what the others keep in memory is checked against no cache at all.
    #[test]
    fn a_file_memory_and_a_programs_own_storage_agree(
        steps in prop::collection::vec(step(), 30),
        is_fresh: bool,
        has_amplitude: bool,
    ) {
        let ((_folder, path), model) = (new_path(), Recognizer::default());
        let (mut in_sqlite, mut in_memory) = (Gallery::in_memory()?, Matcher::new(&model));
        let mut in_table = Matcher::with_storage(&model, table::Table { has_amplitude, ..Default::default() });
        in_sqlite.set_fresh(is_fresh);
        in_memory.set_fresh(is_fresh);
        in_table.set_fresh(is_fresh);
        if has_amplitude {
            Gallery::open(&path)?.declare_amplitude().and(in_sqlite.declare_amplitude()).and(in_memory.declare_amplitude())?;
        }
        for step in &steps {
            let mut in_file = Gallery::open(&path)?;
            in_file.set_fresh(is_fresh);
            let expected = answer(&in_file, step);
            for found in [answer(&in_sqlite, step), answer(&in_memory, step), answer(&in_table, step)] {
                prop_assert_eq!(&found, &expected, "{:?}", step);
            }
        }
    }
}
