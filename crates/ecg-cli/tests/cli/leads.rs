//! `--leads` and `--amplitude`.

use super::*;

/// Three leads as CSV, in millivolts times `gain` under the heading `unit`.
pub fn write(desk: &Desk, name: &str, simulation: Simulation, unit: &str, gain: f64) {
    let table = simulation.rate(250.0).record_leads(["I", "II", "V5"]).unwrap().to_array() * gain;
    let rows = String::from_iter(
        table.columns().into_iter().map(|x| format!("{:.4},{:.4},{:.4}\n", x[0], x[1], x[2])),
    );
    std::fs::create_dir_all(desk.path(name).parent().unwrap()).unwrap();
    std::fs::write(desk.path(name), format!("# fs = 250\nI{unit},II{unit},V5{unit}\n{rows}")).unwrap();
}

#[test]
fn leads_and_units_go_through_every_command() {
    let desk = Desk::new();
    for person in 0..7 {
        write(&desk, &format!("people/{person}/a/x.csv"), Simulation::person(person), " (mV)", 1.0);
        write(&desk, &format!("people/{person}/b/x.csv"), Simulation::person(person).day(9), " (uV)", 1000.0);
        desk.run(&format!("enroll g.db {person} people/{person}/a/x.csv --leads I,II --amplitude"), 0);
    }
    assert_eq!(desk.run("list g.db --json", 0).json()[0]["amplitude"], true);
    assert_eq!(
        desk.run("list g.db 2 --json", 0).json()[0]["recordings"][0]["leads"],
        serde_json::json!(["I", "II"])
    );
    for leads in ["--leads all", "--leads II", ""] {
        let converted = desk.run(&format!("verify g.db 2 people/2/b/x.csv {leads}"), 0);
        assert!(!converted.stderr.contains("unit"), "{}", converted.stderr);
        desk.run(&format!("verify g.db 2 people/3/b/x.csv {leads}"), 1);
        let input = std::fs::File::open(desk.path("people/2/b/x.csv")).unwrap();
        let piped = desk.command(&format!("watch g.db {leads}")).stdin(input).output().unwrap();
        let from_file = desk.run(&format!("watch g.db people/2/b/x.csv {leads}"), 0).stdout;
        assert!(from_file.contains("s  2, threshold") && piped.stdout == from_file.as_bytes(), "{from_file}");
    }
    write(&desk, "bare/x.csv", Simulation::person(2).day(9), "", 1000.0);
    let unconverted = desk.run("identify g.db bare/x.csv --leads all --json", 0);
    assert!(
        unconverted.stderr.contains("unit") && unconverted.stdout.contains(r#""kind":"scale""#),
        "{}",
        unconverted.stdout
    );
    assert!(desk.run("identify g.db bare/x.csv --leads V5", 2).stderr.contains("no lead in common"));
    desk.run("plot bare/x.csv --leads all -o leads.svg", 0);
    let svg = std::fs::read_to_string(desk.path("leads.svg")).unwrap();
    assert!([">I<", ">II<", ">V5<", "<circle", "Template of"].iter().all(|part| svg.contains(part)));
    assert!(
        desk.run("plot bare/x.csv --leads all --start 99 -o leads.svg", 2).stderr.contains("past its end")
    );
    assert!(desk.run("beats bare/x.csv --leads all", 2).stderr.contains("--lead"));

    let evaluated = &desk.run("evaluate folder people --leads all --probe-leads II --amplitude --sizes 2 --json --report r.html", 0).json()[0];
    assert!(
        evaluated["rank1"] == 1.0 && evaluated["by_size"][0]["members_named"].as_f64() > Some(0.8),
        "{evaluated}"
    );
    assert_eq!(std::fs::read_to_string(desk.path("r.html")).unwrap().matches("<svg").count(), 6);
}
