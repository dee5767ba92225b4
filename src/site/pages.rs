//! The pages in reading order, and the variables that their template gets.

use std::collections::BTreeSet;

use rayon::prelude::*;
use serde_json::{Value, json};

use crate::chapter::Download;
use crate::document::{Block, Changes, Chapter, DATA_FILES, Document, Nature, REFERENCES, leaves, words};
use crate::render::{Attachments, Renderer};
use crate::source::options::Keyword;
use crate::text::escaped;

#[derive(Default)]
pub struct Page {
    pub href: String,
    /// Plain text.
    title: String,
    title_html: String,
    pub anchor: String,
    number: String,
    /// The heading that the sidebar lists it under.
    part: Option<String>,
    is_copy: bool,
    /// Whether the report's title stands for its own.
    is_untitled: bool,
    content: String,
    sections: Vec<Value>,
    signs: BTreeSet<Nature>,
}

pub struct Book {
    pub pages: Vec<Page>,
    pub attachments: Attachments,
    report: Value,
    /// One for each page.
    entries: Vec<Value>,
}

impl Book {
    pub fn new(document: &Document, changes: &Changes, figure_style: &str, downloads: &[Download]) -> Self {
        let page = |chapter: &Chapter| {
            let mut renderer = Renderer::new(document, changes, figure_style);
            renderer.links_to_png = downloads.contains(&Download::Png);
            let page = Page {
                is_untitled: chapter.is_untitled(&document.front),
                ..chapter_page(chapter, &mut renderer)
            };
            (page, renderer.attachments)
        };
        let (mut pages, attachments): (Vec<Page>, Vec<Attachments>) =
            document.chapters.par_iter().map(page).unzip();
        let mut renderer = Renderer::new(document, changes, figure_style);
        add_generated_pages(&mut pages, document, &mut renderer);
        let front = &document.front;
        let report = json!({
            "title": front.title,
            "subtitle": front.subtitle,
            "authors": document.language.list(&front.authors),
            "date": front.date,
            "language": document.language.tag,
            "footer": front.footer.as_ref().map(|footer| renderer.inlines(footer)),
            "banner": changes.verdict,
            "downloads": downloads.iter().filter_map(|download| link_to_copy(*download)).collect::<Vec<_>>(),
        });
        Self {
            entries: navigation_entries(&pages),
            report,
            attachments: attachments.into_iter().flatten().chain(renderer.attachments).collect(),
            pages,
        }
    }

    /// There may be hundreds of copies of a chapter, so only the one that is `here` is listed.
    fn navigation(&self, here: Option<usize>) -> Vec<&Value> {
        let listed = (0..self.pages.len()).filter(|&at| !self.pages[at].is_copy || Some(at) == here);
        listed.map(|at| &self.entries[at]).collect()
    }

    pub fn context(&self, at: usize) -> Value {
        let neighbour = |at: Option<usize>| at.and_then(|at| self.entries.get(at));
        let mut page = self.pages[at].variables();
        (page["previous"], page["next"]) =
            (neighbour(at.checked_sub(1)).cloned().into(), neighbour(Some(at + 1)).cloned().into());
        let mut context = json!({"report": self.report, "navigation": self.navigation(Some(at)), "here": self.pages[at].href});
        context["page"] = page;
        context
    }

    /// The variables of the page that holds all the others.
    pub fn whole_context(&self, single_file: bool) -> Value {
        let navigation = self.navigation(None);
        let mut context =
            json!({"report": self.report, "navigation": navigation, "here": "", "single_file": single_file});
        context["pages"] = self.pages.iter().map(Page::variables).collect();
        context
    }
}

impl Book {
    /// The variables of the page that is printed, but for its page numbers.
    pub fn paged_context(&self, css_string: impl Fn(&str) -> String) -> Value {
        let mut pages = Vec::new();
        let mut contents = Vec::new();
        for (page, entry) in self.pages.iter().zip(&self.entries) {
            if page.is_untitled && page.content.is_empty() {
                continue;
            }
            let head =
                if page.is_untitled { String::new() } else { format!("{} {}", page.number, page.title) };
            let mut variables = page.variables();
            variables["is_untitled"] = page.is_untitled.into();
            variables["running_head"] = css_string(head.trim()).into();
            pages.push(variables);
            if !page.is_untitled {
                let part = page.part.as_ref().filter(|_| entry["starts_part"] == true);
                contents.push(json!({"anchor": page.anchor, "number": page.number, "title": page.title, "level": 1, "part": part}));
            }
            contents.extend(page.sections.iter().cloned());
        }
        json!({"report": self.report, "pages": pages, "contents": contents})
    }
}

/// The contents if there is no front page, the references and the list of data files.
fn add_generated_pages(pages: &mut Vec<Page>, document: &Document, renderer: &mut Renderer<'_>) {
    let generated = |name: &str, title: &str, content: String| Page {
        href: format!("{name}.html"),
        title: document.language.say(title),
        title_html: escaped(&document.language.say(title)).into_owned(),
        anchor: name.to_owned(),
        part: Some(String::new()),
        content,
        ..Page::default()
    };
    if pages[0].href != "index.html" {
        let contents = generated("index", "Contents", String::new());
        pages.insert(0, Page { part: None, is_untitled: true, ..contents });
    }
    if !document.works.is_empty() {
        pages.push(generated(REFERENCES, "References", renderer.references(&document.works)));
    }
    if !document.files.is_empty() {
        pages.push(generated(DATA_FILES, "Data files", renderer.data_files(&document.files)));
    }
}

fn navigation_entries(pages: &[Page]) -> Vec<Value> {
    let mut entries = Vec::new();
    for (at, page) in pages.iter().enumerate() {
        let starts_part = page.part.is_some() && (at == 0 || pages[at - 1].part != page.part);
        entries.push(json!({
            "href": page.href,
            "title": page.title,
            "number": page.number,
            "starts_part": starts_part,
            "part": page.part,
        }));
    }
    entries
}

/// Where the site has a copy of the whole report in another format.
pub fn copy_path(download: Download) -> String {
    format!("report.{}", download.word())
}

fn link_to_copy(download: Download) -> Option<Value> {
    let name = match download {
        Download::Word => "Word",
        Download::Pdf => "PDF",
        Download::Png => return None,
    };
    Some(json!({"name": name, "href": copy_path(download)}))
}

impl Page {
    fn variables(&self) -> Value {
        json!({
            "href": self.href,
            "title": self.title,
            "title_html": self.title_html,
            "anchor": self.anchor,
            "number": self.number,
            "content": self.content,
            "sections": self.sections,
            "is_front": self.href == "index.html",
            "has_calibrated": self.signs.contains(&Nature::Calibrated),
            "has_simulated": self.signs.contains(&Nature::Simulated),
        })
    }
}

fn chapter_page(chapter: &Chapter, renderer: &mut Renderer<'_>) -> Page {
    let section = |block: &Block| match block {
        Block::Heading(heading) if heading.level <= 3 => Some(json!({
            "anchor": heading.numbered.place.anchor,
            "number": heading.numbered.number,
            "title": words(&heading.text),
            "level": heading.level,
        })),
        _ => None,
    };
    Page {
        href: format!("{}.html", chapter.name),
        title: words(&chapter.title.text),
        title_html: renderer.inlines(&chapter.title.text),
        anchor: chapter.title.numbered.place.anchor.clone(),
        number: chapter.title.numbered.number.clone(),
        part: chapter.part.clone(),
        is_copy: chapter.is_copy,
        content: renderer.blocks(&chapter.body),
        sections: leaves(&chapter.body).into_iter().filter_map(section).collect(),
        is_untitled: false,
        signs: chapter.signs.clone(),
    }
}
