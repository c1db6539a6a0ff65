//! Nothing that was acknowledged is lost to a kill, a second writer or a full disk.

use super::*;
use std::process::Stdio;
use std::time::Duration;

fn desk() -> (Desk, Signal) {
    let desk = Desk::new();
    desk.write("a.txt", &Simulation::person(1).duration(6.0));
    let signal = ecg_biometrics::read(desk.path("a.txt")).unwrap();
    (desk, signal)
}

/// Moving to another model reads every template, and identifying reads every embedding.
#[track_caller]
fn assert_intact(desk: &Desk, signal: &Signal, acknowledged: &[String]) -> usize {
    let mut gallery = Gallery::open_existing(desk.path("g.db")).unwrap();
    let people = gallery.people().unwrap();
    assert!(acknowledged.iter().all(|name| people.iter().any(|person| person.name() == name)));
    assert!(people.iter().all(|person| person.recordings() == 2), "half an enrolment was kept");
    assert_eq!(gallery.identify_top(signal, usize::MAX).unwrap().candidates().len(), people.len());
    gallery.set_model(Recognizer::template()).unwrap();
    assert!(acknowledged.iter().all(|name| gallery.verify(name, signal).unwrap().is_match()));
    people.len()
}

#[test]
fn two_hundred_kills_during_enrolment_lose_nobody() {
    let ((desk, signal), mut acknowledged, mut kills) = (desk(), Vec::new(), 0);
    let journal = desk.path("g.db-journal");
    for round in 0u64.. {
        let name = format!("p{round}");
        let mut child =
            desk.command(&format!("enroll g.db {name} a.txt a.txt")).stdout(Stdio::piped()).spawn().unwrap();
        // The journal is there while a transaction is open. The delays spread the kills over it and past its end.
        while !journal.exists() && child.try_wait().unwrap().is_none() {
            std::thread::sleep(Duration::from_micros(20));
        }
        if round % 8 != 7 {
            std::thread::sleep(Duration::from_micros((round * 37 % 64).pow(2) >> (round % 3)));
            child.kill().unwrap();
        }
        if child.wait_with_output().unwrap().stdout.starts_with(b"enrolled") {
            acknowledged.push(name);
        }
        if journal.exists() {
            kills += 1;
            // A write clears the journal, so that the next round waits for a transaction of its own.
            let name = format!("after{round}");
            Gallery::open(desk.path("g.db")).unwrap().enroll_all(&name, &[&signal; 2]).unwrap();
            acknowledged.push(name);
        }
        if kills == 200 {
            break;
        }
        assert!(round < 5000, "only {kills} kills met an open transaction");
    }
    assert_intact(&desk, &signal, &acknowledged);
}

#[test]
fn two_writers_from_the_start_lose_nobody() {
    let (desk, signal) = desk();
    let names = Vec::from_iter((0..60).map(|index| format!("p{index}")));
    let write = |names: &[String]| {
        names.iter().for_each(|name| drop(desk.run(&format!("enroll g.db {name} a.txt a.txt"), 0)))
    };
    std::thread::scope(|scope| names.chunks(30).for_each(|half| drop(scope.spawn(|| write(half)))));
    assert_eq!(assert_intact(&desk, &signal, &names), 60);
}

/// A limit on the size of files fails writes as a full disk does.
#[test]
#[cfg(unix)]
fn a_full_disk_fails_the_enrolment_and_loses_nobody() {
    let ((desk, signal), mut acknowledged, mut failures) = (desk(), Vec::new(), 0);
    for round in 0..40 {
        let script = format!(
            "trap '' XFSZ; ulimit -f {}; exec \"$0\" enroll g.db p{round} a.txt a.txt",
            20 + 5 * round
        );
        let mut shell = Command::new("sh");
        let output =
            shell.args(["-c", &script, env!("CARGO_BIN_EXE_ecg")]).current_dir(&desk.0).output().unwrap();
        if output.status.success() {
            acknowledged.push(format!("p{round}"));
        } else {
            let message = String::from_utf8(output.stderr).unwrap();
            assert!(output.status.code() == Some(2) && message.contains("free space"), "{message}");
            failures += 1;
        }
    }
    assert!(failures > 5 && acknowledged.len() > 5, "{failures} failures");
    assert_eq!(assert_intact(&desk, &signal, &acknowledged), acknowledged.len());
}
