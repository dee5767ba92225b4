//! Which columns tell a table's rows apart, and rows as a reader would name them.

use rustc_hash::FxHashMap;

use super::format::counted;
use super::{Column, Table};
use crate::text::list_in_prose;

/// How many rows a note names before it only counts.
const NAMED_ROWS: usize = 8;

/// Rows in classes, which are numbered from zero in order of first appearance.
pub(super) struct Partition {
    pub classes: Vec<u32>,
    pub count: usize,
}

impl Partition {
    pub fn whole(rows: usize) -> Self {
        Self { classes: vec![0; rows], count: rows.min(1) }
    }

    /// Splits each class wherever `other` tells its rows apart.
    pub fn refine(&mut self, other: &[u32]) {
        let mut pairs = FxHashMap::default();
        for (class, &other) in self.classes.iter_mut().zip(other) {
            let next = pairs.len() as u32;
            *class = *pairs.entry((*class, other)).or_insert(next);
        }
        self.count = pairs.len();
    }
}

impl Table {
    /// The fewest leading label columns that tell the rows apart, or all of them if none do.
    pub fn key_columns(&self) -> Vec<&Column> {
        self.leading(self.columns.iter().filter(|column| column.is_label())).0
    }

    /// The first of `columns` up to those that tell the rows apart, and whether they do.
    fn leading<'a>(&self, columns: impl Iterator<Item = &'a Column>) -> (Vec<&'a Column>, bool) {
        let mut key = Vec::new();
        let mut partition = Partition::whole(self.rows());
        for column in columns {
            key.push(column);
            partition.refine(&column.classes());
            if partition.count == self.rows() {
                return (key, true);
            }
        }
        (key, false)
    }

    /// The key without the columns that add nothing. Tables run from the general to the
    /// particular, so of two that would do, the later is kept.
    fn naming_columns(&self) -> Vec<&Column> {
        const MOST: usize = 12;
        let is_complete =
            |column: &&Column| column.is_label() && !column.values().any(|value| value.is_missing());
        let complete = self.columns.iter().filter(is_complete);
        let (mut key, is_unique) = self.leading(complete.clone().filter(|column| column.varies()).take(MOST));
        if self.rows() == 1 {
            return complete.take(1).collect();
        } else if !is_unique && self.place(0).is_some() {
            return Vec::new();
        }
        // A date may do the work of a year, a month and a day.
        let dates = complete.filter(|column| column.calendar().is_some());
        key.extend(
            dates.filter(|date| key.iter().all(|known| known.name != date.name)).take(1).collect::<Vec<_>>(),
        );
        let mut classes: Vec<Vec<u32>> = key.iter().map(|column| column.classes()).collect();
        let count_without = |classes: &[Vec<u32>], left_out: Option<usize>| {
            let mut partition = Partition::whole(self.rows());
            for (_, column) in classes.iter().enumerate().filter(|(at, _)| Some(*at) != left_out) {
                partition.refine(column);
            }
            partition.count
        };
        let all = count_without(&classes, None);
        let mut at = 0;
        while at < key.len() {
            if count_without(&classes, Some(at)) == all {
                key.remove(at);
                classes.remove(at);
            } else {
                at += 1;
            }
        }
        key
    }

    /// Rows as a reader would name them: "4 rows (North 1984 and South 1990 to 1992)".
    pub fn name_rows(&self, rows: &[usize]) -> String {
        let key = self.naming_columns();
        let name = |row: usize| match (key.as_slice(), self.place(row)) {
            ([], Some(place)) => format!("line {}", place.line()),
            ([], None) => format!("row {}", row + 1),
            _ => key.iter().map(|column| column.get(row).key()).collect::<Vec<_>>().join(" "),
        };
        let follows = |&a: &usize, &b: &usize| {
            let Some((last, rest)) = key.split_last() else { return false };
            let next = last.get(a).quantity().map(|number| number + 1.0);
            next.is_some()
                && next == last.get(b).quantity()
                && rest.iter().all(|column| column.get(a) == column.get(b))
        };
        let mut names = Vec::new();
        let mut named = 0;
        for run in rows.chunk_by(follows).take(NAMED_ROWS) {
            named += run.len();
            names.push(match (run, key.last()) {
                ([first, .., last], Some(column)) => {
                    format!("{} to {}", name(*first), column.get(*last).key())
                }
                _ => name(run[0]),
            });
        }
        names.extend((rows.len() > named).then(|| format!("{} more", rows.len() - named)));
        format!("{} ({})", counted(rows.len(), "row"), list_in_prose(&names))
    }
}
