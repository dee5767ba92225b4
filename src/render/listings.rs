//! The pages that redd writes itself: the references and the data files.

use std::collections::BTreeSet;

use super::{Renderer, address, copied_path};
use crate::chapter::{Description, Nature, Work};
use crate::directive::Output;
use crate::evaluate::Evaluated;
use crate::source::options::Keyword;
use crate::text::escaped;

pub fn references(report: &Evaluated) -> String {
    let stop = |text: &str| if text.is_empty() || text.ends_with(['.', '?', '!']) { "" } else { "." };
    let sentence = |text: &str| escaped(text).into_owned() + stop(text);
    let entry = |work: &Work| {
        let run = |(text, italic): &(String, bool)| {
            if *italic { format!("<i>{}</i>", escaped(text)) } else { escaped(text).into_owned() }
        };
        let title = work.title.0.iter().map(run).collect::<String>() + stop(&work.title.plain());
        let title = match &work.container {
            Some(container) => format!(
                "{title} <cite>{}</cite>{}",
                escaped(container),
                if work.details.is_empty() { "." } else { "" }
            ),
            None => format!("<cite>{title}</cite>"),
        };
        let link = work
            .link
            .as_ref()
            .map_or_else(String::new, |link| format!(" <a href=\"{0}\">{0}</a>", escaped(link)));
        format!(
            "<li id=\"ref:{}\">{} {} {title} {}{link}</li>\n",
            escaped(&work.key),
            sentence(&work.authors),
            sentence(&work.year),
            sentence(&work.details)
        )
    };
    format!("<ul class=\"references\">\n{}</ul>\n", report.cited.iter().map(entry).collect::<String>())
}

/// The id of a file's entry on the data page.
pub fn file_anchor(path: &str) -> String {
    format!("file:{}", address(path).replace('%', "_"))
}

/// An entry for each data file that a directive read. Empty if there are none.
pub fn data_files(renderer: &mut Renderer<'_>) -> String {
    let report = renderer.report;
    let mut paths: Vec<&String> = report
        .outputs
        .iter()
        .flat_map(|output| &output.sources)
        .collect::<BTreeSet<_>>()
        .into_iter()
        .collect();
    paths.sort_by_key(|path| path.matches('/').count());
    let mut html = String::new();
    for input in paths.into_iter().filter_map(|path| report.manuscript.folder.read(path).ok()) {
        let description = report.manuscript.catalogue.get(&input.path).ok().flatten();
        let (path, copy) = (escaped(&input.path), copied_path(&input.path));
        let title = description
            .and_then(|description| description.title.as_deref())
            .map_or_else(|| path.clone(), escaped);
        let exhibits = |uses: &dyn Fn(&Output) -> bool| -> Vec<String> {
            let placements = report
                .directives()
                .filter(|(_, output)| uses(output))
                .flat_map(|(invocation, _)| &invocation.placements);
            placements.filter_map(|placement| Some(renderer.reference(placement.labels.first()?))).collect()
        };
        // A file that only hidden directives read is listed under the first few that build on them.
        let mut uses = exhibits(&|output| output.files.contains_key(&input.path));
        if uses.is_empty() {
            uses.extend(exhibits(&|output| output.sources.contains(&input.path)).into_iter().take(3));
        }
        let mut facts = vec![("File", format!("<a href=\"{}\" download>{path}</a>", address(&copy)))];
        facts.extend(description.map(|description| described(renderer, description)).unwrap_or_default());
        facts.extend((!uses.is_empty()).then(|| ("Used in", uses.join(", "))));
        facts.push(("SHA-256", format!("<span class=\"hash\">{}</span>", input.sha256)));
        let facts: String =
            facts.iter().map(|(name, value)| format!("<dt>{name}</dt><dd>{value}</dd>")).collect();
        html += &format!(
            "<h2 id=\"{}\">{title}</h2>\n<dl class=\"facts\">{facts}</dl>\n",
            file_anchor(&input.path)
        );
        renderer.attachments.push((copy, input.bytes.clone()));
    }
    html
}

fn described(renderer: &mut Renderer<'_>, description: &Description) -> Vec<(&'static str, String)> {
    let mut facts = Vec::new();
    facts.extend(description.source.as_ref().map(|source| ("Source", renderer.prose(source))));
    facts.extend(
        (description.status > Nature::Printed)
            .then(|| ("Status", format!("<span class=\"badge\">{}</span>", description.status.word()))),
    );
    let columns: String = description
        .columns
        .iter()
        .map(|(name, meaning)| {
            format!("<li><code>{}</code> {}</li>", escaped(&name.text), renderer.prose(meaning))
        })
        .collect();
    facts.extend((!columns.is_empty()).then(|| ("Columns", format!("<ul>{columns}</ul>"))));
    let notes: String =
        description.notes.iter().map(|note| format!("<p>{}</p>", renderer.prose(note))).collect();
    facts.extend((!notes.is_empty()).then_some(("Notes", notes)));
    facts
}
