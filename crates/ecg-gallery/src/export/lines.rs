//! The format of an export: JSON, with one object a line.

use crate::GalleryError;
use base64::prelude::{BASE64_STANDARD, Engine};
use serde::{Deserialize, Serialize};

pub(super) const VERSION: u32 = 2;

/// The gallery's line comes first and `End` last. A person's recordings come before their rhythms.
#[derive(Serialize, Deserialize)]
#[serde(tag = "type", rename_all = "snake_case")]
pub(super) enum Line {
    EcgGallery {
        version: u32,
        model: String,
        weights: Option<Bytes>,
        amplitude: bool,
        last_recording: u64,
    },
    Recording {
        name: String,
        id: u64,
        source: Option<String>,
        /// Version 1 has neither.
        time: Option<jiff::Timestamp>,
        #[serde(default)]
        origin: ecg_recognition::Origin,
        template: Bytes,
    },
    Rhythm {
        name: String,
        live: bool,
        /// The enrolled recording that it is of, which version 1 did not say.
        recording: Option<u64>,
        rhythm: Bytes,
    },
    /// Version 1 has none.
    Correction {
        correction: Bytes,
    },
    /// It counts the lines before it, so that a missing one is noticed.
    End {
        lines: u64,
    },
}

/// Written in Base64.
#[derive(Clone, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub(super) struct Bytes(pub Vec<u8>);

impl From<Bytes> for String {
    fn from(bytes: Bytes) -> Self {
        BASE64_STANDARD.encode(bytes.0)
    }
}

impl TryFrom<String> for Bytes {
    type Error = base64::DecodeError;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        BASE64_STANDARD.decode(text).map(Self)
    }
}

pub(super) fn invalid(cause: impl ToString) -> GalleryError {
    GalleryError::InvalidExport(cause.to_string())
}

impl Line {
    pub fn parse(text: &str) -> Result<Self, GalleryError> {
        #[derive(Deserialize)]
        struct Versioned {
            version: u32,
        }
        // A later version may have other fields, and must be told from damage.
        match serde_json::from_str(text) {
            Ok(Versioned { version }) if version > VERSION => Err(GalleryError::Newer(version)),
            _ => serde_json::from_str(text).map_err(invalid),
        }
    }
}
