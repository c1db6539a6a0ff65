use super::BeatTemplate;
use crate::Refusal;
use ecg_dsp::Signal;
use std::borrow::Cow;

/// Seconds in each part that is examined, and the most parts.
const PART: f64 = 15.0;
const PARTS: usize = 15;

/// The signal, inverted if its beats are upside down; or a refusal if no part of it is a usable heartbeat.
///
/// The published models have no such guard of their own, so each begins with this one.
pub fn upright(signal: &Signal) -> Result<Cow<'_, Signal>, Refusal> {
    let count = ((signal.duration() / PART) as usize).clamp(1, PARTS);
    let (step, length) = (signal.duration() / count as f64, if count > 1 { PART } else { 2.0 * PART });
    let part = |index: usize| {
        BeatTemplate::with_sign(&signal.between(index as f64 * step, index as f64 * step + length)?)
    };
    let signs: Vec<f64> = (0..count).filter_map(|index| Some(part(index).ok()?.1)).collect();
    let sign = if signs.is_empty() {
        BeatTemplate::with_sign(signal)?.1
    } else {
        signs.iter().sum::<f64>() + signs[0] / 2.0
    };
    if sign > 0.0 {
        return Ok(Cow::Borrowed(signal));
    }
    Ok(Cow::Owned(Signal::new(signal.samples().iter().map(|x| -x).collect::<Vec<_>>(), signal.rate())?))
}
