//! The pages that redd writes itself: the references and the data files.

use super::Renderer;
use crate::document::{DataFile, Work};
use crate::source::options::Keyword;
use crate::text::escaped;

impl Renderer<'_> {
    pub fn references(&mut self, works: &[Work]) -> String {
        let mut html = "<ul class=\"references\">\n".to_owned();
        for work in works {
            let label =
                if work.label.is_empty() { String::new() } else { format!("{} ", escaped(&work.label)) };
            html += &format!(
                "<li id=\"{}\">{label}{}</li>\n",
                escaped(&work.place.anchor),
                self.inlines(&work.text)
            );
        }
        html + "</ul>\n"
    }

    pub fn data_files(&mut self, files: &[DataFile]) -> String {
        let mut html = String::new();
        for data in files {
            let facts: String = self
                .facts(data)
                .iter()
                .map(|(name, value)| format!("<dt>{}</dt><dd>{value}</dd>", self.say(name)))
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
            data.status.map(|status| {
                ("Status", format!("<span class=\"badge\">{}</span>", self.say(status.word())))
            }),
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
