//! Warnings for expressions that work out to something, but cannot mean what they say.

use std::ops::Range;

use super::constant::{constant_outcome, literals};
use super::{Formula, Kind, Node, Operator, Scope, is_name};
use crate::data::format::is_whole;
use crate::data::{Calendar, Column, Table, Value};
use crate::source::{Diagnostic, Problems, Span, Topic};
use crate::text::list_in_prose;

impl Formula {
    pub(super) fn review(&self, scope: Scope<'_>) {
        let Some(remarks) = scope.remarks else { return };
        let mut warnings = Vec::from_iter(scope.table.and_then(|table| self.unmarked_columns(table)));
        if warnings.is_empty() {
            self.constant_conditions(&self.root, &mut warnings);
        }
        if let Some(table) = scope.table {
            for node in self.root.walk() {
                warnings.extend(self.date_against_number(node, table));
                warnings.extend(self.summary_of_summary(node, table, scope));
            }
        }
        for warning in warnings {
            remarks.warn(warning);
        }
    }

    /// The formula's text with some parts put in backticks, quoted for YAML.
    fn with_backticks(&self, parts: &[(Range<usize>, &str)]) -> String {
        let mut text = self.source.text.clone();
        for (at, name) in parts.iter().rev() {
            text.replace_range(at.clone(), &format!("`{name}`"));
        }
        let text = text.trim();
        // One side of an equation is not a YAML value of its own.
        let line = Span::line_at(&self.source.span.file, self.source.span.range.start);
        if line.text().contains('~') {
            format!("{text}, with single quotes around the whole equation")
        } else {
            format!("'{}'", text.replace('\'', "''"))
        }
    }

    /// Numbers, sums and quoted texts that are also the names of columns.
    fn unmarked_columns(&self, table: &Table) -> Option<Diagnostic> {
        let mut found = Vec::new();
        self.find_unmarked(&self.root, table, &mut found);
        let names: Vec<String> = found.iter().map(|(_, name)| format!("`{name}`")).collect();
        let (at, _) = found.first()?;
        let typed = &self.source.text[at.clone()];
        let (reading, other) = match typed.chars().next() {
            Some('"' | '\'') => ("text", None),
            _ if typed.parse::<f64>().is_ok() => {
                let padded = format!("{typed}{}", if typed.contains('.') { "0" } else { ".0" });
                ("a number", Some(format!("for the number, write {padded}")))
            }
            _ => ("arithmetic", Some("for the arithmetic, put spaces around its signs".to_owned())),
        };
        let are = if names.len() == 1 { "is the name of a column" } else { "are the names of columns" };
        let warning =
            self.error(at, format!("this is read as {reading}, but {} {are}", list_in_prose(&names)));
        let warning =
            warning.hint(format!("a column's name goes in backticks: {}", self.with_backticks(&found)));
        Some(other.into_iter().fold(warning, Diagnostic::hint))
    }

    fn find_unmarked<'a>(&self, node: &Node, table: &'a Table, found: &mut Vec<(Range<usize>, &'a str)>) {
        let typed = match &node.kind {
            Kind::Text(text) => text.as_str(),
            Kind::Path(_) | Kind::Call(..) | Kind::List(_) | Kind::Bool(_) => "",
            _ => self.source.text.get(node.at.clone()).unwrap_or_default(),
        };
        if let Some(name) = table.names().find(|name| *name == typed) {
            // A plain word in quotes is a label: nobody would quote it to mean the column.
            if !is_name(name) {
                found.push((node.at.clone(), name));
            }
            return;
        }
        for (at, child) in node.children().into_iter().enumerate() {
            let is_literal = matches!(child.kind, Kind::Number(_) | Kind::Text(_) | Kind::List(_));
            let is_meant = match &node.kind {
                Kind::Path(_) => true,
                Kind::Call(function, _) => function.takes_setting(at),
                Kind::Binary(Operator::Equal | Operator::NotEqual, ..) | Kind::In(..) => node.children()
                    [1 - at]
                    .name()
                    .and_then(|name| table.find(name))
                    .is_some_and(|column| holds(column, child)),
                _ => false,
            };
            if !(is_literal && is_meant) {
                self.find_unmarked(child, table, found);
            }
        }
    }

    /// Adds a hint to the problems of a formula that has a column's odd name in it, unmarked.
    pub fn explain_odd_names(&self, problems: Problems, table: Option<&Table>) -> Problems {
        let text = &self.source.text;
        let is_joined = |c: char| c.is_alphanumeric() || matches!(c, '_' | '`');
        let mut names: Vec<&str> =
            table.into_iter().flat_map(Table::names).filter(|name| !is_name(name)).collect();
        names.retain(|name| name.starts_with(char::is_alphabetic));
        names.sort_by_key(|name| std::cmp::Reverse(name.len()));
        let mut parts: Vec<(Range<usize>, &str)> = Vec::new();
        for name in names {
            for (start, _) in text.match_indices(name) {
                let end = start + name.len();
                let is_free = parts.iter().all(|(at, _)| at.end <= start || end <= at.start);
                if is_free && !text[..start].ends_with(is_joined) && !text[end..].starts_with(is_joined) {
                    parts.push((start..end, name));
                }
            }
        }
        parts.sort_by_key(|(at, _)| at.start);
        let Some((_, name)) = parts.first() else { return problems };
        let hint = format!(
            "`{name}` is a column, and such a name goes in backticks: {}",
            self.with_backticks(&parts)
        );
        let mut problems = problems;
        for problem in &mut problems.0 {
            if problem.topic == Some(Topic::UnknownId) {
                problem.hints.clear();
            }
            problem.hints.insert(0, hint.clone());
        }
        problems
    }

    /// Finds the largest conditions whose outcome does not depend on the data.
    fn constant_conditions(&self, node: &Node, warnings: &mut Vec<Diagnostic>) {
        let is_test = matches!(node.kind, Kind::In(..) | Kind::Not(_))
            || matches!(node.kind, Kind::Binary(operator, ..) if operator.is_test());
        if let Some((outcome, hint)) = is_test.then(|| constant_outcome(node)).flatten() {
            warnings.push(
                self.error(&node.at, format!("this condition is {outcome}, whatever the data")).hint(hint),
            );
            return;
        }
        for child in node.children() {
            self.constant_conditions(child, warnings);
        }
    }

    /// `date == 2001` is true only of New Year's Day, and `start > 6` of no time at all.
    fn date_against_number(&self, node: &Node, table: &Table) -> Option<Diagnostic> {
        let (is_equality, left, right) = match &node.kind {
            Kind::Binary(operator, left, right) if operator.precedence() == Operator::COMPARISON => {
                (matches!(operator, Operator::Equal | Operator::NotEqual), left, &**right)
            }
            Kind::In(left, right) => (true, left, *right.children().first()?),
            _ => return None,
        };
        let Kind::Number(number) = right.kind else { return None };
        let name = left.to_string();
        let hint = match table.find(left.name()?)?.calendar()? {
            Calendar::Time if number > 1.0 => "write a time in quotes, as in \"06:30\"".to_owned(),
            Calendar::Time => return None,
            _ if number >= 10_000.0 => "write a date in quotes, as in \"2001-06-01\"".to_owned(),
            _ if is_equality && is_whole(number) => format!("for the whole year, compare `year({name})`"),
            _ => return None,
        };
        Some(
            self.error(&node.at, format!("`{name}` holds dates or times, but is compared with a number"))
                .hint(hint),
        )
    }

    /// After `n: sum(n)`, `mean(n)` is the mean of that one total.
    fn summary_of_summary(&self, node: &Node, table: &Table, scope: Scope<'_>) -> Option<Diagnostic> {
        let name = node.children().first().filter(|_| node.spans_rows())?.name()?;
        let local = scope.locals?.get(name)?;
        let column = table.find(name).filter(|column| column.values().any(|value| value != *local))?;
        let warning = self
            .error(&node.at, format!("`{name}` here is the summary above, not the column `{}`", column.name));
        Some(warning.hint("give that summary another name, or put it last"))
    }
}

/// Whether a column has the value that `literal` spells, or one of those in a list.
fn holds(column: &Column, literal: &Node) -> bool {
    let wanted: Vec<String> = literals(literal).iter().flatten().map(Value::key).collect();
    column.values().any(|value| wanted.contains(&value.key()))
}
