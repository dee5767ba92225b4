//! The document as a Word file (Office Open XML), with no other program's help.
//!
//! A [`Writer`] goes through the document once and makes the body, gathering the footnotes,
//! comments, lists and pictures that it needs. `package` then puts those into the template's parts.

mod blocks;
mod exhibits;
mod fitting;
mod html;
mod inlines;
mod margins;
mod math;
mod matter;
mod package;
mod pages;
mod pictures;
mod styles;
mod tables;
mod template;
mod xml;

pub use package::SIGNATURE;

use std::collections::{BTreeMap, HashMap};

use indexmap::IndexSet;
use rayon::prelude::*;

use crate::document::{Changes, Document};
use crate::drawing::{self, Portable};
use crate::exhibit::Content;
use crate::source::{Diagnostic, Excerpt, Folder, Outcome, Problems, gather};
use crate::text::some_in_prose;
use package::Related;
use pages::Orientation;
use styles::Style;
use template::Template;

/// How many places a warning names.
const NAMED: usize = 8;

/// What a Word file cannot carry over.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Loss {
    Html,
    Picture,
    Alternative,
}

/// What the blocks that are being written are inside.
#[derive(Clone, Copy)]
struct Within {
    /// For their paragraphs.
    style: Style,
    lists: u8,
    /// The share of the page's width that they have, if they stand beside others.
    share: Option<f64>,
    orientation: Orientation,
    is_note: bool,
}

struct Writer<'a> {
    document: &'a Document,
    changes: &'a Changes,
    template: &'a Template,
    /// By the name of the view.
    figures: &'a HashMap<String, Portable>,
    /// The XML of the blocks so far.
    out: String,
    within: Within,
    /// The list whose next item the next paragraph starts.
    item: Option<usize>,
    /// What the next paragraph starts with.
    opening: String,
    /// Of the section that is open, and how many came before it.
    orientation: Orientation,
    sections: usize,
    /// The first number of each list, or `None` for bullets.
    lists: Vec<Option<u64>>,
    /// The number of the last table and of the last figure.
    counts: HashMap<String, u32>,
    margins: margins::Margins,
    related: Vec<Related>,
    last_id: usize,
    page: &'a str,
    losses: BTreeMap<Loss, IndexSet<String>>,
}

/// The file, and warnings about what it lacks. `changes` become tracked changes and comments.
pub fn write(
    document: &Document,
    changes: &Changes,
    template: Option<&Excerpt>,
    folder: &Folder,
) -> Outcome<(Vec<u8>, Problems)> {
    let template = Template::load(template, document, folder)?;
    let figures = figures(document, &drawing::stylesheet(folder)?)?;
    let mut writer = Writer::new(document, changes, &template, &figures);
    writer.report();
    let warnings = writer.warnings();
    Ok((package::assemble(writer)?, warnings))
}

/// Drawing takes most of the time, so it is all done first, in parallel.
fn figures(document: &Document, stylesheet: &str) -> Outcome<HashMap<String, Portable>> {
    let drawn = document.shown().into_par_iter().filter_map(|(analysis, shown)| {
        let Content::Figure(figure) = &*shown.content else { return None };
        let drawn = drawing::portable(figure, shown.is_simulated, &document.language, stylesheet);
        Some(drawn.map(|drawn| (shown.name(&analysis.id), drawn)))
    });
    Ok(gather(drawn.collect::<Vec<_>>())?.into_iter().collect())
}

impl<'a> Writer<'a> {
    fn new(
        document: &'a Document,
        changes: &'a Changes,
        template: &'a Template,
        figures: &'a HashMap<String, Portable>,
    ) -> Self {
        let orientation = Orientation::Usual;
        Self {
            document,
            changes,
            template,
            figures,
            out: String::new(),
            within: Within { style: Style::Body, lists: 0, share: None, orientation, is_note: false },
            item: None,
            opening: String::new(),
            orientation,
            sections: 0,
            lists: Vec::new(),
            counts: HashMap::new(),
            margins: margins::Margins::default(),
            related: Vec::new(),
            // The template's headers may have pictures and bookmarks of their own.
            last_id: 1000,
            page: "",
            losses: BTreeMap::new(),
        }
    }

    fn next_id(&mut self) -> usize {
        self.last_id += 1;
        self.last_id
    }

    fn say(&self, english: &str) -> String {
        self.document.language.say(english)
    }

    fn inside(&mut self, within: Within, write: impl FnOnce(&mut Self)) {
        let outer = std::mem::replace(&mut self.within, within);
        write(self);
        self.within = outer;
    }

    /// The XML of some blocks that go elsewhere than the body. It ends with a paragraph, as Word demands.
    fn apart(&mut self, within: Within, write: impl FnOnce(&mut Self)) -> String {
        let body = std::mem::take(&mut self.out);
        self.inside(within, write);
        if !self.out.ends_with("</w:p>") {
            self.out += "<w:p></w:p>";
        }
        std::mem::replace(&mut self.out, body)
    }

    fn lose(&mut self, loss: Loss, place: &str) {
        self.losses.entry(loss).or_default().insert(place.to_owned());
    }

    fn warnings(&self) -> Problems {
        let mut warnings = Problems::default();
        for (loss, places) in &self.losses {
            let (message, hint) = match loss {
                Loss::Html => ("the Word file has only the words of the HTML in", "write it in Markdown"),
                Loss::Picture => (
                    "the Word file cannot show",
                    "put the picture in the report's folder as PNG, JPEG, GIF or SVG",
                ),
                Loss::Alternative => (
                    "there is no alternative text but the caption for",
                    "describe what is in the picture with {fig-alt=\"…\"}",
                ),
            };
            let warning = Diagnostic::general(format!("{message} {}", some_in_prose(places, NAMED)));
            warnings.push(warning.as_warning().hint(hint));
        }
        warnings
    }
}
