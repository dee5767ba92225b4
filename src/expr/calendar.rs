//! Functions of dates and times.

use chrono::{Datelike, NaiveDate, TimeDelta, Timelike};

use super::elementwise::{Computed, Fault, numeric};
use crate::data::format::is_whole;
use crate::data::{Moment, Value};

/// A date or time, or text that spells one. `None` if the value is missing.
pub fn as_moment(value: &Value) -> Result<Option<Moment>, Fault> {
    let found = match value {
        Value::Missing => return Ok(None),
        Value::Text(text) => Moment::parse_plain(text),
        _ => value.moment(),
    };
    let hint =
        "use a column of dates, or write one in quotes: \"2001-06-01\", \"2001-06-01 14:30\" or \"14:30\"";
    found
        .map(Some)
        .ok_or_else(|| Fault::new(format!("expected a date or time, found {}", value.describe()), hint))
}

fn part_of_date(value: &Value, part: fn(NaiveDate) -> f64) -> Computed {
    let Some(moment) = as_moment(value)? else { return Ok(Value::Missing) };
    let date = moment
        .date()
        .ok_or_else(|| Fault::new("a time of day has no date".to_owned(), "use a column of dates"))?;
    Ok(part(date).into())
}

pub fn year(x: &[&Value]) -> Computed {
    part_of_date(x[0], |date| date.year().into())
}

pub fn month(x: &[&Value]) -> Computed {
    part_of_date(x[0], |date| date.month().into())
}

pub fn day(x: &[&Value]) -> Computed {
    part_of_date(x[0], |date| date.day().into())
}

pub fn day_of_year(x: &[&Value]) -> Computed {
    part_of_date(x[0], |date| date.ordinal().into())
}

pub fn hour(x: &[&Value]) -> Computed {
    Ok(as_moment(x[0])?.map(|moment| f64::from(moment.time().map_or(0, |time| time.hour()))).into())
}

pub fn days_between(x: &[&Value]) -> Computed {
    let Some((from, to)) = as_moment(x[0])?.zip(as_moment(x[1])?) else { return Ok(Value::Missing) };
    let refusal =
        || Fault::new("a time of day has no date".to_owned(), "give two dates, or two times of day");
    from.days_until(to).map(Value::from).ok_or_else(refusal)
}

/// The day of a date and time, or a date from its year, month and day.
pub fn date(x: &[&Value]) -> Computed {
    let [year, month, day] = x else {
        if x.len() > 1 {
            return Err(Fault::new(
                "`date` cannot take 2 arguments".to_owned(),
                "give a year, a month and a day",
            ));
        }
        return Ok(as_moment(x[0])?.and_then(Moment::date).map(Moment::Date).into());
    };
    let [Some(year), Some(month), Some(day)] = [numeric(year)?, numeric(month)?, numeric(day)?] else {
        return Ok(Value::Missing);
    };
    let is_sound =
        (0.0..10_000.0).contains(&year) && month >= 1.0 && [year, month, day].into_iter().all(is_whole);
    let date = NaiveDate::from_ymd_opt(year as i32, month as u32, day as u32).filter(|_| is_sound);
    Ok(date.map_or(Value::Number(f64::NAN), |date| Moment::Date(date).into()))
}

pub fn add_days(x: &[&Value]) -> Computed {
    let Some((moment, days)) = as_moment(x[0])?.zip(numeric(x[1])?) else { return Ok(Value::Missing) };
    let span = |days: f64| (days.abs() < 1e6).then(|| TimeDelta::seconds((days * 86_400.0).round() as i64));
    let moved = match moment {
        Moment::Date(date) => {
            span(days.floor()).and_then(|span| date.checked_add_signed(span)).map(Moment::Date)
        }
        Moment::DateTime(both, offset) => span(days)
            .and_then(|span| both.checked_add_signed(span))
            .map(|both| Moment::DateTime(both, offset)),
        Moment::Time(time) => span(days).map(|span| Moment::Time(time + span)),
    };
    Ok(moved.map_or(Value::Number(f64::NAN), Value::from))
}
