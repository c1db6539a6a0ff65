//! Names and paths that could steer a terminal or a spreadsheet.

use super::*;
use ecg_biometrics::eval::ScoreMatrix;

#[test]
fn direction_overrides_are_spelled_out_in_text_and_in_json() {
    let (desk, name) = (Desk::new(), "a\u{202e}b");
    desk.write(&format!("{name}.txt"), &Simulation::person(1));
    for (line, status) in [
        (format!("enroll g.db {name} {name}.txt"), 0),
        ("list g.db".into(), 0),
        (format!("info {name}.txt --json"), 0),
        (format!("info {name}.csv"), 2),
    ] {
        let outcome = desk.run(&line, status);
        let printed = outcome.stdout + &outcome.stderr;
        assert!(printed.contains("202e") && !printed.contains('\u{202e}'), "{printed}");
    }
    assert_eq!(desk.run(&format!("info {name}.txt --json"), 0).json()[0]["file"], format!("{name}.txt"));
}

#[test]
fn direction_overrides_are_spelled_out_in_plots_reports_and_score_files() {
    let (desk, name) = (Desk::new(), "a\u{202e}b");
    desk.write(&format!("{name}.txt"), &Simulation::person(1));
    desk.run(&format!("plot {name}.txt -o plot.svg"), 0);
    let mut matrix = ScoreMatrix::new([name, "c"]);
    matrix.push(name, vec![0.1, 0.9]).unwrap();
    let svg = std::fs::read_to_string(desk.path("plot.svg")).unwrap();
    for text in [svg, matrix.to_csv(), ecg_biometrics::eval::Report::new(name).to_html()] {
        assert!(text.contains("202e") && !text.contains('\u{202e}'), "{text}");
    }
}

#[test]
fn a_score_file_holds_no_formula_and_is_read_back_whatever_the_names() {
    let names = ["a;=1+1;b", "c\u{1}d", "c\nd", "c d", "e; \"@f"].map(String::from);
    let mut matrix = ScoreMatrix::new(&names);
    for (own, name) in names.iter().enumerate() {
        matrix
            .push(name, (0..names.len()).map(|other| if other == own { 0.9 } else { 0.1 }).collect())
            .unwrap();
    }
    let (desk, text) = (Desk::new(), matrix.to_csv());
    let is_formula = |cell: &str| cell.trim_start_matches([' ', '"']).starts_with(['=', '+', '-', '@']);
    assert!(!text.split([',', ';', '\t', '\n']).any(is_formula), "{text}");
    std::fs::write(desk.path("scores.csv"), text).unwrap();
    assert_eq!(desk.run("score scores.csv --json", 0).json()[0]["rank1"], 1.0);
}
