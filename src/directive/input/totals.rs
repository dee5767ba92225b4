//! Warnings for totals that are still among the rows, where they would count everything twice.

use super::reshape::Longer;
use crate::data::{Column, Summary, Table, Totals};
use crate::source::{Diagnostic, Span};
use crate::text::some_in_prose;

/// One warning for each file.
pub fn among_rows(table: &Table) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for (file, offsets) in table.lines.totals() {
        let places: Vec<Span> = offsets.into_iter().map(|offset| Span::line_at(&file.text, offset)).collect();
        let others = match &places[1..] {
            [] => String::new(),
            [one] => format!(", as does line {}", one.line()),
            many => format!(
                ", as do lines {}",
                some_in_prose(many.iter().map(|place| place.line().to_string()), 8)
            ),
        };
        let advice = |totals| file.request.advice(|options| options.totals = Some(totals));
        let message = format!("this row is read as data, but looks like a total or a mean{others}");
        warnings.push(
            Diagnostic::warning(&places[0], message)
                .hint(format!("to leave such rows out, {}", advice(Totals::Drop)))
                .hint(format!("if they are wanted, {}", advice(Totals::Keep))),
        );
    }
    warnings
}

/// A column of totals that `longer` turns into rows.
pub struct TotalColumn<'a> {
    name: String,
    longer: &'a Longer,
    span: &'a Span,
}

impl<'a> TotalColumn<'a> {
    pub fn find(table: &Table, longer: &'a Longer, span: &'a Span) -> Option<Self> {
        let moved = longer.moved(table);
        let is_labelled = |column: &&&Column| Summary::of(&column.name) == Some(Summary::Total);
        let total =
            moved.iter().find(is_labelled).or_else(|| moved.last().filter(|_| ends_with_sum(&moved)))?;
        let is_wanted =
            table.lines.request(0).is_some_and(|request| request.options.totals == Some(Totals::Keep));
        (!is_wanted && moved.len() > 1).then(|| Self { name: total.name.clone(), longer, span })
    }

    /// `None` if its rows have since been left out.
    pub fn warning(&self, long: &Table) -> Option<Diagnostic> {
        long.find(&self.longer.names)?.values().find(|name| name.key() == self.name)?;
        let warning = Diagnostic::warning(
            self.span,
            format!("the column `{}` becomes rows, but looks like a total", self.name),
        );
        Some(warning.hint(format!("add `{}` to `keep`", self.name)))
    }
}

fn ends_with_sum(columns: &[&Column]) -> bool {
    let Some((last, rest)) = columns
        .split_last()
        .filter(|(last, rest)| rest.len() > 1 && last.numbers().filter(|&x| x != 0.0).count() > 1)
    else {
        return false;
    };
    (0..last.rows()).all(|row| {
        let sum: f64 = rest.iter().filter_map(|column| column.get(row).number()).sum();
        last.get(row).number().is_none_or(|total| (total - sum).abs() <= 1e-9 * total.abs())
    })
}
