//! The report from end to end: its title page, contents, chapters, references and data files.

use super::Writer;
use super::pages::Orientation;
use super::styles::Style;
use super::xml::{Layout, Look, bookmark_name, field, link_to, value};
use crate::document::{
    Block, Chapter, DATA_FILES, DataFile, Heading, Inline, Nature, Numbered, Place, REFERENCES, leaves, words,
};
use crate::source::options::Keyword;

/// Contents with more lines than this get a page of their own.
const SHORT_CONTENTS: usize = 18;
const CONTENTS: [Style; 3] = [Style::Contents1, Style::Contents2, Style::Contents3];

fn unnumbered(level: u8, anchor: &str, title: String) -> Heading {
    let place = Place { page: String::new(), anchor: anchor.to_owned() };
    Heading {
        level,
        numbered: Numbered { place, number: String::new(), name: String::new() },
        text: vec![Inline::Text(title)],
    }
}

fn field_mark(kind: &str) -> String {
    format!("<w:r><w:fldChar w:fldCharType=\"{kind}\"/></w:r>")
}

impl<'a> Writer<'a> {
    pub(super) fn report(&mut self) {
        let document = self.document;
        let references =
            (!document.works.is_empty()).then(|| unnumbered(1, REFERENCES, self.say("References")));
        let mut files = Vec::from_iter(
            (!document.files.is_empty()).then(|| unnumbered(1, DATA_FILES, self.say("Data files"))),
        );
        files.extend(document.files.iter().map(|data| unnumbered(2, &data.anchor, data.title.clone())));
        let mut headings = Vec::new();
        for chapter in &document.chapters {
            headings.extend((!chapter.is_untitled(&document.front)).then_some(&chapter.title));
            for block in leaves(&chapter.body) {
                if let Block::Heading(heading) = block {
                    headings.push(heading);
                }
            }
        }
        headings.extend(references.iter().chain(&files));
        headings.retain(|heading| usize::from(heading.level) <= CONTENTS.len());
        self.title_page();
        self.contents(&headings);
        let mut part = None;
        for chapter in &document.chapters {
            let starts_part = std::mem::replace(&mut part, chapter.part.as_ref()) != chapter.part.as_ref();
            self.chapter(chapter, starts_part, headings.len() > SHORT_CONTENTS);
        }
        if let Some(heading) = &references {
            self.references(heading);
        }
        if !files.is_empty() {
            self.data_files(&files);
        }
        if !self.out.ends_with("</w:p>") || !self.opening.is_empty() {
            self.paragraph(Style::Spacer, Layout::default(), "");
        }
    }

    fn title_page(&mut self) {
        let front = &self.document.front;
        let authors = self.document.language.list(&front.authors);
        for (style, text) in [
            (Style::Title, Some(&front.title)),
            (Style::Subtitle, front.subtitle.as_ref()),
            (Style::Author, Some(&authors)),
            (Style::Date, front.date.as_ref()),
        ] {
            if let Some(text) = text.filter(|text| !text.is_empty()) {
                self.paragraph(style, Layout::default(), &self.plain(text));
            }
        }
        if let Some(footer) = &front.footer {
            self.prose(Style::Note, footer);
        }
        if let Some(verdict) = &self.changes.verdict {
            let banner = format!("{} {verdict}", self.say("Changes since the numbers were last accepted:"));
            self.paragraph(Style::Callout, Layout::default(), &self.plain(&banner));
        }
    }

    /// A field that Word fills in, with the headings in it already for a program that does not.
    fn contents(&mut self, headings: &[&Heading]) {
        if headings.is_empty() {
            return;
        }
        self.out += "<w:sdt><w:sdtPr><w:docPartObj><w:docPartGallery w:val=\"Table of Contents\"/><w:docPartUnique/>\
                     </w:docPartObj></w:sdtPr><w:sdtContent>";
        let layout = Layout { starts_page: Some(headings.len() > SHORT_CONTENTS), ..Layout::default() };
        self.paragraph(Style::ContentsHeading, layout, &self.plain(&self.say("Contents")));
        let instruction =
            "<w:r><w:instrText xml:space=\"preserve\"> TOC \\o \"1-3\" \\h \\z </w:instrText></w:r>";
        let tabs = format!(
            "<w:tabs><w:tab w:val=\"right\" w:leader=\"dot\" w:pos=\"{}\"/></w:tabs>",
            self.width(Orientation::Usual)
        );
        for (at, Heading { level, numbered, text }) in headings.iter().enumerate() {
            let anchor = &numbered.place.anchor;
            let title = self.plain(format!("{}\u{2002}{}", numbered.number, words(text)).trim());
            let page = field(&format!("PAGEREF {} \\h", bookmark_name(anchor)), "");
            let mut runs = link_to(anchor, &format!("{title}<w:r><w:tab/></w:r>{page}"));
            if at == 0 {
                runs = field_mark("begin") + instruction + &field_mark("separate") + &runs;
            }
            runs.extend((at + 1 == headings.len()).then(|| field_mark("end")));
            let style = value("pStyle", self.template.styles.id(CONTENTS[usize::from(*level) - 1]));
            self.out += &format!("<w:p><w:pPr>{style}{tabs}</w:pPr>{runs}</w:p>");
        }
        self.out += "</w:sdtContent></w:sdt>";
    }

    fn chapter(&mut self, chapter: &'a Chapter, starts_part: bool, is_long_report: bool) {
        self.page = &chapter.name;
        self.turn(Orientation::Usual);
        let mut layout = Layout::default();
        if let Some(part) = chapter.part.as_ref().filter(|part| starts_part && !part.is_empty()) {
            self.paragraph(Style::Part, layout, &self.plain(part));
            layout.starts_page = Some(false);
        }
        if chapter.is_untitled(&self.document.front) {
            let mark = self.bookmarked(&chapter.title.numbered.place.anchor, "");
            layout.starts_page = Some(is_long_report && !chapter.body.is_empty());
            self.paragraph(Style::Spacer, layout, &mark);
        } else {
            self.heading(&chapter.title, layout);
        }
        self.blocks(&chapter.body);
        for (nature, key) in [
            (
                Nature::Calibrated,
                "† Depends on an input that was calibrated: chosen to agree with a printed result.",
            ),
            (Nature::Simulated, "‡ Computed from simulated data."),
        ] {
            if chapter.signs.contains(&nature) {
                self.paragraph(Style::Note, Layout::default(), &self.plain(&self.say(key)));
            }
        }
    }

    fn references(&mut self, heading: &Heading) {
        self.turn(Orientation::Usual);
        self.heading(heading, Layout::default());
        for work in &self.document.works {
            let label = if work.label.is_empty() {
                String::new()
            } else {
                self.plain(&work.label) + "<w:r><w:tab/></w:r>"
            };
            let runs = label + &self.inlines(&work.text, Look::default());
            let runs = self.bookmarked(&work.place.anchor, &runs);
            self.paragraph(Style::Work, Layout::default(), &runs);
        }
    }

    /// `headings` are that of the list, and then that of each file.
    fn data_files(&mut self, headings: &[Heading]) {
        self.turn(Orientation::Usual);
        self.heading(&headings[0], Layout::default());
        for (data, heading) in self.document.files.iter().zip(&headings[1..]) {
            self.heading(heading, Layout::default());
            self.data_file(data);
        }
    }

    fn data_file(&mut self, data: &DataFile) {
        let plain = Look::default();
        let mut facts = vec![("File", self.plain(&data.file.input.path))];
        facts.extend(data.source.as_ref().map(|source| ("Source", self.inlines(source, plain))));
        facts.extend(
            data.status
                .map(|status| ("Status", self.run(&self.say(status.word()), plain.styled(Style::Badge)))),
        );
        let mut columns = Vec::new();
        for (name, meaning) in &data.columns {
            columns.push(
                self.run(name, plain.styled(Style::Code)) + &self.plain(" ") + &self.inlines(meaning, plain),
            );
        }
        facts.push(("Columns", columns.join("<w:r><w:br/></w:r>")));
        let notes: Vec<String> = data.notes.iter().map(|note| self.inlines(note, plain)).collect();
        facts.push(("Notes", notes.join(&self.plain(" "))));
        let uses: Vec<String> = data.uses.iter().map(|reference| self.reference(reference, plain)).collect();
        facts.push(("Used in", uses.join(&self.plain(", "))));
        facts.push(("SHA-256", self.plain(&data.file.input.sha256)));
        for (name, runs) in facts.into_iter().filter(|(_, runs)| !runs.is_empty()) {
            let name = self.run(&format!("{}\u{2002}", self.say(name)), plain.styled(Style::Strong));
            self.paragraph(Style::Fact, Layout::default(), &(name + &runs));
        }
    }
}
