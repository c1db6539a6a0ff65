//! The trained network with the cycles of the people whom it compares a probe with.

use super::pairs::Cycles;
use super::params::WaveletPair;
use super::toolbox::RangeScaling;
use super::{conjugate, start};
use crate::base::ModelFile;
use crate::base::error::{check_intact, check_owners};
use crate::base::feature_matrix::check_rows;
use crate::base::perceptron::{Centring, Inputs, Perceptron, Unit};
use crate::base::{ModelError, Scorer, Training, Variant};
use ndarray::{Array2, ArrayView2, Axis};

const LAYERS: usize = 3;
/// A file has a tensor of this name if the last layer is linear.
const LINEAR_OUTPUT: &str = "network.linear_output";

pub(super) struct Comparer {
    centring: Centring,
    network: Perceptron,
    /// The enrolled cycles, centred.
    cycles: Array2<f32>,
    /// The person of each enrolled cycle, in rising order.
    pub owners: Vec<usize>,
}

impl Comparer {
    /// Trains on the cycles of at least two people, and enrols them.
    pub fn fit(settings: &WaveletPair, cycles: &Cycles, training: &Training) -> Result<Self, ModelError> {
        let mut random = training.random(0);
        let pairs = settings.pair_counts().map(|count| cycles.draw(count, settings.variant, &mut random));
        let centring = Centring::of_variant(settings.variant, cycles.rows.view());
        let rows = centring.apply(&cycles.rows);
        let network = match settings.variant {
            Variant::Ours => {
                let start = start::comparing_network(rows.view(), &pairs[0], &mut random)?;
                conjugate::train(settings, &start, rows.view(), &pairs, training)?
            }
            Variant::Published => {
                let scaling = RangeScaling::of(rows.view());
                let start = scaling.starting_network(start::UNITS, &mut random);
                let mut network =
                    conjugate::train(settings, &start, scaling.apply(&rows).view(), &pairs, training)?;
                scaling.fold_into(&mut network);
                network
            }
        };
        Ok(Self { centring, network, cycles: rows, owners: cycles.owners() })
    }

    /// The same network, with these people in place of its own.
    pub fn enrol(&self, cycles: &Cycles) -> Self {
        let (centring, network) = (self.centring.clone(), self.network.clone());
        Self { cycles: centring.apply(&cycles.rows), centring, network, owners: cycles.owners() }
    }

    pub fn write(&self, file: &mut ModelFile) {
        self.centring.write("network", file);
        self.network.write("network", file);
        file.put("cycles", self.cycles.view());
        if self.network.unit == Unit::TanhThenLinear {
            file.put(LINEAR_OUTPUT, ndarray::aview1(&[1.0f32]));
        }
    }

    pub fn read(
        file: &ModelFile,
        owners: Vec<usize>,
        people: usize,
        width: usize,
    ) -> Result<Self, ModelError> {
        let cycles: Array2<f32> = file.get("cycles")?;
        check_owners(&owners, people)?;
        check_intact(cycles.dim() == (owners.len(), width), "the cycles")?;
        let unit = if file.has(LINEAR_OUTPUT) { Unit::TanhThenLinear } else { Unit::Tanh };
        let network = Perceptron::read("network", file, unit, [2 * width, LAYERS, 1])?;
        Ok(Self { centring: Centring::read("network", file, width)?, network, cycles, owners })
    }
}

/// A row's score for a person is the network's mean output over its pairs with that person's cycles.
impl Scorer for Comparer {
    fn score_rows(&self, rows: ArrayView2<f32>) -> Result<Array2<f64>, ModelError> {
        check_rows(rows, self.cycles.ncols())?;
        let known = self.cycles.nrows();
        let all = ndarray::concatenate![Axis(0), self.cycles, self.centring.apply(&rows.to_owned())];
        let pairs: Vec<[usize; 2]> =
            (known..all.nrows()).flat_map(|probe| (0..known).map(move |cycle| [probe, cycle])).collect();
        let outputs = self.network.outputs(Inputs::Pairs(all.view(), &pairs));
        let counts: Vec<usize> = self.owners.chunk_by(|a, b| a == b).map(<[usize]>::len).collect();
        let mut scores = Array2::zeros((rows.nrows(), counts.len()));
        for (&[probe, cycle], &output) in pairs.iter().zip(&outputs) {
            let person = self.owners[cycle];
            scores[[probe - known, person]] += f64::from(output) / counts[person] as f64;
        }
        Ok(scores)
    }
}
