//! DICOM's waveform module. Nothing is read of the patient's module.

mod dataset;

use super::inflate::{MAX_BYTES, SizeLimit};
use super::lead_code;
use super::segments::{Namesakes, Segments, Start};
use crate::binary::{Kind, MAX_CHANNELS, MAX_VALUES, Number};
use crate::column::Column;
use crate::error::{check_held_limit, check_size, damaged};
use crate::source::Source;
use crate::table::Table;
use crate::{Date, Format, ReadErrorKind, unit};
use dataset::{DataSet, Syntax, Tag};
use flate2::bufread::DeflateDecoder;

/// After the preamble and `DICM`.
const FIRST_ELEMENT: usize = 132;
const TRANSFER_SYNTAX: Tag = 0x0002_0010;
/// Those of the acquisition, of the content and of the study.
const DATES: [Tag; 3] = [0x0008_002a, 0x0008_0023, 0x0008_0020];
const CODE_VALUE: Tag = 0x0008_0100;
const CODE_MEANING: Tag = 0x0008_0104;
const WAVEFORMS: Tag = 0x5400_0100;
const GROUP_OFFSET_MS: Tag = 0x0018_1068;
const ORIGINALITY: Tag = 0x003a_0004;
const CHANNEL_COUNT: Tag = 0x003a_0005;
const SAMPLE_COUNT: Tag = 0x003a_0010;
const RATE: Tag = 0x003a_001a;
const GROUP_LABEL: Tag = 0x003a_0020;
const CHANNELS: Tag = 0x003a_0200;
const CHANNEL_LABEL: Tag = 0x003a_0203;
const CHANNEL_SOURCE: Tag = 0x003a_0208;
const SENSITIVITY: Tag = 0x003a_0210;
const SENSITIVITY_UNIT: Tag = 0x003a_0211;
const CORRECTION: Tag = 0x003a_0212;
const BASELINE: Tag = 0x003a_0213;
/// A channel's skew and its further offset, both in seconds.
const CHANNEL_DELAYS: [Tag; 2] = [0x003a_0214, 0x003a_0218];
const BITS: Tag = 0x5400_1004;
const INTERPRETATION: Tag = 0x5400_1006;
const PADDING: Tag = 0x5400_100a;
const SAMPLES: Tag = 0x5400_1010;
/// A median beat lasts less than so many seconds, and the strips of a page more.
const LONGEST_BEAT: f64 = 2.0;
const BEAT_LABELS: [&str; 4] = ["beat", "representative", "average", "template"];

pub(super) fn read(source: Source) -> Result<Table, ReadErrorKind> {
    let mut size_limit = SizeLimit::of(&source);
    let bytes = source.whole(MAX_BYTES)?;
    // The file's own group is always explicit and little-endian, and says how the rest is written.
    let explicit = Syntax { is_explicit: true, big_endian: false };
    let (mut rest, mut transfer) = (bytes.get(FIRST_ELEMENT..).unwrap_or_default(), &[][..]);
    while rest.starts_with(&[2, 0]) {
        if let (TRANSFER_SYNTAX, value) = explicit.element(&mut rest, 0)? {
            transfer = value.strip_suffix(b"\0").unwrap_or(value);
        }
    }
    let unpacked;
    let root = match transfer {
        b"1.2.840.10008.1.2" => DataSet::parse(rest, Syntax { is_explicit: false, ..explicit })?,
        b"1.2.840.10008.1.2.2" => DataSet::parse(rest, Syntax { big_endian: true, ..explicit })?,
        b"1.2.840.10008.1.2.1.99" => {
            unpacked = size_limit.unpack(DeflateDecoder::new(rest))?;
            DataSet::parse(&unpacked, explicit)?
        }
        _ => DataSet::parse(rest, explicit)?,
    };
    let date = DATES.iter().find_map(|&tag| Date::from_compact(&root.text(tag)?));
    Ok(Table { date, ..rhythm(&root)?.into_table(Format::Dicom)? })
}

/// The channels of all groups but the median beats, which are labelled so, or are short and claim no place in time.
fn rhythm(root: &DataSet) -> Result<Segments, ReadErrorKind> {
    let mut groups = root.items(WAVEFORMS)?;
    groups.retain(|group| {
        !group.text(GROUP_LABEL).is_some_and(|label| label.to_lowercase().contains("median"))
    });
    let seconds = |group: &DataSet| Some(f64::from(group.unsigned(SAMPLE_COUNT)?) / group.decimal(RATE)?);
    let Some(longest) = groups.iter().filter_map(seconds).reduce(f64::max) else {
        let format = "a DICOM file without a waveform, such as a picture or a report";
        return Err(ReadErrorKind::Unsupported { format, remedy: "export the ECG as a DICOM waveform" });
    };
    let is_beat = |group: &DataSet| {
        let label = group.text(GROUP_LABEL).unwrap_or_default().to_lowercase();
        let has_place = group.text(ORIGINALITY).as_deref() == Some("ORIGINAL")
            || group.decimal(GROUP_OFFSET_MS).is_some_and(|offset| offset != 0.0);
        seconds(group) < Some(LONGEST_BEAT.min(longest / 2.0))
            && (!has_place || BEAT_LABELS.iter().any(|word| label.contains(word)))
    };
    let mut segments = Segments::default();
    for group in groups.iter().filter(|group| !is_beat(group)) {
        add_group(group, &mut segments)?;
    }
    Ok(segments)
}

/// Its channels are interleaved. A sample is its number times the sensitivity and its correction, plus the baseline.
fn add_group(group: &DataSet, segments: &mut Segments) -> Result<(), ReadErrorKind> {
    let incomplete = || damaged("DICOM waveform", "a field is missing");
    let field = |tag: Tag| group.unsigned(tag).ok_or_else(incomplete);
    let (count, len, size) = (field(CHANNEL_COUNT)?, field(SAMPLE_COUNT)?, field(BITS)? / 8);
    let kind = match group.text(INTERPRETATION).as_deref().unwrap_or("SS") {
        "SB" | "SS" | "SL" | "SV" => Kind::Signed,
        "UB" | "US" | "UL" | "UV" => Kind::Unsigned,
        _ => {
            return Err(ReadErrorKind::Unsupported {
                format: "DICOM sound",
                remedy: "export the ECG with linear samples",
            });
        }
    };
    let number = Number::new(kind, size as usize, group.syntax.big_endian).ok_or_else(incomplete)?;
    let (samples, rate) =
        (group.bytes(SAMPLES).ok_or_else(incomplete)?, group.decimal(RATE).ok_or_else(incomplete)?);
    let values = u64::from(count) * u64::from(len);
    check_held_limit("the number of channels", count.into(), MAX_CHANNELS)?;
    check_held_limit("the number of values", values, MAX_VALUES)?;
    check_size(values * u64::from(size), samples.len() as u64)?;
    let padding = group.bytes(PADDING).and_then(|bytes| number.decode_every(bytes, 1).next());
    let (offset, mut namesakes) = (group.decimal(GROUP_OFFSET_MS).map(|ms| ms / 1e3), Namesakes::default());
    // A filtered copy of a lead is no segment of it.
    let is_derived = group.text(ORIGINALITY).as_deref() == Some("DERIVED");

    for (index, channel) in group.items(CHANNELS)?.iter().take(count as usize).enumerate() {
        let gain = channel.decimal(SENSITIVITY).unwrap_or(1.0) * channel.decimal(CORRECTION).unwrap_or(1.0);
        let baseline = channel.decimal(BASELINE).unwrap_or(0.0);
        let physical = |value: f64| if Some(value) == padding { f64::NAN } else { value * gain + baseline };
        let stored =
            number.decode_every(samples.get(index * number.size..).unwrap_or_default(), count as usize);
        let values = stored.take(len as usize).map(physical).collect();
        let column = Column::signal(&name(channel)?, unit_of(channel)?.as_deref(), rate, values);
        let delay: f64 = CHANNEL_DELAYS.iter().filter_map(|&tag| channel.decimal(tag)).sum();
        // Skew within a sample says nothing of where the group lies.
        let start = offset.or((delay.abs() * rate >= 1.0).then_some(0.0));
        let start =
            start.map_or(Start::Unknown, |offset| Start::Exact(offset + (delay * rate).round() / rate));
        let identity = format!("{} {is_derived}", namesakes.count(&column.name));
        segments.add(column, identity, start)?;
    }
    Ok(())
}

/// A code of another scheme than UCUM is known by its meaning.
fn unit_of(channel: &DataSet) -> Result<Option<String>, ReadErrorKind> {
    let codes = channel.items(SENSITIVITY_UNIT)?;
    let stated = || [CODE_VALUE, CODE_MEANING].into_iter().filter_map(|tag| codes.first()?.text(tag));
    Ok(stated().find(|unit| unit::millivolts(unit).is_some()).or_else(|| stated().next()).map(Into::into))
}

/// A lead's code is `5.6.3-9-N` in SCP-ECG's scheme and `2:N` in that of ISO/IEEE 11073.
fn name(channel: &DataSet) -> Result<String, ReadErrorKind> {
    let sources = channel.items(CHANNEL_SOURCE)?;
    let text = |tag: Tag| sources.first().and_then(|source| source.text(tag));
    let number = |code: &str| code.strip_prefix("5.6.3-9-").or(code.strip_prefix("2:"))?.parse().ok();
    let coded = text(CODE_VALUE).and_then(|code| lead_code::by_number(number(&code)?));
    Ok(coded
        .map(Into::into)
        .or_else(|| channel.text(CHANNEL_LABEL))
        .or_else(|| text(CODE_MEANING))
        .unwrap_or_default()
        .into())
}
