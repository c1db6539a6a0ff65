//! Simulated people, for demonstrations and tests. Figures measured on them say nothing of real people.

use ecg_dsp::{DspError, Leads, Signal, lead_name};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use std::f64::consts::TAU;

/// Settings for one simulated recording, in millivolts. The same settings give the same samples.
///
/// A person's number fixes the shape of their beat. Each day changes it a little, as new electrode positions
/// would, and the T wave follows the heart rate.
///
/// ```
/// let recording = ecg_io::Simulation::person(7).day(30).heart_rate(90.0).duration(10.0).record()?;
/// assert_eq!(recording.beats().len(), 15);
/// # Ok::<(), ecg_dsp::DspError>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Simulation {
    person: u64,
    day: u64,
    take: u64,
    heart_rate: Option<f64>,
    noise: f64,
    duration: f64,
    rate: f64,
}

/// A simulated signal with the true positions of its beats.
#[derive(Debug, Clone, PartialEq)]
pub struct SimulatedRecording {
    signal: Signal,
    beats: Vec<usize>,
}

impl SimulatedRecording {
    /// The samples.
    pub fn signal(&self) -> &Signal {
        &self.signal
    }

    /// Gives up the signal without copying it.
    pub fn into_signal(self) -> Signal {
        self.signal
    }

    /// The sample of each R wave.
    pub fn beats(&self) -> &[usize] {
        &self.beats
    }
}

/// A bell with a width of its own on each side; times are seconds from R at 60 beats a minute.
struct Wave {
    time: f64,
    height: f64,
    widths: [f64; 2],
}

/// The ranges that people's waves are drawn from: time, height, rising width and falling width.
const WAVES: [[(f64, f64); 4]; 8] = [
    [(-0.20, -0.14), (0.03, 0.11), (0.014, 0.024), (0.012, 0.022)], // P, right atrium
    [(-0.15, -0.11), (0.00, 0.07), (0.012, 0.020), (0.010, 0.016)], // P, left atrium
    [(-0.036, -0.022), (-0.18, 0.0), (0.005, 0.009), (0.005, 0.008)], // Q
    [(0.0, 0.0), (0.60, 1.30), (0.007, 0.014), (0.006, 0.012)],     // R
    [(0.020, 0.038), (-0.45, -0.02), (0.005, 0.010), (0.006, 0.016)], // S
    [(0.045, 0.070), (-0.04, 0.07), (0.006, 0.014), (0.010, 0.040)], // the J point
    [(0.22, 0.30), (0.12, 0.45), (0.040, 0.075), (0.026, 0.042)],   // T
    [(0.40, 0.46), (0.00, 0.03), (0.025, 0.040), (0.030, 0.050)],   // U
];

/// How tall the P wave, the R wave, the S wave and the T wave are in leads II and V1 to V6, beside lead I.
const OTHER_LEADS: [[f64; 4]; 7] = [
    [1.4, 1.2, 1.0, 1.1],
    [0.3, 0.2, 4.0, -0.3],
    [0.5, 0.5, 5.0, 1.8],
    [0.6, 0.9, 4.0, 1.7],
    [0.6, 1.6, 2.5, 1.5],
    [0.6, 1.6, 1.2, 1.3],
    [0.6, 1.2, 0.6, 1.0],
];
/// Which of those four each of the [`WAVES`] follows.
const WAVE_GROUPS: [usize; 8] = [0, 0, 1, 1, 2, 2, 3, 3];

impl Simulation {
    /// Fifteen seconds of this person at rest on day 0, at 500 Hz, with light noise.
    pub fn person(person: u64) -> Self {
        Self { person, day: 0, take: 0, heart_rate: None, noise: 0.02, duration: 15.0, rate: 500.0 }
    }

    /// The day of the recording.
    #[must_use]
    pub fn day(self, day: u64) -> Self {
        Self { day, ..self }
    }

    /// Which of that day's recordings this is; takes differ in rhythm and noise.
    #[must_use]
    pub fn take(self, take: u64) -> Self {
        Self { take, ..self }
    }

    /// The mean heart rate, from 20 to 250 beats a minute, instead of the person's resting rate that day.
    #[must_use]
    pub fn heart_rate(self, beats_a_minute: f64) -> Self {
        Self { heart_rate: Some(beats_a_minute), ..self }
    }

    /// The deviation of the white noise in millivolts. Mains hum and baseline wander grow with it.
    #[must_use]
    pub fn noise(self, noise: f64) -> Self {
        Self { noise, ..self }
    }

    /// The length in seconds.
    #[must_use]
    pub fn duration(self, duration: f64) -> Self {
        Self { duration, ..self }
    }

    /// The sampling rate in hertz.
    #[must_use]
    pub fn rate(self, rate: f64) -> Self {
        Self { rate, ..self }
    }

    /// A generator that depends on the person and on `key`.
    fn random(&self, key: [u64; 3]) -> ChaCha8Rng {
        let words = [self.person, key[0], key[1], key[2]].map(u64::to_le_bytes);
        ChaCha8Rng::from_seed(std::array::from_fn(|i| words[i / 8][i % 8]))
    }

    /// The person's waves and resting heart rate on the day.
    fn heart(&self) -> ([Wave; 8], f64) {
        let (mut person, mut day) = (self.random([0, 0, 0]), self.random([1, self.day, 0]));
        let mut draw = |(low, high): (f64, f64), drift: f64| {
            person.random_range(low..=high) * (1.0 + drift * day.sample::<f64, _>(StandardNormal))
        };
        let waves = WAVES.map(|[time, height, rise, fall]| Wave {
            time: draw(time, 0.01),
            height: draw(height, 0.05),
            widths: [draw(rise, 0.015), draw(fall, 0.015)],
        });
        (waves, draw((56.0, 84.0), 0.07))
    }

    /// Generates the recording.
    ///
    /// # Errors
    ///
    /// If the heart rate is not from 20 to 250 a minute, the noise from 0 to 1,000 mV, the rate from 1 Hz to 100 kHz,
    /// or the length from one sample to 500 million.
    pub fn record(&self) -> Result<SimulatedRecording, DspError> {
        self.record_lead(0)
    }

    /// Generates these of the twelve standard leads. Lead I is what [`record`](Self::record) gives.
    ///
    /// # Errors
    ///
    /// As [`record`](Self::record), and if there is no name, or one is repeated or not standard.
    pub fn record_leads(&self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Leads, DspError> {
        let signal = |number: usize| self.record_lead(number).map(SimulatedRecording::into_signal);
        let lead = |name: String| {
            if let Some(number) = lead_name::INDEPENDENT.iter().position(|known| *known == name) {
                return Ok((name, signal(number)?));
            }
            let [of_i, of_ii] =
                lead_name::limb_weights(&name).ok_or(DspError::UnknownLead(name.clone()))?.map(f64::from);
            let (i, ii) = (signal(0)?, signal(1)?);
            let samples =
                Vec::from_iter(i.samples().iter().zip(ii.samples()).map(|(i, ii)| of_i * i + of_ii * ii));
            Ok((name, Signal::new(samples, self.rate)?))
        };
        let leads = names.into_iter().map(|name| lead(lead_name::canonical(name.as_ref())));
        Leads::new(leads.collect::<Result<Vec<_>, DspError>>()?)
    }

    /// `lead` counts among the eight independent leads.
    fn record_lead(&self, lead: usize) -> Result<SimulatedRecording, DspError> {
        let (mut waves, resting) = self.heart();
        if let Some(usual) = lead.checked_sub(1).map(|other| OTHER_LEADS[other]) {
            let mut person = self.random([3, lead as u64, 0]);
            for (wave, group) in waves.iter_mut().zip(WAVE_GROUPS) {
                wave.height *= usual[group] * person.random_range(0.6..1.4);
            }
        }
        let heart_rate = self.heart_rate.unwrap_or(resting);
        for (name, value, low, high, allowed) in [
            ("the heart rate", heart_rate, 20.0, 250.0, "20 to 250 beats a minute"),
            ("the noise", self.noise, 0.0, 1e3, "0 to 1000 mV"),
            ("the rate", self.rate, 1.0, 1e5, "1 Hz to 100 kHz"),
            ("the duration", self.duration, 0.0, 5e8 / self.rate, "positive and under 500 million samples"),
        ] {
            if !(low..=high).contains(&value) {
                return Err(DspError::OutOfRange { name, value, allowed });
            }
        }
        let mut random = self.random([2, self.day, self.take]);
        let [breath, drift, hum] = [(); 3].map(|()| random.random_range(0.0..TAU));
        let breathing = |time: f64| (TAU * 0.25 * time + breath).sin();
        let interval = 60.0 / heart_rate;
        let mut samples = vec![0.0; (self.duration * self.rate).round() as usize];
        let mut beats = Vec::new();
        let mut beat = -interval * random.random_range(0.2..0.8);
        while beat < self.duration + interval {
            for wave in &waves {
                // QT shortens with the square root of the interval, PR far less, and QRS not at all.
                let stretch = interval.powf(if wave.time > 0.1 {
                    0.5
                } else if wave.time < -0.08 {
                    0.2
                } else {
                    0.0
                });
                let (centre, widths) = (beat + wave.time * stretch, wave.widths.map(|width| width * stretch));
                let height = wave.height * (1.0 + 0.04 * breathing(beat));
                let index = |time: f64| ((time * self.rate) as usize).min(samples.len());
                let reach = index(centre - 5.0 * widths[0])..index(centre + 5.0 * widths[1]);
                for (i, sample) in reach.clone().zip(&mut samples[reach]) {
                    let offset = i as f64 / self.rate - centre;
                    *sample += height * (-0.5 * (offset / widths[usize::from(offset > 0.0)]).powi(2)).exp();
                }
            }
            let position = (beat * self.rate).round();
            beats.extend((beat >= 0.0 && position < samples.len() as f64).then_some(position as usize));
            beat += interval * (1.0 + 0.025 * breathing(beat) + random.random_range(-0.015..0.015));
        }
        // All leads share the rhythm, and each has noise of its own.
        random.set_stream(lead as u64);
        for (i, sample) in samples.iter_mut().enumerate() {
            let time = i as f64 / self.rate;
            let wander = 3.0 * breathing(time) + 4.0 * (TAU * 0.07 * time + drift).sin();
            *sample += self.noise
                * (random.sample::<f64, _>(StandardNormal) + wander + 0.5 * (TAU * 50.0 * time + hum).sin());
        }
        Ok(SimulatedRecording { signal: Signal::new(samples, self.rate)?, beats })
    }
}
