//! Whether every name in a model is a parameter, a term or a column, and only one of those.

use super::spec::{RESIDUAL, Spec};
use crate::data::Table;
use crate::directive::Context;
use crate::directive::input::counts;
use crate::expr::Kind;
use crate::source::{Diagnostic, Outcome, Topic, gather, suggest};

impl Spec {
    pub fn check_names(&self, table: &Table, context: &Context<'_>) -> Outcome<()> {
        if let Some(curve) = &self.preset {
            let hint = "name the columns with `spawners:` and `recruits:`";
            gather([&curve.spawners, &curve.recruits].map(|name| counts(table, name)))
                .map_err(|problems| problems.hinting(Some(Topic::UnknownColumn), hint))?;
        }
        let clashes = self
            .parameters
            .iter()
            .filter(|(name, _)| self.preset.is_none() && table.names().any(|column| column == name.text));
        gather(clashes.map(|(name, _)| -> Outcome<()> {
            Diagnostic::error(&name.span, format!("`{}` is both a parameter and a column", name.text))
                .hint("rename the parameter")
                .into()
        }))?;
        let formulas = (0..self.equations.len()).flat_map(|equation| self.formulas(equation));
        let laws = self.parameters.names().filter_map(|name| self.stated_law(name));
        let formulas = formulas.chain(laws.flat_map(|law| self.with_terms(law.arguments.iter())));
        let nodes = formulas
            .flat_map(|(_, formula)| formula.root.operands().into_iter().map(move |node| (formula, node)));
        gather(nodes.map(|(formula, node)| {
            let Kind::Path(path) = &node.kind else { return Ok(()) };
            let name = path.root.as_str();
            let is_own = self.parameters.get(name).is_some() || self.terms.get(name).is_some();
            let is_result =
                !path.steps.is_empty() && (name == RESIDUAL || context.upstream.ids().contains(&name));
            if is_own || is_result || table.find(name).is_some() || ["pi", "NA"].contains(&name) {
                return Ok(());
            }
            let known = self.parameters.names().chain(self.terms.names()).chain(table.names());
            let error = formula
                .error(&path.root_at, format!("`{name}` is not a parameter, or a column of {}", table.name))
                .hint(suggest(name, "parameters and columns", known))
                .hint("if it is an unknown, add it to `parameters`");
            Err(formula.explain_odd_names(error.into(), Some(table)))
        }))
        .map(drop)
    }
}
