use super::heartbeats::Heartbeats;
use crate::Refusal;
use ecg_dsp::Signal;
use std::borrow::Cow;

/// The signal, inverted if its beats are upside down; or a refusal if no part of it is a usable heartbeat.
///
/// The papers have no such guard. Our default settings of their models begin with this one.
///
/// # Errors
///
/// As [`usable_ranges`](crate::usable_ranges), and if no part of the signal gives a
/// [template](super::BeatTemplate::from_signal).
pub fn upright(signal: &Signal) -> Result<Cow<'_, Signal>, Refusal> {
    let is_inverted = Heartbeats::find(signal)?.is_inverted()?;
    Ok(if is_inverted { Cow::Owned(signal.clone().scaled(-1.0)) } else { Cow::Borrowed(signal) })
}
