//! Keys, exports and `--fresh`.

use super::*;
use ecg_biometrics::gallery::Key;

fn desk() -> Desk {
    let desk = Desk::new();
    for (name, day) in [("a0", 0), ("a5", 5)] {
        desk.write(name, &Simulation::person(0).day(day));
    }
    desk
}

#[test]
fn a_key_comes_from_a_file_in_any_of_its_forms_or_from_the_environment() {
    let (desk, digits) = (desk(), "0a".repeat(31) + "fF");
    let bytes = [&[0x0a; 31][..], &[0xff]].concat();
    let files = [
        ("bytes", bytes),
        ("digits", format!("\u{feff}{digits}\r\n").into()),
        ("words", "quiet herons\n".into()),
        ("empty", Vec::new()),
    ];
    files.iter().for_each(|(name, bytes)| std::fs::write(desk.path(name), bytes).unwrap());
    desk.run("enroll g.db ana a0 --key-file bytes", 0);
    desk.run("verify g.db ana a5 --key-file digits", 0);
    assert!(desk.run("list g.db", 2).stderr.contains("encrypted; give its key with --key-file"));
    assert!(desk.run("list g.db --key-file empty", 2).stderr.contains("empty"));
    let wrong = desk.run("list g.db --key-file words", 2).stderr;
    assert!(
        wrong.contains("key is wrong") && wrong.lines().count() == 1 && !wrong.contains("herons"),
        "{wrong}"
    );

    desk.run("rekey g.db --key-file bytes --new-key-file words", 0);
    assert!(
        desk.command("list g.db").env("ECG_KEY", "quiet herons").output().unwrap().stdout.starts_with(b"ana")
    );
    desk.run("decrypt g.db --key-file words", 0);
    assert!(desk.run("enroll g.db bo a5 --key-file words", 2).stderr.contains("not encrypted"));
    desk.run("encrypt g.db", 2);
    desk.run("encrypt g.db --key-file digits", 0);

    assert_eq!(desk.run("export g.db out --key-file bytes --json", 0).json()[0]["encrypted"], true);
    desk.run("import h.db out", 2);
    assert!(!desk.path("h.db").exists());
    desk.run("import h.db out --key-file bytes", 0);
    desk.run("export h.db clear --key-file bytes --unencrypted", 0);
    desk.run("import i.db clear", 0);
    desk.run("verify i.db ana a5", 0);
}

const PASSPHRASE: &str = "seven quiet herons fish at dawn!";

/// A desk with that passphrase in the file `bare`, and with a line end in `line`.
fn desk_with_passphrase() -> Desk {
    let desk = desk();
    std::fs::write(desk.path("bare"), PASSPHRASE).unwrap();
    std::fs::write(desk.path("line"), format!("{PASSPHRASE}\n")).unwrap();
    desk
}

/// Asks the library, which tries no other key.
fn opens(desk: &Desk, gallery: &str, key: &Key) -> bool {
    Gallery::options().key(key.clone()).must_exist(true).open(desk.path(gallery)).is_ok()
}

/// Makes a gallery as earlier releases did from a file of these 32 bytes.
fn enrol_with_raw_key(desk: &Desk, gallery: &str, bytes: &[u8]) {
    let key = Key::from_bytes(bytes.try_into().unwrap());
    let gallery = Gallery::options().key(key).open(desk.path(gallery)).unwrap();
    gallery.enroll("ana", &ecg_biometrics::read(desk.path("a0")).unwrap()).unwrap();
}

#[track_caller]
fn assert_opens_from_every_source(desk: &Desk, gallery: &str) {
    for file in ["bare", "line"] {
        assert!(desk.run(&format!("list {gallery} --key-file {file}"), 0).stdout.starts_with("ana"));
    }
    let listed = desk.command(&format!("list {gallery}")).env("ECG_KEY", PASSPHRASE).output().unwrap();
    assert!(listed.stdout.starts_with(b"ana"));
}

#[test]
fn a_passphrase_of_32_bytes_needs_no_line_end() {
    let (desk, passphrase) = (desk_with_passphrase(), Key::from_passphrase(PASSPHRASE).unwrap());
    desk.run("enroll enrolled.db ana a0 --key-file bare", 0);
    assert_opens_from_every_source(&desk, "enrolled.db");

    desk.run("enroll encrypted.db ana a0", 0);
    desk.run("export encrypted.db clear", 0);
    desk.run("encrypt encrypted.db --key-file bare", 0);
    desk.run("import imported.db clear --key-file bare", 0);
    std::fs::write(desk.path("bytes"), [0xff; 32]).unwrap();
    desk.run("enroll rekeyed.db ana a0 --key-file bytes", 0);
    desk.run("rekey rekeyed.db --key-file bytes --new-key-file bare", 0);
    for gallery in ["enrolled.db", "encrypted.db", "imported.db", "rekeyed.db"] {
        assert!(opens(&desk, gallery, &passphrase), "{gallery}");
    }
}

#[test]
fn a_gallery_that_has_a_passphrase_as_its_raw_key_still_opens() {
    let desk = desk_with_passphrase();
    for gallery in ["g.db", "decrypted.db"] {
        enrol_with_raw_key(&desk, gallery, PASSPHRASE.as_bytes());
    }
    assert_opens_from_every_source(&desk, "g.db");
    for command in ["enroll g.db ana a5", "verify g.db ana a5", "export g.db out", "import h.db out"] {
        desk.run(&format!("{command} --key-file bare"), 0);
    }
    assert_opens_from_every_source(&desk, "h.db");
    desk.run("decrypt decrypted.db --key-file bare", 0);
    desk.run("list decrypted.db", 0);

    std::fs::write(desk.path("wrong"), PASSPHRASE.to_uppercase()).unwrap();
    for command in ["list g.db", "import i.db out"] {
        assert!(desk.run(&format!("{command} --key-file wrong"), 2).stderr.contains("key is wrong"));
    }
    assert!(!desk.path("i.db").exists());

    desk.run("rekey g.db --key-file bare --new-key-file bare", 0);
    assert!(opens(&desk, "g.db", &Key::from_passphrase(PASSPHRASE).unwrap()));
}

#[test]
fn any_line_that_fills_32_bytes_is_a_passphrase_and_still_opens_as_a_raw_key() {
    let desk = desk();
    let lines = [("", "é".repeat(16), ""), ("\u{feff}", "a".repeat(29), ""), ("", "a".repeat(31), "\r")];
    for (index, (before, passphrase, after)) in lines.iter().enumerate() {
        let (file, old, new) =
            (format!("{before}{passphrase}{after}"), format!("old{index}"), format!("new{index}"));
        std::fs::write(desk.path("key"), &file).unwrap();
        enrol_with_raw_key(&desk, &old, file.as_bytes());
        desk.run(&format!("list {old} --key-file key"), 0);
        desk.run(&format!("enroll {new} ana a0 --key-file key"), 0);
        assert!(opens(&desk, &new, &Key::from_passphrase(passphrase).unwrap()), "{file:?}");
    }
}

#[test]
fn a_file_of_32_bytes_that_holds_no_passphrase_is_a_raw_key() {
    let desk = desk();
    for byte in [0, b'\r', 0xff] {
        std::fs::write(desk.path("key"), [byte; 32]).unwrap();
        desk.run(&format!("enroll {byte}.db ana a0 --key-file key"), 0);
        assert!(opens(&desk, &format!("{byte}.db"), &Key::from_bytes(&[byte; 32])), "{byte}");
    }
}

#[test]
fn with_fresh_a_recording_works_once() {
    let desk = desk();
    desk.run("enroll g.db ana a0 a0 --fresh", 2);
    assert!(!desk.path("g.db").exists());
    desk.run("enroll g.db ana a0 --fresh", 0);
    desk.run("verify g.db ana a5 --fresh", 0);
    for command in ["verify g.db ana a5", "identify g.db a0", "enroll g.db ana a5"] {
        let refused = &desk.run(&format!("{command} --fresh --json"), 2).json()[0];
        assert!(refused["error"].as_str().unwrap().contains("replay"), "{refused}");
    }
    let watched = desk.run("watch g.db a5 --fresh", 0).stdout;
    assert!(watched.contains("replay") && !watched.contains("ana"), "{watched}");
    desk.run("verify g.db ana a5", 0);
}
