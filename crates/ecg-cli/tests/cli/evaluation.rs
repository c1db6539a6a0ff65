use super::*;

fn desk_with_days(people: u64) -> Desk {
    let desk = Desk::new();
    for (person, day) in (0..people).flat_map(|person| [(person, 0), (person, 9)]) {
        desk.write(
            &format!("people/p{person}/day{day}/a.txt"),
            &Simulation::person(person).day(day).duration(8.0),
        );
    }
    desk
}

#[test]
fn exported_scores_give_the_evaluated_figures_in_any_spelling() {
    let desk = desk_with_days(6);
    let evaluated = desk
        .run("evaluate folder people --model ac-dct --json --scores s.csv --report r.html", 0)
        .json()
        .remove(0);
    assert_eq!(std::fs::read_to_string(desk.path("r.html")).unwrap().matches("<svg").count(), 4);
    let plain = std::fs::read_to_string(desk.path("s.csv")).unwrap();
    let spreadsheet = format!(
        "\u{feff}My scores;;;\r\n{};;;\r\n",
        plain.replace(',', ";").replace('.', ",").replace('\n', "\r\n").to_uppercase()
    );
    for text in [plain, spreadsheet] {
        std::fs::write(desk.path("s.csv"), text).unwrap();
        let scored = desk.run("score s.csv --json", 0).json().remove(0);
        assert!(
            ["eer", "rank1", "intervals"].iter().all(|name| scored[name] == evaluated[name])
                && scored["auc"].is_f64(),
            "{scored}"
        );
    }
    for (text, cause) in [
        ("a,b\n1,1", "no heading"),
        ("score,genuine\n1,2", "line 2"),
        ("score,genuine\n0,5,1", "more cells"),
        ("score,genuine\n1,1", "no impostor"),
    ] {
        std::fs::write(desk.path("s.csv"), text).unwrap();
        assert!(desk.run("score s.csv", 2).stderr.contains(cause), "{cause}");
    }
}

#[test]
fn a_leak_is_refused_unless_the_protocol_is_a_papers_own() {
    let desk = desk_with_days(5);
    let halves = desk.run("evaluate folder people --open-set --seeds 2 --json", 0).json();
    assert!(halves[0]["people"] == 3 && halves[1]["people"] == 2 && halves[1]["probes"] == 5);
    assert!(desk.run("evaluate folder people --protocol heartid --json", 0).json()[0]["warning"].is_string());
    std::fs::copy(desk.path("people/p1/day0/a.txt"), desk.path("people/p1/day9/b.txt")).unwrap();
    assert!(desk.run("evaluate folder people", 2).stderr.contains("\"p1\" is a copy"));
}

#[test]
fn a_plot_shows_the_beats_and_keeps_names_as_text() {
    let desk = Desk::new();
    desk.write("a&b.txt", &Simulation::person(0).heart_rate(60.0));
    desk.run("plot a&b.txt -o out.svg", 0);
    let svg = std::fs::read_to_string(desk.path("out.svg")).unwrap();
    assert!(
        svg.matches("<circle").count() == 15 && svg.contains("a&#38;b.txt") && svg.contains("Template of")
    );
}

#[test]
fn a_template_gallery_migrates_and_adapts_without_new_enrolment() {
    let desk = desk_with_days(21);
    desk.write("first", &Simulation::person(50));
    desk.write("later", &Simulation::person(50).take(1));
    desk.run("enroll g.db a first --model template", 0);
    let mut models = std::collections::HashSet::new();
    for command in ["list g.db", "migrate g.db", "adapt g.db folder people"] {
        assert!(models.insert(desk.run(&format!("{command} --json"), 0).json()[0]["model"].to_string()));
        desk.run("verify g.db a later", 0);
    }
    let decide =
        |fmr: &str| desk.run_with(&format!("verify g.db a later --json --fmr {fmr}"), &[]).json().remove(0);
    let (loose, strict) = (decide("10%"), decide("1e-6"));
    assert!(
        loose["threshold"].as_f64() < strict["threshold"].as_f64()
            && loose["extrapolated"] == false
            && strict["extrapolated"] == true
    );
    desk.run("verify g.db a later --fmr 1", 2);
}

fn read(desk: &Desk, name: &str) -> String {
    std::fs::read_to_string(desk.path(name)).unwrap()
}

#[test]
fn a_split_that_is_written_and_read_back_gives_the_same_scores() {
    let desk = desk_with_days(6);
    for options in ["", "--open-set", "--protocol time-disjoint"] {
        desk.run(&format!("evaluate folder people {options} --write-split split.csv --scores first.csv"), 0);
        desk.run("evaluate folder people --split split.csv --write-split again.csv --scores second.csv", 0);
        assert_eq!(
            [read(&desk, "first.csv"), read(&desk, "split.csv")],
            [read(&desk, "second.csv"), read(&desk, "again.csv")]
        );
    }
    assert!(read(&desk, "split.csv").contains(r#""p0/day0/a.txt","p0",probe,1400,2000,250,"a","p0#0""#));
}

#[test]
fn a_split_of_ones_own_is_audited_and_its_mistakes_are_named() {
    let desk = desk_with_days(2);
    let start = "File;Person;Role;Start;End\np0/day0/a.txt;a;Enrolment;;1500\np1\\day0\\a.txt;b;enrolment\n";
    for (rest, status, expected) in [
        ("p0/day9/a.txt;a;probe", 0, "2 people, 1 probes"),
        ("p0/day0/a.txt;a;probe;1000", 2, "overlaps"),
        ("p0/day9/a.txt;a;probe\np1/day9/a.txt;b;background", 2, "both trained on"),
        ("p0/day9/b.txt;a;probe", 2, "p0/day9/b.txt"),
        ("p0/day9/a.txt;a;probe;0;2001", 2, "which has 2000"),
        ("p0/day9/a.txt;a;query", 2, "line 4"),
        ("", 2, "no row whose role is probe"),
    ] {
        std::fs::write(desk.path("split.csv"), format!("{start}{rest}")).unwrap();
        let outcome = desk.run("evaluate folder people --split split.csv", status);
        assert!(format!("{}{}", outcome.stdout, outcome.stderr).contains(expected), "{}", outcome.stderr);
    }
}

#[test]
fn models_and_outside_scores_stand_in_one_table_and_one_report() {
    let desk = desk_with_days(6);
    desk.run("evaluate folder people --model ac-dct --write-split split.csv --scores ours.csv", 0);
    // In another order, and with each probe named by its file.
    let ours = read(&desk, "ours.csv");
    let mut rows = Vec::from_iter(ours.lines().map(|row| format!("{row}\n")));
    rows[1..].reverse();
    let theirs = (0..6).fold(rows.concat(), |text, own| {
        text.replace(&format!("p{own}#{own}"), &format!("p{own}/day9/a.txt"))
    });
    std::fs::write(desk.path("theirs.csv"), &theirs).unwrap();

    let line = "evaluate folder people --model template,ac-dct --with-scores theirs.csv";
    let lines = desk.run(&format!("{line} --report r.html --json"), 0).json();
    let last = &lines[3]["differences"][2];
    assert_eq!([&lines[2]["model"], &last["name"], &last["less"]], ["theirs.csv", "theirs.csv", "ac-dct"]);
    assert_eq!(last["intervals"], serde_json::json!({"rank1": [0.0, 0.0], "eer": [0.0, 0.0]}));
    assert_eq!(lines[3]["comparison"][1]["intervals"], lines[1]["intervals"]);
    let page = read(&desk, "r.html");
    assert_eq!(page.split("</svg>").nth(1).unwrap().matches("<polyline").count(), 3);
    let scored = desk.run("score ours.csv theirs.csv --split split.csv --report s.html --json", 0).json();
    assert!(scored[2]["differences"][0]["eer"] == 0.0 && read(&desk, "s.html").contains("Differences"));

    for (text, cause) in [
        (
            ours.lines().filter(|row| !row.contains("p3#3")).map(|row| format!("{row}\n")).collect(),
            r#"lacks the probe "p3#3""#,
        ),
        (format!("{ours}0.5,0,stray,p1\n"), r#"extra probe "stray""#),
        (format!("{ours}0.5,0,p0#0,p1\n"), "twice"),
        (ours.replacen(",0,", ",1,", 1), "disagrees"),
    ] {
        std::fs::write(desk.path("theirs.csv"), text).unwrap();
        for line in [line, "score ours.csv theirs.csv"] {
            let error = desk.run(line, 2).stderr;
            assert!(error.contains(cause) && error.contains("theirs.csv"), "{error}");
        }
    }
}
