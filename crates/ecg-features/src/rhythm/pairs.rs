//! Matching the beats of two rhythms by their times.

use super::Beat;

/// Seconds by which a beat may miss the time at which its partner expects it.
const TOLERANCE: f64 = 0.014;
/// Noise may add a beat or hide one, but not this many in a row.
const MAX_MISSES: usize = 2;
/// More pairs on each side add nothing to the evidence.
const MAX_PAIRS: usize = 16;

/// A beat of the signal and a remembered one.
pub(super) type Pair<'a> = [&'a Beat; 2];

/// Appends the pairs that follow `from`, where `direction` is 1 for later beats and -1 for earlier ones. The remembered
/// beats take `pace` times as long. Returns how many of the signal's beats found no partner.
pub(super) fn extend<'a>(
    pairs: &mut Vec<Pair<'a>>,
    mut from: Pair<'a>,
    (own, remembered): (impl Iterator<Item = &'a Beat>, impl Iterator<Item = &'a Beat>),
    pace: f64,
    direction: f64,
) -> usize {
    let (mut remembered, mut misses, mut misses_in_a_row) = (remembered.peekable(), 0, 0);
    for beat in own.take(MAX_PAIRS) {
        let expected = from[1].time + pace * (beat.time - from[0].time);
        let beyond = |other: &Beat| direction * (other.time - expected);
        while remembered.next_if(|other| beyond(other) < -TOLERANCE).is_some() {}
        if remembered.peek().is_none() || misses_in_a_row == MAX_MISSES {
            break;
        }
        match remembered.next_if(|other| beyond(other) <= TOLERANCE) {
            Some(partner) => {
                (from, misses_in_a_row) = ([beat, partner], 0);
                pairs.push(from);
            }
            None => (misses, misses_in_a_row) = (misses + 1, misses_in_a_row + 1),
        }
    }
    misses
}
