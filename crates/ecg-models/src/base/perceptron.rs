//! Fully connected networks on the processor, with their gradient. The wavelet-pair and GA models share them.

use super::ModelFile;
use super::error::check_intact;
use super::{ModelError, Variant};
use ecg_dsp::Sample;
use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis, LinalgScalar, s};
use rand::{Rng, RngExt};

/// What a unit puts out.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Unit {
    /// From -1 to 1.
    Tanh,
    /// From 0 to 1.
    Sigmoid,
    /// As `Tanh`, but the last layer gives its sums as they are.
    TanhThenLinear,
}

/// Lambert's continued fraction, which vectorises where the library's `tanh` does not. Off by under 1e-5.
fn tanh<T: Sample>(x: T) -> T {
    let x = x.max(T::of(-6.2)).min(T::of(6.2));
    let polynomial =
        |terms: [f64; 5]| terms.into_iter().fold(T::zero(), |sum, term| sum * x * x + T::of(term));
    x * polynomial([1.0, 990.0, 135_135.0, 4_729_725.0, 34_459_425.0])
        / polynomial([45.0, 13_860.0, 945_945.0, 16_216_200.0, 34_459_425.0])
}

impl Unit {
    fn activate<T: Sample>(self, sums: &mut Array2<T>) {
        let half = T::of(0.5);
        match self {
            Self::Tanh | Self::TanhThenLinear => sums.mapv_inplace(tanh),
            Self::Sigmoid => sums.mapv_inplace(|x| half + half * tanh(half * x)),
        }
    }

    fn slope<T: Sample>(self, output: T) -> T {
        (T::one() - output) * if self == Self::Sigmoid { output } else { T::one() + output }
    }
}

/// A batch of inputs.
#[derive(Clone, Copy)]
pub(crate) enum Inputs<'a, T> {
    Rows(ArrayView2<'a, T>),
    /// Each input is two of the rows, end to end. The first layer then sees each row once, not once a pair.
    Pairs(ArrayView2<'a, T>, &'a [[usize; 2]]),
}

/// Each layer has a row of weights for each input, then a row of biases, and a column for each unit.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Perceptron<T = f32> {
    pub layers: Vec<Array2<T>>,
    pub unit: Unit,
}

fn split<T>(layer: &Array2<T>) -> (ArrayView2<'_, T>, ArrayView1<'_, T>) {
    (layer.slice(s![..-1, ..]), layer.row(layer.nrows() - 1))
}

impl<T: Sample + LinalgScalar> Perceptron<T> {
    /// Small random weights between layers of these sizes, and no biases.
    pub fn random(sizes: &[usize], unit: Unit, random: &mut impl Rng) -> Self {
        let layer = |pair: &[usize]| {
            let limit = (6.0 / (pair[0] + pair[1]) as f64).sqrt();
            Array2::from_shape_fn((pair[0] + 1, pair[1]), |(row, _)| {
                T::of(if row < pair[0] { random.random_range(-limit..limit) } else { 0.0 })
            })
        };
        Self { layers: sizes.windows(2).map(layer).collect(), unit }
    }

    fn is_linear(&self, layer: usize) -> bool {
        self.unit == Unit::TanhThenLinear && layer + 1 == self.layers.len()
    }

    /// The outputs of every layer.
    pub fn activations(&self, inputs: Inputs<T>) -> Vec<Array2<T>> {
        let mut outputs: Vec<Array2<T>> = Vec::new();
        for layer in &self.layers {
            let (weights, biases) = split(layer);
            let mut sums = match (outputs.last(), inputs) {
                (Some(below), _) => below.dot(&weights),
                (None, Inputs::Rows(rows)) => rows.dot(&weights),
                (None, Inputs::Pairs(rows, pairs)) => {
                    let (first, second) = weights.split_at(Axis(0), rows.ncols());
                    let (first, second) = (rows.dot(&first), rows.dot(&second));
                    let mut sums = Array2::zeros((pairs.len(), weights.ncols()));
                    for (mut sum, &[a, b]) in sums.rows_mut().into_iter().zip(pairs) {
                        sum.assign(&first.row(a));
                        sum += &second.row(b);
                    }
                    sums
                }
            };
            sums += &biases;
            if !self.is_linear(outputs.len()) {
                self.unit.activate(&mut sums);
            }
            outputs.push(sums);
        }
        outputs
    }

    pub fn outputs(&self, inputs: Inputs<T>) -> Array2<T> {
        self.activations(inputs).pop().unwrap_or_default()
    }

    /// Half the sum of squared errors.
    pub fn error(&self, inputs: Inputs<T>, targets: ArrayView2<T>) -> f64 {
        half_square(&(self.outputs(inputs) - targets))
    }

    /// The [`error`](Self::error), and its gradient by back-propagation in the shape of the layers.
    pub fn gradient(&self, inputs: Inputs<T>, targets: ArrayView2<T>) -> (f64, Vec<Array2<T>>) {
        let outputs = self.activations(inputs);
        let mut blame = &outputs[outputs.len() - 1] - &targets;
        let error = half_square(&blame);
        let mut gradient: Vec<Array2<T>> =
            self.layers.iter().map(|layer| Array2::zeros(layer.dim())).collect();
        for (index, gradient) in gradient.iter_mut().enumerate().rev() {
            if !self.is_linear(index) {
                blame.zip_mut_with(&outputs[index], |blame, &output| *blame *= self.unit.slope(output));
            }
            gradient.slice_mut(s![-1, ..]).assign(&blame.sum_axis(Axis(0)));
            let mut weights = gradient.slice_mut(s![..-1, ..]);
            match (index, inputs) {
                (1.., _) => {
                    weights.assign(&outputs[index - 1].t().dot(&blame));
                    blame = blame.dot(&split(&self.layers[index]).0.t());
                }
                (0, Inputs::Rows(rows)) => weights.assign(&rows.t().dot(&blame)),
                (0, Inputs::Pairs(rows, pairs)) => {
                    for (side, mut weights) in weights.axis_chunks_iter_mut(Axis(0), rows.ncols()).enumerate()
                    {
                        let mut by_row = Array2::zeros((rows.nrows(), blame.ncols()));
                        pairs.iter().zip(blame.rows()).for_each(|(pair, blame)| {
                            by_row.row_mut(pair[side]).scaled_add(T::one(), &blame)
                        });
                        weights.assign(&rows.t().dot(&by_row));
                    }
                }
            }
        }
        (error, gradient)
    }

    pub fn write(&self, name: &str, file: &mut ModelFile) {
        self.layers
            .iter()
            .enumerate()
            .for_each(|(index, layer)| file.put(&format!("{name}.{index}"), layer.view()));
    }

    /// Reads `depth` layers that lead from `inputs` values to `outputs`.
    pub fn read(
        name: &str,
        file: &ModelFile,
        unit: Unit,
        [inputs, depth, outputs]: [usize; 3],
    ) -> Result<Self, ModelError> {
        let layers: Vec<Array2<T>> =
            (0..depth).map(|index| file.get(&format!("{name}.{index}"))).collect::<Result<_, _>>()?;
        let width = layers
            .iter()
            .try_fold(inputs, |width, layer| (layer.nrows() == width + 1).then_some(layer.ncols()));
        check_intact(width == Some(outputs), "a network").map(|()| Self { layers, unit })
    }
}

fn half_square<T: Sample>(errors: &Array2<T>) -> f64 {
    errors.fold(0.0, |sum, error| sum + 0.5 * error.widen().powi(2))
}

/// Centres a network's inputs and scales them all by one factor, so that units start in their linear range.
#[derive(Debug, Clone)]
pub(crate) struct Centring {
    /// The mean of each input, then the factor.
    values: Array1<f32>,
}

impl Centring {
    /// The papers feed their inputs as they are, so only our default is fitted to the `rows`.
    pub fn of_variant(variant: Variant, rows: ArrayView2<f32>) -> Self {
        if variant.is_published() {
            return Self::none(rows.ncols());
        }
        let mean = rows.sum_axis(Axis(0)) / rows.nrows() as f32;
        let deviation = (&rows - &mean).std(0.0).max(1e-12);
        Self { values: mean.into_iter().chain([deviation.recip()]).collect() }
    }

    /// Leaves this many inputs as they are.
    pub fn none(inputs: usize) -> Self {
        Self { values: std::iter::repeat_n(0.0, inputs).chain([1.0]).collect() }
    }

    pub fn apply(&self, rows: &Array2<f32>) -> Array2<f32> {
        (rows - &self.values.slice(s![..-1])) * self.values[self.values.len() - 1]
    }

    pub fn write(&self, name: &str, file: &mut ModelFile) {
        file.put(&format!("{name}.centring"), self.values.view());
    }

    pub fn read(name: &str, file: &ModelFile, inputs: usize) -> Result<Self, ModelError> {
        let values: Array1<f32> = file.get(&format!("{name}.centring"))?;
        check_intact(values.len() == inputs + 1, "the centring").map(|()| Self { values })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_abs_diff_eq;

    #[test]
    fn the_fast_tanh_is_close_everywhere() {
        (-900..900)
            .map(|i| f64::from(i) / 100.0)
            .for_each(|x| assert_abs_diff_eq!(tanh(x), x.tanh(), epsilon = 2e-5));
    }

    #[test]
    fn gradients_agree_with_finite_differences() {
        let mut random = crate::base::Training::new().random(0);
        let mut noise =
            |shape: (usize, usize)| Array2::from_shape_simple_fn(shape, || random.random_range(-1.0..1.0));
        let (cycles, rows, pairs) = (noise((3, 256)), noise((4, 9)), [[0, 1], [1, 0], [2, 2], [0, 2]]);
        for (sizes, unit, inputs, targets) in [
            (&[512, 64, 128, 1][..], Unit::Tanh, Inputs::Pairs(cycles.view(), &pairs), noise((4, 1))),
            (&[9, 5, 3], Unit::TanhThenLinear, Inputs::Rows(rows.view()), noise((4, 3))),
            (&[9, 5, 3], Unit::Sigmoid, Inputs::Rows(rows.view()), noise((4, 3))),
        ] {
            let mut network =
                Perceptron::<f64>::random(sizes, unit, &mut crate::base::Training::new().random(1));
            for (layer, gradient) in network.gradient(inputs, targets.view()).1.iter().enumerate() {
                for (index, &slope) in gradient.indexed_iter().step_by(gradient.len() / 300 * 2 + 1) {
                    let errors = [1e-6, -2e-6, 1e-6].map(|step| {
                        network.layers[layer][index] += step;
                        network.error(inputs, targets.view())
                    });
                    assert_abs_diff_eq!(slope, (errors[0] - errors[1]) / 2e-6, epsilon = 1e-6);
                }
            }
        }
    }

    #[test]
    fn pairs_give_what_the_joined_rows_give() {
        let network =
            Perceptron::<f64>::random(&[4, 3, 1], Unit::Tanh, &mut crate::base::Training::new().random(0));
        let paired =
            network.outputs(Inputs::Pairs(ndarray::array![[1.0, 2.0], [-3.0, 0.5]].view(), &[[1, 0]]));
        assert_abs_diff_eq!(
            paired[[0, 0]],
            network.outputs(Inputs::Rows(ndarray::array![[-3.0, 0.5, 1.0, 2.0]].view()))[[0, 0]],
            epsilon = 1e-12
        );
    }
}
