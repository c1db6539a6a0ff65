//! Fitting what follows a model's encoder to people of your own, and model files on disk. A device needs none of it.

pub(crate) mod adapt;
mod files;
pub(crate) mod labelled;
#[allow(clippy::missing_errors_doc, reason = "public only through `internal`")]
pub mod linalg;
pub(crate) mod population;
mod regression;
mod rule;
mod whitening;

pub use labelled::Labelled;
pub use population::Population;
