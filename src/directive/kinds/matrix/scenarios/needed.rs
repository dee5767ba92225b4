//! Solving for the change that reaches a target λ.

use super::{Groups, Options, Plan};
use crate::chapter::Label;
use crate::data::format::Format;
use crate::data::{Record, Table, TableBuilder, Value, record};
use crate::directive::Output;
use crate::directive::input::for_group;
use crate::directive::kinds::matrix::changes::rate;
use crate::exhibit::TableView;
use crate::expr::Formula;
use crate::model::matrix::growth_rate;
use crate::source::options::options;
use crate::source::{Excerpt, Outcome, gather};
use crate::stats::{mean, root};

options! {
    pub struct Target {
        /// The λ to reach.
        lambda: Option<Formula>,
        /// Or the fractional change in λ to reach.
        change: Option<Formula>,
        /// Rates to solve for, each alone. Without these, the sweep's first variable is solved
        /// for, within its range.
        rates: Vec<Excerpt>,
    }
}

/// λ for a group at some value of the unknown; `None` where that is impossible.
type Response<'a> = Box<dyn Fn(usize, f64) -> Option<f64> + 'a>;

/// One thing to solve for.
struct Question<'a> {
    names: Record,
    /// Where the answer goes in a group's results.
    path: Vec<String>,
    lambda: Response<'a>,
    /// Values of the unknown to search between, each run going outward from its first.
    searches: Vec<Vec<f64>>,
}

impl Target {
    pub(super) fn solve(
        &self,
        options: &Options,
        study: &Groups<'_>,
        plans: &[Plan<'_>],
        output: &mut Output,
    ) -> Outcome<()> {
        let context = study.context;
        let ((Some(goal), None) | (None, Some(goal))) = (&self.lambda, &self.change) else {
            return context
                .error("a target needs either `lambda` or `change`")
                .hint("write `target: {lambda: 1}`")
                .into();
        };
        if self.rates.is_empty() == options.sweep.is_empty() {
            return context
                .error("a target needs either `rates` or a `sweep` to solve for")
                .hint("use two directives to do both")
                .into();
        }
        let goals =
            gather(study.groups.iter().map(|group| goal.number(context.scope().with_locals(&group.names))))?;
        let questions = if self.rates.is_empty() {
            over_sweep(options, study, plans)
        } else {
            self.over_rates(options, study)?
        };
        let answer = |question: &Question<'_>, groups: &[usize]| {
            let excess = |x: f64| {
                let measure = |&group: &usize| {
                    let lambda = (question.lambda)(group, x)?;
                    let reached =
                        if self.change.is_some() { lambda / study.lambdas[group] - 1.0 } else { lambda };
                    Some(reached - goals[group])
                };
                groups.iter().map(measure).collect::<Option<Vec<f64>>>().map(|excesses| mean(&excesses))
            };
            question.searches.iter().find_map(|search| first_root(search, &excess))
        };
        let all: Vec<usize> = (0..study.groups.len()).collect();
        let (mut each, mut overall) = (TableBuilder::default(), TableBuilder::default());
        for (at, group) in study.groups.iter().enumerate() {
            for question in &questions {
                let needed = answer(question, &[at]);
                output.put_at(
                    &[group.key.values().map(Value::key).collect(), question.path.clone()].concat(),
                    needed.into(),
                );
                each.push(
                    &group.key.clone().into_iter().chain(question.names.clone()).collect(),
                    record! {"needed" => needed},
                );
                if needed.is_none() && all.len() == 1 {
                    output.note(format!(
                        "A dash means that no possible value{} reaches the target.",
                        for_group(group.key)
                    ));
                }
            }
        }
        for question in &questions {
            overall.push(&question.names, record! {"needed" => answer(question, &all)});
        }
        let (each, overall) = (each.finish(), overall.finish());
        let goal = if self.change.is_some() { "the target change in λ" } else { "the target λ" };
        let caption = format!(
            "What it takes to reach {goal}{}.",
            if all.len() > 1 { ", on average over the groups" } else { "" }
        );
        output.show("needed", Self::view(options, study, &overall), caption);
        output.tables.extend([("needed", each), ("needed_mean", overall)]);
        Ok(())
    }

    fn over_rates<'a>(&self, options: &Options, study: &'a Groups<'_>) -> Outcome<Vec<Question<'a>>> {
        let question = |name: &Excerpt| {
            let at = rate(study.groups[0].cycle, name)?;
            let lambda = move |group: usize, gain: f64| {
                let group = &study.groups[group];
                let mut changes = group.cycle.unchanged();
                changes[at].scale = 1.0 + gain;
                let values =
                    Some(group.cycle.values(&changes)).filter(|values| group.fault(values).is_none())?;
                growth_rate(&group.cycle.matrix(&values)).ok()
            };
            let (name, rises) = (
                study.groups[0].cycle.rates[at].name.clone(),
                (0..=20).map(|doublings| libm::exp2(f64::from(doublings)) - 1.0),
            );
            let path = vec![options.baseline.clone(), "needed".to_owned(), name.clone()];
            Ok(Question {
                names: record! {"rate" => name},
                path,
                lambda: Box::new(lambda),
                searches: vec![vec![0.0, -0.5, -1.0], rises.collect()],
            })
        };
        gather(self.rates.iter().map(question))
    }

    fn view(options: &Options, study: &Groups<'_>, table: &Table) -> TableView {
        let stubs = ["rate"]
            .into_iter()
            .chain((options.scenarios.len() > 1).then_some("scenario"))
            .chain(options.sweep.names().skip(1));
        let view = TableView::new(table, stubs).relabel("rate", |name| Some(study.model.rate_label(name)));
        match options.sweep.names().next() {
            Some(variable) => view.always("needed", Label::for_name(variable), Format::Significant(3)),
            None => view.always("needed", "Change needed".into(), Format::Percent(Some(1))),
        }
    }
}

fn over_sweep<'a>(options: &'a Options, study: &'a Groups<'_>, plans: &'a [Plan<'_>]) -> Vec<Question<'a>> {
    let (unknown, range) = &options.sweep[0];
    let settings: Vec<Record> = match options.sweep.0.get(1) {
        Some((name, values)) => values.0.iter().map(|&value| record! {&name.text => value}).collect(),
        None => vec![Record::new()],
    };
    let question = |plan: &'a Plan<'_>, setting: Record| Question {
        names: record! {"scenario" => plan.name.text.as_str()}.into_iter().chain(setting.clone()).collect(),
        path: [plan.name.text.clone(), "needed".to_owned()]
            .into_iter()
            .chain(setting.values().map(Value::key))
            .collect(),
        searches: vec![range.0.clone()],
        lambda: Box::new(move |group, x| {
            let variables: Record = setting.clone().into_iter().chain(record! {&unknown.text => x}).collect();
            study.lambda(&study.groups[group], plan, &variables).ok()
        }),
    };
    plans
        .iter()
        .flat_map(|plan| settings.iter().map(move |setting| question(plan, setting.clone())))
        .collect()
}

/// The first zero along `search`, going no further than the last value that is possible.
fn first_root(search: &[f64], excess: &dyn Fn(f64) -> Option<f64>) -> Option<f64> {
    let (mut near, mut here) = (search[0], excess(search[0])?);
    for &next in &search[1..] {
        let (mut far, mut beyond) = (next, None);
        if excess(far).is_none() {
            far = near;
            let mut impossible = next;
            for _ in 0..50 {
                let middle = 0.5 * (far + impossible);
                if excess(middle).is_some() { far = middle } else { impossible = middle }
            }
            beyond = Some(impossible);
        }
        let there = excess(far)?;
        if here * there <= 0.0 {
            return Some(root([near, far], [here, there], |x| excess(x).unwrap_or(f64::NAN)));
        } else if beyond.is_some() {
            return None;
        }
        (near, here) = (far, there);
    }
    None
}
