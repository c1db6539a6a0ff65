//! The options of every command that trains, and the choice of a model by name.

use anyhow::Result;
use ecg_biometrics::models::{ModelError, zoo};
use ecg_biometrics::prelude::*;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::ops::ControlFlow;

#[derive(clap::Args)]
#[command(next_help_heading = "Training")]
pub struct Options {
    /// auto, cpu, cuda or cuda:N
    #[arg(long, default_value = "auto")]
    device: Device,
    /// The seed of every random choice
    #[arg(long, default_value_t = 0)]
    pub seed: u64,
    /// The most epochs [default: the model's own]
    #[arg(long, value_name = "N")]
    epochs: Option<usize>,
    /// Stop after this many epochs without a better validation result
    #[arg(long, value_name = "N")]
    patience: Option<usize>,
}

impl Options {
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
                crate::output::note(format_args!("epoch {epoch}/{epochs}: {message}"));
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

pub fn trainable(name: &str) -> Result<Box<dyn Trainable>> {
    zoo().into_iter().find(|model| model.kind() == name).ok_or_else(|| {
        let names: Vec<String> = zoo().iter().map(|model| model.kind().into()).collect();
        anyhow::anyhow!("{name:?} is not a model; choose among embedding, template, {}", names.join(", "))
    })
}

/// A shipped model by its name, or one from a file.
pub fn recognizer(name: &str) -> Result<Recognizer, ModelError> {
    Recognizer::shipped(name).map_or_else(|| Recognizer::load(name), Ok)
}

/// Any model by its name, or a model file that enrols new people.
pub fn method(name: Option<&str>) -> Result<Box<dyn Method>> {
    let Some(name) = name else { return Ok(Box::new(Recognizer::default())) };
    match trainable(name) {
        Ok(model) => Ok(Box::new(model)),
        Err(_) if Recognizer::shipped(name).is_some() || std::path::Path::new(name).exists() => {
            Ok(Box::new(recognizer(name)?))
        }
        Err(unknown) => Err(unknown),
    }
}
