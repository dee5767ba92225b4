//! What the reader must be told about fits, and for real trouble the author too.

use std::sync::Arc;

use indexmap::IndexMap;

use super::Fitted;
use super::compile::Compiled;
use super::levels::Level;
use super::spec::Spec;
use crate::chapter::{Label, Run};
use crate::data::format::counted;
use crate::data::{Group, Record, Table};
use crate::directive::Output;
use crate::directive::input::for_group;
use crate::exhibit::Typesetter;
use crate::model::fit::{Fit, FitError};
use crate::source::{Diagnostic, Topic};
use crate::text::{capitalised, list_in_prose, some_in_prose};

/// How many parameters or fits a note names before it only counts.
const NAMED: usize = 6;

/// One note for each set of rows that some models could not use.
pub fn dropped_rows(table: &Table, jobs: &[(&Group, &Arc<Spec>)], fits: &[Fitted], output: &mut Output) {
    let mut by_model: IndexMap<(String, bool), Vec<usize>> = IndexMap::new();
    for ((group, spec), fitted) in jobs.iter().zip(fits) {
        for &(row, is_missing) in &fitted.compiled.dropped {
            by_model.entry((spec.label.plain(), is_missing)).or_default().push(group.rows[row]);
        }
    }
    let mut by_rows: IndexMap<(bool, Vec<usize>), Vec<String>> = IndexMap::new();
    for ((model, is_missing), rows) in by_model {
        by_rows.entry((is_missing, rows)).or_default().push(model);
    }
    let all = jobs.iter().take_while(|(group, _)| std::ptr::eq(*group, jobs[0].0)).count();
    for ((is_missing, rows), models) in by_rows {
        let which = if models.len() == all { "the fit".to_owned() } else { list_in_prose(&models) };
        let reason = if is_missing {
            "a value is missing"
        } else {
            "the equation is undefined there, as for the logarithm of zero"
        };
        output.note(format!("Left out of {which}, because {reason}: {}.", table.name_rows(&rows)));
    }
}

fn levels_of<'a>(fitted: &'a Fitted, unknowns: &[usize]) -> Vec<&'a Level> {
    let is_listed = |level: &&Level| level.unknown.is_some_and(|at| unknowns.contains(&at));
    fitted.compiled.levels.iter().filter(is_listed).collect()
}

/// "Ricker for North and South", with each model named once.
fn titles(fits: &[&Fitted]) -> String {
    let mut groups: IndexMap<String, Vec<String>> = IndexMap::new();
    for fitted in fits {
        let names = groups.entry(fitted.spec.title()).or_default();
        names.extend((!fitted.key.is_empty()).then(|| Group::name_of(&fitted.key)));
    }
    let title = |(model, names): (String, Vec<String>)| {
        if names.is_empty() { model } else { format!("{model} for {}", list_in_prose(&names)) }
    };
    list_in_prose(&groups.into_iter().map(title).collect::<Vec<_>>())
}

/// One note for each set of parameters that some fits hold on a bound.
pub fn bounds(fits: &[Fitted], typesetter: Typesetter<'_>, output: &mut Output) {
    let mut held: IndexMap<Vec<Vec<String>>, Vec<&Fitted>> = IndexMap::new();
    for fitted in fits {
        let levels = levels_of(fitted, &fitted.fit.as_ref().map(Fit::on_bounds).unwrap_or_default());
        if !levels.is_empty() {
            held.entry(levels.into_iter().map(Level::path).collect()).or_default().push(fitted);
        }
    }
    for (paths, affected) in held {
        let mut runs = Vec::new();
        for (at, path) in paths.iter().enumerate().take(NAMED) {
            let separator = if at + 1 == paths.len() { " and " } else { ", " };
            runs.extend((at > 0).then(|| Run::Text(separator.to_owned())));
            runs.push(Run::Math(typesetter.name(&path[0], &path[1..])));
        }
        let verb = match paths.len() {
            1 => "is".to_owned(),
            ..=NAMED => "are".to_owned(),
            count => format!("and {} more are", count - NAMED),
        };
        let which = match affected.len() {
            ..=NAMED => titles(&affected),
            count => format!("{count} of the {} fits", fits.len()),
        };
        runs.push(Run::Text(format!(" {verb} on a bound in {which}.")));
        output.note(Label(runs));
    }
}

/// What is wrong with one fit.
pub fn trouble(fitted: &Fitted, output: &mut Output) {
    let mut report = |message: &dyn Fn(&str) -> String, hint: &str| {
        output.note(capitalised(&message(&fitted.title())) + ".");
        output.warnings.push(
            Diagnostic::warning(&fitted.spec.name.span, message(&format!("the model {}", fitted.name())))
                .hint(hint),
        );
    };
    let Some(fit) = &fitted.fit else {
        let fault = "it keeps improving as a and b grow together, towards constant recruitment";
        let hint = "these data show no rise in recruits with spawners; fit another curve";
        return report(&|name| format!("{name} has no finite optimum: {fault}"), hint);
    };
    if !fit.runaway.is_empty() {
        let listed = some_in_prose(levels_of(fitted, &fit.runaway).into_iter().map(Level::spelled), NAMED);
        let hint = if fitted.spec.has_series() && !fitted.spec.is_restricted {
            "a series can pass exactly through its first row, whose error then vanishes; add `reml: true`, which integrates that level out"
        } else {
            "a level or a range may have only zeros or only successes, or a spread may not be needed; simplify the model, or give a prior"
        };
        report(
            &|name| format!("{name} has no finite optimum: it keeps improving without limit in {listed}"),
            hint,
        );
    } else if !fit.converged {
        let fault = "did not converge, so its estimates are only where the search stopped";
        report(&|name| format!("{name} {fault}"), "try other starting values, or bounds");
    }
    for set in fit.inseparable.iter().take(NAMED) {
        let verb = if set.len() == 1 { "determine" } else { "separate" };
        let listed = some_in_prose(levels_of(fitted, set).into_iter().map(Level::spelled), NAMED);
        let hint = "fix one of them, add `sum_to_zero` or a prior, or try other starting values";
        report(&|name| format!("in {name}, the data cannot {verb} {listed}"), hint);
    }
    let is_idle = |name: &&str| !fitted.compiled.levels.iter().any(|level| level.name == *name);
    for idle in fitted.spec.parameters.names().filter(is_idle) {
        output.note(format!("In {}, {idle} has no effect on any row and is not estimated.", fitted.title()));
    }
}

/// Why a model could not be fitted at all.
pub fn failure(error: FitError, spec: &Spec, key: &Record, rows: &Table, compiled: &Compiled) -> Diagnostic {
    let name = format!("`{}`{}", spec.name.text, for_group(key));
    let of_model = |message: String, hint: &str| Diagnostic::error(&spec.name.span, message).hint(hint);
    match error {
        FitError::TooFewObservations => {
            let usable = compiled.observations.len();
            let ordinary = compiled.problem.unknowns.iter().filter(|unknown| !unknown.is_random).count();
            // With no rows, nothing depends on any parameter.
            let unknowns = if usable == 0 { spec.parameters.len() } else { ordinary };
            let message = format!(
                "{name} has {} for {}",
                counted(usable, "usable row"),
                counted(unknowns, "parameter")
            );
            of_model(message, "a fit needs more rows than parameters").about(Topic::TooFew)
        }
        FitError::TooEntangled => of_model(
            format!("too many random values of {name} are linked to each other"),
            "of crossed effects, all but the largest may have about 1,500 levels between them",
        ),
        FitError::BadPenalty if spec.has_likelihood() => of_model(
            format!("the distributions of {name} cannot be worked out at its starting values"),
            "start each spread above 0 and give it `min: 0`; start the other parameters nearer to the data",
        ),
        FitError::BadPenalty => of_model(
            format!("the priors and penalties of {name} are too large at the starting values"),
            "start the parameters nearer to their priors",
        ),
        FitError::BadStart(at) => {
            let observation = &compiled.observations[at];
            let span = spec.equations[observation.equation].1.equation.prediction.span();
            let row = rows.name_rows(&[observation.row]);
            Diagnostic::error(&span, format!("{name} cannot be worked out at its starting values, in {row}")).hint(
                "choose starting values that keep logarithms, roots, spreads and the means of counts positive, \
                 and exponentials moderate",
            )
        }
    }
}
