//! `enroll --manifest`.

use crate::examine;
use crate::input::{Input, warn};
use crate::output::{Output, PROGRESS, Status, count_of_recordings, in_file, note};
use crate::time::When;
use anyhow::{Result, ensure};
use ecg_biometrics::archive::{RowOutcome, enroll_manifest};
use ecg_biometrics::io::{DateOrder, Manifest};
use ecg_biometrics::prelude::*;
use indicatif::{ProgressBar, ProgressStyle};
use serde_json::{Value, json};
use std::path::{Path, PathBuf};

/// Where there is no terminal, progress is a line for each of so many parts, unless those have very few rows.
const PROGRESS_LINES: usize = 10;
const FEWEST_ROWS_A_LINE: usize = 100;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Order {
    /// 03/04/2021 is 3 April
    DayFirst,
    /// 03/04/2021 is 4 March
    MonthFirst,
}

#[derive(clap::Args)]
#[group(id = "many")]
pub struct Options {
    /// Enrol every row of this table, with the columns file, person and optionally date; paths start at its folder
    #[arg(long, value_name = "FILE", conflicts_with_all = ["name", "files", "strict", "fresh", "vouch", "at", "timeout"])]
    pub manifest: Option<PathBuf>,
    /// The manifest's heading for the files [default: file]
    #[arg(long, value_name = "HEADING", requires = "manifest")]
    file_column: Option<String>,
    /// Its heading for the people [default: person]
    #[arg(long, value_name = "HEADING", requires = "manifest")]
    person_column: Option<String>,
    /// Its heading for the dates [default: date]
    #[arg(long, value_name = "HEADING", requires = "manifest")]
    date_column: Option<String>,
    /// How its dates are meant, if no day past the twelfth shows that
    #[arg(long, value_name = "ORDER", requires = "manifest")]
    date_order: Option<Order>,
}

impl Options {
    pub fn read(&self, path: &Path) -> Result<Manifest> {
        let mut options = Manifest::options();
        options = self.file_column.iter().fold(options, |options, heading| options.file_column(heading));
        options = self.person_column.iter().fold(options, |options, heading| options.person_column(heading));
        options = self.date_column.iter().fold(options, |options, heading| options.date_column(heading));
        options = match self.date_order {
            Some(Order::DayFirst) => options.date_order(DateOrder::DayFirst),
            Some(Order::MonthFirst) => options.date_order(DateOrder::MonthFirst),
            None => options,
        };
        let manifest = options.read(path).map_err(|error| {
            let lacks_column = error.to_string().ends_with("name the columns");
            anyhow::anyhow!(
                "{error}{}",
                if lacks_column { " with --file-column, --person-column and --date-column" } else { "" }
            )
        })?;
        ensure!(manifest.rows().len() + manifest.bad_rows().len() > 0, "{}: it has no rows", path.display());
        if let count @ 1.. = manifest.ambiguous_dates() {
            let remedy = "run this again with --date-order day-first or month-first";
            warn(
                path,
                format_args!("{count} of its dates could be either of two days, and are left out; {remedy}"),
            );
        }
        Ok(manifest)
    }
}

pub fn enroll(
    gallery: &Gallery,
    path: &Path,
    manifest: &Manifest,
    input: &Input,
    out: &Output,
) -> Result<Status> {
    let mut failed = Vec::new();
    let mut fail = |line: usize, problem: &str| {
        note(format_args!("error: {}: line {line}: {problem}", path.display()));
        failed.push((line, problem.to_owned()));
    };
    manifest.bad_rows().iter().for_each(|row| fail(row.line(), row.problem()));

    let (count, style) =
        (manifest.rows().len(), ProgressStyle::with_template("{bar:30} {pos}/{len}, {eta} left")?);
    let bar = PROGRESS.get_or_init(|| ProgressBar::new(count as u64).with_style(style));
    let rows_a_line = count.div_ceil(PROGRESS_LINES).max(FEWEST_ROWS_A_LINE) as u64;
    let read = |file: &Path| {
        let dated = examine::template(file, input, &When { at: None }, false)?;
        for lead in dated.recording().left_out() {
            warn(file, format_args!("lead {lead} is flat or noisy, and is left out"));
        }
        anyhow::Ok(dated)
    };
    let (mut added, mut already_enrolled, mut moved) = (0, 0, 0);
    let enrolled = enroll_manifest(gallery, manifest, read, |row, outcome| {
        match outcome {
            RowOutcome::Failed(problem) => fail(row.line(), &problem),
            RowOutcome::AlreadyEnrolled(_, name) => {
                (already_enrolled, moved) = (already_enrolled + 1, moved + usize::from(name != row.person()));
            }
            _ => added += 1,
        }
        bar.inc(1);
        if bar.is_hidden() && bar.position().is_multiple_of(rows_a_line) {
            note(format_args!("{} of {count} rows", bar.position()));
        }
    });
    bar.finish_and_clear();
    enrolled.map_err(in_file(path))?;

    failed.sort();
    let mut text = format!("enrolled {}", count_of_recordings(added));
    for (count, what) in [
        (already_enrolled, "already enrolled and not stored again"),
        (moved, "of those since moved to another name"),
        (failed.len(), "of the rows failed"),
    ] {
        text.extend((count > 0).then(|| format!("; {count} {what}")));
    }
    let errors =
        Value::from_iter(failed.iter().map(|(line, problem)| json!({"line": line, "error": problem})));
    out.print(
        json!({"added": added, "already_enrolled": already_enrolled, "moved": moved, "failed": errors}),
        text,
    )?;
    Ok(if failed.is_empty() { Status::Success } else { Status::Failure })
}
