//! Scores to weighted means, regrets and values of information.

use indexmap::IndexMap;

use super::Options;
use super::tree::{Leaf, Tree};
use crate::chapter::Label;
use crate::data::format::{Format, exact};
use crate::data::{Record, Table, TableBuilder, Value, record};
use crate::directive::Output;
use crate::exhibit::TableView;
use crate::model::decision::Score;
use crate::model::decision::choice::{State, regret, value_of_learning};
use crate::source::{Diagnostic, Excerpt, Outcome, gather, suggest};

/// An uncertainty and one of its hypotheses, or `None` for all.
type Given<'a> = Option<(&'a str, &'a str)>;

struct Report<'a> {
    options: &'a Options,
    tree: &'a Tree<'a>,
    scores: &'a [Vec<Score>],
}

pub fn report(options: &Options, tree: &Tree<'_>, scores: &[Vec<Score>], output: &mut Output) -> Outcome<()> {
    let position = |name: &Excerpt, what: &str, known: &mut dyn Iterator<Item = &str>| {
        let known: Vec<&str> = known.collect();
        let error = || {
            Diagnostic::error(&name.span, format!("`{}` is not one of the {what}", name.text))
                .hint(suggest(&name.text, what, &known))
                .into()
        };
        known.iter().position(|known| *known == name.text).map_or_else(error, Outcome::Ok)
    };
    gather(
        options
            .compare_by
            .iter()
            .map(|name| position(name, "uncertainties", &mut options.uncertainties.names())),
    )?;
    let costly = match &options.cost[..] {
        [] => None,
        [(name, costs)] => {
            Some((position(name, "actions", &mut options.actions.value.names())?, costs.0.as_slice()))
        }
        [_, (second, _), ..] => {
            return Diagnostic::error(&second.span, "only one action can have costs")
                .hint("give what it costs beyond the others")
                .into();
        }
    };
    let report = Report { options, tree, scores };
    let tables = [
        ("outcomes", report.outcomes(output)),
        ("means", report.means(output)),
        ("information", report.choices(costly, output)),
    ];
    output.tables.extend(tables);
    Ok(())
}

fn path(parts: &[&str]) -> Vec<String> {
    parts.iter().map(|&part| part.to_owned()).collect()
}

impl Report<'_> {
    fn measures(&self) -> impl Iterator<Item = (usize, &str)> {
        self.options.measures.value.names().enumerate()
    }

    /// A group of columns for each measure.
    fn by_measure(&self, view: TableView, columns: impl Fn(TableView, &str) -> TableView) -> TableView {
        self.measures().fold(view, |view, (at, name)| {
            view.grouped(self.options.measure_label(at), |view| columns(view, name))
        })
    }

    fn outcomes(&self, output: &mut Output) -> Table {
        let mut table = TableBuilder::default();
        for (action, name) in self.options.actions.value.names().enumerate() {
            for (at, leaf) in self.tree.base(action) {
                let scores = self.measures().flat_map(|(measure, name)| {
                    record! {
                        name => self.scores[at][measure].mean,
                        format!("{name}_se") => self.scores[at][measure].error,
                    }
                });
                table
                    .push(&leaf.names, record! {"weight" => leaf.weight}.into_iter().chain(scores).collect());
            }
            output.put_at(&path(&["outcomes", name]), self.tree.base(action).count().into());
        }
        output.put_at(
            &path(&["error"]),
            self.scores.iter().flatten().map(|score| score.error).fold(0.0, f64::max).into(),
        );
        let table = table.finish();
        let three = Format::Fixed(3);
        let view =
            TableView::new(&table, std::iter::once("action").chain(self.options.uncertainties.names()))
                .column("weight", "Weight", three);
        let view = self.by_measure(view, |view, name| {
            view.column(name, "Score", three).column(&format!("{name}_se"), "±", three)
        });
        output.show(
            "outcomes",
            view,
            "Every outcome, with its weight and the Monte Carlo standard error of each score.",
        );
        table
    }

    /// The weighted mean of each measure; `None` if the leaves have no weight.
    fn mean<'l>(&self, leaves: impl Iterator<Item = &'l (usize, &'l Leaf<'l>)> + Clone) -> Option<Record> {
        let total =
            Some(leaves.clone().map(|(_, leaf)| leaf.weight).sum::<f64>()).filter(|&total| total > 0.0)?;
        let mean = |measure: usize| {
            leaves.clone().map(|(at, leaf)| leaf.weight * self.scores[*at][measure].mean).sum::<f64>() / total
        };
        Some(self.measures().map(|(at, name)| (name.to_owned(), mean(at).min(1.0).into())).collect())
    }

    fn means(&self, output: &mut Output) -> Table {
        let mut table = TableBuilder::default();
        let mut shown: IndexMap<Given<'_>, Record> = IndexMap::new();
        let leaves: Vec<(usize, &Leaf<'_>)> = self.tree.leaves.iter().enumerate().collect();
        for group in leaves.chunk_by(|(_, a), (_, b)| a.case == b.case && a.action == b.action) {
            let case = group[0].1.case;
            let action = self.options.actions.value[group[0].1.action].0.text.as_str();
            let means = self.means_given(group);
            self.store(group, action, &means, output);
            for (given, means) in means {
                if case.variant.is_none() && self.is_shown(given) {
                    let named =
                        means.iter().map(|(measure, mean)| (format!("{measure}, {action}"), mean.clone()));
                    shown.entry(given).or_default().extend(named);
                }
                let (uncertainty, hypothesis) = given.unwrap_or(("all", "all"));
                let key = record! {
                    "variant" => case.variant.unwrap_or("base"),
                    "at" => case.at,
                    "action" => action,
                    "uncertainty" => uncertainty,
                    "hypothesis" => hypothesis,
                };
                table.push(&key, means);
            }
        }
        output.show("means", self.view_of_means(shown), "The weighted mean score of each action.");
        table.finish()
    }

    /// The means of one action's leaves, over all of them and then under each hypothesis that has any weight.
    fn means_given(&self, group: &[(usize, &Leaf<'_>)]) -> Vec<(Given<'_>, Record)> {
        let mut all = Vec::new();
        all.extend(self.mean(group.iter()).map(|means| (None, means)));
        for (index, (name, uncertainty)) in self.options.uncertainties.iter().enumerate() {
            for (at, hypothesis) in uncertainty.hypotheses.value.names().enumerate() {
                let means = self.mean(group.iter().filter(|(_, leaf)| leaf.hypotheses[index] == Some(at)));
                all.extend(means.map(|means| (Some((name.text.as_str(), hypothesis)), means)));
            }
        }
        all
    }

    fn store(
        &self,
        group: &[(usize, &Leaf<'_>)],
        action: &str,
        means: &[(Given<'_>, Record)],
        output: &mut Output,
    ) {
        let case = group[0].1.case;
        let mut place = case.variant.map(|name| path(&["variants", name])).unwrap_or_default();
        place.extend(case.at.map(exact));
        place.extend(path(&["actions", action]));
        let mut put =
            |parts: &[&str], value: Value| output.put_at(&[place.clone(), path(parts)].concat(), value);
        for (given, means) in means {
            for (measure, mean) in means {
                match given {
                    None => put(&[measure, "mean"], mean.clone()),
                    Some((uncertainty, hypothesis)) => {
                        put(&[measure, "given", uncertainty, hypothesis], mean.clone())
                    }
                }
            }
        }
        for (measure, name) in self.measures() {
            let scores = group.iter().map(|(at, _)| self.scores[*at][measure].mean);
            put(&[name, "min"], scores.clone().reduce(f64::min).into());
            put(&[name, "max"], scores.reduce(f64::max).into());
        }
    }

    fn is_shown(&self, given: Given<'_>) -> bool {
        given.is_none_or(|(uncertainty, _)| {
            self.options.compare_by.iter().any(|name| name.text == uncertainty)
        })
    }

    fn view_of_means(&self, shown: IndexMap<Given<'_>, Record>) -> TableView {
        let mut wide = TableBuilder::default();
        for (given, means) in shown {
            let name = match given {
                None => "All hypotheses".to_owned(),
                Some((uncertainty, hypothesis)) if self.options.compare_by.len() > 1 => {
                    format!("{uncertainty}: {hypothesis}")
                }
                Some((_, hypothesis)) => hypothesis.to_owned(),
            };
            wide.push(&record! {"given" => name}, means);
        }
        self.by_measure(TableView::new(&wide.finish(), ["given"]), |mut view, measure| {
            for action in self.options.actions.value.names() {
                view = view.always(&format!("{measure}, {action}"), action.into(), Format::Fixed(2));
            }
            view
        })
    }

    /// Regret and the value of information. `costly` is an action and the costs to try for it.
    fn choices(&self, costly: Option<(usize, &[f64])>, output: &mut Output) -> Table {
        let states: Vec<Vec<State>> = self.measures().map(|(measure, _)| self.states(measure)).collect();
        self.regrets(&states, output);
        self.information(&states, costly, output)
    }

    fn states(&self, measure: usize) -> Vec<State> {
        let mut states = Vec::new();
        for state in &self.tree.states {
            states.push(State {
                probability: state.probability,
                hypotheses: state.hypotheses.clone(),
                payoffs: state.leaves.iter().map(|&leaf| self.scores[leaf][measure].mean).collect(),
            });
        }
        states
    }

    /// `states` are by measure.
    fn regrets(&self, states: &[Vec<State>], output: &mut Output) {
        let mut table = TableBuilder::default();
        for (at, action) in self.options.actions.value.names().enumerate() {
            let mut row = Record::new();
            for (measure, name) in self.measures() {
                let (expected, worst) = regret(&states[measure], at);
                output.put_at(&path(&["actions", action, name, "regret"]), expected.into());
                output.put_at(&path(&["actions", action, name, "max_regret"]), worst.into());
                row.extend(
                    record! {format!("{name} regret") => expected, format!("{name} max_regret") => worst},
                );
            }
            table.push(&record! {"action" => action}, row);
        }
        let three = Format::Fixed(3);
        let view = self.by_measure(TableView::new(&table.finish(), ["action"]), |view, name| {
            let view = view.column(&format!("{name} regret"), "Expected", three);
            view.column(&format!("{name} max_regret"), "Greatest", three)
        });
        let caption = "Regret: how far each action falls short of the best one for the true state of nature.";
        output.show("regret", view, caption);
    }

    /// `costly` is the action that has costs, with each that is tried.
    fn information(
        &self,
        states: &[Vec<State>],
        costly: Option<(usize, &[f64])>,
        output: &mut Output,
    ) -> Table {
        let questions: Vec<&str> = self.options.uncertainties.names().chain(["all"]).collect();
        let worth = |measure: usize, question: usize, cost: f64| {
            let mut costs = vec![0.0; self.options.actions.value.len()];
            if let Some((action, _)) = costly {
                costs[action] = cost;
            }
            value_of_learning(&states[measure], &costs, |at, state| {
                state.hypotheses.get(question).copied().unwrap_or(at)
            })
        };
        let mut rows = vec![Record::new(); questions.len()];
        let mut table = TableBuilder::default();
        for (measure, name) in self.measures() {
            for (question, &uncertainty) in questions.iter().enumerate() {
                let at_no_cost = worth(measure, question, 0.0);
                output.put_at(&path(&["information", name, uncertainty]), at_no_cost.into());
                rows[question].insert(name.to_owned(), at_no_cost.into());
                for &cost in costly.map_or(&[0.0][..], |(_, costs)| costs) {
                    let key = record! {"measure" => name, "cost" => cost, "uncertainty" => uncertainty};
                    table.push(&key, record! {"value" => worth(measure, question, cost)});
                }
            }
        }
        let mut shown = TableBuilder::default();
        for (name, row) in questions.into_iter().zip(rows) {
            shown.push(&record! {"uncertainty" => name}, row);
        }
        let mut view = TableView::new(&shown.finish(), ["uncertainty"])
            .relabel("uncertainty", |name| Some(Label::for_name(name)));
        for (at, name) in self.measures() {
            view = view.always(name, self.options.measure_label(at), Format::Fixed(3));
        }
        let caption = "The expected gain in score from resolving an uncertainty before choosing.";
        output.show("information", view, caption);
        table.finish()
    }
}
