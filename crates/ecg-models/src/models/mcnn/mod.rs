//! The multiresolution CNN of Zhang et al., "HeartID" (2017, doi:10.1109/ACCESS.2017.2707460). Needs the feature `torch`.
//!
//! Two-second windows are taken blindly. Each wavelet sub-band's autocorrelation passes through a branch of
//! its own, and a dense layer of 256 units joins the branches. A score is a mean log-probability.
//!
//! ```no_run
//! use ecg_models::{Labelled, Trainable, Training, mcnn::Mcnn};
//!
//! # let recordings: Vec<Labelled> = Vec::new();
//! Mcnn::new().stages(3).train(&recordings, &Training::new().epochs(25))?.save("mcnn.safetensors")?;
//! # Ok::<(), ecg_models::ModelError>(())
//! ```
//!
//! # Departures from the paper
//!
//! [`Mcnn::as_published`] follows the text. The default differs from it in these ways, and `docs/papers.md` also
//! lists what the text leaves open.
//!
//! - Each autocorrelation is divided by its lag 0, and the logarithm of that energy is added to it. Energies span
//!   several powers of ten, which tanh units cannot follow. [`Mcnn::normalised`] turns this off.
//! - Gradient descent has momentum 0.9, weight decay, and a rate that warms up and then falls along a cosine.
//! - Each training window is mixed with a little of another, and its label likewise ([`Mcnn::mixing`]).
//! - A recording in which no part is a usable heartbeat is refused, and an inverted one is turned upright.
//! - A short recording gives at most eight windows a second.
//!
//! In both variants, [`search`] chooses on the last fifth of each training recording, where the paper uses its
//! test data. That fifth is also held out when [`Training::patience`] is set.

mod features;
mod params;

pub use params::Mcnn;

use crate::base::ByPerson;
use crate::base::error::check_count;
use crate::base::{
    Extract, FeatureMatrix, Labelled, Learn, Model, ModelError, Scorer, Trainable, Training, Variant,
};
use crate::base::{matrix, perceptron::Centring};
use crate::nn::{Network, Split, Weights, WindowModel, Windowing, classifier, learn_rows};
use ecg_dsp::Signal;
use ecg_features::Refusal;
use ecg_features::non_fiducial::BlindWindows;
use ndarray::Array2;

pub(crate) const NAME: &str = "mcnn";
/// Streams of the generator that no epoch uses.
const TRAINING_WINDOWS: u64 = u64::MAX;
const PROBE_WINDOWS: u64 = u64::MAX - 1;

/// What a window of a training recording is for.
enum Purpose {
    Training,
    Validation,
}

/// Where the part for validation begins among `count` windows or rows.
fn last_fifth(count: usize) -> usize {
    count * 4 / 5
}

struct Fitted {
    people: Vec<String>,
    network: Network,
    weights: Weights,
    validation_accuracy: f64,
}

impl Mcnn {
    fn training_windows(
        &self,
        signal: &Signal,
        training: &Training,
        validate: bool,
    ) -> Result<Vec<(Purpose, Vec<f32>)>, Refusal> {
        let source = self.source(signal)?;
        let border = if validate { last_fifth(source.count()) } else { source.count() };
        let mut windows = Vec::new();
        for (start, features) in self.draw(&source, training.random(TRAINING_WINDOWS))? {
            // A window that overlaps both parts serves neither.
            if start <= border {
                windows.push((Purpose::Training, features));
            } else if start >= border + BlindWindows::LEN {
                windows.push((Purpose::Validation, features));
            }
        }
        Ok(windows)
    }

    fn fit_recordings(
        &self,
        recordings: &[Labelled],
        training: &Training,
        validate: bool,
    ) -> Result<Fitted, ModelError> {
        classifier::require(NAME, training.device)?;
        self.checked_input()?;
        let ByPerson { names, items } =
            ByPerson::extract(recordings, |signal| self.training_windows(signal, training, validate));
        check_count("people", names.len(), 2)?;
        let mut split = Split::default();
        for (person, windows) in items.into_iter().enumerate() {
            for (purpose, features) in windows {
                match purpose {
                    Purpose::Training => split.training.push(person, features),
                    Purpose::Validation => split.validation.push(person, features),
                }
            }
        }
        let network = self.network(names.len())?;
        let (weights, validation_accuracy) = self.fit_network(&network, &split, training, validate)?;
        Ok(Fitted { people: names, network, weights, validation_accuracy })
    }

    /// The trained weights and their validation accuracy.
    fn fit_network(
        &self,
        network: &Network,
        split: &Split,
        training: &Training,
        validate: bool,
    ) -> Result<(Weights, f64), ModelError> {
        check_count("training windows", split.training.labels.len(), 1)?;
        check_count("validation windows", split.validation.labels.len(), validate.into())?;
        classifier::fit(network, &self.schedule(split.training.labels.len(), training)?, split, training)
    }

    fn probe(&self, signal: &Signal) -> Result<Vec<Vec<f32>>, Refusal> {
        let windows = self.draw(&self.source(signal)?, Training::new().random(PROBE_WINDOWS))?;
        Ok(windows.into_iter().map(|(_, features)| features).collect())
    }
}

impl Trainable for Mcnn {
    fn kind(&self) -> &str {
        NAME
    }

    fn train(&self, recordings: &[Labelled], training: &Training) -> Result<Model, ModelError> {
        let Fitted { people, network, weights, .. } =
            self.fit_recordings(recordings, training, training.patience.is_some())?;
        WindowModel::assemble(self.clone(), people, network, weights, training.device)
    }
}

/// A row for each random window: 720 lags of each component's autocorrelation. This needs no libtorch.
impl Extract for Mcnn {
    fn extract(&self, signal: &Signal) -> Result<Array2<f32>, ModelError> {
        self.checked_input()?;
        Ok(matrix(&self.probe(signal)?))
    }

    fn channels(&self) -> usize {
        self.components.clone().count()
    }
}

/// The network, with a branch for each channel. Traces that are too short for its stages are filled up with zeros,
/// and the default variant centres and scales the features.
impl Learn for Mcnn {
    fn learn(&self, examples: &FeatureMatrix, training: &Training) -> Result<Box<dyn Scorer>, ModelError> {
        classifier::require(NAME, training.device)?;
        let layers = self.layers(examples.channels(), examples.classes())?;
        let centring = Centring::of_variant(self.variant, examples.rows());
        let validate = training.patience.is_some();
        learn_rows(examples, layers, centring, training.device, |network, classes| {
            let mut split = Split::default();
            for (class, recordings) in classes.iter().enumerate() {
                for rows in recordings {
                    let border = if validate { last_fifth(rows.nrows()).max(1) } else { rows.nrows() };
                    rows.outer_iter().take(border).for_each(|row| split.training.push(class, row));
                    rows.outer_iter().skip(border).for_each(|row| split.validation.push(class, row));
                }
            }
            Ok(self.fit_network(network, &split, training, validate)?.0)
        })
    }
}

impl Windowing for Mcnn {
    const KIND: &'static str = NAME;

    fn variant(&self) -> Variant {
        self.variant
    }

    fn input(&self) -> Result<[usize; 2], ModelError> {
        self.checked_input()
    }

    fn probe_windows(&self, signal: &Signal) -> Result<Vec<Option<Vec<f32>>>, Refusal> {
        Ok(self.probe(signal)?.into_iter().map(Some).collect())
    }
}

/// Trains each of the `candidates`, such as [`Mcnn::candidates`], on the first four fifths of each recording.
/// Returns them with their window accuracy on the last fifth, best first. It keeps no checkpoints.
///
/// # Errors
///
/// Without the feature `torch`, if the recordings are too short to validate on, or as [`Trainable::train`].
pub fn search(
    candidates: &[Mcnn],
    recordings: &[Labelled],
    training: &Training,
) -> Result<Vec<(Mcnn, f64)>, ModelError> {
    let training = training.clone().without_checkpoint();
    let score = |candidate: &Mcnn| {
        Ok((candidate.clone(), candidate.fit_recordings(recordings, &training, true)?.validation_accuracy))
    };
    let mut ranked = candidates.iter().map(score).collect::<Result<Vec<_>, ModelError>>()?;
    ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
    Ok(ranked)
}
