//! An enrolled recording, and its bytes.

use super::CachedTemplate;
use ecg_features::BytesError;
use ecg_features::fiducial::BeatTemplate;
use ecg_features::sealed::Format;

const FORMAT: Format = Format { name: "a stored recording", mark: *b"ECGs", version: 1 };

/// One of the recordings that a person is enrolled from.
#[derive(Debug, Clone)]
pub struct StoredRecording {
    pub(crate) id: u64,
    pub(crate) source: Option<String>,
    pub(crate) template: CachedTemplate,
}

impl PartialEq for StoredRecording {
    fn eq(&self, other: &Self) -> bool {
        (self.id, &self.source, self.template()) == (other.id, &other.source, other.template())
    }
}

impl StoredRecording {
    /// A recording with its [number](Self::id), for a storage that is filled by other means than enrolling.
    pub fn new(id: u64, template: impl Into<CachedTemplate>) -> Self {
        Self { id, source: None, template: template.into() }
    }

    /// This recording with its [`source`](Self::source).
    #[must_use]
    pub fn with_source(self, source: Option<String>) -> Self {
        Self { source, ..self }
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

    /// The recording with its embeddings, a format version and a checksum.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut writer = FORMAT.writer();
        writer.whole(self.id);
        writer.list(&self.source, |writer, source| writer.text(source));
        writer.bytes(&self.template.to_bytes());
        writer.list(self.template.vectors().iter(), |writer, (model, vector)| {
            writer.text(model);
            writer.values(vector);
        });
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
        let recording = Self::new(id, BeatTemplate::from_bytes(reader.bytes()?)?).with_source(source);
        *recording.template.vectors() =
            reader.list(|reader| Ok((reader.text()?.into(), reader.values()?.into())))?;
        Ok(recording)
    }
}
