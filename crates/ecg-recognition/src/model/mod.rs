//! From a beat template to an embedding, and what a model knows of strangers.
//!
//! 1. An [encoder](crate::encoders) turns a beat template into features.
//! 2. [`whitening`] shrinks what differs between one person's recordings, which gives an [`Embedding`].
//! 3. The [`cohort`], the [`rule`] and a [`tail`] tell how rarely a stranger comes close to it.
//!
//! Several leads and the beat's height take the same steps: each [`View`] has a model of its own.

#[allow(missing_docs, clippy::missing_errors_doc, reason = "public only through `internal`")]
mod architecture;
pub(crate) mod cohort;
mod embedding;
mod lead_features;
mod recognizer;
pub(crate) mod rule;
mod shipped;
pub(crate) mod tail;
mod view;
pub(crate) mod view_models;
pub(crate) mod whitening;

pub use architecture::Architecture;
pub use embedding::Embedding;
pub use recognizer::Recognizer;
pub use tail::Threshold;
pub use view::View;
