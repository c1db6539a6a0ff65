//! Where a reader's bytes come from: the disk, or an archive that was unpacked into memory.

use crate::ReadErrorKind;
use crate::error::check_held_limit;
use std::fs::File;
use std::io::{Cursor, Read, Seek, SeekFrom};
use std::path::Path;
use std::rc::Rc;

/// A place that holds files by name.
pub(crate) trait Files {
    /// Whether there is such a file. A folder or a pipe is none.
    fn has(&self, path: &Path) -> bool;
    fn open(&self, path: &Path) -> Result<Source, ReadErrorKind>;
}

pub(crate) struct Disk;

impl Files for Disk {
    fn has(&self, path: &Path) -> bool {
        path.is_file()
    }

    fn open(&self, path: &Path) -> Result<Source, ReadErrorKind> {
        let file = File::open(path)?;
        let size = file.metadata()?.len();
        Ok(Source { bytes: Box::new(file), size, size_on_disk: size })
    }
}

/// Bytes that several sources may share.
#[derive(Clone)]
pub(crate) struct Shared(pub Rc<Vec<u8>>);

impl AsRef<[u8]> for Shared {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

trait ReadAndSeek: Read + Seek {}
impl<T: Read + Seek> ReadAndSeek for T {}

/// An open file.
pub(crate) struct Source {
    bytes: Box<dyn ReadAndSeek>,
    /// Zero for a pipe.
    pub size: u64,
    /// The size of the outermost archive, if the file lies in one.
    pub size_on_disk: u64,
}

impl Source {
    pub fn unpacked(bytes: Shared, size_on_disk: u64) -> Self {
        Self { size: bytes.0.len() as u64, bytes: Box::new(Cursor::new(bytes)), size_on_disk }
    }

    /// The `count` bytes from `start` on, or as many as there are.
    pub fn bytes_at(&mut self, start: u64, count: u64) -> std::io::Result<Vec<u8>> {
        let mut bytes = Vec::with_capacity(count.min(self.size) as usize);
        self.seek(SeekFrom::Start(start))?;
        self.take(count).read_to_end(&mut bytes).map(|_| bytes)
    }

    /// The first bytes, after which the file is at its start again.
    pub fn head(&mut self, count: u64) -> std::io::Result<Vec<u8>> {
        let bytes = self.bytes_at(0, count)?;
        self.rewind().map(|()| bytes)
    }

    /// A whole file of at most `limit` bytes. Pipes state no size, so the limit also holds while reading.
    pub fn whole(self, limit: u64) -> Result<Vec<u8>, ReadErrorKind> {
        check_held_limit("its size in bytes", self.size, limit)?;
        let mut bytes = Vec::with_capacity(self.size as usize);
        self.take(limit + 1).read_to_end(&mut bytes)?;
        check_held_limit("its size in bytes", bytes.len() as u64, limit).map(|()| bytes)
    }
}

impl Read for Source {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        self.bytes.read(buffer)
    }
}

impl Seek for Source {
    fn seek(&mut self, position: SeekFrom) -> std::io::Result<u64> {
        self.bytes.seek(position)
    }
}

/// A whole file on disk of at most `limit` bytes.
pub(crate) fn read_limited(path: &Path, limit: u64) -> Result<Vec<u8>, ReadErrorKind> {
    Disk.open(path)?.whole(limit)
}
