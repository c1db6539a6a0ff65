//! `predict`.

use crate::input::Input;
use crate::output::{Output, Status, in_file};
use crate::ranking::Ranking;
use anyhow::Result;
use ecg_biometrics::prelude::*;
use std::num::NonZeroUsize;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// A model file from `ecg train`
    #[arg(value_name = "FILE")]
    model: PathBuf,
    #[arg(required = true, value_name = "RECORDING")]
    recordings: Vec<PathBuf>,
    /// How many candidates to print
    #[arg(long, value_name = "K", default_value = "5")]
    top: NonZeroUsize,
    /// auto, cpu, cuda or cuda:N
    #[arg(long, default_value = "auto")]
    device: Device,
}

pub fn run(
    Arguments { model, recordings, top, device }: &Arguments,
    input: &Input,
    out: &Output,
) -> Result<Status> {
    if let Device::Cuda(_) = device {
        device.resolve()?;
    }
    let model = Model::load_on(model, *device)?;
    Ranking::print_each(recordings, out, |file| {
        let scores = model.scores(input.read(file)?.signal()).map_err(in_file(file))?;
        let mut candidates: Vec<(String, f64)> = model.people().iter().cloned().zip(scores).collect();
        candidates.sort_by(|a, b| b.1.total_cmp(&a.1));
        candidates.truncate(top.get());
        Ok(Ranking {
            matched: candidates.first().map(|best| best.0.clone()),
            candidates,
            ..Ranking::default()
        })
    })
}
