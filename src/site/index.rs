//! What the page's script looks things up in. Each is a script and not JSON, because a page
//! opened from a file cannot fetch.

use indexmap::IndexSet;
use rayon::prelude::*;
use serde_json::{Value, json};

use crate::chapter::{Piece, Prose};
use crate::evaluate::Evaluated;
use crate::exhibit::{Cell, Content, Figure};
use crate::render::file_anchor;

/// A script that sets one variable. It is safe inside a `<script>` element too.
fn script(variable: &str, value: &Value) -> String {
    format!("window.{variable} = {};\n", value.to_string().replace('<', "\\u003c").replace("],[", "],\n["))
}

/// `[href, title, page title, text]` for each section, table, figure, equation and reference.
pub fn search(report: &Evaluated) -> String {
    let chapters: Vec<Vec<Value>> =
        (0..report.manuscript.chapters.len()).into_par_iter().map(|at| chapter_entries(report, at)).collect();
    let works = report.cited.iter().map(|work| {
        let text = format!(
            "{} {}. {}. {}",
            work.authors,
            work.year,
            work.title.plain(),
            work.container.as_deref().unwrap_or_default()
        );
        json!([
            format!("references.html#ref:{}", work.key),
            format!("{} {}", work.cited_as, work.year),
            "References",
            text
        ])
    });
    script("reddSearch", &chapters.into_iter().flatten().chain(works).collect())
}

fn chapter_entries(report: &Evaluated, at: usize) -> Vec<Value> {
    let (chapter, targets) = (&report.manuscript.chapters[at], &report.targets);
    let page = report.words(&chapter.title.text);
    let mut entries = Vec::new();
    let mut add =
        |target, title: &str, text: String| entries.push(json!([targets.href(target), title, page, text]));
    for section in chapter.body.0.chunk_by(|_, next| !matches!(next, Piece::Heading(_))) {
        let (target, title, body) = match section {
            [Piece::Heading(heading), body @ ..] => {
                (targets.heading(at, heading), report.words(&heading.text), body)
            }
            body => (None, page.clone(), body),
        };
        let mut text = report.words(&Prose(body.to_vec()));
        for piece in body {
            match piece {
                Piece::Equation { math, label: Some(label) } => targets
                    .get(&label.text)
                    .into_iter()
                    .for_each(|target| add(target, &target.name, math.plain())),
                Piece::Directive(index) => {
                    let position = report.manuscript.position_in(at, *index);
                    let (invocation, output) =
                        (&report.manuscript.invocations[position], &report.outputs[position]);
                    text = format!("{text} {}", report.words(&invocation.prose));
                    for placement in &invocation.placements {
                        let target = placement.labels.first().and_then(|label| targets.get(label));
                        let Some((target, exhibit)) = target.zip(output.exhibits.get(placement.view.name))
                        else {
                            continue;
                        };
                        let caption = placement
                            .caption
                            .as_ref()
                            .map_or_else(|| exhibit.caption.plain(), |caption| report.words(caption));
                        add(target, &target.name, format!("{caption}\n{}", words_in(&exhibit.content)));
                    }
                }
                _ => {}
            }
        }
        add(target.unwrap_or_else(|| targets.title(at)), &title, text.trim().to_owned());
    }
    entries
}

/// The distinct headings, names and cells of a table or figure.
fn words_in(content: &Content) -> String {
    let mut words: IndexSet<String> = IndexSet::new();
    match content {
        Content::Table(table) => {
            words.extend(table.columns.iter().map(|column| column.title()));
            let cells = table
                .shown_rows()
                .into_iter()
                .flat_map(|row| table.columns.iter().map(move |column| &column.cells[row]));
            words.extend(
                cells
                    .filter(|cell| matches!(cell, Cell::Words(_) | Cell::Finding(_) | Cell::Number(_)))
                    .map(Cell::text),
            );
        }
        Content::Figure(Figure::Chart(chart)) => {
            words.extend([chart.x.label.clone(), chart.y.label.clone()]);
            for panel in &chart.panels {
                words.extend(
                    std::iter::once(panel.title.clone())
                        .chain(panel.series.iter().filter_map(|series| series.group.clone())),
                );
            }
        }
        _ => {}
    }
    words.into_iter().filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" · ")
}

/// For each directive: what it is, where it is written and shown, and the files it rests on.
pub fn provenance(report: &Evaluated) -> String {
    let (mut directives, mut files) = (serde_json::Map::new(), serde_json::Map::new());
    for (position, (invocation, output)) in report.directives().enumerate() {
        let shown =
            invocation.placements.iter().find_map(|placement| report.targets.get(placement.labels.first()?));
        let target = shown.unwrap_or_else(|| report.targets.title(report.manuscript.chapter_of(position)));
        let about = json!({
            "kind": invocation.ready.as_ref().map(|(definition, _)| definition.name),
            "at": invocation.span.to_string(),
            "name": target.name,
            "href": report.targets.href(target),
            "files": output.sources,
            "options": shown.is_none().then(|| invocation.body.text.trim_end()),
        });
        directives.insert(invocation.id.clone(), about);
        for input in output.sources.iter().filter_map(|path| report.manuscript.folder.read(path).ok()) {
            files.insert(
                input.path.clone(),
                json!({
                    "sha256": input.sha256,
                    "href": format!("data-files.html#{}", file_anchor(&input.path)),
                }),
            );
        }
    }
    script("reddProvenance", &json!({"directives": directives, "files": files}))
}
