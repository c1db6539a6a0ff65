//! Finding leaks by looking at the data itself, so that renaming or cutting a file hides nothing.

use std::collections::{BTreeSet, HashMap};

/// Two recordings overlap if they share a run of this many samples.
const RUN: usize = 96;
/// A run with fewer different values, such as a flat line or a test pulse, can recur by chance.
const MIN_VALUES: usize = 8;
/// One run in this many is remembered, chosen by its content so that every copy of it is too.
const SPARSITY: u64 = 16;

/// What a recording is used for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// Training, on people who are said to be others than those tested.
    Background,
    /// Enrolment, or training on the people who are tested.
    Enrolment,
    /// Choosing a threshold.
    Threshold,
    /// The test.
    Probe,
}

/// A way in which the test is not new to the system. Each names the person concerned.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, thiserror::Error)]
#[non_exhaustive]
pub enum Leak {
    /// A probe shares samples with a recording that is learnt from.
    #[error("a probe of {0:?} overlaps a recording that is learnt from")]
    Overlap(String),
    /// A probe is a copy of a recording that is learnt from.
    #[error("a probe of {0:?} is a copy of a recording that is learnt from")]
    Duplicate(String),
    /// Someone who is said to be unseen is in the training data.
    #[error("{0:?} is both trained on and tested as unseen")]
    PersonOnBothSides(String),
    /// A threshold is chosen on samples that are also tested.
    #[error("the threshold is chosen on a probe of {0:?}")]
    ThresholdOnTest(String),
}

struct Fingerprint {
    role: Role,
    person: String,
    whole: u64,
    runs: Vec<u64>,
}

/// Collects the recordings of an experiment and finds its leaks.
///
/// Samples are compared exactly: a copy that was rescaled, filtered or resampled is not noticed, nor an overlap
/// of fewer than about 150 samples.
///
/// ```
/// use ecg_eval::{Audit, Leak, Role};
///
/// let samples: Vec<f64> = (0..2000).map(|i| f64::from(i).sin()).collect();
/// let mut audit = Audit::new();
/// audit.add(Role::Enrolment, "a", &samples[..1200]);
/// audit.add(Role::Probe, "a", &samples[800..]);
/// assert_eq!(audit.leaks(), [Leak::Overlap("a".into())]);
/// ```
#[derive(Default)]
pub struct Audit {
    recordings: Vec<Fingerprint>,
}

fn hash(value: f64) -> u64 {
    let bits = (value.to_bits() ^ value.to_bits() >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    bits ^ bits >> 29
}

impl Audit {
    /// An audit of no recordings.
    pub fn new() -> Self {
        Self::default()
    }

    /// Notes a recording of `person`.
    pub fn add(&mut self, role: Role, person: &str, samples: &[f64]) {
        const BASE: u64 = 0x0100_0000_01b3;
        let varied = |run: &[f64]| {
            let mut seen = Vec::with_capacity(MIN_VALUES);
            run.iter().map(|x| x.to_bits()).any(|bits| {
                seen.extend((!seen.contains(&bits)).then_some(bits));
                seen.len() == MIN_VALUES
            })
        };
        let (mut whole, mut rolling, mut runs, oldest) =
            (0u64, 0u64, Vec::new(), BASE.wrapping_pow(RUN as u32));
        for (index, &x) in samples.iter().enumerate() {
            let leaving = index.checked_sub(RUN).map_or(0, |old| hash(samples[old]).wrapping_mul(oldest));
            whole = whole.wrapping_mul(BASE).wrapping_add(hash(x));
            rolling = rolling.wrapping_mul(BASE).wrapping_add(hash(x)).wrapping_sub(leaving);
            if index >= RUN && (rolling >> 40) % SPARSITY == 0 && varied(&samples[index + 1 - RUN..=index]) {
                runs.push(rolling);
            }
        }
        self.recordings.push(Fingerprint { role, person: person.into(), whole, runs });
    }

    /// Each leak once.
    pub fn leaks(&self) -> Vec<Leak> {
        let (probes, others): (Vec<_>, Vec<_>) =
            self.recordings.iter().partition(|recording| recording.role == Role::Probe);
        let probed: HashMap<u64, &Fingerprint> =
            probes.iter().flat_map(|&probe| probe.runs.iter().map(move |&run| (run, probe))).collect();
        let mut leaks = BTreeSet::new();
        for other in others {
            leaks.extend(other.runs.iter().filter_map(|run| probed.get(run)).map(|probe| {
                let leak = match other.role {
                    Role::Threshold => Leak::ThresholdOnTest,
                    _ if other.whole == probe.whole => Leak::Duplicate,
                    _ => Leak::Overlap,
                };
                leak(probe.person.clone())
            }));
            let tested = |recording: &Fingerprint| {
                matches!(recording.role, Role::Enrolment | Role::Probe) && recording.person == other.person
            };
            if other.role == Role::Background && self.recordings.iter().any(tested) {
                leaks.insert(Leak::PersonOnBothSides(other.person.clone()));
            }
        }
        leaks.into_iter().collect()
    }
}

impl std::fmt::Debug for Audit {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Audit").field("recordings", &self.recordings.len()).finish()
    }
}
