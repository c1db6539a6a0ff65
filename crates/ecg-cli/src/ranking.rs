//! The result that `identify` and `predict` print for each file.

use crate::output::{Output, Status, note, plain};
use anyhow::Result;
use serde_json::json;
use std::path::{Path, PathBuf};

#[derive(Default)]
pub struct Ranking {
    pub matched: Option<String>,
    pub candidates: Vec<(String, f64)>,
    /// Further JSON fields, of which the text shows the numbers.
    pub figures: Vec<(&'static str, serde_json::Value)>,
}

impl Ranking {
    /// One result a file, in order; a file that fails does not stop the others.
    pub fn print_each(
        files: &[PathBuf],
        out: &Output,
        rank: impl Fn(&Path) -> Result<Self>,
    ) -> Result<Status> {
        let mut worst = Status::Success;
        for file in files {
            let (ranking, error) = rank(file)
                .map_or_else(|error| (Self::default(), Some(error.to_string())), |found| (found, None));
            let candidates: Vec<_> = ranking
                .candidates
                .iter()
                .map(|(name, score)| json!({"name": name, "score": score}))
                .collect();
            let mut json = json!({"file": file.to_string_lossy(), "match": ranking.matched, "candidates": candidates, "error": error});
            ranking.figures.iter().for_each(|(name, value)| json[name] = value.clone());
            let (status, text) = match error {
                Some(error) => {
                    note(format_args!("error: {error}"));
                    (Status::Failure, String::new())
                }
                None => (Status::of_match(ranking.matched.is_some()), ranking.text(file)),
            };
            out.print(json, text)?;
            worst = worst.max(status);
        }
        Ok(worst)
    }

    fn text(&self, file: &Path) -> String {
        let verdict =
            plain(&format!("{}: {}", file.display(), self.matched.as_deref().unwrap_or("no match")));
        let figures =
            self.figures.iter().filter_map(|(name, value)| Some(format!(", {name} {:.2}", value.as_f64()?)));
        let rows = self.candidates.iter().map(|(name, score)| format!("\n  {score:>7.2}  {}", plain(name)));
        [verdict].into_iter().chain(figures).chain(rows).collect()
    }
}
