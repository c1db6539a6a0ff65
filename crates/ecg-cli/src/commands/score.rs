//! `score`.

use crate::comparing;
use crate::output::{Output, Status, in_file, note, percent};
use anyhow::Result;
use ecg_biometrics::ScoreTable;
use ecg_biometrics::eval::{Comparison, Report, ScoreMatrix};
use serde_json::json;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Arguments {
    /// The table of scores; several are compared, and must have the same probes and people
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The split that the scores are for, as `ecg evaluate --write-split` writes it
    #[arg(long, value_name = "FILE")]
    split: Option<PathBuf>,
    /// Write a self-contained HTML page
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
}

pub fn run(Arguments { files, split, report }: &Arguments, out: &Output) -> Result<Status> {
    let tables = files.iter().map(|file| comparing::read_scores(file)).collect::<Result<Vec<_>>>()?;
    if let ([table], None, None) = (&tables[..], split, report) {
        return print(&files[0], table, table.matrix(), out);
    }
    let (split, mut results) = (split.as_deref().map(comparing::read_split).transpose()?, Vec::new());
    for (file, table) in files.iter().zip(&tables) {
        let matrix =
            split.as_ref().map_or_else(|| table.matrix_like(&tables[0]), |split| table.matrix_for(split));
        results.push((file.display().to_string(), matrix.map_err(in_file(file))?));
    }
    let comparison = Comparison::new(results)?;
    for ((file, table), result) in files.iter().zip(&tables).zip(comparison.methods()) {
        if files.len() > 1 && !out.is_json() {
            out.print(json!(null), format_args!("{}:", result.name()))?;
        }
        print(file, table, Some(result.matrix()), out)?;
    }
    if files.len() > 1 {
        comparing::print(&comparison, out)?;
    }
    if let Some(file) = report {
        let mut page = Report::new("Scores");
        if files.len() > 1 {
            page.add_comparison("Side by side", &comparison)?;
        }
        comparison
            .methods()
            .iter()
            .try_for_each(|own| page.add(own.name(), &[("file", own.name().into())], None, own.matrix()))?;
        std::fs::write(file, page.to_html()).map_err(in_file(file))?;
    }
    Ok(Status::Success)
}

fn print(file: &Path, table: &ScoreTable, matrix: Option<&ScoreMatrix>, out: &Output) -> Result<Status> {
    let scores = table.scores();
    if table.has_names()
        && matrix.is_none()
        && let Err(cause) = table.matrix_like(table)
    {
        note(format_args!(
            "warning: no ranks, since not every probe meets every person exactly once: {cause}"
        ));
    }
    let (genuine, impostor, refused) =
        (scores.genuine().len(), scores.impostor().len(), scores.failure_to_acquire());
    let (eer, auc, d_prime, cllr) = (scores.eer(), scores.auc(), scores.d_prime(), scores.cllr());
    let fnmr = [0.01, 0.001].map(|fmr| scores.fnmr_at_fmr(fmr));
    let mut json = json!({
        "file": file.to_string_lossy(),
        "genuine": genuine,
        "impostor": impostor,
        "failure_to_acquire": refused,
        "eer": eer,
        "eer_fvc2000": scores.eer_fvc2000(),
        "auc": auc,
        "d_prime": d_prime,
        "cllr": cllr,
        "fnmr_at_fmr": {"0.01": fnmr[0], "0.001": fnmr[1]},
    });
    let ([eer, refused], [at_1, at_01]) = ([eer, refused].map(percent), fnmr.map(percent));
    let mut text = format!(
        "{genuine} genuine and {impostor} impostor scores; {refused} of attempts refused\n\
         EER {eer}  AUC {auc:.4}  d-prime {d_prime:.2}  Cllr {cllr:.3}\nFNMR {at_1} at 1% FMR, {at_01} at 0.1%"
    );
    if let Some(matrix) = matrix {
        let (rank1, eer) = (matrix.estimate(|drawn| drawn.rank(1)), matrix.estimate(ScoreMatrix::eer));
        (json["rank1"], json["rank5"]) = (rank1.value().into(), matrix.rank(5).into());
        json["intervals"] = json!({"rank1": rank1.interval(), "eer": eer.interval()});
        text += &format!("\nrank-1 {rank1}  EER {eer}, with 95% intervals from resampling people");
    }
    out.print(json, text)
}
