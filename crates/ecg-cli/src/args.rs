use crate::commands::{
    adapt, audit, beats, correct, decide, encrypt, enroll, evaluate, export, fetch, gallery, plot, predict,
    reproduce, score, train, watch,
};
use crate::input::Input;
use crate::keys::Keys;
use clap::{Parser, Subcommand};
use std::path::PathBuf;

/// Recognises people by their ECG.
#[derive(Parser)]
#[command(
    name = "ecg",
    version,
    after_help = "Exit status: 0 for success or a match, 1 for no match, 2 for an error or a refused recording."
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// Print JSON, one line a result
    #[arg(long, global = true)]
    pub json: bool,
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub keys: Keys,
}

#[derive(Subcommand)]
pub enum Command {
    /// Enrol simulated people, probe them on another day, and show the result
    Demo {
        /// Also leave the recordings in this folder, as files to try the other commands on
        #[arg(long, value_name = "DIR")]
        keep: Option<PathBuf>,
    },
    /// Describe a recording
    Info {
        /// The recording
        file: PathBuf,
    },
    /// Print a recording's beats as CSV
    Beats(beats::Arguments),
    /// Enrol a person or add to their recordings, or everyone in a manifest, creating the gallery if needed
    Enroll(enroll::Arguments),
    /// Check whether a recording is of the named person
    Verify(decide::Verify),
    /// Find who each recording is of
    Identify(decide::Identify),
    /// Keep identifying the wearer, from samples on standard input
    Watch(watch::Arguments),
    /// List the people in a gallery, or one person's recordings
    List(gallery::List),
    /// Erase a person from a gallery, or one of their recordings
    Remove(gallery::Remove),
    /// Rank the recordings that look misfiled and the names that look like one person, and write a page to review
    Audit(audit::Arguments),
    /// File a recording under another name
    Move(correct::Move),
    /// File all of one name's recordings under another
    Merge(correct::Merge),
    /// Mark a finding of the audit as checked, so that it stays away
    Checked(correct::Mark),
    /// Take back a move, a merge or a mark
    Undo(correct::Undo),
    /// Write a whole gallery to one file
    Export(export::Export),
    /// Fill a new gallery from an export
    Import(export::Import),
    /// Encrypt a gallery
    Encrypt {
        /// The gallery's file
        gallery: PathBuf,
    },
    /// Give an encrypted gallery a new key
    Rekey(encrypt::Rekey),
    /// Take the encryption off a gallery
    Decrypt {
        /// The gallery's file
        gallery: PathBuf,
    },
    /// Refit a gallery's model to your device from labelled recordings, and embed the gallery again
    Adapt(adapt::Adapt),
    /// Move a gallery to another model, with no new enrolment
    Migrate(adapt::Migrate),
    /// Download a data set from PhysioNet
    Fetch(fetch::Arguments),
    /// Measure a model on a data set, or compare several
    Evaluate(Box<evaluate::Arguments>),
    /// Measure or compare any biometric's scores, from a CSV with the columns score,genuine and optionally probe,person
    Score(score::Arguments),
    /// Draw a recording on ECG paper, with its beats, waves and template
    Plot(plot::Arguments),
    /// Train a model on a data set
    Train(train::Arguments),
    /// Name the person in each recording with a trained model
    Predict(predict::Arguments),
    /// Run each paper's experiment on the data at hand
    Reproduce(reproduce::Arguments),
    /// Show what networks can run on
    Devices(crate::commands::devices::Arguments),
    /// Print a completion script for a shell
    Completions {
        /// The shell that the script is for
        shell: clap_complete::Shell,
    },
}

#[cfg(test)]
mod tests {
    use super::*;
    use clap::CommandFactory;

    #[test]
    fn every_argument_has_a_description() {
        let top = Arguments::command();
        let undescribed = |command: &clap::Command| {
            let bare = command.get_arguments().filter(|argument| argument.get_help().is_none());
            Vec::from_iter(bare.map(|argument| format!("{} {}", command.get_name(), argument.get_id())))
        };
        assert_eq!(Vec::from_iter(top.get_subcommands().chain([&top]).flat_map(undescribed)), [""; 0]);
    }
}
