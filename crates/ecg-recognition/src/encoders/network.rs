//! The description of a network, which every executor reads.

use crate::base::ModelError;
use crate::base::error::check_intact;
use crate::base::file::ModelFile;
use ndarray::ArrayD;
use serde::{Deserialize, Serialize};

/// The most values in one example's activations, or in one layer's weights.
const MAX_VALUES: usize = 1 << 27;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Layer {
    /// Without padding. With several groups, each is a branch that sees only its own input channels.
    Convolution {
        channels: u16,
        kernel: u16,
        stride: u16,
        groups: u16,
    },
    MaxPool(u16),
    /// Flattens its input, channel after channel.
    Dense(u32),
    BatchNorm,
    Dropout(f64),
    Tanh,
    Elu,
    Relu,
}

/// Layers in a row, from an input of `[channels, length]`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Network {
    pub input: [usize; 2],
    pub layers: Vec<Layer>,
}

/// For each layer its tensors: weight and bias, and for batch normalisation also mean and variance.
pub type Weights = Vec<Vec<ArrayD<f32>>>;

/// The shape of each of a layer's tensors.
type Shapes = Vec<Vec<usize>>;

impl Layer {
    /// The shapes of the layer's output and of its tensors, if it can take this input.
    fn shapes(self, [inputs, len]: [usize; 2]) -> Option<([usize; 2], Shapes)> {
        Some(match self {
            Self::Convolution { channels, kernel, stride, groups } => {
                let [channels, kernel, stride, groups] = [channels, kernel, stride, groups].map(usize::from);
                (inputs.checked_rem(groups)? == 0 && channels % groups == 0).then_some(())?;
                let len = len.checked_sub(kernel)?.checked_div(stride)? + 1;
                ([channels, len], vec![vec![channels, inputs / groups, kernel], vec![channels]])
            }
            Self::MaxPool(size) => ([inputs, len.checked_div(size.into())?], vec![]),
            Self::Dense(units) => {
                ([units as usize, 1], vec![vec![units as usize, inputs * len], vec![units as usize]])
            }
            Self::BatchNorm => ([inputs, len], vec![vec![inputs]; 4]),
            Self::Dropout(share) => (0.0..1.0).contains(&share).then_some(([inputs, len], vec![]))?,
            _ => ([inputs, len], vec![]),
        })
    }
}

impl Network {
    /// The number of outputs, and the shapes of each layer's tensors.
    pub fn shapes(&self) -> Result<(usize, Vec<Shapes>), ModelError> {
        let fits = |shape: &[usize]| {
            shape
                .iter()
                .try_fold(1usize, |size, &n| size.checked_mul(n))
                .is_some_and(|size| (1..=MAX_VALUES).contains(&size))
        };
        let (mut shape, mut tensors) = (self.input, Vec::new());
        for layer in &self.layers {
            let next = fits(&shape).then(|| layer.shapes(shape)).flatten();
            let Some((output, own)) =
                next.filter(|(output, own)| fits(output) && own.iter().all(|shape| fits(shape)))
            else {
                let (name, allowed) =
                    ("the layer at which the network breaks", "fit its input, with fewer stages or units");
                return Err(ModelError::Setting { name, value: tensors.len() as f64, allowed });
            };
            tensors.push(own);
            shape = output;
        }
        Ok((shape[0].saturating_mul(shape[1]), tensors))
    }

    /// Glorot's uniform weights, with no bias.
    #[cfg(any(test, feature = "fitting"))]
    pub fn initial_weights(&self, random: &mut impl rand::Rng) -> Result<Weights, ModelError> {
        use rand::RngExt;
        let mut tensor = |layer: &Layer, index: usize, shape: &[usize]| match (layer, index) {
            (Layer::BatchNorm, 0 | 3) => ArrayD::ones(shape),
            (_, 0) => {
                let groups =
                    if let Layer::Convolution { groups, .. } = layer { usize::from(*groups) } else { 1 };
                let limit =
                    (6.0 / ((shape[0] / groups + shape[1]) * shape.get(2).unwrap_or(&1)) as f32).sqrt();
                ArrayD::from_shape_simple_fn(shape, || random.random_range(-limit..=limit))
            }
            _ => ArrayD::zeros(shape),
        };
        let layers = self.layers.iter().zip(self.shapes()?.1);
        Ok(layers
            .map(|(layer, shapes)| {
                shapes.iter().enumerate().map(|(i, shape)| tensor(layer, i, shape)).collect()
            })
            .collect())
    }

    pub fn write_weights(weights: &Weights, prefix: &str, file: &mut ModelFile) {
        for (layer, tensors) in weights.iter().enumerate() {
            for (index, tensor) in tensors.iter().enumerate() {
                file.put(&format!("{prefix}.{layer}.{index}"), tensor.view());
            }
        }
    }

    pub fn read_weights(&self, prefix: &str, file: &ModelFile) -> Result<Weights, ModelError> {
        let read = |layer: usize, index: usize, shape: &[usize]| {
            let tensor: ArrayD<f32> = file.get(&format!("{prefix}.{layer}.{index}"))?;
            check_intact(tensor.shape() == shape, "a layer's shape").map(|()| tensor)
        };
        let layers = self.shapes()?.1.into_iter().enumerate();
        layers
            .map(|(layer, shapes)| {
                shapes.iter().enumerate().map(|(index, shape)| read(layer, index, shape)).collect()
            })
            .collect()
    }
}
