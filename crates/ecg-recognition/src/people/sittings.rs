//! A person's recordings by day and heart rate: how they are compared, and which of the learnt ones are kept.
//!
//! Recordings of one sitting are much alike, so each sitting counts once however many it has.

use super::{Origin, StoredRecording};
use crate::index::Reference;
use crate::model::Recognizer;
use crate::model::whitening::direction;

/// A sitting lasts this many seconds from its first recording. Calendar days would part one that spans midnight.
const SITTING: i64 = 18 * 3600;
const DAY: f64 = 86_400.0;
/// Beats a minute at which a sitting ends too, since a fast heart has another shape.
const HEART_RATE_BANDS: [f64; 2] = [100.0, 130.0];
/// The most sittings that are kept of what was learnt, and of what was vouched for, and the most recordings in each.
const KEPT_SITTINGS: usize = 8;
const KEPT_IN_SITTING: usize = 3;
/// Of more trusted sittings than this, the earlier ones count only in the mean. That bounds the time of a decision.
const COMPARED_SITTINGS: usize = 16;

fn band(recording: &StoredRecording) -> usize {
    HEART_RATE_BANDS.partition_point(|&rate| rate <= recording.template.heart_rate())
}

/// In order of time. Recordings without a time are taken for those of one early day.
fn sittings<'a>(recordings: impl Iterator<Item = &'a StoredRecording>) -> Vec<Vec<&'a StoredRecording>> {
    let (mut recordings, mut sittings) = (Vec::from_iter(recordings), Vec::<Vec<&StoredRecording>>::new());
    recordings.sort_by_key(|own| own.seconds);
    for recording in recordings {
        let is_of_day = |first: &StoredRecording| match (first.seconds, recording.seconds) {
            (Some(start), Some(now)) => now.saturating_sub(start) < SITTING,
            (start, now) => start == now,
        };
        let mut of_day = sittings.iter_mut().rev().take_while(|own| is_of_day(own[0]));
        match of_day.find(|own| (own[0].origin, band(own[0])) == (recording.origin, band(recording))) {
            Some(sitting) => sitting.push(recording),
            None => sittings.push(vec![recording]),
        }
    }
    sittings
}

fn mean(vectors: &[impl AsRef<[f32]>], model: &Recognizer) -> Vec<f32> {
    match vectors {
        [only] => only.as_ref().into(),
        several => direction(model.dimensions(), several.iter().map(AsRef::as_ref)),
    }
}

/// `None` without a trusted recording.
pub(super) fn reference<'a>(
    recordings: impl Iterator<Item = &'a StoredRecording>,
    model: &Recognizer,
) -> Option<Reference> {
    let (mut trusted, mut learned) = (Vec::new(), Vec::new());
    for sitting in sittings(recordings) {
        let vector = mean(&Vec::from_iter(sitting.iter().map(|own| own.template.vector(model))), model);
        if sitting[0].origin == Origin::Learned { learned.push(vector) } else { trusted.push(vector) }
    }
    trusted.first()?;
    let mean = mean(&Vec::from_iter(trusted.iter().chain(&learned)), model);
    trusted.drain(..trusted.len().saturating_sub(COMPARED_SITTINGS));
    Some(Reference::new(mean, trusted, learned))
}

/// Whether a recording would add anything to those that a person has.
pub(crate) fn is_worth_keeping(new: &StoredRecording, kept: &[StoredRecording]) -> bool {
    let is_full = |sitting: &Vec<&StoredRecording>| {
        sitting.len() > KEPT_IN_SITTING && sitting.iter().any(|own| std::ptr::eq(*own, new))
    };
    !sittings(kept.iter().chain([new])).iter().any(is_full)
        && kept.iter().all(|own| own.template() != new.template())
}

/// The numbers of the recordings that must go to make room for the last one. No enrolled one is ever among them.
pub(super) fn surplus(recordings: &[StoredRecording]) -> Vec<u64> {
    let Some(new) = recordings.last().filter(|new| new.origin != Origin::Enrolled) else { return Vec::new() };
    let sittings = sittings(recordings.iter().filter(|own| own.origin == new.origin));
    let mut surplus = Vec::new();
    for sitting in &sittings {
        let earlier = sitting.iter().filter(|own| own.id != new.id);
        surplus.extend(earlier.take(sitting.len().saturating_sub(KEPT_IN_SITTING)).map(|own| own.id));
    }
    if sittings.len() > KEPT_SITTINGS {
        surplus.extend(most_redundant(&sittings, new.id).iter().map(|own| own.id));
    }
    surplus
}

/// The sitting that follows another of its heart rate most closely, for its age. So what is kept is dense in the last
/// days, reaches far back, and has each heart rate. The sitting of the recording `new` is never chosen.
fn most_redundant<'a>(sittings: &'a [Vec<&'a StoredRecording>], new: u64) -> &'a [&'a StoredRecording] {
    let days = |sitting: &[&StoredRecording]| sitting[0].seconds.unwrap_or_default() as f64 / DAY;
    let today = sittings.last().map_or(0.0, |last| days(last));
    let log_age = |sitting: &[&StoredRecording]| (today - days(sitting)).max(0.0).ln_1p();
    let gap = |index: usize| {
        let earlier = sittings[..index].iter().rfind(|other| band(other[0]) == band(sittings[index][0]));
        earlier.map_or(f64::INFINITY, |earlier| log_age(earlier) - log_age(&sittings[index]))
    };
    let others = (0..sittings.len()).filter(|&index| sittings[index].iter().all(|own| own.id != new));
    others.min_by(|&a, &b| gap(a).total_cmp(&gap(b))).map_or(&[], |index| &sittings[index])
}
