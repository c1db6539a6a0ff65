//! The cohort: the people that a model was fitted on, with whom new ones are compared.

use super::Embedding;
use super::whitening::project;
use crate::base::ModelError;
use crate::base::error::check_intact;
use crate::base::file::ModelFile;
use crate::base::matrix;
use crate::encoders::height;
use ecg_dsp::stats;
use ndarray::Array2;
use std::sync::OnceLock;

/// How many of the most similar members describe an embedding's neighbourhood.
const NEAREST: usize = 50;
/// Stands for the spread where scores are not divided by it, which keeps them in the same range.
const USUAL_SPREAD: f32 = 0.1;
/// The most members whose likeness to the others sets the normaliser.
const MEASURED: usize = 128;
/// A normal distribution's 95th percentile lies this many deviations above its median.
const DEVIATIONS_TO_95TH: f32 = 1.645;
/// Tells the cohort of the shipped `embedding` model in any file, so that every copy of it gives the same scores.
const CHECKSUM_OF_EMBEDDING_COHORT: u32 = 3_332_299_880;

pub(crate) struct Cohort {
    /// One row for each person of the training data.
    members: Array2<f32>,
    /// For each member, what its height adds to its cosine with a heart of the usual height; empty without heights.
    height_terms: Vec<f32>,
    divides_by_spread: bool,
    normaliser: OnceLock<Normaliser>,
}

/// Turns cosines into closeness, which means about the same under every model: one stranger in ten is closer than
/// zero, and strangers spread by about one.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Normaliser {
    origin: f32,
    unit: f32,
    /// Only one pair of members in a thousand is closer.
    pub look_alike: f32,
    /// Even the most unusual member has someone this close.
    pub farthest_neighbour: f32,
}

/// How close a heart is to the cohort.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct CohortCloseness {
    /// A tenth of the members are closer. It is high for a common-looking heart.
    pub common: f32,
    /// The few nearest members are this close.
    pub nearest: f32,
}

/// Cosines crowd together below one, and this spreads them out.
fn stretch(cosine: f32) -> f32 {
    cosine.clamp(-0.9999, 0.9999).atanh()
}

/// The value that a `share` of the others exceed.
fn exceeded_by(share: f32, values: &mut [f32]) -> f32 {
    at_rank((share * values.len() as f32) as usize, values)
}

/// The value that so many of the others exceed.
fn at_rank(rank: usize, values: &mut [f32]) -> f32 {
    if values.is_empty() { 0.0 } else { *values.select_nth_unstable_by(rank, |a, b| b.total_cmp(a)).1 }
}

fn nearest_few(cosines: &mut [f32]) -> f32 {
    exceeded_by(0.004, cosines)
}

impl Normaliser {
    /// What the cohort of the shipped `embedding` model measures, which would take a tenth of a whole command's time.
    const OF_EMBEDDING: Self =
        Self { origin: 0.545_410, unit: 0.219_536, look_alike: 2.757_298, farthest_neighbour: -1.483_708 };

    pub fn closeness(&self, cosine: f32) -> f32 {
        (stretch(cosine) - self.origin) / self.unit
    }
}

impl Cohort {
    pub fn new(members: &[Vec<f32>], divides_by_spread: bool) -> Self {
        Self::of(matrix(members), divides_by_spread)
    }

    fn of(members: Array2<f32>, divides_by_spread: bool) -> Self {
        Self { members, height_terms: Vec::new(), divides_by_spread, normaliser: OnceLock::new() }
    }

    /// This cohort with a height for each member. A gallery's gain is unknown, so every heart is compared with the
    /// cohort as if it had the cohort's usual height.
    pub fn with_heights(&self, log_heights: &[f32]) -> Self {
        let mut usual = vec![0.0; self.dimensions()];
        height::append(stats::median(&mut log_heights.to_vec()), &mut usual);
        let (mut members, mut height_terms) = (Vec::new(), Vec::new());
        for (shape, &log_height) in self.members.rows().into_iter().zip(log_heights) {
            let mut member = shape.to_vec();
            height::append(log_height, &mut member);
            height_terms.push(stats::dot(&member, &usual));
            member[self.dimensions()..].fill(0.0);
            members.push(member);
        }
        Self { height_terms, ..Self::new(&members, self.divides_by_spread) }
    }

    pub fn len(&self) -> usize {
        self.members.nrows()
    }

    fn compare(&self, vector: &[f32], cosines: &mut Vec<f32>) {
        project(&self.members, vector, cosines);
        cosines.iter_mut().zip(&self.height_terms).for_each(|(cosine, term)| *cosine += term);
    }

    pub fn dimensions(&self) -> usize {
        self.members.ncols()
    }

    /// The embedding of this direction. A common-looking heart needs a higher cosine than a rare one.
    pub fn embedding_of(&self, vector: Vec<f32>) -> Embedding {
        let mut cosines = Vec::new();
        self.compare(&vector, &mut cosines);
        let count = NEAREST.min(cosines.len());
        cosines.select_nth_unstable_by(count - 1, |a, b| b.total_cmp(a));
        let nearest = &cosines[..count];
        let spread = if self.divides_by_spread { stats::deviation(nearest).max(1e-3) } else { USUAL_SPREAD };
        Embedding::new(vector, stats::mean(nearest), spread)
    }

    pub fn closeness_of(&self, vector: &[f32], cosines: &mut Vec<f32>) -> CohortCloseness {
        self.compare(vector, cosines);
        let normaliser = self.normaliser();
        CohortCloseness {
            common: normaliser.closeness(exceeded_by(0.1, cosines)),
            nearest: normaliser.closeness(nearest_few(cosines)),
        }
    }

    pub fn normaliser(&self) -> &Normaliser {
        self.normaliser.get_or_init(|| self.measure())
    }

    fn measure(&self) -> Normaliser {
        let (mut pairs, mut cosines, mut farthest_neighbour) = (Vec::new(), Vec::new(), 1.0);
        let step = self.members.nrows().div_ceil(MEASURED);
        for (index, member) in self.members.rows().into_iter().enumerate().step_by(step) {
            self.compare(member.as_slice().unwrap_or_default(), &mut cosines);
            cosines.swap_remove(index);
            farthest_neighbour = nearest_few(&mut cosines).min(farthest_neighbour);
            pairs.extend_from_slice(&cosines);
        }
        // Each selection leaves the higher values in front, and the next one needs only those.
        let (count, mut higher) = (pairs.len(), &mut pairs[..]);
        let [median, origin, high, look_alike] = [0.5, 0.1, 0.05, 0.001].map(|share| {
            let rank = (share * count as f32) as usize;
            let value = at_rank(rank, higher);
            higher = std::mem::take(&mut higher).get_mut(..=rank).unwrap_or_default();
            stretch(value)
        });
        let unit = ((high - median) / DEVIATIONS_TO_95TH).max(1e-3);
        let [look_alike, farthest_neighbour] =
            [look_alike, stretch(farthest_neighbour)].map(|value| (value - origin) / unit);
        Normaliser { origin, unit, look_alike, farthest_neighbour }
    }

    pub fn write(&self, name: &str, file: &mut ModelFile) {
        file.put(name, self.members.view());
    }

    pub fn read(name: &str, file: &ModelFile, divides_by_spread: bool) -> Result<Self, ModelError> {
        let members: Array2<f32> = file.get(name)?;
        check_intact(!members.is_empty(), "the cohort")?;
        let mut cohort = Self::of(members, divides_by_spread);
        if file.checksum_of(|tensor| tensor == name) == CHECKSUM_OF_EMBEDDING_COHORT {
            cohort.normaliser = Normaliser::OF_EMBEDDING.into();
        }
        Ok(cohort)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_normaliser_that_embedding_assumes_is_the_one_that_it_measures() {
        let file = ModelFile::from_static(include_bytes!("../../weights/embedding.safetensors")).unwrap();
        assert_eq!(file.checksum_of(|tensor| tensor == "cohort"), CHECKSUM_OF_EMBEDDING_COHORT);
        let [measured, assumed] =
            [Cohort::read("cohort", &file, false).unwrap().measure(), Normaliser::OF_EMBEDDING]
                .map(|own| [own.origin, own.unit, own.look_alike, own.farthest_neighbour]);
        approx::assert_abs_diff_eq!(measured[..], assumed[..], epsilon = 2e-5);
    }
}
