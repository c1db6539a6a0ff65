//! Training the four networks.

use super::views::Views;
use super::{Embedder, noise};
use crate::base::{Labelled, ModelError, Training};
use crate::nn::contrast::{Contrast, PAIRS};
use crate::nn::{Layer, Network};
use ecg_recognition::Recognizer;
use ecg_recognition::internal::input::INPUT;
use ecg_recognition::internal::{Architecture, templates_by_person};
use ecg_recognition::internal::{Encoder, Learnt, Warp};
use rand_chacha::ChaCha8Rng;

const LEARNING_RATE: f64 = 6e-3;
/// For each network.
const EPOCHS: usize = 25;
/// Each network's [scale](Contrast::scale).
const SCALES: [f64; 4] = [12.0, 16.0, 20.0, 28.0];
const OUTPUTS: u32 = 64;

fn network() -> Network {
    let hidden = [(32, 4, 2), (64, 5, 2), (96, 4, 2)].map(|(channels, kernel, stride)| Layer::Convolution {
        channels,
        kernel,
        stride,
        groups: 1,
    });
    let hidden = hidden
        .into_iter()
        .chain([Layer::Dense(128)])
        .flat_map(|layer| [layer, Layer::BatchNorm, Layer::Relu]);
    Network { input: INPUT, layers: hidden.chain([Layer::Dense(OUTPUTS)]).collect() }
}

pub(super) fn train(
    settings: &Embedder,
    recordings: &[Labelled],
    training: &Training,
) -> Result<Recognizer, ModelError> {
    training.device.resolve()?;
    let (people, network) = (templates_by_person(recordings)?, network());
    let epochs = training.epochs_or(EPOCHS)?;
    let views = Views::new(
        settings,
        &templates_by_person(&noise::with_noisy_copies(recordings, &settings.noise, training)?)?,
    );
    let members = Vec::from_iter((0..SCALES.len()).map(|index| training.member(index, SCALES.len())));
    let batch = |random: &mut ChaCha8Rng| (0..PAIRS).flat_map(|_| views.pair(random)).collect();
    let train = |(training, scale): (&Training, f64)| {
        Contrast { network: &network, batch: &batch, scale, learning_rate: LEARNING_RATE, epochs }
            .train(training, views.values())
    };
    let weights: Vec<_> = members.iter().zip(SCALES).map(train).collect::<Result<_, _>>()?;
    // The caller knows of the first checkpoint only.
    members[1..].iter().flat_map(|member| &member.checkpoint).try_for_each(std::fs::remove_file)?;
    let encoder = Encoder::Beat { warp: Warp::STANDARD, learnt: Some(Learnt::new(network, &weights)?) };
    Architecture::new(Architecture::EMBEDDING, encoder).fit(&people)
}
