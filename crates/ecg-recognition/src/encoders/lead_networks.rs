//! The two networks of the `leads` model, with its cohort.

use super::lead_input::{self, Beat, LEADS, PER_LEAD};
use super::{Layer, NativeNetwork, Network, Weights};
use crate::base::ModelError;
use crate::base::error::check_intact;
use crate::base::file::ModelFile;
use ecg_dsp::lead_name::INDEPENDENT;
use ecg_dsp::{interpolate, scale};
use ecg_features::fiducial::{BeatTemplate, LeadBeat};
use ndarray::{Array1, Array3};

/// The kind of the file, and what begins its tensors' names.
pub const KIND: &str = "leads";
pub const SINGLE_OUTPUTS: usize = 64;
pub const JOINT_OUTPUTS: usize = 128;
/// The cohort's beats hold nothing above 40 Hz, so every second sample is stored.
const COHORT_STEP: usize = 2;
const COHORT_LEN: usize = BeatTemplate::LEN.div_ceil(COHORT_STEP);

/// One lead, whichever it is, turned upright.
pub fn single_network() -> Network {
    perceptron(PER_LEAD, &[256, 256, 256], SINGLE_OUTPUTS)
}

/// Any two or more of the eight leads, each in its own place.
pub fn joint_network() -> Network {
    perceptron(LEADS * PER_LEAD, &[448, 384], JOINT_OUTPUTS)
}

fn perceptron(inputs: usize, hidden: &[u32], outputs: usize) -> Network {
    let mut layers: Vec<Layer> =
        hidden.iter().flat_map(|&units| [Layer::Dense(units), Layer::BatchNorm, Layer::Relu]).collect();
    let after_first_layer = 3;
    layers.insert(after_first_layer, Layer::Dropout(0.1));
    layers.push(Layer::Dense(outputs as u32));
    Network { input: [inputs, 1], layers }
}

/// The trained model, ready to run.
pub struct LeadNetworks {
    single: NativeNetwork,
    joint: NativeNetwork,
    /// A heart, a lead and a sample; and each heart's interval.
    beats: Array3<f32>,
    intervals: Array1<f64>,
    pub checksum: u32,
}

impl LeadNetworks {
    /// Every heart of the `cohort` has all eight leads.
    pub fn to_file(single: &Weights, joint: &Weights, cohort: &[BeatTemplate]) -> ModelFile {
        let mut file = ModelFile::new(KIND, &());
        Network::write_weights(single, "leads.single", &mut file);
        Network::write_weights(joint, "leads.joint", &mut file);
        let sample =
            |(heart, lead, i): (usize, usize, usize)| cohort[heart].leads()[lead].samples()[i * COHORT_STEP];
        file.put(
            "leads.cohort.beats",
            Array3::from_shape_fn((cohort.len(), LEADS, COHORT_LEN), sample).view(),
        );
        file.put(
            "leads.cohort.intervals",
            Array1::from_iter(cohort.iter().map(BeatTemplate::interval)).view(),
        );
        file
    }

    pub fn are_in(file: &ModelFile) -> bool {
        file.has("leads.cohort.beats")
    }

    pub fn read(file: &ModelFile) -> Result<Self, ModelError> {
        let native =
            |network: Network, name| NativeNetwork::new(&network, &network.read_weights(name, file)?);
        let beats: Array3<f32> = file.get("leads.cohort.beats")?;
        let intervals: Array1<f64> = file.get("leads.cohort.intervals")?;
        check_intact(!beats.is_empty() && beats.dim() == (intervals.len(), LEADS, COHORT_LEN), "the cohort")?;
        Ok(Self {
            single: native(single_network(), "leads.single")?,
            joint: native(joint_network(), "leads.joint")?,
            beats,
            intervals,
            checksum: file.checksum(),
        })
    }

    /// Made-up hearts with all eight leads, from which any set of leads gets its cohort.
    pub fn cohort(&self) -> Result<Vec<BeatTemplate>, ModelError> {
        let heart = |(heart, &interval): (ndarray::ArrayView2<f32>, _)| {
            let lead = |(name, stored): (&str, ndarray::ArrayView1<f32>)| {
                let stored = stored.to_vec();
                let at = |i: usize| interpolate::cubic(&stored, i as f64 / COHORT_STEP as f64);
                LeadBeat::new(name, &Vec::from_iter((0..BeatTemplate::LEN).map(at)))
            };
            let leads: Vec<LeadBeat> =
                INDEPENDENT.into_iter().zip(heart.rows()).map(lead).collect::<Result<_, _>>()?;
            let raw = BeatTemplate::from_parts(leads[0].samples(), interval, 1, 1.0)?;
            Ok(raw.upright(&leads[0]).0.with_leads(leads))
        };
        self.beats.outer_iter().zip(&self.intervals).map(heart).collect()
    }

    /// The direction of one upright lead.
    pub fn single(&self, lead: &BeatTemplate) -> Vec<f32> {
        let beat = lead_input::sample(&[lead.samples()], lead.interval()).pop();
        run(&self.single, &[beat], lead.interval())
    }

    /// The direction of several leads, each given with its number among the eight.
    pub fn joint(&self, leads: &[(usize, &[f32])], interval: f64) -> Vec<f32> {
        run(&self.joint, &in_their_places(leads, interval), interval)
    }
}

/// The joint network's beats, of leads that are each given with their number among the eight.
pub fn in_their_places(leads: &[(usize, &[f32])], interval: f64) -> [Option<Beat>; LEADS] {
    let (mut beats, samples) = ([None; LEADS], Vec::from_iter(leads.iter().map(|(_, samples)| *samples)));
    for (&(place, _), beat) in leads.iter().zip(lead_input::sample(&samples, interval)) {
        beats[place] = Some(beat);
    }
    beats
}

fn run(network: &NativeNetwork, beats: &[Option<Beat>], interval: f64) -> Vec<f32> {
    let mut values = Vec::with_capacity(beats.len() * PER_LEAD);
    lead_input::append(beats, interval as f32, &mut values);
    network.forward(&mut values, &mut Vec::new());
    scale::to_unit_length(&mut values);
    values
}

/// Undoes swapped arm electrodes, which invert lead I and make lead II read what III should.
///
/// Lead I is upright in all but a few hearts. Those few are turned too, on every day alike, so they still match.
pub fn unswap_arms(template: &BeatTemplate, leads: &mut [LeadBeat]) {
    let Some((lead_i, others)) = leads.split_first_mut().filter(|(first, _)| first.name() == "I") else {
        return;
    };
    if template.upright(lead_i).1 > 0.0 {
        return;
    }
    if let Some(lead_ii) = others.first_mut().filter(|second| second.name() == "II") {
        *lead_ii = LeadBeat::mixture("II", [lead_i, lead_ii], [-1.0, 1.0]);
    }
    *lead_i = LeadBeat::mixture("I", [lead_i, lead_i], [-1.0, 0.0]);
}
