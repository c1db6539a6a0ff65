//! What another day, other electrodes and another device do to a beat.
//!
//! Amounts are standard deviations, as shares of the beat's size or of the time concerned.

use super::hearts::{Hearts, LIMB_LEADS, Visit, mix_limbs, random_mixing, scale_regions, size};
use crate::nn::contrast::normal;
use ecg_recognition::internal::lead_input::{Beat, LEADS, POINTS, time};
use rand::{Rng, RngExt};

/// The QRS complex, in seconds each side of its centre.
const RIGID: f32 = 0.06;
const OTHERS_CHANGE: f32 = 0.35;
const AXIS_TURN: f32 = 0.06;
const ELECTRODE_SHIFT: f32 = 0.09;
/// For the P wave, the QRS complex and the T wave.
const HEIGHT_CHANGE: [f32; 3] = [0.11, 0.045, 0.15];
const TIMING_CHANGE: [f32; 3] = [0.05, 0.018, 0.04];
const NOISE: f32 = 0.02;
/// Seconds by which a beat's centre is misjudged.
const JITTER: f32 = 0.001;

pub(super) fn another_day(hearts: &Hearts, visit: &mut Visit, random: &mut impl Rng) {
    let (change, share) = (hearts.real_change(random), normal(random, OTHERS_CHANGE));
    for (beat, change) in visit.leads.iter_mut().zip(change) {
        let gain = share * size(beat);
        (0..POINTS).for_each(|i| beat[i] += gain * change[i]);
    }
    // Most days differ little and a few differ much.
    let unusual = normal(random, 0.5).exp();
    mix_limbs(visit, random_mixing(random, unusual * AXIS_TURN));

    // A chest electrode that slips reads a little of its neighbour's lead.
    let (before, all_slip) = (visit.leads, normal(random, 0.7));
    for lead in LIMB_LEADS..LEADS {
        let (left, right) = ((lead - 1).max(LIMB_LEADS), (lead + 1).min(LEADS - 1));
        let slip = unusual * ELECTRODE_SHIFT * (all_slip + normal(random, 0.7)) / (right - left) as f32;
        (0..POINTS).for_each(|i| visit.leads[lead][i] += slip * (before[right][i] - before[left][i]));
    }

    let in_all_leads = [(); 3].map(|()| normal(random, 0.8));
    for beat in &mut visit.leads {
        scale_regions(
            beat,
            std::array::from_fn(|i| unusual * HEIGHT_CHANGE[i] * (in_all_leads[i] + normal(random, 0.6))),
        );
    }
}

/// Stretches the parts of the beats by `e` to the `powers`, and a little more for the day. It then centres them as
/// the model would if it had only these leads, and adds what averaging leaves of noise.
pub(super) fn as_measured(beats: &mut [Option<Beat>], powers: [f32; 3], random: &mut impl Rng) {
    let [before, within, after]: [f32; 3] =
        std::array::from_fn(|i| (powers[i] + normal(random, TIMING_CHANGE[i])).exp());
    let (times, centre): (Beat, f32) = (std::array::from_fn(time), centre(beats) + normal(random, JITTER));
    let sources = times.map(|time| {
        let rigid = time.clamp(-RIGID, RIGID);
        let source = centre + rigid * within + (time - rigid) * if time > 0.0 { after } else { before };
        let point = times.partition_point(|&time| time <= source).clamp(1, POINTS - 1) - 1;
        (point, ((source - times[point]) / (times[point + 1] - times[point])).clamp(0.0, 1.0))
    });
    for beat in beats.iter_mut().flatten() {
        let level = size(beat) * normal(random, NOISE);
        let drift = normal(random, 8.0 * level);
        let stretched = sources.map(|(point, share)| beat[point] + share * (beat[point + 1] - beat[point]));
        *beat =
            std::array::from_fn(|i| stretched[i] + drift * times[i] + level * random.random_range(-1.0..1.0));
    }
}

/// The time around which the beats are steepest.
fn centre(beats: &[Option<Beat>]) -> f32 {
    let (mut moment, mut total) = (0.0, f32::MIN_POSITIVE);
    for i in (1..POINTS).filter(|&i| time(i - 1).abs().max(time(i).abs()) < 0.085) {
        let steepness: f32 = beats.iter().flatten().map(|beat| (beat[i] - beat[i - 1]).powi(2)).sum();
        (moment, total) = (moment + steepness * (time(i - 1) + time(i)) / 2.0, total + steepness);
    }
    moment / total
}

/// The band of a wearable, which may be far narrower than a hospital cart's.
pub(super) struct Device {
    /// Radians a second at the corner of its high-pass.
    leak: f32,
    /// How much of its neighbours each point takes.
    blur: f32,
}

impl Device {
    pub fn random(random: &mut impl Rng) -> Self {
        let highest_corner = 2.0;
        Self {
            leak: random.random::<f32>().powi(2) * highest_corner * std::f32::consts::TAU,
            blur: random.random_range(0.0..0.2),
        }
    }

    pub fn filter(&self, beat: &mut Beat) {
        let (plain, mut level) = (*beat, beat[0]);
        for i in 1..POINTS {
            let smooth =
                plain[i] + self.blur * (plain[i - 1] - 2.0 * plain[i] + plain[(i + 1).min(POINTS - 1)]);
            level += self.leak * (time(i) - time(i - 1)) * (smooth - level);
            beat[i] = smooth - level;
        }
        beat[0] = 0.0;
    }
}
