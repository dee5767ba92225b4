//! `fit-table`: least squares and maximum likelihood, for presets and for any equation.
//!
//! `spec` turns the options of `declare` into one complete description for each model, and `levels`,
//! `laws` and `compile` turn that and a group's rows into a problem for the solver. `results`, `notes`,
//! `views` and `figures` report the solution. `bootstrap`, `influence`, `retrospective` and `posterior` are
//! directives that start from it.

pub mod bootstrap;
mod chosen;
mod compile;
mod curves;
mod declare;
mod diagnostics;
mod figures;
pub mod influence;
mod laws;
mod levels;
mod names;
mod nested;
mod notes;
mod part;
pub mod posterior;
mod predictions;
mod preset;
mod quantities;
mod results;
pub mod retrospective;
mod sampled;
mod serial;
mod spec;
mod views;

use std::collections::BTreeMap;
use std::sync::Arc;

use rayon::prelude::*;

use crate::data::{Group, Record, Table};
use crate::directive::input::warn_of_lookalikes;
use crate::directive::input::{Data, DataOptions, Share, Source, counts, for_group, unless_thin};
use crate::directive::{Context, Definition, Directive, OptionsOf, Output, View, ViewKind};
use crate::exhibit::Typesetter;
use crate::expr::Term;
use crate::math::Math;
use crate::model::fit::{Convention, Fit};
use crate::model::stock_recruit::beverton_holt_start;
use crate::source::options::{At, Brief, Named, keywords, options};
use crate::source::{Excerpt, Outcome, both, gather};
use compile::Compiled;
use declare::{ModelOptions, Preset};
use spec::Spec;

pub static DEFINITION: Definition = Definition {
    name: "fit-table",
    about: "Fits one or more models within bounds and with exact derivatives: by maximum likelihood if an equation's right \
            side is a distribution, with any `random` parameters integrated out, and otherwise by least squares. The presets \
            need no starting values: `ricker` is ln(R/S) = a − b·S, `beverton-holt` is R = a·S/(1 + b·S) \
            with lognormal error, and `density-independent` is ln(R/S) = a. Rows where an equation is missing \
            or undefined are left out and named. So is a fit that did not converge, sits on a bound or has \
            parameters that the data cannot separate.",
    views: &[
        View::new(
            ViewKind::Equations,
            "equations",
            "Each model, typeset from the expression that was fitted",
        ),
        View::table("estimates", "Estimates, standard errors, intervals and p-values"),
        View::table("comparison", "R², AIC, AICc and BIC, with differences and weights"),
        View::table("tests", "F and likelihood-ratio tests of each model against those it `nests`"),
        View::figure("fit", "The data with the fitted curves, or observed against fitted values"),
        View::figure("residuals", "Residuals against `x`, or against fitted values").on_request(),
        View::table("random", "The estimates of the random values, with their errors").on_request(),
        View::table("predictions", "The rows of `predict`, with confidence and prediction intervals"),
        View::figure("qq", "Quantile residuals against those of a normal distribution").on_request(),
        View::figure("autocorrelation", "That of the quantile residuals, down the rows").on_request(),
    ],
    results: &[
        ("MODEL.estimate.NAME, se, lower, upper, p", "By parameter or quantity, then by index if it has any"),
        (
            "MODEL.rss, r2, sigma, n, df",
            "The residual sum of squares, R², residual standard deviation, rows and degrees of freedom",
        ),
        ("MODEL.k, loglik, aic, aicc, bic", "The parameters counted, and the criteria"),
        ("MODEL.delta_aic, delta_aicc, delta_bic, weight", "Among the models of the same observations"),
        (
            "MODEL.versus[OTHER].f, df, p, chi2, p_chi2",
            "The F and likelihood-ratio tests against a model that it `nests`",
        ),
        ("MODEL.autocorrelation", "That of the quantile residuals at a lag of one row"),
        ("MODEL.converged", "Whether an optimum was reached"),
    ],
    tables: &[
        ("models", "A row a model, with the results above"),
        ("estimates", "`model`, `parameter`, its index columns, `estimate`, `se`, `lower`, `upper`, `p`"),
        (
            "fitted",
            "The rows used, with `model`, `equation`, `observed`, `fitted`, `residual`, `quantile_residual` and each of `terms`",
        ),
        (
            "curves",
            "`model`, the `x` column, and `fitted`, `lower`, `upper` on the scale of the response. If that is a function of one column, \
         such as recruits, also that column with its `_lower` and `_upper`, as the figure draws them",
        ),
        (
            "predictions",
            "The rows of `predict`, with `model`, `fitted`, `se`, `lower`, `upper`, `prediction_lower`, `prediction_upper`",
        ),
    ],
    example: "```{fit-table}
id: growth
data: data/counts.csv
where: site == \"North\"
derive: {t: year - 2000}
models:
  exponential:
    equation: ln(adults) ~ a + r * t
    parameters: [a, r]
  logistic:
    equation: ln(adults) ~ ln(K / (1 + c * exp(-r * t)))
    parameters: {K: {start: 300, min: 1}, c: 1, r: 0.1}
```

The exponential model has a growth rate of `{= growth.exponential.estimate.r}`.",
    options: OptionsOf::new::<Options>(),
};

keywords! {
    enum Criterion {
        Aic = "aic",
        Aicc = "aicc",
        Bic = "bic",
    }
}

keywords! {
    enum Intervals {
        Wald = "wald",
        Profile = "profile",
    }
}

options! {
    struct Options {
        /// The models, by name.
        models: At<Named<Brief<ModelOptions>>>,
        /// The column of spawners, for presets; `spawners` by default.
        spawners: Option<Excerpt>,
        /// The column of recruits, for presets; `recruits` by default.
        recruits: Option<Excerpt>,
        /// The column of years, for `autocorrelation` and `drift`.
        time: Excerpt = "year",
        /// The columns that tell series apart within a group, for `autocorrelation`.
        series: Vec<Excerpt>,
        /// The column to plot against. By default, the only one that the predictions use.
        x: Option<Excerpt>,
        /// TeX for the names in the equations.
        symbols: Named<Math>,
        /// The confidence level.
        level: Share = "0.95",
        /// Whether a parameter's interval comes from its standard error, or from its profile.
        intervals: Intervals = "wald",
        /// Rows to predict the first equation for. A random level that is new has its distribution, so a series is forecast.
        predict: Option<Source>,
        /// How AIC and BIC are computed: as R's `AIC()`; the same without counting the variance;
        /// from n·ln(RSS/n), as R's `extractAIC()`; or from n·ln(RSS).
        aic: Convention = "r",
        /// The criterion that the weights use.
        rank_by: Criterion = "aic",
    }
    ..input: DataOptions
}

/// What other directives get from a `fit-table`.
pub struct Fits {
    /// Each group's models in turn.
    all: Vec<Fitted>,
    symbols: Named<Math>,
}

/// One model fitted to one group.
pub struct Fitted {
    pub key: Record,
    pub spec: Arc<Spec>,
    pub rows: Table,
    pub compiled: Compiled,
    /// `None` if the model has no finite optimum, or the group is thin.
    pub fit: Option<Fit>,
    /// Whether the group has too few rows for the model.
    pub is_thin: bool,
    /// The quantile residual of each observation.
    pub scores: Vec<f64>,
}

impl Fitted {
    /// The same model with no estimates, for a group that has too few rows.
    fn for_thin(&self, group: &Group, table: &Table) -> Self {
        let levels = self.compiled.levels.iter().filter(|level| level.index.is_empty()).cloned().collect();
        let quantities =
            self.compiled.quantities.iter().filter(|quantity| quantity.index.is_empty()).cloned().collect();
        let compiled = Compiled { levels, quantities, ..Compiled::default() };
        let rows = table.part(&group.rows);
        Self {
            key: group.key.clone(),
            spec: self.spec.clone(),
            rows,
            compiled,
            fit: None,
            is_thin: true,
            scores: Vec::new(),
        }
    }

    /// The fit, unless it has no finite optimum or its search failed.
    fn sound(&self) -> Option<&Fit> {
        self.fit.as_ref().filter(|fit| fit.converged)
    }

    /// Its group, and its model if there are several.
    fn panel_title(&self, models: usize) -> String {
        let titles =
            [Group::name_of(&self.key), if models > 1 { self.spec.label.plain() } else { String::new() }];
        titles.into_iter().filter(|title| !title.is_empty()).collect::<Vec<_>>().join(": ")
    }

    /// The estimate of a level or a quantity, if the fit is sound and determines everything.
    fn value_at(&self, path: &[String]) -> Option<f64> {
        let fit = self.sound().filter(|fit| fit.inseparable.is_empty())?;
        Some(solved(fit, self.term_at(path)?.0))
    }

    /// The term of a level or a quantity, and the level if it is one.
    fn term_at(&self, path: &[String]) -> Option<(Term, Option<&levels::Level>)> {
        let level = self.compiled.levels.iter().find(|level| level.name == path[0] && level.path() == path);
        let quantity = || self.compiled.quantities.iter().find(|quantity| quantity.path() == path);
        Some((level.map(|level| level.term).or_else(|| Some(quantity()?.term))?, level))
    }

    /// Frees the memory that only fitting again would need, which for many rows is most of it.
    fn settled(mut self) -> Self {
        let Some(fit) = &mut self.fit else { return self };
        let Compiled { problem, levels, observations, quantities, predictions, .. } = &mut self.compiled;
        for observation in observations.iter_mut() {
            for term in [&mut observation.response, &mut observation.prediction]
                .into_iter()
                .chain(&mut observation.terms)
            {
                *term = Term::Constant(term.value(&fit.values));
            }
        }
        observations.shrink_to_fit();
        let predicted =
            predictions.iter_mut().flat_map(|(centre, arguments)| std::iter::once(centre).chain(arguments));
        let named = levels
            .iter_mut()
            .map(|level| &mut level.term)
            .chain(quantities.iter_mut().map(|quantity| &mut quantity.term));
        problem.reduce_to(fit, named.chain(predicted));
        self
    }

    /// The same model on other rows.
    fn refitted(&self, rows: Table, context: &Context<'_>) -> Option<Self> {
        fit_one(&self.spec, &self.key, rows, None, context).ok()
    }

    /// For the author: "ricker for North".
    pub fn name(&self) -> String {
        format!("{}{}", self.spec.name.text, for_group(&self.key))
    }

    /// For the reader: "Ricker for North", or "the fit for North" if there is no other model.
    pub fn title(&self) -> String {
        self.spec.title() + &for_group(&self.key)
    }
}

impl Directive for Options {
    fn run(&self, context: &Context<'_>, output: &mut Output) -> Outcome<()> {
        let (data, specs) = both(self.input.load(context, output), spec::resolve(self))?;
        gather(specs.iter().map(|spec| spec.check_names(&data.table, context)))?;
        for index in specs.iter().flat_map(|spec| spec.indexes()).collect::<indexmap::IndexSet<_>>() {
            warn_of_lookalikes(&data.table, index, context.span(), output);
        }
        let x = self
            .x
            .as_ref()
            .map(|name| data.table.column(name))
            .transpose()?
            .map(|column| column.name.clone());
        let jobs: Vec<(&Group, &Arc<Spec>)> =
            data.groups.iter().flat_map(|group| specs.iter().map(move |spec| (group, spec))).collect();
        let new = self.predict.as_ref().map(|source| source.load(context, output)).transpose()?;
        let will_refit = context.is_built_on || self.intervals == Intervals::Profile;
        context.afford(memory(&specs, &data, will_refit), "fit fewer rows, groups or models")?;
        let fits = fit_all(&specs, &data, new.as_ref(), will_refit, context, output)?;
        notes::dropped_rows(&data.table, &jobs, &fits, output);
        for fitted in fits.iter().filter(|fitted| !fitted.is_thin) {
            notes::trouble(fitted, output);
        }
        notes::bounds(&fits, Typesetter { symbols: &self.symbols }, output);
        results::report(self, &fits, specs.len(), context, output);
        nested::report(&fits, specs.len(), context, output)?;
        predictions::report(&fits, &specs, new.as_ref(), self.level.0, context, output)?;
        diagnostics::show(&fits, specs.len(), context, output);
        views::show(self, &data, &specs, &fits, context, output);
        figures::show(x, &fits, specs.len(), self.level.0, context, output);
        if context.is_built_on {
            output.model = Some(Arc::new(Fits { all: fits, symbols: self.symbols.clone() }));
        }
        Ok(())
    }

    fn suits(&self, view: &str) -> bool {
        match view {
            "tests" => self.models.value.iter().any(|(_, model)| !model.nests.is_empty()),
            "predictions" => self.predict.is_some(),
            _ => true,
        }
    }
}

/// About how many bytes the fits will take. Unless they are to be refitted, only those in hand keep their graphs.
fn memory(specs: &[Arc<Spec>], data: &Data, will_refit: bool) -> usize {
    let largest = data.groups.iter().map(|group| group.rows.len()).max().unwrap_or(0);
    let rows = data.table.rows();
    let in_hand = if will_refit { rows } else { rows.min(largest * rayon::current_num_threads()) };
    let per_group = if will_refit { 45_000 } else { 22_000 };
    let mut bytes = 0;
    for spec in specs {
        let formulas = (0..spec.equations.len()).flat_map(|equation| spec.formulas(equation));
        let sizes: BTreeMap<String, usize> =
            formulas.map(|(_, formula)| (formula.to_string(), formula.root.walk().len())).collect();
        let operations: usize = sizes.values().sum();
        let has_random = spec.parameters.iter().any(|(_, parameter)| parameter.random.is_some());
        let per_operation = if has_random { 130 } else { 60 };
        bytes += per_group * data.groups.len() + 150 * rows + per_operation * operations * in_hand;
    }
    bytes
}

/// Each group's models in turn.
fn fit_all(
    specs: &[Arc<Spec>],
    data: &Data,
    new: Option<&Table>,
    will_refit: bool,
    context: &Context<'_>,
    output: &mut Output,
) -> Outcome<Vec<Fitted>> {
    let in_each_group = |spec: &Arc<Spec>| -> Vec<Outcome<Fitted>> {
        data.groups
            .par_iter()
            .map(|group| {
                let new = new.map(|table| predictions::rows_for(table, &group.key));
                fit_one(spec, &group.key, data.table.part(&group.rows), new.as_ref(), context)
                    .map(|fitted| if will_refit { fitted } else { fitted.settled() })
            })
            .collect()
    };
    let outcomes: Vec<Vec<Outcome<Fitted>>> = specs.par_iter().map(in_each_group).collect();
    let mut by_model = gather(specs.iter().zip(outcomes).map(|(spec, outcomes)| {
        let for_what =
            if specs.len() == 1 { "to fit the model".to_owned() } else { format!("to fit {}", spec.title()) };
        let mut fits = unless_thin(&data.groups, outcomes, &for_what, output)?;
        for (at, group) in data.groups.iter().enumerate() {
            if fits[at].is_none() {
                fits[at] = fits.iter().flatten().next().map(|other| other.for_thin(group, &data.table));
            }
        }
        Ok(fits.into_iter().flatten())
    }))?;
    let mut fits = Vec::new();
    for _ in &data.groups {
        fits.extend(by_model.iter_mut().filter_map(Iterator::next));
    }
    Ok(fits)
}

fn fit_one(
    spec: &Arc<Spec>,
    key: &Record,
    rows: Table,
    new: Option<&Table>,
    context: &Context<'_>,
) -> Outcome<Fitted> {
    let mut compiled = compile::compile(spec, &rows, new, key, context)?;
    let mut has_optimum = true;
    if let Some(preset::StockRecruit { preset: Preset::BevertonHolt, spawners, recruits, .. }) = &spec.preset
    {
        let (spawners, recruits) = both(counts(&rows, spawners), counts(&rows, recruits))?;
        let pairs: Vec<(f64, f64)> = compiled
            .observations
            .iter()
            .map(|observation| (spawners[observation.row], recruits[observation.row]))
            .collect();
        let start = beverton_holt_start(&pairs);
        has_optimum = start.is_some() || pairs.len() <= 2 || compiled.problem.unknowns.len() != 2;
        for (name, start) in ["a", "b"].into_iter().zip(start.into_iter().flatten()) {
            let unknown =
                compiled.levels.iter().find(|level| level.name == name).and_then(|level| level.unknown);
            if let Some(unknown) = unknown.map(|at| &mut compiled.problem.unknowns[at]) {
                unknown.start = start.clamp(unknown.min, unknown.max);
            }
        }
    }
    let fit = has_optimum.then(|| compiled.problem.fit()).transpose();
    let fit = fit.map_err(|error| notes::failure(error, spec, key, &rows, &compiled))?;
    let mut random = context.seed(key).within(&spec.name.text).stream(0);
    let scores =
        fit.as_ref().map(|fit| compiled.problem.quantile_residuals(fit, &mut random)).unwrap_or_default();
    Ok(Fitted { key: key.clone(), spec: spec.clone(), rows, compiled, fit, is_thin: false, scores })
}

/// A term's value at the solution.
fn solved(fit: &Fit, term: Term) -> f64 {
    term.value(&fit.values)
}
