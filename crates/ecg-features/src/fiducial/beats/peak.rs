//! From a beat's place in the envelope to its R peak in the input.

use super::envelope::Envelope;
use ecg_dsp::Sample;

/// Seconds on each side of the envelope's peak in which the R peak lies.
const SEARCH: f32 = 0.06;
/// Beats on each side that vote on whether peaks point up or down.
const VOTERS: usize = 8;
/// A beat follows the vote unless its other deflection is this many times larger.
const OVERRULE: f32 = 2.0;

#[derive(Debug, Clone)]
pub(super) struct Deflections {
    /// Working sample and size of the upward and the downward deflection.
    up: (usize, f32),
    down: (usize, f32),
    /// From -1 for a peak that points only down to 1 for one that points only up.
    leaning: f32,
}

/// Moves `beats` from working samples to input samples.
pub(super) fn locate<T: Sample>(
    samples: &[T],
    envelope: &Envelope,
    beats: &mut [usize],
    measured: &mut Vec<Deflections>,
) {
    let Envelope { level, padding, factor, .. } = envelope;
    let reach = envelope.count(SEARCH);
    let measure = |&beat: &usize| {
        let ends = [beat - reach - 1, beat - reach, beat + reach, beat + reach + 1];
        let baseline = ends.map(|i| level[i]).iter().sum::<f32>() / 4.0;
        let mut found = Deflections { up: (beat, f32::MIN), down: (beat, f32::MIN), leaning: 0.0 };
        let search = (beat - reach).max(*padding)..(beat + reach + 1).min(level.len() - padding);
        for (i, x) in search.clone().zip(&level[search.start..]) {
            let size = x - baseline;
            found.up = if size > found.up.1 { (i, size) } else { found.up };
            found.down = if -size > found.down.1 { (i, -size) } else { found.down };
        }
        Deflections { leaning: (found.up.1 - found.down.1) / (found.up.1 + found.down.1 + 1e-20), ..found }
    };
    measured.clear();
    measured.extend(beats.iter().map(measure));
    let refine = |(index, beat): (usize, &Deflections)| {
        let voters = &measured[index.saturating_sub(VOTERS)..measured.len().min(index + VOTERS + 1)];
        let vote: f32 = voters.iter().map(|voter| voter.leaning).sum();
        let upward =
            if vote > 0.0 { beat.down.1 <= OVERRULE * beat.up.1 } else { beat.up.1 > OVERRULE * beat.down.1 };
        let (position, sign) = if upward { (beat.up.0, T::one()) } else { (beat.down.0, -T::one()) };
        let start = position.saturating_sub(*padding) * factor;
        let nearby = start.saturating_sub(factor - 1)..(start + 2 * factor - 1).min(samples.len());
        nearby
            .reduce(|best, i| if sign * samples[i] > sign * samples[best] { i } else { best })
            .unwrap_or(start)
    };
    beats.iter_mut().zip(measured.iter().enumerate().map(refine)).for_each(|(beat, peak)| *beat = peak);
}
