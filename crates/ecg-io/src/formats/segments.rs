//! Putting the segments of a file's leads in their places in time.

use crate::binary::{MAX_CHANNELS, MAX_VALUES};
use crate::column::Column;
use crate::error::check_held_limit;
use crate::lead::is_other;
use crate::sink::MAX_UNSTORED;
use crate::table::Table;
use crate::{Format, ReadErrorKind, Warning, unit};
use std::collections::{BTreeMap, HashMap};

/// After a pause of more seconds than this, another recording begins.
const LONGEST_PAUSE: f64 = 600.0;
/// A segment that begins within so many samples of the last one's end continues it.
const ROUNDING_SAMPLES: f64 = 1.0;
/// A segment of one sample takes a few bytes in a file, and far more in memory.
const MAX_SEGMENTS: u64 = 1 << 20;
/// A page shows a long strip in at most this many columns.
const MAX_PAGE_COLUMNS: usize = 12;

/// When a segment begins, in seconds from any origin that the file's segments share.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Start {
    Exact(f64),
    /// A clock's reading, which may be rounded to the second, or be that of the whole recording.
    Stamp(f64),
    /// The format says that it follows the last segment of its lead.
    Following,
    Unknown,
}

impl Start {
    fn seconds(self) -> Option<f64> {
        let (Self::Exact(seconds) | Self::Stamp(seconds)) = self else { return None };
        Some(seconds).filter(|seconds| seconds.is_finite())
    }
}

/// What segments must share to be of one lead.
#[derive(PartialEq, Eq, Hash)]
struct LeadKey {
    name: String,
    identity: String,
    rate_bits: Option<u64>,
    /// Voltages are converted into each other.
    other_unit: Option<Option<String>>,
}

struct Segment {
    /// Leads are numbered in the order in which the file first has them.
    lead: usize,
    place_in_file: usize,
    column: Column,
    start: Start,
    /// In seconds, once [`Segments::settle_starts`] has run.
    begin: f64,
}

impl Segment {
    /// Zero if it is unknown, which joins the segments end to end.
    fn rate(&self) -> f64 {
        self.column.rate.filter(|rate| rate.is_finite() && *rate > 0.0).unwrap_or(0.0)
    }

    fn len(&self) -> usize {
        self.column.values.len()
    }

    fn end(&self) -> f64 {
        self.begin + if self.rate() > 0.0 { self.len() as f64 / self.rate() } else { 0.0 }
    }

    /// Whether it is one column of a page that also has the `long` strip.
    fn is_excerpt_of(&self, long: &Self) -> bool {
        let mut columns = long.column.values.chunks(self.len()).take(MAX_PAGE_COLUMNS);
        long.len() >= 2 * self.len() && columns.any(|column| column == self.column.values)
    }
}

/// The segments of a file, in its order.
#[derive(Default)]
pub(super) struct Segments {
    segments: Vec<Segment>,
    leads: HashMap<LeadKey, usize>,
    stored: u64,
    unstored: u64,
    /// What the warnings will count.
    joined: usize,
    paused: usize,
    overlapping: usize,
    are_in_turn: bool,
}

impl Segments {
    /// Segments of one name are of one lead, unless they differ in their `identity`.
    pub fn add(&mut self, column: Column, identity: String, start: Start) -> Result<(), ReadErrorKind> {
        if column.values.is_empty() {
            return Ok(());
        }
        self.stored += column.values.len() as u64;
        check_held_limit("the number of values", self.stored, MAX_VALUES)?;
        check_held_limit("the number of its segments", self.segments.len() as u64 + 1, MAX_SEGMENTS)?;
        let key = LeadKey {
            name: column.name.clone(),
            identity,
            rate_bits: column.rate.map(f64::to_bits),
            other_unit: millivolts(&column).is_none().then(|| column.unit.clone()),
        };
        let (count, place_in_file) = (self.leads.len(), self.segments.len());
        let lead = *self.leads.entry(key).or_insert(count);
        self.segments.push(Segment { lead, place_in_file, column, start, begin: 0.0 });
        check_held_limit("the number of channels", self.leads.len() as u64, MAX_CHANNELS)
    }

    /// A channel for each lead of each recording. The leads of a recording span the same time.
    pub fn into_table(mut self, format: Format) -> Result<Table, ReadErrorKind> {
        self.drop_excerpts();
        self.settle_starts();
        let mut columns = Vec::new();
        for recording in recordings(std::mem::take(&mut self.segments)) {
            self.lay_out(recording, &mut columns)?;
        }
        let mut names = std::collections::HashSet::new();
        let repeated = columns.iter().find(|column| !column.name.is_empty() && !names.insert(&column.name));
        let warnings = [
            (self.joined > 0).then_some(Warning::SegmentsJoined(self.joined)),
            (self.paused > 0).then_some(Warning::SegmentGaps(self.paused)),
            (self.overlapping > 0).then_some(Warning::SegmentsOverlap(self.overlapping)),
            self.are_in_turn.then_some(Warning::LeadsInTurn),
            repeated.map(|column| Warning::SeveralRecordings(column.name.clone())),
        ];
        Ok(Table { warnings: warnings.into_iter().flatten().collect(), ..Table::new(format, columns) })
    }

    /// A page of short strips may have a long one of the same lead below them.
    fn drop_excerpts(&mut self) {
        let mut longest = HashMap::new();
        for segment in &self.segments {
            let known: &mut &Segment = longest.entry(segment.lead).or_insert(segment);
            if segment.len() > known.len() {
                *known = segment;
            }
        }
        let is_excerpt = |segment: &Segment| {
            let long = longest[&segment.lead];
            let shares_its_stamp = matches!(segment.start, Start::Stamp(_)) && segment.start == long.start;
            (segment.start == Start::Unknown || shares_its_stamp) && segment.is_excerpt_of(long)
        };
        let mut excerpts = Vec::from_iter(self.segments.iter().map(is_excerpt)).into_iter();
        self.segments.retain(|_| excerpts.next() != Some(true));
    }

    /// A segment without a time of its own follows the last of its lead, or else begins with the file.
    fn settle_starts(&mut self) {
        let origin = self.segments.iter().filter_map(|segment| segment.start.seconds()).reduce(f64::min);
        // For each lead, its last segment and the last that had a time.
        let mut last = HashMap::<usize, (usize, usize)>::new();
        for index in 0..self.segments.len() {
            let segment = &self.segments[index];
            let (lead, stated) = (segment.lead, segment.start.seconds());
            let (before, timed) = last.get(&lead).copied().unwrap_or((index, index));
            let earlier = &self.segments[timed];
            let repeats_the_time = segment.start == earlier.start
                && (matches!(segment.start, Start::Stamp(_)) || segment.len() == earlier.len())
                && segment.column.values != earlier.column.values;
            let begin = match stated {
                Some(stated) if !repeats_the_time => stated,
                _ if before == index => origin.unwrap_or(0.0),
                _ => {
                    self.joined += usize::from(segment.start != Start::Following);
                    self.segments[before].end()
                }
            };
            last.insert(lead, (index, if stated.is_some() { index } else { timed }));
            self.segments[index].begin = begin;
        }
    }

    /// Appends the leads of one recording, whose segments are in the order of time.
    fn lay_out(&mut self, recording: Vec<Segment>, columns: &mut Vec<Column>) -> Result<(), ReadErrorKind> {
        let origin = recording.first().map_or(0.0, |first| first.begin);
        let mut leads = BTreeMap::<usize, (Column, f64)>::new();
        for mut segment in recording {
            let (rate, mut values) = (segment.rate(), std::mem::take(&mut segment.column.values));
            let (lead, _) = leads.entry(segment.lead).or_insert_with(|| (segment.column.clone(), rate));
            if let Some((own, wanted)) = millivolts(&segment.column).zip(millivolts(lead)) {
                values.iter_mut().for_each(|value| *value *= own / wanted);
            }
            let (place, len) = (((segment.begin - origin) * rate).round(), lead.values.len());
            let is_rounded = matches!(segment.start, Start::Stamp(seconds) if seconds.fract() == 0.0);
            let slack = if is_rounded { (rate - 1.0).max(ROUNDING_SAMPLES) } else { ROUNDING_SAMPLES };
            let is_repeat = lead.values.get(place as usize..) == Some(&values[..]);
            let continues = rate == 0.0 || (len > 0 && !is_repeat && (place - len as f64).abs() <= slack);
            let place = if continues { len } else { place as usize };
            if len == 0 {
                self.are_in_turn |= place as f64 > ROUNDING_SAMPLES;
            } else {
                self.paused = self.paused.saturating_add(place.saturating_sub(len));
            }
            self.fill_to(lead, place)?;
            let mut values = values.into_iter();
            for (held, value) in lead.values[place..].iter_mut().zip(&mut values) {
                if held.is_nan() {
                    *held = value;
                } else if *held != value && !value.is_nan() {
                    self.overlapping += 1;
                }
            }
            lead.values.extend(values);
        }
        let timed = leads.values().filter(|(_, rate)| *rate > 0.0);
        let seconds = timed.map(|(lead, rate)| lead.values.len() as f64 / rate).fold(0.0, f64::max);
        for (mut lead, rate) in leads.into_values() {
            self.fill_to(&mut lead, (seconds * rate).round() as usize)?;
            columns.push(lead);
        }
        check_held_limit("the number of channels", columns.len() as u64, MAX_CHANNELS)
    }

    fn fill_to(&mut self, lead: &mut Column, len: usize) -> Result<(), ReadErrorKind> {
        let missing = len.saturating_sub(lead.values.len());
        self.unstored = self.unstored.saturating_add(missing as u64);
        check_held_limit("the number of samples in its gaps", self.unstored, MAX_UNSTORED)?;
        lead.values.extend(std::iter::repeat_n(f64::NAN, missing));
        Ok(())
    }
}

fn millivolts(column: &Column) -> Option<f64> {
    unit::millivolts(column.unit.as_deref()?)
}

/// Parts the segments at long pauses. Other sensors keep their own time, so that they do not lengthen the ECG.
fn recordings(mut segments: Vec<Segment>) -> Vec<Vec<Segment>> {
    segments.sort_by(|a, b| a.begin.total_cmp(&b.begin).then(b.len().cmp(&a.len())));
    let (others, leads): (Vec<_>, Vec<_>) =
        segments.into_iter().partition(|segment| is_other(&segment.column.name));
    let mut recordings = Vec::<Vec<Segment>>::new();
    for kind in [leads, others] {
        let mut end = f64::NEG_INFINITY;
        for segment in kind {
            let continues = segment.begin - end <= LONGEST_PAUSE;
            end = end.max(segment.end());
            match recordings.last_mut().filter(|_| continues) {
                Some(recording) => recording.push(segment),
                None => recordings.push(vec![segment]),
            }
        }
    }
    recordings.sort_by_cached_key(|recording| recording.iter().map(|segment| segment.place_in_file).min());
    recordings
}

/// Numbers the channels that share a name within one block of samples, where they cannot be segments of one lead.
#[derive(Default)]
pub(super) struct Namesakes(HashMap<String, usize>);

impl Namesakes {
    /// How many had this name before.
    pub fn count(&mut self, name: &str) -> usize {
        *self.0.entry(name.into()).and_modify(|count| *count += 1).or_default()
    }
}
