//! The names of a table's rows, stored end to end, since there may be a million.

use std::hash::BuildHasher;
use std::ops::Index;

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::data::Column;

#[derive(Clone, Debug, Default)]
pub struct RowKeys {
    text: String,
    ends: Vec<usize>,
}

impl RowKeys {
    /// Each row is named by its values of `key`. A name that comes again is numbered.
    pub fn of(rows: usize, key: &[&Column]) -> Self {
        if key.is_empty() {
            return (1..=rows).map(|row| format!("row {row}")).collect();
        }
        let mut keys = Self { text: String::new(), ends: Vec::with_capacity(rows) };
        for row in 0..rows {
            for (at, column) in key.iter().enumerate() {
                if at > 0 {
                    keys.text.push_str(", ");
                }
                column.get(row).write_key(&mut keys.text);
            }
            keys.ends.push(keys.text.len());
        }
        if keys.may_repeat() { keys.numbered() } else { keys }
    }

    /// Sorted hashes take a fraction of the room that a set of the names would.
    fn may_repeat(&self) -> bool {
        let mut hashes: Vec<u64> = self.iter().map(|name| FxBuildHasher.hash_one(name)).collect();
        hashes.sort_unstable();
        hashes.windows(2).any(|pair| pair[0] == pair[1])
    }

    fn numbered(&self) -> Self {
        let mut counts: FxHashMap<&str, u32> = FxHashMap::default();
        let mut numbered = Self::default();
        for name in self.iter() {
            let count = counts.entry(name).or_default();
            *count += 1;
            match *count {
                1 => numbered.push(name),
                count => numbered.push(&format!("{name} ({count})")),
            }
        }
        numbered
    }

    pub fn push(&mut self, name: &str) {
        self.text.push_str(name);
        self.ends.push(self.text.len());
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.len()).map(|row| &self[row])
    }
}

impl Index<usize> for RowKeys {
    type Output = str;

    fn index(&self, row: usize) -> &str {
        let start = if row == 0 { 0 } else { self.ends[row - 1] };
        &self.text[start..self.ends[row]]
    }
}

impl FromIterator<String> for RowKeys {
    fn from_iter<I: IntoIterator<Item = String>>(names: I) -> Self {
        let mut keys = Self::default();
        for name in names {
            keys.push(&name);
        }
        keys
    }
}
