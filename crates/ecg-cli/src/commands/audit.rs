//! `audit`.

use super::decide::fraction;
use super::gallery::recording_json;
use crate::keys::Keys;
use crate::output::{Output, Status, in_file, note};
use anyhow::{Result, ensure};
use ecg_biometrics::archive::{findings_csv, findings_text, review_page};
use ecg_biometrics::recognition::{Audit, Finding, Misfiled};
use serde_json::{Value, json};
use std::io::Write;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Arguments {
    /// The gallery's file
    gallery: PathBuf,
    /// Write a page to review the findings on, with their beats
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    /// Write the findings for a spreadsheet
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Each recording's chance of being matched with a stranger: 0.01 or 1%
    #[arg(long, value_name = "RATE", default_value = "0.01", value_parser = fraction)]
    fmr: f64,
}

pub fn run(
    Arguments { gallery: path, report, csv, fmr }: &Arguments,
    keys: &Keys,
    out: &Output,
) -> Result<Status> {
    let mut gallery = keys.open(path)?;
    gallery.set_false_match_rate(*fmr)?;
    // An audit may take long, so what would stop its files is found first.
    report.iter().chain(csv).try_for_each(|file| check_output(file, path))?;
    let audit = gallery.audit().map_err(in_file(path))?;
    if let Some(file) = report {
        write_private(
            file,
            &review_page(&audit, &format!("Audit of {}", path.file_name().unwrap_or_default().display())),
        )?;
    }
    if let Some(file) = csv {
        write_private(file, &findings_csv(&audit))?;
    }
    if out.is_json() {
        out.print(audit_json(&audit), "")
    } else {
        out.print(Value::Null, findings_text(&audit))
    }
}

fn check_output(file: &Path, gallery: &Path) -> Result<()> {
    let is_gallery = file.canonicalize().ok() == Some(gallery.canonicalize()?);
    ensure!(!is_gallery, "{}: that is the gallery; choose another file", file.display());
    let has_folder = std::path::absolute(file)?.parent().is_some_and(Path::is_dir);
    ensure!(has_folder, "{}: its folder does not exist; make it first", file.display());
    Ok(())
}

/// On Unix a new file is readable by its owner alone, as the gallery is.
fn write_private(file: &Path, text: &str) -> Result<()> {
    let mut options = std::fs::File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    let opened = options.write(true).create(true).truncate(true).open(file);
    opened.and_then(|mut opened| opened.write_all(text.as_bytes())).map_err(in_file(file))?;
    note(format_args!("wrote {}, which holds health data and is not encrypted", file.display()));
    Ok(())
}

fn finding_json((rank, finding): (usize, &Finding)) -> Value {
    json!({
        "rank": rank,
        "kind": finding.kind(),
        "probability": finding.probability(),
        "undecided": finding.is_undecided(),
        "name": finding.name(),
        "other": finding.other(),
        "likely_owner": finding.likely_owner(),
        "own_score": finding.own_score(),
        "other_score": finding.other_score(),
        "recordings": Value::from_iter(finding.recordings().map(recording_json)),
        "filed_with": Value::from_iter(finding.filed_with().map(recording_json)),
        "other_recordings": Value::from_iter(finding.other_recordings().map(recording_json)),
    })
}

fn audit_json(audit: &Audit) -> Value {
    let misfiled_json = |found: &Misfiled| {
        let mut json = recording_json(found.recording());
        (json["name"], json["fits"]) = (found.name().into(), found.fits().into());
        json
    };
    json!({
        "recordings": audit.recordings(),
        "people": audit.people(),
        "alone": audit.alone(),
        "checked": audit.checked(),
        "findings": Value::from_iter((1..).zip(audit.findings()).map(finding_json)),
        "misfiled": Value::from_iter(audit.misfiled().iter().map(misfiled_json)),
        "duplicates": Value::from_iter(audit.duplicates().iter().map(|pair| json!({"names": pair.names(), "score": pair.score()}))),
    })
}
