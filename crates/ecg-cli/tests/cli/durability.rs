//! Nothing that was acknowledged is lost to a kill, a second writer or a full disk.

use super::*;
use ecg_biometrics::gallery::{GalleryError, Key};
use std::process::Stdio;
use std::time::Duration;

fn desk() -> (Desk, Signal) {
    let desk = Desk::new();
    desk.write("a.txt", &Simulation::person(1).duration(6.0));
    desk.write("b.txt", &Simulation::person(1).take(1).duration(6.0));
    let signal = ecg_biometrics::read(desk.path("a.txt")).unwrap();
    (desk, signal)
}

/// Opens the gallery with the key in the file `key`, if there is one.
fn open(desk: &Desk) -> Result<Gallery, GalleryError> {
    let key = std::fs::read(desk.path("key")).ok().map(|bytes| Key::from_bytes(&bytes.try_into().unwrap()));
    Gallery::options().key(key).open(desk.path("g.db"))
}

/// Moving to another model reads every template, and identifying reads every embedding.
#[track_caller]
fn assert_intact(desk: &Desk, signal: &Signal, acknowledged: &[String]) -> usize {
    let mut gallery = open(desk).unwrap();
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
    kill_during_enrolment(desk(), "");
}

#[test]
#[cfg(all(unix, feature = "encryption-on-unix"))]
fn two_hundred_kills_during_enrolment_lose_nobody_from_an_encrypted_gallery() {
    let (desk, signal) = desk();
    std::fs::write(desk.path("key"), [1; 32]).unwrap();
    kill_during_enrolment((desk, signal), "--key-file key");
}

#[test]
#[cfg(all(unix, feature = "encryption-on-unix"))]
fn two_hundred_kills_during_a_change_of_key_leave_the_old_gallery_or_the_new() {
    let ((desk, signal), names) = (desk(), Vec::from_iter((0..20).map(|index| format!("p{index}"))));
    std::fs::write(desk.path("key"), [0; 32]).unwrap();
    let second = ecg_biometrics::read(desk.path("b.txt")).unwrap();
    open(&desk)
        .unwrap()
        .enroll_batch(names.iter().flat_map(|name| [(name, &signal), (name, &second)]))
        .unwrap();
    let (copy, mut under_old_key, mut under_new_key) = (desk.path("g.db-rekey"), 0, 0);
    for round in 1u64.. {
        std::fs::write(desk.path("new"), round.to_le_bytes().repeat(4)).unwrap();
        let mut child = desk
            .command("rekey g.db --key-file key --new-key-file new")
            .stdout(Stdio::null())
            .spawn()
            .unwrap();
        while !copy.exists() && child.try_wait().unwrap().is_none() {
            std::thread::sleep(Duration::from_micros(20));
        }
        std::thread::sleep(Duration::from_micros((round * 37 % 64).pow(2) << (round % 3)));
        child.kill().unwrap();
        let was_killed = !child.wait().unwrap().success();
        if matches!(open(&desk), Err(GalleryError::WrongKey)) {
            std::fs::rename(desk.path("new"), desk.path("key")).unwrap();
            under_new_key += usize::from(was_killed);
        } else {
            assert!(was_killed);
            std::fs::remove_file(&copy).unwrap();
            under_old_key += 1;
        }
        assert_eq!(
            open(&desk).unwrap().identify_top(&signal, usize::MAX).unwrap().candidates().len(),
            names.len()
        );
        if under_old_key + under_new_key >= 200 && under_old_key.min(under_new_key) > 0 {
            break;
        }
        assert!(round < 5000, "{under_old_key} kills came before the change and {under_new_key} after");
    }
    assert_intact(&desk, &signal, &names);
}

#[test]
fn kills_during_learning_lose_nothing() {
    let (desk, mut kills) = (super::learning::household(), 0);
    let (journal, before) = (desk.path("g.db-journal"), open(&desk).unwrap().member("p1").unwrap());
    for round in 0u64.. {
        desk.write("new", &Simulation::person(1).day(round + 5).duration(8.0));
        let line = format!("verify g.db p1 new --learn --at {}-01-01", 2027 + round);
        let mut child = desk.command(&line).stdout(Stdio::piped()).spawn().unwrap();
        while !journal.exists() && child.try_wait().unwrap().is_none() {
            std::thread::sleep(Duration::from_micros(20));
        }
        if round % 4 != 3 {
            std::thread::sleep(Duration::from_micros((round * 37 % 64).pow(2) >> (round % 3)));
            child.kill().unwrap();
        }
        let is_acknowledged = child.wait_with_output().unwrap().stdout.ends_with(b"learned\n");
        kills += usize::from(journal.exists());
        let gallery = open(&desk).unwrap();
        // A write clears the journal, so that the next round waits for a transaction of its own.
        gallery.insert(&gallery.member("p0").unwrap()).unwrap();
        let (kept, probe) =
            (gallery.recordings("p1").unwrap(), ecg_biometrics::read(desk.path("new")).unwrap());
        assert!(
            kept[0] == before.recordings()[0] && gallery.identify(&probe).unwrap().candidates().len() == 4
        );
        assert!(
            !is_acknowledged
                || kept.last().unwrap().template() == &BeatTemplate::from_signal(&probe).unwrap()
        );
        if kills >= 40 && kept.len() == 9 {
            break;
        }
        assert!(round < 2000, "only {kills} kills came within a transaction");
    }
}

fn kill_during_enrolment((desk, signal): (Desk, Signal), options: &str) {
    let (mut acknowledged, mut kills) = (Vec::new(), 0);
    let both = ["a.txt", "b.txt"].map(|file| ecg_biometrics::read(desk.path(file)).unwrap());
    let journal = desk.path("g.db-journal");
    for round in 0u64.. {
        let name = format!("p{round}");
        let mut child = desk
            .command(&format!("enroll g.db {name} a.txt b.txt {options}"))
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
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
            open(&desk).unwrap().enroll_all(&name, &both).unwrap();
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
        names.iter().for_each(|name| drop(desk.run(&format!("enroll g.db {name} a.txt b.txt"), 0)))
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
            "trap '' XFSZ; ulimit -f {}; exec \"$0\" enroll g.db p{round} a.txt b.txt",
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

/// The limit on a file's size kills the command in the middle of its writing.
#[test]
#[cfg(unix)]
fn a_killed_export_leaves_its_name_free() {
    let (desk, signal) = desk();
    open(&desk).unwrap().enroll_batch((0..20).map(|index| (format!("p{index}"), &signal))).unwrap();
    let script = "ulimit -c 0 -f 4; exec \"$0\" export g.db all.jsonl";
    let killed =
        Command::new("bash").current_dir(&desk.0).args(["-c", script, env!("CARGO_BIN_EXE_ecg")]).status();
    assert!(killed.unwrap().code().is_none() && !desk.path("all.jsonl").exists());
    desk.run("export g.db all.jsonl", 0);
}
