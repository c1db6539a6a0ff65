//! Comparing people whom the model never saw.
//!
//! 1. An encoder turns a beat template into features.
//! 2. [`whitening`] shrinks what differs between one person's recordings, which gives an [`Embedding`].
//! 3. [`search`] finds the enrolled embeddings that point most nearly the same way.
//! 4. [`decision`] works out how rarely a stranger would come as close, by the model's [`rule`].
//!
//! Several leads and the beat's height take the same steps: each [`View`] has a model of its own.

mod cohort;
mod decision;
mod embedding;
mod enrolled;
mod fit;
mod lead_features;
mod load;
mod recipe;
mod recognizer;
mod roster;
mod rule;
mod search;
mod shipped;
mod tail;
mod view;
mod view_models;
mod whitening;

pub use decision::{Caveat, Fit, Peers, Population, Ranked, Ranking, RuleBook, Workspace};
pub use embedding::Embedding;
pub(crate) use fit::templates_by_person;
pub(crate) use recipe::Recipe;
pub use recognizer::Recognizer;
pub use roster::{Decision, Roster};
pub use search::{Shelves, Stocker};
pub use tail::Threshold;
pub use view::View;
