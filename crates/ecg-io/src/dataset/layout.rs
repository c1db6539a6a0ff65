//! From each data set's files to its people, sessions and dates.

use super::entry::Entry;
use super::kind::DatasetKind;
use super::{cinc2017, ptbxl};
use crate::error::At;
use crate::paths::is_prose;
use crate::source::Disk;
use crate::wfdb::Header;
use crate::{Date, Lead, ReadError, ReadErrorKind, ReadOptions};
use std::collections::HashSet;
use std::path::{Path, PathBuf};

const HEARTPRINT_RATE: f64 = 250.0;
/// Beat positions and zeros follow these samples in each file.
const HEARTPRINT_SAMPLES: f64 = 3747.0;
/// These people have the same files in sessions 1 and 2.
const HEARTPRINT_REPEATED: [&str; 2] = ["119", "140"];
const CYBHI_RATE: f64 = 1000.0;
const LEAD1_RATE: f64 = 125.0;
const LEAD1_ROWS: usize = 10;
/// People up to this number are copies of ECG-ID's, which are kept for testing.
const LEAD1_LAST_COPY: u32 = 20;
const RECORDING_EXTENSIONS: [&str; 7] = ["hea", "edf", "bdf", "npy", "csv", "txt", "tsv"];
/// Files with these may as well be notes, so they count only if they hold this many seconds of signal.
const POSSIBLE_EXTENSIONS: [&str; 11] =
    ["gz", "zip", "npz", "mat", "xlsx", "json", "xml", "dcm", "wav", "ecg", "atc"];
const POSSIBLE_SECONDS: f64 = 2.0;
/// Stands in for a missing rate while a file is judged.
const USUAL_RATE: f64 = 250.0;
/// Records of a person who has an earlier one. For `qtdb` this is from PhysioNet's notes on the European ST-T set.
const SAME_PERSON: [(DatasetKind, &str, &str); 4] = [
    (DatasetKind::Mitdb, "202", "201"),
    (DatasetKind::Qtdb, "sele0122", "sele0121"),
    (DatasetKind::Qtdb, "sele0126", "sele0124"),
    (DatasetKind::Qtdb, "sele0133", "sele0129"),
];

/// A file below the data set's folder.
struct Found {
    path: PathBuf,
    /// The folders between the data set's and the file.
    folders: Vec<String>,
    stem: String,
    extension: String,
}

impl Found {
    fn entry(&self, person: &str, options: ReadOptions) -> Entry {
        Entry::new(person, &self.path, options)
    }
}

fn walk(folder: &Path, folders: &[String], found: &mut Vec<Found>) -> Result<(), ReadError> {
    for item in folder.read_dir().at(folder)? {
        let path = item.at(folder)?.path();
        let text = |part: Option<&std::ffi::OsStr>| part.unwrap_or_default().to_string_lossy().into_owned();
        let name = text(path.file_name());
        if name.starts_with('.') || name == "__MACOSX" {
            continue;
        }
        if !path.is_dir() {
            let (stem, extension) = (text(path.file_stem()), text(path.extension()).to_lowercase());
            found.push(Found { path, folders: folders.to_vec(), stem, extension });
        } else if folders.len() < 3 {
            walk(&path, &[folders, &[name]].concat(), found)?;
        }
    }
    Ok(())
}

/// A key under which `rec_2` sorts before `rec_10`.
fn natural(text: &str) -> Vec<(usize, Vec<u8>)> {
    let runs = text.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    runs.map(|run| (if run[0].is_ascii_digit() { run.len() } else { 0 }, run.to_vec())).collect()
}

pub(super) fn list(kind: DatasetKind, folder: &Path, options: &ReadOptions) -> Result<Vec<Entry>, ReadError> {
    let mut entries = match kind {
        DatasetKind::Ptbxl => ptbxl::list(folder, options)?,
        _ => list_files(kind, folder, options)?,
    };
    entries.sort_by_cached_key(|entry| (natural(&entry.person), natural(&entry.path.to_string_lossy())));
    Ok(entries)
}

/// For the data sets whose file names say who was recorded.
fn list_files(kind: DatasetKind, folder: &Path, options: &ReadOptions) -> Result<Vec<Entry>, ReadError> {
    let mut files = Vec::new();
    walk(folder, &[], &mut files)?;
    if kind == DatasetKind::Folder {
        drop_parts_of_records(&mut files);
    }
    let mut entries = Vec::new();
    for file in &files {
        match kind {
            DatasetKind::Folder => entries.extend(plain_folder(file, options)),
            DatasetKind::Heartprint => entries.extend(heartprint(file, options)),
            DatasetKind::Cybhi => entries.extend(cybhi(file, options)),
            DatasetKind::Straps => entries.extend(straps(file, options)),
            DatasetKind::Lead1 => entries.extend(lead1(file).into_iter().flatten()),
            _ if file.extension == "hea" => entries.extend(physionet(kind, file, options)?),
            _ => {}
        }
    }
    if kind == DatasetKind::Cinc2017 {
        let tables = files.iter().filter(|file| file.stem == "REFERENCE" && file.extension == "csv");
        cinc2017::label(&mut entries, tables.map(|file| file.path.as_path()))?;
    }
    if kind == DatasetKind::Heartprint {
        entries.retain(|entry| !HEARTPRINT_REPEATED.contains(&&*entry.person));
    }
    Ok(entries)
}

/// A WFDB record's segments and its `.mat` file are no recordings of their own.
fn drop_parts_of_records(files: &mut Vec<Found>) {
    let mut parts = HashSet::new();
    for file in files.iter().filter(|file| file.extension == "hea") {
        parts.insert(file.path.with_extension("mat"));
        parts.extend(Header::open(&Disk, &file.path).iter().flat_map(Header::segment_paths));
    }
    files.retain(|file| !parts.contains(&file.path));
}

/// If a file that may be a note is a recording, its date. One that is cut short or too large is kept, so that loading
/// it says so.
fn date_if_recording(path: &Path, options: &ReadOptions) -> Option<Option<Date>> {
    let start =
        ReadOptions::new().rate(options.rate.unwrap_or(USUAL_RATE)).between(0.0, 2.0 * POSSIBLE_SECONDS);
    match start.read(path) {
        Ok(recording) => (recording.signal().duration() >= POSSIBLE_SECONDS).then(|| recording.date()),
        Err(error) => {
            matches!(error.kind(), ReadErrorKind::Truncated { .. } | ReadErrorKind::TooLarge { .. })
                .then_some(None)
        }
    }
}

fn plain_folder(file: &Found, options: &ReadOptions) -> Option<Entry> {
    let is_possible = POSSIBLE_EXTENSIONS.contains(&&*file.extension);
    if is_prose(&file.stem) || !(is_possible || RECORDING_EXTENSIONS.contains(&&*file.extension)) {
        return None;
    }
    let mut entry = file.entry(file.folders.first()?, options.clone());
    entry.date = match &*file.extension {
        "hea" => Header::open(&Disk, &file.path).ok().and_then(|header| header.date),
        "edf" | "bdf" => crate::edf::date(&file.path),
        _ if is_possible => date_if_recording(&file.path, options)?,
        _ => None,
    };
    entry.session =
        file.folders.get(1).cloned().or(entry.date.map(|date| date.to_string())).unwrap_or(entry.session);
    Some(entry)
}

fn heartprint(file: &Found, options: &ReadOptions) -> Option<Entry> {
    let [.., session, person] = &file.folders[..] else { return None };
    let session = session.strip_prefix("Session-").filter(|_| file.extension == "txt")?.into();
    let options = options.clone().rate(HEARTPRINT_RATE).not_after(HEARTPRINT_SAMPLES / HEARTPRINT_RATE);
    Some(Entry { session, date: Date::from_compact(&file.stem), ..file.entry(person, options) })
}

fn cybhi(file: &Found, options: &ReadOptions) -> Option<Entry> {
    let [date, initials, _moment, _unit] = file.stem.split('-').collect::<Vec<_>>()[..] else { return None };
    // The short-term files have several unnamed columns, and which is the ECG is the user's to say.
    let short_term = file.path.parent().is_some_and(|folder| folder.ends_with("short-term"));
    // VIDEOPRINT is a test of the equipment.
    let wanted =
        file.extension == "txt" && initials != "VIDEOPRINT" && short_term == (options.lead != Lead::FirstEcg);
    let date = Date::from_compact(date).filter(|_| wanted)?;
    Some(Entry {
        session: date.to_string(),
        date: Some(date),
        ..file.entry(initials, options.clone().rate(CYBHI_RATE))
    })
}

fn straps(file: &Found, options: &ReadOptions) -> Option<Entry> {
    let [person] = &file.folders[..] else { return None };
    let (electrodes, activity) = file.stem.split_once('-').filter(|_| file.extension == "txt")?;
    let details = vec![("electrodes", electrodes.into()), ("activity", activity.into())];
    Some(Entry { session: electrodes.into(), details, ..file.entry(person, options.clone()) })
}

fn lead1(file: &Found) -> Option<impl Iterator<Item = Entry>> {
    let number: u32 = file.stem.strip_prefix("subject_")?.parse().ok()?;
    let row = move |row: usize| {
        let name = format!("{}:{row}", file.stem);
        let entry = file.entry(&number.to_string(), ReadOptions::new());
        Entry { session: name.clone(), name, row: Some((row, LEAD1_RATE)), ..entry }
    };
    (file.extension == "csv" && number > LEAD1_LAST_COPY).then(|| (0..LEAD1_ROWS).map(row))
}

fn physionet(kind: DatasetKind, file: &Found, options: &ReadOptions) -> Result<Option<Entry>, ReadError> {
    let parent = file.folders.last().map(String::as_str);
    let person = match kind {
        DatasetKind::EcgId => parent.filter(|folder| folder.starts_with("Person_")),
        DatasetKind::Ptbdb => parent.filter(|folder| folder.starts_with("patient")),
        DatasetKind::Ludb => Some(&*file.stem).filter(|_| matches!(parent, None | Some("data"))),
        // The published folder `validation` repeats records of `training`.
        DatasetKind::Cinc2017 => {
            Some(&*file.stem).filter(|_| !file.folders.iter().any(|folder| folder == "validation"))
        }
        // Sub-folders of the other sets hold copies and older versions.
        _ if parent.is_some() => None,
        DatasetKind::Cebsdb => file.stem.strip_prefix(['b', 'm', 'p']),
        // `118e06` is record 118 of `mitdb` with noise at 6 dB.
        DatasetKind::Nstdb if file.stem.starts_with(|c: char| c.is_ascii_digit()) => {
            file.stem.split('e').next()
        }
        _ => {
            let earlier = SAME_PERSON.iter().find(|(own, record, _)| *own == kind && *record == file.stem);
            Some(earlier.map_or(&*file.stem, |(.., person)| person))
        }
    };
    let Some(person) = person else { return Ok(None) };
    let header = Header::open(&Disk, &file.path)?;
    if header.is_without_signals() {
        return Ok(None);
    }
    let mut entry = Entry { date: header.date, ..file.entry(person, options.clone()) };
    if kind == DatasetKind::Cinc2017 {
        // Its headers' dates are made up.
        entry.date = None;
    } else if kind == DatasetKind::Cebsdb {
        entry.session = file.stem[..1].into();
    } else if let Some(date) = header.date {
        entry.session = date.to_string();
    }
    if kind == DatasetKind::Mitdb
        && options.lead == Lead::FirstEcg
        && header.lead_names().iter().any(|name| name == "MLII")
    {
        entry.options.lead = "MLII".into();
    }
    Ok(Some(entry))
}
