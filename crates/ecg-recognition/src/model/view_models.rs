//! The model of each [`View`]: the same kind of thing as the plain model, with other features.

use super::cohort::Cohort;
use super::lead_features::LeadFeatures;
use super::recognizer::Parts;
use super::rule::Rule;
use super::whitening::Whitening;
use super::{Architecture, Recognizer, View, shipped};
use crate::base::ModelError;
use crate::base::error::check_intact;
use crate::encoders::{Encode, Encoder};
use ecg_features::fiducial::BeatTemplate;
use ndarray::{Array1, Array2};
use std::sync::{Arc, Mutex, PoisonError};

/// Leads that drop out make new views, and a long-running program must not keep them all.
const MAX_VIEWS: usize = 64;

/// A view's features of one recording.
pub(crate) struct Features {
    pub shape: Vec<f32>,
    pub log_height: f32,
}

impl Features {
    /// `encoder` is of a view with the height.
    pub fn of(encoder: &LeadFeatures, template: &BeatTemplate) -> Self {
        let mut shape = vec![0.0; encoder.dimensions()];
        encoder.encode(template, &mut shape);
        let log_height = shape.pop().unwrap_or_default();
        Self { shape, log_height }
    }
}

/// The shape and the log height of each of the cohort's hearts.
type CohortFeatures = (Vec<Vec<f32>>, Vec<f32>);

/// Those of all eight leads ship with the networks, since making them takes several times as long as the rest of a command.
fn cohort_features(encoder: &LeadFeatures) -> Result<CohortFeatures, ModelError> {
    let Some(file) = shipped::eight_lead_cohort().filter(|file| file.kind() == encoder.id()) else {
        return encode_cohort(encoder);
    };
    let (shapes, log_heights): (Array2<f32>, Array1<f32>) = (file.get("shapes")?, file.get("log_heights")?);
    Ok((shapes.outer_iter().map(|own| own.to_vec()).collect(), log_heights.to_vec()))
}

/// On this thread, since callers hold locks that the pool's other tasks may wait for.
fn encode_cohort(encoder: &LeadFeatures) -> Result<CohortFeatures, ModelError> {
    let hearts = encoder.networks.cohort()?.into_iter().map(|heart| Features::of(encoder, &heart));
    Ok(hearts.map(|heart| (heart.shape, heart.log_height)).unzip())
}

impl Recognizer {
    /// The view in which this model sees a recording. An encoder of the user's own sees the whole template as it is.
    pub(crate) fn view_of(&self, template: &BeatTemplate, shares_gain: bool) -> View {
        if self.kind() == Architecture::CUSTOM { View::default() } else { View::of(template, shares_gain) }
    }

    /// The model that compares recordings in a view, on this model's scale of scores. It must not be saved.
    pub(crate) fn for_view(&self, view: &View) -> Result<Self, ModelError> {
        if view.is_plain() {
            return Ok(self.clone());
        }
        let views = || self.0.views.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(model) = views().get(view) {
            return Ok(model.clone());
        }
        let (model, mut views) = (self.make_view_model(view)?, views());
        if views.len() >= MAX_VIEWS {
            views.clear();
        }
        Ok(views.entry(view.clone()).or_insert(model).clone())
    }

    pub(crate) fn lead_features(
        &self,
        leads: &[String],
        has_height: bool,
    ) -> Result<LeadFeatures, ModelError> {
        let (shipped, embedding) = shipped::lead_models()?;
        let networks = self.0.lead_networks.clone().unwrap_or(shipped);
        Ok(LeadFeatures::new(networks, embedding, &View::new(leads.into(), has_height)))
    }

    fn make_view_model(&self, view: &View) -> Result<Self, ModelError> {
        let (features, name, file) =
            (self.lead_features(&view.leads, view.has_height)?, name_in_file(view), &self.0.file);
        let (whitening, cohort, log_heights, rule) = if file.has(&format!("{name}.cohort")) {
            let (whitening, cohort) =
                (Whitening::read(&name, file)?, Cohort::read(&format!("{name}.cohort"), file, false)?);
            let log_heights: Array1<f32> = file.get(&format!("{name}.heights"))?;
            let shapes = features.dimensions() - usize::from(view.has_height);
            let fits = whitening.inputs() == shapes
                && whitening.outputs() == cohort.dimensions()
                && log_heights.len() == cohort.len();
            check_intact(fits, "an adapted set of leads")?;
            (Some(whitening), cohort, log_heights.to_vec(), Rule::shipped(&[Architecture::EMBEDDING])?)
        } else {
            let (shapes, log_heights) =
                cohort_features(&self.lead_features(&view.leads, true)?.for_cohort())?;
            (None, Cohort::new(&shapes, false), log_heights, Rule::shipped(&[view.class()])?)
        };
        Ok(Self(Arc::new(Parts {
            id: format!(
                "{} {} {:08x} {view}",
                self.id(),
                features.embedding.id(),
                features.networks.checksum
            )
            .into(),
            architecture: Architecture::new(self.kind(), Encoder::Plugged(Arc::new(features))),
            whitening,
            has_height: view.has_height,
            cohort: if view.has_height { cohort.with_heights(&log_heights) } else { cohort },
            scores: self.0.scores.clone(),
            rule,
            file: file.clone(),
            lead_networks: None,
            views: Mutex::default(),
        })))
    }
}

/// An adaptation serves its leads with and without the height.
pub(crate) fn name_in_file(view: &View) -> String {
    format!("view.{}", View::new(view.leads.clone(), false))
}

#[cfg(all(test, feature = "leads"))]
mod tests {
    use super::*;
    use crate::base::{file::ModelFile, matrix};

    /// After new weights for `embedding` or `leads`, run this once with `ECG_WRITE_COHORT=1`.
    #[test]
    fn the_shipped_cohort_of_eight_leads_is_what_the_networks_give() {
        let leads = ecg_dsp::lead_name::INDEPENDENT.map(String::from);
        let encoder = Recognizer::embedding().lead_features(&leads, true).unwrap().for_cohort();
        let (shapes, log_heights) = encode_cohort(&encoder).unwrap();
        if std::env::var_os("ECG_WRITE_COHORT").is_some() {
            let mut file = ModelFile::new(&encoder.id(), &());
            file.put("shapes", matrix(&shapes).view());
            file.put("log_heights", ndarray::aview1(&log_heights));
            let path = concat!(env!("CARGO_MANIFEST_DIR"), "/weights/eight-lead-cohort.safetensors");
            std::fs::write(path, file.to_bytes().unwrap()).unwrap();
        }
        assert_eq!(shipped::eight_lead_cohort().unwrap().kind(), encoder.id());
        let (shipped_shapes, shipped_heights) = cohort_features(&encoder).unwrap();
        approx::assert_abs_diff_eq!(shipped_shapes.concat()[..], shapes.concat()[..], epsilon = 1e-5);
        approx::assert_abs_diff_eq!(shipped_heights[..], log_heights[..], epsilon = 1e-5);
    }
}
