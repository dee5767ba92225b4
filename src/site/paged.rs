//! The page that a PDF is printed from, sealed so that it can load and run nothing of the author's.

use base64::prelude::{BASE64_STANDARD, Engine};
use std::collections::BTreeMap;

use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::pages::Book;
use super::theme::Theme;
use super::{Site, whole};
use crate::document::{Changes, Document};
use crate::drawing::stylesheet;
use crate::pdf::PageNumbers;
use crate::render::Contents;
use crate::source::{Folder, Outcome};

const SCRIPT: &str = include_str!("fit.js");
/// In characters, so that the two running heads share a line.
const LONGEST_HEAD: usize = 62;

pub struct Paged {
    theme: Theme,
    book: Book,
    /// What the page embeds.
    files: Site,
    variables: Value,
}

/// A string for a stylesheet, with no character that could end it.
fn css_string(text: &str) -> String {
    let mut string = String::new();
    for (at, c) in text.chars().enumerate() {
        match c {
            _ if at == LONGEST_HEAD => return format!("\"{string}…\""),
            _ if c.is_alphanumeric() || c == ' ' => string.push(c),
            _ => string += &format!("\\{:x} ", u32::from(c)),
        }
    }
    format!("\"{string}\"")
}

impl Paged {
    pub fn new(document: &Document, folder: &Folder) -> Outcome<Self> {
        let mut theme = Theme::load(folder, &document.language)?;
        let mut book = Book::new(document, &Changes::default(), &stylesheet(folder)?, &[]);
        let mut files = BTreeMap::new();
        for (path, mut bytes) in std::mem::take(&mut theme.assets) {
            // The script measures before the browser has turned to its rules for print.
            if path.ends_with(".css") {
                bytes =
                    String::from_utf8_lossy(&bytes).replace("@media print", "@media all").into_bytes().into();
            }
            files.insert(path, Contents::Held(bytes));
        }
        let attachments = std::mem::take(&mut book.attachments).into_iter();
        files.extend(attachments.filter(|(path, _)| !path.starts_with("downloads/")));
        let mut variables = book.paged_context(css_string);
        let (width, height) = document.front.paper.points();
        variables["paper"] = json!({"width": width, "height": height});
        variables["running_title"] = css_string(&document.front.title).into();
        Ok(Self { theme, book, files: Site { files }, variables })
    }

    pub fn html(&self, numbers: &PageNumbers) -> Outcome<String> {
        let mut variables = self.variables.clone();
        for entry in variables["contents"].as_array_mut().into_iter().flatten() {
            let number = entry["anchor"].as_str().and_then(|anchor| numbers.get(anchor));
            entry["page"] = number.map(usize::to_string).unwrap_or_default().into();
        }
        let html = whole::on_one_page(&self.theme.render("pdf.html", &variables)?, &self.book.pages);
        Ok(sealed(&self.files.embedded_in(&whole::without_file_links(&html))))
    }
}

/// The policy comes before anything of the author's, and a later one could only narrow it. It cannot
/// forbid a `<meta>` that goes to another address, so that attribute is spelled in a way that only text reads.
fn sealed(html: &str) -> String {
    let hash = BASE64_STANDARD.encode(Sha256::digest(SCRIPT));
    let mut page = format!(
        "<!DOCTYPE html><meta charset=\"utf-8\"><meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; \
         base-uri 'none'; img-src data:; font-src data:; style-src data: 'unsafe-inline'; script-src 'sha256-{hash}'\">\
         <script>{SCRIPT}</script>"
    );
    let mut done = 0;
    for (at, _) in html.to_ascii_lowercase().match_indices("http-equiv") {
        page += &html[done..at + "http".len()];
        page += "&#45;";
        done = at + "http-".len();
    }
    page + &html[done..]
}
