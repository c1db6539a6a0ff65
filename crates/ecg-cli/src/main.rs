//! The `ecg` command: arguments and printing around `ecg-biometrics`.

mod args;
mod capture;
mod commands;
mod comparing;
mod examine;
mod excerpts;
mod input;
mod keys;
mod output;
mod ranking;
mod time;
mod training;

use args::{Arguments, Command};
use clap::{CommandFactory, Parser};
use commands::{
    adapt, audit, beats, correct, decide, demo, encrypt, enroll, evaluate, export, fetch, gallery, info,
    plot, predict, reproduce, score, train, watch,
};
use output::{Output, Status};
use std::process::ExitCode;

/// A short run spends most of its time on the first touch of each page, and this allocator asks for large ones.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn run(arguments: Arguments, out: &Output) -> anyhow::Result<Status> {
    let (input, keys) = (&arguments.input, &arguments.keys);
    let reads_one_lead =
        matches!(arguments.command, Command::Info { .. } | Command::Beats(_) | Command::Predict(_));
    anyhow::ensure!(
        !(reads_one_lead && input.has_leads()),
        "this command reads one lead; choose it with --lead"
    );
    match arguments.command {
        Command::Demo { keep } => demo::run(keep.as_deref(), out),
        Command::Info { file } => info::run(&file, input, out),
        Command::Beats(arguments) => beats::run(&arguments, input, out),
        Command::Enroll(arguments) => enroll::run(&arguments, input, keys, out),
        Command::Verify(arguments) => decide::verify(&arguments, input, keys, out),
        Command::Identify(arguments) => decide::identify(&arguments, input, keys, out),
        Command::Watch(arguments) => watch::run(&arguments, input, keys, out),
        Command::Fetch(arguments) => fetch::run(&arguments, out),
        Command::Completions { shell } => completions(shell, out),
        Command::Adapt(arguments) => adapt::adapt(&arguments, input, keys, out),
        Command::Migrate(arguments) => adapt::migrate(&arguments, keys, out),
        Command::List(arguments) => gallery::list(&arguments, keys, out),
        Command::Remove(arguments) => gallery::remove(&arguments, keys, out),
        Command::Audit(arguments) => audit::run(&arguments, keys, out),
        Command::Move(arguments) => correct::move_recording(&arguments, keys, out),
        Command::Merge(arguments) => correct::merge(&arguments, keys, out),
        Command::Checked(arguments) => correct::mark(&arguments, keys, out),
        Command::Undo(arguments) => correct::undo(&arguments, keys, out),
        Command::Export(arguments) => export::export(&arguments, keys, out),
        Command::Import(arguments) => export::import(&arguments, keys, out),
        Command::Encrypt { gallery } => encrypt::encrypt(&gallery, keys, out),
        Command::Rekey(arguments) => encrypt::rekey(&arguments, keys, out),
        Command::Decrypt { gallery } => encrypt::decrypt(&gallery, keys, out),
        Command::Evaluate(arguments) => evaluate::run(&arguments, input, out),
        Command::Predict(arguments) => predict::run(&arguments, input, out),
        Command::Reproduce(arguments) => reproduce::run(&arguments, out),
        Command::Score(arguments) => score::run(&arguments, out),
        Command::Plot(arguments) => plot::run(&arguments, input, out),
        Command::Devices(arguments) => commands::devices::run(&arguments, out),
        Command::Train(arguments) => train::run(&arguments, input, out),
    }
}

fn completions(shell: clap_complete::Shell, out: &Output) -> anyhow::Result<Status> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "ecg", &mut script);
    let script = String::from_utf8(script)?;
    out.print(serde_json::json!({"script": script}), script.trim_end())
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let out = Output::new(arguments.json);
    ExitCode::from(run(arguments, &out).unwrap_or_else(|error| out.fail(&error)) as u8)
}
