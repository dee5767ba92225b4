//! What a directive puts on the page: its exhibits, its notes and the way to its sources.

use super::figure::Drawing;
use super::prose::{caption_of, id};
use super::{Renderer, Spot, address, file_anchor, label, math, spreadsheet};
use crate::chapter::{Nature, escaped};
use crate::directive::{Caveat, Invocation, Output, Placement};
use crate::exhibit::{Content, Exhibit};
use crate::source::list_in_prose;

const OPEN_NOTES: usize = 4;

impl Renderer<'_> {
    pub(super) fn directive(&mut self, position: usize) -> String {
        let (invocation, output) =
            (&self.report.manuscript.invocations[position], &*self.report.outputs[position]);
        let mut html = String::new();
        if !invocation.prose.0.is_empty() {
            html = format!("<p class=\"statement\">{}</p>\n", self.prose(&invocation.prose));
        }
        // The notes go under the first table or figure, or alone if there is none.
        let mut notes = listed_notes(&output.notes);
        for placement in &invocation.placements {
            if let Some(exhibit) = output.exhibits.get(placement.view.name) {
                html += &self.exhibit(invocation, output, placement, exhibit, &mut notes);
            }
        }
        if !notes.is_empty() {
            html += &format!("<div class=\"notes alone\">{notes}</div>\n");
        }
        html
    }

    fn exhibit(
        &mut self,
        invocation: &Invocation,
        output: &Output,
        placement: &Placement,
        exhibit: &Exhibit,
        notes: &mut String,
    ) -> String {
        let view = placement.lock_name(invocation);
        let target = placement.labels.first().and_then(|label| self.report.targets.get(label));
        let simulated = output.caveats.iter().any(|caveat| caveat.nature == Nature::Simulated);
        let mut caption =
            placement.caption.as_ref().map_or_else(|| label(&exhibit.caption), |caption| self.prose(caption));
        caption += &exhibit.cut;
        if simulated {
            caption.insert_str(0, "<span class=\"badge\">Simulated</span> ");
        }
        let stem = format!("downloads/{}", target.map_or(&view, |target| &target.anchor));
        let mut downloads = Vec::new();
        let (class, body) = match &exhibit.content {
            Content::Equations(models) => {
                return equations(models, placement.caption.as_ref().map(|_| caption.as_str()));
            }
            Content::Table(table) => {
                downloads.push(("CSV", spreadsheet::table(table, simulated)));
                (
                    "table",
                    format!(
                        "{}<div class=\"scroll\">{}</div>",
                        caption_of(target, &caption),
                        self.table(table, &view)
                    ),
                )
            }
            Content::Figure(figure) => {
                let drawing = Drawing::new(figure, simulated);
                let title = placement
                    .caption
                    .as_ref()
                    .map_or_else(|| exhibit.caption.plain(), |caption| self.report.words(caption));
                downloads.push(("CSV", spreadsheet::figure(figure, simulated)));
                downloads.push(("SVG", drawing.standalone(self.figure_style, &title).into_bytes()));
                let class = if self.highlights.contains_key(&Spot::Figure(view)) {
                    "drawing changed"
                } else {
                    "drawing"
                };
                (class, format!("<div class=\"scroll\">{}</div>", drawing.inline()))
            }
        };
        let mut links = String::new();
        for (kind, bytes) in downloads {
            let path = format!("{stem}.{}", kind.to_lowercase());
            links += &format!("<a href=\"{}\" download>{kind}</a>", address(&path));
            self.attachments.push((path, bytes));
        }
        let notes = std::mem::take(notes) + &self.caveats(output);
        let notes = if notes.is_empty() { notes } else { format!("<div class=\"notes\">{notes}</div>") };
        let under = format!(
            "<div class=\"under\">{notes}<div class=\"tools\">{links}{}</div></div>",
            self.sources(invocation, output)
        );
        let caption = if class == "table" { String::new() } else { caption_of(target, &caption) };
        format!(
            "<figure class=\"{class}\"{} data-from=\"{}\">{body}{under}{caption}</figure>\n",
            id(target),
            escaped(&invocation.id)
        )
    }

    fn caveats(&self, output: &Output) -> String {
        let sentence = |same: &[&Caveat]| {
            let name = |caveat: &&Caveat| match caveat.listed_by {
                Some(_) => escaped(&caveat.subject).into_owned(),
                None => file_link(&caveat.subject),
            };
            let lists: std::collections::BTreeSet<String> = same
                .iter()
                .filter_map(|caveat| Some(self.reference(&format!("tbl-{}", caveat.listed_by.as_ref()?))))
                .collect();
            let lists: Vec<String> = lists.into_iter().filter(|link| !link.is_empty()).collect();
            let reasons =
                if lists.is_empty() { String::new() } else { format!(" ({})", list_in_prose(&lists)) };
            let heading = match same[0].nature {
                Nature::Calibrated => "† Calibrated",
                Nature::Simulated => "‡ Simulated, not observed",
                _ => "Assumed",
            };
            format!("<p>{heading}: {}{reasons}.</p>", same.iter().map(name).collect::<Vec<_>>().join("; "))
        };
        output
            .caveats
            .iter()
            .collect::<Vec<_>>()
            .chunk_by(|a, b| a.nature == b.nature)
            .map(sentence)
            .collect()
    }

    fn sources(&self, invocation: &Invocation, output: &Output) -> String {
        let name = invocation.ready.as_ref().map_or("", |(definition, _)| definition.name);
        let file = |path: &String| {
            let hash = self
                .report
                .manuscript
                .folder
                .read(path)
                .map(|input| input.sha256[..12].to_owned())
                .unwrap_or_default();
            format!("<li>{} <span class=\"hash\">SHA-256 {hash}…</span></li>", file_link(path))
        };
        let files: String = output.sources.iter().map(file).collect();
        let files = if files.is_empty() { files } else { format!("<p>It rests on:</p><ul>{files}</ul>") };
        let (place, options) =
            (escaped(&invocation.span.to_string()).into_owned(), escaped(invocation.body.text.trim_end()));
        format!(
            "<details class=\"source\"><summary>Source</summary><p>Computed by <code>{name}</code> at <code>{place}</code>:</p><pre>{options}</pre>{files}</details>"
        )
    }
}

/// The first few notes, and the rest folded away.
fn listed_notes(notes: &[String]) -> String {
    let paragraphs =
        |notes: &[String]| notes.iter().map(|note| format!("<p>{}</p>", escaped(note))).collect::<String>();
    match notes.split_at_checked(OPEN_NOTES).filter(|(_, rest)| rest.len() > 1) {
        Some((first, rest)) => format!(
            "{}<details><summary>{} more notes</summary>{}</details>",
            paragraphs(first),
            rest.len(),
            paragraphs(rest)
        ),
        None => paragraphs(notes),
    }
}

fn file_link(path: &str) -> String {
    if path.contains('/') {
        format!("<a href=\"data-files.html#{}\">{}</a>", file_anchor(path), escaped(path))
    } else {
        escaped(path).into_owned()
    }
}

fn equations(models: &[(crate::chapter::Label, Vec<crate::chapter::Math>)], caption: Option<&str>) -> String {
    let model = |(name, lines): &(_, Vec<_>)| {
        let lines: String = lines.iter().map(|line| math(line, true)).collect();
        let name = Some(label(name))
            .filter(|name| !name.is_empty())
            .map_or_else(String::new, |name| format!("<span class=\"name\">{name}</span>"));
        format!("<div class=\"model\">{name}<div class=\"scroll\">{lines}</div></div>")
    };
    let caption = caption.map_or_else(String::new, |caption| format!("<p>{caption}</p>"));
    format!("<div class=\"models\">{caption}{}</div>\n", models.iter().map(model).collect::<String>())
}
