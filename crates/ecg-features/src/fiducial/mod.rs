//! Features that rest on finding each heartbeat.

mod beats;
mod capture;
pub(crate) mod cycles;
mod examined;
mod finder;
mod found;
pub(crate) mod heartbeats;
pub(crate) mod points;
pub(crate) mod signature;
mod stream;
mod template;
mod upright;
mod wavelet_filter;
mod waves;
mod window;

pub use capture::{Capture, CaptureStatus, Purpose};
pub use cycles::{cycle_coefficients, global_shape};
pub use examined::{Examined, detect_beats, detect_beats_in};
pub use finder::BeatFinder;
pub use found::{Beats, heart_rate};
pub use points::{PointSequence, point_sequences};
pub use signature::signature_windows;
pub use stream::{BeatStream, LeadStream, StreamEvent};
pub use template::{BeatTemplate, LeadBeat, quality};
pub use upright::upright;
pub use waves::{BeatWaves, Delineation, Wave, delineate};
