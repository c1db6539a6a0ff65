//! PhysioNet's WFDB format. Signals are read through [`ReadOptions`]; annotations are read and written here.

mod annotation;
mod encoding;
mod header;
mod samples;

pub use annotation::{Annotation, read_annotation_rate, read_annotations, write_annotations};
pub(crate) use header::Header;

use crate::error::At;
use crate::paths::with_suffix;
use crate::recording::About;
use crate::sink::Sink;
use crate::source::Files;
use crate::{Format, ReadError, ReadErrorKind, ReadOptions, Warning};
use std::ops::Range;
use std::path::{Path, PathBuf};

/// What header(5) prescribes for a header that states no rate.
const DEFAULT_RATE: f64 = 250.0;

/// The header of the record that `path` names, if it names one.
pub(crate) fn header_path(files: &dyn Files, path: &Path) -> Option<PathBuf> {
    let extension = path.extension().and_then(|e| e.to_str()).map(str::to_ascii_lowercase);
    match extension.as_deref() {
        Some("hea") => Some(path.into()),
        Some("dat" | "mat") => {
            let header = ["hea", "HEA"].map(|e| path.with_extension(e)).into_iter().find(|p| files.has(p))?;
            // A header that cannot be read may well be this file's, so its error is the one to give.
            Header::open(files, &header).ok().is_none_or(|header| header.names(path)).then_some(header)
        }
        _ if files.has(path) => None,
        _ => Some(with_suffix(path, "hea")).filter(|header| files.has(header)),
    }
}

pub(crate) fn read(
    files: &dyn Files,
    path: &Path,
    options: &ReadOptions,
    sink: &mut Sink,
) -> Result<About, ReadError> {
    let header = Header::open(files, path)?;
    // The first real segment lists the channels of a record in segments.
    let first_segment = header.segments.iter().find(|segment| !segment.is_gap());
    let layout =
        first_segment.map(|segment| Header::open(files, &header.segment_path(segment))).transpose()?;
    let layout = layout.as_ref().unwrap_or(&header);
    let leads = layout.lead_names();
    if leads.is_empty() {
        return Err(ReadErrorKind::Empty.at(path));
    }
    let mut warnings = Vec::new();
    let lead = options.choose_lead(&leads, &mut warnings).at(path)?;
    let channel = &layout.channels[lead];

    let frame_rate = options.settle_rate(header.rate, &mut warnings).unwrap_or_else(|_| {
        warnings.push(Warning::RateAssumed(DEFAULT_RATE));
        DEFAULT_RATE
    });
    let frames = options.select(samples::frame_count(files, &header, lead)?, frame_rate).at(path)?;
    let count = (frames.end - frames.start).saturating_mul(channel.per_frame);
    sink.begin(count, frame_rate * channel.per_frame as f64).at(path)?;
    if header.segments.is_empty() {
        samples::append(files, &header, lead, frames, sink, &mut warnings)?;
    } else {
        append_segments(files, &header, layout, lead, frames, sink, &mut warnings)?;
    }
    warnings.dedup();
    Ok(About {
        format: Format::Wfdb,
        leads,
        lead,
        unit: Some(channel.unit.clone()),
        date: header.date,
        warnings,
    })
}

fn append_segments(
    files: &dyn Files,
    header: &Header,
    layout: &Header,
    lead: usize,
    frames: Range<u64>,
    sink: &mut Sink,
    warnings: &mut Vec<Warning>,
) -> Result<(), ReadError> {
    let per_frame = layout.channels[lead].per_frame;
    // A first segment of no length announces that the others may differ in their channels.
    let find = |inner: &Header| match header.segments[0].frames {
        0 => same_channel(layout, lead, inner),
        _ => (lead < inner.channels.len()).then_some(lead),
    };
    let mut start = 0u64;
    for segment in &header.segments {
        let within = |frame: u64| frame.saturating_sub(start).min(segment.frames);
        let part = within(frames.start)..within(frames.end);
        start = start.saturating_add(segment.frames);
        if part.is_empty() {
            continue;
        }
        let filled = sink.count() + (part.end - part.start) * per_frame;
        if !segment.is_gap() {
            let inner = Header::open(files, &header.segment_path(segment))?;
            if let Some(lead) = find(&inner) {
                if inner.channels[lead].per_frame != per_frame
                    || samples::frame_count(files, &inner, lead)? < segment.frames
                {
                    let problem = "this segment's rate or length is not what its record's header says";
                    return Err(ReadErrorKind::Malformed(problem.into()).at(&inner.path));
                }
                samples::append(files, &inner, lead, part, sink, warnings)?;
            }
        }
        sink.fill_to(filled).at(&header.path)?;
    }
    Ok(())
}

/// A segment's channel for the layout's `lead`. Channels that share a name keep their order.
fn same_channel(layout: &Header, lead: usize, segment: &Header) -> Option<usize> {
    let has_name = |channel: &header::Channel| channel.name.eq_ignore_ascii_case(&layout.channels[lead].name);
    let earlier = layout.channels[..lead].iter().filter(|channel| has_name(channel)).count();
    (0..segment.channels.len()).filter(|&index| has_name(&segment.channels[index])).nth(earlier)
}
