//! Findings in words, which the terminal, the page and the table share. Names are as they were enrolled.

use ecg_eval::spelled_out;
use ecg_recognition::{Audit, Finding, FindingKind, StoredRecording};

/// The most recordings of one side that are listed in words.
const MAX_LISTED: usize = 12;

pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The day in UTC.
pub(super) fn date(recording: &StoredRecording) -> Option<String> {
    Some(jiff::tz::Offset::UTC.to_datetime(recording.time()?.try_into().ok()?).date().to_string())
}

fn title(recording: &StoredRecording) -> String {
    let source = recording.source().map(|source| format!(" ({source})"));
    format!("recording {}{}", recording.id(), source.unwrap_or_default())
}

/// Recordings with their files and dates.
pub(super) fn listed(recordings: &[&StoredRecording]) -> Vec<String> {
    let line =
        |own: &&StoredRecording| format!("{}, {}", title(own), date(own).as_deref().unwrap_or("no date"));
    let rest = recordings.len().saturating_sub(MAX_LISTED);
    recordings
        .iter()
        .take(MAX_LISTED)
        .map(line)
        .chain((rest > 0).then(|| format!("and {rest} more")))
        .collect()
}

pub(super) fn question(finding: &Finding) -> &'static str {
    match finding.kind() {
        FindingKind::SameRecording => "same recording twice!",
        FindingKind::OnePerson => "one person?",
        _ => "misfiled?",
    }
}

/// Only a copy is certain, so no other probability is rounded to 100%.
pub(super) fn sureness(finding: &Finding) -> String {
    match (finding.kind(), 100.0 * finding.probability()) {
        (FindingKind::SameRecording, _) => "certain".into(),
        (_, percent) if percent > 99.0 => "over 99% sure".into(),
        (_, percent) if percent < 1.0 => "under 1% sure".into(),
        (_, percent) => format!("{percent:.0}% sure"),
    }
}

/// What was found, and what cannot be known.
pub(super) fn sentence(finding: &Finding) -> String {
    let (name, other) = (finding.name(), finding.other().unwrap_or_default());
    let (subject, matches) = match &Vec::from_iter(finding.recordings())[..] {
        [only] => (format!("{} is", title(only)), "matches"),
        several => (format!("{} are", counted(several.len(), "recording")), "match"),
    };
    match (finding.kind(), finding.is_undecided()) {
        (FindingKind::SameRecording, false) => {
            format!("{subject} under both {name} and {other}; it fits {other}")
        }
        (FindingKind::SameRecording, true) => {
            format!("{subject} under both {name} and {other}; we cannot know whose it is")
        }
        (FindingKind::OnePerson, false) => format!("{name} and {other} look like one heart"),
        (FindingKind::OnePerson, true) => format!(
            "{name} and {other} look like one heart; that rests on one recording of {name}, so we cannot know \
             whether they are one person or a recording is misfiled"
        ),
        (_, is_undecided) => {
            let fits = finding.other().map(|other| format!(", and {matches} {other}")).unwrap_or_default();
            let doubt = if is_undecided { "; we cannot know which side is wrong" } else { "" };
            format!("{subject} unlike the others of {name}{fits}{doubt}")
        }
    }
}

/// The recordings in question, the name's others and the other name's, each under its heading. A side may be empty.
pub(super) fn sides(finding: &Finding) -> [(String, Vec<&StoredRecording>); 3] {
    let other = finding.other().unwrap_or_default();
    let role = if finding.likely_owner().is_some() { "likely owner" } else { "also fits" };
    [
        (format!("in question, under {}", finding.name()), finding.recordings().collect()),
        (format!("others of {}", finding.name()), finding.filed_with().collect()),
        (format!("{role} {other}"), finding.other_recordings().collect()),
    ]
}

/// What an audit examined, and what it could not, in a few sentences.
pub fn summary_of(audit: &Audit) -> Vec<String> {
    let examined = format!(
        "{} of {} examined, {} to look at",
        counted(audit.recordings(), "recording"),
        counted(audit.people(), "name"),
        audit.findings().len()
    );
    let alone = (audit.alone() > 0).then(|| {
        format!(
            "{} without a second recording: a wrong one there shows only if it matches someone else",
            counted(audit.alone(), "name")
        )
    });
    let checked = (audit.checked() > 0)
        .then(|| format!("{} marked as checked, and left out", counted(audit.checked(), "finding")));
    alone.into_iter().chain(checked).chain([examined]).collect()
}

/// The findings as plain text, each with its files and dates, and then the summary. Whatever in a name could steer a
/// terminal is spelled out.
pub fn findings_text(audit: &Audit) -> String {
    let mut lines = Vec::new();
    for finding in audit.findings() {
        lines.push(format!("{} {} [{}]", question(finding), sentence(finding), sureness(finding)));
        let sides = sides(finding).into_iter().filter(|(_, recordings)| !recordings.is_empty());
        lines.extend(
            sides.map(|(heading, recordings)| format!("    {heading}: {}", listed(&recordings).join("; "))),
        );
    }
    Vec::from_iter(lines.into_iter().chain(summary_of(audit)).map(|line| spelled_out(&line))).join("\n")
}
