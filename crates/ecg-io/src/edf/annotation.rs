//! The time-stamped annotation lists of EDF+ and BDF+.

use super::header::Edf;
use crate::error::{At, check_limit};
use crate::source::{Disk, Files};
use crate::{ReadError, ReadErrorKind};
use std::path::Path;

const END_OF_TEXT: u8 = 20;
const BEFORE_DURATION: char = '\x15';
const MAX_ANNOTATIONS: u64 = 1 << 24;

/// An event in an EDF+ or BDF+ file.
#[derive(Debug, Clone, PartialEq)]
pub struct Annotation {
    onset: f64,
    duration: Option<f64>,
    text: String,
}

impl Annotation {
    /// Seconds after the file's first sample.
    pub fn onset(&self) -> f64 {
        self.onset
    }

    /// Its length in seconds, if stated.
    pub fn duration(&self) -> Option<f64> {
        self.duration
    }

    /// What happened.
    pub fn text(&self) -> &str {
        &self.text
    }
}

/// The annotations of an EDF+ or BDF+ file, in the file's order. A plain file has none.
///
/// # Errors
///
/// If the file cannot be read, is neither EDF nor BDF, or is truncated or malformed.
pub fn read_annotations(path: impl AsRef<Path>) -> Result<Vec<Annotation>, ReadError> {
    Disk.open(path.as_ref()).and_then(Edf::open).and_then(|edf| read_all(&edf)).at(path.as_ref())
}

fn read_all(edf: &Edf) -> Result<Vec<Annotation>, ReadErrorKind> {
    let (mut found, mut buffer, mut origin) = (Vec::new(), Vec::new(), None);
    let channels: Vec<_> = edf
        .channels
        .iter()
        .filter(|channel| channel.holds_annotations() && !channel.bytes.is_empty())
        .collect();
    for (record, channel) in
        (0..edf.records).flat_map(|record| channels.iter().map(move |channel| (record, channel)))
    {
        edf.load(record, channel.bytes.clone(), &mut buffer)?;
        for list in buffer.split(|&byte| byte == 0).filter(|list| !list.is_empty()) {
            let (onset, duration) = times(list, record)?;
            let onset = onset - *origin.get_or_insert(onset);
            for text in list.split(|&byte| byte == END_OF_TEXT).skip(1).filter(|text| !text.is_empty()) {
                found.push(Annotation { onset, duration, text: String::from_utf8_lossy(text).into() });
                check_limit("the number of annotations", found.len() as u64, MAX_ANNOTATIONS)?;
            }
        }
    }
    Ok(found)
}

/// The onset and the duration at the head of a list.
fn times(list: &[u8], record: u64) -> Result<(f64, Option<f64>), ReadErrorKind> {
    let parse = || {
        let head = str::from_utf8(list.split(|&byte| byte == END_OF_TEXT).next()?).ok()?;
        let mut times =
            head.split(BEFORE_DURATION).map(|time| time.parse().ok().filter(|time: &f64| time.is_finite()));
        Some((times.next()??, times.next().flatten()))
    };
    parse().ok_or_else(|| {
        ReadErrorKind::Malformed(format!(
            "data record {record} has no readable time; copy or export it again"
        ))
    })
}

/// When a data record begins, in seconds, as its first annotation says.
pub(super) fn start_of(edf: &Edf, record: u64, buffer: &mut Vec<u8>) -> Result<f64, ReadErrorKind> {
    let clock = edf.channels.iter().find(|channel| channel.holds_annotations());
    edf.load(record, clock.map_or(0..0, |channel| channel.bytes.clone()), buffer)?;
    Ok(times(buffer, record)?.0)
}
