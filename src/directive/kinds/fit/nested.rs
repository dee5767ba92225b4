//! Tests between nested models.

use super::Fitted;
use super::results::{criteria, subject};
use crate::data::format::Format;
use crate::data::{Table, TableBuilder, Value, record};
use crate::directive::{Context, Output};
use crate::exhibit::TableView;
use crate::model::fit::NestedTest;
use crate::source::{Diagnostic, Excerpt, Outcome, suggest};

/// `fits` holds `models` fits for each group.
pub fn report(fits: &[Fitted], models: usize, context: &Context<'_>, output: &mut Output) -> Outcome<()> {
    let mut table = TableBuilder::default();
    for group in fits.chunks(models) {
        for full in group {
            for name in &full.spec.nests {
                let simple = find(group, name)?;
                let Some(test) = test(simple, full, name, context)? else { continue };
                if let Some(warning) = doubt(simple, full, name) {
                    output.warnings.push(warning);
                }
                store(&test, full, &name.text, &mut table, output);
            }
        }
    }
    let table = table.finish();
    if table.rows() == 0 && context.shows("tests") {
        return context.error("there are no tests to show").hint("give a model the option `nests`").into();
    }
    output.show("tests", view(&table, fits), "Whether each model fits better than a special case of it.");
    Ok(())
}

fn find<'a>(group: &'a [Fitted], name: &Excerpt) -> Outcome<&'a Fitted> {
    match group.iter().find(|fitted| fitted.spec.name.text == name.text) {
        Some(fitted) => Ok(fitted),
        None => Diagnostic::error(&name.span, format!("there is no model `{}`", name.text))
            .hint(suggest(&name.text, "models", group.iter().map(|fitted| &fitted.spec.name.text)))
            .into(),
    }
}

/// `None` if either has no fit. `name` is where `full` names `simple`.
fn test(
    simple: &Fitted,
    full: &Fitted,
    name: &Excerpt,
    context: &Context<'_>,
) -> Outcome<Option<NestedTest>> {
    let Some((simple_fit, full_fit)) = simple.fit.as_ref().zip(full.fit.as_ref()) else { return Ok(None) };
    let is_comparable = simple_fit.observations == full_fit.observations
        && subject(simple, context) == subject(full, context);
    let test = if simple.spec.has_likelihood() || full.spec.has_likelihood() {
        NestedTest::of_likelihoods(criteria(simple, simple_fit), criteria(full, full_fit))
    } else {
        NestedTest::new(simple_fit, full_fit)
    };
    if test.is_some() && is_comparable {
        return Ok(test);
    }
    let hint = "a special case has the same rows and response, fewer parameters, and a fit that is no better; \
        under REML, it has the same mean too";
    Diagnostic::error(&name.span, format!("`{}` is not a special case of {}", name.text, full.name()))
        .hint(hint)
        .into()
}

/// A warning if the simpler model uses a column that the fuller does not.
fn doubt(simple: &Fitted, full: &Fitted, name: &Excerpt) -> Option<Diagnostic> {
    let own = full.spec.names_in(0);
    let is_new_column = |used: &&str| simple.rows.find(used).is_some() && !own.contains(used);
    let column = simple.spec.names_in(0).into_iter().find(is_new_column)?;
    let message = format!("`{}` uses `{column}`, and {} does not", name.text, full.name());
    let warning = Diagnostic::warning(&name.span, message);
    Some(warning.hint("the test is only valid if one model is a special case of the other"))
}

fn store(test: &NestedTest, full: &Fitted, against: &str, table: &mut TableBuilder, output: &mut Output) {
    let model = full.spec.name.text.as_str();
    let numbers = record! {
        "df" => test.df,
        "f" => test.f,
        "p" => test.p,
        "chi2" => test.chi2,
        "p_chi2" => test.p_chi2,
    };
    let mut path: Vec<String> = full.key.values().map(Value::key).collect();
    path.extend([model, "versus", against].map(str::to_owned));
    output.put_at(&path, numbers.clone().into());
    let mut row = record! {"model" => model, "against" => against};
    row.extend(numbers);
    table.push(&full.key, row);
}

fn view(table: &Table, fits: &[Fitted]) -> TableView {
    let label = |name: &str| {
        fits.iter().find(|fitted| fitted.spec.name.text == name).map(|fitted| fitted.spec.label.clone())
    };
    let mut view = TableView::new(table, fits[0].key.keys().map(String::as_str).chain(["model", "against"]))
        .relabel("model", label)
        .relabel("against", label)
        .column("df", "Extra parameters", None);
    if table.find("f").is_some_and(|column| !column.is_empty()) {
        view = view.grouped("F test".into(), |view| {
            view.column("f", "$F$", Format::Fixed(2)).column("p", "$p$", Format::Probability)
        });
    }
    view.grouped("Likelihood ratio".into(), |view| {
        view.column("chi2", r"$\chi^2$", Format::Fixed(1)).column("p_chi2", "$p$", Format::Probability)
    })
}
