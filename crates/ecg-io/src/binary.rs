//! Numbers as binary formats store them.

use crate::error::{check_held_limit, check_size};
use crate::sink::Sink;
use crate::source::Source;
use crate::{ReadErrorKind, ReadOptions};

/// The most channels and values of a table that is held whole.
pub(crate) const MAX_CHANNELS: u64 = 4096;
pub(crate) const MAX_VALUES: u64 = 1 << 28;
/// Bytes that are read from a file at a time.
const CHUNK_BYTES: u64 = 1 << 17;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    Signed,
    Unsigned,
    Float,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Number {
    kind: Kind,
    /// In bytes.
    pub size: usize,
    big_endian: bool,
}

impl Number {
    /// Little-endian.
    pub const I16: Self = Self { kind: Kind::Signed, size: 2, big_endian: false };

    /// `None` if no number of this kind has this many bytes.
    pub fn new(kind: Kind, size: usize, big_endian: bool) -> Option<Self> {
        let exists = if kind == Kind::Float { matches!(size, 2 | 4 | 8) } else { (1..=8).contains(&size) };
        exists.then_some(Self { kind, size, big_endian })
    }

    /// The number that `bytes` begin with; NaN if it is not finite.
    #[inline]
    pub fn decode(self, bytes: &[u8]) -> f64 {
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        let own = bytes[..self.size].iter();
        let bits = if self.big_endian { own.fold(0, append) } else { own.rfold(0, append) };
        let unused_bits = 64 - 8 * self.size;
        let value = match self.kind {
            Kind::Signed => ((bits << unused_bits) as i64 >> unused_bits) as f64,
            Kind::Unsigned => bits as f64,
            Kind::Float if self.size == 2 => half_precision(bits as u16),
            Kind::Float if self.size == 4 => f32::from_bits(bits as u32).into(),
            Kind::Float => f64::from_bits(bits),
        };
        if value.is_finite() { value } else { f64::NAN }
    }

    /// Every `stride`th number of `bytes`.
    pub fn decode_every(self, bytes: &[u8], stride: usize) -> impl Iterator<Item = f64> {
        bytes.chunks_exact(self.size).step_by(stride).map(move |bytes| self.decode(bytes))
    }

    /// The channels of a matrix that is stored as `runs` runs of `run_len` numbers. The longer side is time.
    pub fn channels(self, bytes: &[u8], runs: usize, run_len: usize) -> Result<Vec<Vec<f64>>, ReadErrorKind> {
        let (count, len) = (runs.min(run_len), runs.max(run_len));
        check_held_limit("the number of channels", count as u64, MAX_CHANNELS)?;
        check_held_limit("the number of values", (count as u64).saturating_mul(len as u64), MAX_VALUES)?;
        check_size(count as u64 * len as u64 * self.size as u64, bytes.len() as u64)?;
        let (channel_stride, sample_stride) = if runs >= run_len { (1, count) } else { (len, 1) };
        let channel = |index: usize| {
            self.decode_every(&bytes[index * channel_stride * self.size..], sample_stride).take(len).collect()
        };
        Ok((0..count).map(channel).collect())
    }
}

/// IEEE 754's binary16: a sign, five bits of exponent and ten of fraction.
fn half_precision(bits: u16) -> f64 {
    let fraction = f64::from(bits & 0x3ff) / 1024.0;
    let magnitude = match i32::from(bits >> 10 & 0x1f) {
        0 => fraction * 2f64.powi(-14),
        0x1f => f64::NAN,
        exponent => (1.0 + fraction) * 2f64.powi(exponent - 15),
    };
    if bits >> 15 == 0 { magnitude } else { -magnitude }
}

/// An unsigned field of a header, if `bytes` reach that far.
pub(crate) fn unsigned(bytes: &[u8], place: std::ops::Range<usize>, big_endian: bool) -> Option<u64> {
    let (field, append) = (bytes.get(place)?.iter(), |value: u64, &byte: &u8| value << 8 | u64::from(byte));
    Some(if big_endian { field.fold(0, append) } else { field.rfold(0, append) })
}

pub(crate) fn little_endian(bytes: &[u8], place: std::ops::Range<usize>) -> Option<u64> {
    unsigned(bytes, place, false)
}

/// Samples that lie in a file frame by frame, each frame with one sample of every channel.
pub(crate) struct Frames {
    pub number: Number,
    /// The first frame's place in the file.
    pub start: u64,
    pub channels: u64,
    pub count: u64,
}

impl Frames {
    /// Hands over the part of one channel that `options` ask for, in constant memory.
    pub fn deliver(
        &self,
        source: &mut Source,
        (channel, rate): (usize, f64),
        physical: impl Fn(f64) -> f64,
        options: &ReadOptions,
        sink: &mut Sink,
    ) -> Result<(), ReadErrorKind> {
        let frame_bytes = self.channels * self.number.size as u64;
        check_size(self.count.saturating_mul(frame_bytes).saturating_add(self.start), source.size)?;
        let part = options.select(self.count, rate)?;
        sink.begin(part.end - part.start, rate)?;
        sink.reserve(part.end - part.start);
        let at_a_time = (CHUNK_BYTES / frame_bytes).max(1);
        for first in part.clone().step_by(at_a_time as usize) {
            let count = at_a_time.min(part.end - first);
            let bytes = source.bytes_at(self.start + first * frame_bytes, count * frame_bytes)?;
            let sample = |frame: &[u8]| physical(self.number.decode(&frame[channel * self.number.size..]));
            sink.values.extend(bytes.chunks_exact(frame_bytes as usize).map(sample));
            sink.appended()?;
        }
        Ok(())
    }
}
