//! What the page's script looks things up in. Each is a script and not JSON, because a page
//! opened from a file cannot fetch.

use indexmap::IndexSet;
use rayon::prelude::*;
use serde_json::{Value, json};

use crate::document::{
    Block, Chapter, DATA_FILES, Document, Inline, Numbered, Place, leaves, words, words_of_blocks,
};
use crate::exhibit::{Cell, Content, Figure};
use crate::render::href;

/// How much of a reference names it among the results of a search.
const TITLE_WORDS: usize = 8;

/// A script that sets one variable. It is safe inside a `<script>` element too.
pub fn script(variable: &str, value: &Value) -> String {
    format!("window.{variable} = {};\n", as_json(value))
}

fn as_json(value: &impl serde::Serialize) -> String {
    let json = serde_json::to_string(value).unwrap_or_default();
    if memchr::memchr(b'<', json.as_bytes()).is_some() { json.replace('<', "\\u003c") } else { json }
}

/// `[href, title, page title, text]` for each section, table, figure, equation and reference, each on a line.
pub fn search(document: &Document) -> String {
    let mut entries: Vec<String> = document.chapters.par_iter().flat_map_iter(chapter_entries).collect();
    for work in &document.works {
        let text = words(&work.text);
        let title: Vec<&str> = text.split(' ').take(TITLE_WORDS).collect();
        entries.push(as_json(&json!([
            href(&work.place),
            title.join(" "),
            document.language.say("References"),
            text
        ])));
    }
    ["window.reddSearch = [", &entries.join(",\n"), "];\n"].concat()
}

fn chapter_entries(chapter: &Chapter) -> Vec<String> {
    let page = words(&chapter.title.text);
    let mut entries = Vec::new();
    let mut add = |at: &Numbered, title: &str, text: &str| {
        entries.push(as_json(&[&href(&at.place), title, &page, text]))
    };
    for section in leaves(&chapter.body).chunk_by(|_, next| !matches!(next, Block::Heading(_))) {
        let (heading, body) = match section {
            [Block::Heading(heading), body @ ..] => (heading, body),
            body => (&chapter.title, body),
        };
        let mut text = words_of_blocks(body.iter().copied());
        for block in body {
            if let Block::Analysis(analysis) = block {
                text = format!("{text} {}", words(&analysis.statement));
            }
            for (numbered, words) in numbered_in(block) {
                add(numbered, &numbered.name, &words);
            }
        }
        add(&heading.numbered, &words(&heading.text), text.trim());
    }
    entries
}

/// A block's numbered equations, or a directive's tables and figures, each with its words.
fn numbered_in(block: &Block) -> Vec<(&Numbered, String)> {
    let mut found = Vec::new();
    match block {
        Block::Paragraph(inlines) | Block::Plain(inlines) => {
            for inline in inlines.iter().flat_map(Inline::walk) {
                if let Inline::Equation(math, Some(numbered)) = inline {
                    found.push((&**numbered, math.plain()));
                }
            }
        }
        Block::Analysis(analysis) => {
            for shown in &analysis.shown {
                let text = || format!("{}\n{}", words(&shown.caption), words_in(&shown.content));
                found.extend(shown.numbered.as_ref().map(|numbered| (numbered, text())));
            }
        }
        _ => {}
    }
    found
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
                    .filter(|cell| {
                        matches!(cell, Cell::Name(_) | Cell::Words(_) | Cell::Finding(_) | Cell::Number(_))
                    })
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
pub fn provenance(document: &Document) -> String {
    let mut directives = serde_json::Map::new();
    let mut files = serde_json::Map::new();
    for directive in &document.provenance {
        let about = json!({
            "kind": directive.kind,
            "at": directive.span.to_string(),
            "name": directive.shown_at.text,
            "href": href(&directive.shown_at.place),
            "files": directive.files,
            "options": directive.options,
        });
        directives.insert(directive.id.token(), about);
        for path in &directive.files {
            if let Some(data) = document.files.iter().find(|data| data.file.input.path == *path) {
                let place = Place { page: DATA_FILES.to_owned(), anchor: data.anchor.clone() };
                files.insert(path.clone(), json!({"sha256": data.file.input.sha256, "href": href(&place)}));
            }
        }
    }
    script("reddProvenance", &json!({"directives": directives, "files": files}))
}
