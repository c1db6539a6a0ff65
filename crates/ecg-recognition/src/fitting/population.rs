//! The people that decisions are calibrated on.

use super::labelled::{ByPerson, Labelled};
use super::rule::{Embedded, MIN_STRANGERS, fit_rule};
use crate::base::ModelError;
use crate::base::error::check_count;
use crate::base::file::ModelFile;
use crate::model::rule::OWN;
use crate::model::{Recognizer, View};
use ecg_features::fiducial::BeatTemplate;
use std::path::Path;

/// Fewer people show nothing of a risk of 1%.
const MIN_PEOPLE: usize = 30;
/// The numbers of people that users adapt a model to, for the rule of refitted models.
const ADAPTED_TO: [usize; 2] = [22, 50];

/// People who were recorded in one way: one device, one lead, one kind of person.
#[derive(Debug, Clone)]
pub struct Population {
    people: Vec<Vec<BeatTemplate>>,
}

impl Population {
    /// The people of these recordings, of whom one recording each is enough. Refused recordings are passed over.
    pub fn new(recordings: &[Labelled]) -> Self {
        Self::from_templates(ByPerson::templates(recordings).items)
    }

    /// People from each one's templates, in order of time.
    pub fn from_templates(people: impl IntoIterator<Item = Vec<BeatTemplate>>) -> Self {
        Self { people: people.into_iter().filter(|own| !own.is_empty()).collect() }
    }

    /// Each person's templates; everyone has at least one.
    pub fn people(&self) -> &[Vec<BeatTemplate>] {
        &self.people
    }
}

impl Recognizer {
    /// This model with its decisions calibrated on these populations, of at least 30 people each.
    ///
    /// Every model comes calibrated for devices in general, so this is for a model or an encoder of your own, or for
    /// hundreds of people from your device. Use people that the model was not fitted on. Galleries larger than the
    /// populations keep the calibration that they had.
    ///
    /// # Errors
    ///
    /// If there is no population, or one has fewer than 30 people.
    pub fn calibrate<'a>(
        &self,
        populations: impl IntoIterator<Item = &'a Population>,
    ) -> Result<Self, ModelError> {
        let embedded = embed_all(self, populations)?;
        let rule = fit_rule(&embedded, self.rule())?;
        self.extended(|file| rule.write(OWN, file))
    }
}

fn embed_all<'a>(
    model: &Recognizer,
    populations: impl IntoIterator<Item = &'a Population>,
) -> Result<Vec<Embedded>, ModelError> {
    let embed = |population: &Population| {
        check_count("people in a population", population.people.len(), MIN_PEOPLE)?;
        Ok(Embedded::new(model, &population.people))
    };
    let embedded: Vec<_> = populations.into_iter().map(embed).collect::<Result<_, ModelError>>()?;
    check_count("populations", embedded.len(), 1).map(|()| embedded)
}

/// The file of the shipped rules.
pub struct RuleBook(ModelFile);

impl Default for RuleBook {
    fn default() -> Self {
        Self(ModelFile::new("rules", &()))
    }
}

#[allow(clippy::missing_errors_doc, reason = "public only through `internal`")]
impl RuleBook {
    /// Fits the rule of a shipped model, and the rule of every other model of its kind.
    pub fn add(&mut self, model: &Recognizer, populations: &[&Population]) -> Result<(), ModelError> {
        fit_rule(&embed_all(model, populations.iter().copied())?, model.rule())?
            .write(model.id(), &mut self.0);

        let mut refitted = Vec::new();
        for (index, population) in populations.iter().enumerate() {
            for count in ADAPTED_TO {
                let (mut adapted_to, mut others): (Vec<_>, Vec<_>) =
                    population.people.iter().cloned().partition(|own| own.len() > 1);
                if adapted_to.len() < count + MIN_STRANGERS {
                    continue;
                }
                others.extend(adapted_to.split_off(count));
                let adapted = model.adapt_to(&adapted_to)?;
                refitted.push(Embedded::new(&adapted, &others));
                // Some galleries move on to another device than the one that their model was adapted to.
                if count == ADAPTED_TO[0] && index % 2 == 0 {
                    refitted
                        .push(Embedded::new(&adapted, &populations[(index + 1) % populations.len()].people));
                }
            }
        }
        fit_rule(&refitted, model.rule())?.write(model.kind(), &mut self.0);
        Ok(())
    }

    /// Fits the rule of a class of views, of which each population comes with one that its templates cover.
    pub fn add_views(&mut self, populations: &[(View, &Population)]) -> Result<(), ModelError> {
        let (base, mut embedded) = (Recognizer::embedding(), Vec::new());
        for (view, population) in populations {
            let covering = |own: &Vec<BeatTemplate>| {
                Vec::from_iter(own.iter().filter(|template| View::of(template, true).covers(view)).cloned())
            };
            let population = Population::from_templates(population.people.iter().map(covering));
            embedded.extend(embed_all(&base.for_view(view)?, [&population])?);
        }
        check_count("populations", embedded.len(), 1)?;
        fit_rule(&embedded, base.rule())?.write(populations[0].0.class(), &mut self.0);
        Ok(())
    }

    /// Writes the file.
    pub fn save(&self, path: &Path) -> Result<(), ModelError> {
        self.0.save(path)
    }
}
