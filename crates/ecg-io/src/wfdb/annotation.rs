//! Annotation files in the MIT format.

use crate::error::At;
use crate::source::read_limited;
use crate::{ReadError, ReadErrorKind};
use std::path::Path;

/// The symbol of each annotation code; a space where the format defines none.
const SYMBOLS: &[u8; 42] = b" NLRaVFJASEj/Q~ | sT*D\"=pB^t+u?![]en@xf()r";
const BEAT_SYMBOLS: &str = "NLRBAaJSVrFejnE/fQ?";
const NOTE: u16 = 22;
const SKIP: u16 = 59;
const AUX: u16 = 63;
const RESOLUTION: &str = "## time resolution:";
const MAX_BYTES: u64 = 64 << 20;

/// A label on one sample of a record.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Annotation {
    sample: u64,
    symbol: char,
    note: String,
}

impl Annotation {
    /// A label with one of PhysioNet's symbols: `N` for a normal beat or one that was not classified.
    pub fn new(sample: u64, symbol: char) -> Self {
        Self { sample, symbol, note: String::new() }
    }

    /// The same label with a text of up to 255 bytes.
    #[must_use]
    pub fn with_note(self, note: impl Into<String>) -> Self {
        Self { note: note.into(), ..self }
    }

    /// The sample, counted from 0.
    pub fn sample(&self) -> u64 {
        self.sample
    }

    /// PhysioNet's symbol, such as `N` for a normal beat; a space for a code that it does not define.
    pub fn symbol(&self) -> char {
        self.symbol
    }

    /// The attached text, such as the name of a rhythm; mostly empty.
    pub fn note(&self) -> &str {
        &self.note
    }

    /// Whether this labels a heartbeat.
    pub fn is_beat(&self) -> bool {
        BEAT_SYMBOLS.contains(self.symbol)
    }
}

/// The annotations of a file such as `100.atr`, in the file's order. [`read_annotation_rate`] gives the rate of
/// their samples.
///
/// # Errors
///
/// If the file cannot be read, or is truncated, malformed or too large.
pub fn read_annotations(path: impl AsRef<Path>) -> Result<Vec<Annotation>, ReadError> {
    let path = path.as_ref();
    read_limited(path, MAX_BYTES).and_then(|bytes| parse(&bytes)).map(|file| file.labels).at(path)
}

/// The rate in hertz at which an annotation file counts its samples, if it states one. It may be higher than the
/// record's. A file that states none counts the record's frames.
///
/// # Errors
///
/// As [`read_annotations`].
pub fn read_annotation_rate(path: impl AsRef<Path>) -> Result<Option<f64>, ReadError> {
    let path = path.as_ref();
    read_limited(path, MAX_BYTES).and_then(|bytes| parse(&bytes)).map(|file| file.rate).at(path)
}

struct AnnotationFile {
    labels: Vec<Annotation>,
    rate: Option<f64>,
}

/// Writes a file such as `100.qrs`, for samples at `rate`. The annotations must be in order of time.
///
/// ```
/// use ecg_io::wfdb::{Annotation, read_annotation_rate, read_annotations, write_annotations};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("100.qrs");
/// let beats = [77, 370, 662].map(|sample| Annotation::new(sample, 'N'));
/// write_annotations(&path, 360.0, &beats)?;
/// assert_eq!(read_annotations(&path)?, beats);
/// assert_eq!(read_annotation_rate(&path)?, Some(360.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// If `rate` is impossible, an annotation is out of order or has an unknown symbol or a note of over 255 bytes, or the
/// file cannot be written.
pub fn write_annotations(
    path: impl AsRef<Path>,
    rate: f64,
    annotations: &[Annotation],
) -> Result<(), ReadError> {
    let path = path.as_ref();
    encode(rate, annotations).and_then(|bytes| Ok(std::fs::write(path, bytes)?)).at(path)
}

fn encode(rate: f64, annotations: &[Annotation]) -> Result<Vec<u8>, ReadErrorKind> {
    if !(1e-9..1e9).contains(&rate) {
        return Err(ecg_dsp::DspError::InvalidRate(rate).into());
    }
    let word = |code: u16, value: u64| (code << 10 | value as u16).to_le_bytes();
    let resolution = Annotation::new(0, '"').with_note(format!("{RESOLUTION} {rate}"));
    let (mut bytes, mut time) = (Vec::new(), 0);
    for (index, Annotation { sample, symbol, note }) in
        [&resolution].into_iter().chain(annotations).enumerate()
    {
        let fault = |problem| ReadErrorKind::Annotation(index.saturating_sub(1), problem);
        let code = SYMBOLS.iter().position(|&known| char::from(known) == *symbol && known != b' ');
        let code = code.ok_or_else(|| fault("WFDB has no such symbol; use N for a beat"))?;
        let gap = sample.checked_sub(time).filter(|_| *sample < 1 << 48);
        let mut gap =
            gap.ok_or_else(|| fault("it is out of order or past sample 2^48; sort the annotations"))?;
        while gap > 0x3ff {
            let skip = gap.min(i32::MAX as u64);
            bytes.extend([word(SKIP, 0), word(0, skip >> 16), word(0, skip)].as_flattened());
            gap -= skip;
        }
        bytes.extend(word(code as u16, gap));
        if !note.is_empty() {
            let len =
                u8::try_from(note.len()).map_err(|_| fault("its note is over 255 bytes; shorten it"))?;
            bytes.extend(word(AUX, len.into()).into_iter().chain(note.bytes()));
            bytes.resize(bytes.len().next_multiple_of(2), 0);
        }
        time = *sample;
    }
    bytes.extend(word(0, 0));
    Ok(bytes)
}

fn parse(bytes: &[u8]) -> Result<AnnotationFile, ReadErrorKind> {
    let mut position = 0;
    let mut take = |count: usize| {
        position += count;
        let truncated = || ReadErrorKind::Truncated { expected: position as u64, found: bytes.len() as u64 };
        bytes.get(position - count..position).ok_or_else(truncated)
    };
    let (mut annotations, mut time) = (Vec::<(u16, Annotation)>::new(), 0i64);
    loop {
        let word = take(2).map(|pair| u16::from_le_bytes([pair[0], pair[1]]))?;
        let (code, value) = (word >> 10, usize::from(word & 0x3ff));
        match code {
            0 if value == 0 => break,
            SKIP => time += take(4).map(|b| i64::from(i32::from_le_bytes([b[2], b[3], b[0], b[1]])))?,
            AUX => {
                let text = &take(value.next_multiple_of(2))?[..value];
                if let Some((_, last)) = annotations.last_mut() {
                    last.note = String::from_utf8_lossy(text).trim_end_matches('\0').into();
                }
            }
            // The number, subtype and channel of the annotation before.
            60..=62 => {}
            _ => {
                time += value as i64;
                let symbol = SYMBOLS.get(usize::from(code)).map_or(' ', |&symbol| symbol.into());
                annotations
                    .push((code, Annotation { sample: time.max(0) as u64, symbol, note: String::new() }));
            }
        }
    }
    // Code 0 only moves the time, and notes at sample 0 describe the file itself.
    let is_label =
        |(code, annotation): &(u16, Annotation)| *code != 0 && (*code != NOTE || annotation.sample > 0);
    let (labels, notes): (Vec<_>, Vec<_>) = annotations.into_iter().partition(is_label);
    let rate = notes.iter().find_map(|(_, own)| own.note.strip_prefix(RESOLUTION)?.trim().parse().ok());
    Ok(AnnotationFile {
        labels: labels.into_iter().map(|(_, annotation)| annotation).collect(),
        rate: rate.filter(|rate: &f64| rate.is_finite() && *rate > 0.0),
    })
}
