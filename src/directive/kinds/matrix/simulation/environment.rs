//! The options that make rates differ between years and between runs.

use super::Options;
use crate::data::Table;
use crate::directive::Context;
use crate::directive::input::{for_group, numbers};
use crate::directive::kinds::matrix::changes::{Baseline, rate};
use crate::expr::{Formula, Scope};
use crate::model::matrix::{Catastrophe, Change, Dependence, Environment, Matrix, Variation};
use crate::source::options::{At, Named, keywords, options};
use crate::source::{Diagnostic, Excerpt, Outcome, gather, suggest};

keywords! {
    pub enum Shape {
        Beta = "beta",
        Lognormal = "lognormal",
    }
}

options! {
    pub struct Spread {
        /// Its standard deviation as a share of its mean.
        cv: Option<Formula>,
        /// Or its standard deviation.
        sd: Option<Formula>,
        /// By default beta for a probability and lognormal for any other rate. Either keeps the mean.
        distribution: Option<Shape>,
        /// The correlation of its normal score from one year to the next.
        autocorrelation: Option<Formula>,
    }
}

options! {
    pub struct Correlation {
        /// Two or more of the rates in `vary`.
        between: At<Vec<Excerpt>>,
        /// The correlation of their normal scores in one year.
        r: Formula,
    }
}

options! {
    pub struct Disaster {
        /// Its probability in any year.
        chance: Formula,
        /// Factors on some rates in such a year.
        scale: Named<Formula>,
    }
}

/// How one rate varies, for the reader.
#[derive(Clone, Debug)]
pub struct Described {
    pub name: String,
    pub shape: Shape,
    pub mean: f64,
    pub sd: f64,
}

fn within(formula: &Formula, [low, high]: [f64; 2], scope: Scope<'_>) -> Outcome<f64> {
    match formula.number(scope)? {
        value if (low..=high).contains(&value) => Ok(value),
        value => {
            Diagnostic::error(&formula.span(), format!("this is {value}, and must be from {low} to {high}"))
                .into()
        }
    }
}

impl Spread {
    /// `None` for a rate that does not vary after all.
    fn resolve(
        &self,
        name: &Excerpt,
        mean: f64,
        is_probability: bool,
        scope: Scope<'_>,
    ) -> Outcome<Option<(Variation, Described)>> {
        let refuse = |hint: &str| {
            Diagnostic::error(&name.span, format!("`{}` cannot vary like this", name.text)).hint(hint)
        };
        let cv = match (&self.cv, &self.sd) {
            (Some(cv), None) => cv.number(scope)?,
            (None, Some(sd)) => sd.number(scope)? / mean,
            _ => return refuse("give either `cv` or `sd`").into(),
        };
        let shape = self.distribution.unwrap_or(if is_probability { Shape::Beta } else { Shape::Lognormal });
        let variation = match shape {
            _ if cv == 0.0 || mean == 0.0 => return Ok(None),
            _ if cv < 0.0 => return refuse("a spread cannot be negative").into(),
            Shape::Lognormal => Variation::lognormal(cv),
            Shape::Beta => Variation::beta(mean, cv)
                .ok_or_else(|| refuse("a probability's variance is below mean × (1 − mean)"))?,
        };
        Ok(Some((variation, Described { name: name.text.clone(), shape, mean, sd: cv * mean })))
    }
}

impl Options {
    /// `values` are those of an average first year.
    pub(super) fn environment(
        &self,
        group: &Baseline<'_>,
        values: &[f64],
        context: &Context<'_>,
    ) -> Outcome<(Environment, Vec<Described>)> {
        let cycle = group.cycle;
        let scope = context.scope().with_locals(&group.names);
        let mut environment = Environment::default();
        let mut described = Vec::new();
        for (name, spread) in self.vary.iter() {
            let at = rate(cycle, name)?;
            let found = spread.resolve(
                name,
                cycle.rates[at].term.value(values),
                group.bounded.contains(&at),
                scope,
            )?;
            let (variation, description) = found.unzip();
            environment.variation.push((at, variation));
            described.extend(description);
        }
        environment.dependence = self.dependence(scope, context)?;
        for (name, change) in self.trend.iter() {
            environment.trends.push((rate(cycle, name)?, 1.0 + within(change, [-1.0, 1.0], scope)?));
        }
        for (_, disaster) in self.catastrophes.iter() {
            let factor = |(name, factor): &(Excerpt, Formula)| {
                Ok((rate(cycle, name)?, within(factor, [0.0, 1e6], scope)?))
            };
            let factors = gather(disaster.scale.iter().map(factor))?;
            environment
                .catastrophes
                .push(Catastrophe { chance: within(&disaster.chance, [0.0, 1.0], scope)?, factors });
        }
        Ok((environment, described))
    }

    /// Scenarios need normal scores too, since a direct draw from a beta uses more or fewer random numbers as its mean changes.
    fn dependence(&self, scope: Scope<'_>, context: &Context<'_>) -> Outcome<Option<Dependence>> {
        let lasting = self.vary.iter().map(|(_, spread)| spread.autocorrelation.as_ref());
        if self.correlations.is_empty()
            && self.scenarios.is_empty()
            && lasting.clone().all(|given| given.is_none())
        {
            return Ok(None);
        }
        let persistence = gather(
            lasting.map(|given| given.map_or(Ok(0.0), |formula| within(formula, [-1.0, 1.0], scope))),
        )?;
        let place = |name: &Excerpt| {
            self.vary.names().position(|known| known == name.text).ok_or_else(|| {
                let error = Diagnostic::error(&name.span, format!("`{}` is not in `vary`", name.text));
                error.hint(suggest(&name.text, "rates that vary", self.vary.names())).into()
            })
        };
        let mut matrix = Matrix::identity(persistence.len(), persistence.len());
        for Correlation { between, r } in &self.correlations {
            let places = gather(between.value.iter().map(place))?;
            if places.iter().all(|at| *at == places[0]) {
                return Diagnostic::error(&between.span, "a correlation is between two rates or more").into();
            }
            let r = within(r, [-1.0, 1.0], scope)?;
            for (&i, &j) in
                places.iter().flat_map(|i| places.iter().map(move |j| (i, j))).filter(|(i, j)| i != j)
            {
                matrix[(i, j)] = r;
            }
        }
        Dependence::new(matrix, persistence).map(Some).ok_or_else(|| {
            let error = context.error("no rates can have all these correlations together");
            error.hint("weaken them; strongly correlated rates also need like autocorrelations").into()
        })
    }
}

/// For each row of `draws` that is the group's, the scenario's `changes` on top of that row's rates.
pub fn with_draws(
    draws: &Table,
    group: &Baseline<'_>,
    changes: &[Change],
    context: &Context<'_>,
) -> Outcome<Vec<Vec<Change>>> {
    let rates = group.cycle.rates.iter().enumerate().filter(|(_, rate)| draws.find(&rate.name).is_some());
    let columns = gather(
        rates.map(|(at, rate)| Ok((at, numbers(draws, &Excerpt::new(&rate.name, context.span().clone()))?))),
    )?;
    let is_own = |row: &usize| {
        group
            .key
            .iter()
            .all(|(name, value)| draws.find(name).is_none_or(|column| column.get(*row).key() == value.key()))
    };
    let rows: Vec<usize> = (0..draws.rows()).filter(is_own).collect();
    if columns.is_empty() || rows.is_empty() {
        let error = context.error(format!("`uncertainty` has no values of any rate{}", for_group(group.key)));
        return error.hint("name its columns as the rates are, if need be with `derive`").into();
    }
    let mut all = Vec::new();
    for row in rows {
        let mut own = changes.to_vec();
        for (at, values) in &columns {
            own[*at] = Change { scale: 0.0, shift: values[row] }.then(changes[*at].scale, changes[*at].shift);
        }
        if let Some(fault) = group.fault(&group.cycle.values(&own)) {
            let error = draws.row_error(
                row,
                context.span(),
                format!("{} of `uncertainty` {fault}", draws.name_rows(&[row])),
            );
            return error.hint("leave such rows out with `where`, or bound the rate in its fit").into();
        }
        all.push(own);
    }
    Ok(all)
}
