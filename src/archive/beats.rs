//! Recordings' beats drawn over each other, lead by lead, as SVG.

use ecg_dsp::stats;
use ecg_eval::escape;
use ecg_features::fiducial::BeatTemplate;
use ecg_recognition::StoredRecording;
use std::ops::Range;

/// The samples of a template that are drawn, from before P to after T, and the step between them.
const SHOWN: Range<usize> = BeatTemplate::R - 70..BeatTemplate::R + 130;
const STEP: usize = 2;
/// A lead's panel, in units of one drawn sample. A row has room for the eight independent leads.
const WIDTH: usize = (SHOWN.end - SHOWN.start) / STEP;
const PITCH: usize = WIDTH + 6;
const HEIGHT: f32 = 130.0;
const FEWEST_PANELS: usize = 8;
/// The most beats of one side in a panel.
pub(super) const MAX_DRAWN: usize = 4;

/// A recording's beat in each of some leads, if it has that lead.
type Beats = Vec<Option<Vec<f32>>>;

/// `None` stands for a recording's own single lead.
fn beats_of(template: &BeatTemplate, leads: &[Option<&str>]) -> Beats {
    let beat = |lead: &Option<&str>| match lead {
        Some(name) => template.lead(name).map(|own| own.samples()[SHOWN].to_vec()),
        None => Some(template.samples()[SHOWN].to_vec()),
    };
    let mut beats: Beats = leads.iter().map(beat).collect();
    // Units and gains differ, so each recording is brought to one size. Its leads keep their proportions.
    let all = Vec::from_iter(beats.iter().flatten().flatten().copied());
    let size = stats::deviation(&all).max(f32::MIN_POSITIVE);
    beats.iter_mut().flatten().flatten().for_each(|sample| *sample /= size);
    beats
}

/// The leads of the first recording, or one unnamed lead if some recording has none of those.
fn leads_to_draw<'a>(recordings: &[&'a StoredRecording]) -> Vec<Option<&'a str>> {
    let names = Vec::from_iter(
        recordings.iter().take(1).flat_map(|own| own.template().leads()).map(|lead| lead.name()),
    );
    let has_any = |own: &&StoredRecording| names.iter().any(|name| own.template().lead(name).is_some());
    if recordings.iter().all(has_any) { names.into_iter().map(Some).collect() } else { vec![None] }
}

/// A row of panels, with the `suspects` drawn over the `others`. Its lines have the classes `suspect` and `other`.
pub(super) fn overlay(suspects: &[&StoredRecording], others: &[&StoredRecording]) -> String {
    let [suspects, others] =
        [suspects, others].map(|side| Vec::from_iter(side.iter().rev().take(MAX_DRAWN).copied()));
    let leads = leads_to_draw(&[&suspects[..], &others].concat());
    let layers = others.iter().map(|own| ("other", own)).chain(suspects.iter().map(|own| ("suspect", own)));
    let layers = Vec::from_iter(layers.map(|(class, own)| (class, beats_of(own.template(), &leads))));
    let beats_in =
        |panel: usize| layers.iter().filter_map(move |(class, beats)| Some((class, beats[panel].as_ref()?)));
    let range_of = |panel| stats::range(&Vec::from_iter(beats_in(panel).flat_map(|(_, beat)| beat).copied()));
    let ranges = Vec::from_iter((0..leads.len()).map(range_of));
    let gain = 0.9 * HEIGHT / ranges.iter().fold(1.0f32, |tallest, (low, high)| tallest.max(high - low));

    let width = PITCH * leads.len().max(FEWEST_PANELS);
    let mut svg =
        format!(r#"<svg viewBox="0 0 {width} {HEIGHT}" role="img" aria-label="The beats, lead by lead">"#);
    for (panel, (lead, (low, high))) in leads.iter().zip(ranges).enumerate() {
        let (left, name) = (panel * PITCH, escape(lead.unwrap_or("one lead")));
        svg += &format!(
            r#"<rect x="{left}" width="{WIDTH}" height="{HEIGHT}"/><text x="{}" y="14">{name}</text>"#,
            left + WIDTH - 4
        );
        for (class, beat) in beats_in(panel) {
            let down =
                beat.iter().step_by(STEP).map(|sample| HEIGHT / 2.0 - gain * (sample - (low + high) / 2.0));
            let points = String::from_iter((left..).zip(down).map(|(x, y)| format!(" {x} {y:.1}")));
            svg += &format!(r#"<path class="{class}" d="M{points}"/>"#);
        }
    }
    svg + "</svg>"
}
