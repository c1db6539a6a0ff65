//! Several results side by side, for `evaluate` and `score`.

use crate::output::{Output, Status, in_file, plain};
use anyhow::Result;
use ecg_biometrics::eval::{Compared, Comparison, Difference, Estimate};
use ecg_biometrics::{Error, ScoreTable, SplitTable, load_scores};
use serde_json::{Value, json};
use std::path::Path;

/// A reader's error names its file already.
fn naming(file: &Path) -> impl Fn(Error) -> anyhow::Error {
    move |error| if let Error::Read(_) = error { error.into() } else { in_file(file)(error) }
}

pub fn read_scores(file: &Path) -> Result<ScoreTable> {
    load_scores(file).map_err(naming(file))
}

pub fn read_split(file: &Path) -> Result<SplitTable> {
    SplitTable::read(file).map_err(naming(file))
}

fn figures_json(rank1: Estimate, eer: Estimate, mut json: Value) -> Value {
    (json["rank1"], json["eer"]) = (rank1.value().into(), eer.value().into());
    json["intervals"] = json!({"rank1": rank1.interval(), "eer": eer.interval()});
    json
}

/// One table, in which each method is set against the first. JSON has every pair.
pub fn print(comparison: &Comparison, out: &Output) -> Result<Status> {
    let (methods, differences) = (comparison.methods(), comparison.differences());
    let width = methods.iter().map(|own| plain(own.name()).chars().count()).max().unwrap_or_default();
    let row = |cells: [String; 5]| {
        let [name, rank1, eer, rank1_less, eer_less] = cells;
        format!("{name:<width$}  {rank1:<22}{eer:<22}{rank1_less:<28}{eer_less}").trim_end().to_owned()
    };
    let mut lines =
        vec![row(["", "rank-1", "EER", "rank-1 less the first's", "EER less the first's"].map(String::from))];
    for (index, own) in methods.iter().enumerate() {
        let less = index.checked_sub(1).map(|index| differences[index]);
        let [rank1, eer] =
            less.map(|own| [own.rank1(), own.eer()].map(|own| format!("{own:+}"))).unwrap_or_default();
        lines.push(row([plain(own.name()), own.rank1().to_string(), own.eer().to_string(), rank1, eer]));
    }
    lines.push(
        "The intervals hold 95%. Those of a difference come from drawing the same people for both.".into(),
    );
    let method = |own: &Compared| figures_json(own.rank1(), own.eer(), json!({"name": own.name()}));
    let difference = |own: &Difference| {
        figures_json(own.rank1(), own.eer(), json!({"name": own.names()[0], "less": own.names()[1]}))
    };
    let json = json!({
        "comparison": Value::from_iter(methods.iter().map(method)),
        "differences": Value::from_iter(differences.iter().map(difference)),
    });
    out.print(json, format_args!("\n{}", lines.join("\n")))
}
