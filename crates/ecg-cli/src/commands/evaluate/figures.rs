//! A run's figures, as JSON and as text.

use crate::output::percent;
use ecg_biometrics::eval::{GalleryFigures, ScoreMatrix};
use serde_json::{Value, json};

pub fn rows(settings: &Value) -> Vec<(&str, String)> {
    let shown = settings.as_object().into_iter().flatten().filter(|(_, value)| !value.is_null());
    shown
        .map(|(name, value)| (&**name, value.as_str().map_or_else(|| value.to_string(), String::from)))
        .collect()
}

/// Adds the figures to `json`, and gives them as text too.
pub fn describe(matrix: &ScoreMatrix, mut json: Value) -> (Value, String) {
    let (people, probes, refused) = (matrix.people().len(), matrix.probes().len(), matrix.refused());
    let (rank1, eer, admitted) =
        (matrix.estimate(|drawn| drawn.rank(1)), matrix.estimate(ScoreMatrix::eer), matrix.admitted());
    let (rank5, fnir) = (matrix.rank(5), matrix.fnir_at_fpir(0.01));
    let figures = json!({
        "people": people,
        "probes": probes,
        "refused": refused,
        "unenrolled": matrix.unenrolled(),
        "rank1": rank1.value(),
        "rank5": rank5,
        "eer": eer.value(),
        "fnir_at_fpir": {"0.01": fnir},
        "intervals": {"rank1": rank1.interval(), "eer": eer.interval()},
        "admitted": {"probes": admitted.probes().len(), "rank1": admitted.rank(1), "subject_accuracy": admitted.majority_accuracy()},
    });
    figures.as_object().into_iter().flatten().for_each(|(name, value)| json[name] = value.clone());
    let mut text = format!(
        "{people} people, {probes} probes, {refused} refused and counted as misses\n  rank-1 {rank1}  rank-5 {}  EER {eer}",
        percent(rank5)
    );
    if !fnir.is_nan() {
        text += &format!("\n  FNIR {} at 1% FPIR", percent(fnir));
    }
    if admitted.probes().len() < probes {
        let [rank1, subjects] = [admitted.rank(1), admitted.majority_accuracy()].map(percent);
        let left_out = matrix.unenrolled().len();
        text += &format!(
            "\n  on the {} admitted probes, with {left_out} people not enrolled: rank-1 {rank1}, subject accuracy {subjects}",
            admitted.probes().len()
        );
    }
    (json, text)
}

pub fn size_json(figures: &GalleryFigures) -> Value {
    let mut json = json!({"size": figures.size, "galleries": figures.galleries});
    figures.rates().into_iter().for_each(|(name, rate)| json[name] = json!(rate));
    json
}

pub fn size_table(figures: &[GalleryFigures]) -> String {
    let Some(first) = figures.first() else { return "  too few people to leave five as strangers".into() };
    let row = |label: &str, cell: &dyn Fn(&GalleryFigures) -> String| {
        format!("  {label:<20}{}", String::from_iter(figures.iter().map(|own| format!("{:>9}", cell(own)))))
    };
    let mut rows = vec![row("people enrolled", &|own| own.size.to_string())];
    for (index, (name, _)) in first.rates().into_iter().enumerate() {
        rows.push(row(&name.replace('_', " "), &|own| percent(own.rates()[index].1)));
    }
    rows.join("\n")
}
