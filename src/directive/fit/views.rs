//! The equations and tables of `fit-table`.

use std::sync::Arc;

use super::spec::Spec;
use super::{Criterion, Fitted, Options};
use crate::chapter::{Label, Run};
use crate::data::format::Format;
use crate::data::{Column, Value};
use crate::directive::Output;
use crate::directive::input::Data;
use crate::exhibit::{Content, TableView, Typesetter};
use crate::expr::Formula;
use crate::math::Math;

pub fn show(options: &Options, data: &Data, specs: &[Arc<Spec>], fits: &[Fitted], output: &mut Output) {
    let typesetter = Typesetter { symbols: &options.symbols };
    let several = specs.len() > 1;
    let mut seen: Vec<Math> = Vec::new();
    let mut equations = Vec::new();
    for spec in specs {
        let sides = spec.equations.iter().map(|(_, options)| {
            typesetter.regression(&options.equation.response.root, &options.equation.prediction.root)
        });
        let terms = spec
            .terms
            .iter()
            .map(|(name, formula)| typesetter.definition(&Formula::name(name).root, &formula.root));
        // A variant shows only what is new in it.
        let new: Vec<Math> = sides.chain(terms).filter(|line| !seen.contains(line)).collect();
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
            fitted.compiled.quantities.iter().map(|(name, _)| (name.clone(), vec![name.clone()]));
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
    let view = TableView::new(&estimates, stubs.clone().chain(["parameter"]))
        .relabel("model", label)
        .relabel("parameter", symbol)
        .column("estimate", "Estimate", digits)
        .column("se", "Std. error", digits)
        .interval("", options.level.0, digits)
        .column("p", "$p$", Format::Probability)
        .remarks("remark", "Remark");
    output.show("estimates", view, "Parameter estimates.");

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
