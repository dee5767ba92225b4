//! The options that depend on the population as it is in each year.

use crate::data::{Record, Table, Value};
use crate::directive::Context;
use crate::directive::kinds::matrix::changes::Baseline;
use crate::directive::kinds::matrix::declare::stage;
use crate::expr::{Bindings, Formula, Step};
use crate::model::matrix::Feedback;
use crate::source::{Excerpt, Outcome};

/// Each formula as a function of `n[STAGE]`, `count` and `year`, under its number. A group or rate called `year` keeps that name.
pub fn compile(
    formulas: Vec<(usize, &Formula)>,
    group: &Baseline<'_>,
    context: &Context<'_>,
) -> Outcome<Feedback> {
    let stages = &group.cycle.stages;
    let mut feedback = Feedback::default();
    let mut bindings = Bindings::from([("count".to_owned(), vec![feedback.graph.unknown(stages.len())])]);
    if !group.names.contains_key("year") {
        bindings.insert("year".to_owned(), vec![feedback.graph.unknown(stages.len() + 1)]);
    }
    // Listed so that a misspelling is offered them.
    let listed = ["count", "n"].map(|name| (name.to_owned(), Value::Missing));
    let names: Record = group.names.clone().into_iter().chain(listed).collect();
    let unit = Table::unit();
    for (number, formula) in formulas {
        for path in formula.root.paths().filter(|path| path.root == "n") {
            let written = path.steps.first().and_then(Step::literal).unwrap_or_default();
            let at = stage(&Excerpt::new(written, formula.source.span_of(path.root_at.clone())), stages)?;
            bindings.insert(path.to_string(), vec![feedback.graph.unknown(at)]);
        }
        let terms = formula.lower(
            &mut feedback.graph,
            &bindings,
            context.scope().with_table(&unit).with_locals(&names),
        )?;
        feedback.terms.push((number, terms[0]));
    }
    Ok(feedback)
}
