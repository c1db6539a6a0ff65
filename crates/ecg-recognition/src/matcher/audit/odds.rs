//! From rarities to the odds of a mistake, by Bayes' rule.
//!
//! A likelihood here says how many times likelier a comparison is for one heart than for two. Strangers reach a rarity
//! `r` with a chance of `10^-r`, while one heart's rarities spread widely. So the likelihood grows tenfold with each unit.

/// The share of recordings that are taken to be misfiled, and of names that are taken to be someone's second.
const MISFILED: f64 = 0.01;
const SECOND_NAME: f64 = 0.01;
/// Each further recording that is misfiled along with the first makes the mistake this much rarer.
const FURTHER_RECORDING: f64 = 0.1;
/// The share of misfiled recordings whose owner has another in the archive.
const OWNER_IS_ENROLLED: f64 = 0.5;
/// The rarity that is as likely for one heart as for two: within a name, where the low ones matter, and between names,
/// where the high ones do.
const EVEN_WITHIN_NAME: f64 = 1.9;
const EVEN_BETWEEN_NAMES: f64 = 1.2;
/// Keeps products of likelihoods finite.
const HIGHEST_RARITY: f64 = 50.0;
/// One side is blamed if it has this share of the probability.
const DECIDED: f64 = 0.85;
/// A side with lower odds of being the misfiled one is not listed.
const LOWEST_LISTED: f64 = 0.05;

/// How many times likelier a match with another name is if that name, of all the `hearts`, is the same heart.
pub(super) fn likelihood_of_match(rarity: f64, hearts: usize) -> f64 {
    10f64.powf(rarity.min(HIGHEST_RARITY) - EVEN_BETWEEN_NAMES) / hearts as f64
}

/// The logarithm of the odds that two names with this [likelihood](likelihood_of_match) are one person.
pub(super) fn of_one_person(likelihood: f64) -> f64 {
    (SECOND_NAME * likelihood).log10()
}

/// Some of a name's recordings.
#[derive(Clone, Copy)]
pub(super) struct Side {
    pub recordings: usize,
    /// The [likelihood](likelihood_of_match) of their match with another name, or zero.
    pub elsewhere: f64,
}

/// What is made of two sides of one name.
pub(super) struct Verdict {
    /// The logarithm of the odds that they are two people.
    pub log_odds: f64,
    /// The side that is likelier to be misfiled; among equals the first.
    pub blamed: usize,
    pub is_undecided: bool,
}

/// Weighs three stories: both sides are one heart, the first is misfiled, or the second is. Whichever stays may also have
/// a second name, which would explain a match elsewhere. `None` if neither is worth a look.
pub(super) fn of_two_people(sides: [Side; 2], rarity_between: f64) -> Option<Verdict> {
    let stays = |elsewhere: f64| 1.0 + SECOND_NAME * elsewhere;
    let is_misfiled = |side: Side| {
        let prior = MISFILED * FURTHER_RECORDING.powi(side.recordings.min(8) as i32 - 1);
        prior * (1.0 - OWNER_IS_ENROLLED + OWNER_IS_ENROLLED * side.elsewhere)
    };
    let [first, second] = sides;
    let likelihood = 10f64.powf(rarity_between.clamp(0.0, HIGHEST_RARITY) - EVEN_WITHIN_NAME);
    let one_heart = likelihood * stays(first.elsewhere.max(second.elsewhere));
    let misfiled =
        [is_misfiled(first) * stays(second.elsewhere), is_misfiled(second) * stays(first.elsewhere)];
    let (blamed, either) = (usize::from(misfiled[1] > misfiled[0]), misfiled[0] + misfiled[1]);
    (misfiled[blamed] >= LOWEST_LISTED * one_heart).then(|| Verdict {
        log_odds: (either / one_heart).log10(),
        blamed,
        is_undecided: misfiled[blamed] < DECIDED * either,
    })
}
