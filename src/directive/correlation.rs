//! `correlation`: Pearson's r with its test.

use super::input::{DataOptions, Share, for_group, name_rows};
use super::{Context, Definition, Directive, OptionsOf, Output, View};
use crate::chapter::Label;
use crate::data::format::Format;
use crate::data::{TableBuilder, record};
use crate::exhibit::TableView;
use crate::expr::{Formula, is_name};
use crate::model::regression::Line;
use crate::source::options::{At, options};
use crate::source::{Diagnostic, Outcome, both, gather};

pub static DEFINITION: Definition = Definition {
    name: "correlation",
    about: "Gives Pearson's correlation of one column with others, with its p-value and Fisher's interval. Each \
            uses the rows that have both values. The test takes the rows to be independent, which years often \
            are not.",
    views: &[View::table("table", "Each correlation with its interval and p-value")],
    results: &[("X.r, p, lower, upper, n", "For each of `x`, by its name or spelling")],
    tables: &[("table", "`x` and the results above")],
    example: "```{correlation}
id: trend
data: data/counts.csv
by: site
y: ln(adults)
x: year
```

At the North colony r is `{= trend.North.year.r}`.",
    options: OptionsOf::new::<Options>(),
};

options! {
    struct Options {
        /// The variable to explain.
        y: Formula,
        /// The variables to set against it.
        x: At<Vec<Formula>>,
        /// The confidence level.
        level: Share = "0.95",
    }
    ..input: DataOptions
}

impl Directive for Options {
    fn run(&self, context: &Context<'_>, output: &mut Output) -> Outcome<()> {
        let data = self.input.load(context, output)?;
        let numbers = |formula: &Formula| formula.numbers(context.scope().with_table(&data.table));
        let (ys, xs) = both(numbers(&self.y), gather(self.x.value.iter().map(numbers)))?;
        let mut table = TableBuilder::default();
        for (formula, xs) in self.x.value.iter().zip(&xs) {
            let lacking: Vec<usize> = (0..ys.len()).filter(|&row| !(xs[row] + ys[row]).is_finite()).collect();
            if !lacking.is_empty() {
                output.note(format!(
                    "Left out for {formula}, because a value is missing or undefined: {}.",
                    name_rows(&data.table, &lacking)
                ));
            }
        }
        for (group, (formula, xs)) in
            data.groups.iter().flat_map(|group| self.x.value.iter().zip(&xs).map(move |x| (group, x)))
        {
            let points: Vec<[f64; 2]> = group
                .rows
                .iter()
                .map(|&row| [xs[row], ys[row]])
                .filter(|[x, y]| (x + y).is_finite())
                .collect();
            let Some(line) = Line::fit(&points).filter(|line| line.r2.is_finite()) else {
                let error = Diagnostic::error(
                    &formula.span(),
                    format!("`{formula}` has no correlation with `{}`{}", self.y, for_group(&group.key)),
                );
                return error.hint("it takes three rows, and both must vary").into();
            };
            let (r, interval) = line.correlation(self.level.0);
            let numbers = record! {
                "r" => r,
                "p" => line.p,
                "lower" => interval.lower,
                "upper" => interval.upper,
                "n" => line.n,
            };
            let key = group
                .key
                .clone()
                .into_iter()
                .chain(
                    record! {"x" => formula.root.name().map_or_else(|| formula.to_string(), str::to_owned)},
                )
                .collect();
            output.put(&key, numbers.clone());
            table.push(&key, numbers);
        }
        let (table, two) = (table.finish(), Format::Fixed(2));
        let view = TableView::new(&table, data.by().chain(["x"]))
            .relabel("x", |name| is_name(name).then(|| Label::for_name(name)));
        let mut view = view
            .column("n", "$n$", None)
            .column("r", "$r$", two)
            .interval("", self.level.0, two)
            .column("p", "$p$", Format::Probability);
        view.columns
            .iter_mut()
            .filter(|column| column.name == "x")
            .for_each(|column| column.label = "With".into());
        output.show("table", view, format!("Correlations with {}.", self.y));
        output.tables.insert("table", table);
        Ok(())
    }
}
