//! What follows from one matrix, as results and tidy tables.

use super::Model;
use crate::data::{Record, TableBuilder, Value, record};
use crate::directive::Output;
use crate::directive::input::for_group;
use crate::model::matrix::{LifeCycle, Matrix, Projection, Renewal};
use crate::text::list_in_prose;

/// One group's matrix and what follows from it.
pub struct Analysis<'a> {
    pub key: &'a Record,
    pub cycle: &'a LifeCycle,
    pub projection: Projection,
    pub renewal: Option<Renewal>,
    /// Value, sensitivity and elasticity.
    pub rates: Vec<[f64; 3]>,
}

impl Analysis<'_> {
    pub fn remark(&self, output: &mut Output) {
        let group = for_group(self.key);
        let projection = &self.projection;
        if !projection.outside.is_empty() {
            let stages: Vec<&String> =
                projection.outside.iter().map(|&stage| &self.cycle.stages[stage]).collect();
            let (noun, verb) = if stages.len() == 1 { ("stage", "is") } else { ("stages", "are") };
            output.note(format!(
                "The matrix{group} is reducible: {noun} {} {verb} outside the loop that sets λ.",
                list_in_prose(&stages)
            ));
        }
        if let Some(renewal) = self.renewal.as_ref().filter(|renewal| !renewal.immortal.is_empty()) {
            let stages: Vec<&String> =
                renewal.immortal.iter().map(|&stage| &self.cycle.stages[stage]).collect();
            output.note(format!(
                "The matrix{group} has no R0 or generation time, because even without births there is no decline in stage {}.",
                list_in_prose(&stages)
            ));
        }
        if projection.period > 1 {
            output.note(format!(
                "The matrix{group} is periodic: the stage structure repeats \
                 every {} steps and never settles.",
                projection.period
            ));
        }
        if let Some(first) =
            projection.reproductive.iter().position(|&value| value > 0.0).filter(|&first| first > 0)
        {
            output.note(format!(
                "Reproductive values{group} are relative to stage {}, the first that has any.",
                self.cycle.stages[first]
            ));
        }
    }

    pub fn tabulate(
        &self,
        model: &Model,
        [summary, stages, entries, rates]: &mut [TableBuilder; 4],
        output: &mut Output,
    ) {
        let projection = &self.projection;
        let mut results = record! {"lambda" => projection.lambda, "damping" => projection.damping};
        if let Some(renewal) = &self.renewal {
            results.extend(
                record! {"r0" => renewal.net_reproductive_rate, "generation_time" => renewal.generation_time},
            );
        }
        summary.push(self.key, results.clone());
        results
            .extend(record! {"irreducible" => projection.outside.is_empty(), "period" => projection.period});
        results.extend(self.of_stages(stages));
        results.extend(self.of_entries(entries));
        let of_rates = self.of_rates(rates);
        if !model.rates_are_entries {
            results.extend(of_rates);
        }
        output.put(self.key, results);
    }

    fn by_stage(&self, values: &[f64]) -> Value {
        self.cycle.stages.iter().zip(values).map(|(name, &value)| (name, value)).collect()
    }

    /// Adds a row for each stage, and gives the same as results.
    fn of_stages(&self, table: &mut TableBuilder) -> Record {
        let stable = self.projection.stable.as_slice();
        let reproductive = self.projection.reproductive.as_slice();
        for (at, name) in self.cycle.stages.iter().enumerate() {
            let row = record! {"stage" => name.as_str(), "stable" => stable[at], "reproductive" => reproductive[at]};
            table.push(self.key, row);
        }
        record! {"stable" => self.by_stage(stable), "reproductive" => self.by_stage(reproductive)}
    }

    fn of_entries(&self, table: &mut TableBuilder) -> Record {
        let names = &self.cycle.stages;
        let matrix = &self.projection.matrix;
        let sensitivity = self.projection.sensitivity();
        let elasticity = self.projection.elasticity();
        for &(to, from, _) in &self.cycle.entries {
            let row = record! {
                "from" => names[from].as_str(),
                "to" => names[to].as_str(),
                "value" => matrix[(to, from)],
                "sensitivity" => sensitivity[(to, from)],
                "elasticity" => elasticity[(to, from)],
            };
            table.push(self.key, row);
        }
        let by_entry = |matrix: &Matrix| -> Value {
            let by_rows = matrix.transpose();
            names.iter().zip(by_rows.as_slice().chunks(names.len()).map(|row| self.by_stage(row))).collect()
        };
        record! {
            "matrix" => by_entry(matrix),
            "sensitivity" => by_entry(&sensitivity),
            "elasticity" => by_entry(&elasticity),
        }
    }

    fn of_rates(&self, table: &mut TableBuilder) -> Record {
        let rates = || self.cycle.rates.iter().zip(&self.rates);
        for (rate, &[value, sensitivity, elasticity]) in rates() {
            let row = record! {
                "rate" => rate.name.as_str(),
                "value" => value,
                "sensitivity" => sensitivity,
                "elasticity" => elasticity,
            };
            table.push(self.key, row);
        }
        let by_rate = |at: usize| rates().map(|(rate, numbers)| (&rate.name, numbers[at])).collect::<Value>();
        record! {"rate" => by_rate(0), "rate_sensitivity" => by_rate(1), "rate_elasticity" => by_rate(2)}
    }
}
