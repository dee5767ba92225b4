//! `published`: computed values beside those that another document printed.

mod printed;
mod row;
mod views;

use std::collections::BTreeSet;

use crate::chapter::{Catalogue, Nature};
use crate::data::{Record, Request, Table, TableBuilder, Value, record};
use crate::directive::input::DataFile;
use crate::directive::{Context, Definition, Directive, Invocation, OptionsOf, Output, View};
use crate::expr::Formula;
use crate::source::options::{Keyword, Mention, Mentions, options};
use crate::source::{Diagnostic, Excerpt, Folder, Outcome, gather};
use printed::Printed;
use row::{Extras, Judgement, Ranges, Row};

const FOLDER: &str = "data/published";

pub static DEFINITION: Definition = Definition {
    name: "published",
    about: "Sets computed values beside those that another document printed. Its files have the columns \
            `source`, `item`, `expression`, `printed`, `tolerance` and `note`. A printed value is written as it \
            appears: `0.15`, `<0.001`, `12%`, `20 to 30%`, `4.8e-7`. A tolerance is in the printed units, or \
            is a share of the printed value if it ends in `%`. Each row is *reproduced* if it rounds to the \
            printed value; *close* if it is within the tolerance, or agrees by way of an assumed input; \
            *calibrated* if it agrees by way of a calibrated input; *differs*; or *needs data* if it has no \
            expression. A gap or a need with no note fails `redd check`. Without `data`, the directive is a \
            scoreboard of all the others.",
    views: &[
        View::table("comparison", "Each value beside the printed one, with its status"),
        View::table("scoreboard", "The number of values with each status, by document, with links"),
    ],
    results: &[
        ("reproduced, close, calibrated, differs, needs_data, total", "How many values have each status"),
        ("in_range", "The same, if any value has that status"),
        ("source[NAME]", "The same for one document"),
    ],
    tables: &[(
        "values",
        "`source`, `item`, `printed` as text, `value` as a number, `computed`, `status`, `note`, and with those options `group`, `tolerance` and `reason`",
    )],
    example: "```{table}
id: colonies
data: data/counts.csv
by: site
summarise: {from: min(year)}
```

```{published}
id: survey
data: data/published/example.csv
```

```{published}
id: score
```",
    options: OptionsOf::new::<Options>(),
};

options! {
    struct Options {
        /// The files of printed values, usually in `data/published/`.
        data: Vec<DataFile>,
        /// Whether a value inside a printed range is *reproduced*, or has the status *in range*.
        ranges: Ranges = "reproduced",
        /// A column that says why each tolerance is what it is. The table then shows the
        /// tolerances that were used, and one with no reason fails `redd check`.
        reason: Option<Excerpt>,
        /// A column that puts the values in groups, such as the tables that they were printed in.
        /// It is kept in `values`, so that a `table` can count by it.
        group: Option<Excerpt>,
    }
}

impl Directive for Options {
    fn run(&self, context: &Context<'_>, output: &mut Output) -> Outcome<()> {
        let parts = if self.data.is_empty() {
            gathered(context, output)?
        } else {
            vec![(context.invocation, self.compare(context, output)?)]
        };
        let table = Table::stack("", &parts.iter().map(|(_, table)| table.clone()).collect::<Vec<_>>());
        if context.shows("comparison") {
            let view = views::comparison(&table, output);
            output.show("comparison", view, "Computed values beside the printed ones.");
        }
        let view = views::scoreboard(&parts, output);
        output.show("scoreboard", view, "How many printed values were reproduced, by document.");
        output.tables.insert("values", table);
        Ok(())
    }

    fn suits(&self, view: &str) -> bool {
        (view == "scoreboard") == self.data.is_empty()
    }

    fn further_mentions(&self, folder: &Folder, catalogue: &Catalogue, all: &[Invocation]) -> Mentions {
        if self.data.is_empty() {
            return comparers(all).map(|other| Mention::whole(&other.id, &other.span)).collect();
        }
        // Mistakes are left for `run` to report.
        let read = |DataFile(file): &DataFile| {
            let input = folder.read(&file.file.text)?;
            let described = catalogue.get(&input.path)?.map(|description| description.read.clone());
            let request =
                Request { path: input.path.clone(), options: file.read.or(&described.unwrap_or_default()) };
            row::read(&input, &request, Extras::default()).map(|(rows, _)| rows)
        };
        let formulas =
            self.data.iter().flat_map(read).flatten().flat_map(|row| Formula::parse(row.expression));
        formulas.flat_map(|formula| formula.mentions()).collect()
    }
}

/// The `published` directives that have files of their own.
fn comparers(all: &[Invocation]) -> impl Iterator<Item = &Invocation> {
    all.iter().filter(|other| {
        other.is(DEFINITION.name)
            && other.namespace.copy().is_none_or(|copy| copy.index == 0)
            && other.ready.as_ref().is_some_and(|(_, directive)| directive.suits("comparison"))
    })
}

/// The values that all the other `published` directives compared.
fn gathered<'a>(context: &Context<'a>, output: &mut Output) -> Outcome<Vec<(&'a Invocation, Table)>> {
    let mut read = BTreeSet::new();
    let parts = gather(
        comparers(context.upstream.invocations())
            .filter_map(|other| Some((other, context.upstream.output(&other.id)?)))
            .map(|(other, found)| {
                let found = found?;
                read.extend(found.files.keys());
                Ok((other, found.tables["values"].clone()))
            }),
    )?;
    if parts.is_empty() {
        return context
            .error("there is nothing for this scoreboard to count")
            .hint(format!("add `data:` with a file in {FOLDER}/"))
            .into();
    }
    for path in context.folder.list(FOLDER).into_iter().filter(|path| !read.contains(path)) {
        let warning = context
            .error(format!("no `published` directive reads {path}, so it is not counted"))
            .as_warning();
        output.warnings.push(warning.hint("name it in the `data` of one"));
    }
    // Counting statuses depends on no input in particular.
    output.caveats.clear();
    Ok(parts)
}

impl Options {
    fn compare(&self, context: &Context<'_>, output: &mut Output) -> Outcome<Table> {
        let extras = Extras { group: self.group.as_ref(), reason: self.reason.as_ref() };
        let files = gather(self.data.iter().map(|DataFile(file)| {
            let (input, request) = file.open(context, output)?;
            let (rows, warnings) =
                row::read(&input, &request, extras).map_err(|problems| problems.or_at(&file.file.span))?;
            output.warnings.0.extend(warnings);
            Ok(rows)
        }))?;
        let mut table = TableBuilder::default();
        let mut seen = BTreeSet::new();
        gather(files.iter().flatten().map(|row| {
            let source = row.source.text.as_str();
            let item = row.item.text.as_str();
            if source.is_empty() || item.is_empty() || !seen.insert((source, item)) {
                let error =
                    Diagnostic::error(&row.item.span, "each row needs a source, and an item of its own");
                return error.hint("say which value this is: Table 6, λ, North").into();
            }
            table.push(
                &record! {"source" => source, "item" => item},
                compared(row, self.ranges, context, output)?,
            );
            Ok(())
        }))?;
        output.caveats.retain(|caveat| caveat.nature == Nature::Calibrated);
        match table.finish() {
            table if table.rows() == 0 => context
                .error("there are no printed values to compare")
                .hint("add a row for each to the file")
                .into(),
            table => Ok(table),
        }
    }
}

/// One row's columns of the tidy table, after its names.
fn compared(row: &Row, ranges: Ranges, context: &Context<'_>, output: &mut Output) -> Outcome<Record> {
    let Judgement { computed, status, has_gap } = row.judge(ranges, context)?;
    let text = &row.printed.text;
    if has_gap && row.note.text.is_empty() {
        let found = match &computed {
            Value::Missing => "has no expression".to_owned(),
            computed => format!("comes out as {}", computed.display()),
        };
        let message = format!("{}, {} is printed as {text} and {found}", row.source.text, row.item.text);
        output
            .failures
            .push(Diagnostic::error(&row.printed.span, message).hint("say why in the `note` column"));
    }
    let note = Some(row.note.text.as_str())
        .filter(|note| !note.is_empty() && (has_gap || row.tolerance.text.is_empty()));
    let printed = row.printed();
    let mut columns = record! {
        "printed" => if printed.is_some() { text.replace('-', "−") } else { text.clone() },
        "value" => printed.and_then(Printed::value),
        "computed" => computed,
        "status" => status.word(),
        "note" => note,
    };
    if let Some(group) = &row.group {
        columns.extend(record! {"group" => group.text.as_str()});
    }
    if let Some(reason) = &row.reason {
        columns.extend(allowance(row, reason, has_gap, output));
    }
    Ok(columns)
}

/// The tolerance and its reason, if the row needed one.
fn allowance(row: &Row, reason: &Excerpt, has_gap: bool, output: &mut Output) -> Record {
    let tolerance = &row.tolerance;
    let has_tolerance = !tolerance.text.is_empty();
    if has_tolerance && reason.text.is_empty() {
        let message = format!("{}, {} has a tolerance and no reason for it", row.source.text, row.item.text);
        output.failures.push(Diagnostic::error(&tolerance.span, message).hint("say why it is that size"));
    }
    let words = if tolerance.text.ends_with('%') {
        format!("{} of it", tolerance.text)
    } else if row.printed.text.contains('%') {
        format!("{} pt", tolerance.text)
    } else {
        tolerance.text.clone()
    };
    let is_used = has_tolerance && has_gap;
    record! {
        "tolerance" => is_used.then_some(words),
        "reason" => Some(reason.text.as_str()).filter(|reason| is_used && !reason.is_empty()),
    }
}
