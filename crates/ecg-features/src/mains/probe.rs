//! A quick look for strong hum, which reads a small part of a clean signal.

use super::carrier::{MAINS, carrier, is_distinct};
use ecg_dsp::Sample;

/// Seconds of one probe. So short a window passes a grid that is some hertz off, and still shuts out P and T waves.
const LENGTH: f64 = 0.1;
/// Seconds from one probe to the next, so that a QRS complex cannot fill three.
const SPACING: f64 = 0.15;
/// Of so many probes one may fail, since hum near half the rate swells and fades.
const PROBES: usize = 4;
/// Hum is strong from this share of a block's height, both from peak to peak. The filters of the detector and of the
/// template cope with less.
const STRONG: f64 = 0.4;
/// Below this rate, in hertz, the hum or its second harmonic folds into their band, and less of it is strong.
const FOLDING_RATE: f64 = 170.0;
const STRONG_IF_FOLDED: f64 = 0.15;

#[derive(Debug, Clone, Default)]
pub(super) struct Probe {
    rate: f64,
    spacing: usize,
    /// The cosine and sine of each mains under a Hann window, scaled to give a height from peak to peak.
    taps: Vec<[f64; 4]>,
}

impl Probe {
    pub fn prepare(&mut self, rate: f64) {
        if self.rate == rate {
            return;
        }
        let len = (LENGTH * rate).round();
        let [first, second] = MAINS.map(|hertz| {
            let gain = if is_distinct(hertz, rate) { 4.0 / len } else { 0.0 };
            carrier(hertz, rate).map(move |wave| wave.map(|x| gain * x))
        });
        let window = carrier(1.0, len).map(|[cos, _]| 1.0 - cos).take(len as usize);
        self.taps.clear();
        self.taps.reserve(len as usize);
        self.taps
            .extend(window.zip(first.zip(second)).map(|(w, ([a, b], [c, d]))| [a, b, c, d].map(|x| w * x)));
        (self.rate, self.spacing) = (rate, (SPACING * rate) as usize);
    }

    /// Whether a block of this `height` seems to have strong hum. Noise may seem so too.
    pub fn hums<T: Sample>(&self, block: &[T], height: f64) -> bool {
        if block.len() < (PROBES - 1) * self.spacing + self.taps.len() {
            return false;
        }
        let strong = if self.rate < FOLDING_RATE { STRONG_IF_FOLDED } else { STRONG };
        let is_quiet = |probe: &usize| {
            let [a, b, c, d] = self.sums(&block[probe * self.spacing..]).map(|sum| sum / height);
            let is_strong = (a * a + b * b).max(c * c + d * d) >= strong * strong;
            !is_strong
        };
        (0..PROBES).filter(is_quiet).nth(1).is_none()
    }

    /// The products of the taps with the first samples. A missing sample adds nothing.
    fn sums<T: Sample>(&self, x: &[T]) -> [f64; 4] {
        let x = &x[..self.taps.len()];
        let level = x.iter().find(|x| x.is_finite()).map_or(0.0, |x| x.widen());
        let add = |sums: [f64; 4], (x, taps): (&T, &[f64; 4])| {
            std::array::from_fn(|i| sums[i] + (x.widen() - level) * taps[i])
        };
        let sums = x.iter().zip(&self.taps).fold([0.0; 4], add);
        if sums.iter().sum::<f64>().is_finite() {
            return sums;
        }
        x.iter().zip(&self.taps).filter(|(x, _)| x.is_finite()).fold([0.0; 4], add)
    }
}
