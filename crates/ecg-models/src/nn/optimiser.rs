//! Gradient steps. `tch`'s own optimisers do not expose their state, which a checkpoint needs.

use super::torch::Fallible;
use super::{Rule, Schedule};
use std::f64::consts::PI;
use tch::Tensor;

/// The fewest steps of a warm-up. A short training would otherwise start with a leap that saturates its units.
const MIN_WARM_UP: f64 = 80.0;
/// How much of Adam's two moments each step keeps.
const FIRST_MEMORY: f64 = 0.9;
const SECOND_MEMORY: f64 = 0.999;

/// A layer's weight and bias are trained; the tensors after them are running statistics.
pub(super) fn trained(tensors: &[Vec<Tensor>]) -> impl Iterator<Item = &Tensor> {
    tensors.iter().flat_map(|layer| layer.iter().take(2))
}

/// Takes step number `step`, counted from 0. `moments` are two sets of tensors shaped like the `weights`.
pub(super) fn step(
    schedule: &Schedule,
    step: usize,
    loss: &Tensor,
    weights: &[Vec<Tensor>],
    moments: &[Vec<Vec<Tensor>>; 2],
) -> Fallible<()> {
    let gradients = Tensor::f_run_backward(&[loss], &trained(weights).collect::<Vec<_>>(), false, false)?;
    let done = (step as f64 + 0.5) / (schedule.steps * schedule.epochs) as f64;
    let annealing = (done / 0.1)
        .min((step as f64 + 0.5) / MIN_WARM_UP)
        .min(0.5 + 0.5 * (PI * (done - 0.1).max(0.0) / 0.9).cos());
    let rate = schedule.learning_rate * if schedule.annealed { annealing } else { 1.0 };
    let _guard = tch::no_grad_guard();
    for ((weight, gradient), (first, second)) in
        trained(weights).zip(gradients).zip(trained(&moments[0]).zip(trained(&moments[1])))
    {
        let [mut weight, mut first, mut second] = [weight, first, second].map(Tensor::shallow_clone);
        let change = match schedule.rule {
            Rule::Momentum(momentum) => {
                first.f_mul_scalar_(momentum)?.f_add_(&gradient)?.f_mul_scalar(rate)?
            }
            Rule::Adam => {
                let [bias, square_bias] =
                    [FIRST_MEMORY, SECOND_MEMORY].map(|memory| 1.0 - memory.powf(step as f64 + 1.0));
                let spread = second
                    .f_lerp_(&gradient.f_square()?, 1.0 - SECOND_MEMORY)?
                    .f_sqrt()?
                    .f_add_scalar_(1e-8)?;
                first
                    .f_lerp_(&gradient, 1.0 - FIRST_MEMORY)?
                    .f_div(&spread)?
                    .f_mul_scalar_(rate * square_bias.sqrt() / bias)?
            }
        };
        if schedule.decay > 0.0 {
            let _ = weight.f_mul_scalar_(1.0 - rate * schedule.decay)?;
        }
        let _ = weight.f_sub_(&change)?;
    }
    Ok(())
}
