//! Dates, dates with times, and times of day.
//!
//! In arithmetic a date is its year and the fraction of it gone by, and a time of day is the
//! fraction of a day.

use std::cmp::Ordering;
use std::fmt;

use chrono::{Datelike, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta, Timelike};

const DAY: f64 = 86_400.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Moment {
    Date(NaiveDate),
    /// The clock as it was written, and how many minutes that is ahead of UTC if it says.
    DateTime(NaiveDateTime, Option<i16>),
    Time(NaiveTime),
}

/// Which of the three sorts a [`Moment`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Calendar {
    Date,
    DateTime,
    Time,
}

impl Moment {
    pub fn calendar(self) -> Calendar {
        match self {
            Self::Date(_) => Calendar::Date,
            Self::DateTime(..) => Calendar::DateTime,
            Self::Time(_) => Calendar::Time,
        }
    }

    pub fn date(self) -> Option<NaiveDate> {
        match self {
            Self::Date(date) => Some(date),
            Self::DateTime(clock, _) => Some(clock.date()),
            Self::Time(_) => None,
        }
    }

    pub fn time(self) -> Option<NaiveTime> {
        match self {
            Self::Date(_) => None,
            Self::DateTime(clock, _) => Some(clock.time()),
            Self::Time(time) => Some(time),
        }
    }

    /// What it stands for in arithmetic.
    pub fn number(self) -> f64 {
        let part_of_day = self.time().map_or(0.0, |time| seconds(time - NaiveTime::MIN) / DAY);
        match self.date() {
            Some(date) => f64::from(date.year()) + (f64::from(date.ordinal0()) + part_of_day) / days_in(date),
            None => part_of_day,
        }
    }

    /// Orders two moments by what both give, so that noon on 1 June is neither before nor after
    /// 1 June. `None` for a date and a time of day.
    pub fn compare(self, other: Self) -> Option<Ordering> {
        match (self, other) {
            (Self::DateTime(..), Self::DateTime(..)) => {
                self.days_until(other).map(|days| 0.0_f64.total_cmp(&days))
            }
            (Self::Time(_), _) | (_, Self::Time(_)) => Some(self.time()?.cmp(&other.time()?)),
            _ => Some(self.date()?.cmp(&other.date()?)),
        }
    }

    /// The days from this to `later`, with their fraction. `None` for a date and a time of day.
    pub fn days_until(self, later: Self) -> Option<f64> {
        let start = |moment: Self| Some(moment.date()?.and_time(moment.time().unwrap_or(NaiveTime::MIN)));
        let gap = match (self, later) {
            (Self::Time(from), Self::Time(to)) => to - from,
            (Self::DateTime(from, Some(ahead)), Self::DateTime(to, Some(later_ahead))) => {
                to - from - TimeDelta::minutes(i64::from(later_ahead - ahead))
            }
            _ => start(later)? - start(self)?,
        };
        Some(seconds(gap) / DAY + 0.0)
    }

    /// As a name in results and locks. Unlike the form for readers, a date's time has its seconds.
    pub fn key(self) -> String {
        match self {
            Self::DateTime(clock, offset) => format!("{clock}{}", zone(offset)),
            _ => self.to_string(),
        }
    }
}

impl Calendar {
    /// The moment of this sort that is nearest to a [`Moment::number`].
    pub fn at(self, number: f64) -> Option<Moment> {
        if self == Self::Time {
            let second = (number * DAY).round().rem_euclid(DAY);
            return NaiveTime::from_num_seconds_from_midnight_opt(second as u32, 0).map(Moment::Time);
        }
        if !(0.0..10_000.0).contains(&number) {
            return None;
        }
        let new_year = NaiveDate::from_yo_opt(number as i32, 1)?;
        let days = number.fract() * days_in(new_year);
        Some(match self {
            // Half-way between two days is the earlier, as R has it.
            Self::Date => Moment::Date(new_year + TimeDelta::days((days + 1e-6) as i64)),
            _ => {
                let gone = TimeDelta::seconds((days * DAY).round() as i64);
                Moment::DateTime(new_year.and_time(NaiveTime::MIN) + gone, None)
            }
        })
    }

    /// The first moment of this sort that is not before a [`Moment::number`].
    pub fn first_from(self, number: f64) -> Option<Moment> {
        match self.at(number)? {
            early @ Moment::Date(date) if early.number() < number - 1e-9 => date.succ_opt().map(Moment::Date),
            moment => Some(moment),
        }
    }

    pub fn describe(self) -> &'static str {
        match self {
            Self::Date => "a date",
            Self::DateTime => "a date and time",
            Self::Time => "a time of day",
        }
    }
}

/// Whether a number could be the year of a survey.
pub fn is_year(number: f64) -> bool {
    number.fract() == 0.0 && (1800.0..=2200.0).contains(&number)
}

fn days_in(date: NaiveDate) -> f64 {
    if date.leap_year() { 366.0 } else { 365.0 }
}

fn seconds(span: TimeDelta) -> f64 {
    span.num_milliseconds() as f64 / 1000.0
}

fn zone(offset: Option<i16>) -> String {
    match offset {
        None => String::new(),
        Some(0) => " UTC".to_owned(),
        Some(minutes) => {
            let sign = if minutes < 0 { '-' } else { '+' };
            format!(" {sign}{:02}:{:02}", minutes.abs() / 60, minutes.abs() % 60)
        }
    }
}

/// With seconds only if there are any.
fn clock(time: NaiveTime) -> String {
    if time.second() == 0 && time.nanosecond() == 0 {
        format!("{:02}:{:02}", time.hour(), time.minute())
    } else {
        time.to_string()
    }
}

impl fmt::Display for Moment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Date(date) => date.fmt(f),
            Self::DateTime(both, offset) => {
                write!(f, "{} {}{}", both.date(), clock(both.time()), zone(offset))
            }
            Self::Time(time) => f.write_str(&clock(time)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn moment(text: &str) -> Moment {
        Moment::parse_plain(text).unwrap()
    }

    #[test]
    fn the_second_of_july_is_half_way_through_a_leap_year() {
        assert_eq!(moment("2000-07-02").number(), 2000.5);
        assert_eq!(moment("2001-07-02 12:00").number(), 2001.5);
        assert_eq!(moment("18:00").number(), 0.75);
    }

    #[test]
    fn a_number_leads_back_to_its_moment() {
        for text in ["2001-12-31", "2000-02-29", "1999-01-01", "2020-05-02 06:30:15", "23:59"] {
            assert_eq!(moment(text).calendar().at(moment(text).number()), Some(moment(text)));
        }
    }

    #[test]
    fn time_zones_count_between_two_that_give_one() {
        let before = moment("2021-03-14T00:00:00-08:00");
        assert_eq!(before.days_until(moment("2021-03-14T13:00:00-07:00")), Some(0.5));
    }
}
