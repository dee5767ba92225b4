//! An expression and its value in each row.

use crate::chapter::Label;
use crate::data::{Calendar, Column, Value};
use crate::expr::Formula;

pub struct Channel<'a> {
    pub formula: &'a Formula,
    pub values: Column,
}

impl Channel<'_> {
    pub fn has_text(&self) -> bool {
        self.values.values().any(|value| matches!(value, Value::Text(_) | Value::Bool(_)))
    }

    pub fn calendar(&self) -> Option<Calendar> {
        self.values.calendar()
    }

    pub fn title(&self) -> String {
        self.formula
            .root
            .name()
            .map_or_else(|| self.formula.to_string(), |name| Label::for_name(name).plain())
    }

    pub fn number(&self, row: usize) -> f64 {
        self.values.get(row).number().filter(|number| number.is_finite()).unwrap_or(f64::NAN)
    }
}
