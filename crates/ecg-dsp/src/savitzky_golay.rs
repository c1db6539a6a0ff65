//! Smoothing and differentiating by local polynomials.

use crate::error::{check_range, half_of_window};
use crate::weighted_sums::{SLACK, WeightedSums};
use crate::{Boundary, DspError, Sample, gaps};

const MAX_ORDER: usize = 15;

/// Fits a polynomial to the window around each sample and takes its value there, as SciPy's `savgol_filter` does.
///
/// Near an end, the polynomial is that of the first or the last whole window, which is SciPy's `mode="interp"`.
/// [Gaps](crate::gaps) come out as NaN, and each stretch is filtered by itself. One that is shorter than the window gets
/// a single polynomial.
///
/// ```
/// let parabola = Vec::from_iter((0..100).map(|i| (f64::from(i) / 100.0).powi(2)));
/// let slope = ecg_dsp::SavitzkyGolay::new(0.1, 2, 100.0)?.derivative(1).apply(&parabola);
/// assert!((slope[50] - 1.0).abs() < 1e-9);
/// # Ok::<(), ecg_dsp::DspError>(())
/// ```
#[derive(Debug, Clone)]
pub struct SavitzkyGolay<T = f64> {
    order: usize,
    derivative: usize,
    rate: f64,
    boundary: Option<Boundary>,
    fit: Fit,
    weights: Vec<T>,
}

/// Orthonormal polynomials over a window, each with its wanted derivative, at each sample.
#[derive(Debug, Clone)]
struct Fit {
    values: Vec<Vec<f64>>,
    derivatives: Vec<Vec<f64>>,
}

impl Fit {
    /// Gram's recurrence, and the same differentiated. Unlike the normal equations, it stays exact at high orders.
    fn new(len: usize, order: usize, derivative: usize, rate: f64) -> Self {
        let (count, order) = (len as f64, order.min(len - 1));
        let norm = |degree: f64| {
            (degree.powi(2) * (count.powi(2) - degree.powi(2)) / (16.0 * degree.powi(2) - 4.0)).sqrt()
        };
        let mut by_derivative = Vec::<Vec<Vec<f64>>>::new();
        // Every derivative past the order is zero.
        for times in 0..=derivative.min(order + 1) {
            let mut polynomials = vec![vec![if times == 0 { count.sqrt().recip() } else { 0.0 }; len]];
            for degree in 0..order {
                let next = |i: usize| {
                    let from_product =
                        by_derivative.last().map_or(0.0, |lower| times as f64 * rate * lower[degree][i]);
                    let earlier = degree
                        .checked_sub(1)
                        .map_or(0.0, |earlier| norm(degree as f64) * polynomials[earlier][i]);
                    let centred = i as f64 - (count - 1.0) / 2.0;
                    (centred * polynomials[degree][i] + from_product - earlier) / norm(degree as f64 + 1.0)
                };
                polynomials.push((0..len).map(next).collect());
            }
            by_derivative.push(polynomials);
        }
        Self {
            derivatives: by_derivative[by_derivative.len() - 1].clone(),
            values: by_derivative.swap_remove(0),
        }
    }

    fn len(&self) -> usize {
        self.values[0].len()
    }

    /// Overwrites `output` with the fit to a `window`, from the sample `first` on.
    fn evaluate<T: Sample>(&self, window: &[T], first: usize, output: &mut [T]) {
        let amount = |values: &Vec<f64>| values.iter().zip(window).map(|(value, x)| value * x.widen()).sum();
        let amounts: Vec<f64> = self.values.iter().map(amount).collect();
        for (i, output) in (first..).zip(output) {
            *output = T::of(amounts.iter().zip(&self.derivatives).map(|(amount, own)| amount * own[i]).sum());
        }
    }

    /// What each sample of a window adds to the fit at its middle.
    fn weights<T: Sample>(&self) -> Vec<T> {
        let pairs = || self.values.iter().zip(&self.derivatives);
        (0..self.len())
            .map(|i| T::of(pairs().map(|(values, own)| values[i] * own[self.len() / 2]).sum()))
            .collect()
    }
}

impl<T: Sample> SavitzkyGolay<T> {
    /// Plans polynomials of `order` over the odd number of samples nearest `window` seconds, the larger on a tie.
    ///
    /// # Errors
    ///
    /// If `rate` is not positive and finite, `window` is negative or over 65,537 samples, or `order` is over 15 or not
    /// below the window's samples.
    pub fn new(window: f64, order: usize, rate: f64) -> Result<Self, DspError> {
        let half = half_of_window(window, rate, 65_537.0, "from zero seconds to 65,537 samples long")?;
        let allowed = "at most 15, and below the window's number of samples";
        check_range("the polynomial's order", order as f64, 0.0..=MAX_ORDER.min(2 * half) as f64, allowed)?;
        let fit = Fit::new(2 * half + 1, order, 0, rate);
        Ok(Self { order, derivative: 0, rate, boundary: None, weights: fit.weights(), fit })
    }

    /// Gives the polynomial's first, second or later derivative by seconds, in place of its value.
    #[must_use]
    pub fn derivative(self, derivative: usize) -> Self {
        let fit = Fit::new(self.fit.len(), self.order, derivative, self.rate);
        Self { derivative, weights: fit.weights(), fit, ..self }
    }

    /// Continues the signal past its ends in this way, in place of fitting the first and the last window.
    #[must_use]
    pub fn with_boundary(self, boundary: Boundary) -> Self {
        Self { boundary: Some(boundary), ..self }
    }

    /// The smoothed signal, or its derivative.
    pub fn apply(&self, samples: &[T]) -> Vec<T> {
        let (mut output, mut spare) = (Vec::with_capacity(samples.len() + SLACK), Vec::new());
        for stretch in gaps::stretches(samples) {
            output.resize(stretch.start, T::nan());
            let (x, boundary) = (&samples[stretch.clone()], self.boundary.unwrap_or(Boundary::Zero));
            WeightedSums::centred(&self.weights).append(x, boundary, 0..x.len(), &mut output, &mut spare);
            if self.boundary.is_none() {
                self.fit_ends(x, &mut output[stretch]);
            }
        }
        output.resize(samples.len(), T::nan());
        output
    }

    fn fit_ends(&self, x: &[T], output: &mut [T]) {
        let (len, half) = (self.fit.len(), self.fit.len() / 2);
        if x.len() < len {
            return Fit::new(x.len(), self.order, self.derivative, self.rate).evaluate(x, 0, output);
        }
        self.fit.evaluate(&x[..len], 0, &mut output[..half]);
        self.fit.evaluate(&x[x.len() - len..], half + 1, &mut output[x.len() - half..]);
    }
}
