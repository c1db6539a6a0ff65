use ecg_features::fiducial::BeatTemplate;

/// Features of your own for a [`Recognizer`](crate::Recognizer), which adds whitening and calibrated decisions to them
/// in `Recognizer::fit_encoder`.
pub trait Encode: Send + Sync + 'static {
    /// A name that is stored with the model. Change it whenever the features change, so that a gallery of the old
    /// features is refused instead of misread.
    fn name(&self) -> &str;

    /// How many features there are, from 1 to 4096.
    fn dimensions(&self) -> usize;

    /// Overwrites `features`, which holds [`dimensions`](Self::dimensions) zeros. A value that is not finite counts
    /// as zero.
    fn encode(&self, template: &BeatTemplate, features: &mut [f32]);
}
