//! A clinic's archive of simulated people: its manifest, its audit and its page.

use super::*;
use serde_json::json;

/// A name that would be markup in a page, and a formula in a spreadsheet.
const HOSTILE: &str = "=<img src=x onerror=alert(1)>";

/// Eight people with two days each, in `archive/records.csv`. A third day of person 2 is under the hostile name, which is
/// person 1's, and a third of person 3 is under a second name.
fn clinic() -> Desk {
    let (desk, mut manifest) = (Desk::new(), String::from("file;person;date\r\n"));
    let name = |person: u64| if person == 1 { HOSTILE.into() } else { format!("p{person}") };
    let right = (0..16).map(|row| (row % 8, row / 8, name(row % 8)));
    for (person, day, name) in right.chain([(2, 2, name(1)), (3, 2, "again".into())]) {
        let file = format!("ecgs/{person}-{day}.csv");
        leads::write(
            &desk,
            &format!("archive/{file}"),
            Simulation::person(person).day(day).duration(8.0),
            " (mV)",
            1.0,
        );
        manifest += &format!("{file};{name};1{day}.03.2021\r\n");
    }
    std::fs::write(desk.path("archive/records.csv"), manifest).unwrap();
    desk
}

const ENROLL: &str = "enroll c.db --manifest archive/records.csv --leads all --json";

fn findings(desk: &Desk) -> Value {
    desk.run("audit c.db --json", 0).json().remove(0)["findings"].take()
}

fn append(desk: &Desk, rows: &str) {
    let path = desk.path("archive/records.csv");
    std::fs::write(&path, std::fs::read_to_string(&path).unwrap() + rows).unwrap();
}

#[test]
fn an_archive_is_enrolled_audited_corrected_and_enrolled_again() {
    let desk = clinic();
    assert_eq!(
        desk.run(ENROLL, 0).json(),
        [json!({"added": 18, "already_enrolled": 0, "moved": 0, "failed": []})]
    );
    let found = findings(&desk);
    let of_kind = |kind: &str| found.as_array().unwrap().iter().find(|own| own["kind"] == kind).unwrap();
    let (misfiled, split) = (of_kind("misfiled"), of_kind("one_person"));
    assert_eq!(found.as_array().unwrap().len(), 2);
    assert_eq!([&misfiled["name"], &misfiled["likely_owner"], &split["other"]], [HOSTILE, "p2", "p3"]);
    let (suspect, owners) = (&misfiled["recordings"][0], &misfiled["other_recordings"][1]);
    assert_eq!(
        [&suspect["source"], &suspect["time"], &owners["source"]],
        ["ecgs/2-2.csv", "2021-03-12T00:00:00Z", "ecgs/2-1.csv"]
    );
    assert_eq!(desk.run(ENROLL, 0).json()[0]["already_enrolled"], 18);
    assert_eq!(findings(&desk), found);

    let moved =
        desk.run_with(&format!("move c.db --recording {}", suspect["id"]), &[HOSTILE.into(), "p2".into()]);
    assert_eq!(moved.status, 0, "{}", moved.stderr);
    desk.run("checked c.db again p3", 0);
    assert_eq!(findings(&desk), json!([]));
    desk.run("undo c.db", 0);
    assert_eq!(findings(&desk)[0]["kind"], "one_person");
    desk.run("merge c.db again p3", 0);

    leads::write(&desk, "archive/ecgs/new.csv", Simulation::person(4).day(30), " (mV)", 1.0);
    append(&desk, "ecgs/missing.csv;p4;\r\necgs/new.csv;;\r\necgs/new.csv;p4;\r\n");
    let next_month = desk.run(ENROLL, 2);
    let summary = &next_month.json()[0];
    assert_eq!(
        [&summary["added"], &summary["moved"], &summary["failed"][0]["line"], &summary["failed"][1]["line"]],
        [1, 2, 20, 21]
    );
    assert!(
        next_month.stderr.contains("line 20") && next_month.stderr.contains("missing.csv"),
        "{}",
        next_month.stderr
    );
    assert_eq!(findings(&desk), json!([]));
    assert_eq!(desk.run("list c.db p4 --json", 0).json()[0]["recordings"][2]["time"], Value::Null);
    assert_eq!(desk.run("list c.db --corrections", 0).stdout.lines().count(), 2);

    let again = desk.run("enroll c.db p4 archive/ecgs/new.csv --leads all --json", 0).json().remove(0);
    assert_eq!((&again["added"], &again["ids"][0]), (&json!(0), &again["already_enrolled"][0]["id"]));
    let elsewhere = desk.run("enroll c.db p5 archive/ecgs/new.csv --leads all --json", 0).json().remove(0);
    assert_eq!(elsewhere["warnings"][1]["same_recording"], true);
    assert_eq!([&findings(&desk)[0]["kind"], &findings(&desk)[0]["likely_owner"]], ["same_recording", "p4"]);
}

#[test]
#[cfg(not(feature = "torch"))]
fn a_manifest_that_is_killed_and_run_again_gives_the_same_findings() {
    use std::process::Stdio;
    let desk = clinic();
    for row in 0..300 {
        desk.write(&format!("archive/{row}.txt"), &Simulation::person(10 + row / 2).day(row).duration(6.0));
        append(&desk, &format!("{row}.txt;{};\n", row / 2));
    }
    desk.run(&ENROLL.replace("c.db", "whole.db"), 0);
    let mut child = desk.command(ENROLL).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let mut progress = std::io::BufRead::lines(std::io::BufReader::new(child.stderr.take().unwrap()));
    assert!(progress.any(|line| line.unwrap() == "100 of 318 rows"));
    child.kill().and(child.wait()).unwrap();
    assert!(desk.run(ENROLL, 0).json()[0]["already_enrolled"].as_u64() >= Some(100));
    assert_eq!(desk.run("audit c.db --json", 0).stdout, desk.run("audit whole.db --json", 0).stdout);
}

#[test]
fn names_stay_text_in_the_page_and_the_table_and_neither_replaces_the_gallery() {
    let desk = clinic();
    desk.run(ENROLL, 0);
    desk.run("audit c.db --report review.html --csv findings.csv --fmr 0.5%", 0);
    let [page, table] =
        ["review.html", "findings.csv"].map(|name| std::fs::read_to_string(desk.path(name)).unwrap());
    assert!(page.contains("health data") && page.contains("no diagnosis") && page.contains("0.5%"));
    assert!(!page.contains("<img") && !page.contains("http:") && !page.contains("<script"));
    assert!(
        table.lines().count() == 3 && table.contains(&format!("\"'{HOSTILE}\"")) && !table.contains("\"="),
        "{table}"
    );
    desk.run("audit c.db --report ./c.db", 2);
    desk.run("audit c.db --csv nowhere/findings.csv", 2);
    assert_eq!(findings(&desk).as_array().unwrap().len(), 2);
}

/// Runs headless Chromium, which `ECG_BROWSER` may name, on a file.
fn in_browser(desk: &Desk, action: &str, file: &str) -> String {
    let mut browser = Command::new(std::env::var_os("ECG_BROWSER").unwrap_or("chromium".into()));
    let quiet = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
                 --disable-component-update --disable-sync --user-data-dir=profile --window-size=900,1200";
    // Chromium does not start as root with its sandbox.
    #[cfg(unix)]
    if std::os::unix::fs::MetadataExt::uid(&desk.path("").metadata().unwrap()) == 0 {
        browser.arg("--no-sandbox");
    }
    let output =
        browser.current_dir(&desk.0).args(quiet.split_whitespace()).arg(action).arg(desk.path(file)).output();
    String::from_utf8(output.expect("install Chromium, or name it in ECG_BROWSER").stdout).unwrap()
}

#[test]
#[ignore = "needs Chromium"]
fn browser_renders_the_page_with_its_beats_and_prints_it() {
    let desk = clinic();
    desk.run(ENROLL, 0);
    desk.run("audit c.db --report review.html", 0);
    // The page allows no script, so a copy without that rule reports what was laid out.
    let probe = r#"<script>
        const all = selector => [...document.querySelectorAll(selector)];
        const isDrawn = own => own.getBoundingClientRect().width > 50 && own.getBoundingClientRect().height > 5
            && getComputedStyle(own).stroke != 'none';
        document.title = 'REPORT' + JSON.stringify({
            sections: all('section').length,
            suspects: all('path.suspect').filter(isDrawn).length,
            others: all('path.other').filter(isDrawn).length,
            loaded: performance.getEntriesByType('resource').length + all('img').length,
            fits: document.documentElement.scrollWidth <= innerWidth,
            hasName: document.body.innerText.includes('onerror=alert(1)'),
        }) + 'REPORT';
    </script>"#;
    let page = std::fs::read_to_string(desk.path("review.html")).unwrap();
    std::fs::write(desk.path("probed.html"), page.replace("Content-Security-Policy", "") + probe).unwrap();
    let seen: Value =
        serde_json::from_str(in_browser(&desk, "--dump-dom", "probed.html").split("REPORT").nth(1).unwrap())
            .unwrap();
    // Three pictures of three leads, each with one beat over two.
    assert_eq!(
        seen,
        json!({"sections": 2, "suspects": 9, "others": 18, "loaded": 0, "fits": true, "hasName": true})
    );

    in_browser(&desk, "--print-to-pdf=review.pdf", "review.html");
    let pdf = String::from_utf8_lossy(&std::fs::read(desk.path("review.pdf")).unwrap()).into_owned();
    assert!((1..=2).contains(&pdf.matches("/Type /Page\n").count()));
}
