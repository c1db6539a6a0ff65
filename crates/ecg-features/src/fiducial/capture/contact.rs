//! Where the present touch began. Whatever came before it may be another person's.

use crate::fiducial::window::Window;
use crate::mains::MAINS;
use crate::stretches::MIN_FLAT;
use ecg_dsp::stats;
use std::f64::consts::TAU;
use std::ops::Range;

/// Seconds of missing or constant samples that mean a lift. Lost packets take less, and changing fingers takes more.
const LIFT: f64 = 0.5;
/// A signal is coarsely quantised if, in this many seconds, this share of its samples repeats the one before. Its
/// baseline may then be constant for most of a slow beat.
const COARSE_SECONDS: f64 = 1.0;
const COARSE_SHARE: f64 = 0.25;
/// A floating electrode gives noise, which shows as a pause in the heart's beats: of more intervals than one ectopic or
/// spoilt beat leaves, and of at least these seconds.
const PAUSE_INTERVALS: f64 = 2.5;
const MIN_PAUSE: f64 = 2.0;
/// Seconds on each side of an R peak that belong to its beat.
const HALF_BEAT: f64 = 0.4;
/// Seconds that hold whole cycles of either mains, and in which a grid's drift does not show.
const HUM_BLOCK: f64 = 0.2;
/// A signal is hum if the mains has this share of its power. In fewer seconds, it may be a baseline between two beats.
const HUM_SHARE: f64 = 0.9;
const HUM_SECONDS: f64 = 1.0;

/// Whether every lead is little but mains hum, as an open input picks up.
pub(super) fn is_hum(window: &Window) -> bool {
    let (rate, block) = (window.rate, (HUM_BLOCK * window.rate).round() as usize);
    let energy_at = |hertz: f64, x: &[f64]| {
        let mean = stats::mean(x);
        let along = |wave: fn(f64) -> f64| -> f64 {
            x.iter().enumerate().map(|(i, x)| (x - mean) * wave(TAU * hertz * i as f64 / rate)).sum()
        };
        2.0 * (along(f64::sin).powi(2) + along(f64::cos).powi(2)) / x.len() as f64
    };
    let is_mostly = |hertz: f64, lead: &[f64]| {
        let lead = &lead[lead.len() % block..];
        let hum: f64 = lead.chunks(block).map(|x| energy_at(hertz, x)).sum();
        hum >= HUM_SHARE * stats::deviation(lead).powi(2) * lead.len() as f64
    };
    window.len() as f64 >= HUM_SECONDS * rate
        && MAINS.iter().any(|&hertz| window.leads.iter().all(|lead| is_mostly(hertz, lead)))
}

/// The frame after the last lift that left every lead missing or constant. It is the window's length while that lasts.
pub(super) fn after_silence(window: &Window) -> Option<usize> {
    let count = |seconds: f64| (seconds * window.rate) as usize;
    let is_missing = |i: usize| window.leads.iter().all(|x| !x[i].is_finite());
    let is_silent = |&i: &usize| window.leads.iter().all(|x| !x[i].is_finite() || x[i] == x[i - 1]);
    let is_lift = |run: &Range<usize>| {
        let is_coarse = || {
            let before = run.start.saturating_sub(count(COARSE_SECONDS)).max(1)..run.start;
            before.clone().filter(is_silent).count() as f64 > COARSE_SHARE * before.len() as f64
        };
        // Silence at the start is no contact, however short it is.
        run.start == 1
            || run.len() >= count(MIN_FLAT)
            || (run.len() >= count(LIFT) && (is_missing(run.end - 1) || !is_coarse()))
    };
    let mut end = window.len();
    loop {
        end = (1..end).rfind(is_silent)? + 1;
        let start = (1..end).rfind(|i| !is_silent(i)).map_or(1, |last| last + 1);
        if is_lift(&(start..end)) {
            return Some(end);
        }
        end = start;
    }
}

/// The first sample to keep, if the `beats` of a heart pause within a signal of `len` samples. It is never zero.
pub(super) fn after_pause(beats: &[usize], len: usize, interval: f64, rate: f64) -> Option<usize> {
    let count = |seconds: f64| (seconds * rate) as usize;
    let (pause, last) = (count(MIN_PAUSE.max(PAUSE_INTERVALS * interval)), *beats.last()?);
    if len - last > pause {
        // What follows that beat may be the start of another heart.
        return Some(last + count(HALF_BEAT));
    }
    let previous = |beat: usize| beat.checked_sub(1).map_or(0, |before| beats[before]);
    let resumed = (0..beats.len()).rfind(|&beat| beats[beat] - previous(beat) > pause)?;
    Some(beats[resumed] - count(HALF_BEAT))
}
