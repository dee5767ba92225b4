//! One column of a table, stored by the kind of value that it holds.

use std::hash::Hash;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::format::is_whole;
use super::shared::Shared;
use super::{Calendar, Moment, Value};
use crate::source::{Diagnostic, Outcome};

const MANY_ROWS: usize = 100_000;

#[derive(Debug)]
enum Store {
    /// NaN is missing.
    Numbers(Shared<f64>),
    Moments(Shared<Option<Moment>>),
    /// Each row picks one of a list of values. Text and truths repeat, so the list is usually short.
    Levels(Arc<Vec<Value>>, Shared<u32>),
}

impl Store {
    fn new(values: Vec<Value>) -> Self {
        if values.iter().all(|value| value.is_missing() || matches!(value, Value::Number(x) if !x.is_nan())) {
            return Self::Numbers(values.iter().map(|value| value.number().unwrap_or(f64::NAN)).collect());
        }
        if values.iter().all(|value| matches!(value, Value::Missing | Value::Moment(_))) {
            return Self::Moments(values.iter().map(Value::moment).collect());
        }
        let mut levels = Vec::new();
        let mut known: FxHashMap<Arc<str>, u32> = FxHashMap::default();
        let mut picks = Vec::with_capacity(values.len());
        for value in values {
            let next = levels.len() as u32;
            let pick = match &value {
                _ if levels.last() == Some(&value) => next - 1,
                Value::Text(text) => *known.entry(text.clone()).or_insert(next),
                _ => next,
            };
            if pick == next {
                levels.push(value);
            }
            picks.push(pick);
        }
        Self::Levels(Arc::new(levels), picks.into())
    }
}

#[derive(Clone, Debug)]
pub struct Column {
    pub name: String,
    store: Arc<Store>,
    /// Why the column could not be read with certainty. Reported when the column is used.
    pub flaw: Option<Arc<Diagnostic>>,
    /// A warning that one number has two spellings in the file, for when the column groups the rows.
    pub caution: Option<Arc<Diagnostic>>,
    /// Whether the values were computed, as opposed to read from a file.
    pub computed: bool,
}

impl Column {
    fn stored(name: String, store: Store) -> Self {
        Self { name, store: Arc::new(store), flaw: None, caution: None, computed: false }
    }

    pub fn computed(name: impl Into<String>, values: Vec<Value>) -> Self {
        Self { computed: true, ..Self::read(name, values) }
    }

    pub fn read(name: impl Into<String>, values: Vec<Value>) -> Self {
        Self::stored(name.into(), Store::new(values))
    }

    /// Numbers from a file, with NaN for those that are missing.
    pub fn of_numbers(name: impl Into<String>, numbers: Vec<f64>) -> Self {
        Self::stored(name.into(), Store::Numbers(numbers.into()))
    }

    /// A file's column whose rows each pick one of `levels`.
    pub fn of_levels(name: impl Into<String>, levels: Vec<Value>, picks: Vec<u32>) -> Self {
        Self::stored(name.into(), Store::Levels(Arc::new(levels), picks.into()))
    }

    pub fn renamed(&self, name: &str) -> Self {
        Self { name: name.to_owned(), ..self.clone() }
    }

    /// The same column, holding these values.
    pub fn with_values(&self, values: Vec<Value>) -> Self {
        Self { store: Arc::new(Store::new(values)), ..self.clone() }
    }

    /// The same column, holding the rows of some others. Each comes with its length, and is all missing if absent.
    pub fn holding(&self, parts: &[(Option<&Self>, usize)]) -> Self {
        let numbers: Option<Vec<&[f64]>> = parts.iter().map(|&(part, _)| part?.stored_numbers()).collect();
        if let Some(numbers) = numbers {
            return Self { store: Arc::new(Store::Numbers(numbers.concat().into())), ..self.clone() };
        }
        let mut values = Vec::with_capacity(parts.iter().map(|(_, rows)| rows).sum());
        for &(part, rows) in parts {
            match part {
                Some(column) => values.extend(column.values()),
                None => values.resize(values.len() + rows, Value::Missing),
            }
        }
        self.with_values(values)
    }

    pub fn checked(&self) -> Outcome<&Self> {
        self.flaw.as_deref().map_or(Ok(self), |flaw| flaw.clone().into())
    }

    pub fn rows(&self) -> usize {
        match &*self.store {
            Store::Numbers(numbers) => numbers.len(),
            Store::Moments(moments) => moments.len(),
            Store::Levels(_, picks) => picks.len(),
        }
    }

    #[inline]
    pub fn get(&self, row: usize) -> Value {
        match &*self.store {
            Store::Numbers(numbers) if numbers[row].is_nan() => Value::Missing,
            Store::Numbers(numbers) => Value::Number(numbers[row]),
            Store::Moments(moments) => moments[row].into(),
            Store::Levels(levels, picks) => levels[picks[row] as usize].clone(),
        }
    }

    pub fn values(&self) -> impl ExactSizeIterator<Item = Value> + Clone {
        (0..self.rows()).map(|row| self.get(row))
    }

    /// All of the values as one, for an expression.
    pub fn list(&self) -> Value {
        self.values().collect::<Vec<_>>().into()
    }

    /// The values that are numbers, or stand for one in arithmetic.
    pub fn numbers(&self) -> impl Iterator<Item = f64> {
        self.values().filter_map(|value| value.number())
    }

    /// The numbers of a column that has nothing else, with NaN for those that are missing.
    pub fn stored_numbers(&self) -> Option<&[f64]> {
        if let Store::Numbers(numbers) = &*self.store { Some(numbers) } else { None }
    }

    /// The rows of a column of text for which `find` finds something. It sees each text once.
    pub fn rows_where<T: Copy>(&self, find: impl Fn(&Value) -> Option<T>) -> Vec<(usize, T)> {
        let Store::Levels(levels, picks) = &*self.store else { return Vec::new() };
        let found: Vec<Option<T>> = levels.iter().map(find).collect();
        picks.iter().enumerate().filter_map(|(row, &pick)| Some((row, found[pick as usize]?))).collect()
    }

    /// These rows, in this order.
    pub fn select(&self, rows: &[usize]) -> Self {
        let store = match &*self.store {
            // Many copies of a few numbers take half the room as picks.
            Store::Numbers(numbers) if rows.len() > MANY_ROWS.max(16 * numbers.len()) => {
                Store::Levels(Arc::new(self.values().collect()), rows.iter().map(|&row| row as u32).collect())
            }
            Store::Numbers(numbers) => Store::Numbers(numbers.select(rows)),
            Store::Moments(moments) => Store::Moments(moments.select(rows)),
            Store::Levels(levels, picks) => Store::Levels(levels.clone(), picks.select(rows)),
        };
        Self { store: Arc::new(store), ..self.clone() }
    }

    /// A number for each row, shared by the rows whose values have the same [`Value::key`].
    pub fn classes(&self) -> Vec<u32> {
        match &*self.store {
            // Whole numbers differ only in their high bits, which the hash would not spread.
            Store::Numbers(numbers) => {
                self.classes_by(numbers.iter().map(|number| number.to_bits().swap_bytes()))
            }
            Store::Moments(moments) => self.classes_by(moments.iter()),
            Store::Levels(_, picks) => self.classes_by(picks.iter()),
        }
    }

    /// Spells out a key once for each of the `stored` forms, which are quick to compare.
    fn classes_by<T: Hash + Eq>(&self, stored: impl Iterator<Item = T>) -> Vec<u32> {
        let mut keys = IndexSet::new();
        let mut known = FxHashMap::default();
        let mut classes = Vec::with_capacity(self.rows());
        for (row, form) in stored.enumerate() {
            classes
                .push(*known.entry(form).or_insert_with(|| keys.insert_full(self.get(row).key()).0 as u32));
        }
        classes
    }

    pub fn is_empty(&self) -> bool {
        self.values().all(|value| value.is_missing())
    }

    pub fn varies(&self) -> bool {
        self.values().any(|value| value != self.get(0))
    }

    pub fn is_numeric(&self) -> bool {
        self.values().all(|value| value.is_missing() || value.number().is_some())
    }

    /// Whether the values could name rows: anything but numbers with fractions.
    pub fn is_label(&self) -> bool {
        self.values().all(|value| value.quantity().is_none_or(is_whole))
    }

    /// The sort of date or time that the column holds, if that is what it holds.
    pub fn calendar(&self) -> Option<Calendar> {
        let first = self.values().find(|value| !value.is_missing())?;
        first.moment().map(Moment::calendar)
    }
}
