//! The `.hea` file.

use super::encoding::Encoding;
use crate::encoding::{decode, excerpt, lines};
use crate::error::At;
use crate::paths::{stays_inside, with_suffix};
use crate::source::Files;
use crate::{Date, ReadError, ReadErrorKind};
use std::path::{Path, PathBuf};
use std::str::FromStr;

const MAX_BYTES: u64 = 16 << 20;
const MAX_PER_FRAME: u64 = 1 << 16;

#[derive(Debug, Default)]
pub(crate) struct Header {
    pub path: PathBuf,
    /// Frames a second.
    pub rate: Option<f64>,
    pub frames: Option<u64>,
    pub date: Option<Date>,
    pub(super) channels: Vec<Channel>,
    pub(super) segments: Vec<Segment>,
}

#[derive(Debug)]
pub(super) struct Channel {
    pub file: String,
    pub encoding: Encoding,
    pub per_frame: u64,
    pub skew: u64,
    pub offset: u64,
    pub gain: f64,
    pub baseline: i64,
    pub unit: String,
    pub first_value: i64,
    pub checksum: Option<i64>,
    pub name: String,
}

#[derive(Debug)]
pub(super) struct Segment {
    name: String,
    pub frames: u64,
}

impl Segment {
    pub fn is_gap(&self) -> bool {
        self.name == "~"
    }
}

impl Header {
    pub fn open(files: &dyn Files, path: &Path) -> Result<Self, ReadError> {
        let header = files.open(path).and_then(|source| Self::parse(&decode(&source.whole(MAX_BYTES)?)?));
        Ok(Self { path: path.into(), ..header.at(path)? })
    }

    pub fn is_without_signals(&self) -> bool {
        self.segments.is_empty() && self.channels.iter().all(|channel| channel.encoding == Encoding::Absent)
    }

    pub fn lead_names(&self) -> Vec<String> {
        self.channels.iter().map(|channel| channel.name.clone()).collect()
    }

    /// Whether this file beside it holds any of its signals.
    pub(super) fn names(&self, file: &Path) -> bool {
        let is_file = |own: &str| {
            Path::new(own).file_name().zip(file.file_name()).is_some_and(|(a, b)| a.eq_ignore_ascii_case(b))
        };
        self.channels.iter().any(|channel| is_file(&channel.file))
    }

    pub(super) fn beside(&self, file: &str) -> PathBuf {
        self.path.with_file_name(file)
    }

    pub(super) fn segment_path(&self, segment: &Segment) -> PathBuf {
        with_suffix(&self.beside(&segment.name), "hea")
    }

    /// The headers of its segments, which are no recordings of their own.
    pub fn segment_paths(&self) -> impl Iterator<Item = PathBuf> {
        self.segments.iter().map(|segment| self.segment_path(segment))
    }

    fn parse(text: &str) -> Result<Self, ReadErrorKind> {
        let mut header = Self::default();
        let mut expected: Option<Counts> = None;
        for (index, line) in lines(text).enumerate() {
            let line = line.trim();
            let parsed = match (line.strip_prefix('#'), &expected) {
                (Some(comment), _) => {
                    let date = comment.trim().strip_prefix("ECG date:").and_then(Date::from_day_first);
                    header.date = header.date.or(date);
                    Ok(())
                }
                _ if line.is_empty() => Ok(()),
                (_, None) => header.parse_record_line(line).map(|counts| expected = Some(counts)),
                (_, Some(counts)) if header.segments.len() < counts.segments => {
                    parse_segment(line).map(|segment| header.segments.push(segment))
                }
                (_, Some(counts)) if counts.segments == 0 && header.channels.len() < counts.channels => {
                    parse_channel(line, header.channels.len()).map(|channel| header.channels.push(channel))
                }
                _ => Ok(()),
            };
            parsed.map_err(|problem| ReadErrorKind::Syntax { line: index + 1, problem })?;
        }
        let counts = expected.ok_or(ReadErrorKind::Empty)?;
        let promised = if counts.segments > 0 { counts.segments } else { counts.channels };
        let found = header.segments.len() + header.channels.len();
        if found < promised {
            let problem = format!(
                "the header is truncated: it announces {promised} lines and has {found}; copy it again"
            );
            return Err(ReadErrorKind::Malformed(problem));
        }
        Ok(header)
    }

    /// `name[/segments] signals [rate[/counter rate] [frames [time [date]]]]`
    fn parse_record_line(&mut self, line: &str) -> Result<Counts, String> {
        let mut fields = line.split_whitespace();
        let segments = fields.next().and_then(|name| name.split_once('/')).map(|(_, count)| count);
        let counts = Counts {
            segments: optional(segments, "number of segments")?.unwrap_or(0),
            channels: number(fields.next().unwrap_or(""), "number of signals")?,
        };
        self.rate = optional(fields.next().and_then(|rate| rate.split(['/', '(']).next()), "sampling rate")?;
        if let Some(rate) = self.rate.filter(|rate| !(rate.is_finite() && *rate > 0.0)) {
            return Err(format!("a sampling rate of {rate} Hz is impossible; correct the header"));
        }
        self.frames = optional(fields.next(), "length")?.filter(|&frames| frames > 0);
        self.date = fields.nth(1).and_then(Date::from_day_first).or(self.date);
        Ok(counts)
    }
}

struct Counts {
    segments: usize,
    channels: usize,
}

fn number<T: FromStr>(text: &str, what: &str) -> Result<T, String> {
    text.parse().map_err(|_| format!("{:?} is no {what}; is this a WFDB header?", excerpt(text)))
}

fn optional<T: FromStr>(text: Option<&str>, what: &str) -> Result<Option<T>, String> {
    text.map(|text| number(text, what)).transpose()
}

/// Headers come from anywhere, so they may name only files in or below their own folder.
fn local_file(name: &str) -> Result<String, String> {
    if stays_inside(name) {
        Ok(name.into())
    } else {
        Err(format!("{name:?} leads outside the record's folder; put the file beside the header"))
    }
}

fn parse_segment(line: &str) -> Result<Segment, String> {
    let mut fields = line.split_whitespace();
    let name = local_file(fields.next().unwrap_or(""))?;
    Ok(Segment { name, frames: number(fields.next().unwrap_or(""), "segment length")? })
}

fn split_off(text: &str, mark: char) -> (&str, Option<&str>) {
    text.split_once(mark).map_or((text, None), |(before, after)| (before, Some(after)))
}

/// `file format[xper frame][:skew][+offset] [gain[(baseline)][/unit] [bits [zero [first [checksum [block [name]]]]]]]`
fn parse_channel(line: &str, index: usize) -> Result<Channel, String> {
    let mut fields = line.split_whitespace();
    let file = local_file(fields.next().unwrap_or(""))?;
    let (format, offset) = split_off(fields.next().unwrap_or(""), '+');
    let (format, skew) = split_off(format, ':');
    let (format, per_frame) = split_off(format, 'x');
    let (gain, unit) = split_off(fields.next().unwrap_or("0"), '/');
    let (gain, baseline) = split_off(gain.trim_end_matches(')'), '(');
    let gain: f64 = number(gain, "gain")?;
    let zero: i32 = optional(fields.nth(1), "ADC zero")?.unwrap_or(0);
    let first_value = optional(fields.next(), "first value")?.unwrap_or(zero).into();
    let checksum = optional(fields.next(), "checksum")?;
    let name = fields.skip(1).collect::<Vec<_>>().join(" ");
    let per_frame = optional(per_frame, "count of samples a frame")?.unwrap_or(1u64).max(1);
    if !gain.is_finite() || per_frame > MAX_PER_FRAME {
        return Err("the gain or the count of samples a frame is impossible; correct the header".into());
    }
    Ok(Channel {
        file,
        encoding: Encoding::from_code(number(format, "sample format")?)?,
        per_frame,
        skew: optional::<u32>(skew, "skew")?.unwrap_or(0).into(),
        offset: optional(offset, "byte offset")?.unwrap_or(0),
        // A gain of zero means uncalibrated, for which the format prescribes 200.
        gain: if gain == 0.0 { 200.0 } else { gain },
        baseline: optional(baseline, "baseline")?.unwrap_or(zero.into()),
        unit: unit.unwrap_or("mV").into(),
        first_value,
        checksum,
        name: if name.is_empty() { format!("signal {index}") } else { name },
    })
}
