//! `brood-table`: recruits for each brood year, from yearly returns and their ages.

use crate::chapter::Label;
use crate::data::format::{Format, exact};
use crate::data::{Column, Group, Record, Table, TableBuilder, Value, record};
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
        let columns = self.columns(table, context, output)?;
        let mut order = Vec::new();
        let mut broods = Vec::new();
        let mut unknown = Vec::new();
        for group in &data.groups {
            let rows = in_time_order(table, group, &columns.times, &self.time)?;
            broods.extend(columns.broods(&rows, &mut unknown));
            order.extend(rows);
        }
        if !unknown.is_empty() {
            output.note(format!(
                "Recruits are unknown, because a later year lacks a count or ages, for {}.",
                table.name_rows(&unknown)
            ));
        }
        let result = columns.tabulate(table, &order, &broods);
        show(&result, &data.by().collect::<Vec<_>>(), output);
        output.tables.insert("table", result);
        Ok(())
    }
}

impl Options {
    fn columns(&self, table: &Table, context: &Context<'_>, output: &mut Output) -> Outcome<Columns> {
        let counted = both(numbers(table, &self.time), counts(table, &self.spawners));
        let ((times, spawners), (ages, shares)) = both(counted, self.shares(table, context, output))?;
        let returns = match &self.returns {
            Some(formula) => read_returns(formula, table, context)?,
            None => spawners.clone(),
        };
        Ok(Columns { times, spawners, returns, ages, shares })
    }

    /// The ages, and each one's share in each row.
    fn shares(
        &self,
        table: &Table,
        context: &Context<'_>,
        output: &mut Output,
    ) -> Outcome<(Vec<f64>, Vec<Vec<f64>>)> {
        let scope = context.scope().with_table(table);
        let by_age =
            gather(self.ages.value.iter().map(|(name, share)| both(age(name), share.numbers(scope))))?;
        let (ages, mut shares): (Vec<f64>, Vec<Vec<f64>>) = by_age.into_iter().unzip();
        round_up_to_zero(&mut shares, table, output);
        self.check_totals(&shares, table, output)?;
        Ok((ages, shares))
    }

    fn check_totals(&self, shares: &[Vec<f64>], table: &Table, output: &mut Output) -> Outcome<()> {
        let mut off = Vec::new();
        for row in 0..table.rows() {
            let total: f64 = shares.iter().map(|share| share[row]).sum();
            if total > 1.0 + 5.0 * SLACK || shares.iter().any(|share| share[row] < 0.0) || shares.is_empty() {
                let message = "the age shares of this row are not fractions that sum to 1 or less";
                return table
                    .row_error(row, &self.ages.span, message)
                    .hint("divide percentages by 100, and counts by their total")
                    .into();
            }
            if (total - 1.0).abs() > SLACK {
                off.push(row);
            }
        }
        if !off.is_empty() {
            let rows = table.name_rows(&off);
            output.note(format!("The age shares do not sum to 1, and are used as they are, in {rows}."));
        }
        Ok(())
    }
}

fn age(name: &Excerpt) -> Outcome<f64> {
    match name.text.parse::<u8>() {
        Ok(age) if age > 0 => Ok(f64::from(age)),
        _ => Diagnostic::error(&name.span, format!("`{}` is not an age", name.text))
            .hint("write `ages: {3: share_3, 4: share_4}`")
            .into(),
    }
}

/// A share that was found by subtraction can come out just below zero.
fn round_up_to_zero(shares: &mut [Vec<f64>], table: &Table, output: &mut Output) {
    let is_rounding = |share: f64| (-SLACK..0.0).contains(&share);
    let rounded: Vec<usize> =
        (0..table.rows()).filter(|&row| shares.iter().any(|share| is_rounding(share[row]))).collect();
    if rounded.is_empty() {
        return;
    }
    output.note(format!("An age share just below zero is taken as zero in {}.", table.name_rows(&rounded)));
    for share in shares.iter_mut().flatten().filter(|share| is_rounding(**share)) {
        *share = 0.0;
    }
}

fn read_returns(formula: &Formula, table: &Table, context: &Context<'_>) -> Outcome<Vec<f64>> {
    let returns = formula.numbers(context.scope().with_table(table))?;
    if let Some(row) = returns.iter().position(|&fish| fish < 0.0 || fish.is_infinite()) {
        return table
            .row_error(row, &formula.span(), format!("`{formula}` is {} here", returns[row]))
            .hint("returns are zero or more")
            .into();
    }
    Ok(returns)
}

/// The numbers in every row of the data.
struct Columns {
    times: Vec<f64>,
    spawners: Vec<f64>,
    returns: Vec<f64>,
    ages: Vec<f64>,
    /// By age, then by row.
    shares: Vec<Vec<f64>>,
}

impl Columns {
    /// The brood of each of a group's `rows`, which are in time order. A row is added to `unknown` if
    /// its brood has had time to return, and yet cannot be counted.
    fn broods(&self, rows: &[usize], unknown: &mut Vec<usize>) -> Vec<Option<Brood>> {
        let Self { times, returns, ages, shares, .. } = self;
        let seen: Vec<usize> =
            (0..ages.len()).filter(|&age| rows.iter().any(|&row| shares[age][row] > 0.0)).collect();
        let seen_ages: Vec<f64> = seen.iter().map(|&age| ages[age]).collect();
        let returning = |age: usize, year: f64| {
            let row = rows[rows.binary_search_by(|&row| times[row].total_cmp(&year)).ok()?];
            // With no fish at all, their ages do not matter.
            let fish = if returns[row] == 0.0 { 0.0 } else { returns[row] * shares[seen[age]][row] };
            (!fish.is_nan()).then_some(fish)
        };
        let last_complete = times[rows[rows.len() - 1]] - seen_ages.iter().copied().fold(0.0, f64::max);
        let mut broods = Vec::new();
        for &row in rows {
            let found = brood(times[row], &seen_ages, returning).filter(|_| !seen.is_empty());
            if found.is_none() && times[row] <= last_complete {
                unknown.push(row);
            }
            broods.push(found);
        }
        broods
    }

    /// The rows of `table` in `order`, each with its brood.
    fn tabulate(&self, table: &Table, order: &[usize], broods: &[Option<Brood>]) -> Table {
        let picked = |values: &[f64]| order.iter().map(|&row| Value::from(values[row])).collect();
        let of_brood = |part: fn(Brood) -> f64| broods.iter().map(|brood| brood.map(part).into()).collect();
        let mut result = table.select(order);
        result.set(Column::computed("year", picked(&self.times)));
        result.set(Column::computed("spawners", picked(&self.spawners)));
        result.set(Column::computed("recruits", of_brood(|brood| brood.recruits)));
        result.set(Column::computed("return_time", of_brood(|brood| brood.return_time)));
        result
    }
}

fn show(table: &Table, by: &[&str], output: &mut Output) {
    let groups = table.groups(&by.iter().filter_map(|name| table.find(name)).collect::<Vec<_>>());
    let mut summary = TableBuilder::default();
    for group in &groups {
        let mut results = summarise(table, group);
        summary.push(&group.key, results.clone());
        for name in ["spawners", "recruits"] {
            let by_year =
                table.points(&group.rows, ["year", name]).into_iter().map(|[year, fish]| (exact(year), fish));
            results.insert(name.to_owned(), by_year.collect());
        }
        output.put(&group.key, results);
    }
    output.show(
        "summary",
        summary_view(&summary.finish(), by),
        "The broods whose recruits have all been counted.",
    );
    let view = TableView::new(table, by.iter().copied().chain(["year"]))
        .column("spawners", "Spawners", Format::Count)
        .column("recruits", "Recruits", Format::Count)
        .column("return_time", "Return time (years)", Format::Fixed(2));
    output.show("table", view, "Spawners and their recruits, by brood year.");
    let caption = "Recruits per spawner. A brood on the line replaced itself; one with no \
                   spawners or no recruits is not drawn.";
    output.show("figure", chart(table, &groups), caption);
}

/// The year and ln(R/S) of each brood that has both spawners and recruits.
fn log_ratios(table: &Table, group: &Group) -> Vec<[f64; 2]> {
    let broods = table.points(&group.rows, ["year", "spawners", "recruits"]).into_iter();
    broods
        .map(|[year, spawners, recruits]| [year, libm::log(recruits / spawners)])
        .filter(|point| point[1].is_finite())
        .collect()
}

fn summarise(table: &Table, group: &Group) -> Record {
    let complete = table.points(&group.rows, ["year", "recruits"]);
    let timed = table.points(&group.rows, ["recruits", "return_time"]);
    let ratios = log_ratios(table, group);
    let recruits: f64 = timed.iter().map(|brood| brood[0]).sum();
    record! {
        "broods" => complete.len(),
        "first" => complete.first().map(|brood| brood[0]),
        "last" => complete.last().map(|brood| brood[0]),
        "log_ratio" => ratios.iter().map(|point| point[1]).sum::<f64>() / ratios.len() as f64,
        "return_time" => timed.iter().map(|[fish, age]| fish * age).sum::<f64>() / recruits,
    }
}

fn summary_view(summary: &Table, by: &[&str]) -> TableView {
    let years = |view: TableView| {
        view.column("broods", "Number", None).column("first", "First", None).column("last", "Last", None)
    };
    TableView::new(summary, by.iter().copied())
        .grouped("Complete broods".into(), years)
        .column("log_ratio", r"Mean $\ln(R/S)$", Format::Fixed(2))
        .column("return_time", "Return time (years)", Format::Fixed(2))
}

fn chart(table: &Table, groups: &[Group]) -> Chart {
    let mut panels = Vec::new();
    for group in groups {
        let series = vec![
            Series::new("replacement", Marks::horizontal_rule(0.0)),
            Series::new("broods", Marks::Points(log_ratios(table, group))),
        ];
        panels.push(Panel { title: group.name(), series });
    }
    Chart::new("Brood year", Axis::from(Label::from("ln(recruits / spawners)")), panels)
}
