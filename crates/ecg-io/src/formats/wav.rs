//! WAV files of integers or floats. They name no channels and state no unit.

use crate::binary::{Frames, Kind, Number, unsigned};
use crate::column::label;
use crate::error::damaged;
use crate::recording::About;
use crate::sink::Sink;
use crate::source::Source;
use crate::{Date, Format, ReadErrorKind, ReadOptions, Warning};

const INTEGERS: u64 = 1;
const FLOATS: u64 = 3;
/// The true coding follows the usual fields.
const EXTENSIBLE: u64 = 0xfffe;
/// A program that writes to a pipe states a size just below 2 GiB or above, since it cannot go back to correct it.
const LEAST_PLACEHOLDER: u64 = 0x7ff0_0000;
/// RF64 states this, and has the true size in its chunk `ds64`.
const SIZE_ELSEWHERE: u64 = 0xffff_ffff;
/// So many zeros after the samples are padding.
const PADDING_BYTES: u64 = 4096;
/// The samples are among the first so many chunks.
const MAX_CHUNKS: usize = 1000;
/// Where Broadcast Wave has its date.
const ORIGINATION_DATE: u64 = 320;

pub(super) fn read(
    mut source: Source,
    options: &ReadOptions,
    sink: &mut Sink,
) -> Result<About, ReadErrorKind> {
    let (mut place, mut format, mut date) = (12, Vec::new(), None);
    let (big_endian, mut long_size) = (source.head(4)? == b"RIFX", None);
    for _ in 0..MAX_CHUNKS {
        let (head, start) = (source.bytes_at(place, 8)?, place + 8);
        let Some(size) = unsigned(&head, 4..8, big_endian) else { break };
        match &head[..4] {
            b"fmt " => format = source.bytes_at(start, size.min(40))?,
            b"ds64" => long_size = unsigned(&source.bytes_at(start, size.min(16))?, 8..16, false),
            b"bext" => {
                date =
                    Date::from_iso(&String::from_utf8_lossy(&source.bytes_at(start + ORIGINATION_DATE, 10)?))
            }
            b"data" => {
                let stated = long_size.filter(|_| size == SIZE_ELSEWHERE).unwrap_or(size);
                let (present, mut warnings) = (source.size.saturating_sub(start), Vec::new());
                let is_unclosed = match stated > present {
                    true => {
                        stated >= LEAST_PLACEHOLDER && long_size.is_none_or(|size| size >= i64::MAX as u64)
                    }
                    false => samples_follow(&mut source, start + stated, big_endian)?,
                };
                if is_unclosed {
                    warnings.push(Warning::NotClosed(format!(
                        "its header states {stated} bytes of samples, and the {present} that it holds are read"
                    )));
                }
                let size = if is_unclosed { present } else { stated };
                let (frames, stated_rate) = frames(&format, start, size, big_endian)?;
                let leads = Vec::from_iter((0..frames.channels as usize).map(|index| label(index, "")));
                let lead = options.choose_lead(&leads, &mut warnings)?;
                let rate = options.settle_rate(Some(stated_rate), &mut warnings)?;
                frames.deliver(&mut source, (lead, rate), |value| value, options, sink)?;
                return Ok(About { format: Format::Wav, leads, lead, unit: None, date, warnings });
            }
            _ => {}
        }
        place = start + size.next_multiple_of(2);
    }
    Err(damaged("WAV file", "it has no samples"))
}

/// Whether what lies past the stated `end` of the samples is neither a chunk, a tag nor padding.
fn samples_follow(source: &mut Source, end: u64, big_endian: bool) -> std::io::Result<bool> {
    let (rest, len) = (source.bytes_at(end, PADDING_BYTES)?, source.size - end);
    let is_chunk = |head: &[u8]| {
        let fits = unsigned(head, 4..8, big_endian).is_some_and(|size| size <= len);
        (fits && head[..4].iter().all(|byte| (b' '..=b'~').contains(byte)))
            || [b"ID3", b"TAG"].iter().any(|tag| head.starts_with(*tag))
    };
    let is_padding = len <= PADDING_BYTES && rest.iter().all(|&byte| byte == 0);
    // Not every writer pads a chunk to an even length.
    Ok(!is_padding
        && len > end % 2
        && !is_chunk(&rest)
        && !rest.get((end % 2) as usize..).is_some_and(is_chunk))
}

/// The frames of `size` bytes from `start` on, and their rate.
fn frames(format: &[u8], start: u64, size: u64, big_endian: bool) -> Result<(Frames, f64), ReadErrorKind> {
    let field = |place| {
        unsigned(format, place, big_endian)
            .filter(|&value| value > 0)
            .ok_or_else(|| damaged("WAV file", "its format is incomplete"))
    };
    let (channels, rate, frame_bytes) = (field(2..4)?, field(4..8)?, field(12..14)?);
    // Big-endian writers differ on whether the true coding takes two bytes or four.
    let coding =
        if field(0..2)? == EXTENSIBLE { field(24..26).or_else(|_| field(26..28))? } else { field(0..2)? };
    let kind = match (coding, frame_bytes / channels) {
        (INTEGERS, 1) => Some(Kind::Unsigned),
        (INTEGERS, _) => Some(Kind::Signed),
        (FLOATS, _) => Some(Kind::Float),
        _ => None,
    };
    let number = kind.and_then(|kind| Number::new(kind, (frame_bytes / channels) as usize, big_endian));
    let unsupported =
        ReadErrorKind::Unsupported { format: "a compressed WAV file", remedy: "save it as PCM" };
    Ok((
        Frames { number: number.ok_or(unsupported)?, start, channels, count: size / frame_bytes },
        rate as f64,
    ))
}
