//! Visits, times and learning.

use super::*;
use serde_json::json;

/// Four people are enrolled in `g.db` from their day 0, and each has the files `PERSON-DAY` of a few days.
pub fn household() -> Desk {
    let desk = Desk::new();
    for person in 0..4 {
        (0..4).for_each(|day| {
            desk.write(&format!("{person}-{day}"), &Simulation::person(person).day(day).duration(8.0))
        });
        desk.run(&format!("enroll g.db p{person} {person}-0 --at 2026-01-01"), 0);
    }
    desk
}

#[test]
fn several_files_are_one_visit_with_one_answer() {
    let desk = household();
    std::fs::write(desk.path("flat"), format!("# fs = 250\n{}", "0\n".repeat(2500))).unwrap();
    let answer = |files: &str, status| {
        let [line] = &desk.run(&format!("verify g.db p1 {files} --json"), status).json()[..] else {
            panic!("{files}")
        };
        json!([line["match"], line["tries"], line["file"]])
    };
    assert_eq!(answer("1-1", 0), json!([true, 1, "1-1"]));
    assert_eq!(answer("flat 2-1 1-1 missing", 0), json!([true, 3, "1-1"]));
    assert_eq!(answer("2-1 flat 1-1 --tries 2", 1), json!([false, 2, "2-1"]));
    assert!(desk.run("verify g.db p1 2-1 2-1 1-1 --tries 2", 1).stderr.contains("later files are not read"));
    assert!(
        desk.run("verify g.db p1 flat flat --json", 2).json()[0]["error"].as_str().unwrap().contains("flat")
    );
    assert!(desk.run("verify g.db nobody 1-1 1-2", 2).stderr.contains("nobody named"));
}

#[test]
fn what_is_learnt_is_listed_with_its_time_and_removed() {
    let desk = household();
    let learned =
        |line: &str, status| desk.run(&format!("{line} --json"), status).json()[0]["learned"].clone();
    assert_eq!(learned("verify g.db p1 1-1", 0), false);
    assert_eq!(learned("verify g.db p1 2-1 --learn", 1), false);
    assert_eq!(learned("verify g.db p1 1-1 --learn --at 2026-02-01T08:15+02:00", 0), true);
    assert_eq!(learned("identify g.db 2-1 --learn", 0), true);
    desk.run("enroll g.db p1 1-2 --vouch --at 1969-07-20T20:17", 0);
    assert!(desk.run("verify g.db p1 1-1 --at 2026-02-31", 2).stderr.contains("a date that exists"));

    let listed = || {
        let list = desk.run("list g.db p1 --json", 0).json().remove(0);
        Value::from_iter(
            list["recordings"].as_array().unwrap().iter().map(|own| json!([own["origin"], own["time"]])),
        )
    };
    let enrolled = json!(["enrolled", "2026-01-01T00:00:00Z"]);
    assert_eq!(
        listed(),
        json!([enrolled, ["learned", "2026-02-01T06:15:00Z"], ["vouched", "1969-07-20T20:17:00Z"]])
    );
    assert!(desk.run("list g.db", 0).stdout.contains("p1\t3 recordings, 2 learned"));
    assert_eq!(desk.run("remove g.db p1 --learned --json", 0).json()[0]["removed_learned"], 2);
    assert_eq!(desk.run("remove g.db --learned --json", 0).json()[0]["removed_learned"], 1);
    assert_eq!(listed(), json!([enrolled]));
}

#[test]
fn a_recording_takes_its_files_own_date() {
    let desk = household();
    let samples = std::fs::read_to_string(desk.path("1-3")).unwrap();
    std::fs::write(desk.path("dated"), format!("# date = 2025-06-30\n{samples}")).unwrap();
    desk.run("enroll g.db p1 dated", 0);
    assert_eq!(desk.run("list g.db p1 --json", 0).json()[0]["recordings"][1]["time"], "2025-06-30T00:00:00Z");
}

#[test]
fn learning_is_evaluated_on_three_days() {
    let desk = Desk::new();
    for (person, day) in (0..8).flat_map(|person| (0..3).map(move |day| (person, day))) {
        desk.write(
            &format!("set/{person}/day-{day}/a.txt"),
            &Simulation::person(person).day(day).duration(8.0),
        );
    }
    let found = desk.run("evaluate folder set --learn --sizes 3 --json", 0).json().remove(0);
    let (with, without) = (&found["by_size"][0], &found["by_size_without_learning"][0]);
    assert!(with["members_learned"].as_f64() > Some(0.7) && with["impostors_learned"].as_f64() < Some(0.05));
    assert!(without["members_learned"].is_null() && without["members_named"].as_f64() > Some(0.8));
    assert!(
        desk.run("evaluate folder set --learn --sessions day-0,day-1,day-9", 2).stderr.contains("three days")
    );
}
