//! Errors that are correlated in time: which observation each one follows, and by how many steps.

use super::compile::Compiled;
use crate::data::Table;
use crate::directive::input::{in_time_order, numbers};
use crate::source::{Excerpt, Outcome, gather};

/// The columns that put the rows in series.
#[derive(Clone, Debug)]
pub struct Serial {
    pub time: Excerpt,
    pub series: Vec<Excerpt>,
}

impl Serial {
    /// Makes each observation depend on the one before it in its equation and series.
    pub fn link(&self, rows: &Table, compiled: &mut Compiled) -> Outcome<()> {
        let times = numbers(rows, &self.time)
            .map_err(|problems| problems.hinting(None, "name the column of years with `time:`"))?;
        if let Some(row) = times.iter().position(|time| time.fract().abs() > 0.0) {
            let error =
                rows.row_error(row, &self.time.span, "`autocorrelation` needs times that are whole numbers");
            return error.hint("derive a count of years or days").into();
        }
        let columns = gather(self.series.iter().map(|name| rows.column(name)))?;
        let mut by_row: Vec<Vec<usize>> = vec![Vec::new(); rows.rows()];
        for (at, observation) in compiled.observations.iter().enumerate() {
            by_row[observation.row].push(at);
        }
        for series in rows.groups(&columns) {
            let in_order = in_time_order(rows, &series, &times, &self.time).map_err(|problems| {
                problems.hinting(None, "`series` names the columns that tell series apart")
            })?;
            let mut latest = std::collections::HashMap::new();
            for row in in_order {
                for &at in &by_row[row] {
                    let equation = compiled.observations[at].equation;
                    if let Some((before, then)) = latest.insert(equation, (at, times[row])) {
                        let observation = &compiled.observations[before];
                        let error =
                            compiled.problem.graph.subtract(observation.response, observation.prediction);
                        compiled.problem.follow(at, error, times[row] - then);
                    }
                }
            }
        }
        Ok(())
    }
}
