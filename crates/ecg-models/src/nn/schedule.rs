/// How gradients become steps.
#[derive(Debug, Clone, Copy, serde::Serialize)]
pub(crate) enum Rule {
    Momentum(f64),
    #[cfg(feature = "torch")]
    Adam,
}

/// The course of a training.
#[derive(Debug, Clone, serde::Serialize)]
pub(crate) struct Schedule {
    pub rule: Rule,
    pub learning_rate: f64,
    /// Whether the rate warms up over the first tenth of the steps and then falls to zero along a cosine.
    pub annealed: bool,
    /// Each step shrinks the weights by this times the rate, apart from the gradient.
    pub decay: f64,
    /// A classifier's examples and labels get up to this share of another example's (mixup).
    pub mixing: f64,
    pub batch: usize,
    pub steps: usize,
    pub epochs: usize,
    pub patience: Option<usize>,
}
