//! The equations and tables of `fit-table`.

use std::collections::HashMap;
use std::sync::Arc;

use super::compile::Compiled;
use super::spec::{PHI, Spec};
use super::{Criterion, Fitted, Options};
use crate::chapter::{Label, Run};
use crate::data::format::Format;
use crate::data::{Column, Table, Value};
use crate::directive::input::Data;
use crate::directive::{Context, Output};
use crate::exhibit::{Content, TableView, Typesetter};
use crate::expr::{Equation, Formula, Kind, Node};
use crate::math::Math;

pub fn show(
    options: &Options,
    data: &Data,
    specs: &[Arc<Spec>],
    fits: &[Fitted],
    context: &Context<'_>,
    output: &mut Output,
) {
    let typesetter = Typesetter { symbols: &options.symbols };
    output.show("equations", equations(specs, typesetter), "");

    let several = specs.len() > 1;
    let stubs: Vec<&str> = data.by().chain(several.then_some("model")).collect();
    let label = |name: &str| specs.iter().find(|spec| spec.name.text == name).map(|spec| spec.label.clone());
    for (name, is_random, caption) in
        [("estimates", false, "Parameter estimates."), ("random", true, "Estimates of the random values.")]
    {
        if !context.shows(name) {
            continue;
        }
        let view = estimates(&output.tables["estimates"], &stubs, fits, is_random, options);
        output.show(name, view.relabel("model", label), caption);
    }

    let view = comparison(&output.tables["models"], &stubs, several.then_some(options.rank_by));
    let caption = if several { "How well each model fits." } else { "How well the model fits." };
    output.show("comparison", view.relabel("model", label), caption);
}

/// A variant shows only what is new in it.
fn equations(specs: &[Arc<Spec>], typesetter: Typesetter<'_>) -> Content {
    let mut seen: Vec<Math> = Vec::new();
    let mut models = Vec::new();
    for spec in specs {
        let mut lines = lines_of(spec, typesetter);
        lines.retain(|line| !seen.contains(line));
        if lines.is_empty() {
            continue;
        }
        seen.extend(lines.iter().cloned());
        let label = if specs.len() > 1 { spec.label.clone() } else { Label::default() };
        models.push((label, lines));
    }
    Content::Equations(models)
}

fn lines_of(spec: &Spec, typesetter: Typesetter<'_>) -> Vec<Math> {
    let mut lines = Vec::new();
    for (_, options) in spec.equations.iter() {
        let Equation { response, prediction, law } = &options.equation;
        lines.push(match law {
            Some(law) => typesetter.distribution(&response.root, &law.whole.root),
            None => typesetter.regression(&response.root, &prediction.root),
        });
    }
    for (name, formula) in spec.terms.iter() {
        lines.push(typesetter.definition(&Formula::name(name).root, &formula.root));
    }
    for name in spec.parameters.names() {
        if let Some(law) = spec.stated_law(name)
            && let Some(written) = first_use(spec, name)
        {
            lines.push(typesetter.distribution(written, &law.whole.root));
        }
    }
    if spec.serial.is_some() {
        lines.push(typesetter.autocorrelation(PHI));
    }
    lines
}

/// A parameter as it is first written, with its index.
fn first_use<'a>(spec: &'a Spec, name: &str) -> Option<&'a Node> {
    let uses =
        (0..spec.equations.len()).flat_map(|equation| spec.formulas(equation)).map(|(_, formula)| formula);
    let laws = spec.parameters.names().filter_map(|other| Some(&spec.stated_law(other)?.whole));
    let is_it = |node: &&Node| matches!(&node.kind, Kind::Path(path) if path.root == name);
    uses.chain(laws).flat_map(|formula| formula.root.operands()).find(is_it)
}

/// The rows of `all` that are for random values, or those that are not.
fn estimates(all: &Table, stubs: &[&str], fits: &[Fitted], is_random: bool, options: &Options) -> TableView {
    let mut rows = Vec::new();
    let mut spellings = Vec::new();
    let mut paths = HashMap::new();
    let named = fits.iter().flat_map(|fitted| {
        let Compiled { levels, quantities, .. } = &fitted.compiled;
        let levels = levels.iter().map(|level| (level.is_random, level.spelled(), level.path()));
        levels.chain(quantities.iter().map(|quantity| (false, quantity.spelled(), quantity.path())))
    });
    for (row, (_, spelling, path)) in named.enumerate().filter(|(_, (own, ..))| *own == is_random) {
        rows.push(row);
        spellings.push(Value::from(spelling.as_str()));
        paths.insert(spelling, path);
    }
    let mut table = all.select(&rows);
    table.set(Column::computed("parameter", spellings));
    let typesetter = Typesetter { symbols: &options.symbols };
    let symbol = |spelling: &str| {
        paths.get(spelling).map(|path| Label(vec![Run::Math(typesetter.name(&path[0], &path[1..]))]))
    };
    let digits = Format::Significant(3);
    TableView::new(&table, stubs.iter().copied().chain(["parameter"]))
        .relabel("parameter", symbol)
        .column("estimate", "Estimate", digits)
        .column("se", "Std. error", digits)
        .interval("", options.level.0, digits)
        .column("p", "$p$", Format::Probability)
        .remarks("remark", "Remark")
}

fn comparison(models: &Table, stubs: &[&str], rank_by: Option<Criterion>) -> TableView {
    let one = Format::Fixed(1);
    let view = TableView::new(models, stubs.iter().copied())
        .column("n", "$n$", None)
        .column("k", "$k$", None)
        .column("r2", "$R^2$", Format::Fixed(3))
        .column("aic", "AIC", one)
        .column("aicc", "AICc", one)
        .column("bic", "BIC", one);
    let (column, title) = match rank_by {
        None => return view,
        Some(Criterion::Aic) => ("delta_aic", "ΔAIC"),
        Some(Criterion::Aicc) => ("delta_aicc", "ΔAICc"),
        Some(Criterion::Bic) => ("delta_bic", "ΔBIC"),
    };
    view.column(column, title, one).column("weight", "Weight", Format::Fixed(2))
}
