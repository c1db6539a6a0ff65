//! What every model stands on: its errors and its file.

pub(crate) mod error;
pub(crate) mod file;

pub use error::ModelError;

/// Rows of equal length as a matrix.
pub fn matrix<T: Copy>(rows: &[impl AsRef<[T]>]) -> ndarray::Array2<T> {
    let columns = rows.first().map_or(0, |row| row.as_ref().len());
    ndarray::Array2::from_shape_fn((rows.len(), columns), |(i, j)| rows[i].as_ref()[j])
}

/// A generator of its own for each `stream`.
#[cfg(any(test, feature = "fitting"))]
pub(crate) fn seeded(stream: u64) -> rand_chacha::ChaCha8Rng {
    let mut random = <rand_chacha::ChaCha8Rng as rand::SeedableRng>::seed_from_u64(0);
    random.set_stream(stream);
    random
}
