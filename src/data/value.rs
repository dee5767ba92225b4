//! The values in cells, expressions and results.

use std::sync::Arc;

use indexmap::IndexMap;
use serde::ser::{Serialize, Serializer};

use super::date::Date;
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
    Date(Date),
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
}

impl Value {
    pub fn number(&self) -> Option<f64> {
        match self {
            Self::Number(number) => Some(*number),
            Self::Shown(shown) => Some(shown.value),
            Self::Date(date) => Some(date.in_years()),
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
            Self::Shown(shown) => format::exact(shown.value),
            other => other.display(),
        }
    }

    /// The value as a reader sees it in a sentence.
    pub fn display(&self) -> String {
        match self {
            Self::Missing => "–".to_owned(),
            Self::Date(date) => date.to_string(),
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
            Self::Date(_) => "a date".to_owned(),
            Self::Text(text) => format!("the text \"{text}\""),
            Self::List(items) => format!("a list of {} values", items.len()),
            Self::Record(_) => "a group of results".to_owned(),
        }
    }

    /// Numbers by size, then text naturally, then missing values.
    pub fn order(&self, other: &Self) -> std::cmp::Ordering {
        match (self.number(), other.number()) {
            (Some(a), Some(b)) => a.total_cmp(&b),
            (a, b) => (a.is_none(), self.is_missing())
                .cmp(&(b.is_none(), other.is_missing()))
                .then_with(|| natural_order(&self.key(), &other.key())),
        }
    }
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
            Self::Date(date) => serializer.collect_str(date),
            Self::Missing => serializer.serialize_none(),
            Self::Bool(truth) => serializer.serialize_bool(*truth),
            Self::Number(number) if format::is_whole(*number) => serializer.serialize_i64(*number as i64),
            Self::Number(number) => serializer.serialize_f64(*number),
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
