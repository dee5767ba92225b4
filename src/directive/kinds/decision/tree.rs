//! The outcomes: every action under every combination of the hypotheses that matter to it.

use indexmap::IndexMap;

use super::{Options, Variant};
use crate::data::{Record, Value, record};
use crate::directive::Context;
use crate::expr::Formula;
use crate::source::options::Named;
use crate::source::{Diagnostic, Excerpt, Outcome, gather, suggest};

const MAX_STATES: usize = 100_000;
/// The hypothesis of an uncertainty that does not matter to an outcome.
pub const NOT_APPLICABLE: &str = "n/a";
const RESERVED: [&str; 11] = [
    "action",
    "year",
    "step",
    "run",
    "spawners",
    "scheduled",
    "at",
    "weight",
    "all",
    "variant",
    "uncertainty",
];

/// The base case, or one run of a variant.
#[derive(Clone, Copy, PartialEq)]
pub struct Case<'a> {
    pub variant: Option<&'a str>,
    pub at: Option<f64>,
}

#[derive(Clone)]
pub struct Leaf<'a> {
    pub case: Case<'a>,
    pub action: usize,
    /// For each uncertainty.
    pub hypotheses: Vec<Option<usize>>,
    /// The action and each hypothesis, by name.
    pub names: Record,
    /// Its probability, given the action.
    pub weight: f64,
    /// Later ones replace earlier ones of the same name.
    pub inputs: Vec<&'a Named<Formula>>,
}

impl Leaf<'_> {
    pub fn name(&self) -> String {
        let parts = self.names.values().map(Value::key).filter(|name| name != NOT_APPLICABLE);
        self.case.variant.map(str::to_owned).into_iter().chain(parts).collect::<Vec<_>>().join(", ")
    }
}

/// A state of nature, and the leaf that each action leads to in it.
pub struct Branching {
    pub probability: f64,
    pub hypotheses: Vec<usize>,
    pub leaves: Vec<usize>,
}

pub struct Tree<'a> {
    /// Those of the base case come first.
    pub leaves: Vec<Leaf<'a>>,
    pub states: Vec<Branching>,
}

impl<'a> Tree<'a> {
    pub fn new(options: &'a Options, context: &Context<'_>) -> Outcome<Self> {
        let names = options
            .uncertainties
            .iter()
            .map(|(name, _)| name)
            .chain(options.measures.value.iter().map(|(name, _)| name));
        gather(names.chain(options.inputs.iter().map(|(name, _)| name)).map(check_name))?;
        let weights = gather(
            options
                .uncertainties
                .iter()
                .map(|(name, uncertainty)| weights(name, &uncertainty.hypotheses.value, context)),
        )?;
        let count = weights
            .iter()
            .try_fold(options.actions.value.len(), |count, weights| count.checked_mul(weights.len()));
        if count.is_none_or(|count| !(1..=MAX_STATES).contains(&count)) {
            let hint = format!(
                "it takes an action, and actions times combinations of hypotheses may be at most {MAX_STATES}"
            );
            return Diagnostic::error(&options.actions.span, "this tree is empty or too large")
                .hint(hint)
                .into();
        }
        let mut states = states(&weights);
        let mut leaves: IndexMap<(usize, Vec<Option<usize>>), Leaf<'a>> = IndexMap::new();
        for action in 0..options.actions.value.len() {
            for state in &mut states {
                let leaf = leaf(options, action, &state.hypotheses, context)?;
                let entry = leaves.entry((action, leaf.hypotheses.clone()));
                state.leaves.push(entry.index());
                entry.or_insert(leaf).weight += state.probability;
            }
        }
        let base: Vec<Leaf<'a>> = leaves.into_values().collect();
        let varied = gather(
            options.variants.iter().map(|(name, variant)| vary(&base, name, variant, options, context)),
        )?;
        Ok(Self { leaves: base.into_iter().chain(varied.into_iter().flatten()).collect(), states })
    }

    /// An action's outcomes in the base case, with their positions.
    pub fn base(&self, action: usize) -> impl Iterator<Item = (usize, &Leaf<'a>)> {
        self.leaves
            .iter()
            .enumerate()
            .filter(move |(_, leaf)| leaf.case.variant.is_none() && leaf.action == action)
    }
}

/// Every combination of a hypothesis for each uncertainty, given their weights.
fn states(weights: &[Vec<f64>]) -> Vec<Branching> {
    let mut states = vec![Branching { probability: 1.0, hypotheses: Vec::new(), leaves: Vec::new() }];
    for weights in weights {
        for state in std::mem::take(&mut states) {
            for (at, weight) in weights.iter().enumerate() {
                let hypotheses = [&state.hypotheses[..], &[at]].concat();
                states.push(Branching {
                    probability: state.probability * weight,
                    hypotheses,
                    leaves: Vec::new(),
                });
            }
        }
    }
    states
}

fn check_name(name: &Excerpt) -> Outcome<()> {
    if !RESERVED.contains(&name.text.as_str()) {
        return Ok(());
    }
    Diagnostic::error(&name.span, format!("`{}` already means something here", name.text))
        .hint("choose another name")
        .into()
}

/// The hypotheses' weights, scaled to sum to 1.
fn weights(name: &Excerpt, hypotheses: &Named<Named<Formula>>, context: &Context<'_>) -> Outcome<Vec<f64>> {
    let weights =
        gather(hypotheses.iter().map(|(_, inputs)| {
            inputs.get("weight").map_or(Ok(1.0), |weight| weight.number(context.scope()))
        }))?;
    let total: f64 = weights.iter().sum();
    if total <= 0.0 || weights.iter().any(|&weight| weight < 0.0) {
        let error =
            Diagnostic::error(&name.span, format!("the weights of `{}` are not probabilities", name.text));
        return error.hint("none may be negative, and one must be positive").into();
    }
    Ok(weights.iter().map(|weight| weight / total).collect())
}

fn leaf<'a>(
    options: &'a Options,
    action: usize,
    state: &[usize],
    context: &Context<'_>,
) -> Outcome<Leaf<'a>> {
    let (name, inputs) = &options.actions.value[action];
    let case = Case { variant: None, at: None };
    let mut leaf = Leaf {
        case,
        action,
        hypotheses: Vec::new(),
        names: record! {"action" => name.text.as_str()},
        weight: 0.0,
        inputs: vec![&options.inputs, inputs],
    };
    for ((name, uncertainty), &at) in options.uncertainties.iter().zip(state) {
        let applies = uncertainty
            .when
            .as_ref()
            .map_or(Ok(true), |when| when.truth(context.scope().with_locals(&leaf.names)))?;
        let hypothesis = applies.then(|| &uncertainty.hypotheses.value[at]);
        leaf.hypotheses.push(applies.then_some(at));
        leaf.names
            .insert(name.text.clone(), hypothesis.map_or(NOT_APPLICABLE, |(name, _)| &name.text).into());
        leaf.inputs.extend(hypothesis.map(|(_, inputs)| inputs));
    }
    Ok(leaf)
}

fn vary<'a>(
    base: &[Leaf<'a>],
    name: &'a Excerpt,
    variant: &'a Variant,
    options: &Options,
    context: &Context<'_>,
) -> Outcome<Vec<Leaf<'a>>> {
    let known: indexmap::IndexSet<&str> = base
        .iter()
        .flat_map(|leaf| &leaf.inputs)
        .flat_map(|inputs| inputs.names())
        .chain(options.inputs.names())
        .collect();
    gather(variant.set.iter().filter(|(input, _)| !known.contains(input.text.as_str())).map(
        |(input, _)| -> Outcome<()> {
            Diagnostic::error(&input.span, format!("there is no input `{}` to replace", input.text))
                .hint(suggest(&input.text, "inputs", &known))
                .into()
        },
    ))?;
    let mut chosen = Vec::new();
    for leaf in base {
        chosen.extend(
            variant
                .when
                .as_ref()
                .map_or(Ok(true), |when| when.truth(context.scope().with_locals(&leaf.names)))?
                .then_some(leaf),
        );
    }
    if chosen.is_empty() {
        return Diagnostic::error(&name.span, format!("`{}` applies to no outcome", name.text))
            .hint("check the names in its `when`")
            .into();
    }
    let points: Vec<Option<f64>> =
        variant.sweep.as_ref().map_or(vec![None], |sweep| sweep.0.iter().copied().map(Some).collect());
    let copy = |at: Option<f64>, leaf: &Leaf<'a>| Leaf {
        case: Case { variant: Some(&name.text), at },
        inputs: [&leaf.inputs[..], &[&variant.set]].concat(),
        ..leaf.clone()
    };
    Ok(points.into_iter().flat_map(|at| chosen.iter().map(move |leaf| copy(at, leaf))).collect())
}
