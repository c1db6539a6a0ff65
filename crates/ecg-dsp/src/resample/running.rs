//! Resampling a signal that arrives in chunks.

use super::polyphase::Resampler;
use crate::prefetch::prefetch;
use crate::simd::level;
use crate::{Boundary, Sample};
use fearless_simd::dispatch;

/// The most inputs that are taken in at once, which bounds the memory.
const PIECE: usize = 4096;

/// A [`Resampler`] with its memory. Its outputs together are those of the whole signal.
///
/// Each output comes as soon as its last input has, which is ten samples of the lower rate later. Past the signal's ends
/// it takes zeros for [`Boundary::Zero`], and holds the end's value for any other.
///
/// ```
/// let (mut stream, mut output) = (ecg_dsp::Resampler::new(360.0, 250.0)?.keeping_level().running(), Vec::new());
/// for packet in [2048.0; 720].chunks(20) {
///     stream.process(packet, &mut output);
/// }
/// assert_eq!(output.len(), 490);
/// stream.finish(&mut output);
/// assert_eq!(output.len(), 500);
/// # Ok::<(), ecg_dsp::DspError>(())
/// ```
#[derive(Debug, Clone)]
pub struct RunningResampler<T = f64> {
    plan: Resampler<T>,
    /// From the first input that the current period reads.
    inputs: Vec<T>,
    /// The outputs of the current period that have been given.
    given: usize,
    /// What stands past the latest input.
    beyond: T,
    has_begun: bool,
    outputs: Vec<T>,
}

impl<T: Sample> Resampler<T> {
    /// A resampler for a signal that arrives in chunks.
    pub fn running(&self) -> RunningResampler<T> {
        let outputs = vec![T::zero(); self.group * self.up + self.block];
        RunningResampler {
            plan: self.clone(),
            inputs: Vec::new(),
            given: 0,
            beyond: T::zero(),
            has_begun: false,
            outputs,
        }
    }
}

impl<T: Sample> RunningResampler<T> {
    /// Takes the next chunk, and appends the outputs that it completes.
    pub fn process(&mut self, chunk: &[T], output: &mut Vec<T>) {
        let holds_ends = self.plan.boundary != Boundary::Zero;
        let past = |end: T| if holds_ends { end } else { T::zero() };
        for piece in chunk.chunks(PIECE) {
            if !std::mem::replace(&mut self.has_begun, true) {
                self.inputs.resize(self.plan.lead, past(piece[0]));
            }
            self.inputs.extend_from_slice(piece);
            // The pieces of a signal in memory follow each other.
            prefetch(piece, piece.len()..2 * piece.len());
            self.beyond = past(piece[piece.len() - 1]);
            self.give(self.plan.reach, output);
        }
    }

    /// Ends the signal, and appends its last outputs.
    pub fn finish(mut self, output: &mut Vec<T>) {
        self.give(0, output);
    }

    /// Appends the outputs that have an input so far ahead of them.
    fn give(&mut self, reach: usize, output: &mut Vec<T>) {
        let received = self.inputs.len().saturating_sub(self.plan.lead) as u64;
        let end =
            (received * self.plan.up as u64).saturating_sub(reach as u64).div_ceil(self.plan.down as u64);
        crate::precompiled!(RunningResampler::give_until as fn(&mut RunningResampler<T>, usize, &mut Vec<T>))(
            self,
            end as usize,
            output,
        );
    }

    /// `end` counts outputs from the start of the current period.
    fn give_until(&mut self, mut end: usize, output: &mut Vec<T>) {
        let (plan, len, mut start) = (&self.plan, self.inputs.len(), 0);
        while self.given < end {
            let periods = if end >= plan.group * plan.up { plan.group } else { 1 };
            let until = end.min(periods * plan.up);
            let blocks = if periods == 1 { self.given / plan.block } else { 0 }
                ..until.min(plan.up).div_ceil(plan.block);
            self.inputs.resize(self.inputs.len().max(start + plan.span(periods, blocks.end)), self.beyond);
            prefetch(output, output.len()..output.len() + until - self.given);
            let (x, outputs) = (&self.inputs[start..], &mut self.outputs[..]);
            match periods {
                1 => {
                    dispatch!(level(), simd => plan.run_blocks(simd, blocks, x, outputs))
                }
                _ => {
                    dispatch!(level(), simd => plan.run_group(simd, x, outputs))
                }
            }
            output.extend_from_slice(&self.outputs[self.given..until]);
            let whole_periods = until / plan.up;
            (self.given, end, start) =
                (until % plan.up, end - whole_periods * plan.up, start + whole_periods * plan.down);
        }
        self.inputs.truncate(len);
        self.inputs.drain(..start.min(len));
    }
}
