//! The rhythms that a person has presented, which must not be presented again.

use ecg_features::BytesError;
use ecg_features::rhythm::Rhythm;
use ecg_features::sealed::Format;
use std::sync::Arc;

const FORMAT: Format = Format { name: "a stored rhythm", mark: *b"ECGh", version: 1 };

/// One entry of a member's [history](crate::Member::history).
#[derive(Debug, Clone, PartialEq)]
pub struct StoredRhythm {
    /// Numbers rise within a history.
    pub(crate) id: u64,
    pub(crate) is_live: bool,
    pub(crate) recording: Option<u64>,
    pub(crate) rhythm: Arc<Rhythm>,
}

impl StoredRhythm {
    /// An entry from what its getters gave.
    pub fn new(id: u64, is_live: bool, recording: Option<u64>, rhythm: Rhythm) -> Self {
        Self { id, is_live, recording, rhythm: Arc::new(rhythm) }
    }

    /// Its number, which is higher than those before it. An entry never changes.
    pub fn id(&self) -> u64 {
        self.id
    }

    /// Whether it is of a window of a live signal.
    pub fn is_live(&self) -> bool {
        self.is_live
    }

    /// The number of the enrolled recording that it is of, if any.
    pub fn recording(&self) -> Option<u64> {
        self.recording
    }

    /// The beats.
    pub fn rhythm(&self) -> &Rhythm {
        &self.rhythm
    }

    /// The same for the same beats, whatever the entry's number.
    pub(crate) fn checksum(&self) -> u64 {
        self.rhythm.to_bytes().last_chunk().map_or(0, |&checksum| u32::from_le_bytes(checksum).into())
    }

    /// The entry with a format version and a checksum.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut writer = FORMAT.writer();
        writer.whole(self.id);
        writer.whole(self.is_live.into());
        writer.list(self.recording, |writer, id| writer.whole(id));
        writer.bytes(&self.rhythm.to_bytes());
        writer.finish()
    }

    /// The entry that gave these bytes in [`to_bytes`](Self::to_bytes).
    ///
    /// # Errors
    ///
    /// If they are of something else, damaged or of a newer format.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, BytesError> {
        let mut reader = FORMAT.reader(bytes)?;
        let (id, is_live, recording) =
            (reader.whole()?, reader.whole()? != 0, reader.list(|own| own.whole())?.pop());
        Ok(Self::new(id, is_live, recording, Rhythm::from_bytes(reader.bytes()?)?))
    }
}
