//! Finding the nearest of many embeddings, exactly.

mod best;
mod packed;
mod shelves;
mod stocker;

pub(super) use best::Best;
pub use shelves::Shelves;
pub use stocker::Stocker;
