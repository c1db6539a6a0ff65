//! The made-up files in `field-cases`, which imitate faults seen in the field. Its README explains `expected.tsv`.

use super::*;

pub fn case(name: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("tests/data/field-cases").join(name)
}

#[track_caller]
fn run(command: &str, name: &str) -> (Value, String) {
    let outcome = Desk::new().run_with(&format!("{command} --json"), &[case(name)]);
    (outcome.json().remove(0), outcome.stderr)
}

#[test]
fn each_file_gives_its_rate_length_and_beats() {
    let (table, mut wrong) = (std::fs::read_to_string(case("expected.tsv")).unwrap(), Vec::new());
    for row in table.lines().skip(1) {
        let [name, flags, rate, seconds, beats, or, _] = Vec::from_iter(row.split('\t'))[..] else {
            panic!("{row}")
        };
        let (found, messages) = run(&format!("info {flags}"), name);
        let is_near = |field: &str, right: &str, share: f64| {
            found[field]
                .as_f64()
                .is_some_and(|own| (own / right.parse::<f64>().unwrap() - 1.0).abs() <= share)
        };
        let has_beats = found["beats"].as_u64().is_some_and(|own| own.abs_diff(beats.parse().unwrap()) <= 1);
        let is_right = is_near("rate", rate, 0.005) && is_near("duration_s", seconds, 0.02) && has_beats;
        let is_explained = match or {
            "loss" => messages.contains("lost"),
            "warning" => run(&format!("beats {flags}"), name).1.contains("not an ECG"),
            "decimal" => messages.contains("--decimal"),
            _ => false,
        };
        if !is_right && !is_explained {
            wrong.push(format!("{name}: {found}"));
        }
    }
    assert_eq!(wrong, [""; 0]);
}

#[test]
fn the_details_are_right_too() {
    let heart_rate = run("info --rate 500", "bigeminy.txt").0["heart_rate"].as_f64().unwrap();
    assert!((heart_rate - 72.0).abs() < 2.0, "{heart_rate}");
    assert_eq!(run("info", "long_table.csv").0["samples"], 3900);
    let samples = |name| ReadOptions::new().rate(250.0).read(case(name)).unwrap().into_signal();
    assert!(samples("thousands_commas.tsv") == samples("thousands_plain.tsv"));
}
