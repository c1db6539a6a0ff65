//! Training pairs: one heart, real or made up, as it might look on two days.
//!
//! Amounts are standard deviations, as shares of the beat's height or of the time concerned.

use super::Embedder;
use crate::nn::contrast::normal;
use ecg_dsp::{interpolate, scale, stats};
use ecg_features::fiducial::BeatTemplate;
use ecg_recognition::internal::Warp;
use ecg_recognition::internal::input::{WARP, network_input};
use rand::seq::IndexedRandom;
use rand::{Rng, RngExt};

const LEN: usize = BeatTemplate::LEN;
const RATE: f32 = BeatTemplate::RATE as f32;
/// The QRS complex, in seconds each side of R.
const RIGID: f32 = 0.06;

/// A whole template at the reference heart rate.
type Beat = [f32; LEN];

fn time(index: usize) -> f32 {
    (index as f32 - BeatTemplate::R as f32) / RATE
}

/// The beat's value at `time`, after stretching the parts before, within and after the QRS complex.
fn stretched(beat: &Beat, time: f32, [before, within, after]: [f32; 3], shift: f32) -> f32 {
    let rigid = time.clamp(-RIGID, RIGID);
    let source = shift + rigid * within + (time - rigid) * if time > 0.0 { after } else { before };
    interpolate::cubic(beat, f64::from(source * RATE) + BeatTemplate::R as f64)
}

fn finished(mut view: Vec<f32>) -> Vec<f32> {
    scale::centre(&mut view);
    scale::to_unit_length(&mut view);
    network_input(&view).collect()
}

pub(super) struct Views {
    /// Each person's beats, in order of time.
    people: Vec<Vec<Beat>>,
    /// How much each sample belongs to the P wave, to the S wave, and to the T wave.
    regions: [Beat; 3],
    invented_hearts: bool,
    day_changes: bool,
}

impl Views {
    pub fn new(
        &Embedder { invented_hearts, day_changes, .. }: &Embedder,
        people: &[Vec<BeatTemplate>],
    ) -> Self {
        let whole = Warp { start: time(0).into(), step: BeatTemplate::RATE.recip(), len: LEN as u16, ..WARP };
        let beat = |template: &BeatTemplate| {
            let samples: Vec<f32> = whole.sample(template).collect();
            std::array::from_fn(|i| samples[i])
        };
        let edge =
            |at: f32, width: f32| std::array::from_fn(|i| 1.0 / (1.0 + ((at - time(i)) / width).exp()));
        let [p, past_r, t]: [Beat; 3] = [edge(-RIGID, -0.008), edge(0.012, 0.004), edge(0.075, 0.015)];
        let regions = [p, std::array::from_fn(|i| past_r[i] * (1.0 - t[i])), t];
        Self {
            people: people.iter().map(|person| person.iter().map(beat).collect()).collect(),
            regions,
            invented_hearts,
            day_changes,
        }
    }

    pub fn values(&self) -> impl Iterator<Item = f32> {
        self.people
            .iter()
            .flatten()
            .flatten()
            .copied()
            .chain([self.invented_hearts, self.day_changes].map(f32::from))
    }

    /// An early and a late recording of someone.
    fn real_pair(&self, random: &mut impl Rng) -> [&Beat; 2] {
        let person = &self.people[random.random_range(0..self.people.len())];
        let (early, late) = person.split_at(person.len() / 2);
        [early, late].map(|half| half.choose(random).unwrap_or(&person[0]))
    }

    fn scale_regions(&self, beat: &mut Beat, gains: [f32; 3]) {
        let [p, s, t] = &self.regions;
        (0..LEN).for_each(|i| {
            beat[i] *= 1.0 + p[i] * (gains[0] - 1.0) + s[i] * (gains[1] - 1.0) + t[i] * (gains[2] - 1.0)
        });
    }

    /// Turns a pair into that of a new heart, which keeps the real differences between its two recordings.
    fn invent(&self, pair: &mut [Beat; 2], random: &mut impl Rng) {
        let blend = [random.random_range(0.0..0.5); LEN];
        for (shares, chance) in [(&blend, 0.5), (&self.regions[0], 0.4), (&self.regions[2], 0.4)] {
            if random.random_bool(chance) {
                for (beat, other) in pair.iter_mut().zip(self.real_pair(random)) {
                    (0..LEN).for_each(|i| beat[i] += shares[i] * (other[i] - beat[i]));
                }
            }
        }
        let [gains, stretch] = [[0.3, 0.3, 0.35], [0.15, 0.1, 0.07]]
            .map(|amounts| amounts.map(|amount| normal(random, amount).exp()));
        for beat in pair {
            self.scale_regions(beat, gains);
            *beat = std::array::from_fn(|i| stretched(beat, time(i), stretch, 0.0));
        }
    }

    /// Passes both recordings through one device's high-pass, with its corner at up to 1.5 Hz.
    fn through_device(pair: &mut [Beat; 2], random: &mut impl Rng) {
        let leak = random.random::<f32>().powi(2) * 1.5 * std::f32::consts::TAU / RATE;
        for beat in pair {
            let mut level = stats::mean(&beat[..12]);
            for x in beat {
                level += leak * (*x - level);
                *x -= level;
            }
        }
    }

    /// The network's input for a beat on another day.
    fn another_day(&self, mut beat: Beat, random: &mut impl Rng) -> Vec<f32> {
        // Shifted electrodes add a little of another view of the heart, and someone else's change is as good as one's own.
        let (other, [before, after]) = (self.real_pair(random)[0], self.real_pair(random));
        let change: Beat = std::array::from_fn(|i| after[i] - before[i]);
        let shares =
            [normal(random, 0.07), normal(random, 0.7) * (0.04 / stats::deviation(&change)).min(1.0)];
        (0..LEN).for_each(|i| beat[i] += shares[0] * other[i] + shares[1] * change[i]);
        // Most days differ little and a few differ much.
        let unusual = 0.85 * normal(random, 0.5).exp();
        self.scale_regions(&mut beat, [0.2, 0.15, 0.26].map(|amount| normal(random, unusual * amount).exp()));
        // A turn of the heart's axis deepens or fills the end of the QRS complex.
        let (turn, at, width) = (
            normal(random, unusual * 0.06),
            random.random_range(0.008..0.032),
            random.random_range(0.008..0.014),
        );
        for (i, x) in beat.iter_mut().enumerate().skip(BeatTemplate::R - 10).take(30) {
            *x += turn * (-0.5 * ((time(i) - at) / width).powi(2)).exp();
        }

        // Skin and filters change the treble, the bass, and the phase of the QRS complex.
        let (treble, bass, phase) = (normal(random, 0.36), normal(random, 0.84), normal(random, 0.12));
        let (plain, mean) = (beat, stats::mean(&beat));
        let mut integral = 0.0;
        for (i, x) in (1..).zip(plain.windows(3)) {
            integral += (x[1] - mean) / RATE;
            let in_qrs = 1.0 - self.regions[0][i] - self.regions[2][i];
            beat[i] +=
                treble * (x[0] - 2.0 * x[1] + x[2]) + bass * integral + phase * in_qrs * (x[2] - x[0]) / 2.0;
        }

        let (stretch, shift) =
            ([0.06, 0.018, 0.05].map(|amount| normal(random, unusual * amount).exp()), normal(random, 0.001));
        let mut view: Vec<f32> =
            (0..WARP.len).map(|i| stretched(&beat, WARP.time(i) as f32, stretch, shift)).collect();
        // What averaging leaves of wander, movement and muscle: random values this many samples apart, joined up.
        for (spacing, amount) in [(28.0, 0.026), (6.0, 0.0085), (1.5, 0.0085)] {
            let (level, offset) = (normal(random, amount), random.random::<f64>());
            let knots: Vec<f32> =
                (0..(view.len() as f64 / spacing) as usize + 3).map(|_| normal(random, level)).collect();
            (0..)
                .zip(&mut view)
                .for_each(|(i, x)| *x += interpolate::linear(&knots, f64::from(i) / spacing + offset));
        }
        finished(view)
    }

    /// The two inputs of one heart, end to end.
    pub fn pair(&self, random: &mut impl Rng) -> Vec<f32> {
        let mut pair = self.real_pair(random).map(|beat| *beat);
        if self.invented_hearts && random.random_bool(0.75) {
            self.invent(&mut pair, random);
        }
        if !self.day_changes {
            return pair
                .map(|beat| {
                    finished(
                        (0..WARP.len).map(|i| stretched(&beat, WARP.time(i) as f32, [1.0; 3], 0.0)).collect(),
                    )
                })
                .concat();
        }
        if random.random_bool(0.5) {
            Self::through_device(&mut pair, random);
        }
        pair.map(|beat| self.another_day(beat, random)).concat()
    }
}
