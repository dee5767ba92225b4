//! Ticks for an axis of dates or times.

use chrono::{Datelike, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta, Timelike};

use super::scale::Tick;
use crate::data::{Calendar, MONTHS, Moment};

const DAY: i64 = 86_400;
/// The steps in seconds, from the finest.
const CLOCK_STEPS: [i64; 12] = [1, 5, 15, 30, 60, 300, 900, 1800, 3600, 3 * 3600, 6 * 3600, 12 * 3600];
const DAY_STEPS: [i64; 4] = [1, 2, 4, 7];
const MONTH_STEPS: [u32; 4] = [1, 2, 3, 6];

/// At most `most` ticks at round times, but two where there can be. `None` if years would do.
pub fn ticks(calendar: Calendar, ends: [f64; 2], most: usize) -> Option<Vec<Tick>> {
    if calendar == Calendar::Time {
        return Some(coarsest_needed(CLOCK_STEPS.into_iter().filter_map(|step| times(ends, step)), most));
    }
    let [Moment::DateTime(start, _), Moment::DateTime(end, _)] =
        [Calendar::DateTime.at(ends[0])?, Calendar::DateTime.at(ends[1])?]
    else {
        return None;
    };
    if ends[1] - ends[0] > 3.0 {
        return None;
    }
    let hours = CLOCK_STEPS.into_iter().filter(|_| calendar == Calendar::DateTime);
    let even = hours.chain(DAY_STEPS.map(|days| days * DAY)).filter_map(|step| evenly(start, end, step));
    let halves = on_days(start, end, |date| [1, 15].contains(&date.day()), true);
    let months = MONTH_STEPS
        .into_iter()
        .chain([12])
        .map(|step| on_days(start, end, |date| date.day() == 1 && date.month0() % step == 0, false));
    Some(coarsest_needed(even.chain([halves]).chain(months), most))
}

/// The first of the `choices`, which run from fine to coarse, that has few enough ticks.
fn coarsest_needed(choices: impl Iterator<Item = Vec<Tick>>, most: usize) -> Vec<Tick> {
    let mut chosen = Vec::new();
    for ticks in choices {
        if ticks.len() < 2 && !chosen.is_empty() {
            break;
        }
        chosen = ticks;
        if chosen.len() <= most {
            break;
        }
    }
    chosen
}

/// The multiples of `step` from `first` to `last`, unless there are far too many to label.
fn multiples(first: i64, last: i64, step: i64) -> Option<impl Iterator<Item = i64>> {
    let counts = (first + step - 1).div_euclid(step)..=last.div_euclid(step);
    ((last - first) / step < 100).then(|| counts.map(move |count| count * step))
}

fn times(ends: [f64; 2], step: i64) -> Option<Vec<Tick>> {
    let [first, last] = ends.map(|end| (end.clamp(0.0, 1.0) * DAY as f64).round() as i64);
    let tick = |second: i64| {
        let time = Moment::Time(NaiveTime::MIN + TimeDelta::seconds(second));
        (second as f64 / DAY as f64, if second == DAY { "24:00".to_owned() } else { time.to_string() })
    };
    Some(multiples(first, last, step)?.map(tick).collect())
}

fn evenly(start: NaiveDateTime, end: NaiveDateTime, step: i64) -> Option<Vec<Tick>> {
    let midnight = start.date().and_time(NaiveTime::MIN);
    let seconds = multiples((start - midnight).num_seconds(), (end - midnight).num_seconds(), step)?;
    let mut ticks = Vec::new();
    let mut previous: Option<NaiveDate> = None;
    for at in seconds.map(|second| midnight + TimeDelta::seconds(second)) {
        let day = day_label(at.date(), previous);
        let label = match previous {
            _ if step >= DAY => day,
            None => format!("{day}, {}", Moment::Time(at.time())),
            Some(_) if at.num_seconds_from_midnight() == 0 => day,
            Some(_) => Moment::Time(at.time()).to_string(),
        };
        ticks.push((Moment::DateTime(at, None).number(), label));
        previous = Some(at.date());
    }
    Some(ticks)
}

fn on_days(
    start: NaiveDateTime,
    end: NaiveDateTime,
    is_round: impl Fn(NaiveDate) -> bool,
    with_day: bool,
) -> Vec<Tick> {
    let days = start.date().iter_days().take_while(|&date| date <= end.date());
    let mut ticks = Vec::new();
    let mut previous = None;
    for date in days.filter(|&date| is_round(date) && date.and_time(NaiveTime::MIN) >= start) {
        let label = if with_day { day_label(date, previous) } else { month_label(date, previous) };
        ticks.push((Moment::Date(date).number(), label));
        previous = Some(date);
    }
    ticks
}

/// The year is given on the first tick, and wherever it changes.
fn month_label(date: NaiveDate, previous: Option<NaiveDate>) -> String {
    let month = &MONTHS[date.month0() as usize][..3];
    if previous.is_some_and(|previous| previous.year() == date.year()) {
        month.to_owned()
    } else {
        format!("{month} {}", date.year())
    }
}

fn day_label(date: NaiveDate, previous: Option<NaiveDate>) -> String {
    format!("{} {}", date.day(), month_label(date, previous))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(from: &str, to: &str) -> String {
        let [from, to] = [from, to].map(|text| Moment::parse_plain(text).unwrap());
        let ticks = ticks(from.calendar(), [from.number(), to.number()], 5).unwrap();
        ticks.into_iter().map(|(_, label)| label).collect::<Vec<_>>().join("|")
    }

    #[test]
    fn ticks_fall_on_round_dates_and_times() {
        assert_eq!(labels("2001-10-20", "2002-02-10"), "Nov 2001|Dec|Jan 2002|Feb");
        assert_eq!(labels("2001-05-30", "2001-06-02"), "30 May 2001|31 May|1 Jun|2 Jun");
        assert_eq!(labels("2001-05-30 11:00", "2001-05-31 07:00"), "30 May 2001, 12:00|18:00|31 May|06:00");
        assert_eq!(labels("05:30", "18:10"), "06:00|09:00|12:00|15:00|18:00");
    }
}
