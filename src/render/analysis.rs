//! What a directive puts on the page: its exhibits, its notes and the way to its sources.

use super::html::{caption_of, id};
use super::{Recipe, Renderer, label, link_to_download, math};
use crate::document::{Analysis, Label, Shown, Source, Spot, Unmeasured, words};
use crate::drawing::Drawing;
use crate::exhibit::Content;
use crate::math::Math;
use crate::text::escaped;

/// Notes beyond this many are folded away.
const OPEN_NOTES: usize = 12;
/// How much of a file's hash the source of a table or figure gives.
const HASH_DIGITS: usize = 12;

impl Renderer<'_> {
    pub(super) fn analysis(&mut self, analysis: &Analysis) -> String {
        let mut html = String::new();
        if !analysis.statement.is_empty() {
            html = format!("<p class=\"statement\">{}</p>\n", self.inlines(&analysis.statement));
        }
        html + &self.exhibits_piece(analysis, |renderer| renderer.exhibits(analysis))
    }

    fn exhibits(&mut self, analysis: &Analysis) -> String {
        let mut html = String::new();
        for shown in &analysis.shown {
            html += &self.exhibit(analysis, shown);
        }
        if !analysis.notes.is_empty() {
            html += &format!(
                "<div class=\"notes alone\" role=\"note\">{}</div>\n",
                self.listed_notes(&analysis.notes)
            );
        }
        html
    }

    fn exhibit(&mut self, analysis: &Analysis, shown: &Shown) -> String {
        let view = shown.name(&analysis.id);
        let badge =
            shown.is_simulated.then(|| format!("<span class=\"badge\">{}</span> ", self.say("Simulated")));
        let badge = badge.unwrap_or_default();
        let words_of_caption = format!("{badge}{}{}", self.inlines(&shown.caption), escaped(&shown.cut));
        let caption = caption_of(shown.numbered.as_ref(), &words_of_caption);
        let csv = Recipe::Csv { content: shown.content.clone(), is_simulated: shown.is_simulated };
        let (class, parts) = match &*shown.content {
            Content::Equations(models) => {
                return equations(models, (!shown.caption.is_empty()).then_some(&words_of_caption));
            }
            Content::Table(table) => {
                let links = self.download(&shown.download, "CSV", csv);
                (
                    "table",
                    [
                        caption,
                        scrolling(&self.table(table, &view)),
                        self.under(shown, &links, &analysis.source),
                    ],
                )
            }
            Content::Figure(figure) => {
                let drawing = Drawing::new(figure, shown.is_simulated, &self.document.language);
                let alone = drawing.standalone(self.figure_style, &words(&shown.caption));
                let mut links = self.download(&shown.download, "CSV", csv)
                    + &self.download(&shown.download, "SVG", alone.into_bytes());
                if self.links_to_png {
                    links += &link_to_download(&format!("{}.png", shown.download), "PNG");
                }
                let class = if self.changes.before.contains_key(&Spot::Figure(view)) {
                    "drawing changed"
                } else {
                    "drawing"
                };
                (class, [scrolling(&drawing.inline()), self.under(shown, &links, &analysis.source), caption])
            }
        };
        let from = analysis.id.token();
        format!(
            "<figure class=\"{class}\"{} data-from=\"{}\">{}</figure>\n",
            id(shown.numbered.as_ref()),
            escaped(&from),
            parts.concat()
        )
    }

    fn under(&mut self, shown: &Shown, links: &str, source: &Source) -> String {
        let notes = self.listed_notes(&shown.notes) + &self.unmeasured(&shown.unmeasured);
        let notes = if notes.is_empty() { notes } else { format!("<div class=\"notes\">{notes}</div>") };
        format!("<div class=\"under\">{notes}<div class=\"tools\">{links}{}</div></div>", self.source(source))
    }

    /// The first few notes, and the rest folded away.
    fn listed_notes(&self, notes: &[Label]) -> String {
        let paragraphs =
            |notes: &[Label]| notes.iter().map(|note| format!("<p>{}</p>", label(note))).collect::<String>();
        match notes.split_at_checked(OPEN_NOTES).filter(|(_, rest)| rest.len() > 1) {
            Some((first, rest)) => {
                let summary = self.say(&format!("{} more notes", rest.len()));
                format!(
                    "{}<details><summary>{summary}</summary>{}</details>",
                    paragraphs(first),
                    paragraphs(rest)
                )
            }
            None => paragraphs(notes),
        }
    }

    fn unmeasured(&mut self, sorts: &[Unmeasured]) -> String {
        sorts.iter().map(|sort| format!("<p>{}</p>", self.inlines(&sort.0))).collect()
    }

    fn source(&mut self, source: &Source) -> String {
        let mut files = String::new();
        for (link, hash) in &source.files {
            let link = self.inlines(std::slice::from_ref(link));
            files += &format!("<li>{link} <span class=\"hash\">SHA-256 {hash:.HASH_DIGITS$}…</span></li>");
        }
        if !files.is_empty() {
            files = format!("<p>{}</p><ul>{files}</ul>", self.say("It rests on:"));
        }
        format!(
            "<details class=\"source\"><summary>{}</summary><p>{} <code>{}</code> {} \
             <code>{}</code>:</p><pre>{}</pre>{files}{}</details>",
            self.say("Source"),
            self.say("Computed by"),
            source.kind,
            self.say("at"),
            escaped(&source.span.to_string()),
            escaped(&source.options),
            self.unmeasured(&source.unmeasured)
        )
    }
}

fn scrolling(html: &str) -> String {
    format!("<div class=\"scroll\">{html}</div>")
}

fn equations(models: &[(Label, Vec<Math>)], caption: Option<&String>) -> String {
    let model = |(name, lines): &(_, Vec<_>)| {
        let lines: String = lines.iter().map(|line| math(line, true)).collect();
        let name = Some(label(name))
            .filter(|name| !name.is_empty())
            .map_or_else(String::new, |name| format!("<span class=\"name\">{name}</span>"));
        format!("<div class=\"model\">{name}{}</div>", scrolling(&lines))
    };
    let caption = caption.map_or_else(String::new, |caption| format!("<p>{caption}</p>"));
    format!("<div class=\"models\">{caption}{}</div>\n", models.iter().map(model).collect::<String>())
}
