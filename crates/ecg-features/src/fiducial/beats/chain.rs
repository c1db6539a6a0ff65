//! Choosing the beats among the envelope's peaks.
//!
//! The weights were tuned on the MIT-BIH Arrhythmia and ST Change databases, clean and with added noise.

use super::candidates::{Candidate, NEUTRAL_LIKENESS, find_candidates, learn_context};
use super::envelope::Envelope;

// All in seconds.
const REFRACTORY: f32 = 0.2;
/// Twins may be this close, which leaves room for 300 beats a minute.
const REFRACTORY_OF_TWINS: f32 = 0.17;
/// A longer interval is a pause, and costs the same whatever its length.
const PAUSE: f32 = 3.0;

/// A value in a clean signal, and what full noise adds to it.
#[derive(Clone, Copy)]
struct ByNoise {
    clean: f32,
    added: f32,
}

/// The share of the usual amplitude at which a peak is as likely a beat as not.
const THRESHOLD: ByNoise = ByNoise { clean: 0.25, added: 0.48 };
const LIKENESS_WEIGHT: ByNoise = ByNoise { clean: 0.094, added: 0.36 };
const RHYTHM_WEIGHT: ByNoise = ByNoise { clean: 0.14, added: 0.71 };
/// Two peaks whose heights, and whose sharpnesses, differ by less than this are twins. Neither is the other's T wave.
const TWIN_DIFFERENCE: f32 = 0.15;
/// What it costs to follow a beat closely: at least, and more for each unit by which the two differ in sharpness.
const WAVE_COST: f32 = 0.26;
const WAVE_COST_BY_SHARPNESS: f32 = 0.64;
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
    earlier: Vec<usize>,
    tops: Vec<f32>,
    spare: Vec<f32>,
}

impl Chooser {
    /// Makes room for an envelope of `len` samples, of which every second one can be a peak.
    pub fn reserve(&mut self, len: usize) {
        self.candidates.reserve(len / 2);
        self.links.reserve(len / 2);
        self.earlier.reserve(len / 2);
        self.tops.reserve(len / 2);
        self.spare.reserve(len / 2);
    }

    /// Returns the candidates, and puts the indices of the chosen ones into `beats`.
    pub fn choose(&mut self, envelope: &Envelope, beats: &mut Vec<usize>) -> &[Candidate] {
        let Self { candidates, links, earlier, tops, spare } = self;
        find_candidates(envelope, candidates, tops, spare);
        best_chain(candidates, envelope.rate, links, beats);
        for _ in 0..2 {
            learn_context(candidates, beats, envelope);
            earlier.clone_from(beats);
            best_chain(candidates, envelope.rate, links, beats);
            // The same beats would teach the same context again.
            if beats == earlier {
                break;
            }
        }
        candidates
    }
}

fn in_noise(ByNoise { clean, added }: ByNoise, noisiness: f32) -> f32 {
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

    fn is_twin_of(&self, other: &Self) -> bool {
        (self.height - other.height).abs().max((self.sharpness - other.sharpness).abs()) < TWIN_DIFFERENCE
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
        let is_fast_rhythm = self.interval.is_none() && self.is_twin_of(previous);
        let sharpness = (self.sharpness - previous.sharpness).abs();
        let wave =
            if is_fast_rhythm { 0.0 } else { closeness * (WAVE_COST + WAVE_COST_BY_SHARPNESS * sharpness) };
        in_noise(RHYTHM_WEIGHT, noisiness) * irregularity + wave
    }
}

/// Puts the indices of the chain with the most evidence less cost into `beats`, by dynamic programming.
fn best_chain(candidates: &[Candidate], rate: f32, chains: &mut Vec<Link>, beats: &mut Vec<usize>) {
    chains.clear();
    let period = rate.recip();
    let (mut before_pause, mut passed): (Link, usize) = ((0.0, None), 0);
    for candidate in candidates {
        let seconds_after = |other: usize| (candidate.position - candidates[other].position) as f32 * period;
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
        let may_precede = |&previous: &usize| {
            let seconds = seconds_after(previous);
            seconds >= REFRACTORY
                || (seconds >= REFRACTORY_OF_TWINS && candidate.is_twin_of(&candidates[previous]))
        };
        for previous in (passed..chains.len()).rev().filter(may_precede) {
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
