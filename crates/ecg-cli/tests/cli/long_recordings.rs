//! Recordings that are too long to hold.

use super::*;

/// Seventy-five minutes of two leads, at 250 Hz.
fn write_holter(desk: &Desk) {
    let minute = Simulation::person(1).rate(250.0).duration(60.0).record().unwrap().into_signal();
    let frame = |x: &f64| [1000.0, 600.0].map(|gain| ((gain * x) as i16).to_le_bytes()).concat();
    let bytes = Vec::from_iter(minute.samples().iter().flat_map(frame)).repeat(75);
    let leads = "long.dat 16 1000 16 0 0 0 0 I\nlong.dat 16 1000 16 0 0 0 0 II\n";
    std::fs::write(desk.path("long.hea"), format!("long 2 250\n{leads}")).unwrap();
    std::fs::write(desk.path("long.dat"), bytes).unwrap();
}

#[test]
fn excerpts_stand_for_a_long_recording_with_a_warning() {
    let desk = Desk::new();
    write_holter(&desk);
    desk.write("short.txt", &Simulation::person(1));
    for leads in ["", "--leads all"] {
        assert!(desk.run(&format!("enroll g.db ana long.hea {leads}"), 0).stderr.contains("excerpts"));
        desk.run(&format!("verify g.db ana long.hea {leads}"), 0);
        desk.run("verify g.db ana short.txt", 0);
        desk.run("remove g.db ana", 0);
    }
}

#[test]
fn a_plot_that_starts_past_the_end_gives_the_length() {
    let desk = Desk::new();
    write_holter(&desk);
    desk.write("short.txt", &Simulation::person(1).duration(20.0));
    desk.run("plot long.hea -o p.svg --start 4490", 0);
    assert!(std::fs::read_to_string(desk.path("p.svg")).unwrap().contains("10.0 of 10.0 s"));
    for (file, length) in [("long.hea", "lasts 4500.0 s"), ("short.txt", "lasts 20.0 s")] {
        assert!(desk.run(&format!("plot {file} -o p.svg --start 5000"), 2).stderr.contains(length));
    }
}
