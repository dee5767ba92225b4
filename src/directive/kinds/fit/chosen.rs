//! Picking fits and parameters out of a `fit-table`, for the directives that build on one.

use indexmap::IndexSet;

use super::{DEFINITION, Fits, Fitted};
use crate::chapter::{Label, Run};
use crate::data::{Record, Table, Value};
use crate::directive::context::DirectiveId;
use crate::directive::{Context, Output};
use crate::exhibit::{TableView, Typesetter};
use crate::expr::Term;
use crate::model::fit::Fit;
use crate::source::options::options;
use crate::source::{Diagnostic, Excerpt, Outcome, gather, suggest};

/// More random values than this are reported only if they are asked for.
const FEW_RANDOM: usize = 100;

options! {
    pub struct Choice {
        /// The `fit-table` directive to start from.
        fit: DirectiveId,
        /// Which of its models; by default, all. With more than one, results are by model name.
        model: Vec<Excerpt>,
        /// The parameters and quantities to report; by default all, but for random values if there are over 100.
        parameters: Vec<Excerpt>,
    }
}

/// A parameter's level, or a quantity.
pub struct Reported {
    pub spelled: String,
    pub path: Vec<String>,
    pub label: Label,
    pub term: Term,
    pub unknown: Option<usize>,
    /// Whether `parameters` asks for it, and it is not fixed.
    pub is_wanted: bool,
}

pub struct Chosen<'a> {
    /// The group, and the model if there are several.
    pub key: Record,
    pub fitted: &'a Fitted,
    pub fit: &'a Fit,
    pub reported: Vec<Reported>,
}

impl Chosen<'_> {
    pub fn wanted(&self) -> impl Iterator<Item = &Reported> + Clone {
        self.reported.iter().filter(|reported| reported.is_wanted)
    }

    /// Stores each of `numbers` as `KIND.NAME`, under `within`, and gives the key of its tidy row.
    pub fn store(
        &self,
        within: &[String],
        reported: &Reported,
        numbers: &Record,
        output: &mut Output,
    ) -> Record {
        let group: Vec<String> = self.key.values().map(Value::key).collect();
        for (kind, value) in numbers {
            output.put_at(
                &[&group, within, std::slice::from_ref(kind), &reported.path].concat(),
                value.clone(),
            );
        }
        self.key
            .clone()
            .into_iter()
            .chain([("parameter".to_owned(), reported.spelled.as_str().into())])
            .collect()
    }
}

/// A view whose rows are named by group, model and parameter.
pub fn by_parameter(table: &Table, chosen: &[Chosen<'_>]) -> TableView {
    let symbol = |name: &str| {
        chosen
            .iter()
            .flat_map(|one| &one.reported)
            .find(|reported| reported.spelled == name)
            .map(|reported| reported.label.clone())
    };
    let model = |name: &str| {
        chosen.iter().find(|one| one.fitted.spec.name.text == name).map(|one| one.fitted.spec.label.clone())
    };
    TableView::new(table, chosen[0].key.keys().map(String::as_str).chain(["parameter"]))
        .relabel("parameter", symbol)
        .relabel("model", model)
}

/// No names stand for all.
fn is_among(names: &[Excerpt], name: &str) -> bool {
    names.is_empty() || names.iter().any(|wanted| wanted.text == name)
}

impl Choice {
    pub fn fits(&self, context: &Context<'_>) -> Outcome<std::sync::Arc<Fits>> {
        context.model(&self.fit, DEFINITION.name)
    }

    /// Gives each thin group an empty row of `table`, empty results and a note.
    pub fn mark_thin(&self, fits: &Fits, chosen: &[Chosen<'_>], table: &Table, output: &mut Output) -> Table {
        let is_chosen = |fitted: &&Fitted| is_among(&self.model, &fitted.spec.name.text);
        let mut keys = Vec::new();
        for fitted in fits.all.iter().filter(is_chosen) {
            let mut key = fitted.key.clone();
            if chosen[0].key.len() > key.len() {
                key.insert("model".to_owned(), fitted.spec.name.text.as_str().into());
            }
            keys.push(key);
            if fitted.is_thin {
                output.note(format!("There are too few rows for {}.", fitted.title()));
            }
        }
        output.put_every_group(&keys);
        table.with_every_group(&keys)
    }

    pub fn pick<'a>(&self, fits: &'a Fits) -> Outcome<Vec<Chosen<'a>>> {
        let models: IndexSet<&str> = fits.all.iter().map(|fitted| fitted.spec.name.text.as_str()).collect();
        self.check_known(&self.model, "models", &models)?;
        let several = models.iter().filter(|name| is_among(&self.model, name)).count() > 1;
        let typesetter = Typesetter { symbols: &fits.symbols };
        let wanted =
            fits.all.iter().filter(|fitted| !fitted.is_thin && is_among(&self.model, &fitted.spec.name.text));
        let chosen = gather(wanted.map(|fitted| self.choose(fitted, several, typesetter)))?;
        let all = chosen.iter().flat_map(|one| &one.reported);
        let estimated = all.filter(|reported| matches!(reported.term, Term::Node(_)));
        let names = estimated.map(|reported| reported.path[0].as_str()).collect();
        self.check_known(&self.parameters, "estimated parameters", &names)?;
        if chosen.iter().any(|one| one.fitted.compiled.problem.unknowns.is_empty()) {
            return Diagnostic::error(
                &self.fit.0.span,
                "a model with every parameter fixed has nothing to vary",
            )
            .hint("choose the others with `model`")
            .into();
        }
        Ok(chosen)
    }

    fn check_known(&self, names: &[Excerpt], what: &str, known: &IndexSet<&str>) -> Outcome<()> {
        let refuse = |name: &Excerpt| -> Outcome<()> {
            Diagnostic::error(&name.span, format!("`{}` has no `{}`", self.fit.0.text, name.text))
                .hint(suggest(&name.text, what, known))
                .into()
        };
        gather(names.iter().filter(|name| !known.contains(name.text.as_str())).map(refuse))?;
        Ok(())
    }

    fn choose<'a>(
        &self,
        fitted: &'a Fitted,
        is_one_of_several: bool,
        typesetter: Typesetter<'_>,
    ) -> Outcome<Chosen<'a>> {
        let Some(fit) = fitted.fit.as_ref().filter(|fit| fit.converged) else {
            let message = format!("the model {} has no converged fit to start from", fitted.name());
            return Diagnostic::error(&self.fit.0.span, message)
                .hint("mend the fit, or choose the others with `model`")
                .into();
        };
        let report = |spelled: String, path: Vec<String>, term: Term, unknown: Option<usize>| Reported {
            label: Label(vec![Run::Math(typesetter.name(&path[0], &path[1..]))]),
            is_wanted: is_among(&self.parameters, &path[0]) && matches!(term, Term::Node(_)),
            spelled,
            path,
            term,
            unknown,
        };
        let levels = &fitted.compiled.levels;
        let has_few = levels.iter().filter(|level| level.is_random).count() <= FEW_RANDOM;
        let mut reported = Vec::new();
        for level in levels {
            if !level.is_random || has_few || self.parameters.iter().any(|name| name.text == level.name) {
                reported.push(report(level.spelled(), level.path(), level.term, level.unknown));
            }
        }
        for quantity in &fitted.compiled.quantities {
            reported.push(report(quantity.spelled(), quantity.path(), quantity.term, None));
        }
        let mut key = fitted.key.clone();
        if is_one_of_several {
            key.insert("model".to_owned(), fitted.spec.name.text.as_str().into());
        }
        Ok(Chosen { key, fitted, fit, reported })
    }
}
