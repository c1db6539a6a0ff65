//! Parting a name's recordings into groups that may be of different people.

use super::compare::{Comparer, Result, spread};
use crate::model::View;
use crate::people::StoredRecording;
use crate::people::storage::Storage;
use ecg_dsp::stats;
use std::sync::Arc;

/// How often the least alike part is taken from what is left.
const ROUNDS: usize = 3;
/// Of fewer recordings, one side of any parting is a single one.
const FEWEST: usize = 4;

/// The positions of groups of several recordings that are more like each other than like the larger rest.
pub(super) fn odd_groups<S: Storage>(
    comparer: &Comparer<S>,
    recordings: &[&StoredRecording],
) -> Result<Vec<Vec<usize>>> {
    if recordings.len() < FEWEST {
        return Ok(Vec::new());
    }
    let views = Vec::from_iter(recordings.iter().map(|own| comparer.view_of(own)));
    let usual = View::most_common(views.iter().cloned());
    let view = usual.shared_with(&usual).filter(|view| views.iter().all(|own| own.covers(view)));
    let peers = comparer.peers(&view.unwrap_or_default())?;
    let vectors = Vec::from_iter(recordings.iter().map(|own| own.template.vector(peers.model())));
    let (mut rest, mut groups) = (Vec::from_iter(0..recordings.len()), Vec::new());
    for _ in 0..ROUNDS {
        if rest.len() >= FEWEST {
            let [smaller, larger] = part_in_two(&rest, &vectors);
            groups.extend((smaller.len() > 1).then_some(smaller));
            rest = larger;
        }
    }
    Ok(groups)
}

/// Gives each position to the nearer of two centres: the recording that is least like the rest, and the one that is
/// least like that. The smaller part comes first.
fn part_in_two(positions: &[usize], vectors: &[Arc<[f32]>]) -> [Vec<usize>; 2] {
    let (sample, cosine) = (spread(positions), |a: usize, b: usize| stats::dot(&vectors[a], &vectors[b]));
    let least_like = |others: &[usize]| {
        let likeness =
            positions.iter().map(|&own| (own, others.iter().map(|&other| cosine(own, other)).sum::<f32>()));
        likeness.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(own, _)| own)
    };
    let first = least_like(&sample);
    let second = least_like(&[first]);
    let mut parts: [Vec<usize>; 2] =
        positions.iter().partition(|&&own| cosine(own, first) > cosine(own, second)).into();
    parts.sort_by_key(Vec::len);
    parts
}
