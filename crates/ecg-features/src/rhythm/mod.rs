//! Telling a replayed recording from a fresh one, by its exact sequence of beats, which a living heart never repeats.
//!
//! Cropping, gain, offset, rate, polarity and a little noise leave that sequence as it is, and another speed only
//! stretches it. A replay is found at 0.8 to 1.25 times its speed.
//!
//! ```
//! use ecg_dsp::Signal;
//! use ecg_features::{fiducial::BeatTemplate, rhythm::Rhythms};
//!
//! # let record = |day| ecg_io::Simulation::person(1).day(day).record().map(|r| r.into_signal());
//! let (monday, friday) = (record(0)?, record(4)?);
//! let replay = Signal::new(monday.samples(), 1.1 * monday.rate())?;
//! let rhythm_of = |signal| BeatTemplate::from_signal_with_rhythm(signal).ok()?.rhythm().cloned();
//! let [monday, friday, replay] = [&monday, &friday, &replay].map(|signal| rhythm_of(signal).unwrap());
//!
//! let seen: Rhythms = monday.parts().map(|part| (1, part)).collect();
//! assert!(seen.is_repeated_by(&replay, &[]));
//! assert!(friday.check_is_alive().is_ok() && !seen.is_repeated_by(&friday, &[]));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// A replay is found in three steps:
//
// 1. `search` looks through all remembered beats for a few intervals like a few of the signal's, which tell its speed.
// 2. From there, `pairs` matches beat with beat in both directions, for as long as their times agree.
// 3. `evidence` says how unlikely it is that two different recordings agree so well.

mod bytes;
mod evidence;
mod pairs;
mod search;

pub use search::Rhythms;

use crate::Refusal;
use ecg_dsp::stats;

/// Fewer beats say too little to tell a replay.
const MIN_BEATS: usize = 5;
/// A long rhythm is stored, and searched for loops, in parts of this many beats, which overlap a little.
const PART: usize = 256;
const OVERLAP: usize = 16;
/// A heart's intervals or heights vary by more than this many times what noise alone would give.
const ABOVE_NOISE: f64 = 2.2;
/// And always by this much: seconds, and a share of the height.
const LEAST_VARIATION: Noise = Noise { time: 0.0006, height: 0.004 };
/// Intervals that vary by this many seconds are a heart's, however noisy the signal.
const SURELY_ALIVE: f64 = 0.004;
/// An interval that is off the usual one by this share has a missed or an extra beat in it.
const ODD_INTERVAL: f64 = 0.15;

/// A mark counts for at most this many times its usual size, so that one odd beat cannot make two rhythms agree.
const MAX_MARK: f64 = 2.5;
/// A beat's height, and the steps between its six levels.
const MARKS: usize = 6;

/// A replay at another speed has its waves elsewhere, so levels are measured for this many speeds. Neighbours differ
/// by this much as a logarithm, which reaches from 0.8 to 1.25 times the speed.
const SPEEDS: usize = 9;
const SPEED_STEP: f64 = 0.056;
const OWN_SPEED: usize = SPEEDS / 2;

/// For each speed, how many times as long a replay takes as its original.
pub(crate) fn time_scales() -> [f64; SPEEDS] {
    std::array::from_fn(|speed| ((OWN_SPEED as f64 - speed as f64) * SPEED_STEP).exp())
}

/// One beat as it was measured.
pub(crate) struct Measured {
    /// In seconds.
    pub time: f64,
    /// How much taller its QRS complex is than the template's, as a share.
    pub height: f64,
    /// How far six parts of the beat lie above the template, if it is a replay at each speed.
    pub levels: [[f64; MARKS]; SPEEDS],
}

/// One beat as it is compared.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Beat {
    time: f64,
    /// How it differs from the recording's usual beat, each in units of the usual difference.
    marks: [f32; MARKS],
}

/// The standard deviations that noise gives to a beat's time and height.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Noise {
    pub time: f64,
    pub height: f64,
}

/// The time, height and shape of each beat of one recording. [`BeatTemplate::rhythm`](crate::fiducial::BeatTemplate::rhythm)
/// gives it.
#[derive(Debug, Clone, PartialEq)]
pub struct Rhythm {
    beats: Vec<Beat>,
    /// The beats with the marks that their original had, if they are a replay at each speed. These are never stored.
    at_speeds: Vec<Vec<Beat>>,
    /// The standard deviation that noise gives to a time.
    time_noise: f64,
    is_one_beat: bool,
}

impl Rhythm {
    pub(crate) fn new(mut measured: Vec<Measured>, noise: Noise) -> Self {
        // Alignment can move two close peaks past each other.
        measured.dedup_by(|next, own| next.time <= own.time);
        // Wander moves neighbouring levels together, and leaves the steps between them alone.
        let value = |Measured { height, levels, .. }: &Measured, speed: usize, mark: usize| {
            if mark == 0 { *height } else { levels[speed][mark] - levels[speed][mark - 1] }
        };
        let unmarked = |own: &Measured| Beat { time: own.time, marks: [0.0; MARKS] };
        let mut at_speeds = vec![Vec::from_iter(measured.iter().map(unmarked)); SPEEDS];
        for mark in 0..MARKS {
            let mut values = Vec::from_iter(measured.iter().map(|own| value(own, OWN_SPEED, mark)));
            let usual = stats::median(&mut values);
            values.iter_mut().for_each(|value| *value = (*value - usual).abs());
            let unit = stats::median(&mut values).max(f64::MIN_POSITIVE);
            for (speed, beats) in at_speeds.iter_mut().enumerate() {
                for (beat, own) in beats.iter_mut().zip(&measured) {
                    let in_units = (value(own, speed, mark) - usual) / unit;
                    beat.marks[mark] = in_units.clamp(-MAX_MARK, MAX_MARK) as f32;
                }
            }
        }
        let (beats, is_one_beat) = (at_speeds[OWN_SPEED].clone(), is_one_beat(&measured, noise));
        Self { beats, at_speeds, time_noise: noise.time, is_one_beat }
    }

    /// The [`parts`](Self::parts), still with their marks at every speed.
    fn measured_parts(&self) -> impl Iterator<Item = Self> {
        let starts = (0..self.beats.len().saturating_sub(OVERLAP).max(1)).step_by(PART - OVERLAP);
        starts.map(|start| {
            let cut = |beats: &Vec<Beat>| beats[start..beats.len().min(start + PART)].to_vec();
            Self { beats: cut(&self.beats), at_speeds: self.at_speeds.iter().map(cut).collect(), ..*self }
        })
    }

    /// The rhythm as it is remembered: in parts of at most 256 beats, which overlap a little. Most have one.
    pub fn parts(&self) -> impl Iterator<Item = Self> {
        self.measured_parts().map(|part| Self { at_speeds: Vec::new(), ..part })
    }

    /// Checks the rhythm by itself, before it is compared with remembered ones.
    ///
    /// # Errors
    ///
    /// [`Refusal::TooFewBeats`] for fewer than five beats, and [`Refusal::Loop`] for a loop of one beat or of one stretch.
    pub fn check_is_alive(&self) -> Result<(), Refusal> {
        if self.beats.len() < MIN_BEATS {
            return Err(Refusal::TooFewBeats { found: self.beats.len(), needed: MIN_BEATS });
        }
        let is_loop = self.is_one_beat || self.measured_parts().any(search::repeats_itself);
        if is_loop { Err(Refusal::Loop) } else { Ok(()) }
    }
}

/// Whether the beats vary no more than noise would make copies of one beat vary.
fn is_one_beat(beats: &[Measured], noise: Noise) -> bool {
    let interval = |pair: &[Measured]| pair[1].time - pair[0].time;
    let usual = stats::median(&mut Vec::from_iter(beats.windows(2).map(interval)));
    let regular = beats.windows(2).filter(|pair| (interval(pair) / usual - 1.0).abs() < ODD_INTERVAL);
    let (intervals, heights): (Vec<f64>, Vec<f64>) =
        regular.map(|pair| (interval(pair), pair[1].height)).unzip();
    // An interval has the noise of two times.
    let noise_of_interval = std::f64::consts::SQRT_2 * noise.time;
    2 * intervals.len() > beats.len()
        && stats::deviation(&intervals)
            < (ABOVE_NOISE * noise_of_interval).clamp(LEAST_VARIATION.time, SURELY_ALIVE)
        && stats::deviation(&heights) < LEAST_VARIATION.height.max(ABOVE_NOISE * noise.height)
}
