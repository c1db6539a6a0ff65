//! Unpacking, within a limit on what a file may expand to.

use crate::ReadErrorKind;
use crate::error::{check_held_limit, damaged};
use crate::source::Source;
use flate2::bufread::GzDecoder;
use std::io::{BufRead, BufReader, Read};

/// The most bytes of a file that is held whole, packed or unpacked.
pub(super) const MAX_BYTES: u64 = 1 << 30;
/// A file may expand to this, and so many times its size. Recordings shrink to a tenth or so, and bombs to far less.
const FREE_BYTES: u64 = 16 << 20;
const MAX_RATIO: u64 = 200;

/// What all the parts of one file may expand to.
pub(super) struct SizeLimit {
    limit: u64,
    used: u64,
}

impl SizeLimit {
    /// It goes by the size on disk, so that an archive within an archive gains nothing.
    pub fn of(source: &Source) -> Self {
        Self {
            limit: MAX_BYTES.min(source.size_on_disk.saturating_mul(MAX_RATIO).saturating_add(FREE_BYTES)),
            used: 0,
        }
    }

    pub fn unpack(&mut self, decoder: impl Read) -> Result<Vec<u8>, ReadErrorKind> {
        let mut bytes = Vec::new();
        let read = decoder.take(self.limit.saturating_sub(self.used) + 1).read_to_end(&mut bytes);
        self.used += bytes.len() as u64;
        check_held_limit("its unpacked size in bytes", self.used, self.limit)?;
        read.map(|_| bytes).map_err(|error| damaged("compressed data", error))
    }
}

/// The members of a gzip file in turn. Tapes and block devices pad them with zeros, which gzip itself ignores.
pub(super) struct GzipMembers(Option<GzDecoder<BufReader<Source>>>);

impl GzipMembers {
    pub fn new(source: Source) -> Self {
        Self(Some(GzDecoder::new(BufReader::new(source))))
    }
}

impl Read for GzipMembers {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        while let Some(member) = self.0.as_mut().filter(|_| !buffer.is_empty()) {
            if let count @ 1.. = member.read(buffer)? {
                return Ok(count);
            }
            let rest = member.get_mut();
            while let zeros @ 1.. = rest.fill_buf()?.iter().take_while(|&&byte| byte == 0).count() {
                rest.consume(zeros);
            }
            let has_more = !rest.fill_buf()?.is_empty();
            self.0 = self.0.take().filter(|_| has_more).map(|ended| GzDecoder::new(ended.into_inner()));
        }
        Ok(0)
    }
}
