//! Comparing a probe with someone who has been seen in several sittings.
//!
//! 1. The probe is compared with whichever is nearest: one of the sittings, or their mean.
//! 2. Each sitting gives a stranger another chance, which is taken off the rarity.
//! 3. What was learnt can raise the rarity only so far above that against the trusted sittings. So whoever is unlike
//!    the enrolled heart stays out, whatever has been learnt and in however small steps.

use super::peers::{Comparison, Located, Peers};
use crate::index::{Reference, Sittings};
use ecg_dsp::stats;

/// A stranger's chance grows with the number of sittings to this power. It is far below one, since they are alike.
const CHANCES_EXPONENT: f64 = 0.4;
/// To pass a risk of 1% by what was learnt, a probe must pass this risk against the trusted sittings.
const TRUSTED_RISK: f64 = 0.03;
/// Each factor of ten in that rarity allows this many in the result.
const TRUSTED_SLOPE: f64 = 5.0;
const RARITY_OF_ONE_PERCENT: f64 = 2.0;

/// A member of a ranking, with working memory.
#[derive(Debug, Default)]
pub(super) struct Compared {
    pub mean: Vec<f32>,
    pub located: Located,
    sitting: Located,
}

impl Peers {
    /// [`compare`](Self::compare) for a member who may have several sittings.
    pub fn compare_sittings(&self, probe: &[f32], member: Reference, without: &[&str]) -> Comparison {
        let (Reference { mean, sittings }, without) = (member, self.entries_of(without));
        let mut member = Compared { located: self.located(&mean), mean, ..Compared::default() };
        member.compare(
            self,
            sittings.as_deref(),
            (probe, &self.located(probe)),
            Some(&without),
            &mut Vec::new(),
        )
    }
}

impl Compared {
    /// How well a probe fits the member, who has these `sittings` if several. Peers who are copies of `without` are left out.
    pub fn compare(
        &mut self,
        peers: &Peers,
        sittings: Option<&Sittings>,
        (probe, located_probe): (&[f32], &Located),
        without: Option<&Located>,
        spare: &mut Vec<f32>,
    ) -> Comparison {
        let to_mean = stats::dot(probe, &self.mean);
        let with_mean = peers.compare_located(to_mean, located_probe, &self.located, without);
        let Some(Sittings { trusted, learned }) = sittings else { return with_mean };
        let mut with_nearest = |sittings: &[&[Vec<f32>]], floor: f32| {
            let cosines = sittings.iter().copied().flatten().map(|own| (stats::dot(probe, own), own));
            let nearest = cosines.filter(|(cosine, _)| *cosine > floor).max_by(|a, b| a.0.total_cmp(&b.0));
            let comparison = nearest.map_or(with_mean, |(cosine, vector)| {
                peers.locate(vector, &mut self.sitting, spare);
                self.sitting.leave_out_copies_of(&self.located);
                peers.compare_located(cosine, located_probe, &self.sitting, without)
            });
            let count: usize = sittings.iter().map(|own| own.len()).sum();
            comparison.with_rarity(peers, comparison.rarity - CHANCES_EXPONENT * (count as f64).log10())
        };
        let with_all = with_nearest(&[trusted, learned], to_mean);
        if learned.is_empty() {
            return with_all;
        }
        let trusted_rarity = with_nearest(&[trusted], f32::MIN).rarity;
        let allowed = RARITY_OF_ONE_PERCENT + TRUSTED_SLOPE * (trusted_rarity + TRUSTED_RISK.log10());
        Comparison {
            trusted_rarity,
            ..with_all.with_rarity(peers, with_all.rarity.min(allowed.max(trusted_rarity)))
        }
    }
}
