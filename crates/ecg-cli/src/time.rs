//! When a recording was made.

use std::time::SystemTime;

#[derive(clap::Args)]
pub struct When {
    /// When the recording was made, as in 2026-03-31 or 2026-03-31T08:15+02:00; UTC unless it says otherwise
    /// [default: the file's own date, or else now]
    #[arg(long, value_name = "DATE", value_parser = parse)]
    pub at: Option<SystemTime>,
}

fn parse(text: &str) -> Result<SystemTime, String> {
    let in_utc = |_| jiff::tz::Offset::UTC.to_timestamp(text.parse()?);
    let time = text.parse::<jiff::Timestamp>().or_else(in_utc);
    time.and_then(TryInto::try_into)
        .map_err(|_| "give a date that exists, as in 2026-03-31 or 2026-03-31T08:15+02:00".into())
}

/// In ISO 8601 and UTC.
pub fn to_text(time: Option<SystemTime>) -> Option<String> {
    Some(jiff::Timestamp::try_from(time?).ok()?.to_string())
}
