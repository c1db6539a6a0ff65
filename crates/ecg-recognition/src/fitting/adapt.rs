//! Fitting everything that follows the encoder, for a new model or for a new device.

use super::labelled::{ByPerson, Labelled};
use super::whitening::{Part, Person, pooled, whiten};
use crate::base::ModelError;
use crate::base::error::{check_count, check_range};
use crate::base::file::ModelFile;
use crate::encoders::{Encode, Encoder, Scratch};
use crate::model::cohort::Cohort;
use crate::model::tail::Tail;
use crate::model::view_models::{Features, name_in_file};
use crate::model::whitening::Whitening;
use crate::model::{Architecture, Embedding, Recognizer, View};
use ecg_features::fiducial::BeatTemplate;
use rayon::prelude::*;
use std::sync::Arc;

const MIN_PEOPLE: usize = 20;
/// The most people in one calibration block.
const BLOCK: usize = 110;
/// How the warped beat is whitened, and how the networks' outputs are. The networks have whitened theirs already.
const BEAT: Part = Part { shrinkage: 0.2, weight: 0.7 };
const NETWORKS: Part = Part { shrinkage: 60.0, weight: 1.0 };

/// Each person's templates; an error if too few people have several.
#[allow(clippy::missing_errors_doc, reason = "public only through `internal`")]
pub fn templates_by_person(recordings: &[Labelled]) -> Result<Vec<Vec<BeatTemplate>>, ModelError> {
    let people = ByPerson::templates(recordings).items;
    let repeated = people.iter().filter(|person| person.len() > 1).count();
    check_count("people with two or more recordings", repeated, MIN_PEOPLE).map(|()| people)
}

type FitWhitening<'a> = &'a dyn Fn(&[&Person]) -> Result<Whitening, ModelError>;

impl Recognizer {
    /// This model refitted to a device: new whitening, cohort and calibration, in seconds and without libtorch.
    ///
    /// It needs at least 20 people with two or more recordings each from that device, best on different days.
    /// They need not be the people who will be enrolled. The result holds one vector for each of them. If the
    /// recordings have [several leads](Labelled::with_leads), it is adapted for their usual set of leads too.
    ///
    /// # Errors
    ///
    /// If too few people have two usable recordings, or the recordings are too alike to fit anything on.
    pub fn adapt(&self, recordings: &[Labelled]) -> Result<Self, ModelError> {
        let people = templates_by_person(recordings)?;
        let adapted = self.adapt_to(&people)?;
        let mut file = ModelFile::clone(&adapted.0.file);
        file.copy_from(&self.0.file, |name| name.starts_with("leads."));
        if self.kind() != Architecture::CUSTOM {
            let view = View::most_common(people.iter().flatten().map(|template| View::of(template, false)));
            let in_view = |template: &&BeatTemplate| View::of(template, false).covers(&view);
            let people = people.iter().map(|own| Vec::from_iter(own.iter().filter(in_view)));
            let people: Vec<_> = people.filter(|own| !own.is_empty()).collect();
            if people.iter().filter(|own| own.len() > 1).count() >= MIN_PEOPLE {
                self.adapt_view(&view.shared_with(&view).unwrap_or_default(), &people, &mut file)?;
            }
        }
        Self::from_file(file, self.0.architecture.own_encoder())
    }

    /// A model of your own features. It whitens them and calibrates its decisions on at least 20 people with two or
    /// more recordings each, and can then serve a gallery like a shipped model. With more people to spare,
    /// [`calibrate`](Self::calibrate) it on those too.
    ///
    /// # Errors
    ///
    /// As for [`adapt`](Self::adapt), and unless the encoder has 1 to 4096 features.
    pub fn fit_encoder(encoder: impl Encode, recordings: &[Labelled]) -> Result<Self, ModelError> {
        check_range("the number of features", encoder.dimensions() as f64, 1.0..=4096.0, "1 to 4096")?;
        Architecture::new(Architecture::CUSTOM, Encoder::Plugged(Arc::new(encoder)))
            .fit(&templates_by_person(recordings)?)
    }

    /// Fits on top of this model's whitening, which stays as the prior.
    pub(crate) fn adapt_to(&self, people: &[Vec<BeatTemplate>]) -> Result<Self, ModelError> {
        let unchanged = Whitening::identity(self.dimensions());
        self.0
            .architecture
            .fit_with(people, &|people| self.0.whitening.as_ref().unwrap_or(&unchanged).adapt(people))
    }

    /// Writes into `file` a whitening and a cohort for the leads of `view`, from people who each have a template in it.
    fn adapt_view(
        &self,
        view: &View,
        people: &[Vec<&BeatTemplate>],
        file: &mut ModelFile,
    ) -> Result<(), ModelError> {
        let (encoder, name) = (self.lead_features(&view.leads, true)?, name_in_file(view));
        let of_person = |own: &Vec<&BeatTemplate>| {
            let (shapes, log_heights): (Person, Vec<f32>) = own
                .iter()
                .map(|template| Features::of(&encoder, template))
                .map(|own| (own.shape, own.log_height))
                .unzip();
            (shapes, ecg_dsp::stats::mean(&log_heights))
        };
        let (shapes, log_heights): (Vec<Person>, Vec<f32>) = people.par_iter().map(of_person).unzip();
        let whitening = Whitening::identity(encoder.dimensions() - 1).adapt(&Vec::from_iter(&shapes))?;
        let members = Vec::from_iter(shapes.iter().map(|person| pooled(&whiten(&whitening, person))));
        whitening.write(&name, file);
        Cohort::new(&members, false).write(&format!("{name}.cohort"), file);
        file.put(&format!("{name}.heights"), ndarray::aview1(&log_heights));
        Ok(())
    }
}

#[allow(clippy::missing_errors_doc, reason = "public only through `internal`")]
impl Architecture {
    /// The model that this encoder gives on these people.
    pub fn fit(&self, people: &[Vec<BeatTemplate>]) -> Result<Recognizer, ModelError> {
        let parts: Vec<_> = self.encoder.parts().into_iter().zip([BEAT, NETWORKS]).collect();
        self.fit_with(people, &|people| Whitening::fit(people, &parts))
    }

    fn fit_with(&self, people: &[Vec<BeatTemplate>], fit: FitWhitening) -> Result<Recognizer, ModelError> {
        let encode = |template| self.encoder.encode(template, &mut Scratch::default()).to_vec();
        let people: Vec<Person> = people.par_iter().map(|own| own.iter().map(encode).collect()).collect();
        let (whitening, cohort) = self.fit_on(&people.iter().collect::<Vec<_>>(), fit)?;
        let mut file = self.to_file();
        whitening.write(Recognizer::WHITENING, &mut file);
        cohort.write(Recognizer::COHORT, &mut file);
        self.calibrate(&people, fit)?.write(Recognizer::SCORES, &mut file);
        Recognizer::from_file(file, self.own_encoder())
    }

    fn fit_on(&self, people: &[&Person], fit: FitWhitening) -> Result<(Whitening, Cohort), ModelError> {
        let whitening = fit(people)?;
        let members: Vec<_> = people.iter().map(|person| pooled(&whiten(&whitening, person))).collect();
        Ok((whitening, Cohort::new(&members, self.divides_by_spread())))
    }

    /// Scores each block of consecutive people against each other, with whitening and cohort fitted on the rest.
    /// Neighbours in a data set mostly share a device, so this is the position of a user with a new device.
    fn calibrate(&self, people: &[Person], fit: FitWhitening) -> Result<Tail, ModelError> {
        // Every block must leave the others someone to fit the whitening on.
        let people: Vec<&Person> = people.iter().filter(|person| person.len() > 1).collect();
        let size = people.len().div_ceil(people.len().div_ceil(BLOCK).max(2));
        let (mut impostors, mut pairs) = (Vec::new(), 0);
        for (index, block) in people.chunks(size).enumerate() {
            let (whitening, cohort) =
                self.fit_on(&[&people[..index * size], &people[index * size + block.len()..]].concat(), fit)?;
            let block: Vec<Person> = block.iter().map(|person| whiten(&whitening, person)).collect();
            let enrolled: Vec<Embedding> =
                block.iter().map(|person| cohort.embedding_of(pooled(person))).collect();
            for (own, person) in block.into_iter().enumerate() {
                for probe in person.into_iter().map(|vector| cohort.embedding_of(vector)) {
                    let others = enrolled.iter().enumerate().filter(|(other, _)| *other != own);
                    impostors.extend(others.map(|(_, other)| probe.score(other)));
                }
            }
            pairs += enrolled.len() * (enrolled.len() - 1) / 2;
        }
        Ok(Tail::fit(impostors, pairs))
    }
}
