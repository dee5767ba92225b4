//! What all the outcomes share: the history, ages, measures, draws, samples and schedules.

use indexmap::IndexMap;

use super::{Matched, Noise, Options};
use crate::data::{Column, Group, Record, Table, Value};
use crate::directive::input::{counts, in_time_order, numbers};
use crate::directive::{Context, Output};
use crate::expr::Scope;
use crate::model::decision::{Measure, Study};
use crate::model::random::Seed;
use crate::source::{Diagnostic, Excerpt, Outcome, both, gather, suggest};

const MAX_YEARS: usize = 2_000;

/// A table's complete columns of numbers, as positions in [`Study::columns`].
pub type Columns = IndexMap<String, usize>;

pub struct Sources {
    pub study: Study,
    pub first_year: f64,
    /// A row for each year of the history and of the projection.
    pub years: Table,
    /// By the values that `match` asks for.
    pub draws: IndexMap<String, Columns>,
    pub schedules: IndexMap<String, usize>,
    pub samples: Vec<Columns>,
}

impl Matched {
    /// The rows under each combination of the `match` columns.
    fn parts(&self, context: &Context<'_>, output: &mut Output) -> Outcome<Vec<(String, Table)>> {
        let table = self.input.load(context, output)?.table;
        let columns = gather(self.match_.iter().map(|(name, _)| table.column(name)))?;
        Ok(table
            .groups(&columns)
            .into_iter()
            .map(|group| (group.name(), table.select(&group.rows)))
            .collect())
    }

    /// The part that an outcome asks for.
    pub fn pick<'a, T>(
        &self,
        parts: &'a IndexMap<String, T>,
        scope: Scope<'_>,
        context: &Context<'_>,
    ) -> Outcome<&'a T> {
        let key = gather(
            self.match_.iter().map(|(name, formula)| Ok((name.text.clone(), formula.single(scope)?))),
        )?;
        let name = Group::name_of(&key.into_iter().collect());
        parts.get(&name).ok_or_else(|| {
            let span =
                self.match_.first().map_or_else(|| context.span().clone(), |(_, formula)| formula.span());
            Diagnostic::error(&span, format!("no rows match `{name}`"))
                .hint(suggest(&name, "values", parts.keys()))
                .into()
        })
    }
}

impl Sources {
    pub fn load(options: &Options, context: &Context<'_>, output: &mut Output) -> Outcome<Self> {
        if !(1..=MAX_YEARS).contains(&options.years.value) {
            return Diagnostic::error(&options.years.span, "this many years cannot be projected")
                .hint(format!("give 1 to {MAX_YEARS}"))
                .into();
        }
        let ages = ages(options, context)?;
        let oldest = ages.iter().map(|(age, _)| *age).max().unwrap_or(0);
        let (past, history, first_year) = history(options, oldest, context, output)?;
        let seed = context.seed(&Record::new());
        let (noises, measures) =
            both(noises(options, seed, context), measures(options, history.len(), context))?;
        let study = Study {
            history,
            years: options.years.value,
            ages,
            schedules: Vec::new(),
            columns: Vec::new(),
            samples: options.resample.names().map(|name| seed.within("rows").within(name)).collect(),
            noises,
            measures,
            replicates: options.replicates.value,
            fans: Vec::new(),
        };
        let mut sources = Self {
            study,
            first_year,
            years: all_years(past, first_year, options.years.value),
            draws: IndexMap::new(),
            schedules: IndexMap::new(),
            samples: Vec::new(),
        };
        sources.add_tables(options, context, output)?;
        Ok(sources)
    }

    fn add_tables(&mut self, options: &Options, context: &Context<'_>, output: &mut Output) -> Outcome<()> {
        if let Some(draws) = &options.draws {
            for (name, table) in draws.parts(context, output)? {
                let columns = self.register(&table);
                self.draws.insert(name, columns);
            }
        }
        for (_, input) in options.resample.iter() {
            let columns = self.register(&input.load(context, output)?.table);
            self.samples.push(columns);
        }
        if let Some(schedules) = &options.schedule {
            for (name, table) in schedules.parts(context, output)? {
                self.schedules.insert(name, self.study.schedules.len());
                self.study.schedules.push(schedule(&table, context)?);
            }
        }
        Ok(())
    }

    fn register(&mut self, table: &Table) -> Columns {
        let mut columns = Columns::new();
        for column in table.columns.iter().filter(|column| column.flaw.is_none()) {
            let complete = match column.stored_numbers() {
                Some(numbers) => numbers.iter().all(|number| !number.is_nan()).then(|| numbers.to_vec()),
                None => column.values().map(|value| value.number()).collect(),
            };
            if let Some(values) = complete {
                columns.insert(column.name.clone(), self.study.columns.len());
                self.study.columns.push(values);
            }
        }
        columns
    }
}

/// The history's rows, and then an empty one for each projected year, with `year` and `step` in all.
fn all_years(past: Table, first_year: f64, projected: usize) -> Table {
    let first_step = 1.0 - past.rows() as f64;
    let future = Table::new("", vec![Column::computed("", vec![Value::Missing; projected])]);
    let mut years = Table::stack("the history", &[past, future]);
    years.columns.retain(|column| !column.name.is_empty());
    for (name, first) in [("year", first_year), ("step", first_step)] {
        years.set(Column::computed(name, (0..years.rows()).map(|at| (first + at as f64).into()).collect()));
    }
    years
}

fn noises(options: &Options, seed: Seed, context: &Context<'_>) -> Outcome<Vec<(Seed, f64)>> {
    let noise = |(name, noise): &(Excerpt, Noise)| match noise.autocorrelation.number(context.scope())? {
        rho if rho.abs() < 1.0 => Ok((seed.within("noise").within(&name.text), rho)),
        _ => Diagnostic::error(&name.span, "an autocorrelation lies between −1 and 1")
            .hint("write 0 for none")
            .into(),
    };
    gather(options.noise.iter().flat_map(|noises| noises.0.iter()).map(noise))
}

fn ages(options: &Options, context: &Context<'_>) -> Outcome<Vec<(usize, f64)>> {
    let ages = gather(
        options
            .ages
            .value
            .iter()
            .map(|(age, share)| Ok((age.text.parse().unwrap_or(0), share.number(context.scope())?))),
    )?;
    if ages.iter().all(|&(age, share)| age > 0 && share >= 0.0)
        && (ages.iter().map(|(_, share)| share).sum::<f64>() - 1.0).abs() <= 0.01
    {
        return Ok(ages);
    }
    Diagnostic::error(&options.ages.span, "these are not ages with shares that sum to 1")
        .hint("write `ages: {3: 0.2, 4: 0.8}`")
        .into()
}

/// The history's rows in order, its spawners and its first year.
fn history(
    options: &Options,
    oldest: usize,
    context: &Context<'_>,
    output: &mut Output,
) -> Outcome<(Table, Vec<f64>, f64)> {
    let table = options.history.value.load(context, output)?.table;
    let span = &options.history.span;
    let year = Excerpt::new("year", span.clone());
    let spawners = Excerpt::new("spawners", span.clone());
    let (times, counts) = both(numbers(&table, &year), counts(&table, &spawners))?;
    let rows = in_time_order(&table, &table.groups(&[])[0], &times, &year)?;
    let is_whole = rows.windows(2).all(|pair| times[pair[1]] == times[pair[0]] + 1.0)
        && counts.iter().all(|count| !count.is_nan());
    if !is_whole || !(oldest..=MAX_YEARS).contains(&rows.len()) {
        let hint = format!("it must have spawners for each of at least {oldest} years in a row");
        return Diagnostic::error(span, "this history cannot start the projection").hint(hint).into();
    }
    Ok((table.select(&rows), rows.iter().map(|&row| counts[row]).collect(), times[rows[0]]))
}

fn measures(options: &Options, history: usize, context: &Context<'_>) -> Outcome<Vec<Measure>> {
    if options.measures.value.is_empty() {
        return Diagnostic::error(&options.measures.span, "there are no measures")
            .hint("write `measures: {safe: {above: 100, years: [1, 20]}}`")
            .into();
    }
    gather(options.measures.value.iter().map(|(_, measure)| {
        match (measure.years.value.as_slice(), measure.above.number(context.scope())?) {
            (&[first, last] | &[first @ last], threshold)
                if 1 <= first && first <= last && last <= options.years.value && threshold > 0.0 =>
            {
                Ok(Measure { threshold, years: history + first - 1..history + last, summary: measure.of })
            }
            _ => Diagnostic::error(&measure.years.span, "this measure cannot be scored")
                .hint(format!(
                    "`years` is a first and a last step, from 1 to {}, and `above` is positive",
                    options.years.value
                ))
                .into(),
        }
    }))
}

fn schedule(table: &Table, context: &Context<'_>) -> Outcome<Vec<(f64, f64)>> {
    let column = |name: &str| numbers(table, &Excerpt::new(name, context.span().clone()));
    let (from, rates) = both(column("from"), column("rate"))?;
    let mut steps: Vec<(f64, f64)> = from.into_iter().zip(rates).collect();
    steps.sort_by(|a, b| a.0.total_cmp(&b.0));
    if steps[0].0 == 0.0
        && steps.is_sorted_by(|a, b| a.0 < b.0)
        && steps.iter().all(|(_, rate)| (0.0..=1.0).contains(rate))
    {
        return Ok(steps);
    }
    table
        .row_error(0, context.span(), "this is not a harvest schedule")
        .hint("one row must be `from` 0, no two may share a `from`, and each `rate` is from 0 to 1")
        .into()
}
