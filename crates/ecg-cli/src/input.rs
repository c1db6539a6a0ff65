//! Reading the recordings and data sets that the command line names.

use crate::output::note;
use anyhow::Result;
use ecg_biometrics::features::usable_ranges;
use ecg_biometrics::io::{DecimalMark, Recording};
use ecg_biometrics::prelude::*;
use std::path::{Path, PathBuf};

#[derive(Clone, Copy, clap::ValueEnum)]
enum Mark {
    /// 0.25, and commas part the columns
    Point,
    /// 0,25
    Comma,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Reading files")]
pub struct Input {
    /// The sampling rate of files that state none; it wins over an estimate from a time column
    #[arg(long, global = true, value_name = "HZ")]
    rate: Option<f64>,
    /// The sampling rate, whatever the files state
    #[arg(long, global = true, value_name = "HZ", conflicts_with = "rate")]
    force_rate: Option<f64>,
    /// The lead, by name or counted from 0 [default: the first ECG lead]
    #[arg(long, global = true, value_name = "NAME|INDEX")]
    lead: Option<String>,
    /// Several leads, as in I,II, or all: for enroll, verify, identify, watch, plot, evaluate, adapt and train
    #[arg(long, global = true, value_name = "NAME,...|all", value_delimiter = ',', conflicts_with = "lead")]
    leads: Vec<String>,
    /// The decimal mark of text files in which a comma could mean either thing
    #[arg(long, global = true, value_name = "MARK")]
    decimal: Option<Mark>,
}

impl Input {
    pub fn options(&self) -> ReadOptions {
        let mut options = ReadOptions::new();
        if let Some(rate) = self.rate {
            options = options.rate(rate);
        }
        if let Some(rate) = self.force_rate {
            options = options.force_rate(rate);
        }
        if let Some(lead) = &self.lead {
            options = options.lead(lead.as_str());
        }
        options = match &self.leads[..] {
            [] => options,
            [all] if all.eq_ignore_ascii_case("all") => options.all_leads(),
            names => options.leads(names.iter().map(|name| name.trim())),
        };
        match self.decimal {
            Some(Mark::Point) => options.decimal_mark(DecimalMark::Point),
            Some(Mark::Comma) => options.decimal_mark(DecimalMark::Comma),
            None => options,
        }
    }

    /// The options for a stream from `source`, which warn of what is odd about it as soon as that is known.
    pub fn stream_options(&self, source: &Path) -> ReadOptions {
        let source = source.to_owned();
        self.options().on_stream_warning(move |warning| warn(&source, warning))
    }

    /// Reads a file and warns of what is odd about it.
    pub fn read(&self, path: &Path) -> Result<Recording> {
        Ok(warn_of_faults(path, self.options().read(path)?))
    }

    /// What `--leads` was given, if anything.
    pub fn lead_names(&self) -> Option<String> {
        self.has_leads().then(|| self.leads.join(","))
    }

    pub fn has_leads(&self) -> bool {
        !self.leads.is_empty()
    }
}

/// Says what is odd about a recording.
pub fn warn_of_faults(path: &Path, recording: Recording) -> Recording {
    recording.warnings().iter().for_each(|warning| warn(path, warning));
    let signal = recording.signal();
    let unused = usable_ranges(signal)
        .map_or(0, |ranges| signal.samples().len() - ranges.iter().map(|r| r.len()).sum::<usize>());
    if unused > 0 {
        let seconds = unused as f64 / signal.rate();
        warn(
            path,
            format_args!(
                "{seconds:.2} s of {:.1} s are missing, flat or artefact, and are left out",
                signal.duration()
            ),
        );
    } else if let missing @ 1.. = signal.samples().iter().filter(|x| x.is_nan()).count() {
        warn(path, format_args!("{missing} samples are missing"));
    }
    recording
}

pub fn warn(path: &Path, message: impl std::fmt::Display) {
    note(format_args!("warning: {}: {message}", path.display()));
}

pub fn check_heart_rate(path: &Path, heart_rate: f64) {
    if !(33.0..=210.0).contains(&heart_rate) {
        warn(
            path,
            format_args!("{heart_rate:.0} beats a minute is an unlikely heart rate; check the sampling rate"),
        );
    }
}

pub fn dataset_kind(name: &str) -> Result<DatasetKind, String> {
    let names = || DatasetKind::ALL.iter().map(|kind| kind.name()).collect::<Vec<_>>().join(", ");
    DatasetKind::from_name(name).ok_or_else(|| format!("choose among {}", names()))
}

#[derive(clap::Args)]
pub struct DatasetArguments {
    /// The layout: ecgiddb, heartprint, mitdb, ..., or folder for a sub-folder a person
    #[arg(value_parser = dataset_kind)]
    pub dataset: DatasetKind,
    /// The data set's folder, or the one above it
    pub dir: PathBuf,
    /// Read only the first seconds of each recording
    #[arg(long, value_name = "S")]
    seconds: Option<f64>,
    /// For ptbxl: which people, by patient_id modulo 5 [default: test to evaluate, known to train or adapt]
    #[arg(long, value_name = "WHO")]
    people: Option<People>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum People {
    /// 0 and 2, whom no shipped model has seen
    Test,
    /// 1
    Validation,
    /// 3 and 4
    Training,
    /// Training and validation
    Known,
    /// Everyone
    All,
}

impl People {
    fn includes(self, split: &str) -> bool {
        match self {
            Self::Test => split == "test",
            Self::Validation => split == "validation",
            Self::Training => split == "training",
            Self::Known => split != "test",
            Self::All => true,
        }
    }
}

impl DatasetArguments {
    /// `usual` are the people to take of a data set that is divided, unless others were asked for.
    pub fn open(&self, input: &Input, usual: People) -> Result<Dataset> {
        self.open_with(input.options(), usual)
    }

    pub fn open_with(&self, options: ReadOptions, usual: People) -> Result<Dataset> {
        let options = options.between(0.0, self.seconds.unwrap_or(f64::INFINITY));
        let people = self.people.unwrap_or(usual);
        let dataset = Dataset::open_with(self.dataset, &self.dir, &options)?
            .filter(|entry| entry.detail("split").is_none_or(|split| people.includes(split)));
        anyhow::ensure!(
            !dataset.entries().is_empty(),
            "none of these people is there; choose others with --people"
        );
        Ok(dataset)
    }
}
