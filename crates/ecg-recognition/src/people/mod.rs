//! Enrolled people, their recordings, and where they are kept.

mod error;
mod history;
mod member;
mod recording;
pub mod storage;
pub(crate) mod summary;
mod template;
mod warning;

pub use error::GalleryError;
pub(crate) use member::MAX_NAME_BYTES;
pub use member::Member;
pub use recording::StoredRecording;
pub use template::template_behind;
pub use template::{CachedTemplate, ToTemplate};
pub use warning::EnrolmentWarning;
