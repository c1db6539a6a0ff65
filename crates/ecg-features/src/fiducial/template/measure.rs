//! How each beat differs from the template.

use super::BeatTemplate;
use super::average::{Average, Qrs, aligned, cut};
use super::polarity::QRS;
use crate::rhythm::{Measured, Noise, Rhythm, time_scales};
use ecg_dsp::{scale, stats};

const R: usize = BeatTemplate::R;
const QRS_LEN: usize = QRS.end - QRS.start;
/// How far from R the parts begin whose levels are noted: two before the QRS complex and four after it.
const PARTS: [f64; 6] = [-56.0, -38.0, 22.0, 42.0, 62.0, 82.0];
const PART_LEN: f64 = 18.0;
/// Holds all parts of a beat, however it is stretched.
const SPAN: std::ops::Range<usize> = R - 72..R + 128;
/// Where a QRS complex is measured that is not there, to see what noise alone does to a measurement.
const NOISE_AT: [usize; 2] = [R + 22, R + 62];

/// The rhythm of the beats at `peaks` of the trace, which gave the `average`.
pub(super) fn rhythm(trace: &[f64], peaks: &[usize], average: &Average) -> Rhythm {
    let typical = average.samples.map(|x| average.sign * average.height * f64::from(x));
    let mut qrs: Qrs = std::array::from_fn(|i| typical[QRS.start + i]);
    let mut slope: Qrs =
        std::array::from_fn(|i| (typical[QRS.start + i + 1] - typical[QRS.start + i - 1]) / 2.0);
    scale::centre(&mut qrs);
    scale::centre(&mut slope);
    let amount_of =
        |shape: &Qrs, part: &[f64]| stats::dot(&part[..QRS_LEN], shape) / stats::dot(shape, shape);

    let after_r = |samples: f64| ((R - SPAN.start) as f64 + samples).round() as usize;
    let parts =
        time_scales().map(|by| PARTS.map(|part| [part, part + PART_LEN].map(|edge| after_r(by * edge))));

    let (mut time_errors, mut height_errors) = (Vec::new(), Vec::new());
    let measure = |&peak: &usize| {
        let position = aligned(trace, (peak as f64 + average.shift).round() as usize, &qrs);
        let mut rest: [f64; SPAN.end - SPAN.start] = cut(trace, position, SPAN.start);
        rest.iter_mut().zip(&typical[SPAN]).for_each(|(x, typical)| *x -= typical);
        let from = |sample: usize| &rest[sample - SPAN.start..];
        time_errors.extend(NOISE_AT.map(|start| amount_of(&slope, from(start)) / BeatTemplate::RATE));
        height_errors.extend(NOISE_AT.map(|start| amount_of(&qrs, from(start))));
        let height = amount_of(&qrs, from(QRS.start));
        // With running sums, each level takes one subtraction.
        (1..rest.len()).for_each(|i| rest[i] += rest[i - 1]);
        let level = |[start, end]: [usize; 2]| {
            average.sign * (rest[end - 1] - rest[start - 1]) / (end - start) as f64
        };
        Measured { time: position / BeatTemplate::RATE, height, levels: parts.map(|parts| parts.map(level)) }
    };
    let beats = peaks.iter().map(measure).collect();
    Rhythm::new(
        beats,
        Noise { time: stats::deviation(&time_errors), height: stats::deviation(&height_errors) },
    )
}
