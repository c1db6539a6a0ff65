//! Every command gives the same judgement of a signal.

use super::*;

fn field_case(name: &str) -> [PathBuf; 1] {
    [super::field_cases::case(name)]
}

#[test]
fn a_pulse_wave_has_no_beats_in_any_command() {
    let (desk, file) = (Desk::new(), field_case("pulse_wave_not_ecg.txt"));
    let run = |line: &str| desk.run_with(&format!("{line} --rate 250"), &file);
    for line in ["beats", "beats --stream", "beats --waves", "info", "plot -o plot.svg"] {
        assert!(run(line).stderr.contains("30.00 s of 30.0 s show no heartbeat"), "{line}");
    }
    assert_eq!(run("beats").stdout.lines().count(), 1);
    let info = &run("info --json").json()[0];
    assert!(info["beats"] == 0 && info["heart_rate"].is_null() && info["refusal"].is_string());
}

#[test]
fn bigeminy_has_one_heart_rate() {
    let (desk, file) = (Desk::new(), field_case("bigeminy.txt"));
    let rate = desk.run_with("info --json --rate 500", &file).json()[0]["heart_rate"].as_f64().unwrap();
    assert!((rate - 72.0).abs() < 1.0, "{rate}");
    desk.run_with("plot -o plot.svg --rate 500", &file);
    let plot = std::fs::read_to_string(desk.path("plot.svg")).unwrap();
    assert!(plot.contains(&format!("at {rate:.0} a minute")));
}

#[test]
fn beats_warns_of_what_info_calls_no_ecg() {
    // The detector passes these sharp pulses for their broad foot, but they are their own mirror image.
    let pulse = |time: f64| (-(time / 0.015).powi(2)).exp() + 0.3 * (-(time / 0.15).powi(2)).exp();
    let rows =
        String::from_iter((0..5000).map(|i| format!("{:.4}\n", pulse(f64::from(i % 250 - 125) / 250.0))));
    let desk = Desk::new();
    std::fs::write(desk.path("pulses.txt"), format!("# fs = 250\n{rows}")).unwrap();
    let info = desk.run("info --json pulses.txt", 0).json();
    let refusal = info[0]["refusal"].as_str().unwrap();
    for flag in ["", "--stream", "--waves"] {
        assert!(desk.run(&format!("beats pulses.txt {flag}"), 0).stderr.contains(refusal), "{flag}");
    }
}
