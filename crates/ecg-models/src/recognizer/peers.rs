//! Score normalisation by the enrolled people themselves.
//!
//! They were recorded on the user's own device, so they show far better than any shipped cohort how alike two
//! strangers look there.

use super::calibration::Calibration;
use super::cohort::USUAL_SPREAD;
use super::whitening::{Person, pooled, project};
use super::{Embedding, Threshold};
use crate::ModelError;
use crate::file::ModelFile;
use crate::perceptron::matrix;
use ecg_dsp::{scale, stats};
use ndarray::{Array2, Axis};

/// The numbers of peers that are calibrated. Below the first, the model's cohort serves instead.
const SIZES: [usize; 3] = [25, 50, Peers::MAX];
/// How many of the most similar peers describe a neighbourhood, and the share of their cosine that is taken off.
/// Dividing by a neighbourhood's spread, as is usual, lets look-alike strangers reach the highest scores of all.
const NEAREST: usize = 2;
const DISCOUNT: f32 = 0.6;
/// The share of the peers' mean that is taken as the mark of their device, and removed.
const CENTRING: f32 = 0.7;
/// A peer with this cosine is the person themselves.
const SAME: f32 = 0.9999;
/// Two training people with this cosine are taken for one person under two names.
const TWINS: f32 = 0.96;

/// The first people of a gallery, against whom its scores are normalised.
#[derive(Debug, Clone)]
pub(super) struct Peers {
    centre: Vec<f32>,
    centred: Array2<f32>,
}

fn centre_on(centre: &[f32], vector: &mut [f32]) {
    vector.iter_mut().zip(centre).for_each(|(x, centre)| *x -= centre);
    scale::to_unit_length(vector);
}

impl Peers {
    /// No more people than this are used.
    pub const MAX: usize = 100;

    fn of(mut vectors: Vec<Vec<f32>>) -> Self {
        let centre = (matrix(&vectors).sum_axis(Axis(0)) * (CENTRING / vectors.len() as f32)).to_vec();
        vectors.iter_mut().for_each(|vector| centre_on(&centre, vector));
        Self { centre, centred: matrix(&vectors) }
    }

    /// A probe's best peer may be its own person, so it is left out, just as a person's own entry is.
    pub fn place(&self, embedding: &mut Embedding, is_probe: bool, cosines: &mut Vec<f32>) {
        centre_on(&self.centre, &mut embedding.vector);
        project(&self.centred, embedding.vector(), cosines);
        cosines.select_nth_unstable_by(NEAREST, |a, b| b.total_cmp(a));
        cosines[..=NEAREST].sort_unstable_by(|a, b| b.total_cmp(a));
        let nearest = &cosines[usize::from(is_probe || cosines[0] > SAME)..][..NEAREST];
        embedding.normalise_by(DISCOUNT * stats::mean(nearest), USUAL_SPREAD);
    }
}

/// The people, less those who repeat an earlier one: a compiled data set may list someone twice, and that one
/// pair would set the strictest thresholds. At most one in a hundred is left out.
fn without_twins(people: &[Person]) -> Vec<&Person> {
    let vectors: Vec<_> = people.iter().map(pooled).collect();
    let is_twin =
        |&index: &usize| vectors[..index].iter().any(|other| stats::dot(other, &vectors[index]) > TWINS);
    let twins: Vec<usize> = (0..people.len()).filter(is_twin).take(people.len() / 100).collect();
    people.iter().enumerate().filter(|(index, _)| !twins.contains(index)).map(|(_, person)| person).collect()
}

/// A calibration for each of the [`SIZES`] that the training people sufficed for.
#[derive(Clone, Default)]
pub(super) struct PeerCalibrations(Vec<Calibration>);

impl PeerCalibrations {
    /// Takes consecutive people as galleries, and each of their recordings as a stranger's to the rest.
    pub fn fit(people: &[Person]) -> Self {
        let people = without_twins(people);
        let calibrate = |size: usize| {
            let mut impostors = Vec::new();
            for gallery in people.chunks_exact(size + 1) {
                let vectors: Vec<_> = gallery.iter().copied().map(pooled).collect();
                for (stranger, probes) in gallery.iter().enumerate() {
                    let others = [&vectors[..stranger], &vectors[stranger + 1..]].concat();
                    let peers = Peers::of(others.clone());
                    let place = |vector: &Vec<f32>, is_probe| {
                        let mut embedding = Embedding::of(vector.clone());
                        peers.place(&mut embedding, is_probe, &mut Vec::new());
                        embedding
                    };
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

    /// `None` for too few people, or under a model that does not use peers.
    pub fn peers(&self, people: Vec<Vec<f32>>) -> Option<Peers> {
        self.are_used(people.len()).then(|| Peers::of(people))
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
