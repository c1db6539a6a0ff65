//! One recording under two names.

use super::compare::{Comparer, Result};
use super::finding::{Finding, FindingKind};
use crate::people::copies::{COPY_TOLERANCE, are_copies};
use crate::people::storage::Storage;
use crate::people::{Member, StoredRecording};
use ecg_features::fiducial::BeatTemplate;
use std::sync::Arc;

/// The samples of a beat that a sketch keeps: first those on the slopes of R, which differ most between recordings.
const SKETCHED: [usize; 8] = {
    const R: usize = BeatTemplate::R;
    [R + 5, R - 4, R + 9, R - 9, R + 50, R + 70, R - 40, R + 120]
};
/// A copy belongs to the name whose other recordings it fits better by this rarity, if it fits those at all.
const CLEARLY_BETTER: f64 = 1.0;
/// A rarity that one stranger in twenty reaches.
const FITS: f64 = 1.3;

/// Enough of a recording to rule out nearly all that are no copies of it, in far less memory than its template.
pub(super) struct Sketch {
    samples: [f32; SKETCHED.len()],
    /// The position of its name among all.
    name: usize,
    recording: u64,
}

impl Sketch {
    pub fn new(name: usize, recording: &StoredRecording) -> Self {
        Self { samples: SKETCHED.map(|at| recording.template.samples()[at]), name, recording: recording.id }
    }

    fn is_like(&self, other: &Self) -> bool {
        self.samples.iter().zip(other.samples).all(|(a, b)| (a - b).abs() <= COPY_TOLERANCE)
    }
}

/// A finding for each further name that a recording is under.
pub(super) fn find<S: Storage>(
    comparer: &Comparer<S>,
    names: &[String],
    mut sketches: Vec<Sketch>,
) -> Result<Vec<Finding>> {
    sketches.sort_by(|a, b| a.samples[0].total_cmp(&b.samples[0]).then(a.recording.cmp(&b.recording)));
    let (mut findings, mut is_paired) = (Vec::new(), vec![false; sketches.len()]);
    for (position, first) in sketches.iter().enumerate() {
        let is_near = |&later: &usize| sketches[later].samples[0] - first.samples[0] <= COPY_TOLERANCE;
        let near = (position + 1..sketches.len()).take_while(is_near).filter(|_| !is_paired[position]);
        for later in
            Vec::from_iter(near.filter(|&later| !is_paired[later] && first.is_like(&sketches[later])))
        {
            let [Some(a), Some(b)] =
                [Filed::load(comparer, names, first)?, Filed::load(comparer, names, &sketches[later])?]
            else {
                continue;
            };
            if first.name != sketches[later].name && are_copies(&a.recording.template, &b.recording.template)
            {
                is_paired[later] = true;
                findings.push(judge(comparer, [a, b])?);
            }
        }
    }
    Ok(findings)
}

/// A recording, and whom it is filed under.
struct Filed {
    member: Arc<Member>,
    recording: StoredRecording,
}

impl Filed {
    fn load<S: Storage>(comparer: &Comparer<S>, names: &[String], sketch: &Sketch) -> Result<Option<Self>> {
        Ok(comparer.load(&names[sketch.name])?.and_then(|member| {
            let recording = member.recordings.iter().find(|own| own.id == sketch.recording)?.clone();
            Some(Self { member, recording })
        }))
    }

    /// The member's recordings that are copies of this one, and the rest.
    fn copies_and_rest(&self) -> (Vec<&StoredRecording>, Vec<&StoredRecording>) {
        self.member.recordings.iter().partition(|own| are_copies(&own.template, &self.recording.template))
    }
}

/// Blames the copy that is less like its name's other recordings, or else the one that was enrolled later.
fn judge<S: Storage>(comparer: &Comparer<S>, mut pair: [Filed; 2]) -> Result<Finding> {
    pair.sort_by_key(|own| std::cmp::Reverse(own.recording.id));
    let names = pair.each_ref().map(|own| own.member.name());
    let fit = |own: &Filed| comparer.rarity(&[&own.recording], &own.copies_and_rest().1, &names);
    let fits = [fit(&pair[0])?, fit(&pair[1])?];
    let is_wrong = |side: usize| match (fits[side], fits[1 - side]) {
        (Some(own), Some(other)) => other >= FITS && other >= own + CLEARLY_BETTER,
        (Some(own), None) => own < FITS,
        // A name's only recording may be its own whatever else it fits, if that name is a second one.
        (None, _) => false,
    };
    // A name without other recordings is more often the mistake than one that has some.
    let blamed = usize::from(is_wrong(1) || (!is_wrong(0) && fits[1].is_none() && fits[0].is_some()));
    let (suspect, other) = (&pair[blamed], &pair[1 - blamed]);
    let with_copy = comparer.rarity(&[&suspect.recording], &[&other.recording], &names)?;
    Ok(Finding {
        kind: FindingKind::SameRecording,
        log_odds: f64::INFINITY,
        is_undecided: !is_wrong(blamed),
        member: suspect.member.clone(),
        suspects: suspect.copies_and_rest().0.iter().map(|own| own.id).collect(),
        own_score: fits[blamed].map(|rarity| comparer.score(rarity)),
        other: Some((other.member.clone(), comparer.score(with_copy.unwrap_or_default()))),
    })
}
