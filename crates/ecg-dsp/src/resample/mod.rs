//! Changing the sampling rate, of a whole signal or of a stream.

mod polyphase;
mod running;

pub use polyphase::Resampler;
pub use running::RunningResampler;
