//! Prose, tables and figures as HTML fragments. `site` puts them into pages.

mod directive;
mod figure;
mod html;
mod listings;
mod prose;
mod spreadsheet;
mod table;
mod value;

pub use listings::{data_files, file_anchor, references};

use std::collections::{HashMap, HashSet};

use crate::chapter::{Label, Math, Nature, Run};
use crate::evaluate::Evaluated;
use crate::text::escaped;

/// A number's place on the page, as the lock and the highlighter both know it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Spot {
    /// By its formula's canonical spelling.
    Inline(String),
    /// A view, as `ID.VIEW`, with a row's key and a column's name.
    Cell {
        view: String,
        row: String,
        column: String,
    },
    Figure(String),
}

/// What to mark as changed, with what it read as before; `None` is new.
pub type Highlights = HashMap<Spot, Option<String>>;

/// Files that a page links to, by their path in the site.
pub type Attachments = Vec<(String, Vec<u8>)>;

/// What a page's footnote must explain.
pub type Marks = HashSet<Nature>;

/// Renders the prose of one page, and collects what the page needs beside it.
pub struct Renderer<'a> {
    report: &'a Evaluated,
    highlights: &'a Highlights,
    /// For figures that are saved as files of their own.
    figure_style: &'a str,
    chapter: Option<usize>,
    pub attachments: Attachments,
    pub marks: Marks,
    notes_marked: HashSet<usize>,
    in_link: bool,
    /// The notes of directives that show no table or figure, by the later one that will show them.
    deferred: HashMap<usize, Vec<Label>>,
}

impl<'a> Renderer<'a> {
    pub fn new(
        report: &'a Evaluated,
        chapter: Option<usize>,
        highlights: &'a Highlights,
        figure_style: &'a str,
    ) -> Self {
        let (attachments, marks, notes_marked, deferred) = Default::default();
        Self {
            report,
            highlights,
            figure_style,
            chapter,
            attachments,
            marks,
            notes_marked,
            in_link: false,
            deferred,
        }
    }

    /// Attaches a file to the page, and links to it by its kind.
    fn download(&mut self, stem: &str, kind: &str, bytes: Vec<u8>) -> String {
        let path = format!("downloads/{stem}.{}", kind.to_lowercase());
        let link = format!("<a href=\"{}\" download>{kind}</a>", address(&path));
        self.attachments.push((path, bytes));
        link
    }
}

pub fn math(math: &Math, display: bool) -> String {
    format!("<math{}>{}</math>", if display { " display=\"block\"" } else { "" }, math.mathml)
}

pub fn label(label: &Label) -> String {
    let run = |run: &Run| match run {
        Run::Text(text) => escaped(text).into_owned(),
        Run::Math(inner) => math(inner, false),
    };
    label.0.iter().map(run).collect()
}

/// Where a file of the report is copied to in the site.
pub fn copied_path(path: &str) -> String {
    format!("files/{path}")
}

/// A path in the site as an address.
pub fn address(path: &str) -> String {
    let encode = |byte: u8| match byte {
        b'/' | b'-' | b'_' | b'.' => char::from(byte).to_string(),
        _ if byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    path.bytes().map(encode).collect()
}
