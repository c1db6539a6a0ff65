//! Finding the nearest of many embeddings, exactly.

mod best;
mod blocks;
mod builder;
mod packed;
mod reference;

pub(crate) use best::Best;
pub use blocks::Index;
pub(crate) use builder::IndexBuilder;
pub(crate) use reference::{Reference, Sittings};
