//! Exact search over everyone's embedding.

use crate::Candidate;
use ecg_models::{Embedding, Peers};
use rayon::prelude::*;

/// People that one thread searches at a time.
const SHARE: usize = 8192;

pub(crate) struct Index {
    peers: Peers,
    names: Vec<String>,
    /// Everyone's embedding values, end to end.
    values: Vec<f32>,
}

impl Index {
    pub fn new(peers: Peers) -> Self {
        Self { peers, names: Vec::new(), values: Vec::new() }
    }

    pub fn push(&mut self, name: String, embedding: Embedding) {
        self.names.push(name);
        self.values.extend_from_slice(self.peers.person(embedding).values());
    }

    pub fn len(&self) -> usize {
        self.names.len()
    }

    /// The `count` best, at least one; among equals, whoever was enrolled first.
    pub fn search(&self, probe: Embedding, count: usize) -> Vec<Candidate> {
        let probe = self.peers.probe(probe);
        let (width, count) = (probe.values().len(), count.max(1));
        let keep_best = |found: &mut Vec<(f64, usize)>| {
            found.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
            found.truncate(count);
        };
        let search_share = |(share, values): (usize, &[f32])| {
            let (mut found, mut bar) = (Vec::new(), f64::NEG_INFINITY);
            for (person, values) in (share * SHARE..).zip(values.chunks_exact(width)) {
                let score = probe.score_values(values);
                if score > bar {
                    found.push((score, person));
                    if found.len() / 2 >= count {
                        keep_best(&mut found);
                        bar = found[count - 1].0;
                    }
                }
            }
            found
        };
        let mut found: Vec<_> = match self.len() {
            ..=SHARE => search_share((0, &self.values)),
            _ => self.values.par_chunks(SHARE * width).enumerate().flat_map_iter(search_share).collect(),
        };
        keep_best(&mut found);
        found
            .into_iter()
            .map(|(score, person)| Candidate { name: self.names[person].clone(), score })
            .collect()
    }
}
