//! Training on pairs by Fletcher-Reeves conjugate gradient.

use super::pairs::Pairs;
use super::params::WaveletPair;
use crate::base::perceptron::{Inputs, Perceptron};
use crate::base::{ModelError, Progress, Training};
use argmin::core::{CostFunction, Error, Executor, Gradient, LineSearch, State};
use argmin::solver::conjugategradient::NonlinearConjugateGradient;
use argmin::solver::conjugategradient::beta::FletcherReeves;
use argmin::solver::linesearch::MoreThuenteLineSearch;
use ndarray::{Array2, ArrayView2};
use rayon::prelude::*;
use std::cell::RefCell;

const EPOCHS: usize = 3;
/// Pairs that one thread works on at a time.
const SHARE: usize = 2048;

type Point = Vec<f64>;

struct Objective<'a> {
    shape: &'a Perceptron,
    cycles: ArrayView2<'a, f32>,
    pairs: &'a [[usize; 2]],
    targets: Array2<f32>,
    /// The solver asks for the cost and the gradient of one point separately.
    last: RefCell<(Point, f64, Point)>,
}

fn flatten(layers: &[Array2<f32>]) -> impl Iterator<Item = f64> {
    layers.iter().flatten().map(|&x| f64::from(x))
}

fn with_weights(shape: &Perceptron, point: &[f64]) -> Perceptron {
    let mut network = shape.clone();
    network.layers.iter_mut().flatten().zip(point).for_each(|(weight, &x)| *weight = x as f32);
    network
}

impl Objective<'_> {
    fn visit(&self, point: &Point) -> std::cell::Ref<'_, (Point, f64, Point)> {
        if self.last.borrow().0 != *point {
            let network = with_weights(self.shape, point);
            let (cycles, indices, targets) = (self.cycles, self.pairs, &self.targets);
            let share = |(index, pairs): (usize, &[[usize; 2]])| {
                network.gradient(
                    Inputs::Pairs(cycles, pairs),
                    targets.slice(ndarray::s![index * SHARE..index * SHARE + pairs.len(), ..]),
                )
            };
            let mut cost = 0.0;
            let mut gradient: Point = vec![0.0; point.len()];
            for (error, slopes) in indices.par_chunks(SHARE).enumerate().map(share).collect::<Vec<_>>() {
                cost += error / indices.len() as f64;
                gradient
                    .iter_mut()
                    .zip(flatten(&slopes))
                    .for_each(|(sum, slope)| *sum += slope / indices.len() as f64);
            }
            self.last.replace((point.clone(), cost, gradient));
        }
        self.last.borrow()
    }
}

impl CostFunction for &Objective<'_> {
    type Param = Point;
    type Output = f64;

    fn cost(&self, point: &Point) -> Result<f64, Error> {
        Ok(self.visit(point).1)
    }
}

impl Gradient for &Objective<'_> {
    type Param = Point;
    type Gradient = Point;

    fn gradient(&self, point: &Point) -> Result<Point, Error> {
        Ok(self.visit(point).2.clone())
    }
}

fn descend(objective: &Objective, start: Point, iterations: u64) -> Result<Option<Point>, Error> {
    // A curvature condition under one half keeps each Fletcher-Reeves direction downhill.
    let mut search = MoreThuenteLineSearch::new().with_c(1e-4, 0.4)?;
    // A full step would leap to where every unit is saturated and the slope is zero.
    LineSearch::<Point, f64>::initial_step_length(&mut search, 0.02)?;
    let solver = NonlinearConjugateGradient::new(search, FletcherReeves::new());
    let run =
        Executor::new(objective, solver).configure(|state| state.param(start).max_iters(iterations)).run()?;
    Ok(run.state.get_best_param().cloned())
}

/// The network of the epoch with the lowest error on the `validation` pairs.
pub(super) fn train(
    settings: &WaveletPair,
    start: &Perceptron,
    cycles: ArrayView2<f32>,
    [pairs, validation]: &[Pairs; 2],
    training: &Training,
) -> Result<Perceptron, ModelError> {
    let (targets, last) = (pairs.targets(), RefCell::default());
    let objective = Objective { shape: start, cycles, pairs: &pairs.indices, targets, last };
    let (held_out, held_out_targets) = (Inputs::Pairs(cycles, &validation.indices), validation.targets());
    let epochs = training.epochs_or(EPOCHS)?;
    let mut point: Point = flatten(&start.layers).collect();
    let (mut best, mut lowest_error, mut best_epoch) = (None, f64::INFINITY, 0);
    for epoch in 1..=epochs {
        // The line search fails once rounding hides the slope, which is where the descent ends.
        point =
            descend(&objective, point.clone(), settings.iterations()).ok().flatten().unwrap_or_else(|| {
                let (last, cost, _) = objective.last.borrow().clone();
                if cost < objective.visit(&point).1 { last } else { point }
            });
        let (network, loss) = (with_weights(start, &point), objective.visit(&point).1);
        let agreements = network.outputs(held_out) * &held_out_targets;
        let right = agreements.iter().filter(|&&product| product > 0.0).count();
        let accuracy = right as f64 / agreements.len() as f64;
        training.report(Progress::new(epoch, epochs, loss).with_validation_accuracy(accuracy))?;
        let error = network.error(held_out, held_out_targets.view());
        if error < lowest_error {
            (best, lowest_error, best_epoch) = (Some(network), error, epoch);
        } else if training.patience.is_some_and(|patience| epoch - best_epoch >= patience) {
            break;
        }
        if loss < settings.goal() {
            break;
        }
    }
    best.ok_or(ModelError::Numerical("the conjugate gradient"))
}
