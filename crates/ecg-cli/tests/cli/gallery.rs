use super::*;

#[test]
fn the_demo_gets_everyone_right() {
    let demo = &Desk::new().run("demo --json", 0).json()[0];
    let is_right = |probe: &Value| probe["match"] == probe["person"];
    assert!(demo["correct"] == 10 && demo["probes"].as_array().unwrap().iter().all(is_right), "{demo}");
}

#[test]
fn info_and_beats_describe_a_file() {
    let (desk, simulation) = (Desk::new(), Simulation::person(1).rate(250.0).noise(0.0));
    desk.write("a.txt", &simulation);
    let truth = simulation.record().unwrap();
    let rows = desk.run("beats a.txt", 0).stdout;
    let first = truth.beats()[0];
    assert!(rows.starts_with(&format!("sample,time_s\n{first},{:.6}\n", first as f64 / 250.0)), "{rows}");
    assert_eq!(rows.lines().count(), truth.beats().len() + 1);
    let info = &desk.run("--json info a.txt", 0).json()[0];
    assert_eq!((&info["rate"], &info["samples"]), (&250.0.into(), &3750.into()));
}

#[test]
fn exit_codes_and_json_follow_the_contract() {
    let desk = Desk::new();
    for (name, person, day) in [("a0", 0, 0), ("a1", 0, 1), ("a9", 0, 9), ("b0", 1, 0), ("stranger", 8, 0)] {
        desk.write(name, &Simulation::person(person).day(day));
    }
    desk.run("enroll g.db a a0 a1", 0);
    desk.run("enroll g.db b b0", 0);
    assert_eq!(
        desk.run("list g.db --json", 0).json()[0]["people"][0],
        serde_json::json!({"name": "a", "recordings": 2, "learned": 0})
    );
    desk.run("verify g.db a a9", 0);
    desk.run("verify g.db a stranger", 1);
    desk.run("verify g.db c a9", 2);
    desk.run("identify g.db a9", 0);
    desk.run("identify g.db a9 stranger", 1);

    let lines = desk.run("identify g.db a9 absent stranger --top 1 --json", 2).json();
    assert_eq!(lines.iter().map(|line| &line["file"]).collect::<Vec<_>>(), ["a9", "absent", "stranger"]);
    assert!(
        lines[0]["match"] == "a" && lines[0]["error"].is_null() && lines[0]["candidates"][0]["name"] == "a"
    );
    assert!(
        lines[1]["match"].is_null()
            && lines[1]["error"].is_string()
            && lines[1]["candidates"] == serde_json::json!([])
    );
    assert!(
        lines[2]["match"].is_null() && lines[2]["error"].is_null() && lines[2]["candidates"][1].is_null()
    );

    desk.run("remove g.db a", 0);
    desk.run("remove g.db a", 2);
    assert_eq!(desk.run("list g.db", 0).stdout, "b\t1 recording\n");
}

#[test]
fn bad_input_names_file_and_cause_and_creates_no_gallery() {
    let desk = Desk::new();
    desk.write("good", &Simulation::person(0));
    desk.write("short", &Simulation::person(0).duration(1.0));
    for (name, text) in [
        ("empty", ""),
        ("flat", &"0.5\n".repeat(3000)),
        ("cut.hea", "cut 1 250 900\ncut.dat 16"),
        ("cut.dat", "12"),
    ] {
        std::fs::write(desk.path(name), text).unwrap();
    }
    for (name, cause) in
        [("empty", "no samples"), ("flat", "is flat"), ("short", "too short"), ("cut.dat", "truncated")]
    {
        for command in ["enroll g.db a good", "beats", "info"] {
            let stderr = desk.run(&format!("{command} {name} --rate 250"), 2).stderr;
            assert!(stderr.contains(&format!("{name}: ")) && stderr.contains(cause), "{stderr}");
        }
    }
    assert!(desk.run("beats flat", 2).stderr.contains("--rate"));
    desk.run("list g.db", 2);
    assert!(!desk.path("g.db").exists());
}

fn kinds(result: &Value) -> Vec<&str> {
    result["warnings"].as_array().unwrap().iter().map(|warning| warning["kind"].as_str().unwrap()).collect()
}

#[test]
fn a_mistake_at_enrolment_is_named_listed_and_undone() {
    let desk = Desk::new();
    for (name, person, day) in
        [("a0", 0, 0), ("a9", 0, 9), ("b0", 1, 0), ("c0", 2, 0), ("d0", 3, 0), ("x", 8, 0)]
    {
        desk.write(name, &Simulation::person(person).day(day));
    }
    assert_eq!(kinds(&desk.run("enroll g.db a a0 x --strict --json", 2).json()[0]), ["mismatch"; 2]);
    assert!(!desk.path("g.db").exists());
    assert!(kinds(&desk.run("enroll g.db a a0 --json", 0).json()[0]).is_empty());
    let alone = desk.run("verify g.db a a9 --json", 0);
    assert!(alone.json()[0]["risk_known"] == false && kinds(&alone.json()[0]) == ["few_people"]);
    assert!(
        alone.stderr.contains("risk is unknown")
            && desk.run("identify g.db a9", 0).stdout.contains("risk unknown")
    );

    ["b", "c", "d"].iter().for_each(|name| drop(desk.run(&format!("enroll g.db {name} {name}0"), 0)));
    let wrong = desk.run("enroll g.db a x --json", 0);
    assert!(
        kinds(&wrong.json()[0]) == ["mismatch"] && wrong.stderr.contains("--recording 5"),
        "{}",
        wrong.stderr
    );
    let listed = &desk.run("list g.db a --json", 0).json()[0]["recordings"][1];
    assert!(listed["id"] == 5 && listed["source"] == "x");
    assert!(desk.run("audit g.db", 0).stdout.contains("recording 5 (x) is unlike the others of a"));
    desk.run("remove g.db b --recording 5", 2);
    desk.run("remove g.db a --recording 5", 0);

    let closed = &desk.run("identify g.db x --closed-set --json", 0).json()[0];
    assert!(closed["match"].is_string() && closed["probability"] == closed["candidates"][0]["probability"]);
    assert_eq!(kinds(&desk.run("enroll g.db twin a0 --json", 0).json()[0]), ["duplicate"]);
    assert_eq!(desk.run("identify g.db a9 --json", 0).json()[0]["ambiguous"], true);
    assert_eq!(
        desk.run("audit g.db --json", 0).json()[0]["duplicates"][0]["names"],
        serde_json::json!(["a", "twin"])
    );
}
