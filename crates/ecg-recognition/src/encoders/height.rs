//! The beat's height as part of an embedding.
//!
//! A gallery's gain is shared but unknown, so only the ratio of two heights may count. A height therefore becomes
//! the angles of four clock hands that turn with its logarithm at different speeds. The dot product of two such sets
//! of hands depends on the ratio alone: it is 1 for equal heights, and falls to about 0 at a ratio of three.

/// Radians for each factor of `e` in height: quantiles of a normal distribution, so that the product is bell-shaped.
const SPEEDS: [f32; 4] = [0.32, 0.98, 1.78, 3.06];
/// The height's share of a cosine. The shape has the rest.
const SHARE: f32 = 0.25;

/// Makes room for the height in a `shape` of length one, and appends it.
pub(crate) fn append(log_height: f32, shape: &mut Vec<f32>) {
    shape.iter_mut().for_each(|x| *x *= (1.0 - SHARE).sqrt());
    let length = (SHARE / SPEEDS.len() as f32).sqrt();
    for speed in SPEEDS {
        let (sin, cos) = (speed * log_height).sin_cos();
        shape.extend([length * cos, length * sin]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_ratio_of_heights_counts() {
        let cosine = |a: f32, b: f32| {
            let [a, b] = [a, b].map(|height| {
                let mut vector = vec![0.6, 0.8];
                append(height.ln(), &mut vector);
                vector
            });
            ecg_dsp::stats::dot(&a, &b)
        };
        approx::assert_abs_diff_eq!(cosine(7.0, 7.0), 1.0, epsilon = 1e-6);
        approx::assert_abs_diff_eq!(cosine(1.0, 1.3), cosine(1000.0, 1300.0), epsilon = 1e-5);
        assert!(cosine(1.0, 1.3) > cosine(1.0, 2.0) && cosine(1.0, 2.0) > cosine(1.0, 3.0));
    }
}
