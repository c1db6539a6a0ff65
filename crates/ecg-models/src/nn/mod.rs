//! Training networks on libtorch, and running those of the papers.

#[cfg(feature = "torch")]
mod checkpoint;
#[cfg(feature = "torch")]
pub(crate) mod classifier;
#[cfg(not(feature = "torch"))]
#[path = "without_torch.rs"]
pub(crate) mod classifier;
#[cfg(feature = "torch")]
pub(crate) mod contrast;
mod examples;
#[cfg(feature = "torch")]
mod optimiser;
mod rows;
mod schedule;
#[cfg(feature = "torch")]
pub(crate) mod torch;
#[cfg(feature = "torch")]
pub(crate) mod trainer;
mod windows;

pub(crate) use ecg_recognition::internal::{Layer, Network, Weights};
pub(crate) use examples::Split;
pub(crate) use rows::learn_rows;
pub(crate) use schedule::{Keep, Rule, Schedule};
pub(crate) use windows::{WindowModel, Windowing};
