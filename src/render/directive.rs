//! What a directive puts on the page: its exhibits, its notes and the way to its sources.

use super::figure::Drawing;
use super::html::{caption_of, id};
use super::{Renderer, Spot, file_anchor, label, math, spreadsheet};
use crate::chapter::{Label, Math, Nature};
use crate::directive::{Caveat, Invocation, Origin, Output, Placement};
use crate::exhibit::{Content, Exhibit};
use crate::text::{escaped, list_in_prose};

/// Notes beyond this many are folded away.
const OPEN_NOTES: usize = 12;
/// Under a table or figure, more unmeasured inputs of one sort than this are counted, not named.
const NAMED_INPUTS: usize = 2;

impl Renderer<'_> {
    pub(super) fn directive(&mut self, position: usize) -> String {
        let (invocation, output) =
            (&self.report.manuscript.invocations[position], &*self.report.outputs[position]);
        let mut html = String::new();
        if !invocation.prose.0.is_empty() {
            html = format!("<p class=\"statement\">{}</p>\n", self.prose(&invocation.prose));
        }
        // The notes go under the first table or figure that shows the results, or alone if there is none.
        let mut notes = self.deferred.remove(&position).unwrap_or_default();
        notes.retain(|note| !output.notes.contains(note));
        notes.extend_from_slice(&output.notes);
        if !notes.is_empty()
            && let Some(later) =
                self.report.manuscript.first_to_show(position).filter(|&later| later > position)
        {
            self.deferred.entry(later).or_default().append(&mut notes);
        }
        let mut notes = listed_notes(&notes);
        for placement in &invocation.placements {
            if let Some(exhibit) = output.exhibits.get(placement.view.name) {
                html += &self.exhibit(invocation, output, placement, exhibit, &mut notes);
            }
        }
        if !notes.is_empty() {
            html += &format!("<div class=\"notes alone\" role=\"note\">{notes}</div>\n");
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
        let stem = target.map_or(&view, |target| &target.anchor).clone();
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
        let links: String =
            downloads.into_iter().map(|(kind, bytes)| self.download(&stem, kind, bytes)).collect();
        let notes = std::mem::take(notes) + &self.caveats(output, NAMED_INPUTS);
        let notes = if notes.is_empty() { notes } else { format!("<div class=\"notes\">{notes}</div>") };
        let under = format!(
            "<div class=\"under\">{notes}<div class=\"tools\">{links}{}</div></div>",
            self.sources(invocation, output)
        );
        // A table's caption is above it.
        let caption = if matches!(exhibit.content, Content::Table(_)) {
            String::new()
        } else {
            caption_of(target, &caption)
        };
        format!(
            "<figure class=\"{class}\"{} data-from=\"{}\">{body}{under}{caption}</figure>\n",
            id(target),
            escaped(&invocation.id)
        )
    }

    /// A sentence for each sort of unmeasured input. It names single values if there are at most `most`.
    fn caveats(&self, output: &Output, most: usize) -> String {
        let sentence = |same: &[&Caveat]| {
            let (mut names, mut values, mut lists) =
                (Vec::new(), Vec::new(), std::collections::BTreeMap::new());
            for caveat in same {
                match &caveat.origin {
                    Origin::File { title } => names.push(file_link(&caveat.subject, title.as_deref())),
                    Origin::Data => names.push(escaped(&caveat.subject).into_owned()),
                    Origin::Value { listed_by } => {
                        values.push(escaped(&caveat.subject).into_owned());
                        lists.insert(
                            self.report.manuscript.position(listed_by),
                            self.reference(&format!("tbl-{listed_by}")),
                        );
                    }
                }
            }
            let lists: Vec<String> = lists.into_values().filter(|link| !link.is_empty()).collect();
            match list_in_prose(&lists) {
                lists if lists.is_empty() => names.append(&mut values),
                lists if values.len() > most => names.push(format!("{} values in {lists}", values.len())),
                lists => names.push(format!("{} ({lists})", values.join("; "))),
            }
            let heading = match same[0].nature {
                Nature::Calibrated => "† Calibrated",
                Nature::Simulated => "‡ Simulated, not observed",
                _ => "Assumed",
            };
            format!("<p>{heading}: {}.</p>", names.join("; "))
        };
        let caveats: Vec<&Caveat> = output.caveats.iter().collect();
        caveats.chunk_by(|a, b| a.nature == b.nature).map(sentence).collect()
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
            format!("<li>{} <span class=\"hash\">SHA-256 {hash}…</span></li>", file_link(path, None))
        };
        let files: String = output.sources.iter().map(file).collect();
        let files = if files.is_empty() { files } else { format!("<p>It rests on:</p><ul>{files}</ul>") };
        let inputs = self.caveats(output, usize::MAX);
        let (place, options) =
            (escaped(&invocation.span.to_string()).into_owned(), escaped(invocation.body.text.trim_end()));
        format!(
            "<details class=\"source\"><summary>Source</summary><p>Computed by \
                 <code>{name}</code> at \
                 <code>{place}</code>:</p><pre>{options}</pre>{files}{inputs}</details>"
        )
    }
}

/// The first few notes, and the rest folded away.
fn listed_notes(notes: &[Label]) -> String {
    let paragraphs =
        |notes: &[Label]| notes.iter().map(|note| format!("<p>{}</p>", label(note))).collect::<String>();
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

fn file_link(path: &str, title: Option<&str>) -> String {
    format!("<a href=\"data-files.html#{}\">{}</a>", file_anchor(path), escaped(title.unwrap_or(path)))
}

fn equations(models: &[(Label, Vec<Math>)], caption: Option<&str>) -> String {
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
