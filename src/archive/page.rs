//! The page that someone reviews the findings on.

use super::beats::{MAX_DRAWN, overlay};
use super::words::{counted, listed, question, sentence, sides, summary_of, sureness};
use ecg_eval::escape;
use ecg_recognition::{Audit, Finding, FindingKind};

/// Findings past this rank have no pictures, which would make the page too large to open.
const MAX_WITH_PICTURES: usize = 500;

const NOTICE: &str = "This page holds health data: keep and share it as you would the records themselves. \
    It is no diagnosis. Each finding is a reason to look at the records, and a heart that has changed can look like another.";
const WHAT_TO_DO: &str = "<h2>What to do</h2><table>\
    <tr><th>A recording is another patient's</th><td><code>ecg move GALLERY NAME OTHER --recording NUMBER</code></td></tr>\
    <tr><th>Two names are one patient</th><td><code>ecg merge GALLERY NAME OTHER</code></td></tr>\
    <tr><th>A patient's recordings are all theirs</th><td><code>ecg checked GALLERY NAME</code></td></tr>\
    <tr><th>Two names are two patients</th><td><code>ecg checked GALLERY NAME OTHER</code></td></tr>\
    <tr><th>One of these was a mistake</th><td><code>ecg undo GALLERY</code></td></tr></table>\
    <p>These change the gallery alone. Correct the records at their source too.</p>";

/// One HTML page of an audit, for screen and print: a summary, and then each finding with its beats drawn over those of
/// the patient that it is filed under and of the one that it fits. It has no scripts and loads nothing.
pub fn review_page(audit: &Audit, title: &str) -> String {
    let (title, style, summary) = (escape(title), include_str!("page.css"), summary(audit));
    let sections =
        String::from_iter((1..).zip(audit.findings()).map(|(rank, finding)| section(rank, finding)));
    let findings = if sections.is_empty() {
        sections
    } else {
        format!("{WHAT_TO_DO}<h2>Findings</h2>{}\n{sections}", legend(audit))
    };
    format!(
        "<!doctype html>\n<html lang=\"en\"><head><meta charset=\"utf-8\"><meta name=\"viewport\" content=\"width=device-width\">\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\
         <title>{title}</title><style>{style}</style></head>\n\
         <body><h1>{title}</h1><p class=\"notice\">{NOTICE}</p>\n{summary}\n{findings}</body></html>\n"
    )
}

fn summary(audit: &Audit) -> String {
    let sentences = String::from_iter(summary_of(audit).iter().rev().map(|line| format!("<p>{line}.</p>")));
    let of_kind = |kind| audit.findings().iter().filter(|own| own.kind() == kind).count();
    let kinds = format!(
        "<p>Possibly misfiled: {}. Possibly one person under two names: {}. The same recording under two names: {}.</p>\
         <p>Each recording had a chance of {}% to be matched with a stranger.</p>",
        of_kind(FindingKind::Misfiled),
        of_kind(FindingKind::OnePerson),
        of_kind(FindingKind::SameRecording),
        (100.0 * audit.false_match_rate()) as f32
    );
    let row = |(rank, finding): (usize, &Finding)| {
        let [name, other] = [finding.name(), finding.other().unwrap_or_default()].map(escape);
        format!(
            r##"<tr><td class="whole"><a href="#{rank}">{rank}. {}</a></td><td class="whole">{}</td><td>{name}</td><td>{other}</td></tr>"##,
            question(finding),
            sureness(finding)
        )
    };
    let rows = String::from_iter((1..).zip(audit.findings()).map(row));
    let headings =
        "<thead><tr><th>finding</th><th>how sure</th><th>filed under</th><th>fits</th></tr></thead>";
    let table = if rows.is_empty() { rows } else { format!("<table>{headings}{rows}</table>") };
    format!("<h2>Summary</h2>{sentences}{kinds}{table}")
}

fn legend(audit: &Audit) -> String {
    let without_pictures = audit.findings().len().saturating_sub(MAX_WITH_PICTURES);
    let limit = (without_pictures > 0)
        .then(|| format!(" The last {} have no pictures.", counted(without_pictures, "finding")));
    format!(
        "<p>The most probable come first. A panel shows 0.8 s of one lead's average beat. Thick red lines are the recordings in \
         question, and thin blue ones those that they are compared with: the latest {MAX_DRAWN} of each side at most. Each recording is \
         scaled to the same size, so read no voltages here.{}</p>",
        limit.unwrap_or_default()
    )
}

fn section(rank: usize, finding: &Finding) -> String {
    let [suspects, filed_with, other] = sides(finding);
    let (mut rows, mut figures) = (String::new(), String::new());
    for (heading, recordings) in
        [&suspects, &filed_with, &other].into_iter().filter(|(_, own)| !own.is_empty())
    {
        let lines = Vec::from_iter(listed(recordings).iter().map(|line| escape(line))).join("<br>");
        rows += &format!("<tr><th>{}</th><td>{lines}</td></tr>", escape(heading));
    }
    let compared = [
        (filed_with.1, Some(finding.name()), finding.own_score()),
        (other.1, finding.other(), finding.other_score()),
    ];
    for (recordings, name, score) in
        compared.iter().filter(|(own, ..)| !own.is_empty() && rank <= MAX_WITH_PICTURES)
    {
        let score = score.map(|score| format!(", score {score:.1}")).unwrap_or_default();
        let (name, picture) = (escape(name.unwrap_or_default()), overlay(&suspects.1, recordings));
        figures +=
            &format!("<figure><figcaption>Over the beats of {name}{score}</figcaption>{picture}</figure>");
    }
    format!(
        "<section id=\"{rank}\"><h3>{rank}. {} ({})</h3><p>{}.</p><table>{rows}</table>{figures}</section>\n",
        question(finding),
        sureness(finding),
        escape(&sentence(finding))
    )
}
