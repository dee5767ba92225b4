//! `brood-table`: recruits for each brood year, from yearly returns and their ages.

use crate::chapter::Label;
use crate::data::format::{Format, exact};
use crate::data::{Column, Group, Table, TableBuilder, Value, record};
use crate::directive::input::{DataOptions, counts, in_time_order, numbers};
use crate::directive::{Context, Definition, Directive, OptionsOf, Output, View};
use crate::exhibit::{Axis, Chart, Marks, Panel, Series, TableView};
use crate::expr::Formula;
use crate::model::brood::{Brood, brood};
use crate::source::options::{At, Named, options};
use crate::source::{Diagnostic, Excerpt, Outcome, both, gather};

/// How far a year's age shares may be from summing to 1 before the reader is told.
const SLACK: f64 = 0.02;

pub static DEFINITION: Definition = Definition {
    name: "brood-table",
    about: "Credits each year's returning adults to the years in which they were spawned. A brood's recruits \
            are the sum over ages x of the fish of age x that return x years later, and are missing until \
            every age has been counted. An age that never occurs in a group is not waited for. Its table is \
            ready for `fit-table` and `extinction-risk`.",
    views: &[
        View::table(
            "summary",
            "For each group: its complete broods, their mean ln(R/S) and their return time",
        ),
        View::figure("figure", "ln(recruits per spawner) by brood year"),
        View::table("table", "Spawners, recruits and return time for every year").on_request(),
    ],
    results: &[
        ("recruits[YEAR], spawners[YEAR]", "By brood year"),
        ("broods, first, last", "How many broods are complete, and the first and last of them"),
        ("return_time", "The mean age of all their recruits"),
        ("log_ratio", "The mean of ln(R/S) over those with spawners and recruits"),
    ],
    tables: &[(
        "table",
        "The rows of `data` in time order, with `year`, `spawners`, `recruits` and `return_time`",
    )],
    example: "```{brood-table}
id: broods
data: data/counts.csv
by: site
spawners: adults
ages: {3: 0.2, 4: 0.5, 5: 0.3}
```

```{extinction-risk}
id: by_brood
data: broods
by: site
start: mean(tail(spawners, 5))
```",
    options: OptionsOf::new::<Options>(),
};

options! {
    struct Options {
        /// The column of years in which the fish returned and spawned.
        time: Excerpt = "year",
        /// The column of spawners.
        spawners: Excerpt = "spawners",
        /// For each age, its share of that year's returns: a column or an expression.
        ages: At<Named<Formula>>,
        /// The fish that count as recruits, such as `spawners * wild_fraction`. By default, the spawners.
        returns: Option<Formula>,
    }
    ..input: DataOptions
}

impl Directive for Options {
    fn run(&self, context: &Context<'_>, output: &mut Output) -> Outcome<()> {
        let data = self.input.load(context, output)?;
        let table = &data.table;
        let ((times, spawners), (ages, shares)) = both(
            both(numbers(table, &self.time), counts(table, &self.spawners)),
            self.shares(table, context, output),
        )?;
        let returns = self
            .returns
            .as_ref()
            .map_or(Ok(spawners.clone()), |formula| formula.numbers(context.scope().with_table(table)))?;
        if let Some((formula, row)) =
            self.returns.as_ref().zip(returns.iter().position(|&fish| fish < 0.0 || fish.is_infinite()))
        {
            return table
                .row_error(row, &formula.span(), format!("`{formula}` is {} here", returns[row]))
                .hint("returns are zero or more")
                .into();
        }
        let mut order = Vec::new();
        let mut broods = Vec::new();
        let mut unknown = Vec::new();
        for group in &data.groups {
            let rows = in_time_order(table, group, &times, &self.time)?;
            let seen: Vec<usize> =
                (0..ages.len()).filter(|&age| rows.iter().any(|&row| shares[age][row] > 0.0)).collect();
            let seen_ages: Vec<f64> = seen.iter().map(|&age| ages[age]).collect();
            let returning = |age: usize, year: f64| {
                let row = rows[rows.binary_search_by(|&row| times[row].total_cmp(&year)).ok()?];
                // With no fish at all, their ages do not matter.
                Some(if returns[row] == 0.0 { 0.0 } else { returns[row] * shares[seen[age]][row] })
                    .filter(|fish| !fish.is_nan())
            };
            let last_complete = times[rows[rows.len() - 1]] - seen_ages.iter().copied().fold(0.0, f64::max);
            for &row in &rows {
                let found = brood(times[row], &seen_ages, returning).filter(|_| !seen.is_empty());
                unknown.extend((found.is_none() && times[row] <= last_complete).then_some(row));
                broods.push(found);
            }
            order.extend(rows);
        }
        if !unknown.is_empty() {
            output.note(format!(
                "Recruits are unknown, because a later year lacks a count or ages, for {}.",
                table.name_rows(&unknown)
            ));
        }
        let mut result = table.select(&order);
        let picked = |values: &[f64]| order.iter().map(|&row| Value::from(values[row])).collect();
        let of_brood = |part: fn(Brood) -> f64| broods.iter().map(|brood| brood.map(part).into()).collect();
        let columns = [
            ("year", picked(&times)),
            ("spawners", picked(&spawners)),
            ("recruits", of_brood(|brood| brood.recruits)),
            ("return_time", of_brood(|brood| brood.return_time)),
        ];
        for (name, values) in columns {
            result.set(Column::computed(name, values));
        }
        show(&result, &data.by().collect::<Vec<_>>(), output);
        output.tables.insert("table", result);
        Ok(())
    }
}

impl Options {
    /// The ages, and each one's share in each row.
    fn shares(
        &self,
        table: &Table,
        context: &Context<'_>,
        output: &mut Output,
    ) -> Outcome<(Vec<f64>, Vec<Vec<f64>>)> {
        let age = |(name, share): &(Excerpt, Formula)| {
            let age = name.text.parse::<u8>().ok().filter(|&age| age > 0);
            let age = age.ok_or_else(|| {
                Diagnostic::error(&name.span, format!("`{}` is not an age", name.text))
                    .hint("write `ages: {3: share_3, 4: share_4}`")
                    .into()
            });
            both(age.map(f64::from), share.numbers(context.scope().with_table(table)))
        };
        let (ages, mut shares): (Vec<f64>, Vec<Vec<f64>>) =
            gather(self.ages.value.iter().map(age))?.into_iter().unzip();
        // A share that was found by subtraction can come out just below zero.
        let is_rounding = |share: f64| (-SLACK..0.0).contains(&share);
        let rounded: Vec<usize> =
            (0..table.rows()).filter(|&row| shares.iter().any(|share| is_rounding(share[row]))).collect();
        if !rounded.is_empty() {
            output.note(format!(
                "An age share just below zero is taken as zero in {}.",
                table.name_rows(&rounded)
            ));
            for share in shares.iter_mut().flatten().filter(|share| is_rounding(**share)) {
                *share = 0.0;
            }
        }
        let total = |row: usize| shares.iter().map(|share| share[row]).sum::<f64>();
        let is_impossible = |&row: &usize| {
            total(row) > 1.0 + 5.0 * SLACK || shares.iter().any(|share| share[row] < 0.0) || shares.is_empty()
        };
        if let Some(row) = (0..table.rows()).find(is_impossible) {
            let error = table.row_error(
                row,
                &self.ages.span,
                "the age shares of this row are not fractions that sum to 1 or less",
            );
            return error.hint("divide percentages by 100, and counts by their total").into();
        }
        let off: Vec<usize> = (0..table.rows()).filter(|&row| (total(row) - 1.0).abs() > SLACK).collect();
        if !off.is_empty() {
            output.note(format!(
                "The age shares do not sum to 1, and are used as they are, in {}.",
                table.name_rows(&off)
            ));
        }
        Ok((ages, shares))
    }
}

fn show(table: &Table, by: &[&str], output: &mut Output) {
    let groups = table.groups(&by.iter().filter_map(|name| table.find(name)).collect::<Vec<_>>());
    let log_ratios = |group: &Group| -> Vec<[f64; 2]> {
        let broods = table.points(&group.rows, ["year", "spawners", "recruits"]).into_iter();
        broods
            .map(|[year, spawners, recruits]| [year, libm::log(recruits / spawners)])
            .filter(|point| point[1].is_finite())
            .collect()
    };
    let mut summary = TableBuilder::default();
    for group in &groups {
        let complete = table.points(&group.rows, ["year", "recruits"]);
        let timed = table.points(&group.rows, ["recruits", "return_time"]);
        let ratios = log_ratios(group);
        let recruits: f64 = timed.iter().map(|brood| brood[0]).sum();
        let results = record! {
            "broods" => complete.len(),
            "first" => complete.first().map(|brood| brood[0]),
            "last" => complete.last().map(|brood| brood[0]),
            "log_ratio" => ratios.iter().map(|point| point[1]).sum::<f64>() / ratios.len() as f64,
            "return_time" => timed.iter().map(|[fish, age]| fish * age).sum::<f64>() / recruits,
        };
        let by_year = |name: &str| {
            table
                .points(&group.rows, ["year", name])
                .into_iter()
                .map(|[year, fish]| (exact(year), fish))
                .collect::<Value>()
        };
        summary.push(&group.key, results.clone());
        output.put(
            &group.key,
            results
                .into_iter()
                .chain(record! {"spawners" => by_year("spawners"), "recruits" => by_year("recruits")})
                .collect(),
        );
    }
    let years = |view: TableView| {
        view.column("broods", "Number", None).column("first", "First", None).column("last", "Last", None)
    };
    let view = TableView::new(&summary.finish(), by.iter().copied()).grouped("Complete broods".into(), years);
    let view = view.column("log_ratio", r"Mean $\ln(R/S)$", Format::Fixed(2)).column(
        "return_time",
        "Return time (years)",
        Format::Fixed(2),
    );
    output.show("summary", view, "The broods whose recruits have all been counted.");
    let view = TableView::new(table, by.iter().copied().chain(["year"]))
        .column("spawners", "Spawners", Format::Count)
        .column("recruits", "Recruits", Format::Count);
    output.show(
        "table",
        view.column("return_time", "Return time (years)", Format::Fixed(2)),
        "Spawners and their recruits, by brood year.",
    );
    let panel = |group: &Group| Panel {
        title: group.name(),
        series: vec![
            Series::new("replacement", Marks::horizontal_rule(0.0)),
            Series::new("broods", Marks::Points(log_ratios(group))),
        ],
    };
    let chart = Chart::new(
        "Brood year",
        Axis::from(Label::from("ln(recruits / spawners)")),
        groups.iter().map(panel).collect(),
    );
    output.show(
        "figure",
        chart,
        "Recruits per spawner. A brood on the line replaced itself; one with no \
         spawners or no recruits is not drawn.",
    );
}
