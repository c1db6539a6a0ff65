//! Signal files: one channel's samples out of interleaved frames.

use super::header::{Channel, Header};
use crate::error::{At, MAX_SAMPLES, check_limit};
use crate::{ReadError, ReadErrorKind, Warning};
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;

/// How samples are stored; the comments give the format's number.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Encoding {
    /// 0
    Absent,
    /// 8
    Differences,
    /// 16
    Little16,
    /// 24
    Little24,
    /// 32
    Little32,
    /// 61
    Big16,
    /// 80
    Offset8,
    /// 160
    Offset16,
    /// 212
    Pairs12,
    /// 310
    SplitTriples10,
    /// 311
    Triples10,
    /// 508, 516 and 524, with their bits
    Flac(u32),
}

impl Encoding {
    pub fn from_code(code: u32) -> Result<Self, String> {
        Ok(match code {
            0 => Self::Absent,
            8 => Self::Differences,
            16 => Self::Little16,
            24 => Self::Little24,
            32 => Self::Little32,
            61 => Self::Big16,
            80 => Self::Offset8,
            160 => Self::Offset16,
            212 => Self::Pairs12,
            310 => Self::SplitTriples10,
            311 => Self::Triples10,
            508 | 516 | 524 => Self::Flac(code - 500),
            _ => return Err(format!("WFDB has no sample format {code}; correct the header")),
        })
    }

    /// Samples and bytes in the smallest whole group.
    fn group(self) -> (u64, u64) {
        match self {
            Self::Absent | Self::Flac(_) | Self::Differences | Self::Offset8 => (1, 1),
            Self::Little16 | Self::Big16 | Self::Offset16 => (1, 2),
            Self::Little24 => (1, 3),
            Self::Little32 => (1, 4),
            Self::Pairs12 => (2, 3),
            Self::SplitTriples10 | Self::Triples10 => (3, 4),
        }
    }

    /// The fewest bytes that hold `count` samples.
    fn bytes_for(self, count: u64) -> u64 {
        let (samples, bytes) = self.group();
        count.saturating_mul(bytes).div_ceil(samples)
    }
}

/// Where a channel lies in its file.
struct Layout<'a> {
    channel: &'a Channel,
    /// Samples of all channels in one frame.
    frame: u64,
    /// The channel's first sample within a frame.
    position: u64,
    offset: u64,
}

impl<'a> Layout<'a> {
    fn of(header: &'a Header, lead: usize) -> Self {
        let channel = &header.channels[lead];
        let sharing = |channels: &'a [Channel]| channels.iter().filter(|other| other.file == channel.file);
        Self {
            channel,
            frame: sharing(&header.channels).map(|other| other.per_frame).sum(),
            position: sharing(&header.channels[..lead]).map(|other| other.per_frame).sum(),
            offset: sharing(&header.channels).map(|other| other.offset).max().unwrap_or(0),
        }
    }
}

pub(super) fn frames_in_file(header: &Header, lead: usize) -> Result<u64, ReadError> {
    let Layout { channel, frame, offset, .. } = Layout::of(header, lead);
    let path = header.beside(&channel.file);
    if let Encoding::Flac(_) = channel.encoding {
        return Err(ReadErrorKind::Malformed("a FLAC record must state its length".into()).at(&header.path));
    }
    let (samples, bytes) = channel.encoding.group();
    Ok(path.metadata().at(&path)?.len().saturating_sub(offset) * samples / bytes / frame)
}

/// Appends the physical values of `frames`, which lie within the record.
pub(super) fn append(
    header: &Header,
    lead: usize,
    frames: Range<u64>,
    values: &mut Vec<f64>,
    warnings: &mut Vec<Warning>,
) -> Result<(), ReadError> {
    let (layout, total) = (Layout::of(header, lead), header.frame_count(lead)?);
    let channel = layout.channel;
    let filled = values.len() + ((frames.end - frames.start) * channel.per_frame) as usize;
    let skewed = |frame: u64| frame.saturating_add(channel.skew).min(total);
    let stored = skewed(frames.start)..skewed(frames.end);
    let path = header.beside(&channel.file);
    let mut sink = Sink { values, sum: 0, baseline: channel.baseline as f64, gain: channel.gain };
    match channel.encoding {
        Encoding::Absent => {}
        Encoding::Flac(bits) => {
            read_flac(File::open(&path).at(&path)?, &layout, bits, stored.clone(), &mut sink).at(&path)?
        }
        _ => read_plain(File::open(&path).at(&path)?, &layout, total, stored.clone(), &mut sink).at(&path)?,
    }
    // Writers that skip the checksum leave zero there.
    let checksum =
        channel.checksum.filter(|&sum| sum != 0 && header.frames.is_some() && stored == (0..total));
    if checksum.is_some_and(|sum| sum as u16 != sink.sum as u16) {
        warnings.push(Warning::Checksum);
    }
    values.resize(filled, f64::NAN);
    Ok(())
}

/// Turns stored integers into physical values, and sums them for the checksum.
struct Sink<'a> {
    values: &'a mut Vec<f64>,
    sum: i32,
    baseline: f64,
    gain: f64,
}

impl Sink<'_> {
    /// The lowest value of `bits` bits marks a missing sample.
    fn extend(&mut self, stored: &[i32], bits: u32) {
        let (missing, baseline, gain) = (-1 << (bits - 1), self.baseline, self.gain);
        self.sum = stored.iter().fold(self.sum, |sum, &x| sum.wrapping_add(x));
        self.values.extend(
            stored.iter().map(|&x| if x == missing { f64::NAN } else { (f64::from(x) - baseline) / gain }),
        );
    }
}

fn sign_extend(value: u32, bits: u32) -> i32 {
    (value << (32 - bits)) as i32 >> (32 - bits)
}

fn read_plain(
    mut file: File,
    layout: &Layout,
    total: u64,
    frames: Range<u64>,
    sink: &mut Sink,
) -> Result<(), ReadErrorKind> {
    let Layout { channel, frame, position, offset } = *layout;
    let encoding = channel.encoding;
    let expected = encoding.bytes_for(total.saturating_mul(frame)).saturating_add(offset);
    let found = file.metadata()?.len();
    if found < expected {
        return Err(ReadErrorKind::Truncated { expected, found });
    }
    sink.values.reserve(((frames.end - frames.start) * channel.per_frame) as usize);
    // Every packing restarts after six frames; differences must be summed from the very start.
    let first = if encoding == Encoding::Differences { 0 } else { frames.start / 6 * 6 };
    let chunk = (1 << 15) / frame / 6 * 6 + 6;
    file.seek(SeekFrom::Start(offset + encoding.bytes_for(first * frame)))?;
    let (mut bytes, mut stored, mut level) = (Vec::new(), Vec::new(), channel.first_value as i32);
    for start in (first..frames.end).step_by(chunk as usize) {
        let count = chunk.min(frames.end - start);
        let len = encoding.bytes_for(count.next_multiple_of(6) * frame);
        bytes.clear();
        bytes.reserve(len as usize + 4);
        file.by_ref().take(len).read_to_end(&mut bytes)?;
        bytes.resize(len as usize + 4, 0);
        stored.resize((count * channel.per_frame) as usize, 0);
        let bits =
            unpack(encoding, &bytes, [frame, position, channel.per_frame].map(|n| n as usize), &mut stored);
        if encoding == Encoding::Differences {
            for value in &mut stored {
                level = level.wrapping_add(*value);
                *value = level;
            }
        }
        sink.extend(
            &stored[(frames.start.saturating_sub(start).min(count) * channel.per_frame) as usize..],
            bits,
        );
    }
    Ok(())
}

/// Picks one channel out of `bytes`, which end in four spare ones. Returns the bits of a sample.
fn unpack(
    encoding: Encoding,
    bytes: &[u8],
    [frame, position, per_frame]: [usize; 3],
    stored: &mut [i32],
) -> u32 {
    let word = |at: usize| bytes[at..].first_chunk().map_or(0, |four| u32::from_le_bytes(*four));
    macro_rules! gather {
        ($bits:literal, $sample:expr) => {{
            for slot in 0..per_frame {
                for (index, value) in stored[slot..].iter_mut().step_by(per_frame).enumerate() {
                    *value = sign_extend($sample(index * frame + position + slot), $bits);
                }
            }
            $bits
        }};
    }
    match encoding {
        Encoding::Little16 => gather!(16, |i| word(2 * i)),
        Encoding::Little24 => gather!(24, |i| word(3 * i)),
        Encoding::Little32 => gather!(32, |i| word(4 * i)),
        Encoding::Big16 => gather!(16, |i| word(2 * i).swap_bytes() >> 16),
        Encoding::Offset8 => gather!(8, |i| word(i) ^ 0x80),
        Encoding::Offset16 => gather!(16, |i| word(2 * i) ^ 0x8000),
        Encoding::Pairs12 => gather!(12, |i: usize| match (word(i / 2 * 3), i % 2) {
            (group, 0) => group,
            (group, _) => (group >> 16 & 0xff) | (group >> 4 & 0xf00),
        }),
        Encoding::SplitTriples10 => gather!(10, |i: usize| match (word(i / 3 * 4), i % 3) {
            (group, 0) => group >> 1,
            (group, 1) => group >> 17,
            (group, _) => (group >> 11 & 0x1f) | (group >> 27 << 5),
        }),
        Encoding::Triples10 => gather!(10, |i: usize| word(i / 3 * 4) >> (i % 3 * 10)),
        // Summed differences have no width of their own, and no mark for a missing sample.
        Encoding::Differences | Encoding::Absent | Encoding::Flac(_) => gather!(8, word).max(32),
    }
}

fn read_flac(
    file: File,
    layout: &Layout,
    bits: u32,
    frames: Range<u64>,
    sink: &mut Sink,
) -> Result<(), ReadErrorKind> {
    let damaged = |cause: &dyn std::fmt::Display| {
        ReadErrorKind::Malformed(format!("its FLAC stream is damaged ({cause}); copy or download it again"))
    };
    let per_frame = layout.channel.per_frame;
    let index = |frame: u64| frame.saturating_mul(per_frame).saturating_add(layout.offset);
    let (wanted, channel) = (index(frames.start)..index(frames.end), (layout.position / per_frame) as u32);
    check_limit("the number of samples to decode", wanted.end, 8 * MAX_SAMPLES)?;
    let options = claxon::FlacReaderOptions { metadata_only: false, read_vorbis_comment: false };
    let mut reader = claxon::FlacReader::new_ext(file, options).map_err(|error| damaged(&error))?;
    let (mut blocks, mut buffer, mut start) = (reader.blocks(), Vec::new(), 0);
    while start < wanted.end {
        let block = blocks.read_next_or_eof(buffer).map_err(|error| damaged(&error))?;
        let block = block
            .filter(|block| channel < block.channels())
            .ok_or_else(|| damaged(&"samples are missing"))?;
        let within = |index: u64| index.saturating_sub(start).min(block.duration().into()) as usize;
        sink.extend(&block.channel(channel)[within(wanted.start)..within(wanted.end)], bits);
        start += u64::from(block.duration());
        buffer = block.into_buffer();
    }
    Ok(())
}
