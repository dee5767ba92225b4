//! redd's own words, and the way that numbers and dates are written, in the report's language.
//!
//! The rest of the crate writes English, and the lock holds that, so a report's language never
//! moves a result. What a reader sees is put through a [`Language`] on its way to the page.

mod file;
mod formats;
mod phrases;

pub use phrases::MATH;

use formats::Formats;
use phrases::Phrases;

#[derive(Clone, Debug)]
pub struct Language {
    /// As report.yml gives it: `fr-CA`.
    pub tag: String,
    formats: Formats,
    phrases: Phrases,
}

impl Default for Language {
    fn default() -> Self {
        Self { tag: "en".to_owned(), formats: Formats::default(), phrases: Phrases::default() }
    }
}

impl Language {
    /// Whether it leaves everything as it is.
    pub fn is_neutral(&self) -> bool {
        self.formats == Formats::default() && self.phrases.is_empty()
    }

    /// The words that a script has in double quotes, each with its translation.
    pub fn words_in<'a>(&'a self, script: &'a str) -> impl Iterator<Item = (&'a str, &'a str)> {
        self.phrases.entries().filter(|(english, _)| script.contains(&format!("\"{english}\"")))
    }
}
