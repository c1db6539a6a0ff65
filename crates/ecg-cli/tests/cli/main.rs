//! The `ecg` binary, as scripts use it.

mod archive;
mod capture;
mod cases;
// These start hundreds of processes, and with libtorch each takes half a second to load.
#[cfg(not(feature = "torch"))]
mod durability;
mod evaluation;
mod fetch;
mod field_cases;
mod gallery;
mod leads;
mod learning;
mod long_recordings;
mod models;
#[cfg(all(unix, feature = "encryption-on-unix"))]
mod protection;
mod real_data;
mod streams;
mod untrusted_names;
mod verdicts;

use ecg_biometrics::prelude::*;
use serde_json::Value;
use std::path::PathBuf;
use std::process::Command;

struct Outcome {
    status: i32,
    stdout: String,
    stderr: String,
}

impl Outcome {
    fn json(&self) -> Vec<Value> {
        self.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

/// A scratch folder that commands run in.
struct Desk(tempfile::TempDir);

impl Desk {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, simulation: &Simulation) {
        let signal = simulation.clone().rate(250.0).record().unwrap().into_signal();
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        let rows: String = signal.samples().iter().map(|x| format!("{x:.4}\n")).collect();
        std::fs::write(self.path(name), format!("# fs = 250\n{rows}")).unwrap();
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_ecg"));
        command
            .current_dir(&self.0)
            .args(line.split_whitespace())
            .env_remove("LD_LIBRARY_PATH")
            .env_remove("ECG_KEY")
            .env("NO_PROXY", "127.0.0.1");
        command
    }

    fn run_with(&self, line: &str, files: &[PathBuf]) -> Outcome {
        let output = self.command(line).args(files).output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Outcome { status: output.status.code().unwrap(), stdout, stderr }
    }

    #[track_caller]
    fn run(&self, line: &str, status: i32) -> Outcome {
        let outcome = self.run_with(line, &[]);
        assert_eq!(outcome.status, status, "ecg {line}\n{}{}", outcome.stdout, outcome.stderr);
        outcome
    }
}

fn data() -> PathBuf {
    std::path::absolute(std::env::var_os("ECG_DATA").expect("set ECG_DATA")).unwrap()
}
