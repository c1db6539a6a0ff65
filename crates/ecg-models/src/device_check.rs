//! Whether a device trains each network as the processor does.

use crate::base::{Device, ModelError, Training};
use crate::models::{mcnn::Mcnn, omsignal::OmSignal};
use crate::nn::{Keep, Layer, Network, Rule, Schedule, Split, Weights, classifier};
use ecg_recognition::Recognizer;
use ecg_recognition::internal::lead_networks::{joint_network, single_network};
use rand::RngExt;

const STEPS: usize = 3;
const BATCH: usize = 16;
const PEOPLE: usize = 8;

/// How a few training steps of one network on a device compare with the same steps on the processor.
#[derive(Debug, Clone, PartialEq)]
pub struct NetworkCheck {
    network: &'static str,
    difference: f64,
}

impl NetworkCheck {
    /// The largest [`difference`](Self::difference) that passes. Recent GPUs multiply in TF32, which keeps ten bits
    /// of each factor, and that rounding can also switch a unit or a pooling's choice.
    pub const TOLERANCE: f64 = 0.2;

    /// The network's name.
    pub fn network(&self) -> &str {
        self.network
    }

    /// The distance between the two devices' changes to the weights, as a share of the processor's change.
    /// It is 0 for equal steps, and about 1 or more for steps that are missing or unrelated.
    pub fn difference(&self) -> f64 {
        self.difference
    }

    /// Whether the difference is within [`TOLERANCE`](Self::TOLERANCE).
    pub fn passed(&self) -> bool {
        self.difference <= Self::TOLERANCE
    }
}

/// Trains each of this library's networks for three steps on made-up inputs, on `device` and on the processor,
/// and compares the results. Needs the feature `torch`. Given the processor, it shows that its steps repeat.
///
/// ```no_run
/// use ecg_models::{Device, check_device};
///
/// assert!(check_device(Device::Cuda(0))?.iter().all(|check| check.passed()));
/// # Ok::<(), ecg_models::ModelError>(())
/// ```
///
/// # Errors
///
/// Without the feature `torch`, or if the device cannot be used or fails in training.
pub fn check_device(device: Device) -> Result<Vec<NetworkCheck>, ModelError> {
    classifier::require("checking a device", device)?;
    let check = |(name, network): (&'static str, Network)| {
        let split = made_up_examples(&network);
        let difference =
            difference(&steps(&network, &split, device)?, &steps(&network, &split, Device::Cpu)?);
        Ok(NetworkCheck { network: name, difference })
    };
    networks()?.into_iter().map(check).collect()
}

/// Every network, without its dropout, since each device draws other random numbers.
fn networks() -> Result<Vec<(&'static str, Network)>, ModelError> {
    let mut networks =
        vec![("mcnn", Mcnn::new().network(PEOPLE)?), ("omsignal", OmSignal::new().network(PEOPLE)?)];
    networks.extend(embedding_network()?.map(|network| ("embedding", network)));
    networks.extend([("leads-single", single_network()), ("leads-joint", joint_network())]);
    for (_, network) in &mut networks {
        network.layers.retain(|layer| !matches!(layer, Layer::Dropout(_)));
    }
    Ok(networks)
}

/// As the shipped model's file describes it.
fn embedding_network() -> Result<Option<Network>, ModelError> {
    #[derive(serde::Deserialize)]
    struct Description {
        network: Option<Network>,
    }
    let file = crate::base::ModelFile::from_bytes(&Recognizer::embedding().to_bytes()?)?;
    Ok(file.settings::<Description>()?.network)
}

fn made_up_examples(network: &Network) -> Split {
    let (mut split, mut random) = (Split::default(), Training::new().random(0));
    for example in 0..STEPS * BATCH {
        let input = (0..network.input[0] * network.input[1]).map(|_| random.random_range(-1.0..1.0f32));
        split.training.push(example % PEOPLE, input);
    }
    split
}

/// What the steps add to each weight and bias.
fn steps(network: &Network, split: &Split, device: Device) -> Result<Vec<f64>, ModelError> {
    let trained_at = |learning_rate, device| {
        let schedule = Schedule {
            rule: Rule::Momentum(0.9),
            learning_rate,
            annealed: false,
            decay: 0.0,
            mixing: 0.0,
            batch: BATCH,
            steps: STEPS,
            epochs: 1,
            patience: None,
            keep: Keep::MostAccurate,
        };
        classifier::fit(network, &schedule, split, &Training::new().device(device))
            .map(|fitted| flat(fitted.0))
    };
    // A rate of zero gives the starting weights. A low one keeps a rounding from growing over the steps.
    let (start, end) = (trained_at(0.0, Device::Cpu)?, trained_at(1e-3, device)?);
    Ok(end.iter().zip(start).map(|(end, start)| f64::from(end - start)).collect())
}

/// Each layer's weight and bias. Its other tensors are running statistics, which no gradient changes.
fn flat(weights: Weights) -> Vec<f32> {
    weights.into_iter().flat_map(|layer| layer.into_iter().take(2)).flatten().collect()
}

fn difference(found: &[f64], expected: &[f64]) -> f64 {
    let distance: f64 = found.iter().zip(expected).map(|(a, b)| (a - b).powi(2)).sum();
    (distance / ecg_dsp::stats::dot(expected, expected)).sqrt()
}

#[cfg(all(test, feature = "torch"))]
mod tests {
    use super::*;

    #[test]
    fn inputs_rounded_as_in_tf32_pass_and_steps_on_other_labels_fail() {
        let networks = networks().unwrap();
        assert_eq!(networks.len(), 5);
        for (name, network) in networks {
            let on_processor = |split: &Split| steps(&network, split, Device::Cpu).unwrap();
            let [exact, mut rounded, mut mislabelled] = [(); 3].map(|()| made_up_examples(&network));
            rounded.training.inputs.iter_mut().for_each(|x| *x = f32::from_bits(x.to_bits() & !0x1fff));
            mislabelled.training.labels.rotate_left(1);
            let expected = on_processor(&exact);
            let [rounded, mislabelled] =
                [rounded, mislabelled].map(|own| difference(&on_processor(&own), &expected));
            assert!(rounded > 0.0 && rounded < NetworkCheck::TOLERANCE / 2.0, "{name}: {rounded}");
            assert!(mislabelled > 2.0 * NetworkCheck::TOLERANCE, "{name}: {mislabelled}");
        }
    }
}
