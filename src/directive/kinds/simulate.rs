//! `simulate`: data drawn from a stated model and design.

use rand::RngExt;
use rand_distr::{Distribution, Poisson, StandardNormal};

use crate::chapter::{Label, Nature};
use crate::data::{Column, Group, Record, Table, Value};
use crate::directive::input::{Data, DataOptions};
use crate::directive::{Caveat, Context, Definition, Directive, OptionsOf, Origin, Output, View};
use crate::exhibit::{TableView, ViewColumn};
use crate::expr::{Formula, Scope};
use crate::model::random::{Seed, autoregressive};
use crate::source::options::{At, Brief, Named, keywords, options};
use crate::source::{Diagnostic, Excerpt, Outcome, gather};

/// The rows that the view shows.
const GLIMPSE: usize = 8;

pub static DEFINITION: Definition = Definition {
    name: "simulate",
    about: "Adds random and computed columns to a design, which is `data`, `cross` or both. Every table, \
            figure, value and download that depends on the result is labelled as simulated. The draws \
            depend only on the directive's id, the column's name and `seed`.",
    views: &[View::table("table", "The first few rows")],
    results: &[("COLUMN", "Each column as a list")],
    tables: &[("table", "The design with the new columns")],
    example: "```{simulate}
id: invented
cross:
  site: [East, West]
  year: {from: 2001, to: 2030, step: 1}
columns:
  weather: {sd: 0.3, per: year, autocorrelation: 0.6, along: year}
  expected: 100 * exp(weather)
  adults: {value: expected, distribution: poisson}
```",
    options: OptionsOf::new::<Options>(),
};

keywords! {
    enum DrawnFrom {
        Normal = "normal",
        Lognormal = "lognormal",
        Poisson = "poisson",
    }
}

options! {
    struct Draw {
        /// The mean, or for a lognormal the median. Alone, it makes a column that is not random.
        value: Option<Formula>,
        /// The standard deviation; for a lognormal, that of the log.
        sd: Option<Formula>,
        /// The distribution.
        distribution: DrawnFrom = "normal",
        /// Columns whose rows share one draw, as all sites share a year's weather.
        per: Vec<Excerpt>,
        /// The correlation between draws one unit apart in `along`.
        autocorrelation: Option<At<f64>>,
        /// The column of times. Each `by` group, or each value of the rest of `per`, is a series.
        along: Option<Excerpt>,
    }
}

options! {
    struct Options {
        /// The new columns, in order. Each may use those before it.
        columns: Named<Brief<Draw>>,
        /// What the notes under tables and figures call these data: `the counts at both sites`.
        stands_for: Option<String>,
        /// Any text, to get other draws.
        seed: Option<String>,
    }
    ..input: DataOptions
}

impl Directive for Options {
    fn run(&self, context: &Context<'_>, output: &mut Output) -> Outcome<()> {
        let mut data = self.input.load(context, output)?;
        let seed = context.seed(&Record::new()).within(self.seed.as_deref().unwrap_or_default());
        for (name, draw) in self.columns.iter() {
            let values = draw.values(name, &data, seed.within(&name.text), context, output)?;
            if let Some(row) = values.iter().position(Value::is_undefined) {
                let error = Diagnostic::error(
                    &name.span,
                    format!("`{}` is undefined in {}", name.text, data.table.name_rows(&[row])),
                );
                return error
                    .hint(
                        "keep standard deviations and Poisson means from being \
                     negative, and logarithms positive",
                    )
                    .into();
            }
            data.table.set(Column::computed(&name.text, values));
        }
        let table = data.table;
        output.put(
            &Record::new(),
            table.columns.iter().map(|column| (column.name.clone(), column.list())).collect(),
        );
        let id = &context.invocation.id;
        output.caveats.insert(Caveat {
            nature: Nature::Simulated,
            subject: self
                .stands_for
                .clone()
                .unwrap_or_else(|| format!("the data “{}”", id.replace('_', " "))),
            origin: Origin::Data,
        });
        let first = table.select(&(0..table.rows().min(GLIMPSE)).collect::<Vec<_>>());
        let mut view = TableView::keyed(&first, &[]);
        view.columns = first
            .columns
            .iter()
            .map(|column| ViewColumn::new(column, Label::for_name(&column.name), None))
            .collect();
        output.show("table", view, format!("The first {} of {} rows.", first.rows(), table.rows()));
        output.tables.insert("table", table);
        Ok(())
    }
}

impl Draw {
    fn values(
        &self,
        name: &Excerpt,
        data: &Data,
        seed: Seed,
        context: &Context<'_>,
        output: &mut Output,
    ) -> Outcome<Vec<Value>> {
        let refuse = |hint: &str| {
            Diagnostic::error(&name.span, format!("`{}` cannot be drawn like this", name.text))
                .hint(hint)
                .into()
        };
        let scope = context.scope().with_table(&data.table);
        let is_plain = self.per.is_empty() && self.autocorrelation.is_none();
        let values = match (self.distribution, &self.sd, &self.value) {
            (DrawnFrom::Normal, None, Some(value)) if is_plain => {
                return data.per_row(value, context, output);
            }
            (DrawnFrom::Poisson, None, Some(mean)) if is_plain => poisson_counts(&mean.numbers(scope)?, seed),
            (DrawnFrom::Poisson, ..) => return refuse("a Poisson column takes a `value` and nothing else"),
            (_, None, _) => return refuse("add `sd`"),
            (_, Some(sd), _) => {
                let sds = sd.numbers(scope)?;
                let deviates = self.deviates(name, data, seed)?;
                self.scattered(&sds, &deviates, scope)?
            }
        };
        Ok(values.into_iter().map(Value::Number).collect())
    }

    /// Normal or lognormal values, each its deviate's number of standard deviations from `value`.
    fn scattered(&self, sds: &[f64], deviates: &[f64], scope: Scope<'_>) -> Outcome<Vec<f64>> {
        let is_lognormal = self.distribution == DrawnFrom::Lognormal;
        let centres = match &self.value {
            Some(value) => value.numbers(scope)?,
            None => vec![if is_lognormal { 1.0 } else { 0.0 }; deviates.len()],
        };
        let mut values = Vec::with_capacity(centres.len());
        for ((centre, &sd), deviate) in centres.into_iter().zip(sds).zip(deviates) {
            let shift = if sd < 0.0 { f64::NAN } else { sd * deviate };
            values.push(if is_lognormal { centre * libm::exp(shift) } else { centre + shift });
        }
        Ok(values)
    }

    /// A standard normal deviate for each row.
    fn deviates(&self, name: &Excerpt, data: &Data, seed: Seed) -> Outcome<Vec<f64>> {
        let table: &Table = &data.table;
        let per = gather(self.per.iter().map(|name| table.column(name)))?;
        let mut random = seed.stream(0);
        let mut deviates = vec![0.0; table.rows()];
        let (Some(rho), Some(along)) = (&self.autocorrelation, &self.along) else {
            if self.autocorrelation.is_some() || self.along.is_some() {
                return Diagnostic::error(&name.span, "`autocorrelation` and `along` go together")
                    .hint("give both")
                    .into();
            }
            let alone = |row: usize| Group { key: Record::new(), rows: vec![row] };
            for group in
                if per.is_empty() { (0..table.rows()).map(alone).collect() } else { table.groups(&per) }
            {
                let z = random.sample(StandardNormal);
                for &row in group.rows.iter() {
                    deviates[row] = z;
                }
            }
            return Ok(deviates);
        };
        let times = crate::directive::input::numbers(table, along)?;
        let time = &table.column(along)?.name;
        if !(0.0..1.0).contains(&rho.value) || times.iter().any(|time| time.is_nan()) {
            return Diagnostic::error(&rho.span, "this series cannot be drawn")
                .hint("the autocorrelation is from 0 to below 1, and every row needs a time")
                .into();
        }
        let others: Vec<&Column> = per.iter().copied().filter(|column| column.name != *time).collect();
        for mut series in if per.is_empty() { data.groups.clone() } else { table.groups(&others) } {
            series.rows.sort_by(|&a, &b| times[a].total_cmp(&times[b]));
            let in_order: Vec<f64> = series.rows.iter().map(|&row| times[row]).collect();
            for (&row, deviate) in series.rows.iter().zip(autoregressive(&in_order, rho.value, &mut random)) {
                deviates[row] = deviate;
            }
        }
        Ok(deviates)
    }
}

/// A count for each mean, which is NaN if no Poisson has that mean.
fn poisson_counts(means: &[f64], seed: Seed) -> Vec<f64> {
    let mut random = seed.stream(0);
    let mut counts = Vec::with_capacity(means.len());
    for &mean in means {
        counts.push(match Poisson::new(mean) {
            _ if mean == 0.0 => 0.0,
            Ok(poisson) => poisson.sample(&mut random),
            Err(_) => f64::NAN,
        });
    }
    counts
}
