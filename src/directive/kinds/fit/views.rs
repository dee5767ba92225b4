//! The equations and tables of `fit-table`.

use std::sync::Arc;

use super::spec::{PHI, Spec};
use super::{Criterion, Fitted, Options};
use crate::chapter::{Label, Run};
use crate::data::format::Format;
use crate::data::{Column, Value};
use crate::directive::Output;
use crate::directive::input::Data;
use crate::exhibit::{Content, TableView, Typesetter};
use crate::expr::{Equation, Formula, Kind, Node};
use crate::math::Math;

pub fn show(options: &Options, data: &Data, specs: &[Arc<Spec>], fits: &[Fitted], output: &mut Output) {
    let typesetter = Typesetter { symbols: &options.symbols };
    let several = specs.len() > 1;
    let mut seen: Vec<Math> = Vec::new();
    let mut equations = Vec::new();
    for spec in specs {
        let sides = spec.equations.iter().map(|(_, options)| {
            let Equation { response, prediction, law } = &options.equation;
            match law {
                Some(law) => typesetter.distribution(&response.root, &law.whole.root),
                None => typesetter.regression(&response.root, &prediction.root),
            }
        });
        let laws = spec.parameters.names().filter_map(|name| {
            let law = spec.stated_law(name)?;
            let uses = (0..spec.equations.len())
                .flat_map(|equation| spec.formulas(equation))
                .map(|(_, formula)| formula);
            let others = spec.parameters.names().filter_map(|other| Some(&spec.stated_law(other)?.whole));
            let is_it = |node: &&Node| matches!(&node.kind, Kind::Path(path) if path.root == name);
            let written = uses.chain(others).flat_map(|formula| formula.root.operands()).find(is_it)?;
            Some(typesetter.distribution(written, &law.whole.root))
        });
        let terms = spec
            .terms
            .iter()
            .map(|(name, formula)| typesetter.definition(&Formula::name(name).root, &formula.root));
        let serial = spec.serial.as_ref().map(|_| typesetter.autocorrelation(PHI));
        // A variant shows only what is new in it.
        let new: Vec<Math> =
            sides.chain(terms).chain(laws).chain(serial).filter(|line| !seen.contains(line)).collect();
        seen.extend(new.iter().cloned());
        equations.extend(
            (!new.is_empty()).then(|| (if several { spec.label.clone() } else { Label::default() }, new)),
        );
    }
    output.show("equations", Content::Equations(equations), "");

    let stubs = data.by().chain(several.then_some("model"));
    let label = |name: &str| specs.iter().find(|spec| spec.name.text == name).map(|spec| spec.label.clone());
    let mut estimates = output.tables["estimates"].clone();
    let levels = fits.iter().flat_map(|fitted| {
        let quantities =
            fitted.compiled.quantities.iter().map(|quantity| (quantity.spelled(), quantity.path()));
        fitted.compiled.levels.iter().map(|level| (level.spelled(), level.path())).chain(quantities)
    });
    let (spellings, paths): (Vec<String>, Vec<Vec<String>>) = levels.unzip();
    estimates.set(Column::computed(
        "parameter",
        spellings.iter().map(|spelling| Value::from(spelling.as_str())).collect(),
    ));
    let paths: std::collections::HashMap<&str, &Vec<String>> =
        spellings.iter().map(String::as_str).zip(&paths).collect();
    let symbol = |spelling: &str| {
        paths.get(spelling).map(|path| Label(vec![Run::Math(typesetter.name(&path[0], &path[1..]))]))
    };
    let digits = Format::Significant(3);
    let is_random = fits.iter().flat_map(|fitted| {
        let levels = fitted.compiled.levels.iter().map(|level| level.is_random);
        levels.chain(fitted.compiled.quantities.iter().map(|_| false))
    });
    let is_random: Vec<bool> = is_random.collect();
    for (name, caption) in
        [("estimates", "Parameter estimates."), ("random", "Estimates of the random values.")]
    {
        let rows: Vec<usize> =
            (0..estimates.rows()).filter(|&row| is_random[row] == (name == "random")).collect();
        let view = TableView::new(&estimates.select(&rows), stubs.clone().chain(["parameter"]))
            .relabel("model", label)
            .relabel("parameter", symbol)
            .column("estimate", "Estimate", digits)
            .column("se", "Std. error", digits)
            .interval("", options.level.0, digits)
            .column("p", "$p$", Format::Probability)
            .remarks("remark", "Remark");
        output.show(name, view, caption);
    }

    let one = Format::Fixed(1);
    let mut view = TableView::new(&output.tables["models"], stubs)
        .relabel("model", label)
        .column("n", "$n$", None)
        .column("k", "$k$", None)
        .column("r2", "$R^2$", Format::Fixed(3))
        .column("aic", "AIC", one)
        .column("aicc", "AICc", one)
        .column("bic", "BIC", one);
    if several {
        let (column, title) = match options.rank_by {
            Criterion::Aic => ("delta_aic", "ΔAIC"),
            Criterion::Aicc => ("delta_aicc", "ΔAICc"),
            Criterion::Bic => ("delta_bic", "ΔBIC"),
        };
        view = view.column(column, title, one).column("weight", "Weight", Format::Fixed(2));
    }
    output.show(
        "comparison",
        view,
        if several { "How well each model fits." } else { "How well the model fits." },
    );
}
