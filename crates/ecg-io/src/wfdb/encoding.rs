//! How signal files pack their samples.

use fearless_simd::{Level, dispatch, i32x8, prelude::*, u8x16};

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
    pub fn group(self) -> (u64, u64) {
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
    pub fn bytes_for(self, count: u64) -> u64 {
        let (samples, bytes) = self.group();
        count.saturating_mul(bytes).div_ceil(samples)
    }

    /// The bits of a sample. Summed differences have no width of their own.
    pub fn bits(self) -> u32 {
        match self {
            Self::Offset8 => 8,
            Self::SplitTriples10 | Self::Triples10 => 10,
            Self::Pairs12 => 12,
            Self::Little16 | Self::Big16 | Self::Offset16 => 16,
            Self::Little24 => 24,
            Self::Little32 | Self::Differences | Self::Absent => 32,
            Self::Flac(bits) => bits,
        }
    }

    /// Picks one channel out of `bytes`, which begin with a frame and end in four spare ones.
    pub fn unpack(self, bytes: &[u8], [frame, position, per_frame]: [usize; 3], stored: &mut [i32]) {
        if per_frame > 1
            || !dispatch!(Level::new(), simd => self.unpack_common(simd, bytes, frame, position, stored))
        {
            self.unpack_any(bytes, [frame, position, per_frame], stored);
        }
    }

    fn unpack_any(self, bytes: &[u8], [frame, position, per_frame]: [usize; 3], stored: &mut [i32]) {
        let word = |at: usize| bytes[at..].first_chunk().map_or(0, |four| u32::from_le_bytes(*four));
        let bits = if self == Self::Differences { 8 } else { self.bits() };
        macro_rules! gather {
            ($sample:expr) => {
                for slot in 0..per_frame {
                    for (index, value) in stored[slot..].iter_mut().step_by(per_frame).enumerate() {
                        *value = sign_extend($sample(index * frame + position + slot), bits);
                    }
                }
            };
        }
        match self {
            Self::Little16 => gather!(|i| word(2 * i)),
            Self::Little24 => gather!(|i| word(3 * i)),
            Self::Little32 => gather!(|i| word(4 * i)),
            Self::Big16 => gather!(|i| word(2 * i).swap_bytes() >> 16),
            Self::Offset8 => gather!(|i| word(i) ^ 0x80),
            Self::Offset16 => gather!(|i| word(2 * i) ^ 0x8000),
            Self::Pairs12 => gather!(|i: usize| of_pair(word(i / 2 * 3), i % 2)),
            Self::SplitTriples10 => gather!(|i: usize| match (word(i / 3 * 4), i % 3) {
                (group, 0) => group >> 1,
                (group, 1) => group >> 17,
                (group, _) => (group >> 11 & 0x1f) | (group >> 27 << 5),
            }),
            Self::Triples10 => gather!(|i: usize| word(i / 3 * 4) >> (i % 3 * 10)),
            Self::Differences | Self::Absent | Self::Flac(_) => gather!(word),
        }
    }

    /// The layouts of most databases, at strides that are known and so vectorise. Returns whether this is one.
    #[inline(always)]
    fn unpack_common<S: Simd>(
        self,
        simd: S,
        bytes: &[u8],
        frame: usize,
        position: usize,
        stored: &mut [i32],
    ) -> bool {
        #[inline(always)]
        fn each<const N: usize>(
            bytes: &[u8],
            stored: &mut [i32],
            bits: u32,
            sample: impl Fn([u8; N]) -> u32,
        ) {
            for (value, &frame) in stored.iter_mut().zip(bytes.as_chunks().0) {
                *value = sign_extend(sample(frame), bits);
            }
        }
        match (self, frame) {
            (Self::Pairs12, 2) if cfg!(target_endian = "little") => {
                unpack_pairs(simd, bytes, position, stored)
            }
            (Self::Little16, 1) => each(bytes, stored, 16, |pair| u16::from_le_bytes(pair).into()),
            (Self::Little16, 2) => {
                each(bytes, stored, 16, |four| u32::from_le_bytes(four) >> (16 * position))
            }
            _ => return false,
        }
        true
    }
}

/// One signal of two in format 212. `bytes` end in four spare ones.
#[inline(always)]
fn unpack_pairs<S: Simd>(simd: S, bytes: &[u8], position: usize, stored: &mut [i32]) {
    const FRAMES: usize = 32;
    let spread = u8x16::from_slice(simd, &[0, 1, 2, 2, 3, 4, 5, 5, 6, 7, 8, 8, 9, 10, 11, 11]);
    let spread = spread.combine(spread);
    let (done, (parts, rest)) = (stored.len() / FRAMES * FRAMES, stored.as_chunks_mut::<FRAMES>());
    for (part, bytes) in parts.iter_mut().zip(bytes.windows(3 * FRAMES + 4).step_by(3 * FRAMES)) {
        for (index, eight) in part.as_chunks_mut::<8>().0.iter_mut().enumerate() {
            // Each half of a vector takes four frames, and gives each its own lane.
            let (first, second) = (&bytes[24 * index..][..16], &bytes[24 * index + 12..][..16]);
            let halves = u8x16::from_slice(simd, first).combine(u8x16::from_slice(simd, second));
            let groups: i32x8<S> = halves.swizzle_dyn_within_blocks(spread).bitcast();
            let samples = if position == 0 { groups } else { (groups >> 16 & 0xff) | (groups >> 4 & 0xf00) };
            (samples << 20 >> 20).store_slice(eight);
        }
    }
    for (value, &[a, b, c]) in rest.iter_mut().zip(bytes[3 * done..].as_chunks().0) {
        *value = sign_extend(of_pair(u32::from_le_bytes([a, b, c, 0]), position), 12);
    }
}

/// One of the two samples in three bytes of format 212.
#[inline(always)]
fn of_pair(group: u32, index: usize) -> u32 {
    if index == 0 { group } else { (group >> 16 & 0xff) | (group >> 4 & 0xf00) }
}

#[inline(always)]
fn sign_extend(value: u32, bits: u32) -> i32 {
    (value << (32 - bits)) as i32 >> (32 - bits)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_common_layouts_unpack_as_any_other_does() {
        let bytes: Vec<u8> = (0..200u32).map(|i| (i * i * 151 + 7 * i) as u8).collect();
        let layouts = [
            (Encoding::Pairs12, 2, 0),
            (Encoding::Pairs12, 2, 1),
            (Encoding::Little16, 1, 0),
            (Encoding::Little16, 2, 1),
        ];
        for (encoding, frame, position) in layouts {
            for (len, level) in (0..40).flat_map(|len| [(len, Level::new()), (len, Level::baseline())]) {
                let bytes = &bytes[..encoding.bytes_for((len * frame) as u64) as usize + 4];
                let (mut fast, mut plain) = (vec![0; len], vec![0; len]);
                assert!(
                    dispatch!(level, simd => encoding.unpack_common(simd, bytes, frame, position, &mut fast))
                );
                encoding.unpack_any(bytes, [frame, position, 1], &mut plain);
                assert_eq!(fast, plain);
            }
        }
    }
}
