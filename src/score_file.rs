//! From a table of scores to what the metrics take.

use crate::Error;
use ecg_eval::{ScoreMatrix, Scores};
use std::collections::HashMap;
use std::path::Path;

/// A table of scores, ready for the metrics.
#[derive(Debug, Clone, PartialEq)]
pub struct ScoreTable {
    scores: Scores,
    matrix: Option<ScoreMatrix>,
    named: bool,
}

impl ScoreTable {
    /// Every row as a verification attempt.
    pub fn scores(&self) -> &Scores {
        &self.scores
    }

    /// The matrix, if the table names probes and people, and compares each probe with each person once.
    pub fn matrix(&self) -> Option<&ScoreMatrix> {
        self.matrix.as_ref()
    }

    /// Whether the table names probes and people.
    pub fn has_names(&self) -> bool {
        self.named
    }
}

/// Reads a [table of scores](ecg_io::read_scores).
///
/// # Errors
///
/// As [`read_scores`](ecg_io::read_scores), or if the table lacks genuine or impostor scores.
pub fn load_scores(path: impl AsRef<Path>) -> Result<ScoreTable, Error> {
    let (mut classes, mut pairs) = ([Vec::new(), Vec::new()], Vec::new());
    let [mut probes, mut people] = [(); 2].map(|()| HashMap::<String, usize>::new());
    ecg_io::read_scores(path, |row| {
        classes[usize::from(row.is_genuine())].push(row.score());
        pairs.extend(row.names().map(|(probe, person)| {
            (index(&mut probes, probe), index(&mut people, person), row.score(), row.is_genuine())
        }));
    })?;
    let [impostor, genuine] = classes;
    let scores = Scores::new(genuine, impostor)?;

    pairs.sort_by_key(|&(probe, person, ..)| (probe, person));
    let repeats = pairs.windows(2).any(|two| (two[0].0, two[0].1) == (two[1].0, two[1].1));
    if pairs.is_empty() || repeats || Some(pairs.len()) != probes.len().checked_mul(people.len()) {
        return Ok(ScoreTable { scores, matrix: None, named: !pairs.is_empty() });
    }
    let mut names: Vec<String> = people.keys().cloned().collect();
    names.sort_by_key(|name| people[name]);
    let mut matrix = ScoreMatrix::new(&names);
    for row in pairs.chunks(names.len()) {
        // No cell holds a line break, so no enrolled person has a stranger's name.
        let own = row
            .iter()
            .position(|pair| pair.3)
            .map_or_else(|| format!("\n{}", row[0].0), |own| names[own].clone());
        matrix.push(&own, row.iter().map(|pair| pair.2).collect())?;
    }
    Ok(ScoreTable { scores, matrix: Some(matrix), named: true })
}

fn index(known: &mut HashMap<String, usize>, name: &str) -> usize {
    let next = known.len();
    known.get(name).copied().unwrap_or_else(|| *known.entry(name.into()).or_insert(next))
}
