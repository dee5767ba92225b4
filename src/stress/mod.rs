//! Finding the rows and assumptions that a report's claims and values hang on.

mod account;
mod trials;

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

use indexmap::IndexMap;
use rayon::prelude::*;

use crate::chapter::{Claim, Namespace};
use crate::data::Value;
use crate::directive::{Assertion, Edits, Replays};
use crate::evaluate::{Baseline, Evaluated, Tables};
use crate::expr::Formula;
use crate::source::{Diagnostic, Outcome, Span};
use trials::{Assumption, Subjects, Trial};

/// A flip is within Monte Carlo error unless it is found again on this many other sets of draws.
const RESEEDINGS: u32 = 3;
/// A tipping value is found to within its range over two to this power.
const HALVINGS: usize = 8;

/// What to try. Each filter keeps whatever has one of its texts in its name.
#[derive(Default)]
pub struct Settings {
    /// Data files, by path.
    pub files: Vec<String>,
    /// Assumptions, by `ID.NAME`.
    pub inputs: Vec<String>,
    /// Claims, by id, condition or words.
    pub claims: Vec<String>,
    /// How far to move an input that has no `low` or `high`, as a share of it.
    pub share: f64,
    /// Whether to leave out single rows even where there are years.
    pub by_row: bool,
}

/// Is told how a run is going.
pub trait Watcher: Sync {
    /// Before most of the work, with a rough guess at its time.
    fn planned(&self, trials: usize, seconds: f64);
    /// After each trial.
    fn finished(&self, trials: usize);
}

struct Flip {
    trial: String,
    subject: String,
    /// For an input: its own value, and where the claim changes.
    tipping: Option<[f64; 2]>,
    is_within_error: bool,
}

struct Move {
    expression: String,
    span: Span,
    from: Value,
    to: Value,
    /// As a share of the larger of the two.
    size: f64,
    trial: String,
}

/// What a run found.
pub struct Findings {
    trials: usize,
    share: f64,
    claims: Vec<(Assertion, Vec<Flip>)>,
    /// The largest move of each quoted value, from the largest down.
    moves: Vec<Move>,
    /// The trials under which something could not be computed, with the first reason.
    failures: Vec<(String, String)>,
}

/// What came of one trial.
struct Tried {
    flips: Vec<(usize, Flip)>,
    values: Vec<Option<Value>>,
    failure: Option<String>,
}

struct Bench<'a> {
    baseline: Baseline<'a>,
    claims: Vec<(&'a Namespace, &'a Claim, Assertion)>,
    quoted: Vec<(&'a Namespace, &'a Formula, Value)>,
    wanted: Vec<bool>,
    /// For each claim, whether other draws alone change it.
    is_unsteady: Vec<bool>,
}

pub fn run(report: &Evaluated, settings: &Settings, watcher: &dyn Watcher) -> Outcome<Findings> {
    let outputs: Vec<_> = report.outputs.iter().cloned().map(Some).collect();
    let baseline = Baseline {
        manuscript: &report.manuscript,
        plan: &report.plan,
        outputs: &outputs,
        tables: &Tables::default(),
    };
    let mut bench = Bench::new(baseline, &settings.claims)?;
    let subjects = Subjects::find(baseline, &bench.wanted, settings.share);
    let trials = subjects.trials(settings);
    for filter in settings.files.iter().chain(&settings.inputs) {
        if !trials.iter().any(|trial| trial.subject().contains(filter.trim_start_matches("./"))) {
            let known: indexmap::IndexSet<String> =
                subjects.trials(&Settings::default()).iter().map(Trial::subject).collect();
            let error = Diagnostic::general(format!(
                "no data file or unmeasured input that matters has `{filter}` in its name"
            ));
            return error.hint(crate::source::suggest(filter, "files and inputs", &known)).into();
        }
    }
    watcher.planned(trials.len(), bench.guess_seconds(&trials));
    bench.find_unsteady(&trials);
    let done = AtomicUsize::new(0);
    let attempt = |trial: &Trial<'_>| {
        let tried = bench.attempt(trial);
        watcher.finished(done.fetch_add(1, Ordering::Relaxed) + 1);
        tried
    };
    // A batch at a time, since a thread that waits on one trial would start others without limit.
    let tried: Vec<Tried> = trials
        .chunks(2 * rayon::current_num_threads())
        .flat_map(|batch| batch.par_iter().map(attempt).collect::<Vec<_>>())
        .collect();
    Ok(bench.findings(&trials, tried, settings.share))
}

impl<'a> Bench<'a> {
    fn new(baseline: Baseline<'a>, filters: &[String]) -> Outcome<Self> {
        let has = |statement: &Assertion, part: &String| {
            format!("{} {}", statement.name, statement.words).to_lowercase().contains(&part.to_lowercase())
        };
        let all = baseline.claims().into_iter().zip(baseline.statements());
        let mut claims: Vec<_> =
            all.map(|((namespace, claim), statement)| (namespace, claim, statement)).collect();
        if let Some(filter) =
            filters.iter().find(|part| !claims.iter().any(|(.., statement)| has(statement, part)))
        {
            return Diagnostic::general(format!("no claim has `{filter}` in its id, condition or words"))
                .into();
        }
        claims
            .retain(|(.., statement)| filters.is_empty() || filters.iter().any(|part| has(statement, part)));
        let with_value = |(namespace, formula)| {
            Some((namespace, formula, baseline.value_in(baseline.outputs, namespace, formula)?))
        };
        let quoted: Vec<_> =
            baseline.quoted().into_iter().filter(|_| filters.is_empty()).filter_map(with_value).collect();
        let formulas = claims.iter().map(|(namespace, claim, _)| (*namespace, &claim.holds));
        let formulas = formulas.chain(quoted.iter().map(|(namespace, formula, _)| (*namespace, *formula)));
        let wanted = baseline
            .plan
            .behind(formulas.flat_map(|(namespace, formula)| baseline.used_by(namespace, formula)));
        Ok(Self { baseline, is_unsteady: vec![false; claims.len()], claims, quoted, wanted })
    }

    /// From one trial of each file and input.
    fn guess_seconds(&self, trials: &[Trial<'_>]) -> f64 {
        let mut each: IndexMap<String, f64> = IndexMap::new();
        let seconds = |trial: &Trial<'_>| {
            let started = Instant::now();
            self.baseline.outputs_under(&trial.edits(), &self.wanted);
            started.elapsed().as_secs_f64()
        };
        // The inputs of one directive are taken to cost alike.
        let family = |trial: &Trial<'_>| {
            trial.subject().rsplit_once('.').map_or_else(|| trial.subject(), |(start, _)| start.to_owned())
        };
        trials.iter().map(|trial| *each.entry(family(trial)).or_insert_with(|| seconds(trial))).sum()
    }

    /// Whether each of some claims has the other verdict than the report's. Only what they need is computed.
    fn are_flipped(&self, edits: &Edits, claims: &[usize]) -> Vec<bool> {
        let used =
            claims.iter().flat_map(|&at| self.baseline.used_by(self.claims[at].0, &self.claims[at].1.holds));
        let (outputs, _) = self.baseline.outputs_under(edits, &self.baseline.plan.behind(used));
        claims.iter().map(|&at| self.is_flipped(&outputs, at)).collect()
    }

    fn is_flipped(&self, outputs: &crate::evaluate::Outputs, at: usize) -> bool {
        let (namespace, claim, statement) = &self.claims[at];
        self.baseline.verdict_in(outputs, namespace, claim) == Some(!statement.holds)
    }

    fn reseeded(&self, edits: &Edits, claims: &[usize]) -> Vec<Vec<bool>> {
        let again = |seed: u32| {
            let mut edits = edits.clone();
            edits.reseeding = Some(seed);
            self.are_flipped(&edits, claims)
        };
        (0..RESEEDINGS).map(again).collect()
    }

    fn find_unsteady(&mut self, trials: &[Trial<'_>]) {
        let all: Vec<usize> = (0..self.claims.len()).filter(|_| !trials.is_empty()).collect();
        for flipped in self.reseeded(&Edits::default(), &all) {
            for (is_unsteady, is_flipped) in self.is_unsteady.iter_mut().zip(flipped) {
                *is_unsteady |= is_flipped;
            }
        }
    }

    /// The value nearest to the input's own at which a claim was seen to have flipped.
    fn tipping(&self, input: &Assumption, mut far: f64, claim: usize) -> f64 {
        let mut near = input.value;
        for _ in 0..HALVINGS {
            let middle = near.midpoint(far);
            *(if self.are_flipped(&input.at(middle), &[claim])[0] { &mut far } else { &mut near }) = middle;
        }
        far
    }

    fn attempt(&self, trial: &Trial<'_>) -> Tried {
        let edits = trial.edits();
        let (outputs, failures) = self.baseline.outputs_under(&edits, &self.wanted);
        let flipped: Vec<usize> =
            (0..self.claims.len()).filter(|&at| self.is_flipped(&outputs, at)).collect();
        let again = if flipped.is_empty() { Vec::new() } else { self.reseeded(&edits, &flipped) };
        let flip = |(place, &claim): (usize, &usize)| {
            let tipping = if let Trial::Setting(input, end) = trial {
                Some([input.value, self.tipping(input, *end, claim)])
            } else {
                None
            };
            let is_within_error = self.is_unsteady[claim] || again.iter().any(|flipped| !flipped[place]);
            (claim, Flip { trial: trial.words(), subject: trial.subject(), tipping, is_within_error })
        };
        Tried {
            flips: flipped.iter().enumerate().map(flip).collect(),
            values: self
                .quoted
                .iter()
                .map(|(namespace, formula, _)| self.baseline.value_in(&outputs, namespace, formula))
                .collect(),
            failure: failures.into_iter().next().map(|(id, reason)| format!("{id}: {reason}")),
        }
    }

    fn findings(&self, trials: &[Trial<'_>], tried: Vec<Tried>, share: f64) -> Findings {
        let mut claims: Vec<(Assertion, Vec<Flip>)> =
            self.claims.iter().map(|(.., statement)| (statement.clone(), Vec::new())).collect();
        let mut moves: IndexMap<usize, Move> = IndexMap::new();
        let mut failures = Vec::new();
        for (trial, tried) in trials.iter().zip(tried) {
            for (claim, flip) in tried.flips {
                claims[claim].1.push(flip);
            }
            failures.extend(tried.failure.map(|reason| (trial.words(), reason)));
            for (at, to) in tried.values.into_iter().enumerate().filter_map(|(at, value)| Some((at, value?)))
            {
                let (namespace, formula, from) = &self.quoted[at];
                let size = size_of_move(from, &to);
                // An input that is quoted moves with itself, which is no finding.
                if size > moves.get(&at).map_or(0.0, |known| known.size)
                    && formula.to_string() != trial.subject()
                {
                    let expression = namespace.naming(&formula.to_string());
                    moves.insert(
                        at,
                        Move {
                            expression,
                            span: formula.span(),
                            from: from.clone(),
                            to,
                            size,
                            trial: trial.words(),
                        },
                    );
                }
            }
        }
        let mut moves: Vec<Move> = moves.into_values().collect();
        moves.sort_by(|a, b| b.size.total_cmp(&a.size));
        claims.sort_by_key(|(_, flips)| flips.iter().all(|flip| flip.is_within_error));
        Findings { trials: trials.len(), share, claims, moves, failures }
    }
}

/// Zero unless a reader would see it. Words that change count as a move from nothing.
fn size_of_move(from: &Value, to: &Value) -> f64 {
    match from.number().zip(to.number()) {
        _ if from.display() == to.display() => 0.0,
        Some((from, to)) if from != to => (to - from).abs() / from.abs().max(to.abs()),
        Some(_) => 0.0,
        None => 1.0,
    }
}
