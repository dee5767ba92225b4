//! `published`: computed values beside those that another document printed.

mod printed;

use std::collections::BTreeSet;

use indexmap::{IndexMap, IndexSet};

use super::{Context, Definition, Directive, Invocation, OptionsOf, Output, View};
use crate::chapter::Nature;
use crate::data::{Grid, ReadOptions, Record, Shown, Table, TableBuilder, Value, read_grid, record};
use crate::exhibit::{Cell, TableView, ViewColumn};
use crate::expr::Formula;
use crate::source::options::{Keyword, Mention, Mentions, keywords, options};
use crate::source::{Diagnostic, Excerpt, Folder, Outcome, gather, suggest};
use printed::{Printed, Tolerance};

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
        ("source[NAME]", "The same for one document"),
    ],
    tables: &[(
        "values",
        "`source`, `item`, `printed` as text, `value` as a number, `computed`, `status`, `note`",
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

keywords! {
    enum Status {
        Reproduced = "reproduced",
        Close = "close",
        Calibrated = "calibrated",
        Differs = "differs",
        NeedsData = "needs data",
    }
}

options! {
    struct Options {
        /// The files of printed values, usually in `data/published/`.
        data: Vec<Excerpt>,
    }
}

/// One row of a file.
struct Row {
    source: Excerpt,
    item: Excerpt,
    expression: Excerpt,
    printed: Excerpt,
    tolerance: Excerpt,
    note: Excerpt,
}

fn rows(grid: &Grid) -> Outcome<Vec<Row>> {
    let heading: Vec<String> = grid
        .heading()?
        .iter()
        .map(|name| if name == "value" { "printed".to_owned() } else { name.to_lowercase() })
        .collect();
    let columns = gather(["source", "item", "expression", "printed", "tolerance", "note"].map(|name| {
        heading.iter().position(|known| known == name).ok_or_else(|| {
            let error = Diagnostic::error(
                &grid.line(&grid.rows[0]),
                format!("{} has no column `{name}`", grid.file.path),
            );
            error.hint(suggest(name, "columns", &heading)).into()
        })
    }))?;
    let row = |row| {
        let [source, item, expression, printed, tolerance, note] =
            std::array::from_fn(|at| grid.excerpt(row, columns[at]));
        Row { source, item, expression, printed, tolerance, note }
    };
    Ok(grid.rows[1..].iter().map(row).collect())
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
            let view = comparison(&table, output);
            output.show("comparison", view, "Computed values beside the printed ones.");
        }
        let view = scoreboard(&parts, output);
        output.show("scoreboard", view, "How many printed values were reproduced, by document.");
        output.tables.insert("values", table);
        Ok(())
    }

    fn suits(&self, view: &str) -> bool {
        (view == "scoreboard") == self.data.is_empty()
    }

    fn further_mentions(&self, folder: &Folder, all: &[Invocation]) -> Mentions {
        if self.data.is_empty() {
            return comparers(all).map(|other| Mention::whole(&other.id, &other.span)).collect();
        }
        // Mistakes are left for `run` to report.
        let read = |path: &Excerpt| rows(&read_grid(&*folder.read(&path.text)?, &ReadOptions::default())?);
        let formulas =
            self.data.iter().flat_map(read).flatten().flat_map(|row| Formula::parse(row.expression));
        formulas.flat_map(|formula| formula.mentions()).collect()
    }
}

/// The `published` directives that have files of their own.
fn comparers(all: &[Invocation]) -> impl Iterator<Item = &Invocation> {
    all.iter().filter(|other| {
        other.is(DEFINITION.name)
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
        let files = gather(self.data.iter().map(|path| {
            let (input, _) = context.data_file(path, output)?;
            rows(&read_grid(&input, &ReadOptions::default())?)
        }))?;
        let (mut table, mut seen) = (TableBuilder::default(), BTreeSet::new());
        gather(files.iter().flatten().map(|row| {
            if row.source.text.is_empty() || row.item.text.is_empty() || !seen.insert((&row.source.text, &row.item.text)) {
                return Diagnostic::error(&row.item.span, "each row needs a source, and an item of its own").hint("say which value this is: Table 6, λ, North").into();
            }
            let Judgement { computed, status, has_gap } = row.judge(context)?;
            if has_gap && row.note.text.is_empty() {
                let found = if computed.is_missing() { "has no expression".to_owned() } else { format!("comes out as {}", computed.display()) };
                let failure = Diagnostic::error(&row.printed.span, format!("{}, {} is printed as {} and {found}", row.source.text, row.item.text, row.printed.text));
                output.failures.push(failure.hint("say why in the `note` column"));
            }
            let note = (!row.note.text.is_empty() && (has_gap || row.tolerance.text.is_empty())).then_some(row.note.text.as_str());
            let names = record! {"source" => row.source.text.as_str(), "item" => row.item.text.as_str()};
            table.push(&names, record! {"printed" => row.printed.text.replace('-', "−"), "value" => Printed::parse(&row.printed.text).and_then(Printed::value), "computed" => computed, "status" => status.word(), "note" => note});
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

struct Judgement {
    computed: Value,
    status: Status,
    /// Whether it falls short of rounding to the printed value.
    has_gap: bool,
}

impl Row {
    fn judge(&self, context: &Context<'_>) -> Outcome<Judgement> {
        if self.expression.text.is_empty() {
            return Ok(Judgement { computed: Value::Missing, status: Status::NeedsData, has_gap: true });
        }
        let formula = Formula::parse(self.expression.clone())?;
        let unreadable = |cell: &Excerpt, hint: &str| {
            Diagnostic::error(&cell.span, format!("cannot read `{}` here", cell.text)).hint(hint)
        };
        let (computed, rounds, is_near) = match formula.single(context.scope())? {
            Value::Text(words) => (Value::Text(words.clone()), *words == self.printed.text, false),
            _ => {
                let number = formula.number(context.scope())?;
                let printed = Printed::parse(&self.printed.text).ok_or_else(|| {
                    unreadable(&self.printed, "write it like 0.15, <0.001, 12%, 20 to 30% or 4.8e-7")
                })?;
                let tolerance = Some(&self.tolerance).filter(|cell| !cell.text.is_empty());
                let tolerance = tolerance
                    .map(|cell| {
                        Tolerance::parse(&cell.text)
                            .ok_or_else(|| unreadable(cell, "write it like 0.02 or 5%"))
                    })
                    .transpose()?;
                let shown =
                    Shown { value: number, exact: number, text: printed.format_for(number).apply(number) };
                (
                    Value::Shown(shown.into()),
                    printed.is_reproduced_by(number),
                    tolerance.is_some_and(|tolerance| printed.is_within(tolerance, number)),
                )
            }
        };
        let mut natures = BTreeSet::new();
        for mention in formula.mentions() {
            let behind = context.upstream.output(&mention.id).transpose()?;
            natures.extend(
                behind
                    .iter()
                    .flat_map(|output| output.caveats_of(mention.key.as_deref()))
                    .map(|caveat| caveat.nature),
            );
        }
        let status = match (rounds, is_near) {
            (false, false) => Status::Differs,
            _ if natures.contains(&Nature::Calibrated) => Status::Calibrated,
            (true, _) if !natures.contains(&Nature::Assumed) => Status::Reproduced,
            _ => Status::Close,
        };
        Ok(Judgement { computed, status, has_gap: !rounds })
    }
}

/// Notes are often shared by many rows, so each is given once, under a number.
fn comparison(table: &Table, output: &mut Output) -> TableView {
    let several = table
        .find("source")
        .is_some_and(|column| column.values.iter().any(|source| *source != column.values[0]));
    let mut view = TableView::new(table, ["source", "item"])
        .remarks("printed", "Printed")
        .column("computed", "Computed", None)
        .column("status", "Status", None);
    if !several {
        view.columns.remove(0);
        view.stubs = 1;
    }
    let mut notes: IndexSet<String> = IndexSet::new();
    let mut mark = |note: &Value| {
        if note.is_missing() {
            Cell::Blank
        } else {
            Cell::Words((notes.insert_full(note.key()).0 + 1).to_string().as_str().into())
        }
    };
    let cells: Vec<Cell> =
        table.find("note").iter().flat_map(|column| column.values.iter()).map(&mut mark).collect();
    view.columns.extend((!notes.is_empty()).then(|| ViewColumn {
        name: "note".to_owned(),
        label: "Note".into(),
        group: None,
        cells,
    }));
    notes.iter().zip(1..).for_each(|(note, number)| output.note(format!("{number}. {note}")));
    view
}

/// Counts each document's values once, however many tables show them, and stores the counts.
fn scoreboard(parts: &[(&Invocation, Table)], output: &mut Output) -> TableView {
    let mut documents: IndexMap<String, (IndexMap<String, String>, IndexSet<String>)> = IndexMap::new();
    for (invocation, table) in parts {
        let text = |name: &str, row: usize| {
            table.find(name).map(|column| column.values[row].key()).unwrap_or_default()
        };
        for row in 0..table.rows() {
            let (statuses, labels) = documents.entry(text("source", row)).or_default();
            statuses.insert(text("item", row), text("status", row));
            labels.extend(
                invocation
                    .placements
                    .iter()
                    .filter(|placement| placement.view.name == "comparison")
                    .map(|placement| placement.labels[0].clone()),
            );
        }
    }
    let tally = |statuses: Vec<&String>| -> Record {
        let count = |(word, _): &(&str, Status)| {
            (word.replace(' ', "_"), statuses.iter().filter(|status| status.as_str() == *word).count().into())
        };
        Status::ALL.iter().map(count).chain(record! {"total" => statuses.len()}).collect()
    };
    let mut table = TableBuilder::default();
    for (source, (statuses, _)) in &documents {
        let counts = tally(statuses.values().collect());
        output.put_at(&["source".to_owned(), source.clone()], counts.clone().into());
        table.push(&record! {"document" => source.as_str()}, counts);
    }
    let totals = tally(documents.values().flat_map(|(statuses, _)| statuses.values()).collect());
    output.put(&Record::new(), totals.clone());
    let has_total = documents.len() > 1;
    if has_total {
        table.push(&record! {"document" => "All"}, totals.clone());
    }
    let column = |view: TableView, name: &String| {
        view.column(name, &crate::chapter::capitalised(&name.replace('_', " ")), None)
    };
    let mut view = totals.keys().fold(TableView::new(&table.finish(), ["document"]), column);
    let cells = documents
        .into_values()
        .map(|(_, labels)| Cell::References(labels.into_iter().collect()))
        .chain(has_total.then_some(Cell::Blank))
        .collect();
    view.columns.push(ViewColumn { name: "where".to_owned(), label: "Shown in".into(), group: None, cells });
    view.footer = usize::from(has_total);
    view
}
