//! The values in cells, expressions and results.

use std::sync::Arc;

use indexmap::IndexMap;
use serde::ser::{Serialize, Serializer};

use super::Moment;
use super::format::{self, Format};
use crate::text::{list_in_prose, natural_order};

/// Named values in the order they were given.
pub type Record = IndexMap<String, Value>;

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Value {
    #[default]
    Missing,
    Bool(bool),
    Number(f64),
    Text(Arc<str>),
    Code(Arc<Code>),
    Moment(Moment),
    /// A number that has been through a formatter.
    Shown(Arc<Shown>),
    List(Arc<Vec<Value>>),
    Record(Arc<Record>),
}

#[derive(Debug, PartialEq)]
pub struct Shown {
    /// What further arithmetic uses: rounded, after `round` and `signif`.
    pub value: f64,
    /// Before any rounding; this is what the lock holds.
    pub exact: f64,
    pub text: String,
    /// For an average of dates, the date that it falls on.
    pub moment: Option<Moment>,
}

/// A name that is written like a number: `007`. It keeps its spelling, and arithmetic still works on it.
#[derive(Debug, PartialEq)]
pub struct Code {
    pub text: String,
    pub number: f64,
    /// Whether the number could stand for another code too, as 1.1 could for `1.1` and `1.10`.
    pub is_ambiguous: bool,
}

impl Value {
    /// What the value stands for in arithmetic.
    #[inline]
    pub fn number(&self) -> Option<f64> {
        match self {
            Self::Number(number) => Some(*number),
            Self::Shown(shown) => Some(shown.value),
            Self::Code(code) => Some(code.number),
            Self::Moment(moment) => Some(moment.number()),
            _ => None,
        }
    }

    /// The number, unless the value is a code or a date that only stands for one.
    pub fn quantity(&self) -> Option<f64> {
        self.number().filter(|_| matches!(self, Self::Number(_) | Self::Shown(_)))
    }

    pub fn moment(&self) -> Option<Moment> {
        match self {
            Self::Moment(moment) => Some(*moment),
            Self::Shown(shown) => shown.moment,
            _ => None,
        }
    }

    pub fn is_missing(&self) -> bool {
        matches!(self, Self::Missing)
    }

    /// Whether this is, or holds, an infinity or the result of something like `ln(-1)`.
    pub fn is_undefined(&self) -> bool {
        match self.items() {
            Some(items) => items.into_iter().any(Self::is_undefined),
            None => self.number().is_some_and(|number| !number.is_finite()),
        }
    }

    /// The members of a list or record.
    pub fn items(&self) -> Option<Vec<&Self>> {
        match self {
            Self::List(items) => Some(items.iter().collect()),
            Self::Record(record) => Some(record.values().collect()),
            _ => None,
        }
    }

    /// The value as a name in results and locks: exact, with no grouping of digits.
    pub fn key(&self) -> String {
        match self {
            Self::Missing => "NA".to_owned(),
            Self::Number(number) => format::exact(*number),
            Self::Shown(shown) => shown.moment.map_or_else(|| format::exact(shown.value), Moment::key),
            Self::Moment(moment) => moment.key(),
            other => other.display(),
        }
    }

    /// Adds [`Value::key`] to `text`.
    pub fn write_key(&self, text: &mut String) {
        match self {
            Self::Text(own) => text.push_str(own),
            Self::Number(number) if format::is_whole(*number) => format::write_whole(*number, text),
            other => text.push_str(&other.key()),
        }
    }

    /// The value as a reader sees it in a sentence.
    pub fn display(&self) -> String {
        match self {
            Self::Missing => "–".to_owned(),
            Self::Code(code) => code.text.clone(),
            Self::Moment(moment) => moment.to_string(),
            Self::Bool(truth) => if *truth { "yes" } else { "no" }.to_owned(),
            Self::Number(number) => Format::Auto.apply(*number),
            Self::Text(text) => text.to_string(),
            Self::Shown(shown) => shown.text.clone(),
            Self::List(items) if items.is_empty() => "none".to_owned(),
            Self::List(items) => list_in_prose(&items.iter().map(Self::display).collect::<Vec<_>>()),
            Self::Record(record) => {
                let entries: Vec<String> =
                    record.iter().map(|(name, value)| format!("{name} {}", value.display())).collect();
                list_in_prose(&entries)
            }
        }
    }

    /// What sort of value this is, for error messages.
    pub fn describe(&self) -> String {
        match self {
            Self::Missing => "a missing value".to_owned(),
            Self::Bool(_) => "true or false".to_owned(),
            Self::Number(_) | Self::Shown(_) => "a number".to_owned(),
            Self::Code(code) => format!("the code {}", code.text),
            Self::Moment(moment) => moment.calendar().describe().to_owned(),
            Self::Text(text) => format!("the text \"{text}\""),
            Self::List(items) => format!("a list of {} values", items.len()),
            Self::Record(_) => "a group of results".to_owned(),
        }
    }

    /// Numbers by size, then text naturally, then missing values.
    pub fn order(&self, other: &Self) -> std::cmp::Ordering {
        match (self.number(), other.number()) {
            (Some(a), Some(b)) if matches!(self, Self::Code(_)) => {
                a.total_cmp(&b).then_with(|| self.key().cmp(&other.key()))
            }
            (Some(a), Some(b)) => a.total_cmp(&b),
            (a, b) => (a.is_none(), self.is_missing())
                .cmp(&(b.is_none(), other.is_missing()))
                .then_with(|| natural_order(&self.key(), &other.key())),
        }
    }
}

/// Whether two names are spellings of one number, date or time, as `07` and `7` are.
pub fn is_respelling(one: &str, other: &str) -> bool {
    let number = |text: &str| text.parse::<f64>().ok().filter(|_| text.len() <= 15);
    let moment = Moment::parse_plain(one);
    (number(one).is_some() && number(one) == number(other))
        || (moment.is_some() && moment == Moment::parse_plain(other))
}

/// A computed number becomes missing if it is not finite, so that results never hold NaN.
impl From<f64> for Value {
    fn from(number: f64) -> Self {
        if number.is_finite() { Self::Number(number + 0.0) } else { Self::Missing }
    }
}

impl From<usize> for Value {
    fn from(count: usize) -> Self {
        Self::Number(count as f64)
    }
}

impl From<Moment> for Value {
    fn from(moment: Moment) -> Self {
        Self::Moment(moment)
    }
}

impl From<bool> for Value {
    fn from(truth: bool) -> Self {
        Self::Bool(truth)
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        Self::Text(text.into())
    }
}

impl From<Record> for Value {
    fn from(record: Record) -> Self {
        Self::Record(Arc::new(record))
    }
}

impl From<Vec<Value>> for Value {
    fn from(items: Vec<Value>) -> Self {
        Self::List(Arc::new(items))
    }
}

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Missing, Into::into)
    }
}

/// Collects `(name, value)` pairs into a record.
impl<K: Into<String>, V: Into<Value>> FromIterator<(K, V)> for Value {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(pairs: I) -> Self {
        pairs.into_iter().map(|(name, value)| (name.into(), value.into())).collect::<Record>().into()
    }
}

impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Code(_) | Self::Moment(_) => serializer.serialize_str(&self.key()),
            Self::Missing => serializer.serialize_none(),
            Self::Bool(truth) => serializer.serialize_bool(*truth),
            Self::Number(number) if format::is_whole(*number) => serializer.serialize_i64(*number as i64),
            Self::Number(number) => serializer.serialize_f64(*number),
            Self::Shown(shown) if shown.moment.is_some() => serializer.serialize_str(&self.key()),
            Self::Shown(shown) => Self::Number(shown.value).serialize(serializer),
            Self::Text(text) => serializer.serialize_str(text),
            Self::List(items) => items.serialize(serializer),
            Self::Record(record) => record.serialize(serializer),
        }
    }
}

/// A [`Record`] from `"name" => value` pairs.
macro_rules! record_macro {
    ($($name:expr => $value:expr),* $(,)?) => {
        $crate::data::Record::from_iter([$((String::from($name), $crate::data::Value::from($value))),*])
    };
}
pub(crate) use record_macro as record;
