//! Enrolled people, their recordings, and where they are kept.

pub(crate) mod copies;
mod correction;
mod error;
mod history;
mod member;
mod recording;
pub(crate) mod sittings;
pub mod storage;
pub(crate) mod summary;
mod template;
mod warning;

pub use correction::{Correction, CorrectionKind};
pub use error::GalleryError;
pub(crate) use member::MAX_NAME_BYTES;
pub use member::Member;
pub use recording::{Origin, StoredRecording};
pub use template::template_behind;
pub use template::{CachedTemplate, Dated, ToTemplate};
pub use warning::EnrolmentWarning;
