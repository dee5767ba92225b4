//! Where a plot's values go on its axes.

use indexmap::IndexSet;

use crate::data::Value;
use crate::data::format::Format;
use crate::directive::Context;
use crate::exhibit::{Axis, Scale};
use crate::source::Outcome;

const MAX_CATEGORIES: usize = 200;

pub struct Positions {
    /// Empty if x is a number line.
    categories: IndexSet<String>,
    x: Axis,
    y: Axis,
    /// Whether the author's x is drawn as y, to lay bars on their side.
    pub swapped: bool,
}

impl Positions {
    /// Makes `x` an axis of categories if there are `names` to put on it.
    pub fn new(
        names: Option<Vec<Value>>,
        swapped: bool,
        x: &mut Axis,
        y: &Axis,
        context: &Context<'_>,
    ) -> Outcome<Self> {
        let mut categories = IndexSet::new();
        if let Some(mut values) = names {
            values.retain(|value| !value.is_missing());
            if values
                .iter()
                .all(|value| matches!(value, Value::Number(_) | Value::Code(_) | Value::Moment(_)))
            {
                values.sort_by(|a, b| a.order(b));
            }
            categories = values.iter().map(category).collect();
            if categories.len() > MAX_CATEGORIES {
                let error = context.error(format!("this plot would have {} categories", categories.len()));
                return error
                    .hint(format!(
                        "the limit is {MAX_CATEGORIES}; summarise them, or choose some with `where`"
                    ))
                    .into();
            }
            x.scale = Scale::Categories(categories.iter().cloned().collect());
        }
        Ok(Self { categories, x: x.clone(), y: y.clone(), swapped })
    }

    pub fn across(&self, value: &Value) -> f64 {
        if self.categories.is_empty() {
            value.number().unwrap_or(f64::NAN)
        } else {
            self.categories
                .get_index_of(&category(value))
                .filter(|_| !value.is_missing())
                .map_or(f64::NAN, |at| at as f64)
        }
    }

    pub fn is_categorical(&self) -> bool {
        !self.categories.is_empty()
    }

    pub fn is_log(&self) -> [bool; 2] {
        [&self.x, &self.y].map(|axis| axis.scale == Scale::Log)
    }

    /// Whether a number has a position on the x axis, or else on the y axis.
    pub fn can_show(&self, on_x: bool, number: f64) -> bool {
        match if on_x { &self.x.scale } else { &self.y.scale } {
            Scale::Linear => true,
            Scale::Log => number > 0.0,
            Scale::Categories(_) => false,
        }
    }

    /// Whether a point is within the limits that the author set.
    pub fn is_within(&self, point: [f64; 2]) -> bool {
        [&self.x, &self.y]
            .into_iter()
            .zip(point)
            .all(|(axis, at)| axis.min.is_none_or(|min| at >= min) && axis.max.is_none_or(|max| at <= max))
    }
}

/// A value as the name of a category or a group.
pub fn category(value: &Value) -> String {
    match value {
        Value::Number(number) => Format::Plain.apply(*number),
        other => other.display(),
    }
}
