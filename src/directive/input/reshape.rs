//! The shared options that make more rows: `longer` and `cross`.

use crate::data::{Column, Table, Value, parse_number, typed_names};
use crate::directive::sequence::Sequence;
use crate::source::options::{FromYaml, Mentions, Named, options};
use crate::source::yaml::Node;
use crate::source::{Diagnostic, Excerpt, Need, Outcome, gather};

options! {
    pub struct Longer {
        /// The columns to leave as they are. All the others become rows.
        keep: Vec<Excerpt>,
        /// The new column for the old columns' names.
        names: String = "name",
        /// The new column for their values.
        values: String = "value",
    }
}

impl Longer {
    /// The columns that become rows.
    pub fn moved<'a>(&self, table: &'a Table) -> Vec<&'a Column> {
        let kept: Vec<&Column> = self.keep.iter().filter_map(|name| table.find(&name.text)).collect();
        table.columns.iter().filter(|column| kept.iter().all(|kept| kept.name != column.name)).collect()
    }

    pub fn apply(&self, table: &Table) -> Outcome<Table> {
        let kept = gather(self.keep.iter().map(|name| table.column(name)))?;
        let moved = gather(self.moved(table).into_iter().map(Column::checked))?;
        let rows: Vec<usize> = moved.iter().flat_map(|_| 0..table.rows()).collect();
        let mut long = table.with_columns(kept.into_iter().cloned().collect()).select(&rows);
        let headings: Vec<&str> = moved.iter().map(|column| column.name.as_str()).collect();
        let names =
            typed_names(&headings, |name| name.parse().ok().filter(|number: &f64| number.is_finite()));
        let names = names.into_iter().flat_map(|name| std::iter::repeat_n(name, table.rows())).collect();
        let values = moved.iter().flat_map(|column| column.values()).collect();
        long.set(Column::read(&self.names, names));
        long.set(Column::read(&self.values, values));
        Ok(long)
    }
}

const MAX_CROSSED_ROWS: usize = 2_000_000;

/// The values of a new column.
#[derive(Clone, Debug)]
pub struct Levels(Vec<Value>);

impl FromYaml for Levels {
    fn expected() -> String {
        "a list, or a range with `from`, `to` and `step`".to_owned()
    }

    fn from_yaml(node: &Node, mentions: &mut Mentions) -> Outcome<Self> {
        if matches!(node, Node::Map(..)) {
            return Ok(Self(Sequence::from_yaml(node, mentions)?.0.into_iter().map(Value::from).collect()));
        }
        let names = Vec::<String>::from_yaml(node, mentions)?;
        Ok(Self(typed_names(&names.iter().map(String::as_str).collect::<Vec<_>>(), parse_number)))
    }
}

pub fn cross(mut table: Table, columns: &Named<Levels>) -> Outcome<Table> {
    for (name, Levels(levels)) in columns.iter() {
        let count = table.rows() * levels.len();
        if !(1..=MAX_CROSSED_ROWS).contains(&count) {
            let error = Diagnostic::error(&name.span, format!("this would make {count} rows"));
            return error.hint(format!("it may make 1 to {MAX_CROSSED_ROWS}")).into();
        }
        // A number that is repeated many times is stored as a pick.
        let per_cell = if levels.len() > 16 { 4 } else { 8 };
        let need = Need(count * (180 + per_cell * table.columns.len()));
        need.check(Some(&name.span), &format!("{count} rows"), "cross fewer values, or a narrower table")?;
        let rows: Vec<usize> = (0..count).map(|row| row / levels.len()).collect();
        table = table.select(&rows);
        let picks: Vec<usize> = rows.into_iter().enumerate().map(|(row, _)| row % levels.len()).collect();
        table.set(Column::computed(&name.text, levels.clone()).select(&picks));
    }
    Ok(table)
}
