//! What `evaluate` is asked, and the experiments that this makes.

use crate::commands::decide::Risk;
use crate::comparing::read_split;
use crate::input::{DatasetArguments, Input, People};
use crate::training::{Options, recognizer};
use anyhow::{Context, Result};
use ecg_biometrics::prelude::*;
use ecg_biometrics::{SizeSweep, standard_protocols};
use std::num::{NonZeroU64, NonZeroUsize};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    pub data: DatasetArguments,
    /// later-days, cross-record, time-disjoint, heartid, or two sessions or records as in 1-to-3L
    /// [default: the data set's usual ones]
    #[arg(long, value_name = "P")]
    pub protocol: Option<Protocol>,
    /// Follow this table of file, person and role in place of a protocol
    #[arg(long, value_name = "FILE", conflicts_with_all = ["protocol", "learn"])]
    pub split: Option<PathBuf>,
    /// Write the table of what is enrolled and what is probed
    #[arg(long, value_name = "FILE", conflicts_with = "learn")]
    pub write_split: Option<PathBuf>,
    /// Any model that `train` knows, or a file of one that enrols new people. Several, or all, are compared
    /// [default: embedding]
    #[arg(long, value_name = "M,...|all")]
    pub model: Vec<String>,
    /// Compare with another method's scores for this split; it can be repeated
    #[arg(long, value_name = "FILE", conflicts_with_all = ["learn", "windows"])]
    pub with_scores: Vec<PathBuf>,
    /// Count each of the model's windows as a probe, as time-disjoint and heartid always do
    #[arg(long)]
    pub windows: bool,
    /// Enrol half the people, so that the others are strangers
    #[arg(long)]
    pub open_set: bool,
    /// Train or adapt on half the people, and test on the others
    #[arg(long)]
    pub unseen: bool,
    /// Enrol only the people who have a probe
    #[arg(long)]
    pub returning: bool,
    /// The recordings share one gain, so the beats' heights count too
    #[arg(long)]
    pub amplitude: bool,
    /// Probe with only these leads, as in I or I,II, whatever people are enrolled on
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    pub probe_leads: Vec<String>,
    /// Enrol each person from at most this many recordings
    #[arg(long, value_name = "N")]
    pub enroll_recordings: Option<NonZeroUsize>,
    /// Make one probe of this many of a person's, by their mean score
    #[arg(long, value_name = "N", default_value = "1")]
    pub probe_recordings: NonZeroUsize,
    /// Repeat with this many seeds in a row; odd seeds take the other half of the people
    #[arg(long, value_name = "N", default_value = "1")]
    pub seeds: NonZeroU64,
    /// Also show what identify and verify decide in random galleries of each size
    #[arg(long)]
    pub by_size: bool,
    /// The sizes for --by-size, which this implies [default: 1,2,3,5,10,24,49,100,400]
    #[arg(long, value_name = "N,...", value_delimiter = ',')]
    pub sizes: Vec<NonZeroUsize>,
    /// With --by-size, which this implies: make one visit of each person's first so many probes
    #[arg(long, value_name = "N")]
    pub tries: Option<NonZeroUsize>,
    /// For --learn: the sessions that enrol, are in use and probe [default: a person's first day, those between, and
    /// their last; for heartprint 1,2,3L and 1,2,3R]
    #[arg(long, value_name = "A,B,C", value_delimiter = ',', requires = "learn")]
    pub sessions: Vec<String>,
    #[command(flatten)]
    pub risk: Risk,
    /// Write a self-contained HTML page
    #[arg(long, value_name = "FILE")]
    pub report: Option<PathBuf>,
    /// Write every score of one run as CSV, for `ecg score`
    #[arg(long, value_name = "FILE")]
    pub scores: Option<PathBuf>,
    #[command(flatten)]
    pub options: Options,
}

impl Arguments {
    pub fn shape(&self, mut experiment: Experiment, seed: u64) -> Result<Experiment> {
        if self.returning {
            experiment = experiment.returning();
        }
        if self.unseen {
            experiment = experiment.unseen(seed as usize % 2);
        }
        if self.open_set {
            experiment = experiment.open_set(seed as usize % 2);
        }
        let limit = self.enroll_recordings.map_or(usize::MAX, NonZeroUsize::get);
        Ok(experiment
            .enrolment_limit(limit)
            .training(self.options.training()?.seed(seed).amplitude(self.amplitude)))
    }

    /// A split names its people itself.
    pub fn people(&self) -> People {
        if self.split.is_some() { People::All } else { People::Test }
    }

    /// `None` stands for the split that was given.
    pub fn protocols(&self, dataset: &Dataset) -> Vec<Option<Protocol>> {
        match (&self.split, &self.protocol) {
            (None, None) => standard_protocols(dataset.kind()).into_iter().map(Some).collect(),
            (_, chosen) => vec![chosen.clone()],
        }
    }

    pub fn seeds(&self) -> impl Iterator<Item = u64> {
        (0..self.seeds.get()).map(|offset| self.options.seed.wrapping_add(offset))
    }

    pub fn load(&self, dataset: &Dataset, protocol: Option<&Protocol>, input: &Input) -> Result<Experiment> {
        let split = self.split.as_deref().map(read_split).transpose()?;
        let load = |dataset: &Dataset| match &split {
            Some(split) => anyhow::Ok(Experiment::from_split(dataset, split)?),
            None => Ok(Experiment::load(dataset, protocol.context("give --protocol or --split")?)?),
        };
        if self.probe_leads.is_empty() {
            return load(dataset);
        }
        let probed = self.data.open_with(input.options().leads(&self.probe_leads), self.people())?;
        Ok(load(dataset)?.probes_of(load(&probed)?))
    }

    /// The model for `--by-size`. A report has those figures too, if its model can give them.
    pub fn model_by_size(&self, name: &str) -> Result<Option<Recognizer>> {
        let model = recognizer(name);
        if !self.by_size && self.sizes.is_empty() && self.tries.is_none() && !self.risk.learn {
            return Ok(model.ok().filter(|_| self.report.is_some()));
        }
        model
            .map(Some)
            .map_err(|_| anyhow::anyhow!("--by-size needs a gallery's model: embedding, template or a file"))
    }

    pub fn sweep(&self, seed: u64) -> SizeSweep {
        let sweep = SizeSweep::new().false_match_rate(self.risk.fmr).seed(seed);
        let sweep = self.tries.iter().fold(sweep, |sweep, tries| sweep.tries(tries.get()));
        if self.sizes.is_empty() { sweep } else { sweep.sizes(self.sizes.iter().map(|size| size.get())) }
    }
}
