//! Running the directives, each as soon as those it needs are done.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::Manuscript;
use super::copies::{self, Blame};
use crate::chapter::Namespace;
use crate::data::{Loaded, Request, Value, read_table};
use crate::directive::{Context, Invocation, Output, Upstream};
use crate::expr::{Remarks, Results};
use crate::source::options::{Mention, Mentions};
use crate::source::{Diagnostic, Input, Outcome, Problems, gather, sha256};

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
    mentions: Mentions,
    /// Each directive that it needs, with the first mention of it.
    needs: BTreeMap<usize, Mention>,
    needed_by: Vec<usize>,
    waiting: AtomicUsize,
    result: OnceLock<Outcome<Finished>>,
}

type Parsed = Arc<OnceLock<Outcome<Loaded>>>;

struct Run<'a> {
    manuscript: &'a Manuscript,
    jobs: Vec<Job>,
    previous: HashMap<String, Finished>,
    tables: Mutex<HashMap<String, Parsed>>,
    /// For each id in a repeated chapter, the outputs of all its copies as one.
    merged: HashMap<&'a str, OnceLock<Outcome<Output>>>,
    done: AtomicUsize,
    computed: AtomicUsize,
    progress: Progress<'a>,
}

/// The output of each directive, or `None` where it failed.
pub fn run(
    manuscript: &Manuscript,
    cache: &Cache,
    progress: Progress<'_>,
    problems: &mut Problems,
) -> Vec<Option<Arc<Output>>> {
    let mut jobs = plan(manuscript);
    break_cycles(manuscript, &mut jobs, problems);
    for at in 0..jobs.len() {
        let needs: Vec<usize> = jobs[at].needs.keys().copied().collect();
        jobs[at].waiting = needs.len().into();
        needs.into_iter().for_each(|needed| jobs[needed].needed_by.push(at));
    }
    let mut entries = cache.entries.lock().unwrap_or_else(PoisonError::into_inner);
    let run = Run {
        manuscript,
        jobs,
        previous: std::mem::take(&mut entries),
        tables: Mutex::default(),
        merged: manuscript
            .invocations
            .iter()
            .map(|invocation| (invocation.id.as_str(), OnceLock::new()))
            .collect(),
        done: 0.into(),
        computed: 0.into(),
        progress,
    };
    rayon::scope(|scope| {
        (0..run.jobs.len()).filter(|&at| run.jobs[at].needs.is_empty()).for_each(|at| run.start(at, scope))
    });
    cache.computed.store(run.computed.into_inner(), Ordering::Relaxed);
    *entries = run.previous;
    let names: HashSet<String> = manuscript.invocations.iter().map(Invocation::name).collect();
    entries.retain(|name, _| names.contains(name));
    let mut blame = Blame::default();
    let mut outputs = Vec::new();
    for (job, invocation) in run.jobs.into_iter().zip(&manuscript.invocations) {
        match job.result.into_inner().unwrap_or_else(|| Err(Problems::default())) {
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

fn plan(manuscript: &Manuscript) -> Vec<Job> {
    let job = |(at, invocation): (usize, &Invocation)| {
        let mut mentions = invocation.mentions.clone();
        if let Some((_, directive)) = &invocation.ready {
            mentions.extend(directive.further_mentions(
                &manuscript.folder,
                &manuscript.catalogue,
                &manuscript.invocations,
            ));
        }
        let mut needs = BTreeMap::new();
        for mention in &mentions {
            // A directive may share its id with a column or parameter of its own.
            for &needed in manuscript
                .positions(&invocation.namespace, &mention.id)
                .iter()
                .filter(|&&needed| needed != at)
            {
                needs.entry(needed).or_insert_with(|| mention.clone());
            }
        }
        Job { mentions, needs, needed_by: Vec::new(), waiting: 0.into(), result: OnceLock::new() }
    };
    manuscript.invocations.iter().enumerate().map(job).collect()
}

/// Reports each cycle, and marks the directive that closes it as failed and as needing nothing.
fn break_cycles(manuscript: &Manuscript, jobs: &mut [Job], problems: &mut Problems) {
    let mut cleared = vec![false; jobs.len()];
    for start in 0..jobs.len() {
        let mut path = vec![start];
        while let Some(&here) = path.last() {
            let Some((&next, mention)) = jobs[here].needs.iter().find(|&(&needed, _)| !cleared[needed])
            else {
                cleared[here] = true;
                path.pop();
                continue;
            };
            let Some(first) = path.iter().position(|&earlier| earlier == next) else {
                path.push(next);
                continue;
            };
            let ids: Vec<&str> = [here]
                .iter()
                .chain(&path[first..])
                .map(|&at| manuscript.invocations[at].id.as_str())
                .collect();
            let error = Diagnostic::error(
                &mention.span,
                format!("these directives need each other in a cycle: {}", ids.join(" → ")),
            );
            problems.push(error.hint("one of them must do without the next one's results"));
            jobs[here].needs.clear();
            jobs[here].result = Err(Problems::default()).into();
        }
    }
}

impl Run<'_> {
    fn start<'s>(&'s self, at: usize, scope: &rayon::Scope<'s>) {
        scope.spawn(move |scope| {
            let job = &self.jobs[at];
            job.result.get_or_init(|| self.finish(at));
            (self.progress)(self.done.fetch_add(1, Ordering::Relaxed) + 1, self.jobs.len());
            let ready = job
                .needed_by
                .iter()
                .filter(|&&next| self.jobs[next].waiting.fetch_sub(1, Ordering::AcqRel) == 1);
            ready.for_each(|&next| self.start(next, scope));
        });
    }

    fn finished(&self, at: usize) -> Option<&Finished> {
        self.jobs[at].result.get()?.as_ref().ok()
    }

    fn finish(&self, at: usize) -> Outcome<Finished> {
        let (manuscript, job) = (self.manuscript, &self.jobs[at]);
        let invocation = &manuscript.invocations[at];
        let (_, directive) = invocation.ready.as_ref().ok_or_else(Problems::default)?;
        let upstream =
            job.needs.keys().map(|&needed| self.finished(needed).map(Finished::stamp).unwrap_or_default());
        let each = invocation.namespace.copy().map(|copy| &copy.each);
        let recipe: String =
            std::iter::once(format!("{}{each:?}", invocation.fingerprint)).chain(upstream).collect();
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
        if let Some(old) = self.previous.get(&invocation.name()).filter(reusable) {
            return Ok(old.clone());
        }
        self.computed.fetch_add(1, Ordering::Relaxed);
        let mut output = Output::default();
        for mention in job.mentions.iter().filter(|mention| !mention.in_reserve) {
            for &needed in manuscript.positions(&invocation.namespace, &mention.id) {
                let key = mention
                    .key
                    .as_deref()
                    .filter(|_| !manuscript.is_among_copies(&invocation.namespace, needed));
                if let Some(earlier) = job.needs.get(&needed).and_then(|_| self.finished(needed)) {
                    output.rest_on(&earlier.output, key);
                }
            }
        }
        let remarks = Remarks::default();
        let context = Context {
            remarks: &remarks,
            invocation,
            folder: &manuscript.folder,
            catalogue: &manuscript.catalogue,
            upstream: &Needs { run: self, job, namespace: &invocation.namespace },
        };
        let outcome = directive.run(&context, &mut output);
        output.keep_shown(|view| context.shows(view));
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
        Ok(Finished { recipe, place, output: Arc::new(output) })
    }
}

/// The report as one directive sees it: only what it waited for, so timing cannot matter.
struct Needs<'a> {
    run: &'a Run<'a>,
    job: &'a Job,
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
        if !self.job.needs.contains_key(&first) {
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
        let key = format!("{request:?}");
        let slot =
            self.run.tables.lock().unwrap_or_else(PoisonError::into_inner).entry(key).or_default().clone();
        slot.get_or_init(|| read_table(input, request)).clone()
    }
}
