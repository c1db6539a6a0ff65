//! A column of dates, in the spellings of spreadsheets.

use crate::Date;

/// The days from the start of Excel's count to 1970.
const EXCEL_EPOCH: i64 = 25_569;
/// A year of two digits is in the 1900s from here on.
const FIRST_OLD_YEAR: u16 = 70;

/// Which number comes first in a date such as `03/04/2021`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DateOrder {
    /// 3 April.
    DayFirst,
    /// 4 March.
    MonthFirst,
}

/// What a cell can mean.
#[derive(Clone, Copy)]
pub(super) enum Reading {
    Invalid,
    Plain(Date),
    /// With the day first, and with the month first. At least one exists.
    ByOrder([Option<Date>; 2]),
}

impl Reading {
    /// A time of day after the date is left aside.
    pub fn of(cell: &str) -> Self {
        let date = cell.split([' ', 'T', ',']).next().unwrap_or_default().trim_end_matches('.');
        let parts = Vec::from_iter(date.split(['/', '-', '.']));
        let is_number = |part: &&str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
        let plain = match parts[..] {
            _ if !parts.iter().all(is_number) => in_words(cell, &parts),
            [year, month, day] if year.len() == 4 => Date::from_parts(year, month, day),
            [day, month, year] if date.contains('.') => Date::from_parts(&whole_year(year), month, day),
            [first, second, year] => {
                let dates = [(second, first), (first, second)]
                    .map(|(month, day)| Date::from_parts(&whole_year(year), month, day));
                return if dates == [None; 2] { Self::Invalid } else { Self::ByOrder(dates) };
            }
            [days] | [days, _] if days.len() == 5 => {
                days.parse().ok().and_then(|days: i64| Date::from_days(days - EXCEL_EPOCH))
            }
            [compact] | [compact, _] if compact.len() >= 8 => Date::from_compact(compact),
            _ => Date::from_words(cell),
        };
        plain.map_or(Self::Invalid, Self::Plain)
    }

    /// The order that this cell proves, as a day past the twelfth does.
    fn order(self) -> Option<DateOrder> {
        match self {
            Self::ByOrder([Some(_), None]) => Some(DateOrder::DayFirst),
            Self::ByOrder([None, Some(_)]) => Some(DateOrder::MonthFirst),
            _ => None,
        }
    }
}

/// The order that some cells prove and none contradicts.
pub(super) fn proven_order(readings: impl Iterator<Item = Reading>) -> Option<DateOrder> {
    let mut orders = readings.filter_map(Reading::order);
    orders.next().filter(|&first| orders.all(|order| order == first))
}

fn whole_year(year: &str) -> String {
    match year.parse::<u16>() {
        Ok(short) if year.len() == 2 => {
            (short + if short < FIRST_OLD_YEAR { 2000 } else { 1900 }).to_string()
        }
        _ if year.len() == 4 => year.into(),
        _ => String::new(),
    }
}

/// Excel's `4-Mar-21` has a short year.
fn in_words(cell: &str, parts: &[&str]) -> Option<Date> {
    Date::from_words(cell).or_else(|| match parts {
        [day, month, year] => Date::from_words(&format!("{day} {month} {}", whole_year(year))),
        _ => None,
    })
}
