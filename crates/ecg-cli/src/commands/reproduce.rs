//! `reproduce`.

use crate::output::{Output, Status, note, percent};
use crate::training::Options;
use anyhow::{Result, ensure};
use ecg_biometrics::reproduce::{Outcome, Study};
use serde_json::json;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// The folder that holds the data sets, each under its name
    dir: PathBuf,
    /// Only the studies whose name contains this, such as mcnn or gmm-hmm
    #[arg(long, value_name = "TEXT", default_value = "")]
    only: String,
    /// Where finished studies and checkpoints are kept; delete it to start afresh
    #[arg(long, value_name = "DIR", default_value = "ecg-reproduce")]
    state: PathBuf,
    #[command(flatten)]
    options: Options,
}

pub fn run(Arguments { dir, only, state, options }: &Arguments, out: &Output) -> Result<Status> {
    let mut done = 0;
    for study in Study::all().iter().filter(|study| study.name().contains(only)) {
        let findings = match study.run(dir, state, &options.training()?)? {
            Outcome::Findings(findings) => findings,
            Outcome::Skipped(reason) => {
                note(format_args!("{} skipped: {reason}", study.name()));
                continue;
            }
            _ => continue,
        };
        let mut text = format!("{}: {}\n  {:>8}{:>9}", study.name(), study.differences(), "ours", "paper");
        for finding in &findings {
            text += &format!(
                "\n  {:>8}{:>9}  {}",
                percent(finding.ours()),
                percent(finding.paper().unwrap_or(f64::NAN)),
                finding.label()
            );
        }
        let rows: Vec<_> = findings
            .iter()
            .map(|f| json!({"label": f.label(), "ours": f.ours(), "paper": f.paper()}))
            .collect();
        out.print(
            json!({"study": study.name(), "differences": study.differences(), "findings": rows}),
            text,
        )?;
        done += 1;
    }
    ensure!(
        done > 0,
        "no study could run; check --only, and that {} holds a data set such as mitdb",
        dir.display()
    );
    Ok(Status::Success)
}
