//! What the lines above the samples say of the whole recording: its rate, its date, its unit and its lead.

use crate::keys::{is_personal, names_the_date, names_the_interval, names_the_leads, names_the_rate};
use crate::lead::{is_ecg, words};
use crate::number::{DecimalMark, number, unquote};
use crate::{Date, unit};

/// Longer preambles and lines are not searched.
const MAX_LINES: usize = 200;
const MAX_LINE_BYTES: usize = 10_000;
/// A key is looked for in this many bytes before a number.
const KEY_BYTES: usize = 80;
/// The day on which spreadsheets start counting lies so many days before 1970.
const SPREADSHEET_EPOCH: i64 = 25_569;

fn searched<'a>(preamble: &[&'a str]) -> impl Iterator<Item = &'a str> {
    preamble.iter().take(MAX_LINES).copied().filter(|line| line.len() < MAX_LINE_BYTES)
}

/// A line such as `Unit,µV` or `# Labels:= ECG`, without the padding that a spreadsheet adds.
pub(super) fn key_and_value(line: &str) -> Option<(&str, &str)> {
    let (key, value) = line.split_once([',', ';', '\t', ':', '=', '|', '：'])?;
    let value = unquote(value.trim_matches([',', ';', '\t', ':', '=', '|', ' ']));
    Some((unquote(key.trim_start_matches(['#', '%', '/'])), value))
}

/// A number in a line, between the text before it and the text after it.
struct Quantity<'a> {
    before: &'a str,
    digits: &'a str,
    after: &'a str,
}

impl Quantity<'_> {
    fn value(&self) -> Option<f64> {
        // `511,422` is no rate of half a megahertz, and `0,004` has no thousands.
        let with_point = number(self.digits, DecimalMark::Point).filter(|&value| value < 1e5);
        with_point.or(number(self.digits, DecimalMark::Comma)).filter(|&value| value > 0.0)
    }

    /// The seconds of a time that has its unit after it, or at the end of its key.
    fn seconds(&self) -> Option<f64> {
        let unit = words(self.after).next().or_else(|| unit::unit_in(self.before))?;
        Some(self.value()? * unit::seconds(&unit)?)
    }

    /// The rate that it states, if it does.
    fn rate(&self) -> Option<f64> {
        let after = self.after.to_lowercase().replace(' ', "");
        let per_second = ["samples/s", "samplespersecond", "sps"].iter().any(|unit| after.starts_with(unit));
        if names_the_rate(self.before) || per_second {
            let is_kilohertz = after.starts_with("khz") || words(self.before).any(|word| word == "khz");
            return Some(self.value()? * if is_kilohertz { 1e3 } else { 1.0 });
        }
        let unit_of_key = unit::unit_in(self.before).unwrap_or_default();
        let key = self.before.rsplit_once(&unit_of_key).map_or(self.before, |(key, _)| key);
        let per_sample = after.split_once('/').is_some_and(|(_, per)| per.starts_with("sample"));
        (names_the_interval(key) || per_sample).then(|| self.seconds().map(rate_of_interval)).flatten()
    }
}

/// An interval is written with a few digits, so a rate this close to a whole one is that one.
pub(crate) fn rate_of_interval(seconds: f64) -> f64 {
    let rate = seconds.recip();
    if (rate.round() / rate - 1.0).abs() < 2e-4 { rate.round() } else { rate }
}

fn quantities(line: &str) -> impl Iterator<Item = Quantity<'_>> {
    let mut done = 0;
    std::iter::from_fn(move || {
        let start = done + line[done..].find(|c: char| c.is_ascii_digit())?;
        let len = line[start..].find(|c: char| !c.is_ascii_digit() && !".,".contains(c));
        let mut end = start + len.unwrap_or(line.len() - start);
        if let Some(exponent) =
            ["e-", "e+", "E-", "E+"].iter().find_map(|sign| line[end..].strip_prefix(sign))
        {
            end = line.len() - exponent.trim_start_matches(|c: char| c.is_ascii_digit()).len();
        }
        let key_start =
            (done.max(start.saturating_sub(KEY_BYTES))..start).find(|&at| line.is_char_boundary(at));
        let digits = line[start..end].trim_end_matches([',', '.']);
        done = end;
        Some(Quantity { before: &line[key_start.unwrap_or(start)..start], digits, after: &line[end..] })
    })
}

/// The sampling rate that a line such as `Sample Rate,512 hertz`, `fs = 250` or `4 msec/sample` states.
pub(super) fn rate_in_line(line: &str) -> Option<f64> {
    quantities(line).find_map(|quantity| quantity.rate())
}

pub(super) fn rate(preamble: &[&str]) -> Option<f64> {
    // PhysioBank heads its row numbers with `sample interval`, and writes the interval as their unit.
    let under_heading = || {
        let heading = preamble.iter().rposition(|line| line.to_lowercase().contains("sample interval"))?;
        quantities(preamble.get(heading + 1)?).next()?.seconds().map(rate_of_interval)
    };
    searched(preamble).find_map(rate_in_line).or_else(under_heading).or_else(|| Watch::of(preamble)?.rate)
}

/// The last lines of an Apple Watch's header are its rate, its lead and its unit, in whatever language.
struct Watch {
    rate: Option<f64>,
}

impl Watch {
    fn of(preamble: &[&str]) -> Option<Self> {
        let [.., rate, lead, unit] = preamble else { return None };
        let (rate, lead, unit) = (key_and_value(rate)?.1, key_and_value(lead)?.1, key_and_value(unit)?.1);
        let is_lead_one =
            lead.split(|c: char| !c.is_ascii_alphanumeric()).any(|part| part == "I") || lead.contains('Ⅰ');
        // No filter is set this high, and no rate of a watch lower.
        let is_rate = |quantity: &Quantity| {
            quantity.value() > Some(200.0) && quantity.after.contains(char::is_alphabetic)
        };
        let rate = quantities(rate).next().filter(is_rate).and_then(|quantity| quantity.value());
        // A legacy code page may have lost the micro sign.
        (is_lead_one && (unit::millivolts(unit).is_some() || unit.ends_with('V'))).then_some(Self { rate })
    }
}

/// A date of birth has no time of day, so a full stamp is the recording's in any language.
pub(super) fn date(preamble: &[&str]) -> Option<Date> {
    let in_line = |line: &str| {
        let (key, value) = key_and_value(line)?;
        if key == "ExcelDateTime" {
            return Date::from_days(quantities(value).next()?.value()? as i64 - SPREADSHEET_EPOCH);
        }
        let has_time = value.get(11..19).is_some_and(|time| time.contains(':') && time != "00:00:00");
        let is_of_file = words(key)
            .any(|word| ["export", "print", "creat", "sav"].iter().any(|start| word.starts_with(start)));
        let is_wanted = names_the_date(key) || (has_time && !is_personal(key) && !is_of_file);
        Date::from_unambiguous(value).filter(|_| is_wanted)
    };
    searched(preamble).find_map(in_line)
}

/// The voltage that a line such as `Unit,µV` names, in whatever language.
pub(super) fn unit(preamble: &[&str]) -> Option<String> {
    let is_unit = |(key, value): &(&str, &str)| {
        // `Lead,V` names no volts, and `s,mV` is a row of units.
        let is_plain = value.len() > 1 || key.to_lowercase().starts_with("unit");
        unit::millivolts(value).is_some() && is_plain && key.len() > 1 && unit::unit_in(key).is_none()
    };
    searched(preamble).filter_map(key_and_value).find(is_unit).map(|(_, value)| value.into())
}

/// The values under each key that comes once for each channel, as `Label: I` does in the channel's block.
fn per_channel<'a>(preamble: &[&'a str], is_wanted: impl Fn(&str) -> bool) -> Vec<Vec<&'a str>> {
    let settings = searched(preamble).filter_map(key_and_value).filter(|(key, _)| is_wanted(key));
    let mut settings = Vec::from_iter(settings.map(|(key, value)| (String::from_iter(words(key)), value)));
    settings.sort_by(|a, b| a.0.cmp(&b.0));
    let repeated = settings.chunk_by(|a, b| a.0 == b.0).filter(|same| same.len() > 1);
    repeated.map(|same| same.iter().map(|(_, value)| *value).collect()).collect()
}

/// The unit of each of `count` channels, if each has a block that states one.
pub(super) fn channel_units<'a>(preamble: &[&'a str], count: usize) -> Option<Vec<&'a str>> {
    let names_unit = |key: &str| words(key).any(|word| word == "unit" || word == "units");
    per_channel(preamble, names_unit).into_iter().find(|units| units.len() == count)
}

/// The names that a line such as `Lead,Lead I` or `# Labels:= ECG RESP` gives to `count` channels.
pub(super) fn leads(preamble: &[&str], count: usize) -> Option<Vec<String>> {
    if count == 1 && Watch::of(preamble).is_some() {
        return Some(vec!["Lead I".into()]);
    }
    let mut blocks = per_channel(preamble, names_the_leads);
    blocks
        .retain(|names| names.iter().any(|name| is_ecg(name)) && names.iter().any(|name| *name != names[0]));
    if !blocks.is_empty() {
        let names = blocks.into_iter().find(|names| names.len() == count)?;
        return Some(names.into_iter().map(String::from).collect());
    }
    let names = |(key, value): (&str, &str)| {
        let parted = |separators: &[char]| {
            Vec::from_iter(value.split(separators).map(|name| unquote(name).to_owned()))
        };
        let lists = [parted(&['\t', ',', ';']), parted(&['\t', ',', ';', ' '])];
        let names = lists.into_iter().find(|names| names.len() == count)?;
        (names_the_leads(key) && names.iter().any(|name| is_ecg(name))).then_some(names)
    };
    searched(preamble).filter_map(key_and_value).find_map(names)
}
