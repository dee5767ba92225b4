//! The report as a tagged PDF, printed by a browser that is on the machine.
//!
//! A browser cannot put page numbers in the contents, but it does record the page of each heading
//! that they link to. So the report is printed again with those numbers, until they stand still.

mod browser;
mod file;

pub use browser::Browser;
pub use file::is_ours;

use std::collections::BTreeMap;

use crate::source::{Diagnostic, Outcome};

const MOST_PRINTINGS: usize = 4;

/// The page that each anchor is on, from 1.
pub type PageNumbers = BTreeMap<String, usize>;

/// `page` makes the HTML, given the page numbers that are known so far.
pub fn print(browser: &Browser, page: impl Fn(&PageNumbers) -> Outcome<String>) -> Outcome<Vec<u8>> {
    let mut numbers = PageNumbers::new();
    for _ in 0..MOST_PRINTINGS {
        let printed = browser.print(&page(&numbers)?)?;
        let found = file::page_numbers(&printed);
        if !file::is_tagged(&printed) {
            let error = Diagnostic::general(format!("{} printed a PDF that has no tags", browser.name()));
            return error.hint("update it, or name a newer Chrome, Chromium or Edge with `--browser`").into();
        } else if found == numbers {
            return Ok(file::undated(printed));
        }
        numbers = found;
    }
    Diagnostic::general("the page numbers in the PDF's contents do not settle")
        .hint("look for styles in templates/ that depend on them")
        .into()
}
