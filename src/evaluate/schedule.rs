//! Running the directives, each as soon as those it needs are done.

use std::collections::{HashMap, HashSet};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::Manuscript;
use super::copies::{self, Blame};
use super::moved::{has_moved, restate_caveats};
use super::plan::{Plan, Step};
use super::replay::Baseline;
use crate::chapter::Namespace;
use crate::data::{Loaded, Request, Table, Value, read_table};
use crate::directive::{
    Assertion, Context, Edits, Invocation, Output, Replay, Replays, Upstream, reading_key,
};
use crate::expr::{Remarks, Results};
use crate::source::{Diagnostic, Input, Outcome, Problems, gather, sha256};

/// One for each directive, or `None` where it failed.
pub type Outputs = [Option<Arc<Output>>];

/// Called as each directive finishes, with how many have and how many there are.
pub type Progress<'a> = &'a (dyn Fn(usize, usize) + Sync);

/// Outputs from the last run, which the preview reuses while their inputs are unchanged.
#[derive(Default)]
pub struct Cache {
    entries: Mutex<HashMap<String, Finished>>,
    computed: AtomicUsize,
}

impl Cache {
    /// How many directives the last run had to compute.
    pub fn computed(&self) -> usize {
        self.computed.load(Ordering::Relaxed)
    }
}

#[derive(Clone)]
struct Finished {
    /// Stands for the options and for everything upstream.
    recipe: String,
    /// The text and place that any warnings point into.
    place: String,
    output: Arc<Output>,
}

impl Finished {
    fn stamp(&self) -> String {
        sha256(format!("{}{:?}", self.recipe, self.output.files).as_bytes())
    }
}

struct Job {
    waiting: AtomicUsize,
    result: OnceLock<Outcome<Finished>>,
}

/// The tables in files, each parsed once however many directives ask for it.
#[derive(Default)]
pub struct Tables(Mutex<HashMap<String, Arc<OnceLock<Outcome<Loaded>>>>>);

impl Tables {
    pub fn read(&self, input: &Input, request: &Request) -> Outcome<Loaded> {
        let slot = self
            .0
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .entry(reading_key(request))
            .or_default()
            .clone();
        slot.get_or_init(|| read_table(input, request)).clone()
    }
}

/// Where a run may take outputs from, instead of computing them.
#[derive(Clone, Copy)]
enum Earlier<'a> {
    /// The last build, by each directive's name.
    Build(&'a HashMap<String, Finished>),
    /// The report without the edits, and the directives that are wanted with them.
    Unedited(&'a Outputs, &'a [bool]),
}

struct Run<'a> {
    manuscript: &'a Manuscript,
    plan: &'a Plan,
    jobs: Vec<Job>,
    earlier: Earlier<'a>,
    edits: &'a Edits,
    tables: &'a Tables,
    /// For each id in a repeated chapter, the outputs of all its copies as one.
    merged: HashMap<&'a str, OnceLock<Outcome<Output>>>,
    done: AtomicUsize,
    computed: AtomicUsize,
    progress: Progress<'a>,
}

pub fn run(
    manuscript: &Manuscript,
    plan: &Plan,
    cache: &Cache,
    progress: Progress<'_>,
    problems: &mut Problems,
) -> Vec<Option<Arc<Output>>> {
    let mut entries = cache.entries.lock().unwrap_or_else(PoisonError::into_inner);
    let baseline = Baseline { manuscript, plan, outputs: &[], tables: &Tables::default() };
    let (results, computed) = Run::complete(baseline, Earlier::Build(&entries), &Edits::default(), progress);
    cache.computed.store(computed, Ordering::Relaxed);
    let names: HashSet<String> = manuscript.invocations.iter().map(Invocation::name).collect();
    entries.retain(|name, _| names.contains(name));
    let mut blame = Blame::default();
    let mut outputs = Vec::new();
    for (result, invocation) in results.into_iter().zip(&manuscript.invocations) {
        match result {
            Ok(finished) => {
                blame.add(&invocation.namespace, finished.output.warnings.clone());
                outputs.push(Some(finished.output.clone()));
                entries.insert(invocation.name(), finished);
            }
            Err(found) => {
                blame.add(&invocation.namespace, found.or_at(&invocation.span));
                outputs.push(None);
            }
        }
    }
    problems.extend(blame.finish());
    outputs
}

/// The outputs under some edits, and each directive that failed of itself, with why.
pub type Rerun = (Vec<Option<Arc<Output>>>, Vec<(String, String)>);

pub fn rerun(baseline: Baseline<'_>, edits: &Edits, wanted: &[bool]) -> Rerun {
    let (results, _) =
        Run::complete(baseline, Earlier::Unedited(baseline.outputs, wanted), edits, &|_, _| {});
    let mut failures = Vec::new();
    for (result, invocation) in results.iter().zip(&baseline.manuscript.invocations) {
        let problems = result.as_ref().err().into_iter().flat_map(|problems| problems.iter());
        let name = if invocation.named { invocation.name() } else { invocation.kind().to_owned() };
        failures.extend(problems.take(1).map(|problem| (name.clone(), problem.message.replace('`', ""))));
    }
    (results.into_iter().map(|result| result.ok().map(|finished| finished.output)).collect(), failures)
}

impl<'a> Run<'a> {
    /// Each directive's outcome, and how many were computed.
    fn complete(
        baseline: Baseline<'a>,
        earlier: Earlier<'a>,
        edits: &'a Edits,
        progress: Progress<'a>,
    ) -> (Vec<Outcome<Finished>>, usize) {
        let Baseline { manuscript, plan, tables, .. } = baseline;
        let jobs = plan
            .0
            .iter()
            .map(|step| Job { waiting: step.needs.len().into(), result: OnceLock::new() })
            .collect();
        let merged = manuscript
            .invocations
            .iter()
            .map(|invocation| (invocation.id.as_str(), OnceLock::new()))
            .collect();
        let run = Self {
            manuscript,
            plan,
            jobs,
            earlier,
            edits,
            tables,
            merged,
            done: 0.into(),
            computed: 0.into(),
            progress,
        };
        rayon::scope(|scope| {
            for at in (0..plan.0.len()).filter(|&at| plan.0[at].needs.is_empty()) {
                run.start(at, scope);
            }
        });
        let results = run
            .jobs
            .into_iter()
            .map(|job| job.result.into_inner().unwrap_or_else(|| Err(Problems::default())));
        (results.collect(), run.computed.into_inner())
    }

    fn start<'s>(&'s self, at: usize, scope: &rayon::Scope<'s>) {
        scope.spawn(move |scope| {
            self.jobs[at].result.get_or_init(|| self.finish(at));
            (self.progress)(self.done.fetch_add(1, Ordering::Relaxed) + 1, self.jobs.len());
            for &next in &self.plan.0[at].needed_by {
                if self.jobs[next].waiting.fetch_sub(1, Ordering::AcqRel) == 1 {
                    self.start(next, scope);
                }
            }
        });
    }

    fn finished(&self, at: usize) -> Option<&Finished> {
        self.jobs[at].result.get()?.as_ref().ok()
    }

    fn finish(&self, at: usize) -> Outcome<Finished> {
        let plain = |output: Arc<Output>| Finished { recipe: String::new(), place: String::new(), output };
        match self.earlier {
            _ if self.plan.0[at].is_circular => Err(Problems::default()),
            Earlier::Build(previous) => self.finish_in_build(at, previous),
            Earlier::Unedited(outputs, wanted) => match &outputs[at] {
                None => Err(Problems::default()),
                Some(old) if wanted[at] => self.under_edits(at, old, outputs).map(plain),
                Some(old) => Ok(plain(old.clone())),
            },
        }
    }

    /// Computes a directive again if the edits touch it, or change any result that it mentions.
    fn under_edits(&self, at: usize, old: &Arc<Output>, outputs: &Outputs) -> Outcome<Arc<Output>> {
        let invocation = &self.manuscript.invocations[at];
        if self.edits.touch(&invocation.name(), old) {
            return self.compute(at);
        }
        let step = &self.plan.0[at];
        let mut kept = old.clone();
        for mention in &step.mentions {
            let positions = self.manuscript.positions(&invocation.namespace, &mention.id);
            for &needed in positions.iter().filter(|needed| step.needs.contains_key(needed)) {
                let Some((Finished { output: after, .. }, before)) =
                    self.finished(needed).zip(outputs[needed].as_ref())
                else {
                    return self.compute(at);
                };
                if Arc::ptr_eq(before, after) {
                    continue;
                } else if self.manuscript.is_among_copies(&invocation.namespace, needed)
                    || has_moved(mention, before, after)
                {
                    return self.compute(at);
                }
                restate_caveats(&mut kept, [before, after], mention.key.as_deref());
            }
        }
        Ok(kept)
    }

    fn finish_in_build(&self, at: usize, previous: &HashMap<String, Finished>) -> Outcome<Finished> {
        let manuscript = self.manuscript;
        let invocation = &manuscript.invocations[at];
        let each = invocation.namespace.copy().map(|copy| &copy.each);
        let mut recipe =
            format!("{}{each:?}{}", invocation.fingerprint, self.plan.is_built_on(at, &invocation.id));
        recipe.extend(
            self.plan.0[at]
                .needs
                .keys()
                .map(|&needed| self.finished(needed).map(Finished::stamp).unwrap_or_default()),
        );
        if invocation.has_cases() {
            recipe
                .extend(self.statements().into_iter().map(|statement| statement.name + &statement.sentence));
        }
        let place = format!("{}{}", invocation.span, invocation.body.text);
        let is_unchanged = |(path, hash): (&String, &Option<String>)| {
            manuscript
                .folder
                .read_if_present(path)
                .is_ok_and(|found| found.map(|input| input.sha256.clone()) == *hash)
        };
        let reusable = |old: &&Finished| {
            old.recipe == recipe
                && (old.place == place || old.output.warnings.0.is_empty())
                && old.output.files.iter().all(is_unchanged)
        };
        match previous.get(&invocation.name()).filter(reusable) {
            Some(old) => Ok(old.clone()),
            None => Ok(Finished { output: self.compute(at)?, recipe, place }),
        }
    }

    /// An output that has only the sources and caveats of what the directive mentions.
    fn inherited(&self, at: usize) -> Output {
        let manuscript = self.manuscript;
        let namespace = &manuscript.invocations[at].namespace;
        let step = &self.plan.0[at];
        let mut output = Output::default();
        for written in step.mentions.iter().filter(|mention| !mention.in_reserve) {
            let within_case = manuscript.within_case(namespace, written);
            let mention = within_case.as_ref().unwrap_or(written);
            for &needed in manuscript.positions(namespace, &mention.id) {
                let key = mention.key.as_deref().filter(|_| !manuscript.is_among_copies(namespace, needed));
                let is_awaited =
                    step.needs.contains_key(&needed) || within_case.is_some() && !self.plan.0[needed].is_late;
                if let Some(earlier) = self.finished(needed).filter(|_| is_awaited) {
                    output.rest_on(&earlier.output, key);
                }
            }
        }
        output
    }

    fn compute(&self, at: usize) -> Outcome<Arc<Output>> {
        let manuscript = self.manuscript;
        let invocation = &manuscript.invocations[at];
        let (_, directive) = invocation.ready.as_ref().ok_or_else(Problems::default)?;
        self.computed.fetch_add(1, Ordering::Relaxed);
        let mut output = self.inherited(at);
        let remarks = Remarks::default();
        let has_drawn = AtomicBool::new(false);
        let context = Context {
            remarks: &remarks,
            invocation,
            folder: &manuscript.folder,
            catalogue: &manuscript.catalogue,
            upstream: &Needs { run: self, step: &self.plan.0[at], namespace: &invocation.namespace },
            edits: self.edits,
            is_built_on: self.plan.is_built_on(at, &invocation.id),
            has_drawn: &has_drawn,
        };
        let outcome = directive.run(&context, &mut output);
        output.keep_shown(|view| context.shows(view));
        output.is_random = has_drawn.into_inner();
        let (warnings, omissions) = remarks.finish();
        output.warnings.extend(warnings);
        if let Err(mut problems) = outcome {
            // A warning often explains the error: a misspelt name makes a group with too few rows.
            problems.extend(output.warnings);
            return Err(problems);
        }
        for omission in omissions {
            output.note(omission.sentence());
        }
        Ok(Arc::new(output))
    }

    /// Only an `alternatives` may use it, since only that waits for all the directives that it has.
    fn with_baseline<T>(&self, work: impl FnOnce(Baseline<'_>) -> T) -> T {
        let early = |at: usize| {
            self.finished(at).filter(|_| !self.plan.0[at].is_late).map(|finished| finished.output.clone())
        };
        let outputs: Vec<_> = (0..self.jobs.len()).map(early).collect();
        work(Baseline {
            manuscript: self.manuscript,
            plan: self.plan,
            outputs: &outputs,
            tables: self.tables,
        })
    }
}

impl Replays for Run<'_> {
    fn readings(&self, path: &str) -> Vec<(Request, Table)> {
        self.with_baseline(|baseline| baseline.readings(path))
    }

    fn statements(&self) -> Vec<Assertion> {
        self.with_baseline(|baseline| baseline.statements())
    }

    fn replay(&self, edits: &Edits) -> Replay {
        self.with_baseline(|baseline| baseline.replay(edits))
    }
}

/// The report as one directive sees it: only what it waited for, so timing cannot matter.
struct Needs<'a> {
    run: &'a Run<'a>,
    step: &'a Step,
    namespace: &'a Namespace,
}

impl Results for Needs<'_> {
    fn get(&self, id: &str) -> Option<Outcome<Value>> {
        copies::each(id, self.namespace).or_else(|| self.output(id).map(|found| found.map(Output::value)))
    }

    fn ids(&self) -> Vec<&str> {
        self.run.manuscript.ids()
    }
}

impl Upstream for Needs<'_> {
    fn output(&self, id: &str) -> Option<Outcome<&Output>> {
        let manuscript = self.run.manuscript;
        let positions = manuscript.positions(self.namespace, id);
        let first = *positions.first()?;
        let output =
            |at: usize| self.run.finished(at).map(|finished| &*finished.output).ok_or_else(Problems::default);
        if !self.step.needs.contains_key(&first) {
            let error = Diagnostic::general(format!("`{id}` needs its own results, which is a cycle"));
            return Some(error.hint("compute them in another directive").into());
        } else if !manuscript.is_among_copies(self.namespace, first) {
            return Some(output(first));
        }
        let merge = || {
            let parts =
                gather(positions.iter().map(|&at| Ok((&manuscript.invocations[at].namespace, output(at)?))))?;
            Ok(copies::merged(id, parts.into_iter()))
        };
        Some(self.run.merged[id].get_or_init(merge).as_ref().map_err(Clone::clone))
    }

    fn invocations(&self) -> &[Invocation] {
        &self.run.manuscript.invocations
    }

    fn table(&self, input: &Input, request: &Request) -> Outcome<Loaded> {
        let loaded = self.run.tables.read(input, request)?;
        Ok(Loaded { table: self.run.edits.table(request).cloned().unwrap_or(loaded.table), ..loaded })
    }

    fn replays(&self) -> &dyn Replays {
        self.run
    }
}
