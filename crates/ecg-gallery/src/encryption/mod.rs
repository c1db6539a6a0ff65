//! Keys, and the cipher that they open.

pub(crate) mod cipher;
mod key;

pub use key::Key;
