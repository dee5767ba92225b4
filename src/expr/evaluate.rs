//! Working out an expression's value.
//!
//! Operations on lists and records apply to each member. A missing value gives a missing result.
//! Infinities and NaN may appear along the way, as in the branch of an `if` that is not taken;
//! whoever asks for the final value refuses them or names the rows they came from.

use super::elementwise::{Computed, Fault, binary, each, member, numeric, size};
use super::functions::Body;
use super::{Formula, Kind, Node, Operator, Scope};
use crate::data::{Table, Value};
use crate::source::{Diagnostic, Outcome, both, gather, suggest};
use crate::text::some_in_prose;

impl Formula {
    /// This formula with summaries such as `mean(x)` replaced by their present values, so that it
    /// means the same on other rows. `None` if one of them is not a plain number.
    pub fn frozen(&self, scope: Scope<'_>) -> Option<Self> {
        let mut root = self.root.clone();
        let mut pending = vec![&mut root];
        while let Some(node) = pending.pop() {
            if node.spans_rows() {
                node.kind = Kind::Number(self.part(node).number(scope).ok()?);
            }
            pending.extend(node.children_mut());
        }
        Some(Self { root, source: self.source.clone() })
    }

    pub fn evaluate(&self, scope: Scope<'_>) -> Outcome<Value> {
        self.review(scope);
        self.value_of(&self.root, scope).map_err(|problems| self.explain_odd_names(problems, scope.table))
    }

    /// A value with nothing missing or undefined in it.
    pub fn defined(&self, scope: Scope<'_>) -> Outcome<Value> {
        let value = self.evaluate(scope)?;
        if !value.is_undefined() && !has_gap(&value) {
            return Ok(value);
        }
        self.explain_gap(value.is_undefined(), scope.quiet()).into()
    }

    /// Points to where a value became undefined, or else missing.
    fn explain_gap(&self, is_undefined: bool, scope: Scope<'_>) -> Diagnostic {
        let is_faulty = |value: &Value| if is_undefined { value.is_undefined() } else { has_gap(value) };
        // The last in reading order has no faulty part of its own, so it is where the fault starts.
        let mut parts = self
            .root
            .walk()
            .into_iter()
            .rev()
            .filter_map(|node| Some((node, self.value_of(node, scope).ok()?)));
        let (cause, value) =
            parts.find(|(_, value)| is_faulty(value)).unwrap_or((&self.root, Value::Missing));
        let groups = match &value {
            Value::Record(record) => {
                let names = record.iter().filter(|(_, member)| is_faulty(member)).map(|(name, _)| name);
                format!(" for {}", some_in_prose(names, 6))
            }
            _ => String::new(),
        };
        if is_undefined {
            let hint = "look for division by zero, or the logarithm or root of a number that is not positive; \
                        `geomean` leaves zeros out";
            return self.error(&cause.at, format!("`{cause}` is not a finite number{groups}")).hint(hint);
        }
        let hint = if cause.spans_rows() {
            "there is nothing to summarise, and that is not zero; `coalesce(x, other)` gives a stand-in"
        } else {
            "it is missing in the data or could not be estimated; `coalesce(x, other)` gives a stand-in"
        };
        self.error(&cause.at, format!("`{cause}` has no value{groups}")).hint(hint)
    }

    /// One value for a group of rows, which may be missing or undefined.
    pub fn summary(&self, scope: Scope<'_>) -> Outcome<Value> {
        self.only(self.evaluate(scope)?)
    }

    fn only(&self, value: Value) -> Outcome<Value> {
        match value {
            Value::List(items) if items.iter().skip(1).all(|item| *item == items[0]) => {
                Ok(items.first().cloned().into())
            }
            many @ (Value::List(_) | Value::Record(_)) => self.not_single(&many).into(),
            single => Ok(single),
        }
    }

    /// One value. A column that is the same in every row counts as one.
    pub fn single(&self, scope: Scope<'_>) -> Outcome<Value> {
        match self.defined(scope)? {
            empty if empty.items().is_some_and(|items| items.is_empty()) => self.not_single(&empty).into(),
            value => self.only(value),
        }
    }

    pub fn not_single(&self, many: &Value) -> Diagnostic {
        let hint = match many {
            Value::Record(record) => suggest("", "names inside it", record.keys()),
            _ => "reduce it to one with `mean`, `last`, `sum` or the like".to_owned(),
        };
        self.error(&self.root.at, format!("expected one value, but `{self}` is {}", many.describe()))
            .hint(hint)
    }

    pub fn number(&self, scope: Scope<'_>) -> Outcome<f64> {
        let value = self.single(scope)?;
        value.number().ok_or_else(|| {
            let message = format!("expected a number, but `{self}` is {}", value.describe());
            self.error(&self.root.at, message)
                .hint("give a number, or an expression that works out to one")
                .into()
        })
    }

    pub fn truth(&self, scope: Scope<'_>) -> Outcome<bool> {
        match self.defined(scope)? {
            Value::Bool(truth) => Ok(truth),
            other => (self
                .error(&self.root.at, format!("expected true or false, but this is {}", other.describe())))
            .hint(if other.items().is_some() {
                "put it in `all(…)` or `any(…)`"
            } else {
                "compare it with something: `x > 0`"
            })
            .into(),
        }
    }

    /// A value for each row of the scope's table. These may be missing or undefined.
    pub fn per_row(&self, scope: Scope<'_>) -> Outcome<Vec<Value>> {
        let rows = scope.table.map_or(1, Table::rows);
        let value = self.evaluate(scope)?;
        self.mind_empty(&self.root, &value, scope);
        match value {
            Value::List(items) if items.len() == rows && items.iter().all(|item| item.items().is_none()) => {
                Ok(std::sync::Arc::unwrap_or_clone(items))
            }
            Value::List(items) if items.len() <= 1 && items.iter().all(|item| item.items().is_none()) => {
                Ok(vec![items.first().cloned().into(); rows])
            }
            many @ (Value::List(_) | Value::Record(_)) => {
                let inner = member(&many, 0).filter(|inner| inner.items().is_some());
                let message = format!(
                    "expected a value for each of {rows} rows, but this is {}",
                    inner.unwrap_or(&many).describe()
                );
                self.error(&self.root.at, message)
                    .hint("look a result up for each row by a column, as in `risk[stock].lambda`")
                    .into()
            }
            single => Ok(vec![single; rows]),
        }
    }

    /// A number for each row: NaN where it is missing, and possibly infinite.
    pub fn numbers(&self, scope: Scope<'_>) -> Outcome<Vec<f64>> {
        let number = |value: &Value| numeric(value).map(|number| number.unwrap_or(f64::NAN));
        self.per_row(scope)?
            .iter()
            .map(number)
            .collect::<Result<_, _>>()
            .map_err(|fault| self.fault(&self.root, fault).into())
    }

    fn fault(&self, node: &Node, fault: Fault) -> Diagnostic {
        self.error(&node.at, fault.message).hint(fault.hint).about(fault.topic)
    }

    pub(super) fn value_of(&self, node: &Node, scope: Scope<'_>) -> Outcome<Value> {
        let all = |nodes: &[Node]| gather(nodes.iter().map(|node| self.value_of(node, scope)));
        let pair = |left, right| both(self.value_of(left, scope), self.value_of(right, scope));
        let result = match &node.kind {
            Kind::Number(number) => Ok(Value::Number(*number)),
            Kind::Text(text) => Ok(text.as_str().into()),
            Kind::Bool(truth) => Ok((*truth).into()),
            Kind::Path(path) => return self.look_up(node, path, scope),
            Kind::List(items) => Ok(flattened(&all(items)?)),
            Kind::Negate(inner) => each(&[self.value_of(inner, scope)?], &|x| {
                binary(Operator::Subtract, &Value::Number(0.0), x[0])
            }),
            Kind::Not(inner) => each(&[self.value_of(inner, scope)?], &|x| {
                binary(Operator::Equal, &binary(Operator::And, x[0], x[0])?, &false.into())
            }),
            Kind::Binary(operator, left, right) => {
                let (left, right) = pair(left, right)?;
                if scope.table.is_some_and(|table| size(&left).max(size(&right)) == Some(table.rows())) {
                    self.mind_empty(node, if size(&left) == Some(0) { &left } else { &right }, scope);
                }
                each(&[left, right], &|x| binary(*operator, x[0], x[1]))
            }
            Kind::In(item, list) => {
                let (item, list) = pair(item, list)?;
                let members = list.items().unwrap_or(vec![&list]);
                each(&[item], &|x| is_among(x[0], &members))
            }
            Kind::Call(function, arguments) if matches!(function.body, Body::Solve) => {
                return self.solved(node, arguments, scope);
            }
            Kind::Call(function, arguments) => {
                let mut values = all(arguments)?;
                if function.follows_rows(values.len()) {
                    self.mind_order(node, function.name, &values[0], scope);
                }
                self.mind_gaps(node, function, &mut values, scope);
                function.call(&values)
            }
        };
        result.map_err(|fault| self.fault(node, fault).into())
    }
}

/// One list of the values, with the members of any that are lists or records.
fn flattened(values: &[Value]) -> Value {
    let mut members = Vec::new();
    for value in values {
        members.extend(value.items().unwrap_or(vec![value]).into_iter().cloned());
    }
    members.into()
}

fn is_among(value: &Value, members: &[&Value]) -> Computed {
    let mut found = Value::Bool(false);
    for member in members.iter().filter(|member| !member.is_missing()) {
        found = binary(Operator::Or, &found, &binary(Operator::Equal, value, member)?)?;
    }
    Ok(found)
}

fn has_gap(value: &Value) -> bool {
    value.items().unwrap_or(vec![value]).into_iter().any(Value::is_missing)
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::data::{Column, Table, record};
    use crate::expr::Results;
    use crate::source::Excerpt;

    pub struct Example;

    impl Results for Example {
        fn get(&self, id: &str) -> Option<Outcome<Value>> {
            let site = |p: f64| Value::from(record! {"p" => record! {"10" => p}});
            (id == "risk").then(|| Ok(record! {"North" => site(0.25), "Far South" => site(0.5)}.into()))
        }

        fn ids(&self) -> Vec<&str> {
            vec!["risk"]
        }
    }

    fn run(text: &str) -> Outcome<Value> {
        let table = Table::new(
            "t",
            vec![
                Column::computed("Site Name", vec!["North".into(), "Far South".into(), "North".into()]),
                Column::computed("n", vec![4.0.into(), Value::Missing, 0.0.into()]),
            ],
        );
        Formula::parse(Excerpt::built_in(text))?.defined(Scope::new(&Example).with_table(&table))
    }

    #[test]
    fn values() {
        let cases = [
            ("-2^2 + 2^3^2 - 8 / 4 / 2", "507"),
            ("percent(risk['Far South'].p[10])", "50%"),
            ("mean(risk[*].p[10])", "0.375"),
            ("which_max(risk[*].p[10])", "Far South"),
            ("which(risk[*].p[10] > 0.1)", "North and Far South"),
            ("sum(risk[site_name].p[10])", "1"),
            ("sum(if(n > 0, ln(n), 0))", "1.39"),
            ("count(n[site_name in ['North']])", "2"),
            ("round(2.5) + signif(1234, 2)", "1203"),
            ("round(1.5, 2)", "1.50"),
            ("median([1, 9, 2, 4])", "3"),
            ("max(1, 5, 3)", "5"),
            ("mean(tail([1, 2, 3, NA, 7], 2))", "5"),
            ("quantile([1, 2, 3, 4], 0.25)", "1.75"),
            ("not 1 > 2 and (false or true)", "yes"),
        ];
        for (text, shown) in cases {
            assert_eq!(run(text).unwrap().display(), shown, "{text}");
        }
    }

    #[test]
    fn faults_are_named() {
        let cases = [
            ("1 + ln(-1) > 0", "`ln(-1)` is not a finite number"),
            ("max([1, ln(-1)])", "`ln(-1)` is not a finite number"),
            ("n + 1", "`n` has no value"),
            ("risk.Nort.p", "did you mean `North`?"),
            ("site_name * 2", "the text \"North\""),
            ("[1, 2] + [1, 2, 3]", "2 values"),
            ("1 and 2", "true or false"),
            ("round(1, 400)", "digits"),
        ];
        for (text, message) in cases {
            let found = run(text).unwrap_err().to_string();
            assert!(found.contains(message), "{text}: {found}");
        }
    }
}
