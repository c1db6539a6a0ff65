//! Runs a [`Network`] on libtorch.
//!
//! Activations are `[batch, channels, 1, length]` with the channels innermost, which libtorch's convolutions
//! and pooling handle several times faster than the layout of its one-dimensional layers.

use super::{Layer, Network, Weights};
use crate::base::{Device, ModelError};
use ndarray::ArrayD;
use tch::{Kind, TchError, Tensor};

impl From<TchError> for Failure {
    fn from(error: TchError) -> Self {
        // After the first line comes a C++ backtrace.
        Self(ModelError::Torch(error.to_string().lines().next().unwrap_or_default().into()))
    }
}

/// A [`ModelError`] that libtorch's errors convert to, without their type becoming public.
pub(crate) struct Failure(ModelError);

impl From<ModelError> for Failure {
    fn from(error: ModelError) -> Self {
        Self(error)
    }
}

pub(crate) type Fallible<T> = Result<T, Failure>;

pub(crate) fn attempt<T>(action: impl FnOnce() -> Fallible<T>) -> Result<T, ModelError> {
    action().map_err(|failure| failure.0)
}

pub(crate) fn device(choice: Device) -> Result<tch::Device, ModelError> {
    Ok(if let Device::Cuda(index) = choice.resolve()? { tch::Device::Cuda(index) } else { tch::Device::Cpu })
}

pub(crate) fn upload<T: tch::kind::Element>(
    values: &[T],
    shape: &[usize],
    device: tch::Device,
) -> Fallible<Tensor> {
    let shape: Vec<i64> = shape.iter().map(|&n| n as i64).collect();
    Ok(Tensor::f_from_slice(values)?.f_view(&shape[..])?.f_to_device(device)?)
}

pub(crate) fn download(tensor: &Tensor) -> Fallible<Vec<f32>> {
    Ok(Vec::try_from(tensor.f_detach()?.f_to_device(tch::Device::Cpu)?.f_contiguous()?.f_view([-1])?)?)
}

pub(crate) fn upload_all(weights: &Weights, device: tch::Device) -> Fallible<Vec<Vec<Tensor>>> {
    let tensor =
        |array: &ArrayD<f32>| upload(&array.iter().copied().collect::<Vec<_>>(), array.shape(), device);
    weights.iter().map(|layer| layer.iter().map(tensor).collect()).collect()
}

pub(crate) fn download_all(tensors: &[Vec<Tensor>]) -> Fallible<Weights> {
    let array = |tensor: &Tensor| {
        let shape: Vec<usize> = tensor.size().iter().map(|&n| n as usize).collect();
        Ok(ArrayD::from_shape_vec(shape, download(tensor)?)
            .map_err(|error| ModelError::Torch(error.to_string()))?)
    };
    tensors.iter().map(|layer| layer.iter().map(array).collect()).collect()
}

pub(crate) struct TorchNetwork {
    network: Network,
    pub tensors: Vec<Vec<Tensor>>,
    pub device: tch::Device,
}

impl TorchNetwork {
    pub fn new(network: &Network, weights: &Weights, device: tch::Device) -> Fallible<Self> {
        Ok(Self { network: network.clone(), tensors: upload_all(weights, device)?, device })
    }

    /// Examples, each channel after channel, as one tensor on the network's device.
    pub fn inputs(&self, values: &[f32]) -> Fallible<Tensor> {
        let [channels, len] = self.network.input;
        let examples = upload(values, &[values.len() / (channels * len), channels, len], self.device)?;
        Ok(examples.f_transpose(1, 2)?.f_contiguous()?)
    }

    /// `[batch, outputs]` from a batch of [`inputs`](Self::inputs).
    pub fn forward(&self, inputs: &Tensor, training: bool) -> Fallible<Tensor> {
        let mut x = inputs.f_unsqueeze(1)?.f_permute([0, 3, 1, 2])?;
        for (layer, own) in self.network.layers.iter().zip(&self.tensors) {
            x = match *layer {
                Layer::Convolution { stride, groups, .. } => {
                    // A single input channel shows no layout, so the weights must ask for it.
                    let weights = match own[0].size3()? {
                        (outputs, 1, kernel) if x.size()[1] == 1 => {
                            own[0].f_as_strided([outputs, 1, 1, kernel], [kernel, 1, kernel, 1], None)?
                        }
                        _ => own[0].f_unsqueeze(2)?,
                    };
                    x.f_conv2d(&weights, own.get(1), [1, stride.into()], 0, 1, groups.into())?
                }
                Layer::MaxPool(size) => x.f_max_pool2d([1, size.into()], [1, size.into()], 0, 1, false)?,
                Layer::Dense(_) => x.f_flatten(1, -1)?.f_linear(&own[0], own.get(1))?,
                Layer::BatchNorm => x.f_batch_norm(
                    own.first(),
                    own.get(1),
                    own.get(2),
                    own.get(3),
                    training,
                    0.1,
                    1e-5,
                    true,
                )?,
                Layer::Dropout(share) => x.f_dropout(share, training)?,
                Layer::Tanh => x.f_tanh()?,
                Layer::Elu => x.f_elu()?,
                Layer::Relu => x.f_relu()?,
            };
        }
        Ok(x.f_flatten(1, -1)?)
    }

    /// The log-probabilities of any number of inputs, in batches that bound the memory.
    pub fn log_probabilities(&self, inputs: &Tensor) -> Fallible<Tensor> {
        let _guard = tch::no_grad_guard();
        let outputs: Vec<Tensor> = inputs
            .f_split(128, 0)?
            .iter()
            .map(|batch| self.forward(batch, false))
            .collect::<Fallible<_>>()?;
        Ok(Tensor::f_cat(&outputs, 0)?.f_log_softmax(1, Kind::Float)?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use ecg_recognition::internal::{ModelFile, NativeNetwork, input};
    use rand::RngExt;

    fn assert_executors_agree(network: &Network, weights: &Weights, mut values: Vec<f32>) {
        let on_torch =
            attempt(|| {
                let live = TorchNetwork::new(network, weights, device(crate::base::Device::Cpu)?)?;
                download(&live.forward(
                    &upload(&values, &[1, network.input[1], network.input[0]], live.device)?,
                    false,
                )?)
            });
        NativeNetwork::new(network, weights).unwrap().forward(&mut values, &mut Vec::new());
        approx::assert_abs_diff_eq!(values[..], on_torch.unwrap()[..], epsilon = 1e-4);
    }

    #[test]
    fn both_executors_agree() {
        let convolution =
            |channels, kernel, stride| Layer::Convolution { channels, kernel, stride, groups: 1 };
        let layers = vec![
            convolution(7, 4, 2),
            Layer::BatchNorm,
            Layer::Relu,
            convolution(40, 3, 1),
            Layer::Relu,
            Layer::Dense(33),
        ];
        let (network, mut random) =
            (Network { input: [2, 31], layers }, crate::base::Training::new().random(0));
        let mut weights = network.initial_weights(&mut random).unwrap();
        weights.iter_mut().flatten().flatten().for_each(|weight| *weight += random.random_range(-0.2..0.2));
        for reach in [1.0, 3.0] {
            assert_executors_agree(
                &network,
                &weights,
                (0..62).map(|_| random.random_range(-reach..reach)).collect(),
            );
        }
    }

    #[test]
    fn both_executors_agree_on_the_shipped_weights() {
        let file = ModelFile::from_bytes(&crate::Recognizer::embedding().to_bytes().unwrap()).unwrap();
        let settings: serde_json::Value = file.settings().unwrap();
        let network: Network = serde_json::from_value(settings["network"].clone()).unwrap();
        let (signal, mut beat) = (ecg_io::Simulation::person(0).record().unwrap().into_signal(), Vec::new());
        input::WARP.append(&ecg_features::fiducial::BeatTemplate::from_signal(&signal).unwrap(), &mut beat);
        let weights = network.read_weights("member0", &file).unwrap();
        assert_executors_agree(&network, &weights, input::network_input(&beat).collect());
    }
}
