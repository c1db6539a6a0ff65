//! An enrolled recording, and its bytes.

use super::{CachedTemplate, ToTemplate};
use ecg_features::fiducial::BeatTemplate;
use ecg_features::sealed::Format;
use ecg_features::{BytesError, Refusal};
use std::time::{Duration, SystemTime};

const FORMAT: Format = Format { name: "a stored recording", mark: *b"ECGs", version: 1 };

/// How a recording came to be kept. It prints, and is serialised, as `enrolled`, `vouched` or `learned`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Origin {
    /// It was enrolled, and stays until it is removed.
    #[default]
    Enrolled,
    /// The application [vouched](crate::EnrollOptions::vouched) for it.
    Vouched,
    /// It was accepted in a decision that [learns](crate::Query::learn).
    Learned,
}

/// In the order of their stored numbers, which is that of falling trust.
const ORIGINS: [Origin; 3] = [Origin::Enrolled, Origin::Vouched, Origin::Learned];

impl std::fmt::Display for Origin {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        serde::Serialize::serialize(self, f)
    }
}

/// One of the recordings that are kept of a person.
#[derive(Debug, Clone)]
pub struct StoredRecording {
    pub(crate) id: u64,
    pub(crate) source: Option<String>,
    pub(crate) template: CachedTemplate,
    /// Since the start of 1970.
    pub(crate) seconds: Option<i64>,
    pub(crate) origin: Origin,
}

/// The same recording is equal whenever it was enrolled.
impl PartialEq for StoredRecording {
    fn eq(&self, other: &Self) -> bool {
        (self.id, &self.source, self.origin, self.template())
            == (other.id, &other.source, other.origin, other.template())
    }
}

/// Enrolling it keeps its source and its time, or that it has none. It gets a new number.
impl ToTemplate for StoredRecording {
    fn to_template(&self) -> Result<BeatTemplate, Refusal> {
        self.template.to_template()
    }

    fn recording_time(&self) -> Option<SystemTime> {
        self.time()
    }

    fn may_be_undated(&self) -> bool {
        true
    }

    fn recording_source(&self) -> Option<&str> {
        self.source()
    }

    fn as_cached(&self) -> Option<&CachedTemplate> {
        Some(&self.template)
    }
}

impl StoredRecording {
    /// A recording with its [number](Self::id), to enrol or for a storage that is filled by other means.
    pub fn new(id: u64, template: impl Into<CachedTemplate>) -> Self {
        Self { id, source: None, template: template.into(), seconds: None, origin: Origin::Enrolled }
    }

    /// This recording with its [`source`](Self::source).
    #[must_use]
    pub fn with_source(self, source: Option<String>) -> Self {
        Self { source, ..self }
    }

    /// This recording with its [`time`](Self::time), to the second.
    #[must_use]
    pub fn with_time(self, time: Option<SystemTime>) -> Self {
        let seconds = |time: SystemTime| match time.duration_since(SystemTime::UNIX_EPOCH) {
            Ok(after) => after.as_secs() as i64,
            Err(before) => 0i64.saturating_sub_unsigned(before.duration().as_secs()),
        };
        Self { seconds: time.map(seconds), ..self }
    }

    /// This recording with its [`origin`](Self::origin).
    #[must_use]
    pub fn with_origin(self, origin: Origin) -> Self {
        Self { origin, ..self }
    }

    /// When it was [recorded](crate::Dated), or else stored. One from a gallery of format 1 or 2 has no time,
    /// nor has an undated one from a manifest.
    pub fn time(&self) -> Option<SystemTime> {
        let (seconds, start) = (self.seconds?, SystemTime::UNIX_EPOCH);
        let distance = Duration::from_secs(seconds.unsigned_abs());
        if seconds < 0 { start.checked_sub(distance) } else { start.checked_add(distance) }
    }

    /// Whether it was enrolled, vouched for or learnt.
    pub fn origin(&self) -> Origin {
        self.origin
    }

    /// Its number. Numbers rise in order of enrolment, and a gallery's file never uses one twice.
    pub fn id(&self) -> u64 {
        self.id
    }

    /// The [source](crate::EnrollOptions::sources) that it was enrolled with.
    pub fn source(&self) -> Option<&str> {
        self.source.as_deref()
    }

    /// What the gallery keeps of the signal, with its heart rate and quality.
    pub fn template(&self) -> &BeatTemplate {
        &self.template
    }

    /// The recording with a format version and a checksum.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut writer = FORMAT.writer();
        writer.whole(self.id);
        writer.list(&self.source, |writer, source| writer.text(source));
        writer.list(self.seconds, |writer, seconds| writer.whole(seconds as u64));
        writer.count(self.origin as usize);
        writer.bytes(&self.template.to_bytes());
        writer.finish()
    }

    /// The recording that gave these bytes in [`to_bytes`](Self::to_bytes).
    ///
    /// # Errors
    ///
    /// If they are of something else, damaged or of a newer format.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, BytesError> {
        let mut reader = FORMAT.reader(bytes)?;
        let (id, source) = (reader.whole()?, reader.list(|reader| reader.text())?.pop().map(String::from));
        let seconds = reader.list(|reader| reader.whole())?.pop().map(|seconds| seconds as i64);
        let origin = *ORIGINS.get(reader.count()?).ok_or(BytesError::Damaged)?;
        Ok(Self { id, source, seconds, origin, template: BeatTemplate::from_bytes(reader.bytes()?)?.into() })
    }
}
