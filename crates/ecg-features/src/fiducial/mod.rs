//! Features that rest on finding each heartbeat.

mod beats;
mod template;

pub use beats::{detect_beats, heart_rate};
pub use template::{BeatTemplate, quality};
