//! From a beat's place in the envelope to its R peak in the input.

use super::envelope::Envelope;
use ecg_dsp::Sample;

/// Seconds on each side of the envelope's peak in which the R peak lies.
const SEARCH: f32 = 0.06;
/// Beats on each side that vote on whether peaks point up or down.
const VOTERS: usize = 8;
/// A beat follows the vote unless its other deflection is this many times larger.
const OVERRULE: f32 = 2.0;

struct Deflections {
    /// Working sample and size of the upward and the downward deflection.
    up: (usize, f32),
    down: (usize, f32),
}

pub(super) fn locate<T: Sample>(samples: &[T], envelope: &Envelope, beats: &[usize]) -> Vec<usize> {
    let Envelope { level, padding, factor, .. } = envelope;
    let reach = envelope.count(SEARCH);
    let measure = |&beat: &usize| {
        let ends = [beat - reach - 1, beat - reach, beat + reach, beat + reach + 1];
        let baseline = ends.map(|i| level[i]).iter().sum::<f32>() / 4.0;
        let mut found = Deflections { up: (beat, f32::MIN), down: (beat, f32::MIN) };
        let search = (beat - reach).max(*padding)..(beat + reach + 1).min(level.len() - padding);
        for (i, x) in search.clone().zip(&level[search.start..]) {
            let size = x - baseline;
            found.up = if size > found.up.1 { (i, size) } else { found.up };
            found.down = if -size > found.down.1 { (i, -size) } else { found.down };
        }
        found
    };
    let measured: Vec<Deflections> = beats.iter().map(measure).collect();
    let leanings: Vec<f32> =
        measured.iter().map(|beat| (beat.up.1 - beat.down.1) / (beat.up.1 + beat.down.1 + 1e-20)).collect();
    let refine = |(index, beat): (usize, &Deflections)| {
        let vote: f32 =
            leanings[index.saturating_sub(VOTERS)..leanings.len().min(index + VOTERS + 1)].iter().sum();
        let upward =
            if vote > 0.0 { beat.down.1 <= OVERRULE * beat.up.1 } else { beat.up.1 > OVERRULE * beat.down.1 };
        let (position, sign) = if upward { (beat.up.0, T::one()) } else { (beat.down.0, -T::one()) };
        let start = position.saturating_sub(*padding) * factor;
        let nearby = start.saturating_sub(factor - 1)..(start + 2 * factor - 1).min(samples.len());
        nearby
            .reduce(|best, i| if sign * samples[i] > sign * samples[best] { i } else { best })
            .unwrap_or(start)
    };
    measured.iter().enumerate().map(refine).collect()
}
