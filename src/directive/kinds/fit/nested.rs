//! Tests between nested models.

use super::Fitted;
use super::results::{criteria, subject};
use crate::data::format::Format;
use crate::data::{TableBuilder, Value, record};
use crate::directive::{Context, Output};
use crate::exhibit::TableView;
use crate::model::fit::NestedTest;
use crate::source::{Diagnostic, Outcome, suggest};

/// `fits` holds `models` fits for each group.
pub fn report(fits: &[Fitted], models: usize, context: &Context<'_>, output: &mut Output) -> Outcome<()> {
    let mut table = TableBuilder::default();
    for (group, full) in fits.chunks(models).flat_map(|group| group.iter().map(move |full| (group, full))) {
        for name in &full.spec.nests {
            let refuse =
                |message: String, hint: String| Diagnostic::error(&name.span, message).hint(hint).into();
            let Some(simple) = group.iter().find(|fitted| fitted.spec.name.text == name.text) else {
                return refuse(
                    format!("there is no model `{}`", name.text),
                    suggest(&name.text, "models", group.iter().map(|fitted| &fitted.spec.name.text)),
                );
            };
            let Some((simple_fit, full_fit)) = simple.fit.as_ref().zip(full.fit.as_ref()) else { continue };
            let is_comparable = simple_fit.observations == full_fit.observations
                && subject(simple, context) == subject(full, context);
            let test = if simple.spec.has_likelihood() || full.spec.has_likelihood() {
                NestedTest::of_likelihoods(criteria(simple, simple_fit), criteria(full, full_fit))
            } else {
                NestedTest::new(simple_fit, full_fit)
            };
            let Some(test) = test.filter(|_| is_comparable) else {
                let hint = "a special case has the same rows and response, fewer parameters, and a fit that is no better; under REML, it has the same mean too";
                return refuse(
                    format!("`{}` is not a special case of {}", name.text, full.name()),
                    hint.to_owned(),
                );
            };
            let own = full.spec.names_in(0);
            if let Some(column) = simple
                .spec
                .names_in(0)
                .into_iter()
                .find(|name| simple.rows.find(name).is_some() && !own.contains(name))
            {
                let warning = Diagnostic::warning(
                    &name.span,
                    format!("`{}` uses `{column}`, and {} does not", name.text, full.name()),
                );
                output
                    .warnings
                    .push(warning.hint("the test is only valid if one model is a special case of the other"));
            }
            let numbers = record! {
                "df" => test.df,
                "f" => test.f,
                "p" => test.p,
                "chi2" => test.chi2,
                "p_chi2" => test.p_chi2,
            };
            let path = full.key.values().map(Value::key).chain([
                full.spec.name.text.clone(),
                "versus".to_owned(),
                name.text.clone(),
            ]);
            output.put_at(&path.collect::<Vec<_>>(), numbers.clone().into());
            table.push(
                &full.key,
                record! {"model" => full.spec.name.text.as_str(), "against" => name.text.as_str()}
                    .into_iter()
                    .chain(numbers)
                    .collect(),
            );
        }
    }
    let table = table.finish();
    if table.rows() == 0 && context.shows("tests") {
        return context.error("there are no tests to show").hint("give a model the option `nests`").into();
    }
    let label = |name: &str| {
        fits.iter().find(|fitted| fitted.spec.name.text == name).map(|fitted| fitted.spec.label.clone())
    };
    let view = TableView::new(&table, fits[0].key.keys().map(String::as_str).chain(["model", "against"]))
        .relabel("model", label)
        .relabel("against", label)
        .column("df", "Extra parameters", None)
        .grouped("F test".into(), |view| {
            let has_f = table.find("f").is_some_and(|column| !column.is_empty());
            if has_f {
                view.column("f", "$F$", Format::Fixed(2)).column("p", "$p$", Format::Probability)
            } else {
                view
            }
        })
        .grouped("Likelihood ratio".into(), |view| {
            view.column("chi2", r"$\chi^2$", Format::Fixed(1)).column("p_chi2", "$p$", Format::Probability)
        });
    output.show("tests", view, "Whether each model fits better than a special case of it.");
    Ok(())
}
