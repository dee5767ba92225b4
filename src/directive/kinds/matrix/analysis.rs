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
        let names = &self.cycle.stages;
        let sensitivity = projection.sensitivity();
        let elasticity = projection.elasticity();
        let mut results = record! {"lambda" => projection.lambda, "damping" => projection.damping};
        if let Some(renewal) = &self.renewal {
            results.extend(
                record! {"r0" => renewal.net_reproductive_rate, "generation_time" => renewal.generation_time},
            );
        }
        summary.push(self.key, results.clone());
        let by_stage =
            |values: &[f64]| names.iter().zip(values).map(|(name, &value)| (name, value)).collect::<Value>();
        let by_entry = |matrix: &Matrix| {
            names
                .iter()
                .zip(matrix.transpose().as_slice().chunks(names.len()).map(by_stage))
                .collect::<Value>()
        };
        results.extend(record! {
            "irreducible" => projection.outside.is_empty(),
            "period" => projection.period,
            "stable" => by_stage(projection.stable.as_slice()),
            "reproductive" => by_stage(projection.reproductive.as_slice()),
            "matrix" => by_entry(&projection.matrix),
            "sensitivity" => by_entry(&sensitivity),
            "elasticity" => by_entry(&elasticity),
        });
        for (at, name) in names.iter().enumerate() {
            stages.push(
                self.key,
                record! {
                    "stage" => name.as_str(),
                    "stable" => projection.stable[at],
                    "reproductive" => projection.reproductive[at],
                },
            );
        }
        for &(row, column, _) in &self.cycle.entries {
            let from = names[column].as_str();
            let to = names[row].as_str();
            let at = (row, column);
            entries.push(
                self.key,
                record! {
                    "from" => from,
                    "to" => to,
                    "value" => projection.matrix[at],
                    "sensitivity" => sensitivity[at],
                    "elasticity" => elasticity[at],
                },
            );
        }
        for (rate, &[value, sensitivity, elasticity]) in self.cycle.rates.iter().zip(&self.rates) {
            rates.push(
                self.key,
                record! {
                    "rate" => rate.name.as_str(),
                    "value" => value,
                    "sensitivity" => sensitivity,
                    "elasticity" => elasticity,
                },
            );
        }
        for (at, name) in ["rate", "rate_sensitivity", "rate_elasticity"]
            .into_iter()
            .enumerate()
            .filter(|_| !model.rates_are_entries)
        {
            results.insert(
                name.to_owned(),
                self.cycle
                    .rates
                    .iter()
                    .zip(&self.rates)
                    .map(|(rate, numbers)| (&rate.name, numbers[at]))
                    .collect(),
            );
        }
        output.put(self.key, results);
    }
}
