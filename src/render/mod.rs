//! The document's prose, tables and figures as HTML fragments. `site` puts them into pages.

mod analysis;
mod blocks;
mod contents;
mod html;
mod inlines;
mod listings;
mod pieces;
mod spreadsheet;
mod table;
mod value;

pub use contents::{Contents, Recipe};
pub use pieces::{Showing, Swappable};

use std::collections::HashMap;

use crate::document::{Attached, Changes, Document, Label, Place, Run};
use crate::math::Math;
use crate::text::{escaped, percent_encoded};

/// Files that a page links to, by their path in the site.
pub type Attachments = Vec<(String, Contents)>;

/// Renders the prose of one page, and collects the files that the page needs beside it.
pub struct Renderer<'a> {
    document: &'a Document,
    changes: &'a Changes,
    /// For figures that are saved as files of their own.
    figure_style: &'a str,
    pub attachments: Attachments,
    /// Whether the site will have a PNG file of each figure.
    pub links_to_png: bool,
    /// What a case could replace, if the report has any.
    pub pieces: Option<Vec<Swappable>>,
    /// While a case is rendered, the report's own pieces by key.
    own_pieces: Option<&'a HashMap<String, Swappable>>,
    in_piece: bool,
    in_link: bool,
}

impl<'a> Renderer<'a> {
    pub fn new(document: &'a Document, changes: &'a Changes, figure_style: &'a str) -> Self {
        Self {
            document,
            changes,
            figure_style,
            attachments: Attachments::new(),
            links_to_png: false,
            pieces: (!document.cases.is_empty()).then(Vec::new),
            own_pieces: None,
            in_piece: false,
            in_link: false,
        }
    }

    pub fn for_cases(self, own_pieces: Option<&'a HashMap<String, Swappable>>) -> Self {
        Self { pieces: Some(Vec::new()), own_pieces, ..self }
    }

    /// Words of redd's own, as HTML.
    fn say(&self, english: &str) -> String {
        escaped(&self.document.language.say(english)).into_owned()
    }

    /// Attaches a file to the page, and links to it by its kind.
    fn download(&mut self, stem: &str, kind: &str, contents: impl Into<Contents>) -> String {
        // The files are the report's own, and would not match what a case shows.
        if self.own_pieces.is_some() {
            return String::new();
        }
        let path = format!("{stem}.{}", kind.to_lowercase());
        let link = link_to_download(&path, kind);
        self.attachments.push((path, contents.into()));
        link
    }

    /// Attaches a file of the report to the page, and gives its address.
    fn attach(&mut self, file: &Attached) -> String {
        self.attachments.push((file.path.clone(), Contents::Copied(file.input.clone())));
        percent_encoded(&file.path)
    }
}

fn link_to_download(path: &str, kind: &str) -> String {
    format!("<a href=\"{}\" download>{kind}</a>", percent_encoded(path))
}

pub fn href(place: &Place) -> String {
    format!("{}.html#{}", place.page, place.anchor)
}

fn math(math: &Math, display: bool) -> String {
    let attributes = if display {
        format!(" display=\"block\" alttext=\"{}\"", escaped(&math.plain()))
    } else {
        String::new()
    };
    format!("<math{attributes}>{}</math>", math.mathml())
}

fn label(label: &Label) -> String {
    let run = |run: &Run| match run {
        Run::Text(text) => escaped(text).into_owned(),
        Run::Math(inner) => math(inner, false),
    };
    label.0.iter().map(run).collect()
}
