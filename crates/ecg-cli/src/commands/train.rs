//! `train`.

use crate::input::{DatasetArguments, Input};
use crate::output::{Output, Status};
use anyhow::Result;
use ecg_biometrics::{load_labelled, models};
use serde_json::json;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    #[arg(value_parser = ["template"])]
    model: String,
    #[command(flatten)]
    data: DatasetArguments,
    /// The model file to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

pub fn run(Arguments { model, data, output }: &Arguments, input: &Input, out: &Output) -> Result<Status> {
    models::template::fit(&load_labelled(&data.open(input)?)?)?.save(output)?;
    out.print(
        json!({"model": model, "file": output.to_string_lossy()}),
        format_args!("wrote {}", output.display()),
    )
}
