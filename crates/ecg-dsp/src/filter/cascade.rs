//! Running second-order sections over samples.
//!
//! A recursion cannot be vectorised along time, so a long signal is cut into one stretch for each SIMD lane.
//! A lane finds its starting state by running over the samples before its stretch, for as long as the slowest pole needs
//! to decay below rounding error. Where a stretch is shorter than that, what is [`carried`] over it is added.

use super::carried::{self, STATE};
use crate::Sample;
use crate::prefetch::prefetch_one;
use crate::simd::{MAX_LANES, Vector, level, level_to_256_bits};
use crate::transpose::transpose;
use fearless_simd::{dispatch, prelude::*};
use std::ops::Range;

const FORWARD: bool = false;
const BACKWARD: bool = true;

/// Sections that are run together. Three hide each other's latency and still fit in the registers.
const GROUP: usize = 3;

/// How many samples ahead each lane asks for. The processor does not follow so many streams by itself.
const AHEAD: usize = 64;

/// The latest value, and the one before it.
type Past<T> = [T; 2];

/// What a section remembers, in the direct form I.
#[derive(Debug, Clone, Copy)]
pub(crate) struct State<T> {
    inputs: Past<T>,
    outputs: Past<T>,
}

impl<T: Sample> State<T> {
    pub fn at_rest() -> Self {
        Self { inputs: [T::zero(); 2], outputs: [T::zero(); 2] }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Section<T> {
    pub b: [T; 3],
    pub a: [T; 2],
    /// Samples after which the section has forgotten its state.
    memory: usize,
}

impl<T: Sample> Section<T> {
    pub fn new([b0, b1, b2, a1, a2]: super::design::Coefficients) -> Self {
        let discriminant = a1 * a1 - 4.0 * a2;
        let radius = if discriminant < 0.0 { a2.sqrt() } else { (a1.abs() + discriminant.sqrt()) / 2.0 };
        let memory = if radius < 1.0 { (T::epsilon().widen() / 16.0).ln() / radius.ln() } else { f64::MAX };
        Self {
            b: [b0, b1, b2].map(T::of),
            a: [a1, a2].map(T::of),
            memory: (memory as usize).min(usize::MAX >> 8),
        }
    }

    /// Whether its numerator is a multiple of `1 - z⁻²`. It then settles to zero, whatever its gain.
    fn is_band_pass(&self) -> bool {
        self.b[1].is_zero() && self.b[2] == -self.b[0]
    }
}

/// Sets the states that a constant input of `level` leads to.
pub(crate) fn settle<T: Sample>(sections: &[Section<T>], states: &mut [State<T>], mut level: T) {
    for (Section { b, a, .. }, state) in sections.iter().zip(states) {
        let output = level * (b[0] + b[1] + b[2]) / (T::one() + a[0] + a[1]);
        *state = State { inputs: [level; 2], outputs: [output; 2] };
        level = output;
    }
}

/// Filters `x` in place.
pub(crate) fn forward<T: Sample>(sections: &[Section<T>], states: &mut [State<T>], x: &mut [T]) {
    crate::precompiled!(run::<_, FORWARD> as Run<T>)(sections, states, x);
}

pub(crate) fn backward<T: Sample>(sections: &[Section<T>], states: &mut [State<T>], x: &mut [T]) {
    crate::precompiled!(run::<_, BACKWARD> as Run<T>)(sections, states, x);
}

type Run<T> = fn(&[Section<T>], &mut [State<T>], &mut [T]);

/// Whether lanes pay for stretches of this length, and are exact enough.
fn suits_lanes<T>(stretch: usize, lanes: usize, memory: usize) -> bool {
    stretch >= memory
        || (size_of::<T>() == size_of::<f64>() && lanes >= 4 && carried::STRETCHES.contains(&stretch))
}

fn run<T: Sample, const REVERSE: bool>(sections: &[Section<T>], states: &mut [State<T>], x: &mut [T]) {
    for (sections, states) in sections.chunks(GROUP).zip(states.chunks_mut(GROUP)) {
        // A short signal goes through sample by sample, and a wider vector then only takes longer.
        let memory = sections.iter().map(|section| section.memory + 2).sum();
        let widest = MAX_LANES * size_of::<f32>() / size_of::<T>();
        let level =
            if suits_lanes::<T>(x.len() / widest, widest, memory) { level() } else { level_to_256_bits() };
        match sections.len() {
            1 => dispatch!(level, simd => run_group::<_, T, 1, REVERSE>(simd, sections, states, memory, x)),
            2 => dispatch!(level, simd => run_group::<_, T, 2, REVERSE>(simd, sections, states, memory, x)),
            _ => dispatch!(level, simd => run_group::<_, T, 3, REVERSE>(simd, sections, states, memory, x)),
        }
    }
}

/// `N` sections with a state for each lane.
struct Lanes<V, const N: usize> {
    /// `b0, b1, b2, -a1, -a2`
    coefficients: [[V; 5]; N],
    /// If so, the first `b0` holds the gains of all, and the other sections need two multiplications instead of five.
    are_band_pass: bool,
    /// What went into each section, and at `N` what came out of the last.
    past: [Past<V>; GROUP + 1],
}

impl<V: Copy, const N: usize> Lanes<V, N> {
    /// Advances every lane by one step for each of `values`.
    #[inline(always)]
    fn advance<S: Simd, const REVERSE: bool>(&mut self, values: &mut [V])
    where
        V: SimdFloat<S>,
    {
        if self.are_band_pass {
            self.advance_as::<S, REVERSE, true>(values);
        } else {
            self.advance_as::<S, REVERSE, false>(values);
        }
    }

    #[inline(always)]
    fn advance_as<S: Simd, const REVERSE: bool, const BAND_PASS: bool>(&mut self, values: &mut [V])
    where
        V: SimdFloat<S>,
    {
        // A section at a time, so that its coefficients are loaded once.
        for section in 0..N {
            let [b0, b1, b2, minus_a1, minus_a2] = self.coefficients[section];
            let ([mut x1, mut x2], [mut y1, mut y2]) = (self.past[section], self.past[section + 1]);
            for i in 0..values.len() {
                let value = &mut values[if REVERSE { values.len() - 1 - i } else { i }];
                let x = *value;
                let rest = match (BAND_PASS, section) {
                    (true, 0) => b0.mul_add(x - x2, minus_a2 * y2),
                    (true, _) => x + minus_a2.mul_add(y2, -x2),
                    (false, _) => b0.mul_add(x, minus_a2.mul_add(y2, b1.mul_add(x1, b2 * x2))),
                };
                // The latest output comes in last, so a step waits for only one operation of the step before.
                *value = minus_a1.mul_add(y1, rest);
                (x1, x2, y1, y2) = (x, x1, *value, y1);
            }
            self.past[section] = [x1, x2];
            if section == N - 1 {
                self.past[N] = [y1, y2];
            }
        }
    }

    /// Advances every lane over these `times` of its own stretch, a square of samples at once. Only if it `writes` are the
    /// samples replaced.
    #[inline(always)]
    fn sweep<S: Simd, const REVERSE: bool>(
        &mut self,
        stretches: &mut [V::Element],
        times: Range<usize>,
        writes: bool,
    ) where
        V: SimdFloat<S>,
    {
        let (any, len) = (self.past[0][0], stretches.len() / V::LEN);
        let mut by_lane = stretches.chunks_exact_mut(len);
        // Parts of one length share their bounds checks.
        let parts: [&mut [V::Element]; MAX_LANES] = std::array::from_fn(
            #[inline(always)]
            |lane| match lane < V::LEN {
                true => {
                    &mut if REVERSE { by_lane.next_back() } else { by_lane.next() }.unwrap_or_default()[..len]
                }
                false => &mut [],
            },
        );
        for time in times.step_by(V::LEN) {
            let (at, mut rows) = (if REVERSE { len - time - V::LEN } else { time }, [any; MAX_LANES]);
            for lane in 0..V::LEN {
                prefetch_one(parts[lane], if REVERSE { at.wrapping_sub(AHEAD) } else { at + AHEAD });
                rows[lane] = V::from_slice(any.token(), &parts[lane][at..][..V::LEN]);
            }
            let mut columns = transpose(rows);
            self.advance::<S, REVERSE>(&mut columns[..V::LEN]);
            if writes {
                let rows = transpose(columns);
                for lane in 0..V::LEN {
                    rows[lane].store_slice(&mut parts[lane][at..][..V::LEN]);
                }
            }
        }
    }
}

#[inline(always)]
fn run_group<S: Simd, T: Sample, const N: usize, const REVERSE: bool>(
    simd: S,
    sections: &[Section<T>],
    states: &mut [State<T>],
    memory: usize,
    x: &mut [T],
) {
    let width = Vector::<T, S>::LEN;
    let zero = Vector::<T, S>::splat(simd, T::zero());
    let are_band_pass = sections.iter().all(Section::is_band_pass);
    let scalars: [[T; 5]; N] = std::array::from_fn(|section| {
        let Section { b, a, .. } = sections[section];
        let gain =
            if section == 0 { sections.iter().fold(T::one(), |gain, own| gain * own.b[0]) } else { T::one() };
        if are_band_pass { [gain, T::zero(), -gain, -a[0], -a[1]] } else { [b[0], b[1], b[2], -a[0], -a[1]] }
    });
    let mut coefficients = [[zero; 5]; N];
    for (vector, &value) in coefficients.as_flattened_mut().iter_mut().zip(scalars.as_flattened()) {
        *vector = SimdBase::splat(simd, value);
    }
    let mut past = [states[0].inputs; GROUP + 1];
    for section in 0..N {
        past[section + 1] = states[section].outputs;
    }
    let stretch = x.len() / (width * width) * width;
    let in_lanes = if suits_lanes::<T>(stretch, width, memory) { width * stretch } else { 0 };
    let (stretches, x) = match x.split_at_mut(if REVERSE { x.len() - in_lanes } else { in_lanes }) {
        (rest, stretches) if REVERSE => (stretches, rest),
        parts => parts,
    };
    if in_lanes > 0 {
        let mut lanes = Lanes { coefficients, are_band_pass, past: [[zero; 2]; GROUP + 1] };
        // First from rest over the end of each stretch, which gives the next one its start.
        for writes in [false, true] {
            let first = if writes { 0 } else { stretch.saturating_sub(memory.next_multiple_of(width)) };
            lanes.sweep::<S, REVERSE>(stretches, first..stretch, writes);
            let mut by_lane = [[T::zero(); MAX_LANES]; STATE];
            for (values, vector) in by_lane.iter_mut().zip(lanes.past.as_flattened()) {
                vector.store_slice(&mut values[..width]);
            }
            if writes {
                past.as_flattened_mut().copy_from_slice(&by_lane.map(|values| values[width - 1]));
            } else {
                let carry = (stretch < memory).then(|| carried::over(&scalars, stretch));
                carried::ends_to_starts(past.as_flattened(), &mut by_lane, width, carry.as_ref());
                for (values, vector) in by_lane.iter().zip(lanes.past.as_flattened_mut()) {
                    *vector = SimdBase::from_slice(simd, &values[..width]);
                }
            }
        }
    }
    let past = match are_band_pass {
        true => sample_by_sample::<S, T, N, REVERSE, true>(simd, coefficients, past, x),
        false => sample_by_sample::<S, T, N, REVERSE, false>(simd, coefficients, past, x),
    };
    for section in 0..N {
        states[section] = State { inputs: past[section], outputs: past[section + 1] };
    }
}

/// Filters in place with the same value in every lane, and returns the new past. That is a variable of its own here, so
/// it stays in registers.
#[inline(always)]
fn sample_by_sample<S: Simd, T: Sample, const N: usize, const REVERSE: bool, const BAND_PASS: bool>(
    simd: S,
    coefficients: [[Vector<T, S>; 5]; N],
    mut past: [Past<T>; GROUP + 1],
    x: &mut [T],
) -> [Past<T>; GROUP + 1] {
    let mut lanes =
        Lanes { coefficients, are_band_pass: BAND_PASS, past: [[coefficients[0][0]; 2]; GROUP + 1] };
    for (in_lanes, own) in lanes.past.iter_mut().zip(past).take(N + 1) {
        *in_lanes = [SimdBase::splat(simd, own[0]), SimdBase::splat(simd, own[1])];
    }
    for time in 0..x.len() {
        let sample = &mut x[if REVERSE { x.len() - 1 - time } else { time }];
        let mut value = [SimdBase::splat(simd, *sample)];
        lanes.advance_as::<S, REVERSE, BAND_PASS>(&mut value);
        *sample = value[0].as_slice()[0];
    }
    for (own, in_lanes) in past.iter_mut().zip(lanes.past).take(N + 1) {
        *own = [in_lanes[0].as_slice()[0], in_lanes[1].as_slice()[0]];
    }
    past
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::testing::{assert_close, noise, on_every_level};
    use crate::{Band, Filter};

    fn plain(filter: &Filter, mut x: Vec<f64>) -> Vec<f64> {
        for [b0, b1, b2, _, a1, a2] in filter.sections() {
            let (mut x1, mut x2, mut y1, mut y2) = (0.0, 0.0, 0.0, 0.0);
            for value in &mut x {
                let y = b0 * *value + b1 * x1 + b2 * x2 - a1 * y1 - a2 * y2;
                (x2, x1, y2, y1, *value) = (x1, *value, y1, y, y);
            }
        }
        x
    }

    fn agrees<T: Sample>(order: usize, band: Band, len: usize, tolerance: f64) {
        let expected = plain(&Filter::butterworth(order, band, 360.0).unwrap(), noise(len));
        let filter = Filter::<T>::butterworth(order, band, 360.0).unwrap();
        assert_close(&filter.causal(&noise(len)), &expected, tolerance);

        let mut backward: Vec<T> = noise(len).into_iter().rev().collect();
        run::<T, BACKWARD>(&filter.sections, &mut vec![State::at_rest(); order], &mut backward);
        backward.reverse();
        assert_close(&backward, &expected, tolerance);
    }

    #[test]
    fn every_instruction_set_agrees_with_the_difference_equation() {
        on_every_level(|| {
            for order in 1..=5 {
                for len in [0, 1, 17, 600, 1000, 4099, 40_003] {
                    for band in [Band::Pass(8.0, 40.0), Band::Stop(8.0, 40.0), Band::Low(40.0)] {
                        agrees::<f64>(order, band, len, 1e-12);
                        agrees::<f32>(order, band, len, 1e-4);
                    }
                }
            }
        });
    }
}
