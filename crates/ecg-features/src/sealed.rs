//! Bytes for storage that carry their kind, their version and a checksum. `ecg-recognition` uses them too.

use serde::de::{Deserializer, Error, SeqAccess, Visitor};

/// Why stored bytes could not be read.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum BytesError {
    /// They are not the bytes of this kind of value.
    #[error("these are not the bytes of {0}; check which column or file they came from")]
    Foreign(&'static str),
    /// They have this format version, which is newer than the library.
    #[error("the bytes have format version {0}, which is newer than this library; upgrade to read them")]
    Newer(u8),
    /// They were cut short or altered.
    #[error("the bytes are damaged; restore them from a copy")]
    Damaged,
}

/// A kind of stored value. Its bytes are the mark, the version, the fields in little-endian order, and a CRC-32.
pub struct Format {
    /// What it is called in an error.
    pub name: &'static str,
    /// The first bytes.
    pub mark: [u8; 4],
    /// The latest version.
    pub version: u8,
}

/// Fields on their way into bytes.
pub struct Writer(Vec<u8>);

/// The fields that are still to be read.
pub struct Reader<'a>(&'a [u8]);

impl Format {
    /// Begins a value.
    pub fn writer(&self) -> Writer {
        Writer([&self.mark[..], &[self.version]].concat())
    }

    /// Checks mark, version and checksum.
    pub fn reader<'a>(&self, bytes: &'a [u8]) -> Result<Reader<'a>, BytesError> {
        let (&version, rest) = bytes
            .strip_prefix(&self.mark)
            .and_then(<[u8]>::split_first)
            .ok_or(BytesError::Foreign(self.name))?;
        if version > self.version {
            return Err(BytesError::Newer(version));
        }
        let (fields, checksum) = rest.split_last_chunk().ok_or(BytesError::Damaged)?;
        let is_intact =
            crc32fast::hash(&bytes[..bytes.len() - checksum.len()]) == u32::from_le_bytes(*checksum);
        if is_intact { Ok(Reader(fields)) } else { Err(BytesError::Damaged) }
    }
}

impl Writer {
    /// Eight bytes.
    pub fn count(&mut self, count: usize) {
        self.whole(count as u64);
    }

    /// Eight bytes.
    pub fn whole(&mut self, number: u64) {
        self.0.extend(number.to_le_bytes());
    }

    /// A count, and what `write` makes of each item.
    pub fn list<I: IntoIterator<IntoIter: ExactSizeIterator>>(
        &mut self,
        items: I,
        write: impl Fn(&mut Self, I::Item),
    ) {
        let items = items.into_iter();
        self.count(items.len());
        items.for_each(|item| write(self, item));
    }

    /// A count, and the bytes.
    pub fn bytes(&mut self, bytes: &[u8]) {
        self.count(bytes.len());
        self.0.extend(bytes);
    }

    /// Eight bytes.
    pub fn number(&mut self, number: f64) {
        self.0.extend(number.to_le_bytes());
    }

    /// A count, and four bytes each.
    pub fn values(&mut self, values: &[f32]) {
        self.count(values.len());
        self.0.extend(values.iter().flat_map(|x| x.to_le_bytes()));
    }

    /// A count of bytes, and UTF-8.
    pub fn text(&mut self, text: &str) {
        self.bytes(text.as_bytes());
    }

    /// Adds the checksum.
    pub fn finish(mut self) -> Vec<u8> {
        self.0.extend(crc32fast::hash(&self.0).to_le_bytes());
        self.0
    }
}

impl<'a> Reader<'a> {
    fn take(&mut self, len: usize) -> Result<&'a [u8], BytesError> {
        self.0.split_off(..len).ok_or(BytesError::Damaged)
    }

    fn word(&mut self) -> Result<[u8; 8], BytesError> {
        self.take(8)?.try_into().map_err(|_| BytesError::Damaged)
    }

    /// Undoes [`Writer::count`].
    pub fn count(&mut self) -> Result<usize, BytesError> {
        self.whole()?.try_into().map_err(|_| BytesError::Damaged)
    }

    /// Undoes [`Writer::whole`].
    pub fn whole(&mut self) -> Result<u64, BytesError> {
        self.word().map(u64::from_le_bytes)
    }

    /// Undoes [`Writer::list`].
    pub fn list<T>(
        &mut self,
        read: impl Fn(&mut Self) -> Result<T, BytesError>,
    ) -> Result<Vec<T>, BytesError> {
        (0..self.count()?).map(|_| read(self)).collect()
    }

    /// Undoes [`Writer::bytes`].
    pub fn bytes(&mut self) -> Result<&'a [u8], BytesError> {
        self.count().and_then(|len| self.take(len))
    }

    /// Undoes [`Writer::number`].
    pub fn number(&mut self) -> Result<f64, BytesError> {
        self.word().map(f64::from_le_bytes)
    }

    /// Undoes [`Writer::values`].
    pub fn values(&mut self) -> Result<Vec<f32>, BytesError> {
        let len = self.count()?.saturating_mul(size_of::<f32>());
        Ok(self.take(len)?.as_chunks().0.iter().map(|&x| f32::from_le_bytes(x)).collect())
    }

    /// Undoes [`Writer::text`].
    pub fn text(&mut self) -> Result<&'a str, BytesError> {
        std::str::from_utf8(self.bytes()?).map_err(|_| BytesError::Damaged)
    }
}

/// Reads what `serialize_bytes` wrote. Formats without bytes of their own, such as JSON, hold a list of numbers.
pub fn deserialize<'de, D: Deserializer<'de>, T>(
    deserializer: D,
    from_bytes: fn(&[u8]) -> Result<T, BytesError>,
) -> Result<T, D::Error> {
    struct Bytes;

    impl<'de> Visitor<'de> for Bytes {
        type Value = Vec<u8>;

        fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            f.write_str("bytes")
        }

        fn visit_bytes<E>(self, bytes: &[u8]) -> Result<Vec<u8>, E> {
            Ok(bytes.into())
        }

        fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Vec<u8>, A::Error> {
            std::iter::from_fn(|| list.next_element().transpose()).collect()
        }
    }

    from_bytes(&deserializer.deserialize_byte_buf(Bytes)?).map_err(D::Error::custom)
}
