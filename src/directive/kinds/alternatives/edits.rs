//! From a case as it is written to the edits that it makes.

use crate::data::{Request, Table, Value};
use crate::directive::input::DataFile;
use crate::directive::kinds::assumptions;
use crate::directive::replay::Edits;
use crate::directive::{Context, Output};
use crate::expr::{Formula, Kind};
use crate::source::options::{Named, options};
use crate::source::{Diagnostic, Excerpt, Outcome, suggest};

options! {
    pub struct Omission {
        /// A data file. For a workbook, every sheet that the report reads, or the one that is named.
        data: DataFile,
        /// The rows to leave out, by the file's own columns.
        where_: Formula,
    }
}

options! {
    pub struct CaseOptions {
        /// Rows to leave out, everywhere in the report.
        omit: Vec<Omission>,
        /// New values for the inputs of `assumptions` directives: `{given.threshold: 50}`.
        set: Named<Formula>,
        /// Earlier cases, whose changes it also makes.
        with: Vec<Excerpt>,
    }
}

/// The positions of a case and of those that it includes, in order.
fn included(cases: &Named<CaseOptions>, at: usize) -> Outcome<Vec<usize>> {
    let mut all = std::collections::BTreeSet::from([at]);
    for own in (0..=at).rev() {
        for name in cases[own].1.with.iter().filter(|_| all.contains(&own)).collect::<Vec<_>>() {
            let Some(earlier) = cases.names().take(own).position(|known| known == name.text) else {
                let error =
                    Diagnostic::error(&name.span, format!("no earlier case is named `{}`", name.text));
                return error.hint(suggest(&name.text, "earlier cases", cases.names().take(own))).into();
            };
            all.insert(earlier);
        }
    }
    Ok(all.into_iter().collect())
}

pub fn of_case(
    cases: &Named<CaseOptions>,
    at: usize,
    context: &Context<'_>,
    output: &mut Output,
) -> Outcome<Edits> {
    let (name, own) = &cases[at];
    if own.omit.is_empty() && own.set.is_empty() && own.with.is_empty() {
        return Diagnostic::error(&name.span, "this case changes nothing")
            .hint("give it `omit`, `set` or `with`")
            .into();
    }
    let parts: Vec<&CaseOptions> = included(cases, at)?.into_iter().map(|part| &cases[part].1).collect();
    let mut edits = Edits::default();
    let mut left_out: Vec<(Request, Table, Vec<bool>)> = Vec::new();
    for omission in parts.iter().flat_map(|part| &part.omit) {
        for (request, table, rows) in omission.rows(context, output)? {
            match left_out.iter_mut().find(|(known, ..)| format!("{known:?}") == format!("{request:?}")) {
                Some((.., earlier)) => {
                    for (earlier, now) in earlier.iter_mut().zip(rows) {
                        *earlier |= now;
                    }
                }
                None => left_out.push((request, table, rows)),
            }
        }
    }
    for (request, table, rows) in left_out {
        edits.replace(&request, table.select(&(0..rows.len()).filter(|&row| !rows[row]).collect::<Vec<_>>()));
    }
    for (target, formula) in parts.iter().flat_map(|part| part.set.iter()) {
        set(target, formula.number(context.scope())?, &mut edits, context)?;
    }
    Ok(edits)
}

impl Omission {
    /// For each reading of the file, whether each row goes. A row for which the condition is missing stays.
    fn rows(&self, context: &Context<'_>, output: &mut Output) -> Outcome<Vec<(Request, Table, Vec<bool>)>> {
        let (_, own) = self.data.0.open(context, output)?;
        let mut readings = context.upstream.replays().readings(&own.path);
        readings
            .retain(|(request, _)| own.sheet_name().is_none() || own.sheet_name() == request.sheet_name());
        if readings.is_empty() {
            let error = Diagnostic::error(&self.data.0.file.span, "no directive reads this as a table");
            return error.hint("leaving out its rows would change nothing").into();
        }
        let mut all = Vec::new();
        for (request, table) in readings {
            let truths = self.where_.per_row(context.scope().with_table(&table))?;
            if truths.iter().any(|truth| !truth.is_missing() && !matches!(truth, Value::Bool(_))) {
                return Diagnostic::error(&self.where_.span(), "this is not true or false")
                    .hint("compare with `==`")
                    .into();
            }
            all.push((
                request,
                table,
                truths.into_iter().map(|truth| truth == Value::Bool(true)).collect::<Vec<_>>(),
            ));
        }
        if !all.iter().any(|(.., rows)| rows.contains(&true)) {
            let warning = Diagnostic::warning(&self.where_.span(), "this leaves out no row");
            output.warnings.push(warning.hint("the case is then the report itself"));
        }
        Ok(all)
    }
}

/// `target` is `ID.NAME`. In a repeated chapter it sets every copy's.
fn set(target: &Excerpt, value: f64, edits: &mut Edits, context: &Context<'_>) -> Outcome<()> {
    let refuse = |message: String, hint: String| Diagnostic::error(&target.span, message).hint(hint).into();
    let parts = match &Formula::parse(target.clone())?.root.kind {
        Kind::Path(path) if path.steps.len() == 1 => {
            path.steps[0].literal().map(|name| (path.root.clone(), name))
        }
        _ => None,
    };
    let Some((id, name)) = parts else {
        return refuse(
            "expected an assumption".to_owned(),
            "write its directive's id and its name: `given.threshold`".to_owned(),
        );
    };
    let lists = context
        .upstream
        .invocations()
        .iter()
        .filter(|invocation| invocation.is(assumptions::DEFINITION.name));
    let copies: Vec<_> = lists.clone().filter(|invocation| invocation.id == id).collect();
    let Some(listed) = context.upstream.output(&id).filter(|_| !copies.is_empty()).transpose()? else {
        return refuse(
            format!("no `assumptions` has the id `{id}`"),
            suggest(&id, "ids of that kind", lists.map(|invocation| &invocation.id)),
        );
    };
    let names: Vec<String> = listed
        .tables
        .values()
        .filter_map(|table| table.find("name"))
        .flat_map(|names| names.values())
        .map(|name| name.key())
        .collect();
    if !names.contains(&name) {
        return refuse(format!("`{id}` has no `{name}`"), suggest(&name, "its inputs", &names));
    }
    let readings: Vec<_> = listed
        .requests
        .iter()
        .flat_map(|request| context.upstream.replays().readings(&request.path))
        .collect();
    for copy in copies {
        edits.set(&copy.name(), &name, value, &readings);
    }
    Ok(())
}
