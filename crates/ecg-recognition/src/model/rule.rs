//! The decision rule: from what a gallery shows of a comparison to how rarely a stranger would come as close.
//!
//! The rule predicts a cutoff, the closeness that one stranger in a hundred reaches, as a weighted sum of [`Predictors`].
//! A table then says how rare each margin above that cutoff is. The more peers a gallery has, the more their predictors are
//! worth, so weights and table are fitted for several numbers of peers and blended in between.

use super::tail::Tail;
use crate::base::ModelError;
use crate::base::error::check_intact;
use crate::base::file::ModelFile;
use ndarray::Array1;
use std::sync::LazyLock;

/// The numbers of peers that have weights of their own.
pub(crate) const SIZES: [usize; 10] = [0, 1, 2, 4, 8, 16, 32, 64, 128, 255];
/// How many predictors are weighed, with a constant.
pub(crate) const TERMS: usize = 8;
/// Two precautions raise the cutoff by fixed weights, because the fitted galleries say too little of them: each is of one
/// device, and hardly any of those is novel. They are the `cluster`, and the part of a novelty that is [`LARGE`].
const CLUSTER_WEIGHT: f32 = 1.0;
const LARGE_NOVELTY_WEIGHT: f32 = 0.6;
/// A larger novelty or cluster is rare on the devices that the model knows.
pub(crate) const LARGE: f32 = 1.0;
/// The name of a rule that a model file holds for itself.
pub(crate) const OWN: &str = "rule";

/// What tells how close a stranger would come to a member. All but `peers` are closeness.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Predictors {
    /// How many other people were compared.
    pub peers: usize,
    pub probe: Neighbourhood,
    pub member: Neighbourhood,
    /// How much closer the nearest peers are than the nearest people of the cohort, or zero. Devices that the
    /// model never saw make everyone look alike.
    pub novelty: f32,
    /// The part of the novelty that is unusual in this gallery too. It marks a few users of such a device among
    /// many of another.
    pub cluster: f32,
}

/// Who else is near a heart.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Neighbourhood {
    pub nearest_peer: f32,
    /// The mean of the eight nearest peers.
    pub near_peers: f32,
    /// How common it looks among the cohort.
    pub common: f32,
}

impl Predictors {
    pub fn terms(&self) -> [f64; TERMS] {
        let Self { probe, member, novelty, .. } = *self;
        let terms = [
            1.0,
            probe.nearest_peer,
            probe.near_peers,
            probe.common,
            member.nearest_peer,
            member.near_peers,
            member.common,
            novelty,
        ];
        terms.map(f64::from)
    }

    /// The closeness that is left for the weights to explain.
    pub fn beyond_precautions(&self, closeness: f32) -> f64 {
        let large_novelty = (self.novelty - LARGE).max(0.0);
        (closeness - CLUSTER_WEIGHT * self.cluster - LARGE_NOVELTY_WEIGHT * large_novelty).into()
    }
}

/// The rule for one of the [`SIZES`].
#[derive(Debug, Clone)]
pub(crate) struct SizedRule {
    pub weights: [f64; TERMS],
    pub margins: Tail,
    /// Among people of whom one is the wearer, each unit of margin multiplies someone's odds by `e` to this power.
    pub sharpness: f64,
}

/// How far a comparison lies above the cutoff that `weights` predict.
pub(crate) fn margin(weights: &[f64; TERMS], closeness: f32, predictors: &Predictors) -> f64 {
    let cutoff: f64 = weights.iter().zip(predictors.terms()).map(|(weight, term)| weight * term).sum();
    predictors.beyond_precautions(closeness) - cutoff
}

/// What the rule makes of a comparison.
pub(crate) struct Verdict {
    pub rarity: f64,
    /// The logarithm of the member's odds against the other members, up to a constant.
    pub log_odds: f64,
}

/// One entry for each of the [`SIZES`].
#[derive(Debug, Clone)]
pub(crate) struct Rule(pub Vec<SizedRule>);

impl Rule {
    pub fn judge(&self, closeness: f32, predictors: &Predictors) -> Verdict {
        let peers = predictors.peers.min(SIZES[SIZES.len() - 1]);
        let upper = SIZES.partition_point(|&size| size < peers).max(1);
        let [fewer, now, more] = [SIZES[upper - 1], peers, SIZES[upper]].map(|count| (count as f64).ln_1p());
        let share = (now - fewer) / (more - fewer);
        let mut verdict = Verdict { rarity: 0.0, log_odds: 0.0 };
        for (rule, share) in [(&self.0[upper - 1], 1.0 - share), (&self.0[upper], share)] {
            let margin = margin(&rule.weights, closeness, predictors);
            verdict.rarity += share * rule.margins.rarity(margin);
            verdict.log_odds += share * rule.sharpness * margin;
        }
        verdict
    }

    /// The model's own rule, or else the [`shipped`](Self::shipped) one.
    pub fn for_model(model: &ModelFile, names: &[&str]) -> Result<Self, ModelError> {
        if Self::is_in(model, OWN) { Self::read(OWN, model) } else { Self::shipped(names) }
    }

    fn is_in(file: &ModelFile, name: &str) -> bool {
        file.has(&format!("{name}.0.weights"))
    }

    /// The shipped rule of the first of these names that has one: a model's id, or a kind of refitted model.
    ///
    /// The shipped rules lie apart from the models, so that models stored by any release gain from them.
    pub fn shipped(names: &[&str]) -> Result<Self, ModelError> {
        static SHIPPED: LazyLock<ModelFile> = LazyLock::new(|| {
            ModelFile::from_static(include_bytes!("../../weights/rules.safetensors"))
                .expect("the rules are part of the crate, and its tests load them")
        });
        // Unknown features that are whitened are most like those of a refitted `template` model.
        let name = names.iter().copied().find(|name| Self::is_in(&SHIPPED, name)).unwrap_or("template");
        Self::read(name, &SHIPPED)
    }

    pub fn write(&self, name: &str, file: &mut ModelFile) {
        for (rule, size) in self.0.iter().zip(SIZES) {
            file.put(&format!("{name}.{size}.weights"), ndarray::aview1(&rule.weights));
            file.put(&format!("{name}.{size}.sharpness"), ndarray::aview1(&[rule.sharpness]));
            rule.margins.write(&format!("{name}.{size}.margins"), file);
        }
    }

    fn read(name: &str, file: &ModelFile) -> Result<Self, ModelError> {
        let read = |size: usize| {
            let weights: Array1<f64> = file.get(&format!("{name}.{size}.weights"))?;
            let sharpness: Array1<f64> = file.get(&format!("{name}.{size}.sharpness"))?;
            check_intact(weights.len() == TERMS && sharpness.len() == 1, "the decision rule")?;
            Ok(SizedRule {
                weights: std::array::from_fn(|term| weights[term]),
                margins: Tail::read(&format!("{name}.{size}.margins"), file)?,
                sharpness: sharpness[0],
            })
        };
        SIZES.into_iter().map(read).collect::<Result<_, _>>().map(Self)
    }
}
