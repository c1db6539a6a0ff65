use super::{Device, ModelError};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

type Callback = dyn Fn(&Progress) -> ControlFlow<()> + Send + Sync;

/// How a model is trained, as opposed to what it is. The same seed, data and machine give the same model.
///
/// ```
/// use std::ops::ControlFlow;
///
/// let training = ecg_models::Training::new().seed(7).epochs(20).on_progress(|progress| {
///     eprintln!("epoch {}: loss {:.3}", progress.epoch(), progress.loss());
///     ControlFlow::Continue(())
/// });
/// ```
#[derive(Clone, Default)]
pub struct Training {
    pub(crate) seed: u64,
    pub(crate) device: Device,
    pub(crate) epochs: Option<usize>,
    pub(crate) patience: Option<usize>,
    pub(crate) checkpoint: Option<PathBuf>,
    pub(crate) amplitude: bool,
    callback: Option<Arc<Callback>>,
}

impl Training {
    /// Seed 0, the best device, and the model's own number of epochs.
    pub fn new() -> Self {
        Self::default()
    }

    /// The seed of every random choice.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Where a model on libtorch trains, and then runs.
    #[must_use]
    pub fn device(self, device: Device) -> Self {
        Self { device, ..self }
    }

    /// The most epochs, or iterations for a model without epochs.
    #[must_use]
    pub fn epochs(self, epochs: usize) -> Self {
        Self { epochs: Some(epochs), ..self }
    }

    /// Stops a network after this many epochs in a row without a better validation result.
    #[must_use]
    pub fn patience(self, epochs: usize) -> Self {
        Self { patience: Some(epochs), ..self }
    }

    /// A model on libtorch saves its state here after each epoch, and resumes from it if the file exists.
    /// It then ends exactly as an unbroken training would. The file is left in place.
    #[must_use]
    pub fn checkpoint(self, path: impl Into<PathBuf>) -> Self {
        Self { checkpoint: Some(path.into()), ..self }
    }

    /// Undoes [`checkpoint`](Self::checkpoint), for settings that serve several trainings.
    #[must_use]
    pub fn without_checkpoint(self) -> Self {
        Self { checkpoint: None, ..self }
    }

    /// Declares that all recordings share one gain, so that a [`Recognizer`](crate::Recognizer) that enrols them
    /// compares the beats' heights too. The papers' models do not.
    #[must_use]
    pub fn amplitude(self, amplitude: bool) -> Self {
        Self { amplitude, ..self }
    }

    /// Whether [`amplitude`](Self::amplitude) was declared.
    pub fn has_amplitude(&self) -> bool {
        self.amplitude
    }

    /// Called after each epoch. Breaking ends the training with [`ModelError::Cancelled`].
    #[must_use]
    pub fn on_progress(
        self,
        callback: impl Fn(&Progress) -> ControlFlow<()> + Send + Sync + 'static,
    ) -> Self {
        Self { callback: Some(Arc::new(callback)), ..self }
    }

    /// The [`seed`](Self::seed).
    pub fn chosen_seed(&self) -> u64 {
        self.seed
    }

    /// The [`device`](Self::device), which [`Device::resolve`] turns into one of this machine's.
    pub fn chosen_device(&self) -> Device {
        self.device
    }

    /// The [`patience`](Self::patience), if one was set.
    pub fn chosen_patience(&self) -> Option<usize> {
        self.patience
    }

    /// The [`checkpoint`](Self::checkpoint), if one was set.
    pub fn chosen_checkpoint(&self) -> Option<&Path> {
        self.checkpoint.as_deref()
    }

    /// The [`epochs`](Self::epochs), or else a model's `default`.
    ///
    /// # Errors
    ///
    /// Unless that is 1 to ten million.
    pub fn epochs_or(&self, default: usize) -> Result<usize, ModelError> {
        let epochs = self.epochs.unwrap_or(default);
        crate::base::error::check_range("the number of epochs", epochs as f64, 1.0..=1e7, "1 to ten million")
            .map(|()| epochs)
    }

    /// The training of one of `count` networks that are trained in turn: with its own seed and checkpoint, and
    /// reporting its epochs as a part of them all.
    #[cfg(feature = "torch")]
    pub(crate) fn member(&self, index: usize, count: usize) -> Self {
        let mut member = self.clone().seed(rand::RngExt::random(&mut self.random(index as u64)));
        if let Some(path) = member.checkpoint.as_mut().filter(|_| index > 0) {
            path.as_mut_os_string().push(format!(".{index}"));
        }
        let Some(callback) = self.callback.clone() else { return member };
        member.on_progress(move |own| {
            callback(&Progress { epoch: index * own.epochs + own.epoch, epochs: count * own.epochs, ..*own })
        })
    }

    /// A generator of its own for each `stream`, so that work can be split and resumed.
    pub(crate) fn random(&self, stream: u64) -> ChaCha8Rng {
        let mut random = ChaCha8Rng::seed_from_u64(self.seed);
        random.set_stream(stream);
        random
    }

    /// Tells the [callback](Self::on_progress) of an epoch. A model of your own calls this after each one, and
    /// passes on the [`ModelError::Cancelled`] that it gets if the callback breaks.
    ///
    /// # Errors
    ///
    /// If the callback breaks.
    pub fn report(&self, progress: Progress) -> Result<(), ModelError> {
        match self.callback.as_ref().map(|callback| callback(&progress)) {
            Some(ControlFlow::Break(())) => Err(ModelError::Cancelled),
            _ => Ok(()),
        }
    }
}

impl std::fmt::Debug for Training {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { seed, device, epochs, patience, checkpoint, amplitude, .. } = self;
        write!(
            f,
            "Training {{ seed: {seed}, device: {device:?}, epochs: {epochs:?}, patience: {patience:?}, checkpoint: {checkpoint:?}, amplitude: {amplitude} }}"
        )
    }
}

/// The state of a training after an epoch.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Progress {
    pub(crate) epoch: usize,
    pub(crate) epochs: usize,
    pub(crate) loss: f64,
    pub(crate) validation_accuracy: Option<f64>,
}

impl Progress {
    /// The state after `epoch` of at most `epochs`, counted from 1, for [`Training::report`].
    pub fn new(epoch: usize, epochs: usize, loss: f64) -> Self {
        Self { epoch, epochs, loss, validation_accuracy: None }
    }

    /// Adds the share of validation examples that were classified rightly.
    #[must_use]
    pub fn with_validation_accuracy(self, accuracy: f64) -> Self {
        Self { validation_accuracy: Some(accuracy), ..self }
    }

    /// The epochs done.
    pub fn epoch(&self) -> usize {
        self.epoch
    }

    /// The most epochs that there will be.
    pub fn epochs(&self) -> usize {
        self.epochs
    }

    /// The epoch's mean training loss.
    pub fn loss(&self) -> f64 {
        self.loss
    }

    /// The share of validation examples that are classified rightly, if any are held out.
    pub fn validation_accuracy(&self) -> Option<f64> {
        self.validation_accuracy
    }
}
