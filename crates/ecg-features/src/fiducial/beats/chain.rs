//! Choosing the beats among the envelope's peaks.
//!
//! The weights were tuned on the MIT-BIH Arrhythmia and ST Change databases, clean and with added noise.

use super::candidates::{Candidate, NEUTRAL_LIKENESS, find_candidates, learn_context};
use super::envelope::Envelope;

// Both in seconds.
const REFRACTORY: f32 = 0.2;
/// A longer interval is a pause, and costs the same whatever its length.
const PAUSE: f32 = 3.0;

/// Pairs give a value in a clean signal and what full noise adds to it.
/// The share of the usual amplitude at which a peak is as likely a beat as not:
const THRESHOLD: (f32, f32) = (0.25, 0.48);
const LIKENESS_WEIGHT: (f32, f32) = (0.094, 0.36);
const RHYTHM_WEIGHT: (f32, f32) = (0.14, 0.71);
/// Height and irregularity count only up to these, so that neither an artefact nor an arrhythmia decides alone.
const MAX_EVIDENCE: f32 = 1.25;
const MAX_IRREGULARITY: f32 = 1.12;
/// The worth of the best chain that ends on a candidate, and that chain's beat before.
type Link = (f64, Option<usize>);

/// Chooses beats in buffers that it keeps.
#[derive(Debug, Clone, Default)]
pub(super) struct Chooser {
    candidates: Vec<Candidate>,
    links: Vec<Link>,
    tops: Vec<f32>,
    spare: Vec<f32>,
}

impl Chooser {
    /// Makes room for an envelope of `len` samples, of which every second one can be a peak.
    pub fn reserve(&mut self, len: usize) {
        self.candidates.reserve(len / 2);
        self.links.reserve(len / 2);
        self.tops.reserve(len / 2);
        self.spare.reserve(len / 2);
    }

    /// Puts the working samples at which beats lie into `beats`.
    pub fn choose(&mut self, envelope: &Envelope, beats: &mut Vec<usize>) {
        let Self { candidates, links, tops, spare } = self;
        find_candidates(envelope, candidates, tops, spare);
        best_chain(candidates, envelope.rate, links, beats);
        for _ in 0..2 {
            learn_context(candidates, beats, envelope, spare);
            best_chain(candidates, envelope.rate, links, beats);
        }
        beats.iter_mut().for_each(|beat| *beat = candidates[*beat].position);
    }
}

fn in_noise((clean, added): (f32, f32), noisiness: f32) -> f32 {
    clean + added * noisiness
}

impl Candidate {
    /// From 0 in a clean signal to 1 where noise reaches a quarter of the beats' height.
    fn noisiness(&self) -> f32 {
        ((self.floor - self.usual).exp() * 4.0).min(1.0)
    }

    /// Positive if, taken alone, it is more likely a beat than not.
    fn evidence(&self, noisiness: f32) -> f32 {
        let threshold = self.usual + in_noise(THRESHOLD, noisiness).ln();
        (self.height - threshold).min(MAX_EVIDENCE)
            + in_noise(LIKENESS_WEIGHT, noisiness) * (self.likeness - NEUTRAL_LIKENESS)
    }

    /// What speaks against this beat following `previous`.
    fn cost_after(&self, previous: &Self, noisiness: f32, rate: f32) -> f32 {
        let gap = (self.position - previous.position) as f32;
        let irregularity = self
            .interval
            .map_or(0.0, |interval| ((gap - interval) / (gap + interval) * 2.0).abs().min(MAX_IRREGULARITY));
        // A much blunter neighbour this close is a P or T wave.
        let reach = self.interval.map_or(0.4, |interval| (interval / rate).min(0.45));
        let closeness = ((reach - gap / rate) / 0.2).clamp(0.0, 1.0);
        let wave = closeness * (0.26 + 0.64 * (self.sharpness - previous.sharpness).abs());
        in_noise(RHYTHM_WEIGHT, noisiness) * irregularity + wave
    }
}

/// Puts the indices of the chain with the most evidence less cost into `beats`, by dynamic programming.
fn best_chain(candidates: &[Candidate], rate: f32, chains: &mut Vec<Link>, beats: &mut Vec<usize>) {
    chains.clear();
    let (mut before_pause, mut passed): (Link, usize) = ((0.0, None), 0);
    for candidate in candidates {
        let seconds_after = |other: usize| (candidate.position - candidates[other].position) as f32 / rate;
        while seconds_after(passed) > PAUSE {
            if chains[passed].0 > before_pause.0 {
                before_pause = (chains[passed].0, Some(passed));
            }
            passed += 1;
        }
        let noisiness = candidate.noisiness();
        let evidence = candidate.evidence(noisiness);
        let mut best = before_pause;
        // Starting the chain late skips beats, just as a pause does.
        if candidate.interval.is_some_and(|interval| candidate.position as f32 > 1.5 * interval + 0.3 * rate)
        {
            best.0 -= f64::from(in_noise(RHYTHM_WEIGHT, noisiness) * MAX_IRREGULARITY);
        }
        for previous in (passed..chains.len()).rev().filter(|&previous| seconds_after(previous) >= REFRACTORY)
        {
            if chains[previous].0 > best.0 {
                let worth = chains[previous].0
                    - f64::from(candidate.cost_after(&candidates[previous], noisiness, rate));
                best = if worth > best.0 { (worth, Some(previous)) } else { best };
            }
        }
        chains.push((best.0 + f64::from(evidence), best.1));
    }
    // The last beat is the best chain's end among the final candidates, or before them if none adds anything.
    let last = (0..chains.len())
        .rev()
        .take_while(|&i| i + 64 > passed)
        .max_by(|&a, &b| chains[a].0.total_cmp(&chains[b].0));
    beats.clear();
    beats.extend(std::iter::successors(last, |&beat| chains[beat].1));
    beats.reverse();
}
