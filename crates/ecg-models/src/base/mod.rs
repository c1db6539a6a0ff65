//! What every model stands on: errors, the model file, devices, training settings, the traits and the algebra.

mod device;
pub(crate) mod error;
pub(crate) mod feature_matrix;
pub(crate) mod model;
pub(crate) mod narrowing;
pub(crate) mod perceptron;
mod stages;
mod training;
pub(crate) mod traits;
mod variant;

pub use device::{Device, Devices};
pub(crate) use ecg_recognition::internal::{ByPerson, ModelFile, linalg, matrix};
pub use ecg_recognition::{Labelled, ModelError};
pub use feature_matrix::FeatureMatrix;
pub use model::{Model, Trainable};
pub use stages::{Extract, Learn, Scorer};
pub use training::{Progress, Training};
pub use traits::{Classifier, Method};
pub(crate) use variant::Variant;
