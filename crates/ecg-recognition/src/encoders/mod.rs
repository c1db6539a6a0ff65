//! From a beat template to features, and the small executor that runs the networks among the encoders.

mod encode;
mod encoder;
pub(crate) mod height;
pub mod input;
pub mod lead_input;
pub mod lead_networks;
mod native;
mod network;
mod warp;

pub use encode::Encode;
pub use encoder::{Encoder, Learnt, Scratch};
pub use native::NativeNetwork;
pub use network::{Layer, Network, Weights};
pub use warp::Warp;
