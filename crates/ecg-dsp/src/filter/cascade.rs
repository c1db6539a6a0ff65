//! Running second-order sections over samples.
//!
//! A recursion cannot be vectorised along time, so a long signal is cut into one stretch for each SIMD lane.
//! A lane finds its starting state by running over the samples before its stretch, for as long as the
//! slowest pole needs to decay below rounding error.

use crate::Sample;
use crate::simd::{MAX_LANES, Vector, level, level_to_256_bits};
use crate::transpose::transpose;
use fearless_simd::{dispatch, prelude::*};

const FORWARD: bool = false;
const BACKWARD: bool = true;

/// Sections that are run together. Three hide each other's latency and still fit in the registers.
const GROUP: usize = 3;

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

/// Filters `x` in place, or fills it from an `input` of its length.
pub(crate) fn forward<T: Sample>(
    sections: &[Section<T>],
    states: &mut [State<T>],
    input: Option<&[T]>,
    x: &mut [T],
) {
    crate::precompiled!(run::<_, FORWARD> as Run<T>)(sections, states, input, x);
}

pub(crate) fn backward<T: Sample>(sections: &[Section<T>], states: &mut [State<T>], x: &mut [T]) {
    crate::precompiled!(run::<_, BACKWARD> as Run<T>)(sections, states, None, x);
}

type Run<T> = fn(&[Section<T>], &mut [State<T>], Option<&[T]>, &mut [T]);

fn run<T: Sample, const REVERSE: bool>(
    sections: &[Section<T>],
    states: &mut [State<T>],
    mut input: Option<&[T]>,
    x: &mut [T],
) {
    for (sections, states) in sections.chunks(GROUP).zip(states.chunks_mut(GROUP)) {
        // A short signal goes through sample by sample, and a wider vector then only takes longer.
        let memory: usize = sections.iter().map(|section| section.memory).sum();
        let level = if x.len() / MAX_LANES < memory { level_to_256_bits() } else { level() };
        // Later groups go on from what the first has written.
        let input = input.take();
        match sections.len() {
            1 => dispatch!(level, simd => run_group::<_, T, 1, REVERSE>(simd, sections, states, input, x)),
            2 => dispatch!(level, simd => run_group::<_, T, 2, REVERSE>(simd, sections, states, input, x)),
            _ => dispatch!(level, simd => run_group::<_, T, 3, REVERSE>(simd, sections, states, input, x)),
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

    /// Advances every lane over a square of samples: row `lane` holds that lane's next `V::LEN` samples.
    #[inline(always)]
    fn advance_square<S: Simd, const REVERSE: bool>(&mut self, rows: [V; MAX_LANES]) -> [V; MAX_LANES]
    where
        V: SimdFloat<S>,
    {
        let mut columns = transpose(rows);
        self.advance::<S, REVERSE>(&mut columns[..V::LEN]);
        transpose(columns)
    }
}

#[inline(always)]
fn run_group<S: Simd, T: Sample, const N: usize, const REVERSE: bool>(
    simd: S,
    sections: &[Section<T>],
    states: &mut [State<T>],
    input: Option<&[T]>,
    x: &mut [T],
) {
    let width = Vector::<T, S>::LEN;
    let zero = Vector::<T, S>::splat(simd, T::zero());
    let are_band_pass = sections.iter().all(Section::is_band_pass);
    let mut lanes = Lanes { coefficients: [[zero; 5]; N], are_band_pass, past: [[zero; 2]; GROUP + 1] };
    for (vectors, Section { b, a, .. }) in lanes.coefficients.iter_mut().zip(sections) {
        for (vector, value) in vectors.iter_mut().zip([b[0], b[1], b[2], -a[0], -a[1]]) {
            *vector = SimdBase::splat(simd, value);
        }
    }
    if are_band_pass {
        let gain = sections.iter().fold(T::one(), |gain, section| gain * section.b[0]);
        lanes.coefficients[0][0] = SimdBase::splat(simd, gain);
    }
    let mut past = [states[0].inputs; GROUP + 1];
    for section in 0..N {
        past[section + 1] = states[section].outputs;
    }
    let (len, input) = (x.len(), input.map(|input| &input[..x.len()]));
    let warm_up = (sections.iter().map(|s| s.memory).sum::<usize>() + 2 * N).next_multiple_of(width);
    let stretch = len / (width * width) * width;
    // Where the `count` samples that come `time` samples into the pass lie.
    let place = |time: usize, count: usize| if REVERSE { len - time - count } else { time };

    let mut done = 0;
    if stretch >= warm_up {
        let mut rows = [zero; MAX_LANES];
        for time in (0..warm_up).step_by(width) {
            for (lane, row) in rows.iter_mut().enumerate().take(width).skip(1) {
                let at = place(lane * stretch - warm_up + time, width);
                *row = SimdBase::from_slice(simd, &input.unwrap_or(x)[at..][..width]);
            }
            lanes.advance_square::<S, REVERSE>(rows);
        }
        for (vector, &value) in lanes.past.as_flattened_mut().iter_mut().zip(past.as_flattened()) {
            vector.as_mut_slice()[0] = value;
        }
        for time in (0..stretch).step_by(width) {
            for (lane, row) in rows.iter_mut().enumerate().take(width) {
                let at = place(lane * stretch + time, width);
                *row = SimdBase::from_slice(simd, &input.unwrap_or(x)[at..][..width]);
            }
            let filtered = lanes.advance_square::<S, REVERSE>(rows);
            for (lane, row) in filtered.iter().enumerate().take(width) {
                row.store_slice(&mut x[place(lane * stretch + time, width)..][..width]);
            }
        }
        for (vector, value) in lanes.past.as_flattened().iter().zip(past.as_flattened_mut()) {
            *value = vector.as_slice()[width - 1];
        }
        done = width * stretch;
    }

    for (vector, &value) in lanes.past.as_flattened_mut().iter_mut().zip(past.as_flattened()) {
        *vector = SimdBase::splat(simd, value);
    }
    for at in (done..len).map(|time| place(time, 1)) {
        let mut value = [SimdBase::splat(simd, input.unwrap_or(x)[at])];
        lanes.advance::<S, REVERSE>(&mut value);
        x[at] = value[0].as_slice()[0];
    }
    for (vector, value) in lanes.past.as_flattened().iter().zip(past.as_flattened_mut()) {
        *value = vector.as_slice()[0];
    }
    for section in 0..N {
        states[section] = State { inputs: past[section], outputs: past[section + 1] };
    }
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
        run::<T, BACKWARD>(&filter.sections, &mut vec![State::at_rest(); order], None, &mut backward);
        backward.reverse();
        assert_close(&backward, &expected, tolerance);
    }

    #[test]
    fn every_instruction_set_agrees_with_the_difference_equation() {
        on_every_level(|| {
            for order in 1..=5 {
                for len in [0, 1, 17, 1000, 4099, 40_003] {
                    for band in [Band::Pass(8.0, 40.0), Band::Stop(8.0, 40.0), Band::Low(40.0)] {
                        agrees::<f64>(order, band, len, 1e-12);
                        agrees::<f32>(order, band, len, 1e-4);
                    }
                }
            }
        });
    }
}
