//! The pages that redd writes itself: the references and the data files.

use super::Renderer;
use crate::document::{DataFile, Work};
use crate::source::options::Keyword;
use crate::text::escaped;

pub fn references(works: &[Work]) -> String {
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
            "<li id=\"{}\">{} {} {title} {}{link}</li>\n",
            escaped(&work.anchor()),
            sentence(&work.authors),
            sentence(&work.year),
            sentence(&work.details)
        )
    };
    format!("<ul class=\"references\">\n{}</ul>\n", works.iter().map(entry).collect::<String>())
}

impl Renderer<'_> {
    pub fn data_files(&mut self, files: &[DataFile]) -> String {
        let mut html = String::new();
        for data in files {
            let facts: String = self
                .facts(data)
                .iter()
                .map(|(name, value)| format!("<dt>{name}</dt><dd>{value}</dd>"))
                .collect();
            html += &format!(
                "<h2 id=\"{}\">{}</h2>\n<dl class=\"facts\">{facts}</dl>\n",
                data.anchor,
                escaped(&data.title)
            );
        }
        html
    }

    fn facts(&mut self, data: &DataFile) -> Vec<(&'static str, String)> {
        let input = &data.file.input;
        let mut facts = vec![(
            "File",
            format!("<a href=\"{}\" download>{}</a>", self.attach(&data.file), escaped(&input.path)),
        )];
        facts.extend(data.source.as_ref().map(|source| ("Source", self.inlines(source))));
        facts.extend(
            data.status.map(|status| ("Status", format!("<span class=\"badge\">{}</span>", status.word()))),
        );
        let mut columns = String::new();
        for (name, meaning) in &data.columns {
            columns += &format!("<li><code>{}</code> {}</li>", escaped(name), self.inlines(meaning));
        }
        facts.extend((!columns.is_empty()).then(|| ("Columns", format!("<ul>{columns}</ul>"))));
        let notes: String = data.notes.iter().map(|note| format!("<p>{}</p>", self.inlines(note))).collect();
        facts.extend((!notes.is_empty()).then_some(("Notes", notes)));
        let uses: Vec<String> = data.uses.iter().map(|reference| self.reference(reference)).collect();
        facts.extend((!uses.is_empty()).then(|| ("Used in", uses.join(", "))));
        facts.push(("SHA-256", format!("<span class=\"hash\">{}</span>", input.sha256)));
        facts
    }
}
