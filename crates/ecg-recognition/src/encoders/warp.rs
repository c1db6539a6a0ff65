use ecg_dsp::scale;
use ecg_features::fiducial::BeatTemplate;
use serde::{Deserialize, Serialize};

/// The interval, in seconds, that every beat is warped to.
const REFERENCE_INTERVAL: f64 = 0.85;
/// The QRS complex, this many seconds each side of R, does not change with the heart rate.
const RIGID: f64 = 0.06;

/// Samples a template as it would look at the reference heart rate. Times are seconds from R.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Warp {
    pub start: f64,
    pub step: f64,
    pub len: u16,
    /// Time scales with the interval to these powers, before and after the QRS complex.
    pub exponents: [f64; 2],
}

impl Warp {
    pub const STANDARD: Self = Self { start: -0.24, step: 0.008, len: 88, exponents: [0.2, 0.5] };

    pub fn time(&self, index: u16) -> f64 {
        self.start + f64::from(index) * self.step
    }

    /// Appends the warped beat, with a mean of zero and a length of one.
    pub fn append(&self, template: &BeatTemplate, output: &mut Vec<f32>) {
        let start = output.len();
        output.extend(self.sample(template));
        scale::centre(&mut output[start..]);
        scale::to_unit_length(&mut output[start..]);
    }

    pub fn sample(&self, template: &BeatTemplate) -> impl Iterator<Item = f32> {
        let to_recorded_time = self.to_recorded_time(template.interval());
        (0..self.len).map(move |index| template.at(to_recorded_time(self.time(index))))
    }

    /// From a time at the reference heart rate to the time in a beat of this `interval`.
    pub fn to_recorded_time(self, interval: f64) -> impl Fn(f64) -> f64 {
        let [before, after] = self.exponents.map(|exponent| slowness(interval).powf(exponent));
        move |time| {
            let rigid = time.clamp(-RIGID, RIGID);
            rigid + (time - rigid) * if time > 0.0 { after } else { before }
        }
    }
}

/// An interval as a multiple of the reference one.
pub fn slowness(interval: f64) -> f64 {
    interval.clamp(0.35, 1.5) / REFERENCE_INTERVAL
}
