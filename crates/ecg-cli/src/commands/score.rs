//! `score`.

use crate::output::{Output, Status, in_file, note, percent};
use anyhow::Result;
use ecg_biometrics::eval::ScoreMatrix;
use ecg_biometrics::{Error, load_scores};
use serde_json::json;
use std::path::Path;

pub fn run(file: &Path, out: &Output) -> Result<Status> {
    let table = load_scores(file)
        .map_err(|error| if let Error::Read(_) = error { error.into() } else { in_file(file)(error) })?;
    let (scores, matrix) = (table.scores(), table.matrix());
    if table.has_names() && matrix.is_none() {
        note(
            "warning: no ranks, since not every probe meets every person exactly once; check how the names are spelt",
        );
    }
    let (genuine, impostor, refused) =
        (scores.genuine().len(), scores.impostor().len(), scores.failure_to_acquire());
    let (eer, auc, d_prime, cllr) = (scores.eer(), scores.auc(), scores.d_prime(), scores.cllr());
    let fnmr = [0.01, 0.001].map(|fmr| scores.fnmr_at_fmr(fmr));
    let mut json = json!({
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
