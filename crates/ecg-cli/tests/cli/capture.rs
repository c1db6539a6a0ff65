//! `enroll` from standard input.

use super::*;
use std::io::Write;
use std::process::Stdio;

fn lines(seconds: f64) -> String {
    let signal = Simulation::person(1).heart_rate(50.0).rate(250.0).duration(seconds).record().unwrap();
    signal.signal().samples().iter().map(|x| format!("{x:.4}\n")).collect()
}

/// Unless the input `ends`, it stays open until the command has finished.
#[track_caller]
fn enroll(desk: &Desk, options: &str, text: &str, ends: bool, status: i32) -> Outcome {
    let mut command = desk.command(&format!("enroll g.db ana - --rate 250 {options}"));
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    // The command may be done before it has read everything.
    let _ = input.write_all(text.as_bytes());
    let _open = (!ends).then_some(input);
    let output = child.wait_with_output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert_eq!(output.status.code(), Some(status), "{stdout}{stderr}");
    Outcome { status, stdout, stderr }
}

#[test]
fn a_capture_shows_its_progress_and_ends_while_its_input_is_open() {
    let desk = Desk::new();
    let outcome = enroll(&desk, "--json --amplitude", &("0.0\n".repeat(750) + &lines(30.0)), false, 0);
    assert_eq!(outcome.json()[0]["added"], 1);
    let shown = Vec::from_iter(outcome.stderr.lines());
    assert!(shown.contains(&"  0%  no contact: touch the electrodes"), "{shown:?}");
    assert!(shown.len() > 6 && shown.windows(2).all(|pair| pair[0] != pair[1]), "{shown:?}");
    assert_eq!(shown.last(), Some(&"100%  done"));
    desk.write("later.txt", &Simulation::person(1).heart_rate(50.0).take(1));
    desk.run("verify g.db ana later.txt", 0);
}

#[test]
fn a_failed_capture_says_why_and_creates_nothing() {
    let desk = Desk::new();
    for (options, text, ends, reason) in [
        ("--timeout 4", "0.0\n".repeat(2000), false, "gave up after 4.0 s: the signal is flat"),
        ("--timeout 7", lines(10.0), false, "gave up after 7.0 s: too short"),
        ("", lines(6.0), true, "the input ended after 6.0 s: too short"),
        ("", String::new(), true, "empty"),
        ("-", String::new(), true, "name - once"),
    ] {
        let outcome = enroll(&desk, &format!("{options} --json"), &text, ends, 2);
        assert!(outcome.json()[0]["error"].as_str().unwrap().contains(reason), "{}", outcome.stdout);
    }
    desk.run("enroll g.db ana - --rate 250 --timeout 0", 2);
    assert!(desk.run("enroll g.db ana a.txt --timeout 5", 2).stderr.contains("--timeout"));
    assert!(!desk.path("g.db").exists());
}

#[test]
fn a_fresh_capture_cannot_be_replayed() {
    let desk = Desk::new();
    enroll(&desk, "--fresh", &lines(30.0), false, 0);
    assert!(enroll(&desk, "--fresh", &lines(30.0), false, 2).stderr.contains("replay"));
}

#[test]
fn a_capture_takes_several_leads() {
    let desk = Desk::new();
    let leads = Simulation::person(1).rate(250.0).duration(30.0).record_leads(["I", "II"]).unwrap();
    let [first, second] = leads.signals() else { panic!() };
    let rows = first.samples().iter().zip(second.samples()).map(|(a, b)| format!("{a:.4},{b:.4}\n"));
    let text = "I,II\n".to_owned() + &rows.collect::<String>();
    enroll(&desk, "--leads I,II", &text, false, 0);
    std::fs::write(desk.path("both.csv"), text).unwrap();
    desk.run("verify g.db ana both.csv --rate 250 --leads II", 0);
}
