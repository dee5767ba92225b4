//! The rows of a file of printed values, and the status of each.

use super::printed::{Printed, Tolerance};
use crate::chapter::Nature;
use crate::data::{DecimalMark, Request, Shown, Value, Verbatim};
use crate::directive::Context;
use crate::expr::Formula;
use crate::source::options::keywords;
use crate::source::{Diagnostic, Excerpt, Input, Outcome, both, gather, suggest};
use std::collections::BTreeSet;

keywords! {
    pub enum Status {
        Reproduced = "reproduced",
        Close = "close",
        InRange = "in range",
        Calibrated = "calibrated",
        Differs = "differs",
        NeedsData = "needs data",
    }
}

keywords! {
    /// What it counts as to lie inside a printed range.
    pub enum Ranges {
        Reproduced = "reproduced",
        Apart = "apart",
    }
}

/// The names of the columns that a file need not have.
#[derive(Clone, Copy, Default)]
pub struct Extras<'a> {
    pub group: Option<&'a Excerpt>,
    pub reason: Option<&'a Excerpt>,
}

pub struct Row {
    pub source: Excerpt,
    pub item: Excerpt,
    pub expression: Excerpt,
    pub printed: Excerpt,
    pub tolerance: Excerpt,
    pub note: Excerpt,
    pub group: Option<Excerpt>,
    /// Why the tolerance is what it is.
    pub reason: Option<Excerpt>,
    mark: DecimalMark,
}

/// The rows, and any warnings about the file.
pub fn read(input: &Input, request: &Request, extras: Extras<'_>) -> Outcome<(Vec<Row>, Vec<Diagnostic>)> {
    let table = Verbatim::read(input, request)?;
    let heading: Vec<String> = table.names.iter().map(|name| name.text.to_lowercase()).collect();
    let find = |name: &str| {
        let is_it = |known: &String| known == name || (name == "printed" && known == "value");
        heading.iter().position(is_it).ok_or_else(|| {
            let error =
                Diagnostic::error(&table.names[0].span, format!("{} has no column `{name}`", input.path));
            error.hint(suggest(name, "columns", &heading)).into()
        })
    };
    let columns = gather(["source", "item", "expression", "printed", "tolerance", "note"].map(find))?;
    let extra = |name: Option<&Excerpt>| name.map(|name| find(&name.text.to_lowercase())).transpose();
    let (group, reason) = both(extra(extras.group), extra(extras.reason))?;
    let [printed, tolerance] = [columns[3], columns[4]];
    if table.has_stored_numbers[printed] {
        let message =
            "this column has numbers, which do not keep the digits that were printed: 0.10 becomes 0.1";
        return Diagnostic::error(&table.names[printed].span, message)
            .hint("format the column as text and type the values again, or save the sheet as CSV")
            .into();
    }
    let mark = table.decimal_mark(&[printed, tolerance])?;
    let row = |cells: &Vec<Excerpt>| {
        let [source, item, expression, printed, tolerance, note] =
            std::array::from_fn(|at| cells[columns[at]].clone());
        let group = group.map(|at| cells[at].clone());
        let reason = reason.map(|at| cells[at].clone());
        Row { source, item, expression, printed, tolerance, note, group, reason, mark }
    };
    Ok((table.rows.iter().map(row).collect(), table.warnings().to_vec()))
}

pub struct Judgement {
    pub computed: Value,
    pub status: Status,
    /// Whether it falls short of rounding to the printed value.
    pub has_gap: bool,
}

/// How a computed value stands to the printed one.
struct Agreement {
    computed: Value,
    /// Whether it rounds to the printed value.
    rounds: bool,
    /// Whether it is within the tolerance.
    is_near: bool,
}

impl Row {
    /// A cell as it would be written with decimal points.
    fn with_points(&self, cell: &Excerpt) -> String {
        let swap = |c: char| match (self.mark, c) {
            (DecimalMark::Comma, ',') => '.',
            (DecimalMark::Comma, '.') => ',',
            _ => c,
        };
        cell.text.chars().map(swap).collect()
    }

    pub fn printed(&self) -> Option<Printed> {
        Printed::parse(&self.with_points(&self.printed))
    }

    pub fn judge(&self, ranges: Ranges, context: &Context<'_>) -> Outcome<Judgement> {
        if self.expression.text.is_empty() {
            return Ok(Judgement { computed: Value::Missing, status: Status::NeedsData, has_gap: true });
        }
        let formula = Formula::parse(self.expression.clone())?;
        let Agreement { computed, rounds, is_near } = match formula.single(context.scope())? {
            Value::Text(words) => {
                let rounds = *words == self.printed.text;
                Agreement { computed: Value::Text(words), rounds, is_near: false }
            }
            _ => self.compare(formula.number(context.scope())?)?,
        };
        let natures = natures_behind(&formula, context)?;
        let status = match (rounds, is_near) {
            (false, false) => Status::Differs,
            _ if natures.contains(&Nature::Calibrated) => Status::Calibrated,
            (true, _) if ranges == Ranges::Apart && self.printed().is_some_and(Printed::is_range) => {
                Status::InRange
            }
            (true, _) if !natures.contains(&Nature::Assumed) => Status::Reproduced,
            _ => Status::Close,
        };
        Ok(Judgement { computed, status, has_gap: !rounds })
    }

    fn compare(&self, number: f64) -> Outcome<Agreement> {
        let Some(printed) = self.printed() else {
            return unreadable(&self.printed, "write it like 0.15, <0.001, 12%, 20 to 30% or 4.8e-7").into();
        };
        let tolerance = self.tolerance()?;
        let text = printed.format_for(number).apply(number);
        let shown = Shown { value: number, exact: number, text, moment: None };
        Ok(Agreement {
            computed: Value::Shown(shown.into()),
            rounds: printed.is_reproduced_by(number),
            is_near: tolerance.is_some_and(|tolerance| printed.is_within(tolerance, number)),
        })
    }

    fn tolerance(&self) -> Outcome<Option<Tolerance>> {
        if self.tolerance.text.is_empty() {
            return Ok(None);
        }
        match Tolerance::parse(&self.with_points(&self.tolerance)) {
            None => unreadable(&self.tolerance, "write it like 0.02 or 5%").into(),
            tolerance => Ok(tolerance),
        }
    }
}

fn unreadable(cell: &Excerpt, hint: &str) -> Diagnostic {
    Diagnostic::error(&cell.span, format!("cannot read `{}` here", cell.text)).hint(hint)
}

/// The kinds of unmeasured input that a formula rests on.
fn natures_behind(formula: &Formula, context: &Context<'_>) -> Outcome<BTreeSet<Nature>> {
    let mut natures = BTreeSet::new();
    for mention in formula.mentions() {
        if let Some(output) = context.upstream.output(&mention.id).transpose()? {
            natures.extend(output.caveats_of(mention.key.as_deref()).map(|caveat| caveat.nature));
        }
    }
    Ok(natures)
}
