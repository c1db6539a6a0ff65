//! PhysioNet's WFDB format. Signals are read through [`ReadOptions`]; annotations are read and written here.

mod annotation;
mod encoding;
mod header;
mod samples;

pub use annotation::{Annotation, read_annotations, write_annotations};
pub(crate) use header::Header;

use crate::error::At;
use crate::paths::with_suffix;
use crate::recording::About;
use crate::sink::Sink;
use crate::{Format, Lead, ReadError, ReadErrorKind, ReadOptions, Warning};
use std::ops::Range;
use std::path::{Path, PathBuf};

/// The header of the record that `path` names, if it names one.
pub(crate) fn header_path(path: &Path) -> Option<PathBuf> {
    let extension = path.extension().and_then(|e| e.to_str()).map(str::to_ascii_lowercase);
    match extension.as_deref() {
        Some("hea") => Some(path.into()),
        Some("dat" | "mat") => {
            ["hea", "HEA"].map(|e| path.with_extension(e)).into_iter().find(|p| p.is_file())
        }
        _ if path.is_file() => None,
        _ => Some(with_suffix(path, "hea")).filter(|header| header.is_file()),
    }
}

pub(crate) fn read(path: &Path, options: &ReadOptions, sink: &mut Sink) -> Result<About, ReadError> {
    let header = Header::open(path)?;
    // The first real segment lists the channels of a record in segments.
    let first_segment = header.segments.iter().find(|segment| !segment.is_gap());
    let layout = first_segment.map(|segment| Header::open(&header.segment_path(segment))).transpose()?;
    let layout = layout.as_ref().unwrap_or(&header);
    let leads = layout.lead_names();
    if leads.is_empty() {
        return Err(ReadErrorKind::Empty.at(path));
    }
    let lead = options.lead.find(&leads).at(path)?;
    let channel = &layout.channels[lead];

    let mut warnings = Vec::new();
    let frame_rate = options.settle_rate(header.rate, &mut warnings).at(path)?;
    let frames = options.select(header.frame_count(lead)?, frame_rate).at(path)?;
    let count = (frames.end - frames.start).saturating_mul(channel.per_frame);
    sink.begin(count, frame_rate * channel.per_frame as f64).at(path)?;
    if header.segments.is_empty() {
        samples::append(&header, lead, frames, sink, &mut warnings)?;
    } else {
        append_segments(&header, layout, lead, frames, sink, &mut warnings)?;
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
    header: &Header,
    layout: &Header,
    lead: usize,
    frames: Range<u64>,
    sink: &mut Sink,
    warnings: &mut Vec<Warning>,
) -> Result<(), ReadError> {
    let per_frame = layout.channels[lead].per_frame;
    // A first segment of no length announces that the others may differ in their channels.
    let wanted = match header.segments[0].frames {
        0 => Lead::Name(layout.channels[lead].name.clone()),
        _ => Lead::Index(lead),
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
            let inner = Header::open(&header.segment_path(segment))?;
            if let Ok(lead) = wanted.find(&inner.lead_names()) {
                if inner.channels[lead].per_frame != per_frame || inner.frame_count(lead)? < segment.frames {
                    let problem = "this segment's rate or length is not what its record's header says";
                    return Err(ReadErrorKind::Malformed(problem.into()).at(&inner.path));
                }
                samples::append(&inner, lead, part, sink, warnings)?;
            }
        }
        sink.fill_to(filled).at(&header.path)?;
    }
    Ok(())
}
