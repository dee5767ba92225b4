//! Numbers, dates, lists and quotation marks as a language writes them.

use chrono::{Datelike, NaiveDate, NaiveTime, Timelike};

use super::Language;
use crate::data::{MONTHS, Moment, Value};

#[derive(Clone, Debug, PartialEq)]
pub struct Formats {
    pub decimal_mark: String,
    pub thousands_mark: String,
    pub percent_sign: String,
    pub interval: String,
    pub quotation_marks: [String; 2],
    pub date: String,
    pub time: String,
    pub months: [String; 12],
    pub short_months: [String; 12],
}

/// As the rest of the crate writes them.
impl Default for Formats {
    fn default() -> Self {
        Self {
            decimal_mark: ".".to_owned(),
            thousands_mark: ",".to_owned(),
            percent_sign: "%".to_owned(),
            interval: "({lower}, {upper})".to_owned(),
            quotation_marks: ["“", "”"].map(str::to_owned),
            date: "{year}-{mm}-{dd}".to_owned(),
            time: "{hh}:{minutes}".to_owned(),
            months: MONTHS.map(str::to_owned),
            short_months: MONTHS.map(|month| month[..3].to_owned()),
        }
    }
}

impl Language {
    /// `text` has only numbers that redd wrote, and what stands between them.
    pub fn number(&self, text: &str) -> String {
        let mut written = String::new();
        for (at, c) in text.char_indices() {
            let is_inside = || text[at + 1..].starts_with(|next: char| next.is_ascii_digit());
            match c {
                '.' if is_inside() => written += &self.formats.decimal_mark,
                ',' if is_inside() => written += &self.formats.thousands_mark,
                '%' => written += &self.formats.percent_sign,
                _ => written.push(c),
            }
        }
        written
    }

    /// Its ends are in this language already.
    pub fn interval(&self, lower: &str, upper: &str) -> String {
        self.formats.interval.replace("{lower}", lower).replace("{upper}", upper)
    }

    /// A number's text before its decimal mark, and from there on.
    pub fn split_number<'a>(&self, text: &'a str) -> (&'a str, &'a str) {
        let mut tail = text;
        loop {
            tail = tail.trim_start_matches(|c: char| c.is_ascii_digit() || matches!(c, '−' | '<' | '>'));
            let grouped = tail.strip_prefix(&self.formats.thousands_mark);
            match grouped.filter(|rest| rest.starts_with(|c: char| c.is_ascii_digit())) {
                Some(rest) => tail = rest,
                None => return text.split_at(text.len() - tail.len()),
            }
        }
    }

    /// Whether what follows a number's whole part could be the rest of it.
    pub fn continues_number(&self, tail: &str) -> bool {
        let marks = [&self.formats.decimal_mark, &self.formats.percent_sign];
        tail.is_empty() || marks.iter().any(|mark| tail.starts_with(*mark))
    }

    /// The label of a tick that has the short name of a month in it, or not.
    pub fn with_months(&self, label: &str) -> String {
        let month = MONTHS.iter().position(|month| label.contains(&month[..3]));
        month.map_or_else(
            || label.to_owned(),
            |at| label.replace(&MONTHS[at][..3], &self.formats.short_months[at]),
        )
    }

    /// Prose, whose quotation marks have been paired already.
    pub fn quoted(&self, text: &str) -> String {
        let [opening, closing] = &self.formats.quotation_marks;
        if text.is_ascii() {
            return text.to_owned();
        }
        let mut written = String::with_capacity(text.len());
        for c in text.chars() {
            match c {
                '“' => written += opening,
                '”' => written += closing,
                _ => written.push(c),
            }
        }
        written
    }

    /// "a, b and c".
    pub fn list<S: AsRef<str>>(&self, items: &[S]) -> String {
        let mut text = String::new();
        for (at, item) in items.iter().enumerate() {
            if at > 0 {
                text += &self.say(if at + 1 == items.len() { " and " } else { ", " });
            }
            text += item.as_ref();
        }
        text
    }

    /// [`Value::display`] in this language.
    pub fn value(&self, value: &Value) -> String {
        if let Some(moment) = value.moment() {
            return self.moment(moment);
        }
        match value {
            Value::Number(_) | Value::Shown(_) => self.number(&value.display()),
            Value::List(items) if !items.is_empty() => {
                self.list(&items.iter().map(|item| self.value(item)).collect::<Vec<_>>())
            }
            Value::Record(record) => {
                let entries = record.iter().map(|(name, value)| format!("{name} {}", self.value(value)));
                self.list(&entries.collect::<Vec<_>>())
            }
            Value::Bool(_) | Value::List(_) => self.say(&value.display()),
            Value::Missing | Value::Text(_) | Value::Code(_) | Value::Moment(_) => value.display(),
        }
    }

    /// Seconds and time zones stay as they are.
    pub fn moment(&self, moment: Moment) -> String {
        let mut text = moment.to_string();
        if let Some(time) = moment.time().filter(|time| time.second() == 0 && time.nanosecond() == 0) {
            text = text.replacen(&Moment::Time(time).to_string(), &self.time(time), 1);
        }
        match moment.date() {
            Some(date) => text.replacen(&date.to_string(), &self.date(date), 1),
            None => text,
        }
    }

    fn date(&self, date: NaiveDate) -> String {
        let mut text = self.formats.date.replace("{year}", &format!("{:04}", date.year()));
        text = text.replace("{month}", &self.formats.months[date.month0() as usize]);
        text = text.replace("{mm}", &format!("{:02}", date.month()));
        text = text.replace("{day}", &date.day().to_string());
        text.replace("{dd}", &format!("{:02}", date.day()))
    }

    fn time(&self, time: NaiveTime) -> String {
        let mut text = self.formats.time.replace("{hour}", &time.hour().to_string());
        text = text.replace("{hh}", &format!("{:02}", time.hour()));
        text.replace("{minutes}", &format!("{:02}", time.minute()))
    }
}
