//! The made-up files in `cases`, which imitate what devices write, each with its right result.

use super::*;
use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

/// These test the finding of beats, and not the reading.
const OF_BEATS: [&str; 4] = ["hr220.txt", "dual_paced.txt", "noise_then_ecg.txt", "mains_only.csv"];

fn case(name: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("tests/data/cases").join(name)
}

#[track_caller]
fn run(command: &str, name: &str) -> Value {
    let outcome = Desk::new().run_with(&format!("{command} --json"), &[case(name)]);
    assert_eq!(outcome.status, 0, "{name}: {}", outcome.stderr);
    outcome.json().remove(0)
}

fn check_table(is_wanted: impl Fn(&str) -> bool) {
    let (table, mut wrong) = (std::fs::read_to_string(case("expected.tsv")).unwrap(), Vec::new());
    for row in table.lines().skip(1) {
        let [name, flags, rate, beats, _] = Vec::from_iter(row.split('\t'))[..] else { panic!("{row}") };
        if is_wanted(name) {
            let found = run(&format!("info {flags}"), name);
            let is_right_rate =
                (found["rate"].as_f64().unwrap() / rate.parse::<f64>().unwrap() - 1.0).abs() <= 0.005;
            if !is_right_rate || found["beats"].as_u64().unwrap().abs_diff(beats.parse().unwrap()) > 1 {
                wrong.push(format!("{name}: {} Hz, {} beats", found["rate"], found["beats"]));
            }
        }
    }
    assert_eq!(wrong, [""; 0]);
}

#[test]
fn each_kind_of_file_gives_its_rate_and_beats() {
    check_table(|name| !OF_BEATS.contains(&name));
}

#[test]
fn each_hard_signal_gives_its_beats() {
    check_table(|name| OF_BEATS.contains(&name));
}

#[test]
fn files_say_what_they_hold_and_warn_of_no_more_than_is_odd() {
    let none = || Value::Array(Vec::new());
    for (name, field, expected) in [
        ("eeg_i1.edf", "lead", "ECG".into()),
        ("blank_date.edf", "date", "2020-02-01".into()),
        ("short_time.edf", "date", "2020-02-01".into()),
        ("dates/p0/visit2.edf", "date", "1924-03-02".into()),
        ("norate.hea", "rate", 250.0.into()),
        ("psl_packet_twice.txt", "samples", 1950.into()),
        ("polar_packet_stamps_lost.csv", "samples", 1950.into()),
        ("arduino_millis.csv", "warnings", none()),
        ("whole_seconds.csv", "warnings", none()),
        ("apple_ja.csv", "unit", "µV".into()),
        ("apple_de.csv", "date", "2024-01-01".into()),
        ("labchart_one_block.txt", "unit", "mV".into()),
        ("biopac_export.txt", "lead", "ECG100C".into()),
        ("biopac_export.txt", "samples", 3750.into()),
        ("biosppy_labels.txt", "lead", "ECG".into()),
    ] {
        assert_eq!(run("info", name)[field], expected, "{name}");
    }
    for (name, warning) in
        [("unnamed.hea", "no channel is named"), ("norate.hea", "default"), ("skew.hea", "frames")]
    {
        assert!(run("info", name)["warnings"].to_string().contains(warning), "{name}");
    }
    assert_eq!(run("info --rate 250", "python2.npy")["samples"], 5000);
    assert_eq!(run("info", "unsigned_wrap.txt")["beats"], 18);
    assert_eq!(run("beats --lead 1", "twins/m.hea")["beats"][0]["sample"], 75);
    assert_eq!(run("beats", "skew.hea")["beats"][0]["sample"], 90);
    assert_eq!(run("info --force-rate 300", "apple_de.csv")["rate"], 300.0);
}

#[test]
fn folders_give_their_recordings_and_dates() {
    let open = |kind, name| Dataset::open(kind, case(name)).unwrap();
    assert_eq!(
        Vec::from_iter(open(DatasetKind::Folder, "segments").entries().iter().map(|entry| entry.name())),
        ["r"; 6]
    );
    assert_eq!(open(DatasetKind::Folder, "dates").entries()[0].session(), "1924-03-01");
    assert_eq!(open(DatasetKind::Mitdb, "wget/mitdb").people(), ["100", "101", "102"]);

    let (desk, mut bytes) = (Desk::new(), std::fs::read(case("dates/p0/visit1.edf")).unwrap());
    bytes[88..168].fill(b' ');
    std::fs::write(desk.path("bare.edf"), bytes).unwrap();
    assert_eq!(desk.run("info bare.edf --json", 0).json()[0]["date"], Value::Null);
}

#[test]
fn watch_warns_while_its_input_is_still_open() {
    let desk = Desk::new();
    desk.write("a.txt", &Simulation::person(1));
    desk.run("enroll g.db ana a.txt", 0);
    let mut command = desk.command("watch g.db --rate 300");
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let (mut input, messages) = (child.stdin.take().unwrap(), BufReader::new(child.stderr.take().unwrap()));
    input.write_all(&std::fs::read(desk.path("a.txt")).unwrap()).unwrap();
    let (sender, receiver) = std::sync::mpsc::channel();
    std::thread::spawn(move || {
        sender.send(messages.lines().map_while(Result::ok).any(|line| line.contains("250 Hz")))
    });
    let warned = receiver.recv_timeout(std::time::Duration::from_secs(60));
    drop(input);
    child.wait().unwrap();
    assert_eq!(warned, Ok(true));
}

#[test]
fn a_rate_is_printed_to_a_thousandth_of_a_hertz() {
    let desk = Desk::new();
    desk.write("a.txt", &Simulation::person(1));
    assert!(desk.run("info a.txt --force-rate 250.12345678901", 0).stdout.contains(" 250.123 Hz"));
}
