//! A formula to terms of a [`Graph`], one for each row.

use indexmap::IndexMap;

use super::functions::Body;
use super::summary::Reduction;
use super::{Formula, Graph, Kind, Node, Operator, Scope, Term, is_name, solve};
use crate::data::{Table, Value};
use crate::source::{Outcome, both, gather};

/// Terms for the names that stand for unknowns, by canonical spelling: one term, or one a row.
pub type Bindings = IndexMap<String, Vec<Term>>;

impl Formula {
    /// A term for each row of the scope's table. Parts that use no binding are evaluated now,
    /// with the whole language; where they are missing the term is undefined.
    pub fn lower(&self, graph: &mut Graph, bindings: &Bindings, scope: Scope<'_>) -> Outcome<Vec<Term>> {
        let mut lowering = Lowering { formula: self, graph, bindings, scope };
        let terms = lowering.terms(&self.root)?;
        let terms = lowering.spread(&terms);
        if terms.len() == scope.table.map_or(1, Table::rows) {
            return Ok(terms);
        }
        self.error(&self.root.at, format!("this has {} values", terms.len()))
            .hint("reduce it to one with `mean` or `sum`")
            .into()
    }

    /// The value of a `solve` with no unknowns in it: one number, or one a row.
    pub(super) fn solved(&self, node: &Node, arguments: &[Node], scope: Scope<'_>) -> Outcome<Value> {
        let mut lowering =
            Lowering { formula: self, graph: &mut Graph::default(), bindings: &Bindings::new(), scope };
        let roots = lowering.solve(node, arguments)?;
        let mut roots: Vec<Value> = roots.into_iter().map(|root| Value::Number(root.value(&[]))).collect();
        Ok(if roots.len() == 1 { roots.remove(0) } else { roots.into() })
    }
}

struct Lowering<'a> {
    formula: &'a Formula,
    graph: &'a mut Graph,
    bindings: &'a Bindings,
    scope: Scope<'a>,
}

impl Lowering<'_> {
    fn binding(&self, node: &Node) -> Option<&Vec<Term>> {
        match &node.kind {
            Kind::Path(path) if path.steps.is_empty() && is_name(&path.root) => self.bindings.get(&path.root),
            Kind::Path(path) => self.bindings.get(&path.to_string()),
            _ => None,
        }
    }

    /// One term if it is the same for all rows, otherwise one a row.
    fn terms(&mut self, node: &Node) -> Outcome<Vec<Term>> {
        if !node.any(&mut |inner| self.binding(inner).is_some()) {
            let mut numbers = self.formula.part(node).numbers(self.scope)?;
            if numbers.iter().all(|number| *number == numbers[0]) {
                numbers.resize(1, f64::NAN);
            }
            return Ok(numbers.into_iter().map(Term::Constant).collect());
        }
        let zero = vec![Term::Constant(0.0)];
        let (operands, operator) = match &node.kind {
            Kind::Path(_) if let Some(terms) = self.binding(node) => {
                return Ok(terms.clone());
            }
            Kind::Negate(inner) => ((zero, self.terms(inner)?), Operator::Subtract),
            Kind::Not(inner) => ((zero, self.terms(inner)?), Operator::Equal),
            Kind::Binary(operator, left, right) => (both(self.terms(left), self.terms(right))?, *operator),
            Kind::Call(function, arguments) if matches!(function.body, Body::Centre) => {
                return self.centre(arguments);
            }
            Kind::Call(function, arguments) if matches!(function.body, Body::Solve) => {
                return self.solve(node, arguments);
            }
            Kind::Call(function, arguments) => {
                let arguments = gather(arguments.iter().map(|argument| self.terms(argument)))?;
                return self.call(node, function.body, &arguments);
            }
            _ => return self.unsupported(node),
        };
        self.by_row(node, &[operands.0, operands.1], |graph, x| graph.binary(operator, x[0], x[1]))
    }

    fn call(&mut self, node: &Node, body: Body, arguments: &[Vec<Term>]) -> Outcome<Vec<Term>> {
        let reduce = |graph: &mut Graph, reduction, terms: &[Term]| match reduction {
            Reduction::Min => graph.reduce(Operator::Min, terms),
            Reduction::Max => graph.reduce(Operator::Max, terms),
            Reduction::Sum => graph.reduce(Operator::Add, terms),
            _ => graph.mean(terms),
        };
        match body {
            Body::Unary(unary) => self.by_row(node, arguments, |graph, x| graph.unary(unary, x[0])),
            Body::Distribution => {
                self.formula.error(&node.at, "a distribution must be all that follows `~`").into()
            }
            Body::If => self.by_row(node, arguments, |graph, x| graph.choose(x[0], x[1], x[2])),
            Body::Coalesce => self.by_row(node, arguments, |_, x| x[usize::from(x[0].is_undefined())]),
            Body::Reduce(
                reduction @ (Reduction::Min | Reduction::Max | Reduction::Sum | Reduction::Mean),
            ) => match arguments {
                [column] => {
                    let defined: Vec<Term> =
                        self.spread(column).into_iter().filter(|term| !term.is_undefined()).collect();
                    Ok(vec![reduce(self.graph, reduction, &defined)])
                }
                _ => self.by_row(node, arguments, |graph, x| reduce(graph, reduction, x)),
            },
            _ => self.unsupported(node),
        }
    }

    fn solve(&mut self, node: &Node, arguments: &[Node]) -> Outcome<Vec<Term>> {
        let Some(name) = arguments[0].name().map(|_| arguments[0].to_string()) else {
            let error = self.formula.error(&arguments[0].at, "expected a name for the unknown");
            return error.hint("write `solve(x, x^2 - 2, 0, 2)`").into();
        };
        let is_solve = |inner: &&Node| matches!(inner.kind, Kind::Call(function, _) if matches!(function.body, Body::Solve));
        if node.walk().into_iter().filter(is_solve).count() > 2 {
            return self
                .formula
                .error(&node.at, "a `solve` can hold only one other")
                .hint("give the inner ones names")
                .into();
        }
        let (lows, highs) = both(self.terms(&arguments[2]), self.terms(&arguments[3]))?;
        let mut bindings = self.bindings.clone();
        let formula = self.formula;
        let scope = self.scope;
        let mut at = |graph: &mut Graph, unknown: &[Term]| {
            bindings.insert(name.clone(), unknown.to_vec());
            Lowering { formula, graph, bindings: &bindings, scope }.terms(&arguments[1])
        };
        // There is a root for each row if the ends or the expression differ among them.
        let all = [at(self.graph, &lows)?, lows, highs];
        let (lows, highs) = both(self.by_row(node, &all, |_, x| x[1]), self.by_row(node, &all, |_, x| x[2]))?;
        solve::roots(self.graph, lows, highs, |graph, unknown| {
            Ok(at(graph, unknown)?.into_iter().cycle().take(unknown.len()).collect())
        })
    }

    /// A single term repeated for each row.
    fn spread(&self, terms: &[Term]) -> Vec<Term> {
        match terms {
            [only] => vec![*only; self.scope.table.map_or(1, Table::rows)],
            _ => terms.to_vec(),
        }
    }

    fn centre(&mut self, arguments: &[Node]) -> Outcome<Vec<Term>> {
        let terms = self.terms(&arguments[0])?;
        let mut terms = self.spread(&terms);
        let labels =
            arguments.get(1).map(|group| self.formula.part(group).per_row(self.scope)).transpose()?;
        let mut groups: IndexMap<Option<String>, Vec<usize>> = IndexMap::new();
        for row in (0..terms.len()).filter(|&row| !terms[row].is_undefined()) {
            groups
                .entry(labels.as_ref().and_then(|labels| labels.get(row)).map(|label| label.key()))
                .or_default()
                .push(row);
        }
        for rows in groups.values() {
            let mean = self.graph.mean(&rows.iter().map(|&row| terms[row]).collect::<Vec<_>>());
            for &row in rows.iter() {
                terms[row] = self.graph.binary(Operator::Subtract, terms[row], mean);
            }
        }
        Ok(terms)
    }

    fn by_row(
        &mut self,
        node: &Node,
        operands: &[Vec<Term>],
        operation: impl Fn(&mut Graph, &[Term]) -> Term,
    ) -> Outcome<Vec<Term>> {
        let rows = operands.iter().map(Vec::len).max().unwrap_or(1);
        if let Some(other) = operands.iter().map(Vec::len).find(|&length| length != 1 && length != rows) {
            let error =
                self.formula.error(&node.at, format!("cannot pair {rows} values with {other} values"));
            return error.hint("both sides must cover the same rows or levels").into();
        }
        let mut row_terms = Vec::new();
        let mut term = |row: usize| {
            row_terms.clear();
            row_terms.extend(operands.iter().map(|terms| terms[row.min(terms.len() - 1)]));
            operation(self.graph, &row_terms)
        };
        Ok((0..rows).map(&mut term).collect())
    }

    fn unsupported(&self, node: &Node) -> Outcome<Vec<Term>> {
        (self.formula.error(&node.at, "this cannot be applied to a parameter or a rate"))
            .hint(
                "with those, use arithmetic, comparisons, `if`, `min`, `max`, `sum`, `mean`, \
                 `centre` and functions such as `ln` and `exp`",
            )
            .into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::expr::Derivatives;
    use crate::expr::evaluate::tests::Example;
    use crate::source::Excerpt;

    #[test]
    fn derivatives_match_those_worked_by_hand() {
        let formula =
            Formula::parse(Excerpt::built_in("a^b + ln(a * b) - if(a > b, 0, sqrt(b) / a)")).unwrap();
        let mut graph = Graph::default();
        let bindings =
            Bindings::from([("a".into(), vec![graph.unknown(0)]), ("b".into(), vec![graph.unknown(1)])]);
        let term = formula.lower(&mut graph, &bindings, Scope::new(&Example)).unwrap()[0];
        let values = graph.values(&[2.0, 4.0]);
        let mut derivatives = Derivatives::new(&graph);
        derivatives.update(&graph, &values);
        let slopes: Vec<f64> = derivatives.of(term).map(|(_, slope)| slope).collect();
        let ln2 = std::f64::consts::LN_2;
        assert!((term.value(&values) - (15.0 + 3.0 * ln2)).abs() < 1e-13);
        assert!((slopes[0] - (32.0 + 0.5 + 0.5)).abs() < 1e-13);
        assert!((slopes[1] - (16.0 * ln2 + 0.25 - 0.125)).abs() < 1e-13);
    }
}
