//! A channel, or a column of times, that is held in memory.

use crate::Date;
use crate::lead::words;
use crate::unit::unit_in;
use ecg_dsp::stats;

/// No ECG at the skin spans this many volts, and every one spans more millivolts.
const MAX_VOLTS: f64 = 0.05;

#[derive(Debug, Clone, Default)]
pub(crate) struct Column {
    /// Empty if the file gives none.
    pub name: String,
    pub unit: Option<String>,
    pub values: Vec<f64>,
    /// Whether the values were written as clock times, and so are seconds.
    pub is_clock: bool,
    /// A rate and a date that the file states for this channel alone.
    pub rate: Option<f64>,
    pub date: Option<Date>,
}

impl Column {
    /// A column with the unit that its name ends in, if any.
    pub fn named(name: &str, values: Vec<f64>) -> Self {
        // A bare V is a chest lead.
        let unit = unit_in(name).filter(|_| !name.eq_ignore_ascii_case("v"));
        Self { name: name.into(), unit, values, ..Self::default() }
    }

    /// The unit, unless it comes from a name such as `ECG_V` and the values show that to be the chest lead V.
    pub fn likely_unit(&self) -> Option<String> {
        let may_name_lead = self.rate.is_none()
            && self.name.ends_with(['V', 'v'])
            && words(&self.name).all(|word| ["ecg", "ekg", "lead", "v"].contains(&&*word));
        let is_too_high = || {
            let mut values = Vec::from_iter(self.values.iter().copied().filter(|value| !value.is_nan()));
            stats::quantile(&mut values, 0.99) - stats::quantile(&mut values, 0.01) > MAX_VOLTS
        };
        self.unit.clone().filter(|unit| !(may_name_lead && unit.eq_ignore_ascii_case("v") && is_too_high()))
    }

    /// A channel with a rate of its own, which is never taken for a column of times.
    pub fn signal(name: &str, unit: Option<&str>, rate: f64, values: Vec<f64>) -> Self {
        Self { name: name.into(), unit: unit.map(String::from), rate: Some(rate), values, ..Self::default() }
    }
}

/// What a channel is called: by its name, or else by its place.
pub(crate) fn label(index: usize, name: &str) -> String {
    if name.is_empty() { format!("channel {index}") } else { name.into() }
}
