//! A change that someone made after an audit, kept so that it can be undone.

use ecg_features::BytesError;
use ecg_features::sealed::Format;

const FORMAT: Format = Format { name: "a correction", mark: *b"ECGc", version: 1 };

/// What a [`Correction`] did. It prints, and is serialised, as `moved`, `merged` or `checked`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum CorrectionKind {
    /// A recording went to the other name.
    Moved,
    /// All of the name's recordings went to the other name.
    Merged,
    /// The recordings were found to be the name's own, or the two names to be two people.
    Checked,
}

/// In the order of their stored numbers.
const KINDS: [CorrectionKind; 3] = [CorrectionKind::Moved, CorrectionKind::Merged, CorrectionKind::Checked];

impl std::fmt::Display for CorrectionKind {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        serde::Serialize::serialize(self, f)
    }
}

/// A move, a merge or a mark, which [can be undone](crate::Matcher::undo).
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Correction {
    pub(crate) id: u64,
    pub(crate) kind: CorrectionKind,
    pub(crate) name: String,
    pub(crate) other: Option<String>,
    pub(crate) recordings: Vec<u64>,
    /// The checksums of the remembered rhythms that went along. An import gives rhythms other numbers.
    pub(crate) rhythms: Vec<u64>,
}

impl Correction {
    /// Its number, which is higher than those before it.
    pub fn id(&self) -> u64 {
        self.id
    }

    /// What it did.
    pub fn kind(&self) -> CorrectionKind {
        self.kind
    }

    /// The name that the recordings were filed under.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The name that they went to, or that was found to be another person's.
    pub fn other(&self) -> Option<&str> {
        self.other.as_deref()
    }

    /// The numbers of the recordings that were moved or checked.
    pub fn recordings(&self) -> &[u64] {
        &self.recordings
    }

    /// The name that its recordings went to, unless it is a mark.
    pub(crate) fn destination(&self) -> Option<&str> {
        self.other().filter(|_| self.kind != CorrectionKind::Checked)
    }

    /// The correction with a format version and a checksum.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut writer = FORMAT.writer();
        writer.whole(self.id);
        writer.count(self.kind as usize);
        writer.text(&self.name);
        writer.list(&self.other, |writer, other| writer.text(other));
        writer.list(&self.recordings, |writer, id| writer.whole(*id));
        writer.list(&self.rhythms, |writer, checksum| writer.whole(*checksum));
        writer.finish()
    }

    /// The correction that gave these bytes in [`to_bytes`](Self::to_bytes).
    ///
    /// # Errors
    ///
    /// If they are of something else, damaged or of a newer format.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, BytesError> {
        let mut reader = FORMAT.reader(bytes)?;
        Ok(Self {
            id: reader.whole()?,
            kind: *KINDS.get(reader.count()?).ok_or(BytesError::Damaged)?,
            name: reader.text()?.into(),
            other: reader.list(|reader| reader.text())?.pop().map(String::from),
            recordings: reader.list(|reader| reader.whole())?,
            rhythms: reader.list(|reader| reader.whole())?,
        })
    }
}
