//! Takes strong mains hum out of a signal, before anything judges it.
//!
//! 1. A [`probe`] picks the blocks that seem to hum. Without any, the signal is neither copied nor changed.
//! 2. In and beside those, hum that is clipped at the [`rails`] is marked as missing.
//! 3. Between gaps and flat lines, each frame of two seconds gets the hum's [`frequency`] and a [`fit`] of it. The fits
//!    are faded into one another and subtracted, so nothing rings at an end as it would after a notch.
//! 4. A frame of which nothing is left is marked as missing too.

mod carrier;
mod fit;
mod frequency;
mod least_squares;
mod probe;
mod rails;

pub(crate) use carrier::MAINS;

use ecg_dsp::{Sample, stats};
use std::ops::Range;

// All in seconds.
/// From one frame to the next, and half a frame.
const HOP: f64 = 1.0;
/// The hum may begin or end this far from a block that the probe picked.
const MARGIN: f64 = 2.0;
/// Hum is never constant for this long, and its phase may jump across so long a gap.
const MIN_BREAK: f64 = 0.05;
/// A shorter part between two breaks has too few samples for a fit.
const MIN_PART: f64 = 0.5;
/// An R wave rises in this time, and wander hardly does.
const RISE: f64 = 0.04;

/// A frame is hum alone if the rises that are left span less than this share of the hum's height, as those of a heart
/// under hum of over 100 times its own would.
const MIN_LEFT: f64 = 0.005;

/// Removes the hum of one signal after another, in buffers that it keeps.
#[derive(Debug, Clone, Default)]
pub(crate) struct HumRemover {
    probe: probe::Probe,
    fitter: fit::Fitter,
    /// Where the signal seems to hum, in order of time.
    spans: Vec<Range<usize>>,
    /// One of those as it was recorded, and the rises that a fit leaves in one frame.
    recorded: Vec<f64>,
    left: Vec<f64>,
    cleaned: Vec<f64>,
    has_changed: bool,
}

impl HumRemover {
    /// Makes room for any signal of up to `len` samples at `rate`.
    pub fn reserve(&mut self, len: usize, rate: f64) {
        // A part of less than two and a half hops is one frame.
        let frame = (2.5 * HOP * rate) as usize + 2;
        self.probe.prepare(rate);
        self.fitter.reserve(frame);
        self.spans.reserve((len as f64 / rate / MARGIN) as usize + 1);
        self.recorded.reserve(len);
        self.left.reserve(frame);
        self.cleaned.reserve(len);
    }

    /// The last signal without its hum, and NaN where it had nothing else. `None` if it had no strong hum.
    pub fn cleaned(&self) -> Option<&[f64]> {
        self.has_changed.then_some(&self.cleaned)
    }

    /// Takes a signal, with its `blocks` in order of time. Each holds a beat, and comes with its height.
    pub fn remove<T: Sample>(
        &mut self,
        x: &[T],
        rate: f64,
        blocks: impl Iterator<Item = (Range<usize>, f64)>,
    ) {
        let margin = (MARGIN * rate) as usize;
        self.probe.prepare(rate);
        self.spans.clear();
        self.has_changed = false;
        for (block, _) in blocks.filter(|(block, height)| self.probe.hums(&x[block.clone()], *height)) {
            let span = block.start.saturating_sub(margin)..x.len().min(block.end + margin);
            match self.spans.last_mut() {
                Some(last) if last.end >= span.start => last.end = span.end,
                _ => self.spans.push(span),
            }
        }
        if !self.spans.is_empty() {
            self.cleaned.clear();
            self.cleaned.extend(x.iter().map(|x| x.widen()));
            (0..self.spans.len()).for_each(|span| self.clean_span(self.spans[span].clone(), rate));
        }
    }

    fn clean_span(&mut self, span: Range<usize>, rate: f64) {
        let Self { fitter, recorded, left, cleaned, has_changed, .. } = self;
        let cleaned = &mut cleaned[span];
        recorded.clear();
        recorded.extend_from_slice(cleaned);
        rails::find(recorded, rate, |clipped| {
            cleaned[clipped].fill(f64::NAN);
            *has_changed = true;
        });
        recorded.copy_from_slice(cleaned);

        let parts = unbroken(recorded, (MIN_BREAK * rate).ceil() as usize);
        for part in parts.filter(|part| part.len() as f64 >= MIN_PART * rate) {
            let hops = ((part.len() as f64 / (HOP * rate)).round() as usize).max(2);
            let border = |hop: usize| part.start + (part.len() as u64 * hop as u64 / hops as u64) as usize;
            fitter.forget_frames();
            if fit::needs_earlier_frames(rate) {
                // The first frames have none before them, so they are gone through twice.
                for hop in (0..hops - 1).take(fit::AVERAGED_FRAMES) {
                    fitter.fit(&recorded[border(hop)..border(hop + 2)], rate);
                }
            }
            for hop in 0..hops - 1 {
                let (frame, middle) = (border(hop)..border(hop + 2), border(hop + 1) - border(hop));
                let (recorded, cleaned) = (&recorded[frame.clone()], &mut cleaned[frame]);
                let Some(hum) = fitter.fit(recorded, rate) else { continue };
                *has_changed = true;
                let rest = recorded.iter().zip(hum).map(|(x, hum)| x - hum);
                left.clear();
                left.extend(rest.clone().zip(rest.skip((RISE * rate) as usize)).map(|(a, b)| b - a));
                if height(left) < MIN_LEFT * height(hum) {
                    cleaned.fill(f64::NAN);
                    continue;
                }
                let (early, late) = cleaned.split_at_mut(middle);
                subtract(early, &hum[..middle], |time| if hop == 0 { 1.0 } else { fade(time) });
                subtract(late, &hum[middle..], |time| if hop + 2 == hops { 1.0 } else { 1.0 - fade(time) });
            }
        }
    }
}

fn height(x: &[f64]) -> f64 {
    let (low, high) = stats::range(x);
    high - low
}

/// Rises from 0 to 1 as `time` does, and is level at both ends.
fn fade(time: f64) -> f64 {
    time * time * (3.0 - 2.0 * time)
}

/// Subtracts a `share` of the hum, which depends on the time from 0 to 1.
fn subtract(x: &mut [f64], hum: &[f64], share: impl Fn(f64) -> f64) {
    let step = (x.len() as f64).recip();
    x.iter_mut().zip(hum).enumerate().for_each(|(i, (x, hum))| *x -= share(i as f64 * step) * hum);
}

/// The parts between runs of more than `longest` samples that are missing or the same.
fn unbroken(x: &[f64], longest: usize) -> impl Iterator<Item = Range<usize>> {
    let runs = x.chunk_by(|a, b| a == b || !(a.is_finite() || b.is_finite())).scan(0, |end, run| {
        *end += run.len();
        Some(*end - run.len()..*end)
    });
    let breaks = runs.filter(move |run| run.len() > longest).chain(std::iter::once(x.len()..x.len()));
    breaks.scan(0, |start, gap| Some(std::mem::replace(start, gap.end)..gap.start))
}
