//! The options of every command that trains, and the choice of a model by name.

use crate::output::note;
use anyhow::{Result, bail};
use ecg_biometrics::models::{Devices, ModelError, zoo_model};
use ecg_biometrics::prelude::*;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::ops::ControlFlow;

#[derive(clap::Args)]
#[command(next_help_heading = "Training")]
pub struct Options {
    /// Where a network trains: auto, cpu, cuda or cuda:N
    #[arg(long, default_value = "auto")]
    pub device: Device,
    /// The seed of every random choice
    #[arg(long, default_value_t = 0)]
    pub seed: u64,
    /// The most epochs [default: the model's own]
    #[arg(long, value_name = "N")]
    epochs: Option<usize>,
    /// Stop after this many epochs without a better validation result
    #[arg(long, value_name = "N")]
    patience: Option<usize>,
    /// Run a paper's model as the paper describes it, without our improvements
    #[arg(long)]
    pub as_published: bool,
}

impl Options {
    /// The device that `model` trains on, which it names on stderr.
    pub fn announce_device(&self, model: &str) -> Result<Device> {
        let is_network = is_published_network(model) || matches!(model, "embedding" | "leads");
        let device = if is_network { self.device.resolve()? } else { Device::Cpu };
        if is_network {
            explain_auto(self.device);
        }
        note(format_args!("training on {device}"));
        Ok(device)
    }

    /// Shows progress as a bar on a terminal, and otherwise as at most about twenty lines.
    pub fn training(&self) -> Result<Training> {
        if let Device::Cuda(_) = self.device {
            self.device.resolve()?;
        }
        let style = ProgressStyle::with_template("{bar:30} {pos}/{len}, {eta} left, {msg}")?;
        let bar = ProgressBar::no_length().with_style(style).with_finish(ProgressFinish::AndClear);
        let mut training = Training::new().device(self.device).seed(self.seed).on_progress(move |progress| {
            let (epoch, epochs) = (progress.epoch(), progress.epochs());
            let validation =
                progress.validation_accuracy().map(|share| format!(", validation {:.2}%", 100.0 * share));
            let message = format!("loss {:.4}{}", progress.loss(), validation.unwrap_or_default());
            if bar.is_hidden() && (epoch <= 10 || epoch % epochs.div_ceil(10) == 0) {
                note(format_args!("epoch {epoch}/{epochs}: {message}"));
            }
            bar.set_length(epochs as u64);
            bar.set_position(epoch as u64);
            bar.set_message(message);
            ControlFlow::Continue(())
        });
        if let Some(epochs) = self.epochs {
            training = training.epochs(epochs);
        }
        Ok(self.patience.into_iter().fold(training, Training::patience))
    }
}

/// Whether this model, or the study of this name, runs on libtorch even once it is trained.
fn is_published_network(name: &str) -> bool {
    name.starts_with("mcnn") || name.starts_with("omsignal")
}

/// If `auto` passes over a GPU, this says why, once.
fn explain_auto(choice: Device) {
    static SAID: std::sync::Once = std::sync::Once::new();
    let devices = Devices::detect();
    if choice == Device::Auto
        && devices.cuda_devices() > 0
        && let Some(reason) = devices.why_not_cuda(0)
    {
        SAID.call_once(|| note(format_args!("warning: using the cpu in place of cuda:0, since {reason}")));
    }
}

/// Says why, if the model or study of this name could use a GPU and `auto` passes over one.
pub fn warn_of_unusable_gpu(choice: Device, name: &str) {
    if is_published_network(name) {
        explain_auto(choice);
    }
}

/// A shipped model by its name, or one from a file.
pub fn recognizer(name: &str) -> Result<Recognizer, ModelError> {
    Recognizer::shipped(name).map_or_else(|| Recognizer::load(name), Ok)
}

/// The shipped models and the five papers'.
const ALL_MODELS: [&str; 7] =
    ["embedding", "template", "ga-bpnn", "wavelet-pair", "gmm-hmm", "mcnn", "omsignal"];

/// The models that some `--model` options name: each a file, a list with commas, or `all`.
pub fn model_names(given: &[String]) -> Result<Vec<&str>> {
    let listed = given.iter().flat_map(|own| {
        if std::path::Path::new(own).is_file() { vec![&**own] } else { own.split(',').collect() }
    });
    let names = Vec::from_iter(
        listed.flat_map(|name| if name == "all" { ALL_MODELS.into() } else { vec![name.trim()] }),
    );
    // A comparison must not fail after its first models have run.
    if let Some(name) =
        names.iter().find(|name| names.len() > 1 && ALL_MODELS.contains(name) && is_published_network(name))
        && !cfg!(feature = "torch")
    {
        bail!("{name} needs libtorch; build with the feature `torch`, or name the other models");
    }
    Ok(if names.is_empty() { vec![ALL_MODELS[0]] } else { names })
}

/// Any model by its name, or a model file that enrols new people.
pub fn method(name: &str, as_published: bool) -> Result<Box<dyn Method>> {
    if as_published {
        return Ok(Box::new(zoo_model(name, true)?));
    }
    match zoo_model(name, false) {
        Ok(model) => Ok(Box::new(model)),
        Err(_) if Recognizer::shipped(name).is_some() || std::path::Path::new(name).exists() => {
            Ok(Box::new(recognizer(name)?))
        }
        Err(unknown) => Err(unknown.into()),
    }
}
