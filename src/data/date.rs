//! Calendar dates in cells. In arithmetic a date is its year and the fraction of it gone by.

use std::fmt;

use crate::source::options::keywords;

keywords! {
    /// How to read a date such as `03/05/2001`.
    pub enum DateOrder {
        DayFirst = "day-first",
        MonthFirst = "month-first",
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Date {
    year: u16,
    month: u8,
    day: u8,
}

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

fn month_lengths(year: u16) -> [u16; 12] {
    let is_leap = year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));
    [31, 28 + u16::from(is_leap), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
}

/// The three fields of anything shaped like a date, without a time of midnight after it.
fn fields(cell: &str) -> Option<[&str; 3]> {
    let day = ["T00:00:00", " 00:00:00", " 00:00", " 0:00"].iter().find_map(|time| cell.strip_suffix(time));
    let mut parts = day.unwrap_or(cell).split(['-', '/', '.', ' ', ',']).filter(|part| !part.is_empty());
    let found = [parts.next()?, parts.next()?, parts.next()?];
    parts.next().is_none().then_some(found)
}

fn month_named(word: &str) -> Option<u8> {
    let word = word.to_ascii_lowercase();
    (1..).zip(MONTHS).find(|(_, name)| word.len() >= 3 && name.starts_with(&word)).map(|(month, _)| month)
}

impl Date {
    pub fn new(year: u16, month: u8, day: u8) -> Option<Self> {
        let length = *month_lengths(year).get(usize::from(month).checked_sub(1)?)?;
        (1..=length).contains(&u16::from(day)).then_some(Self { year, month, day })
    }

    /// Reads `2001-05-03`, `3 May 2001`, `May 3, 2001`, or `03/05/2001` in the given order.
    pub fn parse(cell: &str, order: DateOrder) -> Option<Self> {
        let [first, second, third] = fields(cell)?;
        let (year, month, day) = match order {
            _ if first.len() == 4 && month_named(first).is_none() => (first, second, third),
            _ if month_named(first).is_some() => (third, first, second),
            DateOrder::MonthFirst if month_named(second).is_none() => (third, first, second),
            _ => (third, second, first),
        };
        let month = month_named(month).or_else(|| month.parse().ok())?;
        Self::new(year.parse().ok().filter(|_| year.len() == 4)?, month, day.parse().ok()?)
    }

    /// Whether the cell is a date but for having only two digits of its year.
    pub fn lacks_century(cell: &str) -> bool {
        fields(cell).filter(|[.., year]| year.len() == 2 && cell.contains(['/', '-'])).is_some_and(
            |[a, b, year]| {
                let whole = format!("{a}/{b}/20{year}");
                [DateOrder::DayFirst, DateOrder::MonthFirst]
                    .iter()
                    .any(|&order| Self::parse(&whole, order).is_some())
            },
        )
    }

    pub fn in_years(self) -> f64 {
        let lengths = month_lengths(self.year);
        let before: u16 = lengths[..usize::from(self.month) - 1].iter().sum();
        f64::from(self.year)
            + f64::from(before + u16::from(self.day) - 1) / f64::from(lengths.iter().sum::<u16>())
    }
}

impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:04}-{:02}-{:02}", self.year, self.month, self.day)
    }
}

#[cfg(test)]
mod tests {
    use super::DateOrder::{DayFirst, MonthFirst};
    use super::*;

    #[test]
    fn reads_the_usual_spellings() {
        let cells =
            ["2001-06-03", "2001/6/3", "3 June 2001", "3-Jun-2001", "June 3, 2001", "2001-06-03 00:00:00"];
        for cell in cells {
            assert_eq!(Date::parse(cell, DayFirst), Date::new(2001, 6, 3), "{cell}");
            assert_eq!(Date::parse(cell, MonthFirst), Date::new(2001, 6, 3), "{cell}");
        }
        assert_eq!(Date::parse("03.06.2001", DayFirst), Date::new(2001, 6, 3));
        assert_eq!(Date::parse("03/06/2001", MonthFirst), Date::new(2001, 3, 6));
        for cell in ["2001-02-29", "1900-02-29", "2001-13-01", "3/6/01", "1.2.3", "2001-06-03 14:00"] {
            assert_eq!(Date::parse(cell, DayFirst), None, "{cell}");
        }
    }

    #[test]
    fn the_second_of_july_is_half_way_through_a_leap_year() {
        assert_eq!(Date::new(2000, 7, 2).map(Date::in_years), Some(2000.5));
    }
}
