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
