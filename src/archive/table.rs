//! Findings for a spreadsheet.

use super::words::{date, sentence, sides};
use ecg_eval::csv_cell;
use ecg_recognition::{Audit, StoredRecording};

const HEADINGS: &str = "rank,kind,probability,undecided,name,other,likely_owner,own_score,other_score,\
    recordings,files,dates,filed_with_recordings,filed_with_files,filed_with_dates,other_recordings,other_files,other_dates,finding";

/// The findings as CSV, a row each and the most probable first. Several files in a cell are parted by ` | `.
///
/// It begins with the byte-order mark by which spreadsheets know UTF-8. Text that would be taken for a formula gets an
/// apostrophe before it.
pub fn findings_csv(audit: &Audit) -> String {
    let mut csv = format!("\u{feff}{HEADINGS}\r\n");
    for (rank, finding) in (1..).zip(audit.findings()) {
        let mut cells = vec![
            format!("{rank}"),
            finding.kind().to_string(),
            format!("{:.4}", finding.probability()),
            finding.is_undecided().to_string(),
        ];
        let names = [Some(finding.name()), finding.other(), finding.likely_owner()];
        cells.extend(names.map(|name| name.map(csv_cell).unwrap_or_default()));
        let scores = [finding.own_score(), finding.other_score()];
        cells.extend(scores.map(|score| score.map(|score| format!("{score:.2}")).unwrap_or_default()));
        for (_, recordings) in sides(finding) {
            let joined = |text: fn(&StoredRecording) -> String| {
                csv_cell(&Vec::from_iter(recordings.iter().map(|own| text(own))).join(" | "))
            };
            cells.push(joined(|own| own.id().to_string()));
            cells.push(joined(|own| own.source().unwrap_or_default().into()));
            cells.push(joined(|own| date(own).unwrap_or_default()));
        }
        cells.push(csv_cell(&sentence(finding)));
        csv += &(cells.join(",") + "\r\n");
    }
    csv
}
