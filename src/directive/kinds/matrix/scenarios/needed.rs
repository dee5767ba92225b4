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
use crate::stats::{first_root, mean};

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
        let goals = self.goals(options, study)?;
        let questions = if self.rates.is_empty() {
            over_sweep(options, study, plans)
        } else {
            self.over_rates(options, study)?
        };
        let all: Vec<usize> = (0..study.groups.len()).collect();
        let each = self.answer_by_group(&questions, &goals, study, output);
        let mut overall = TableBuilder::default();
        for question in &questions {
            overall.push(&question.names, record! {"needed" => self.answer(question, &all, &goals, study)});
        }
        let overall = overall.finish();
        let goal = if self.change.is_some() { "the target change in λ" } else { "the target λ" };
        let among = if all.len() > 1 { ", on average over the groups" } else { "" };
        output.show(
            "needed",
            Self::view(options, study, &overall),
            format!("What it takes to reach {goal}{among}."),
        );
        output.tables.extend([("needed", each), ("needed_mean", overall)]);
        Ok(())
    }

    /// Stores what each group alone needs, and returns that as a table.
    fn answer_by_group(
        &self,
        questions: &[Question<'_>],
        goals: &[f64],
        study: &Groups<'_>,
        output: &mut Output,
    ) -> Table {
        let mut each = TableBuilder::default();
        for (at, group) in study.groups.iter().enumerate() {
            for question in questions {
                let needed = self.answer(question, &[at], goals, study);
                let path: Vec<String> =
                    group.key.values().map(Value::key).chain(question.path.clone()).collect();
                output.put_at(&path, needed.into());
                let key = group.key.clone().into_iter().chain(question.names.clone()).collect();
                each.push(&key, record! {"needed" => needed});
                if needed.is_none() && study.groups.len() == 1 {
                    let in_group = for_group(group.key);
                    output.note(format!("A dash means that no possible value{in_group} reaches the target."));
                }
            }
        }
        each.finish()
    }

    /// The λ, or the change in it, that each group is to reach.
    fn goals(&self, options: &Options, study: &Groups<'_>) -> Outcome<Vec<f64>> {
        let context = study.context;
        let ((Some(goal), None) | (None, Some(goal))) = (&self.lambda, &self.change) else {
            let error = context.error("a target needs either `lambda` or `change`");
            return error.hint("write `target: {lambda: 1}`").into();
        };
        if self.rates.is_empty() == options.sweep.is_empty() {
            let error = context.error("a target needs either `rates` or a `sweep` to solve for");
            return error.hint("use two directives to do both").into();
        }
        gather(study.groups.iter().map(|group| goal.number(context.scope().with_locals(&group.names))))
    }

    /// The value at which these groups reach their goals on average.
    fn answer(
        &self,
        question: &Question<'_>,
        groups: &[usize],
        goals: &[f64],
        study: &Groups<'_>,
    ) -> Option<f64> {
        let mean_excess = |x: f64| {
            let mut excesses = Vec::new();
            for &group in groups {
                let lambda = (question.lambda)(group, x)?;
                let reached =
                    if self.change.is_some() { lambda / study.lambdas[group] - 1.0 } else { lambda };
                excesses.push(reached - goals[group]);
            }
            Some(mean(&excesses))
        };
        question.searches.iter().find_map(|search| first_root(search, &mean_excess))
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
            let name = study.groups[0].cycle.rates[at].name.clone();
            let rises = (0..=20).map(|doublings| libm::exp2(f64::from(doublings)) - 1.0);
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
