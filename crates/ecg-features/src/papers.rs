//! The steps of the papers' features, apart, so that a model finds a recording's stretches and beats only once
//! and can leave out what its paper does not have.

pub use crate::fiducial::cycles::{cycle_beats, spliced_shape, stretched_cycles_of, whole_cycles_of};
pub use crate::fiducial::heartbeats::Heartbeats;
pub use crate::fiducial::points::{point_beats, point_sequences_of, published_point_sequences};
pub use crate::fiducial::signature::signatures_of;
pub use crate::non_fiducial::rank_patterns::adjacent_rank_patterns;

use crate::Refusal;
use crate::non_fiducial::BlindWindows;
use ecg_dsp::Signal;

/// The windows of a recording of which some part is a usable heartbeat.
///
/// # Errors
///
/// As [`BlindWindows::new`], and if no part of the recording gives a template.
pub fn gated_blind_windows(signal: &Signal) -> Result<BlindWindows, Refusal> {
    BlindWindows::of_pieces(Heartbeats::find(signal)?.upright()?.recorded().cloned())
}
