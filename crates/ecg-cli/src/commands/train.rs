//! `train`.

use crate::input::{DatasetArguments, Input, People};
use crate::output::{Output, Status, in_file, note, percent};
use crate::training::Options;
use anyhow::{Result, ensure};
use ecg_biometrics::load_labelled;
use ecg_biometrics::models::mcnn::{self, Mcnn};
use ecg_biometrics::models::zoo_model;
use ecg_biometrics::models::{embedding::Embedder, leads, template};
use ecg_biometrics::prelude::*;
use serde_json::json;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Arguments {
    /// embedding, template, leads, mcnn, omsignal, wavelet-pair, ga-bpnn, gmm-hmm, or a baseline: nn-global, nn-local, rbp,
    /// ac-dct, gmm, lda
    model: String,
    #[command(flatten)]
    data: DatasetArguments,
    /// The model file to write. A network keeps FILE.checkpoint until it is done, and resumes from it
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// For mcnn: first choose the components and the topology among the paper's 104, on validation data
    #[arg(long)]
    search: bool,
    /// For embedding: a recording of noise to add to copies of the training recordings; may be repeated
    #[arg(long, value_name = "FILE")]
    noise: Vec<PathBuf>,
    #[command(flatten)]
    options: Options,
}

pub fn run(
    Arguments { model, data, output, search, noise, options }: &Arguments,
    input: &Input,
    out: &Output,
) -> Result<Status> {
    ensure!(!search || model == "mcnn", "--search is for mcnn only");
    ensure!(noise.is_empty() || model == "embedding", "--noise is for embedding only");
    if options.as_published {
        zoo_model(model, true)?;
    }
    let folder = output.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    ensure!(
        folder.is_dir() && !output.is_dir(),
        "{}: cannot write a file there; check the folder",
        output.display()
    );
    let checkpoint =
        PathBuf::from(std::ffi::OsString::from_iter([output.as_os_str(), ".checkpoint".as_ref()]));
    if checkpoint.exists() {
        note(format_args!("resuming from {}", checkpoint.display()));
    }
    let training = options.training()?.checkpoint(&checkpoint);
    let load = || Ok::<_, anyhow::Error>(load_labelled(&data.open(input, People::Known)?)?);
    let mut summary = json!({
        "model": model,
        "file": output.to_string_lossy(),
        "as_published": options.as_published,
        "device": options.announce_device(model)?.to_string(),
    });
    if model == "template" {
        template::fit(&load()?)?.save(output)?;
    } else if model == "leads" {
        let options = if input.has_leads() { input.options() } else { input.options().all_leads() };
        leads::train(&load_labelled(&data.open_with(options, People::Known)?)?, &training, output)?;
    } else if model == "embedding" {
        let noise = noise.iter().map(|file| Ok(input.read(file)?.into_signal())).collect::<Result<_>>()?;
        Embedder::new().noise(noise).train(&load()?, &training)?.save(output)?;
    } else {
        let (mut settings, recordings) = (zoo_model(model, options.as_published)?, load()?);
        if *search {
            let base = if options.as_published { Mcnn::as_published() } else { Mcnn::new() };
            let mut ranked = mcnn::search(&base.candidates(), &recordings, &training)?;
            ranked.iter().for_each(|(candidate, accuracy)| {
                note(format_args!("{:>7}  {candidate}", percent(*accuracy)))
            });
            settings = Box::new(ranked.swap_remove(0).0);
        }
        let trained = settings.train(&recordings, &training)?;
        trained.save(output)?;
        let missing = |person: &&str| !trained.people().iter().any(|known| known == person);
        let left_out: BTreeSet<&str> = recordings.iter().map(Labelled::person).filter(missing).collect();
        if !left_out.is_empty() {
            note(format_args!(
                "warning: left out, with no usable recording: {}",
                Vec::from_iter(left_out.clone()).join(", ")
            ));
        }
        (summary["people"], summary["left_out"]) = (json!(trained.people()), json!(left_out));
    }
    if checkpoint.exists() {
        std::fs::remove_file(&checkpoint).map_err(in_file(&checkpoint))?;
    }
    out.print(summary, format_args!("wrote {}", output.display()))
}
