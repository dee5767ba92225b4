//! What a layer could not draw, and the notes that say so.

use crate::data::Table;
use crate::directive::Output;
use crate::text::some_in_prose;

#[derive(Default)]
pub struct Omitted {
    /// Those with a missing value, and those beyond the axes.
    pub rows: [Vec<usize>; 2],
    /// The names of each set of points that is too small for a fitted line.
    pub lines: Vec<Vec<String>>,
}

impl Omitted {
    pub fn note(self, table: &Table, output: &mut Output) {
        if !self.lines.is_empty() {
            let mut names: Vec<String> = self.lines.iter().map(|parts| parts.join(", ")).collect();
            names.retain(|name| !name.is_empty());
            let place =
                if names.is_empty() { String::new() } else { format!(" for {}", some_in_prose(names, 12)) };
            output.note(format!("There are too few rows to fit a line{place}."));
        }
        let reasons = ["a value is missing or undefined", "it is beyond what the axes show"];
        for (mut rows, reason) in self.rows.into_iter().zip(reasons) {
            rows.sort_unstable();
            rows.dedup();
            if !rows.is_empty() {
                output.note(format!("Not drawn, because {reason}: {}.", table.name_rows(&rows)));
            }
        }
    }
}
