//! Blocks as paragraphs.

use super::math::omml;
use super::package::FIRST_LIST;
use super::pages::Orientation;
use super::styles::Style;
use super::xml::{Layout, Look, field};
use super::{Within, Writer};
use crate::document::{Block, Division, Heading, Inline, Numbered, Purpose};
use crate::math::Math;

impl Writer<'_> {
    pub(super) fn blocks(&mut self, blocks: &[Block]) {
        for block in blocks {
            self.block(block);
        }
    }

    fn block(&mut self, block: &Block) {
        // These settle it themselves, so that two wide ones in a row share a section.
        if !matches!(
            block,
            Block::Division(_)
                | Block::Table(_)
                | Block::Analysis(_)
                | Block::Footnotes(_)
                | Block::PageBreak
        ) {
            self.turn(self.within.orientation);
        }
        match block {
            Block::Plain(inlines) if self.within.style == Style::Body => self.prose(Style::Compact, inlines),
            Block::Paragraph(inlines) | Block::Plain(inlines) => self.prose(self.within.style, inlines),
            Block::Heading(heading) => self.heading(heading, Layout::default()),
            Block::Quote(None, inner) => self.blocks_in(Style::Quote, inner),
            Block::Quote(Some(callout), inner) => {
                self.paragraph(
                    Style::CalloutTitle,
                    Layout::default(),
                    &self.plain(&self.say(callout.title())),
                );
                self.blocks_in(Style::Callout, inner);
            }
            Block::Division(division) => self.division(division),
            Block::Definitions(terms) => {
                for (term, meaning) in terms {
                    self.prose(Style::Term, term);
                    self.blocks_in(Style::Definition, meaning);
                }
            }
            Block::PageBreak => {
                self.paragraph(Style::Spacer, Layout::default(), "<w:r><w:br w:type=\"page\"/></w:r>")
            }
            Block::List(first, items) => self.list(*first, items),
            Block::Code { text, .. } => {
                let lines: Vec<String> =
                    text.lines().map(|line| self.plain(&line.replace('\t', "    "))).collect();
                self.paragraph(Style::Listing, Layout::default(), &lines.join("<w:r><w:br/></w:r>"));
            }
            Block::Html(html) => self.html_block(html),
            Block::Rule => self.paragraph(Style::Rule, Layout::default(), ""),
            Block::Picture(picture) => self.picture(picture),
            Block::Table(table) => self.written_table(table),
            Block::Footnotes(notes) => self.footnotes(notes),
            Block::Analysis(analysis) => self.analysis(analysis),
        }
    }

    fn blocks_in(&mut self, style: Style, blocks: &[Block]) {
        self.inside(Within { style, ..self.within }, |writer| writer.blocks(blocks));
    }

    /// A displayed equation gets a paragraph of its own.
    pub(super) fn prose(&mut self, style: Style, inlines: &[Inline]) {
        for stretch in inlines.split_inclusive(|inline| matches!(inline, Inline::Equation(..))) {
            let (text, equation) = match stretch {
                [text @ .., Inline::Equation(math, numbered)] => (text, Some((math, numbered))),
                text => (text, None),
            };
            if !text.iter().all(|inline| matches!(inline, Inline::Text(words) if words.trim().is_empty())) {
                let runs = match text {
                    [Inline::Text(first), rest @ ..] => {
                        self.plain(first.trim_start_matches([' ', '\n']))
                            + &self.inlines(rest, Look::default())
                    }
                    _ => self.inlines(text, Look::default()),
                };
                self.paragraph(
                    style,
                    Layout { keeps_with_next: equation.is_some(), ..Layout::default() },
                    &runs,
                );
            }
            if let Some((math, numbered)) = equation {
                let xml = self.equation(math, numbered.as_deref(), true);
                self.paragraph(
                    if style == Style::Callout { style } else { Style::Equation },
                    Layout::default(),
                    &xml,
                );
            }
        }
    }

    pub(super) fn equation(&mut self, math: &Math, numbered: Option<&Numbered>, is_alone: bool) -> String {
        let mut xml = omml(math, numbered.map(|numbered| numbered.number.as_str()));
        if is_alone {
            xml = format!("<m:oMathPara>{xml}</m:oMathPara>");
        }
        match numbered {
            Some(numbered) => self.bookmarked(&numbered.place.anchor, "") + &xml,
            None => xml,
        }
    }

    /// Its number is text, so that it is the site's whatever list the template gives headings.
    pub(super) fn heading(&mut self, heading: &Heading, layout: Layout) {
        let Heading { level, numbered, text } = heading;
        let number =
            if numbered.number.is_empty() { String::new() } else { format!("{}\u{2002}", numbered.number) };
        let runs = self.plain(&number) + &self.inlines(text, Look::default());
        let runs = self.bookmarked(&numbered.place.anchor, &runs);
        let number = self.template.numbering.as_ref().map(|_| (0, 0));
        self.paragraph(Style::heading(*level), Layout { number, ..layout }, &runs);
    }

    fn list(&mut self, first: Option<u64>, items: &[Vec<Block>]) {
        self.start_item();
        let list = FIRST_LIST + self.lists.len();
        self.lists.push(first);
        self.inside(Within { lists: self.within.lists + 1, ..self.within }, |writer| {
            for item in items {
                writer.item = Some(list);
                writer.blocks(item);
                writer.start_item();
            }
        });
    }

    /// Writes the marker of an item that has had no paragraph to carry it.
    pub(super) fn start_item(&mut self) {
        if self.item.is_some() {
            self.paragraph(Style::Compact, Layout::default(), "");
        }
    }

    fn division(&mut self, division: &Division) {
        let mut within = self.within;
        if division.is_landscape() && self.can_turn() {
            within.orientation = Orientation::Landscape;
        }
        if division.classes.iter().any(|class| class == "abstract") {
            within.style = Style::Abstract;
        }
        self.turn(within.orientation);
        self.inside(within, |writer| writer.division_within(division));
    }

    fn division_within(&mut self, division: &Division) {
        let numbered = division.numbered.as_ref();
        let title = self.inlines(&division.title, Look::default());
        if let Some(numbered) =
            numbered.filter(|_| matches!(division.purpose, Purpose::Plain | Purpose::Callout(_)))
        {
            let mark = self.bookmarked(&numbered.place.anchor, "");
            self.opening += &mark;
        }
        match division.purpose {
            Purpose::Callout(_) => {
                self.paragraph(Style::CalloutTitle, Layout::default(), &title);
                self.within.style = Style::Callout;
            }
            Purpose::Table => self.caption(Style::TableCaption, numbered, &title, false),
            Purpose::Figure | Purpose::Plain => {}
        }
        match division.columns.filter(|&columns| columns > 1 && !division.body.is_empty()) {
            Some(columns) => self.side_by_side(&division.body, columns),
            None => self.blocks(&division.body),
        }
        if division.purpose == Purpose::Figure {
            self.caption(Style::FigureCaption, numbered, &title, false);
        }
    }

    pub(super) fn caption(
        &mut self,
        style: Style,
        numbered: Option<&Numbered>,
        runs: &str,
        keeps_with_next: bool,
    ) {
        let label = numbered.map(|numbered| self.caption_label(numbered)).unwrap_or_default();
        if !label.is_empty() || !runs.is_empty() {
            self.paragraph(style, Layout { keeps_with_next, ..Layout::default() }, &(label + runs));
        }
    }

    /// The count is a field, so that Word can list the captions and number any that a co-author adds.
    fn caption_label(&mut self, numbered: &Numbered) -> String {
        let anchor = &numbered.place.anchor;
        if let Some(letter) = numbered.letter() {
            return self.bookmarked(anchor, &self.plain(&format!("({letter}) ")));
        }
        let strong = Look::default().styled(Style::Strong);
        let before = numbered.name.trim_end_matches(|c: char| c.is_ascii_digit());
        let count: u32 = numbered.name[before.len()..].parse().unwrap_or(1);
        let sequence: String = before.chars().take_while(|c| c.is_alphabetic()).collect();
        let follows = self.counts.insert(sequence.clone(), count).unwrap_or(0) + 1 == count;
        let restart = if follows { String::new() } else { format!(" \\r {count}") };
        let counter =
            field(&format!("SEQ {sequence}{restart} \\* ARABIC"), &self.run(&count.to_string(), strong));
        self.bookmarked(anchor, &(self.run(before, strong) + &counter)) + &self.run(". ", strong)
    }
}
