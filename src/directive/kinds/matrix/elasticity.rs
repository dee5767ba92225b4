//! `matrix-elasticity`: growth rate, stable structure and sensitivities of a projection matrix.

use std::sync::Arc;

use rayon::prelude::*;

use super::analysis::Analysis;
use super::declare::{self, Fecundity, MatrixSource, Symbolic};
use super::{Model, explain, views};
use crate::data::{Record, Table, TableBuilder};
use crate::directive::input::{DataOptions, for_group};
use crate::directive::{Context, Definition, Directive, OptionsOf, Output, View, ViewKind};
use crate::expr::Formula;
use crate::math::Math;
use crate::model::matrix::{LifeCycle, Projection};
use crate::source::options::{At, Named, options};
use crate::source::{Excerpt, Outcome, gather};

pub static DEFINITION: Definition = Definition {
    name: "matrix-elasticity",
    about: "Analyses a projection matrix, whose columns are the stage this year and whose rows are the stage \
            next year. The matrix is a file, or expressions over vital rates. Rates come from `rates` and \
            from the columns of `data`, which has one row for each `by` group. Periodic and reducible \
            matrices are handled, and the reader is told.",
    views: &[
        View::table("summary", "λ, the damping ratio, R0 and generation time"),
        View::figure("heatmap", "The elasticity of λ to each entry"),
        View::table("stages", "The stable stage distribution and reproductive values").on_request(),
        View::table("matrix", "The matrix itself").on_request(),
        View::table("rates", "Each rate with its sensitivity and elasticity").on_request(),
        View::figure("bars", "The elasticity of λ to each rate; with groups, their mean and range")
            .on_request(),
        View::figure("graph", "The life cycle, as stages and arrows").on_request(),
        View::new(ViewKind::Equations, "equations", "The matrix of expressions, typeset").on_request(),
    ],
    results: &[
        ("lambda, damping", "The dominant eigenvalue, and its ratio to the modulus of the next"),
        ("r0, generation_time", "With `fecundity`: the net reproductive rate, and ln R0 / ln λ"),
        (
            "stable[STAGE], reproductive[STAGE]",
            "Shares that sum to 1, and values relative to the first stage",
        ),
        ("matrix[TO][FROM], sensitivity[TO][FROM], elasticity[TO][FROM]", "By row, then column"),
        ("rate[NAME], rate_sensitivity[NAME], rate_elasticity[NAME]", "For a matrix with named rates"),
        (
            "irreducible, period",
            "Whether every stage leads to every other, and the length of any lasting cycle",
        ),
    ],
    tables: &[
        ("summary", "`lambda`, `damping`, `r0`, `generation_time`"),
        ("stages", "`stage`, `stable`, `reproductive`"),
        ("entries", "`from`, `to`, `value`, `sensitivity`, `elasticity`"),
        ("rates", "`rate`, `value`, `sensitivity`, `elasticity`"),
    ],
    example: "```{matrix-elasticity}
id: cycle
rates: {chicks: 0.35, young: 0.6, adult: 0.88}
matrix:
  juvenile -> immature: young
  immature -> adult: adult
  adult -> adult: adult
  adult -> juvenile: adult * chicks
fecundity: first-row
show: [summary, bars, graph]
```

Adult survival has an elasticity of `{= cycle.rate_elasticity.adult}`.",
    options: OptionsOf::new::<Options>(),
};

options! {
    pub struct Options {
        /// The matrix. A file may have a heading row and a first column that name the stages.
        matrix: At<MatrixSource>,
        /// The stages' names, in order.
        stages: Vec<Excerpt>,
        /// Vital rates, in order. Each may use columns of `data` and the rates above it.
        rates: Named<Formula>,
        /// The entries that are reproduction. R0 and generation time need this.
        fecundity: Option<Fecundity>,
        /// TeX for the rates' names.
        symbols: Named<Math>,
    }
    ..input: DataOptions
}

impl Directive for Options {
    fn run(&self, context: &Context<'_>, output: &mut Output) -> Outcome<()> {
        let symbolic = match &self.matrix.value {
            MatrixSource::File(_) => None,
            MatrixSource::Rows(rows, span) => Some(Symbolic::from_rows(rows, span, &self.stages)?),
            MatrixSource::Transitions(transitions) => {
                Some(Symbolic::from_transitions(transitions, &self.matrix.span, &self.stages)?)
            }
        };
        let mut groups = self.life_cycles(symbolic.as_ref(), context, output)?;
        let rates_are_entries = groups[0].1.rates.is_empty();
        for (_, cycle) in groups.iter_mut().filter(|_| rates_are_entries) {
            cycle.rate_entries();
        }
        let fecundities =
            self.fecundity.as_ref().map(|fecundity| fecundity.cells(&groups[0].1.stages)).transpose()?;
        let model = Model { groups, fecundities, symbols: self.symbols.clone(), rates_are_entries };
        let analyses = gather(
            model.groups.par_iter().map(|(key, cycle)| self.analyse(&model, key, cycle)).collect::<Vec<_>>(),
        )?;
        let mut tables: [TableBuilder; 4] = Default::default();
        for analysis in &analyses {
            analysis.remark(output);
            analysis.tabulate(&model, &mut tables, output);
        }
        output.tables.extend(
            ["summary", "stages", "entries", "rates"].into_iter().zip(tables.map(TableBuilder::finish)),
        );
        views::show(&model, &analyses, context, output);
        match &symbolic {
            Some(symbolic) => views::show_equations(&model, symbolic, &self.rates, output),
            None if context.shows("equations") => {
                return context
                    .error("a matrix from a file has no equations to show")
                    .hint("show `matrix` instead")
                    .into();
            }
            None => {}
        }
        drop(analyses);
        output.model = Some(Arc::new(model));
        Ok(())
    }
}

impl Options {
    fn life_cycles(
        &self,
        symbolic: Option<&Symbolic<'_>>,
        context: &Context<'_>,
        output: &mut Output,
    ) -> Outcome<Vec<(Record, LifeCycle)>> {
        if let MatrixSource::File(source) = &self.matrix.value {
            if !self.input.data.is_empty() || !self.input.by.is_empty() || !self.rates.is_empty() {
                let error = context.error("a matrix from a file cannot use `data`, `by` or `rates`");
                return error.hint("write the matrix as expressions over the rates instead").into();
            }
            return Ok(vec![(Record::new(), declare::from_file(source, &self.stages, context, output)?)]);
        }
        let data = self.input.load_or(&Table::unit(), context, output)?;
        gather(
            symbolic
                .into_iter()
                .flat_map(|symbolic| data.groups.iter().map(move |group| (symbolic, group)))
                .map(|(symbolic, group)| {
                    if let Some(&second) = group.rows.get(1) {
                        let error = data.table.row_error(
                            second,
                            context.span(),
                            format!("there is more than one row of rates{}", for_group(&group.key)),
                        );
                        return error.hint("name the column that tells the rows apart in `by`").into();
                    }
                    Ok((
                        group.key.clone(),
                        symbolic.life_cycle(
                            &self.rates,
                            &data.table.select(&group.rows),
                            &group.key,
                            context,
                        )?,
                    ))
                }),
        )
    }

    fn analyse<'a>(&self, model: &Model, key: &'a Record, cycle: &'a LifeCycle) -> Outcome<Analysis<'a>> {
        let fault = |error| explain(&error, &cycle.stages, key, &self.matrix.span);
        let values = cycle.values(&cycle.unchanged());
        let projection = Projection::new(cycle.matrix(&values)).map_err(fault)?;
        let renewal = model
            .fecundities
            .as_ref()
            .map(|_| projection.renewal(|row, column| model.is_fecundity(row, column)));
        let rates = (cycle.rates.iter().zip(cycle.rate_sensitivities(&values, &projection)))
            .map(|(rate, slope)| {
                [rate.term.value(&values), slope, slope * rate.term.value(&values) / projection.lambda]
            })
            .collect();
        Ok(Analysis { key, cycle, renewal: renewal.transpose().map_err(fault)?, rates, projection })
    }
}
