//! Dates and times as people and programs type them.

use chrono::{NaiveDate, NaiveTime, TimeDelta};

use super::Moment;
use crate::source::options::keywords;

keywords! {
    /// How to read a date such as `03/05/2001`.
    #[allow(clippy::enum_variant_names, reason = "they are the words that authors write")]
    pub enum DateOrder {
        DayFirst = "day-first",
        MonthFirst = "month-first",
        YearFirst = "year-first",
    }
}

/// What a date cannot always say about itself.
#[derive(Clone, Copy, Debug)]
pub struct DateStyle {
    pub order: DateOrder,
    /// The earliest year that two digits can stand for. Without it they are not a year.
    pub first_year: Option<i32>,
}

pub const MONTHS: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];

impl Moment {
    /// Reads `2001-05-03`, `3 May 2001`, `May 3, 2001` or `03/05/2001`, a time such as `6:30 pm`
    /// or `18:30:00Z`, or a date and then a time.
    pub fn parse(text: &str, style: DateStyle) -> Option<Self> {
        let Some(colon) = text.find(':') else { return date(text, style).map(Self::Date) };
        let before = text[..colon].trim_end_matches(|c: char| c.is_ascii_digit());
        let (since_midnight, offset) = clock(&text[before.len()..])?;
        if before.is_empty() {
            let is_time = offset.is_none() && since_midnight < TimeDelta::days(1);
            return is_time.then(|| Self::Time(NaiveTime::MIN + since_midnight));
        }
        let day = date(before.strip_suffix(['T', ' '])?, style)?;
        Some(Self::DateTime(day.and_time(NaiveTime::MIN) + since_midnight, offset))
    }

    /// A moment that can be read in only one way.
    pub fn parse_plain(text: &str) -> Option<Self> {
        let read = |order| Self::parse(text.trim(), DateStyle { order, first_year: None });
        match (read(DateOrder::DayFirst), read(DateOrder::MonthFirst)) {
            (Some(one), Some(other)) if one != other => None,
            (one, other) => one.or(other),
        }
    }

    /// Whether some style would read the text.
    pub fn could_be(text: &str) -> bool {
        let reads = |order| Self::parse(text, DateStyle { order, first_year: Some(2000) }).is_some();
        text.len() <= 40 && (reads(DateOrder::DayFirst) || reads(DateOrder::MonthFirst))
    }
}

fn month_named(word: &str) -> Option<u32> {
    let starts = |name: &&str| name.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word));
    MONTHS.iter().position(starts).filter(|_| word.len() >= 3).map(|at| at as u32 + 1)
}

/// The value of at most `most` digits and nothing else.
fn digits(text: &str, most: usize) -> Option<u32> {
    let is_plain = text.len() <= most && text.bytes().all(|byte| byte.is_ascii_digit());
    text.parse().ok().filter(|_| is_plain)
}

fn date(text: &str, style: DateStyle) -> Option<NaiveDate> {
    let mut parts = text.split(['-', '/', '.', ' ', ',']).filter(|part| !part.is_empty());
    let [first, second, third] = [parts.next()?, parts.next()?, parts.next()?];
    if parts.next().is_some() {
        return None;
    }
    let [year, month, day] = match style.order {
        _ if month_named(first).is_some() => [third, first, second],
        _ if first.len() == 4 => [first, second, third],
        DateOrder::YearFirst => [first, second, third],
        DateOrder::MonthFirst if month_named(second).is_none() => [third, first, second],
        _ => [third, second, first],
    };
    let typed_year = digits(year, 4)? as i32;
    let year = match (year.len(), style.first_year) {
        (4, _) => typed_year,
        // With points alone, 1.2.10 is as likely to be a section's number, unless it is padded.
        (2, Some(first_year)) if text.contains(['/', '-', ' ']) || text.len() == 8 => {
            first_year + (typed_year - first_year).rem_euclid(100)
        }
        _ => return None,
    };
    NaiveDate::from_ymd_opt(year, month_named(month).or_else(|| digits(month, 2))?, digits(day, 2)?)
}

/// The time since midnight, which for `24:00` is a whole day, and the minutes ahead of UTC.
fn clock(text: &str) -> Option<(TimeDelta, Option<i16>)> {
    let length = text.bytes().take_while(|byte| byte.is_ascii_digit() || matches!(byte, b':' | b'.')).count();
    let (figures, rest) = text.split_at(length);
    let (whole, fraction) = figures.split_once('.').unwrap_or((figures, "0"));
    let mut parts = whole.split(':');
    let mut hour = digits(parts.next()?, 2)?;
    let sixtieths = |part: &str| digits(part, 2).filter(|&count| part.len() == 2 && count < 60);
    let minute = sixtieths(parts.next()?)?;
    let second = parts.next().or((whole == figures).then_some("00")).and_then(sixtieths)?;
    let nanoseconds = digits(fraction, 9)? * 10_u32.pow(9 - fraction.len() as u32);
    let rest = rest.trim().to_ascii_uppercase().replace('.', "");
    let mut zone = rest.as_str();
    if let Some(half @ ("AM" | "PM")) = rest.get(..2) {
        hour = (hour <= 12).then_some(hour % 12 + if half == "PM" { 12 } else { 0 })?;
        zone = rest[2..].trim_start();
    }
    let since_midnight = TimeDelta::new(i64::from(3600 * hour + 60 * minute + second), nanoseconds)?;
    if parts.next().is_some() || since_midnight > TimeDelta::days(1) {
        return None;
    }
    Some((since_midnight, if zone.is_empty() { None } else { Some(minutes_ahead(zone)?) }))
}

/// `Z`, `UTC`, `-08`, `+0530` or `+05:30`.
fn minutes_ahead(zone: &str) -> Option<i16> {
    if matches!(zone, "Z" | "UTC" | "GMT") {
        return Some(0);
    }
    let figures = zone.strip_prefix(['+', '-'])?.replace(':', "");
    let (hours, minutes) = figures.split_at_checked(2)?;
    let minutes = if minutes.is_empty() { 0 } else { digits(minutes, 2)? };
    let size = (60 * digits(hours, 2)? + minutes) as i16;
    (size <= 14 * 60).then_some(if zone.starts_with('-') { -size } else { size })
}

#[cfg(test)]
mod tests {
    use super::DateOrder::{DayFirst, MonthFirst, YearFirst};
    use super::*;

    fn read(text: &str, order: DateOrder, first_year: Option<i32>) -> String {
        Moment::parse(text, DateStyle { order, first_year }).map(Moment::key).unwrap_or_default()
    }

    #[test]
    fn reads_the_usual_spellings() {
        let cases = [
            ("2001-06-03", "2001-06-03"),
            ("2001/6/3", "2001-06-03"),
            ("3 June 2001", "2001-06-03"),
            ("3-JUN-2001", "2001-06-03"),
            ("June 3, 2001", "2001-06-03"),
            ("2001-06-03T06:30:00Z", "2001-06-03 06:30:00 UTC"),
            ("2001-06-03 06:30:01.25-0800", "2001-06-03 06:30:01.250 -08:00"),
            ("June 3, 2001 12:05 a.m.", "2001-06-03 00:05:00"),
            ("2001-06-03 24:00", "2001-06-04 00:00:00"),
            ("6:30 PM", "18:30"),
        ];
        for (text, key) in cases {
            assert_eq!(read(text, DayFirst, None), key);
            assert_eq!(read(text, MonthFirst, None), key);
        }
    }

    #[test]
    fn the_style_settles_what_is_open() {
        assert_eq!(read("03.06.2001", DayFirst, None), "2001-06-03");
        assert_eq!(read("03/06/2001 0:00", MonthFirst, None), "2001-03-06 00:00:00");
        assert_eq!(read("3/6/49", DayFirst, Some(1950)), "2049-06-03");
        assert_eq!(read("3-Jun-50", MonthFirst, Some(1950)), "1950-06-03");
        assert_eq!(read("01-06-03", YearFirst, Some(1950)), "2001-06-03");
    }

    #[test]
    fn refuses_near_misses() {
        for text in
            ["2001-02-29", "1900-02-29", "2001-13-01", "3/6/01", "1.2.3", "25:10", "1:1", "6:30.5", "a:00"]
        {
            assert_eq!(read(text, DayFirst, None), "", "{text}");
        }
    }
}
