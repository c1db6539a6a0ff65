//! The default delineation. Its constants were tuned on half of the LUDB records at hand; see docs/signals.md.

use super::smooth_wave::{Shape, Smoother};
use super::{LEN, Points, R, RATE, Window, count, local_interval, pr_interval, qt_limit};
use ecg_dsp::{Band, DspError, Filter, stats};
use std::ops::Range;

const QRS: Range<usize> = R - count(0.08)..R + count(0.08);
/// A neighbour within this many beats is blended in if its QRS complex correlates this well.
const NEIGHBOURS: usize = 2;
const MIN_LIKENESS: f32 = 0.9;

/// A like neighbour's weight in the blend, beside the beat's own of one.
const BLEND: f32 = 0.25;
/// A P wave's slopes must correlate this well with those of the same place in its neighbours.
const MIN_RECURRENCE: f32 = 0.5;
/// A wave must rise by this share of the QRS height.
const MIN_HEIGHT: f32 = 0.01;

pub(super) fn find(x: &[f32], peaks: &[usize]) -> Result<Vec<Points>, DspError> {
    let padded = std::iter::repeat_n(&x[0], R).chain(x).chain(std::iter::repeat_n(&x[x.len() - 1], LEN - R));
    let raw: Vec<f32> = padded.copied().collect();
    let mut trace = raw.clone();
    Filter::butterworth(1, Band::High(0.4), RATE)?
        .then(&Filter::butterworth(4, Band::Low(26.0), RATE)?)
        .zero_phase_in_place(&mut trace);
    let beats = Beats { trace, peaks, smoothers: [0.0135, 0.016].map(Smoother::new) };

    // Where the beat before ends, in the current beat's window.
    let mut earliest = 0;
    let delineate = |index: usize| {
        let like = beats.like(index);
        let beat = beats.blend(index, &like);
        let qrs = qrs_bounds(&beat);
        let (low, high) = stats::range(&beat[qrs.0..=qrs.1]);
        // The low-pass rings and noise has dips, so Q and S must show both with and without filtering.
        let [filtered, unfiltered] =
            [&beat[..], &raw[peaks[index]..][..LEN]].map(|x| side_deflections(x, qrs.0, qrs.1));
        let [q, s] = [0, 1].map(|side| if filtered[side].is_nan() { f32::NAN } else { unfiltered[side] });
        let p = beats
            .p_wave(index, beat, earliest..qrs.0, high - low)
            .filter(|wave| beats.recurs(index, &like, wave, qrs.0));
        let t = beats.t_wave(index, beat, qrs, high - low);
        earliest = t.map_or(R + count(0.2), |wave| wave[2] as usize).saturating_sub(beats.gap_after(index));
        let [[p0, p1, p2], [t0, t1, t2]] = [p, t].map(|wave| wave.unwrap_or([f32::NAN; 3]));
        [p0, p1, p2, qrs.0 as f32, q, R as f32, s, qrs.1 as f32, t0, t1, t2]
            .map(|point| f64::from(point) + peaks[index] as f64 - R as f64)
    };
    Ok((0..peaks.len()).map(delineate).collect())
}

struct Beats<'a> {
    /// The filtered signal, padded so that each beat has a whole window.
    trace: Vec<f32>,
    peaks: &'a [usize],
    /// For P and for T.
    smoothers: [Smoother; 2],
}

impl Beats<'_> {
    fn window(&self, index: usize) -> &[f32] {
        &self.trace[self.peaks[index]..][..LEN]
    }

    fn gap_after(&self, index: usize) -> usize {
        self.peaks.get(index + 1).map_or(2 * LEN, |next| next - self.peaks[index])
    }

    fn neighbours(&self, index: usize) -> impl Iterator<Item = usize> {
        (index.saturating_sub(NEIGHBOURS)..self.peaks.len().min(index + NEIGHBOURS + 1))
            .filter(move |&other| other != index)
    }

    fn like(&self, index: usize) -> Vec<usize> {
        self.neighbours(index)
            .filter(|&other| {
                stats::correlation(&self.window(index)[QRS], &self.window(other)[QRS]) > MIN_LIKENESS
            })
            .collect()
    }

    fn blend(&self, index: usize, like: &[usize]) -> Window {
        let mut beat = [0.0; LEN];
        beat.copy_from_slice(self.window(index));
        // A neighbour that is followed early would put its next beat into this one's T wave.
        let least = self.gap_after(index).min(count(local_interval(self.peaks, index))) * 4 / 5;
        for &other in like.iter().filter(|&&other| self.gap_after(other) > least) {
            beat.iter_mut().zip(self.window(other)).for_each(|(sum, x)| *sum += BLEND * x);
        }
        beat
    }

    /// The P wave within `room`, which ends at the QRS onset.
    fn p_wave(&self, index: usize, mut beat: Window, room: Range<usize>, height: f32) -> Option<[f32; 3]> {
        // Holding the level across each QRS complex keeps it out of the smoothed wave.
        let previous = index
            .checked_sub(1)
            .map_or(0, |before| (R + count(0.12)).saturating_sub(self.gap_after(before)))
            .min(room.end);
        let levels = (beat[previous], beat[room.end]);
        beat[..previous].fill(levels.0);
        beat[room.end..].fill(levels.1);
        // The dip right after a T wave is no P wave.
        let earliest = (room.start + count(0.035))
            .max(room.end - count(1.5 * pr_interval(local_interval(self.peaks, index))));
        let shape = Shape {
            width: count(0.05),
            least: MIN_HEIGHT * height,
            flat: [0.4, 0.6],
            shift: [0.1, -0.3],
            reach: count(0.1),
        };
        shape.find(&self.smoothers[0].apply(&beat, 0..R), earliest..room.end - count(0.045))
    }

    /// Whether a P wave has its like before the neighbouring beats, as fibrillation and noise do not.
    fn recurs(&self, index: usize, like: &[usize], wave: &[f32; 3], qrs_onset: usize) -> bool {
        let span = (wave[0] as usize).saturating_sub(3)..(wave[2] as usize + 3).min(qrs_onset);
        let slopes = |beat: usize| -> Vec<f32> {
            self.window(beat)[span.clone()].windows(5).map(|x| x[3] + x[4] - x[0] - x[1]).collect()
        };
        let (own, others) =
            (slopes(index), self.neighbours(index).filter(|other| like.is_empty() || like.contains(other)));
        let mut likeness: Vec<f32> = others.map(|other| stats::correlation(&own, &slopes(other))).collect();
        likeness.is_empty() || stats::quantile(&mut likeness, 0.7) > MIN_RECURRENCE
    }

    fn t_wave(
        &self,
        index: usize,
        mut beat: Window,
        (onset, offset): (usize, usize),
        height: f32,
    ) -> Option<[f32; 3]> {
        let (interval, gap) = (local_interval(self.peaks, index).min(1.0), self.gap_after(index));
        let next = (R + gap - count(0.07)).clamp(offset, LEN - 1);
        let levels = (beat[offset], beat[next]);
        beat[..offset].fill(levels.0);
        beat[next..].fill(levels.1);
        let latest = (onset + count(0.95 * qt_limit(interval))).min(R + gap * 3 / 5);
        let shape = Shape {
            width: count(0.1 * interval.sqrt()),
            least: MIN_HEIGHT * height,
            flat: [0.3; 2],
            shift: [0.8, -0.6],
            reach: count(0.12),
        };
        shape.find(&self.smoothers[1].apply(&beat, R..LEN), offset + count(0.15 * interval)..latest)
    }
}

/// Where the slope falls below a share of its largest value and stays there.
fn qrs_bounds(beat: &Window) -> (usize, usize) {
    // Curvature counts too, so that the tip of a small Q or S is not taken for calm.
    let slope =
        |i: usize| (beat[i + 1] - beat[i - 1]).hypot(2.0 * (beat[i + 1] - 2.0 * beat[i] + beat[i - 1]));
    let steepest = QRS.map(slope).fold(0.0, f32::max);
    let mut elsewhere: Vec<f32> = (R - count(0.3)..R + count(0.4)).step_by(3).map(slope).collect();
    let noise = stats::median(&mut elsewhere);
    let edge = |direction: isize, share: f32, calm: usize, reach: usize| {
        let limit = share * steepest + 1.85 * noise;
        let at = |step: usize| R.wrapping_add_signed(direction * step as isize);
        // A rounded or notched top is flat too, so the search starts past the flank.
        let flank = (1..count(0.06)).rev().find(|&step| slope(at(step)) > 0.26 * steepest).unwrap_or(2);
        let loudest = |step: usize| {
            (0..calm)
                .map(|ahead| slope(at(step + ahead)) * (1.0 - 0.25 * ahead as f32 / calm as f32))
                .fold(0.0, f32::max)
        };
        let quietest = || (flank..reach).min_by(|&a, &b| loudest(a).total_cmp(&loudest(b))).unwrap_or(flank);
        at((flank..reach).find(|&step| loudest(step) < limit).unwrap_or_else(quietest))
    };
    (edge(-1, 0.05, count(0.008), count(0.14)), edge(1, 0.052, count(0.035), count(0.16)))
}

/// Q and S: the furthest points from R on each side, if they pass the level at that end of the complex.
fn side_deflections(beat: &[f32], onset: usize, offset: usize) -> [f32; 2] {
    let (low, high) = stats::range(&beat[onset..=offset]);
    let sign = (2.0 * beat[R] - beat[onset] - beat[offset]).signum();
    [(onset..R, onset), (R + 1..offset + 1, offset)].map(|(side, end)| {
        let deepest = side.min_by(|&a, &b| (sign * beat[a]).total_cmp(&(sign * beat[b])));
        deepest
            .filter(|&i| sign * (beat[end] - beat[i]) > 0.015 * (high - low))
            .map_or(f32::NAN, |i| i as f32)
    })
}
