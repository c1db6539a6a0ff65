//! Score normalisation by the enrolled people themselves.
//!
//! They were recorded on the user's own device, so they show far better than any shipped cohort how alike two
//! strangers look there.

use super::calibration::Calibration;
use super::whitening::{Person, direction, project};
use super::{Embedding, Threshold};
use crate::ModelError;
use crate::file::ModelFile;
use crate::perceptron::matrix;
use ecg_dsp::stats;
use ndarray::Array2;

/// The numbers of peers that are calibrated. Below the first, the model's cohort serves instead.
const SIZES: [usize; 3] = [25, 50, Peers::MAX];
/// How many of the most similar peers describe a neighbourhood.
const NEAREST: usize = 10;
/// Keeps a gallery of near copies from magnifying every difference.
const MIN_SPREAD: f32 = 0.01;
/// A peer with this cosine is the person themselves.
const SAME: f32 = 0.9999;

/// The first people of a gallery, against whom its scores are normalised. With too few of them, or under a
/// model that does not use peers, embeddings pass unchanged.
#[derive(Debug, Clone)]
pub struct Peers(Option<Array2<f32>>);

impl Peers {
    /// No more people than this are used.
    pub const MAX: usize = 100;

    fn of(vectors: &[impl AsRef<[f32]>]) -> Self {
        Self(Some(matrix(&vectors[..vectors.len().min(Self::MAX)])))
    }

    /// An enrolled person's embedding, ready to be scored against a [`probe`](Self::probe).
    pub fn person(&self, embedding: Embedding) -> Embedding {
        self.place(embedding, false)
    }

    /// A probe's embedding, ready to be scored against a [`person`](Self::person).
    pub fn probe(&self, embedding: Embedding) -> Embedding {
        self.place(embedding, true)
    }

    fn place(&self, embedding: Embedding, is_probe: bool) -> Embedding {
        let Some(peers) = &self.0 else { return embedding };
        placed(embedding.vector(), project(peers, embedding.vector()), is_probe)
    }
}

/// A probe's best peer may be its own person, so it is left out, just as a person's own entry is.
fn placed(vector: &[f32], mut cosines: Vec<f32>, is_probe: bool) -> Embedding {
    cosines.select_nth_unstable_by(NEAREST, |a, b| b.total_cmp(a));
    cosines[..=NEAREST].sort_unstable_by(|a, b| b.total_cmp(a));
    let nearest = &cosines[usize::from(is_probe || cosines[0] > SAME)..][..NEAREST];
    Embedding::new(vector.into(), stats::mean(nearest), stats::deviation(nearest).max(MIN_SPREAD))
}

/// A calibration for each of the [`SIZES`] that the training people sufficed for.
#[derive(Clone, Default)]
pub(super) struct PeerCalibrations(Vec<Calibration>);

impl PeerCalibrations {
    /// Takes consecutive people as galleries, and each of their recordings as a stranger's to the rest.
    pub fn fit(people: &[Person]) -> Self {
        let calibrate = |size: usize| {
            let mut impostors = Vec::new();
            for gallery in people.chunks_exact(size + 1) {
                let vectors: Vec<_> = gallery
                    .iter()
                    .map(|own| direction(own[0].len(), own.iter().map(Vec::as_slice)))
                    .collect();
                for (stranger, probes) in gallery.iter().enumerate() {
                    let others = [&vectors[..stranger], &vectors[stranger + 1..]].concat();
                    let peers = matrix(&others);
                    let place =
                        |vector: &Vec<f32>, is_probe| placed(vector, project(&peers, vector), is_probe);
                    let enrolled: Vec<Embedding> = others.iter().map(|vector| place(vector, false)).collect();
                    for probe in probes.iter().map(|vector| place(vector, true)) {
                        impostors.extend(enrolled.iter().map(|person| probe.score(person)));
                    }
                }
            }
            Calibration::fit(impostors, people.len() / (size + 1) * (size + 1) * size / 2)
        };
        Self(SIZES.into_iter().filter(|&size| size < people.len()).map(calibrate).collect())
    }

    fn are_used(&self, enrolled: usize) -> bool {
        !self.0.is_empty() && enrolled >= SIZES[0]
    }

    pub fn peers(&self, people: &[&[f32]]) -> Peers {
        if self.are_used(people.len()) { Peers::of(people) } else { Peers(None) }
    }

    /// The threshold between those of the two nearest sizes; `None` if peers are not used.
    pub fn threshold(
        &self,
        rate: f64,
        searched: usize,
        enrolled: usize,
    ) -> Option<Result<Threshold, ModelError>> {
        // The sizes double, and fewer peers give higher scores, so the last table errs on the strict side.
        let position = (enrolled as f64 / SIZES[0] as f64).log2().min(self.0.len() as f64 - 1.0);
        let at = |index: f64| self.0[index as usize].threshold(rate, searched);
        self.are_used(enrolled)
            .then(|| Ok(at(position.floor())?.towards(at(position.ceil())?, position.fract())))
    }

    pub fn write(&self, file: &mut ModelFile) {
        self.0
            .iter()
            .zip(SIZES)
            .for_each(|(calibration, size)| calibration.write(&format!("calibration.{size}"), file));
    }

    pub fn read(file: &ModelFile) -> Result<Self, ModelError> {
        let names =
            SIZES.into_iter().map(|size| format!("calibration.{size}")).take_while(|name| file.has(name));
        names.map(|name| Calibration::read(&name, file)).collect::<Result<_, _>>().map(Self)
    }
}
