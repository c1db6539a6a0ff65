use crate::DspError;
use std::str::FromStr;

/// A line a wavelet: its name, its analysis low-pass and, after `|`, its synthesis low-pass where that is
/// not the mirror image. `peers/dsp_reference.py` writes it.
const FILTERS: &str = include_str!("filters.txt");

/// A wavelet, parsed from its PyWavelets name: `haar`, `db1`-`db38`, `sym2`-`sym20`, `coif1`-`coif17`, and `bior` or `rbio`
/// with 1.1, 1.3, 1.5, 2.2, 2.4, 2.6, 2.8, 3.1, 3.3, 3.5, 3.7, 3.9, 4.4, 5.5 or 6.8.
#[derive(Debug, Clone, PartialEq)]
pub struct Wavelet {
    pub(super) analysis: Vec<f64>,
    pub(super) synthesis: Vec<f64>,
}

impl FromStr for Wavelet {
    type Err = DspError;

    fn from_str(name: &str) -> Result<Self, DspError> {
        let lower = name.to_ascii_lowercase();
        let listed = if lower == "haar" { "db1".into() } else { lower.replace("rbio", "bior") };
        let (_, taps) = FILTERS
            .lines()
            .filter_map(|line| line.split_once(' '))
            .find(|(entry, _)| *entry == listed)
            .ok_or_else(|| DspError::UnknownWavelet(name.into()))?;
        let numbers =
            |text: &str| -> Vec<f64> { text.split(' ').filter_map(|tap| tap.parse().ok()).collect() };
        let mirrored = |taps: &[f64]| -> Vec<f64> { taps.iter().rev().copied().collect() };
        let (analysis, synthesis) = match taps.split_once('|') {
            Some((analysis, synthesis)) => (numbers(analysis), numbers(synthesis)),
            None => (numbers(taps), mirrored(&numbers(taps))),
        };
        Ok(if lower.starts_with("rbio") {
            Self { analysis: mirrored(&synthesis), synthesis: mirrored(&analysis) }
        } else {
            Self { analysis, synthesis }
        })
    }
}
