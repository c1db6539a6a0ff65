//! From a cosine to a score that means the same in every gallery.
//!
//! How alike two strangers look depends on the device and on the people, so no fixed cosine keeps a stated risk.
//! But a gallery's members are strangers to each other, and show what to expect:
//!
//! 1. [`Peers`] takes up to 256 of them, whatever the order of enrolment, and counts copies of one heart once.
//! 2. For a probe and a member, it notes how close the nearest other peers are to each. Only near peers count, so
//!    people on another device neither help nor harm.
//! 3. The model's [rule](crate::model::rule) turns those predictors into how rarely a stranger would come as close.
//! 4. That rarity becomes a score on the model's scale, where each risk has one threshold.

mod caveat;
mod pairs;
mod peers;
mod ranking;
mod sittings;

pub use caveat::Caveat;
pub(crate) use peers::Peers;
pub(crate) use ranking::{Ranked, Ranking, Workspace};
