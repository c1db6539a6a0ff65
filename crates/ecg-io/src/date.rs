use jiff::{SignedDuration, civil};

const DAY_SECONDS: i64 = 86_400;
const UNIX_EPOCH: civil::Date = civil::date(1970, 1, 1);

/// A calendar day. It prints as `YYYY-MM-DD` and sorts by time.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Date(civil::Date);

impl Date {
    /// From `DD.MM.YYYY` or `DD/MM/YYYY`.
    pub(crate) fn from_day_first(text: &str) -> Option<Self> {
        let mut parts = text.trim().split(['.', '/']);
        let (day, month) = (parts.next()?, parts.next()?);
        Self::from_parts(parts.next()?, month, day)
    }

    /// From text that begins with `YYYYMMDD`.
    pub(crate) fn from_compact(text: &str) -> Option<Self> {
        Self::from_parts(text.get(..4)?, text.get(4..6)?, text.get(6..8)?)
    }

    /// From text that begins with `YYYY-MM-DD` or `YYYY/MM/DD`.
    pub(crate) fn from_iso(text: &str) -> Option<Self> {
        let mut parts = text.get(..10)?.split(['-', '/']);
        Self::from_parts(parts.next().filter(|year| year.len() == 4)?, parts.next()?, parts.next()?)
    }

    /// From text with an English month, a day and a year in any order: `01-MAR-1924`, `Mon Jan 01 12:00:00 UTC 2024`.
    pub(crate) fn from_words(text: &str) -> Option<Self> {
        const MONTHS: [&str; 12] =
            ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
        let parts = || text.split([' ', '-', ',', '.']);
        let month = |part: &str| {
            MONTHS
                .iter()
                .position(|month| part.get(..3).is_some_and(|start| start.eq_ignore_ascii_case(month)))
        };
        let digits = |lengths: &[usize]| {
            parts().find(|part| lengths.contains(&part.len()) && part.parse::<u16>().is_ok())
        };
        Self::new(
            digits(&[4])?.parse().ok()?,
            parts().find_map(month)? as u8 + 1,
            digits(&[1, 2])?.parse().ok()?,
        )
    }

    /// From any spelling that leaves no doubt which number is the month, as `01/02/2024` does.
    pub(crate) fn from_unambiguous(text: &str) -> Option<Self> {
        let with_dots = text.get(..10).filter(|date| !date.contains('/')).and_then(Self::from_day_first);
        Self::from_iso(text).or(with_dots).or_else(|| Self::from_words(text))
    }

    /// From the days since the start of 1970.
    pub(crate) fn from_days(days: i64) -> Option<Self> {
        let date = UNIX_EPOCH.checked_add(SignedDuration::from_secs(days.checked_mul(DAY_SECONDS)?)).ok()?;
        (date.year() >= 1900).then_some(Self(date))
    }

    pub(crate) fn days_since_1970(self) -> i64 {
        self.days_since(Self(UNIX_EPOCH))
    }

    /// The days from `earlier` to this day; negative if this one comes first.
    pub fn days_since(self, earlier: Self) -> i64 {
        self.0.duration_since(earlier.0).as_secs() / DAY_SECONDS
    }

    pub(crate) fn from_parts(year: &str, month: &str, day: &str) -> Option<Self> {
        Self::new(year.parse().ok()?, month.parse().ok()?, day.parse().ok()?)
    }

    pub(crate) fn new(year: u16, month: u8, day: u8) -> Option<Self> {
        civil::Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?).ok().map(Self)
    }
}

/// The day's start in UTC.
impl From<Date> for std::time::SystemTime {
    fn from(date: Date) -> Self {
        let days = date.days_since_1970();
        let distance = std::time::Duration::from_secs((days * DAY_SECONDS).unsigned_abs());
        let time = if days < 0 {
            Self::UNIX_EPOCH.checked_sub(distance)
        } else {
            Self::UNIX_EPOCH.checked_add(distance)
        };
        time.unwrap_or(Self::UNIX_EPOCH)
    }
}

impl std::fmt::Display for Date {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}", self.0)
    }
}
