//! What a microcontroller prints: `ECG:512,BPM:70`, perhaps after a monitor's `12:01:02.345 -> `.

use super::cell::Cell;
use super::dialect::Line;
use crate::number::DecimalMark;

const AFTER_STAMP: &str = " -> ";
/// So many of the last lines tell the pattern.
const JUDGED_LINES: usize = 200;
const MAX_MESSAGE_WORDS: usize = 16;

/// The form of a log's lines.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Pattern {
    has_stamp: bool,
    /// Each value's label, which may be empty.
    labels: Vec<String>,
}

/// A label and its value.
type Labelled<'a> = (&'a str, &'a str);

/// A line's stamp, and its values with their labels.
fn parse(line: &str) -> Option<(Option<&str>, Vec<Labelled<'_>>)> {
    let (stamp, mut rest) = split_stamp(line);
    let is_separator = |c: char| c.is_whitespace() || ",;\"".contains(c);
    let mut values = Vec::new();
    loop {
        rest = rest.trim_start_matches(is_separator);
        if rest.is_empty() {
            return (!values.is_empty()).then_some((stamp, values));
        }
        // Teleplot's lines begin with `>`.
        let labelled = rest.trim_start_matches('>').split_once([':', '=']);
        let labelled = labelled
            .filter(|(label, _)| label.starts_with(char::is_alphabetic) && !label.contains([',', ';', '\t']));
        let (label, after) = labelled.map_or(("", rest), |(label, after)| (label.trim(), after.trim_start()));
        let value;
        (value, rest) = after.split_once(is_separator).unwrap_or((after, ""));
        if !matches!(Cell::parse(value, DecimalMark::Point), Cell::Number(_) | Cell::Missing) {
            return None;
        }
        values.push((label, value));
    }
}

fn split_stamp(line: &str) -> (Option<&str>, &str) {
    line.split_once(AFTER_STAMP).map_or((None, line), |(stamp, rest)| (Some(stamp), rest))
}

impl Pattern {
    fn of(line: &str) -> Option<Self> {
        let (stamp, values) = parse(line)?;
        Some(Self {
            has_stamp: stamp.is_some(),
            labels: values.into_iter().map(|(label, _)| label.into()).collect(),
        })
    }

    /// The pattern of most lines, if they have labels or stamps.
    pub fn detect(lines: &[Line]) -> Option<Self> {
        let last = &lines[lines.len().saturating_sub(JUDGED_LINES)..];
        let may_be_logged = |(_, line): &&Line| line.len() < 1000 && line.contains([':', '=']);
        let mut patterns =
            Vec::from_iter(last.iter().filter(may_be_logged).filter_map(|(_, line)| Self::of(line)));
        patterns.retain(|pattern| pattern.has_stamp || pattern.labels.iter().any(|label| !label.is_empty()));
        patterns.sort_unstable();
        let usual = patterns.chunk_by(|a, b| a == b).max_by_key(|same| same.len())?;
        // Two or three values may each have a line of their own.
        (usual.len() > 2 && 4 * usual.len() > last.len()).then(|| Self::preferred(&patterns, usual))
    }

    /// Of the patterns that are about as common as the `usual` one, that which names an ECG.
    fn preferred(sorted: &[Self], usual: &[Self]) -> Self {
        let mut common = sorted.chunk_by(|a, b| a == b).filter(|same| 2 * same.len() > usual.len());
        common.find(|same| same[0].labels.iter().any(|label| crate::lead::is_ecg(label))).unwrap_or(usual)[0]
            .clone()
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.has_stamp.then_some("time").into_iter().chain(self.labels.iter().map(String::as_str))
    }

    pub fn fits(&self, line: &str) -> bool {
        Self::of(line).as_ref() == Some(self)
    }

    /// The line as cells between tabs; empty if it is about something else, such as the heart rate.
    pub fn cells(&self, line: &str) -> String {
        let (stamp, rest) = split_stamp(line);
        let cells = match parse(line).map(|(_, values)| values) {
            Some(values) if values.iter().zip(&self.labels).all(|((label, _), own)| label == own) => {
                Vec::from_iter(values.iter().take(self.labels.len()).map(|(_, value)| *value))
            }
            Some(values) if values.iter().all(|(label, _)| !label.is_empty()) => return String::new(),
            _ => vec![rest],
        };
        Vec::from_iter(stamp.into_iter().chain(cells)).join("\t")
    }
}

/// Whether a text is what a board prints in place of its samples while an electrode is loose.
pub(super) fn is_lead_off(text: &str) -> bool {
    const PARTS: [&str; 4] = ["lead", "electrod", "elektrod", "contact"];
    const STATES: [&str; 12] = [
        "off",
        "err",
        "fail",
        "fault",
        "disconnect",
        "unplug",
        "loose",
        "detach",
        "lost",
        "no",
        "not",
        "check",
    ];
    let words = Vec::from_iter(crate::lead::words(text).take(MAX_MESSAGE_WORDS));
    let is_state = |word: &str| {
        STATES
            .iter()
            .any(|state| word == *state || (!["off", "no", "not"].contains(state) && word.starts_with(state)))
    };
    let is_joined = |word: &String| word.ends_with("leadoff") || word.ends_with("leadsoff");
    let names_part = words.iter().any(|word| PARTS.iter().any(|part| word.starts_with(part)));
    words.iter().any(is_joined) || (names_part && words.iter().any(|word| is_state(word)))
}

/// Whether a line is such a message and nothing else, which a row of names with one for that state is not.
pub(super) fn is_only_lead_off(line: &str) -> bool {
    let is_row = line.contains(|c: char| c.is_ascii_digit() || "\t;_".contains(c));
    !is_row && !line.replace(", ", " ").contains(',') && is_lead_off(line)
}
