//! Times as clocks write them.

use crate::Date;

const HOUR: f64 = 3600.0;
const DAY: f64 = 24.0 * HOUR;
/// The offset of a named zone is not known, but these are an hour ahead of the zone that they alternate with.
const SUMMER_ZONES: [&str; 10] = ["BST", "WEST", "CEST", "MESZ", "EEST", "EDT", "CDT", "MDT", "PDT", "AEDT"];

/// `[h:]m:s[.fraction]` in seconds, which count from 1970 if a date that begins with its year stands before it.
/// An offset from UTC is taken off, and any other date is passed over.
pub(crate) fn clock(text: &str) -> Option<f64> {
    let text = text.trim_matches(['[', ']']);
    if !text.starts_with(|c: char| c.is_ascii_digit()) {
        return None;
    }
    let before = text[..text.find(':')?].trim_end_matches(|c: char| c.is_ascii_digit());
    let after = text[before.len()..].trim_start_matches(|c: char| c.is_ascii_digit() || ":.,".contains(c));
    let time = &text[before.len()..text.len() - after.len()];
    // Otherwise a whole row would pass for one stamp.
    if !may_be_date(before) || time.ends_with(',') || after.contains([',', ';', '\t', '|']) {
        return None;
    }
    let (seconds, after) = (seconds_in(time)?, after.trim_start());
    let (since_midnight, zone) = match after.split_at_checked(2) {
        Some((half, zone)) if half.eq_ignore_ascii_case("am") => (seconds % (DAY / 2.0), zone),
        Some((half, zone)) if half.eq_ignore_ascii_case("pm") => (seconds % (DAY / 2.0) + DAY / 2.0, zone),
        _ => (seconds, after),
    };
    let midnight = Date::from_iso(text).map_or(0.0, |date| date.days_since_1970() as f64 * DAY);
    Some(midnight - offset(zone.trim())? + since_midnight)
}

/// Whether this may stand before a time in its cell.
fn may_be_date(text: &str) -> bool {
    let is_parted = text.is_empty() || text.ends_with(|c: char| c.is_whitespace() || "Tt-_".contains(c));
    let is_whole_date = |date: &str| date.matches(['/', '.', '-', ' ']).count() >= 2 && !date.contains(',');
    is_parted && text.split_once(',').is_none_or(|(date, rest)| is_whole_date(date) && rest.trim().is_empty())
}

/// The seconds by which a zone such as `Z`, `+01:00`, `-0330` or `GMT+2` is ahead of UTC.
fn offset(zone: &str) -> Option<f64> {
    let signed = zone.trim_start_matches(char::is_alphabetic);
    let Some(digits) = signed.strip_prefix(['+', '-', '\u{2212}']) else {
        return Some(if SUMMER_ZONES.contains(&zone) { HOUR } else { 0.0 });
    };
    // The zone's name may follow.
    let digits = digits.split([' ', '[']).next()?;
    let compact = || digits.split_at_checked(2).filter(|_| digits.len() == 4);
    let (hours, minutes) = digits.split_once(':').or_else(compact).unwrap_or((digits, "0"));
    let (hours, minutes) = (hours.parse::<u8>().ok()?, minutes.parse::<u8>().ok()?);
    let seconds = f64::from(hours) * HOUR + f64::from(minutes) * 60.0;
    (hours < 24 && minutes < 60).then_some(if signed.starts_with('+') { seconds } else { -seconds })
}

fn seconds_in(time: &str) -> Option<f64> {
    // Some loggers put a colon before the milliseconds.
    let is_milliseconds =
        |(before, last): &(&str, &str)| before.contains(':') && last.len() == 3 && !last.contains(['.', ',']);
    let (time, milliseconds) = time.rsplit_once(':').filter(is_milliseconds).unwrap_or((time, "0"));
    let field = |text: &str| match text.parse::<f64>() {
        Err(_) => text.replace(',', ".").parse().ok(),
        parsed => parsed.ok(),
    };
    let whole = time.split(':').try_fold(0.0, |sum, part| Some(sum * 60.0 + field(part)?))?;
    Some(whole + field(milliseconds)? / 1e3).filter(|seconds| seconds.is_finite())
}
