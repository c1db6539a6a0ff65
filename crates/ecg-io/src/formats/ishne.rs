//! The ISHNE format for Holter recordings: a header of fixed fields, then frames of 16-bit samples.

use crate::binary::{Frames, Number, little_endian};
use crate::column::label;
use crate::error::{check_size, damaged};
use crate::recording::About;
use crate::sink::Sink;
use crate::source::Source;
use crate::{Date, Format, ReadErrorKind, ReadOptions, Warning};

const HEADER_BYTES: u64 = 522;
const MAX_LEADS: u64 = 12;
// Where the fields lie. The person's name and birth date, from 28 to 138, are not read.
const SAMPLE_COUNT: usize = 14;
const SAMPLES_START: usize = 22;
const DAY_MONTH_YEAR: usize = 138;
const LEAD_COUNT: usize = 156;
const LEAD_CODES: usize = 158;
const NANOVOLTS: usize = 206;
const RATE: usize = 272;
/// By their codes; the first two are an unknown lead and any bipolar one.
const LEADS: [&str; 20] = [
    "", "", "ECG X", "ECG Y", "ECG Z", "I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5",
    "V6", "ECG ES", "ECG AS", "ECG AI",
];
/// This value marks a fault of the lead.
const MISSING: f64 = -32_768.0;

pub(super) fn read(
    mut source: Source,
    options: &ReadOptions,
    sink: &mut Sink,
) -> Result<About, ReadErrorKind> {
    check_size(HEADER_BYTES, source.size)?;
    let header = source.head(HEADER_BYTES)?;
    let short = |place: usize| little_endian(&header, place..place + 2).unwrap_or(0);
    let long = |place: usize| little_endian(&header, place..place + 4).unwrap_or(0);
    // A field that is not filled in holds zero or -9.
    let positive = |place: usize| Some(f64::from(short(place) as i16)).filter(|&value| value > 0.0);
    let (channels, start) = (short(LEAD_COUNT), long(SAMPLES_START));
    if !(1..=MAX_LEADS).contains(&channels) || start < HEADER_BYTES {
        return Err(damaged("ISHNE header", "the number of leads or the samples' place is impossible"));
    }
    // Writers differ on whether the count is of one lead or of all, so the file's size decides.
    let (stated, present) = (long(SAMPLE_COUNT), source.size.saturating_sub(start) / 2 / channels);
    let count = if stated == present * channels { present } else { stated.max(present) };

    let name = |index: usize| label(index, LEADS.get(short(LEAD_CODES + 2 * index) as usize).unwrap_or(&""));
    let (leads, mut warnings) = (Vec::from_iter((0..channels as usize).map(name)), Vec::new());
    if stated < present {
        let cause = format!("its header counts {stated} samples, and the {present} that it holds are read");
        warnings.push(Warning::NotClosed(cause));
    }
    let lead = options.choose_lead(&leads, &mut warnings)?;
    let rate = options.settle_rate(positive(RATE), &mut warnings)?;
    let millivolts = positive(NANOVOLTS + 2 * lead).map(|nanovolts| nanovolts / 1e6);
    let physical = |value: f64| if value == MISSING { f64::NAN } else { value * millivolts.unwrap_or(1.0) };
    Frames { number: Number::I16, start, channels, count }.deliver(
        &mut source,
        (lead, rate),
        physical,
        options,
        sink,
    )?;
    let [day, month, year] = [0, 2, 4].map(|offset| short(DAY_MONTH_YEAR + offset));
    let date = Date::new(year as u16, month as u8, day as u8);
    Ok(About { format: Format::Ishne, leads, lead, unit: millivolts.map(|_| "mV".into()), date, warnings })
}
