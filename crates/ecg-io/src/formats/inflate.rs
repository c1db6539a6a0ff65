//! Unpacking, within a limit on what a file may expand to.

use crate::ReadErrorKind;
use crate::error::{check_limit, damaged};
use crate::source::Source;
use std::io::Read;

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
        check_limit("its unpacked size in bytes", self.used, self.limit)?;
        read.map(|_| bytes).map_err(|error| damaged("compressed data", error))
    }
}
