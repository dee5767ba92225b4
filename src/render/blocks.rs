//! Blocks as HTML.

use super::html::{attribute, caption_of, id};
use super::inlines::body_text;
use super::table::written_attributes;
use super::{Renderer, spreadsheet};
use crate::document::{
    Alignment, Block, Callout, Division, Heading, Inline, Numbered, Purpose, WrittenTable,
};
use crate::text::escaped;

impl Renderer<'_> {
    pub fn blocks(&mut self, blocks: &[Block]) -> String {
        let mut html = String::new();
        self.write(blocks, &mut html);
        html
    }

    fn write(&mut self, blocks: &[Block], html: &mut String) {
        for block in blocks {
            let is_markdown = matches!(
                block,
                Block::Paragraph(_) | Block::Quote(..) | Block::List(..) | Block::Code { .. } | Block::Rule
            );
            if is_markdown && !html.is_empty() && !html.ends_with('\n') {
                html.push('\n');
            }
            let own = self.block(block);
            html.push_str(&own);
        }
    }

    fn block(&mut self, block: &Block) -> String {
        match block {
            Block::Paragraph(inlines) => format!("<p>{}</p>\n", self.inlines(inlines)),
            Block::Plain(inlines) => self.inlines(inlines),
            Block::Heading(heading) => self.heading(heading),
            Block::Quote(callout, inner) => {
                let class =
                    callout.map(|callout| format!(" class=\"markdown-alert-{}\"", callout_name(callout)));
                format!("<blockquote{}>\n{}</blockquote>\n", class.unwrap_or_default(), self.blocks(inner))
            }
            Block::Division(division) => self.division(division),
            Block::Definitions(terms) => {
                let mut html = "<dl>\n".to_owned();
                for (term, meaning) in terms {
                    html += &format!("<dt>{}</dt><dd>{}</dd>\n", self.inlines(term), self.blocks(meaning));
                }
                html + "</dl>\n"
            }
            Block::PageBreak => "<div class=\"page-break\"></div>\n".to_owned(),
            Block::List(first, items) => self.list(*first, items),
            Block::Code { language, text } => {
                let language = language.split(' ').next().filter(|name| !name.is_empty());
                let class = language.map(|name| format!(" class=\"language-{}\"", escaped(name)));
                format!("<pre><code{}>{}</code></pre>\n", class.unwrap_or_default(), body_text(text))
            }
            Block::Html(html) => html.clone(),
            Block::Rule => "<hr />\n".to_owned(),
            Block::Picture(picture) => {
                let numbered = picture.numbered.as_ref();
                let caption = self.caption(numbered, &picture.image.description);
                format!(
                    "<figure class=\"picture\"{}>{}{caption}</figure>\n",
                    id(numbered),
                    self.image(&picture.image)
                )
            }
            Block::Table(table) => self.written_table(table),
            Block::Footnotes(notes) => {
                let items: String = notes.iter().map(|(anchor, note)| self.footnote(anchor, note)).collect();
                format!("<section class=\"footnotes\" role=\"doc-endnotes\"><ol>{items}</ol></section>\n")
            }
            Block::Analysis(analysis) => self.analysis(analysis),
        }
    }

    fn caption(&mut self, numbered: Option<&Numbered>, words: &[Inline]) -> String {
        let html = self.inlines(words);
        match numbered.and_then(Numbered::letter) {
            Some(letter) => caption_of(None, &format!("({letter}) {html}")),
            None => caption_of(numbered, &html),
        }
    }

    fn division(&mut self, division: &Division) -> String {
        let numbered = division.numbered.as_ref();
        let mut body = self.blocks(&division.body);
        if let Some(columns) = division.columns {
            body = format!("<div class=\"side-by-side\" style=\"--columns: {columns}\">{body}</div>");
        }
        let attributes = |own: &str| {
            id(numbered) + &attribute("class", format!("{own} {}", division.classes.join(" ")).trim())
        };
        match division.purpose {
            Purpose::Plain => format!("<div{}>\n{body}</div>\n", attributes("")),
            Purpose::Figure => format!(
                "<figure{}>{body}{}</figure>\n",
                attributes("group"),
                self.caption(numbered, &division.title)
            ),
            Purpose::Table => format!(
                "<figure{}>{}{body}</figure>\n",
                attributes("table group"),
                self.caption(numbered, &division.title)
            ),
            Purpose::Callout(callout) => {
                let name = callout_name(callout);
                let title = self.inlines(&division.title);
                let own = format!("markdown-alert-{name}");
                format!(
                    "<blockquote{} role=\"note\"><p class=\"callout-title\">{title}</p>\n{body}</blockquote>\n",
                    attributes(&own)
                )
            }
        }
    }

    fn heading(&mut self, heading: &Heading) -> String {
        let Heading { level, numbered, text } = heading;
        let number = if numbered.number.is_empty() {
            String::new()
        } else {
            format!("<span class=\"number\">{}</span> ", numbered.number)
        };
        let link = format!(
            "<a class=\"anchor\" href=\"#{}\" aria-label=\"{}\"></a>",
            escaped(&numbered.place.anchor),
            self.say("Link to this section")
        );
        format!("<h{level}{}>{number}{}{link}</h{level}>\n", id(Some(numbered)), self.inlines(text))
    }

    fn list(&mut self, first: Option<u64>, items: &[Vec<Block>]) -> String {
        let mut html = match first {
            None => "<ul>\n".to_owned(),
            Some(1) => "<ol>\n".to_owned(),
            Some(first) => format!("<ol start=\"{first}\">\n"),
        };
        for item in items {
            html += "<li>";
            self.write(item, &mut html);
            html += "</li>\n";
        }
        html + if first.is_some() { "</ol>\n" } else { "</ul>\n" }
    }

    fn written_table(&mut self, table: &WrittenTable) -> String {
        let numbered = table.numbered.as_ref();
        let caption = self.caption(numbered, &table.caption);
        let link =
            table.download.as_ref().map(|stem| self.download(stem, "CSV", spreadsheet::written(table)));
        let under = link.map(|link| format!("<div class=\"under\"><div class=\"tools\">{link}</div></div>"));
        let mut rows = String::new();
        for (at, row) in table.rows.iter().enumerate() {
            rows += &match at {
                0 if row.iter().all(Vec::is_empty) => "<tbody>\n".to_owned(),
                0 => format!("<thead><tr>{}</tr></thead><tbody>\n", self.cells("th", row, &table.alignments)),
                _ => format!("<tr>{}</tr>\n", self.cells("td", row, &table.alignments)),
            };
        }
        format!(
            "<figure {}{}>{caption}<div class=\"scroll\"><table>{rows}</tbody></table>\n</div>{}</figure>\n",
            written_attributes(table),
            id(numbered),
            under.unwrap_or_default()
        )
    }

    fn cells(&mut self, element: &str, cells: &[Vec<Inline>], alignments: &[Option<Alignment>]) -> String {
        let mut html = String::new();
        for (cell, alignment) in cells.iter().zip(alignments) {
            let style = match alignment {
                None => "",
                Some(Alignment::Left) => " style=\"text-align: left\"",
                Some(Alignment::Centre) => " style=\"text-align: center\"",
                Some(Alignment::Right) => " style=\"text-align: right\"",
            };
            html += &format!("<{element}{style}>{}</{element}>", self.inlines(cell));
        }
        html
    }

    /// The way back to the text ends the note's last paragraph.
    fn footnote(&mut self, anchor: &str, note: &[Block]) -> String {
        let back = format!(
            " <a href=\"#{anchor}:mark\" role=\"doc-backlink\" aria-label=\"{}\">↑</a>",
            self.say("Back to the text")
        );
        let html = self.blocks(note);
        let unclosed =
            html.strip_suffix("</p>\n").filter(|_| matches!(note.last(), Some(Block::Paragraph(_))));
        let unclosed = unclosed.map_or_else(|| format!("{html}<p>"), str::to_owned);
        format!("<li id=\"{anchor}\">{unclosed}{back}</p>\n</li>")
    }
}

fn callout_name(callout: Callout) -> String {
    callout.title().to_lowercase()
}
