//! The decompositions that the models need, behind one interface.

use crate::base::ModelError;
use ndarray::{Array1, Array2};

/// The eigenvalues of a symmetric matrix, highest first, and its eigenvectors as columns. Each vector's largest
/// component is positive, so that the result does not depend on the back end.
pub fn eigen(matrix: &Array2<f64>) -> Result<(Array1<f64>, Array2<f64>), ModelError> {
    let decomposed = matrix.iter().all(|x| x.is_finite()).then(|| backend::eigen(matrix)).flatten();
    let (values, vectors) = decomposed.ok_or(ModelError::Numerical("an eigendecomposition"))?;
    let mut order: Vec<usize> = (0..values.len()).collect();
    order.sort_by(|&a, &b| values[b].total_cmp(&values[a]));
    let mut vectors = vectors.select(ndarray::Axis(1), &order);
    for mut vector in vectors.columns_mut() {
        vector *=
            vector.fold(0.0, |largest: f64, &x| if x.abs() > largest.abs() { x } else { largest }).signum();
    }
    Ok((order.iter().map(|&i| values[i]).collect(), vectors))
}

/// The inverse of a positive definite matrix, and the logarithm of its determinant.
pub fn invert(matrix: &Array2<f64>) -> Result<(Array2<f64>, f64), ModelError> {
    let inverted = matrix.iter().all(|x| x.is_finite()).then(|| backend::invert(matrix)).flatten();
    let finite = inverted
        .filter(|(inverse, determinant)| determinant.is_finite() && inverse.iter().all(|x| x.is_finite()));
    finite.ok_or(ModelError::Numerical("inverting a covariance"))
}

#[cfg(feature = "lapack")]
mod backend {
    use ndarray::{Array1, Array2};
    use ndarray_linalg::{DeterminantC, Eigh, FactorizeC, InverseC, UPLO};

    pub fn invert(matrix: &Array2<f64>) -> Option<(Array2<f64>, f64)> {
        let factor = matrix.factorizec(UPLO::Lower).ok()?;
        Some((factor.invc().ok()?, factor.ln_detc()))
    }

    pub fn eigen(matrix: &Array2<f64>) -> Option<(Array1<f64>, Array2<f64>)> {
        matrix.eigh(UPLO::Lower).ok()
    }
}

#[cfg(not(feature = "lapack"))]
mod backend {
    use nalgebra::DMatrix;
    use ndarray::{Array1, Array2};

    fn import(matrix: &Array2<f64>) -> DMatrix<f64> {
        DMatrix::from_fn(matrix.nrows(), matrix.ncols(), |i, j| matrix[[i, j]])
    }

    fn export(matrix: &DMatrix<f64>) -> Array2<f64> {
        Array2::from_shape_fn(matrix.shape(), |index| matrix[index])
    }

    pub fn invert(matrix: &Array2<f64>) -> Option<(Array2<f64>, f64)> {
        let factor = import(matrix).cholesky()?;
        Some((export(&factor.inverse()), factor.ln_determinant()))
    }

    pub fn eigen(matrix: &Array2<f64>) -> Option<(Array1<f64>, Array2<f64>)> {
        let found = import(matrix).try_symmetric_eigen(f64::EPSILON, 100_000)?;
        Some((found.eigenvalues.iter().copied().collect(), export(&found.eigenvectors)))
    }
}
