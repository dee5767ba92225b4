//! `correlation`: Pearson's r with its test.

use crate::chapter::Label;
use crate::data::format::Format;
use crate::data::{Group, Record, Table, TableBuilder, record};
use crate::directive::input::{Data, DataOptions, Share, for_group, unless_thin};
use crate::directive::{Context, Definition, Directive, OptionsOf, Output, View};
use crate::exhibit::TableView;
use crate::expr::{Formula, is_name};
use crate::model::regression::Line;
use crate::source::options::{At, options};
use crate::source::{Diagnostic, Outcome, Topic, both, gather};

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
        let mut lines = Vec::new();
        for (formula, xs) in self.x.value.iter().zip(&xs) {
            lines.push(self.lines(formula, [xs, &ys], &data, output)?);
        }
        let mut table = TableBuilder::default();
        for (at, group) in data.groups.iter().enumerate() {
            for (formula, lines) in self.x.value.iter().zip(&lines) {
                let name = formula.root.name().map_or_else(|| formula.to_string(), str::to_owned);
                let mut key = group.key.clone();
                key.insert("x".to_owned(), name.into());
                let results = self.results(lines[at].as_ref());
                output.put(&key, results.clone());
                table.push(&key, results);
            }
        }
        let table = table.finish();
        output.show("table", self.view(&table, &data), format!("Correlations with {}.", self.y));
        output.tables.insert("table", table);
        Ok(())
    }
}

impl Options {
    /// The line through each group's points.
    fn lines(
        &self,
        x: &Formula,
        [xs, ys]: [&[f64]; 2],
        data: &Data,
        output: &mut Output,
    ) -> Outcome<Vec<Option<Line>>> {
        let is_usable = |row: usize| (xs[row] + ys[row]).is_finite();
        let lacking: Vec<usize> = (0..ys.len()).filter(|&row| !is_usable(row)).collect();
        if !lacking.is_empty() {
            let rows = data.table.name_rows(&lacking);
            output.note(format!("Left out for {x}, because a value is missing or undefined: {rows}."));
        }
        let line = |group: &Group| {
            let rows = group.rows.iter().filter(|&&row| is_usable(row));
            let points: Vec<[f64; 2]> = rows.map(|&row| [xs[row], ys[row]]).collect();
            Line::fit(&points).filter(|line| line.r2.is_finite()).ok_or_else(|| {
                let message = format!("`{x}` has no correlation with `{}`{}", self.y, for_group(&group.key));
                let error = Diagnostic::error(&x.span(), message).about(Topic::TooFew);
                error.hint("it takes three rows, and both must vary").into()
            })
        };
        let lines = data.groups.iter().map(line).collect();
        unless_thin(&data.groups, lines, &format!("that differ to find a correlation with {x}"), output)
    }

    fn results(&self, line: Option<&Line>) -> Record {
        let correlation = line.map(|line| line.correlation(self.level.0));
        record! {
            "r" => correlation.map(|(r, _)| r),
            "p" => line.map(|line| line.p),
            "lower" => correlation.map(|(_, interval)| interval.lower),
            "upper" => correlation.map(|(_, interval)| interval.upper),
            "n" => line.map(|line| line.n),
        }
    }

    fn view(&self, table: &Table, data: &Data) -> TableView {
        let two = Format::Fixed(2);
        let mut view = TableView::new(table, data.by().chain(["x"]))
            .relabel("x", |name| is_name(name).then(|| Label::for_name(name)));
        if let Some(x) = view.columns.last_mut() {
            x.label = "With".into();
        }
        view.column("n", "$n$", None).column("r", "$r$", two).interval("", self.level.0, two).column(
            "p",
            "$p$",
            Format::Probability,
        )
    }
}
