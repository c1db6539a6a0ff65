//! From a table of scores to what the metrics take.

use crate::{Error, SplitTable};
use ecg_eval::{Role, ScoreMatrix, Scores};
use std::collections::{HashMap, HashSet};
use std::path::Path;

/// A table of scores, ready for the metrics.
#[derive(Debug, Clone, PartialEq)]
pub struct ScoreTable {
    scores: Scores,
    matrix: Option<ScoreMatrix>,
    /// The names of the probes and of the people, in the order that they first appear.
    probes: Vec<String>,
    people: Vec<String>,
    /// By probe, and then by person.
    pairs: Vec<Pair>,
}

#[derive(Debug, Clone, Copy)]
struct Pair {
    probe: usize,
    person: usize,
    score: f64,
    is_genuine: bool,
}

/// A refusal equals a refusal.
impl PartialEq for Pair {
    fn eq(&self, other: &Self) -> bool {
        let parts = |own: &Self| (own.probe, own.person, own.score.to_bits(), own.is_genuine);
        parts(self) == parts(other)
    }
}

/// A probe that a table must have.
struct Expected<'a> {
    name: &'a str,
    /// What a table may call it instead.
    file: Option<&'a str>,
    person: &'a str,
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
        !self.pairs.is_empty()
    }

    /// The matrix of a split's probes and enrolled people, in its order. The table may name a probe as the split does, or
    /// by its file if that has no other.
    ///
    /// # Errors
    ///
    /// If a probe or a person is missing or extra, a pair is missing or repeated, or the table and the split disagree on
    /// whose a probe is. The error names the first.
    pub fn matrix_for(&self, split: &SplitTable) -> Result<ScoreMatrix, Error> {
        let mut seen = HashSet::new();
        let people =
            split.with_role(Role::Enrolment).map(|row| row.person()).filter(|person| seen.insert(*person));
        let probes = split.rows().iter().filter_map(|row| {
            Some(Expected { name: row.probe()?, file: Some(row.file()), person: row.person() })
        });
        self.arranged(&Vec::from_iter(people), &Vec::from_iter(probes))
    }

    /// [`matrix_for`](Self::matrix_for) the probes and people of another table, or of this one.
    ///
    /// # Errors
    ///
    /// As [`matrix_for`](Self::matrix_for).
    pub fn matrix_like(&self, other: &Self) -> Result<ScoreMatrix, Error> {
        // No cell holds a line break, so no enrolled person has a stranger's name.
        let mut owners = Vec::from_iter((0..other.probes.len()).map(|probe| format!("\n{probe}")));
        for pair in other.pairs.iter().rev().filter(|pair| pair.is_genuine) {
            owners[pair.probe].clone_from(&other.people[pair.person]);
        }
        let probes =
            other.probes.iter().zip(&owners).map(|(name, person)| Expected { name, file: None, person });
        self.arranged(&Vec::from_iter(other.people.iter().map(String::as_str)), &Vec::from_iter(probes))
    }

    fn arranged(&self, people: &[&str], probes: &[Expected]) -> Result<ScoreMatrix, Error> {
        let problem = |text: String| Err(Error::OtherProbes(text));
        if !self.has_names() {
            return problem("lacks the columns probe and person".into());
        }
        let columns = positions("person", &self.people, people.iter().map(|&name| (name, None)))?;
        let rows = positions("probe", &self.probes, probes.iter().map(|own| (own.name, own.file)))?;
        let mut matrix = ScoreMatrix::new(people.iter().copied());
        for (Expected { name, person: owner, .. }, row) in probes.iter().zip(rows) {
            let mut scores = Vec::new();
            for (person, &column) in people.iter().zip(&columns) {
                let start = self.pairs.partition_point(|pair| (pair.probe, pair.person) < (row, column));
                let mut found =
                    self.pairs[start..].iter().take_while(|pair| (pair.probe, pair.person) == (row, column));
                match (found.next(), found.next()) {
                    (None, _) => {
                        return problem(format!("does not compare the probe {name:?} with {person:?}"));
                    }
                    (_, Some(_)) => {
                        return problem(format!("compares the probe {name:?} with {person:?} twice"));
                    }
                    (Some(pair), _) if pair.is_genuine != (person == owner) => {
                        return problem(format!("disagrees on whether the probe {name:?} is of {person:?}"));
                    }
                    (Some(pair), _) => scores.push(pair.score),
                }
            }
            matrix.push(owner, scores)?;
        }
        Ok(matrix)
    }
}

/// Where each `wanted` name, or else its alias, stands among those that a table has. It must have no others.
fn positions<'a>(
    kind: &str,
    names: &[String],
    wanted: impl Iterator<Item = (&'a str, Option<&'a str>)>,
) -> Result<Vec<usize>, Error> {
    let mut unclaimed = HashMap::<&str, usize>::from_iter(names.iter().map(String::as_str).zip(0..));
    let (mut found, mut missing) = (Vec::new(), Vec::new());
    for (name, alias) in wanted {
        match unclaimed.remove(name).or_else(|| unclaimed.remove(alias?)) {
            Some(position) => found.push(position),
            None => missing.push(name),
        }
    }
    let extra = Vec::from_iter(names.iter().map(String::as_str).filter(|name| unclaimed.contains_key(name)));
    let named = |verb: &str, names: &[&str]| {
        let more = (names.len() > 1).then(|| format!(" and {} more", names.len() - 1));
        Some(format!("{verb} {kind} {:?}{}", names.first()?, more.unwrap_or_default()))
    };
    let problems =
        Vec::from_iter([named("lacks the", &missing), named("has the extra", &extra)].into_iter().flatten());
    if problems.is_empty() { Ok(found) } else { Err(Error::OtherProbes(problems.join(", and "))) }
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
            let (probe, person) = (index(&mut probes, probe), index(&mut people, person));
            Pair { probe, person, score: row.score(), is_genuine: row.is_genuine() }
        }));
    })?;
    let [impostor, genuine] = classes;
    let scores = Scores::new(genuine, impostor)?;

    pairs.sort_by_key(|pair| (pair.probe, pair.person));
    let [probes, people] = [probes, people].map(|known| {
        let mut names = Vec::from_iter(known);
        names.sort_by_key(|&(_, position)| position);
        names.into_iter().map(|(name, _)| name).collect()
    });
    let table = ScoreTable { scores, matrix: None, probes, people, pairs };
    Ok(ScoreTable { matrix: table.matrix_like(&table).ok(), ..table })
}

fn index(known: &mut HashMap<String, usize>, name: &str) -> usize {
    let next = known.len();
    known.get(name).copied().unwrap_or_else(|| *known.entry(name.into()).or_insert(next))
}
