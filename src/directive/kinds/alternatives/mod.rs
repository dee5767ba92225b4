//! `alternatives`: the whole report again, under other data and assumptions.

mod edits;
mod views;

use std::sync::Arc;

use rayon::prelude::*;

use crate::data::{Record, Value, record};
use crate::directive::output::blanked;
use crate::directive::replay::{Assertion, Edits, Replay};
use crate::directive::{Context, Definition, Directive, OptionsOf, Output, View};
use crate::expr::{Formula, Results};
use crate::source::options::{At, Named, keywords, options};
use crate::source::{Diagnostic, Excerpt, Outcome, gather};
use edits::CaseOptions;

const MAX_CASES: usize = 40;

pub static DEFINITION: Definition = Definition {
    name: "alternatives",
    about: "Computes the report again under named cases, each of which leaves out rows of data files or sets assumptions. \
            Only what depends on a change is computed again, on the same random draws. A claim that fails only under a \
            case does not fail `redd check`, and what cannot be computed under one is named and does not stop the build.",
    views: &[
        View::table("claims", "Whether each claim holds in each case"),
        View::figure("chart", "Each of `values` in each case, against the report's own"),
        View::table("values", "The same as a table").on_request(),
    ],
    results: &[
        (
            "CASE.ID.…",
            "Any result of any directive under that case. results.json has only the directives whose results differ",
        ),
        (
            "CASE.all_hold, failing, computed",
            "Whether every claim holds, how many are false, and whether everything could be computed",
        ),
    ],
    tables: &[("values", "`case`, `quantity`, `value`, `own`"), ("claims", "`case`, `claim`, `holds`")],
    example: "```{assumptions}
id: given
data: data/assumptions.csv
show: none
```

```{extinction-risk}
id: risk
data: data/counts.csv
by: site
count: adults
threshold: given.threshold
horizons: [50]
show: summary
```

[South is the more likely to be lost]`{claim risk.South.p[50] > risk.North.p[50]}`, and
[that holds in every case]`{claim all(doubts[*].risk.South.p[50] > doubts[*].risk.North.p[50])}`.

```{alternatives}
id: doubts
cases:
  Without 2024: {omit: {data: data/counts.csv, where: year == 2024}}
  A higher threshold: {set: {given.threshold: 50}}
  Both: {with: [Without 2024, A higher threshold]}
values:
  Risk for South: risk.South.p[50]
```",
    options: OptionsOf::new::<Options>(),
};

keywords! {
    enum Listing {
        All = "all",
        Failing = "failing",
    }
}

options! {
    struct Options {
        /// The cases, by name.
        cases: At<Named<CaseOptions>>,
        /// Expressions to follow across the cases, by name.
        values: Named<Formula>,
        /// Which claims the table lists: all, or those that do not hold in some case.
        claims: Listing = "all",
        /// The files whose claims it lists, such as `index.md`; by default all.
        chapters: Vec<Excerpt>,
    }
}

pub struct Case {
    pub name: String,
    pub replay: Replay,
}

/// What the pages get from an `alternatives`.
pub struct Cases(pub Vec<Case>);

impl Directive for Options {
    fn run(&self, context: &Context<'_>, output: &mut Output) -> Outcome<()> {
        let declared = &self.cases.value;
        if !(1..=MAX_CASES).contains(&declared.len()) {
            let error =
                Diagnostic::error(&self.cases.span, format!("there must be from 1 to {MAX_CASES} cases"));
            return error.hint("`redd stress` tries every year and every assumption").into();
        }
        let report = context.upstream.replays();
        let edits: Vec<Edits> =
            gather((0..declared.len()).map(|at| edits::of_case(declared, at, context, output)))?;
        let replays: Vec<Replay> = edits.par_iter().map(|edits| report.replay(edits)).collect();
        let cases: Vec<Case> = declared
            .names()
            .zip(replays)
            .map(|(name, replay)| Case { name: name.to_owned(), replay })
            .collect();
        let statements = report.statements();
        if let Some(name) =
            self.chapters.iter().find(|name| !statements.iter().any(|one| views::is_in(one, name)))
        {
            return Diagnostic::error(&name.span, format!("there is no claim in `{}`", name.text))
                .hint("name a chapter's file")
                .into();
        }
        for case in &cases {
            output.put_at(std::slice::from_ref(&case.name), results_of(case, &statements, context).into());
            for (id, reason) in &case.replay.failures {
                output.note(format!("In the case “{}”, {id} cannot be computed: {reason}.", case.name));
            }
        }
        views::claims(self, &cases, &statements, context, output);
        views::values(&self.values, &cases, context, output)?;
        output.model = Some(Arc::new(Cases(cases)));
        Ok(())
    }

    fn suits(&self, view: &str) -> bool {
        view != "chart" || !self.values.is_empty()
    }
}

/// What could not be computed is there with every value missing, so that `[*]` cannot pass over it unnoticed.
fn results_of(case: &Case, statements: &[Assertion], context: &Context<'_>) -> Record {
    let verdicts = &case.replay.verdicts;
    let mut results = record! {
        "all_hold" => verdicts.iter().all(|verdict| *verdict == Some(true)),
        "failing" => verdicts.iter().filter(|verdict| **verdict == Some(false)).count(),
        "computed" => case.replay.failures.is_empty() && verdicts.iter().flatten().count() == statements.len(),
    };
    for id in context.upstream.ids() {
        let own = || context.upstream.get(id)?.ok().map(|value: Value| blanked(&value));
        results.extend(
            case.replay.get(id).and_then(Result::ok).or_else(own).map(|value| (id.to_owned(), value)),
        );
    }
    results
}
