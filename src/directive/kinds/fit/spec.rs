//! A model's full description, once presets and `like` are filled in.

use std::sync::Arc;

use indexmap::IndexSet;

use super::Options;
use super::declare::{EquationOptions, ModelOptions, ParameterOptions};
use super::preset::{Productivity, StockRecruit, parameters};
use super::serial::Serial;
use crate::chapter::Label;
use crate::expr::{Equation, Formula, Law, Step};
use crate::model::fit::Convention;
use crate::source::options::Named;
use crate::source::{Diagnostic, Excerpt, Outcome, Problems, gather, suggest};

/// `residual.NAME` in one equation is the residual of an earlier one.
pub const RESIDUAL: &str = "residual";

/// The residual standard deviation of the equations that have no distribution.
pub const SIGMA: &str = "sigma";

/// The correlation of errors that are one step apart.
pub const PHI: &str = "phi";

#[derive(Clone, Debug)]
pub struct Spec {
    pub name: Excerpt,
    pub label: Label,
    /// Whether it is the only model of its directive, and has no label.
    is_alone: bool,
    pub preset: Option<StockRecruit>,
    /// With `autocorrelation`.
    pub serial: Option<Serial>,
    pub equations: Named<EquationOptions>,
    pub terms: Named<Formula>,
    pub parameters: Named<ParameterOptions>,
    pub quantities: Named<Formula>,
    pub penalties: Vec<Formula>,
    pub score: Option<Excerpt>,
    pub nests: Vec<Excerpt>,
    pub is_restricted: bool,
}

pub fn resolve(options: &Options) -> Outcome<Vec<Arc<Spec>>> {
    if options.models.value.is_empty() {
        return Diagnostic::error(&options.models.span, "there are no models")
            .hint("write `models: {ricker: {preset: ricker}}`")
            .into();
    }
    let mut specs: Vec<Outcome<Arc<Spec>>> = Vec::new();
    for (name, model) in options.models.value.iter() {
        let earlier = options.models.value.names().take(specs.len());
        let base = model.like.as_ref().map(|like| match earlier.clone().position(|name| name == like.text) {
            Some(at) => specs[at].clone().map_err(|_| Problems::default()),
            None => Diagnostic::error(&like.span, format!("no earlier model is named `{}`", like.text))
                .hint(suggest(&like.text, "earlier models", earlier))
                .into(),
        });
        specs.push(
            base.transpose().and_then(|base| Spec::new(name, model, base.as_deref(), options)).map(Arc::new),
        );
    }
    // Variants may use what their base declares and does not use, so this comes last.
    let finished = |spec: Arc<Spec>| {
        Arc::unwrap_or_clone(spec).without_unused().with_distributions(options).map(Arc::new)
    };
    gather(gather(specs)?.into_iter().map(finished))
}

/// Replaces the entries of the same name and adds the rest.
fn overlay<T>(base: &mut Named<T>, changes: impl IntoIterator<Item = (Excerpt, T)>) {
    for (name, value) in changes {
        match base.0.iter_mut().find(|(known, _)| known.text == name.text) {
            Some(entry) => *entry = (name, value),
            None => base.0.push((name, value)),
        }
    }
}

impl Spec {
    fn new(name: &Excerpt, model: &ModelOptions, base: Option<&Self>, options: &Options) -> Outcome<Self> {
        let mut spec = base.cloned().unwrap_or_else(|| Self {
            name: name.clone(),
            label: Label::default(),
            is_alone: options.models.value.len() == 1 && model.label.is_none(),
            preset: None,
            serial: None,
            equations: Named::default(),
            terms: Named::default(),
            parameters: Named::default(),
            quantities: Named::default(),
            penalties: Vec::new(),
            score: None,
            nests: Vec::new(),
            is_restricted: false,
        });
        spec.name = name.clone();
        spec.nests = model.nests.clone();
        spec.label = model.label.clone().unwrap_or_else(|| Label::for_name(&name.text));
        spec.take_equations(model, base.is_some(), options)?;
        spec.vary(model, options)?;
        overlay(&mut spec.terms, model.terms.0.clone());
        overlay(&mut spec.quantities, model.quantities.0.clone());
        overlay(&mut spec.parameters, model.parameters.iter().flat_map(|parameters| parameters.0.to_vec()));
        // A variant can turn a parameter into a term, or a term into a parameter.
        spec.parameters.0.retain(|(name, _)| model.terms.get(&name.text).is_none());
        spec.terms.0.retain(|(name, _)| spec.parameters.get(&name.text).is_none());
        spec.penalties.extend(model.penalties.iter().cloned());
        spec.is_restricted = model.reml.unwrap_or(spec.is_restricted);
        spec.score = model.score.clone().or(spec.score);
        spec.check_whole()?;
        spec.check_used(model)?;
        spec.check_terms()?;
        Ok(spec)
    }

    fn take_equations(&mut self, model: &ModelOptions, is_variant: bool, options: &Options) -> Outcome<()> {
        let name = self.name.clone();
        let alone = |equation: Equation| {
            Named(vec![(name.clone(), EquationOptions { equation, where_: None, weight: None })])
        };
        match (&model.preset, &model.equation, model.equations.is_empty()) {
            (Some(preset), None, true) => {
                let column = |given: &Option<Excerpt>, usual| {
                    given.clone().unwrap_or_else(|| Excerpt::new(usual, preset.span.clone()))
                };
                let spawners = column(&options.spawners, "spawners");
                let recruits = column(&options.recruits, "recruits");
                let curve = StockRecruit::new(preset.value, spawners, recruits)?;
                self.equations = alone(curve.equation(&preset.span)?);
                self.parameters = curve.first_parameters(&preset.span)?.0;
                self.preset = Some(curve);
            }
            (None, Some(equation), true) => {
                match self.equations.0.as_mut_slice() {
                    [(_, only)] => only.equation = equation.clone(),
                    _ => self.equations = alone(equation.clone()),
                }
                self.preset = None;
            }
            (None, None, false) => overlay(
                &mut self.equations,
                model.equations.iter().map(|(name, options)| (name.clone(), options.0.clone())),
            ),
            (None, None, true) if is_variant => {}
            _ => {
                let message =
                    format!("`{}` needs exactly one of `preset`, `equation` and `equations`", name.text);
                return Diagnostic::error(&name.span, message).hint("for example `preset: ricker`").into();
            }
        }
        Ok(())
    }

    fn check_whole(&self) -> Outcome<()> {
        if self.parameters.is_empty() {
            return Diagnostic::error(&self.name.span, format!("`{}` has no parameters", self.name.text))
                .hint("list the unknowns: `parameters: {a: 1, b: 0.5}`")
                .into();
        }
        if let Some(score) = self.score.as_ref().filter(|score| self.equations.get(&score.text).is_none()) {
            return Diagnostic::error(&score.span, format!("there is no equation `{}`", score.text))
                .hint(suggest(&score.text, "equations", self.equations.names()))
                .into();
        }
        Ok(())
    }

    /// A variant may leave its base's parameters unused, but not its own.
    fn check_used(&self, model: &ModelOptions) -> Outcome<()> {
        let used = self.used_names();
        let own = model.parameters.iter().flat_map(|parameters| parameters.0.iter()).map(|(name, _)| name);
        let refuse = |unused: &Excerpt| -> Outcome<()> {
            let message = format!("no equation of `{}` uses the parameter `{}`", self.name.text, unused.text);
            let error = Diagnostic::error(&unused.span, message);
            error.hint("use it, or remove it; write a parameter's name here without its index").into()
        };
        gather(own.filter(|name| !used.contains(name.text.as_str())).map(refuse))?;
        Ok(())
    }

    fn check_terms(&self) -> Outcome<()> {
        let check = |(name, formula): &(Excerpt, Formula)| -> Outcome<()> {
            if self.reachable([formula]).iter().all(|path| *path != name.text) {
                return Ok(());
            }
            Diagnostic::error(&name.span, format!("the term `{}` depends on itself", name.text))
                .hint("give it a name of its own")
                .into()
        };
        gather(self.terms.iter().map(check))?;
        Ok(())
    }

    /// Applies the options that are short for more parameters and quantities.
    fn vary(&mut self, model: &ModelOptions, options: &Options) -> Outcome<()> {
        let span = self.name.span.clone();
        if model.drift
            || model.hierarchy.is_some()
            || model.reference_points
            || model.bias_correction.is_some()
        {
            let Some(curve) = &mut self.preset else {
                let error = Diagnostic::error(
                    &span,
                    format!("`{}` has options that only a preset can", self.name.text),
                );
                return error
                    .hint("`drift`, `hierarchy`, `reference_points` and `bias_correction` need `preset`")
                    .into();
            };
            overlay(&mut self.parameters, curve.vary(model, &options.time, &span)?.0.0);
            overlay(&mut self.quantities, curve.reference_points(&span)?.0);
            self.equations.0[0].1.equation = curve.equation(&span)?;
        }
        let was_serial = self.serial.take().is_some();
        if model.autocorrelation.unwrap_or(was_serial) {
            let mut series = options.series.clone();
            if let Some(Productivity::Pooled(stock)) = self.preset.as_ref().map(|curve| &curve.productivity) {
                series.push(stock.clone());
            }
            self.serial = Some(Serial { time: options.time.clone(), series });
            if self.parameters.get(PHI).is_none() {
                self.parameters
                    .0
                    .extend(parameters(&format!("{{{PHI}: {{start: 0, min: -1, max: 1}}}}"), &span)?.0.0);
            }
        }
        Ok(())
    }

    /// What a note to the reader calls it.
    pub fn title(&self) -> String {
        if self.is_alone { "the fit".to_owned() } else { self.label.plain() }
    }

    /// The names in `formulas`, and in the terms that they use.
    fn reachable<'a>(&'a self, formulas: impl IntoIterator<Item = &'a Formula>) -> IndexSet<&'a str> {
        let mut names = IndexSet::new();
        let mut pending: Vec<&Formula> = formulas.into_iter().collect();
        pending.reverse();
        while let Some(formula) = pending.pop() {
            pending.extend(
                formula
                    .root
                    .paths()
                    .filter(|path| names.insert(path.root.as_str()))
                    .filter_map(|path| self.terms.get(&path.root)),
            );
        }
        names
    }

    /// The names that one equation uses.
    pub fn names_in(&self, equation: usize) -> IndexSet<&str> {
        self.reachable(self.equations[equation].1.equation.formulas())
    }

    /// The names that a formula uses, through its terms too.
    pub fn names_behind<'a>(&'a self, formula: &'a Formula) -> IndexSet<&'a str> {
        self.reachable([formula])
    }

    /// The columns that parameters are indexed by.
    pub fn indexes(&self) -> Vec<&str> {
        let formulas = (0..self.equations.len()).flat_map(|equation| self.formulas(equation));
        let paths = formulas.flat_map(|(_, formula)| formula.root.paths());
        let steps =
            paths.filter(|path| self.parameters.get(&path.root).is_some()).flat_map(|path| &path.steps);
        steps.filter_map(|step| if let Step::Index(node) = step { node.name() } else { None }).collect()
    }

    fn used_names(&self) -> IndexSet<&str> {
        let mut names: IndexSet<&str> =
            (0..self.equations.len()).flat_map(|equation| self.names_in(equation)).collect();
        names.extend(self.serial.is_some().then_some(PHI));
        let has_plain = self.equations.iter().any(|(_, options)| options.equation.law.is_none());
        names.extend((has_plain && self.has_likelihood()).then_some(SIGMA));
        let mut done = 0;
        while let Some(&name) = names.get_index(done) {
            names.extend(self.law_of(name).into_iter().flat_map(|law| self.reachable(&law.arguments)));
            done += 1;
        }
        names
    }

    /// A parameter's `random`, or else its prior.
    pub fn law_of(&self, name: &str) -> Option<&Law> {
        let options = self.parameters.get(name)?;
        options.random.as_ref().or(options.prior.as_ref().map(|prior| &prior.0))
    }

    fn uses_parameters(&self, law: &Law) -> bool {
        self.reachable(&law.arguments).iter().any(|name| self.parameters.get(name).is_some())
    }

    /// The same, unless it is a normal prior with known arguments, which is a penalty.
    pub fn stated_law(&self, name: &str) -> Option<&Law> {
        let is_random = self.parameters.get(name)?.random.is_some();
        self.law_of(name).filter(|law| is_random || law.name != "normal" || self.uses_parameters(law))
    }

    pub fn is_random(&self, name: &str, is_indexed: bool) -> bool {
        let Some(options) = self.parameters.get(name) else { return false };
        let is_free = options.min.is_none() && options.max.is_none();
        options.random.is_some()
            || is_indexed && is_free && self.law_of(name).is_some_and(|law| self.uses_parameters(law))
    }

    /// Whether any parameter depends on its own earlier levels.
    pub fn has_series(&self) -> bool {
        self.parameters
            .names()
            .any(|name| self.law_of(name).is_some_and(|law| self.names_behind(&law.whole).contains(name)))
    }

    pub fn has_likelihood(&self) -> bool {
        self.is_restricted
            || self.serial.is_some()
            || self.equations.iter().any(|(_, options)| options.equation.law.is_some())
            || self.parameters.names().any(|name| self.stated_law(name).is_some())
    }

    /// In a model with a likelihood, an equation with no distribution is normal, with the spread `sigma`.
    fn with_distributions(mut self, options: &Options) -> Outcome<Self> {
        if !self.has_likelihood() {
            return Ok(self);
        }
        if self.score.is_some() || options.aic != Convention::R {
            let message = format!("`{}` has a likelihood, so `score` and `aic` cannot apply", self.name.text);
            return Diagnostic::error(&self.name.span, message)
                .hint("remove them: its AIC is −2 ln L + 2k, as R's")
                .into();
        }
        self.check_random()?;
        self.add_normal_errors()?;
        if self.serial.is_some() {
            self.add_autocorrelation()?;
        }
        Ok(self)
    }

    fn check_random(&self) -> Outcome<()> {
        for (name, parameter) in self.parameters.iter() {
            let is_restrained = parameter.min.is_some()
                || parameter.max.is_some()
                || parameter.prior.is_some()
                || parameter.sum_to_zero.is_some();
            if parameter.random.is_some() && is_restrained {
                let message =
                    format!("`{}` is random, so it can have no bounds, prior or constraint", name.text);
                return Diagnostic::error(&name.span, message)
                    .hint("its distribution says where it lies")
                    .into();
            }
        }
        Ok(())
    }

    fn add_normal_errors(&mut self) -> Outcome<()> {
        for (_, plain) in self.equations.0.iter_mut().filter(|(_, options)| options.equation.law.is_none()) {
            let spread = match plain.weight.take() {
                Some(weight) => format!("{SIGMA} / sqrt({weight})"),
                None => SIGMA.to_owned(),
            };
            let prediction = &plain.equation.prediction;
            let whole =
                Formula::parse(Excerpt::new(format!("normal({prediction}, {spread})"), prediction.span()))?;
            plain.equation.law = Law::of(&whole);
            if self.parameters.get(SIGMA).is_none() {
                self.parameters
                    .0
                    .extend(parameters(&format!("{{{SIGMA}: {{min: 0}}}}"), &self.name.span)?.0.0);
            }
        }
        Ok(())
    }

    /// Makes the correlation one more argument of each equation's distribution.
    fn add_autocorrelation(&mut self) -> Outcome<()> {
        for law in self.equations.0.iter_mut().filter_map(|(_, options)| options.equation.law.as_mut()) {
            if law.name != "normal" {
                return Diagnostic::error(&law.whole.span(), "only normal errors can have `autocorrelation`")
                    .hint("add a series instead: `u: {random: 'normal(phi * u[year - 1], q)'}`")
                    .into();
            }
            law.arguments.push(Formula::name(&Excerpt::new(PHI, self.name.span.clone())));
        }
        Ok(())
    }

    fn without_unused(mut self) -> Self {
        let used: IndexSet<String> = self.used_names().into_iter().map(str::to_owned).collect();
        let gone: Vec<String> =
            self.parameters.names().filter(|name| !used.contains(*name)).map(str::to_owned).collect();
        let whole = self.clone();
        let survives =
            |formula: &Formula| !gone.iter().any(|name| whole.names_behind(formula).contains(name.as_str()));
        self.quantities.0.retain(|(_, formula)| survives(formula));
        self.penalties.retain(survives);
        self.parameters.0.retain(|(name, _)| used.contains(&name.text));
        let summarised =
            whole.reachable(self.quantities.iter().map(|(_, formula)| formula).chain(&self.penalties));
        self.terms.0.retain(|(name, _)| used.contains(&name.text) || summarised.contains(name.text.as_str()));
        self
    }

    /// The terms that some formulas use, each after those it needs.
    pub fn terms_behind<'a>(
        &'a self,
        formulas: impl IntoIterator<Item = &'a Formula>,
    ) -> Vec<(&'a str, &'a Formula)> {
        let used = self.reachable(formulas);
        let mut terms: Vec<_> = self
            .terms
            .iter()
            .map(|(name, formula)| (name.text.as_str(), formula))
            .filter(|(name, _)| used.contains(name))
            .collect();
        terms.sort_by_cached_key(|(_, formula)| {
            self.reachable([*formula]).iter().filter(|name| self.terms.get(name).is_some()).count()
        });
        terms
    }

    /// The formulas of one equation: its terms, its two sides, and then the arguments of its distribution.
    pub fn formulas(&self, equation: usize) -> Vec<(Option<&str>, &Formula)> {
        self.with_terms(self.equations[equation].1.equation.formulas())
    }

    /// Some formulas, after the terms that they use.
    pub fn with_terms<'a>(
        &'a self,
        formulas: impl Iterator<Item = &'a Formula> + Clone,
    ) -> Vec<(Option<&'a str>, &'a Formula)> {
        let terms =
            self.terms_behind(formulas.clone()).into_iter().map(|(name, formula)| (Some(name), formula));
        terms.chain(formulas.map(|formula| (None, formula))).collect()
    }
}
