//! The features of a recording in a [`View`].
//!
//! They are the joint network's direction of the standard leads, if there are several, and then two directions each
//! for a few leads alone: the single-lead network's and the `embedding` model's. Each errs in its own way, and one
//! misplaced electrode spoils only some of them.

use super::{Recognizer, View};
use crate::encoders::lead_networks::{JOINT_OUTPUTS, LeadNetworks, SINGLE_OUTPUTS, unswap_arms};
use crate::encoders::{Encode, Scratch};
use ecg_dsp::lead_name::{INDEPENDENT, limb_weights};
use ecg_features::fiducial::{BeatTemplate, LeadBeat};
use std::sync::Arc;

/// The first few of these that a view has are also seen alone. More cost time and gain nothing.
const BEST_ALONE: [&str; 8] = ["I", "II", "V2", "V5", "V1", "V4", "V6", "V3"];
const MAX_STANDARD_ALONE: usize = 3;
/// A lead's two directions share a weight of one. The joint direction weighs as much as the standard leads together.
const SINGLE_SHARE: f32 = 0.4;
const EMBEDDING_SHARE: f32 = 0.6;
/// The cohort has only the standard leads, so these stand in for others.
const STAND_INS: [&str; 4] = ["V5", "V2", "V4", "V1"];

#[derive(Clone)]
pub(crate) struct LeadFeatures {
    pub networks: Arc<LeadNetworks>,
    pub embedding: Recognizer,
    /// The standard leads, and then the others. With none, the template's own lead is seen alone.
    leads: Vec<String>,
    standard: usize,
    /// Whether the logarithm of the height follows as a last feature.
    has_height: bool,
}

impl LeadFeatures {
    pub fn new(networks: Arc<LeadNetworks>, embedding: Recognizer, view: &View) -> Self {
        let standard = view.leads.iter().take_while(|name| INDEPENDENT.contains(&name.as_str())).count();
        Self { networks, embedding, leads: view.leads.clone(), standard, has_height: view.has_height }
    }

    /// Names the weights and the leads, which decide the features.
    pub fn id(&self) -> String {
        format!("{} {:08x} {}", self.embedding.id(), self.networks.checksum, self.leads.join(","))
    }

    /// The same features for the cohort's hearts.
    pub fn for_cohort(&self) -> Self {
        let mut features = self.clone();
        for (name, stand_in) in features.leads[self.standard..].iter_mut().zip(STAND_INS.into_iter().cycle())
        {
            if limb_weights(name).is_none() {
                *name = stand_in.into();
            }
        }
        features
    }

    fn is_seen_alone(&self, lead: usize) -> bool {
        let best =
            BEST_ALONE.iter().filter(|name| self.leads[..self.standard].iter().any(|own| own == *name));
        lead >= self.standard || best.take(MAX_STANDARD_ALONE).any(|name| *name == self.leads[lead])
    }

    /// The view's leads. The template covers the view.
    fn beats(&self, template: &BeatTemplate) -> Vec<LeadBeat> {
        let mut beats: Vec<_> =
            self.leads.iter().filter_map(|name| Some(template.lead(name)?.into_owned())).collect();
        unswap_arms(template, &mut beats);
        beats
    }
}

impl Encode for LeadFeatures {
    fn name(&self) -> &str {
        crate::encoders::lead_networks::KIND
    }

    fn dimensions(&self) -> usize {
        let alone = (0..self.leads.len().max(1)).filter(|&lead| self.is_seen_alone(lead)).count();
        let joint = if self.standard > 1 { JOINT_OUTPUTS } else { 0 };
        joint + alone * (SINGLE_OUTPUTS + self.embedding.dimensions()) + usize::from(self.has_height)
    }

    fn encode(&self, template: &BeatTemplate, features: &mut [f32]) {
        let beats = self.beats(template);
        let mut upright: Vec<BeatTemplate> = beats.iter().map(|beat| template.upright(beat).0).collect();
        if upright.is_empty() {
            upright.push(template.clone());
        }
        let mut found = Vec::with_capacity(features.len());
        let mut append =
            |direction: &[f32], share: f32| found.extend(direction.iter().map(|x| x * share.sqrt()));
        if self.standard > 1 {
            let place = |beat: &LeadBeat| INDEPENDENT.iter().position(|name| *name == beat.name());
            let placed =
                beats.iter().take(self.standard).filter_map(|beat| Some((place(beat)?, beat.samples())));
            let direction = self.networks.joint(&Vec::from_iter(placed), template.interval());
            append(&direction, self.standard.min(MAX_STANDARD_ALONE) as f32);
        }
        let (mut scratch, mut direction) = (Scratch::default(), Vec::new());
        for (_, lead) in upright.iter().enumerate().filter(|&(lead, _)| self.is_seen_alone(lead)) {
            append(&self.networks.single(lead), SINGLE_SHARE);
            self.embedding.direction(lead, &mut scratch, &mut direction);
            append(&direction, EMBEDDING_SHARE);
        }
        ecg_dsp::scale::to_unit_length(&mut found);
        if self.has_height {
            let log_heights = upright.iter().map(|lead| lead.height().map_or(0.0, f64::ln));
            found.push((log_heights.sum::<f64>() / upright.len() as f64) as f32);
        }
        features.iter_mut().zip(found).for_each(|(feature, value)| *feature = value);
    }
}
