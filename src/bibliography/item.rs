//! A BibTeX entry in the terms of CSL.

use std::collections::HashMap;

use serde_json::{Map, Value, json};

use super::entries::Field;
use super::names;
use super::tex::Styled;
use crate::chapter::Style;
use crate::language::Language;
use crate::source::Outcome;

/// Styled stretches stand in an item as characters from here on, so that no style recases a species.
const FIRST_STAND_IN: u32 = 0x10_0000;
/// What reference managers put in `note` for their own use.
const BOOKKEEPING: [&str; 8] =
    ["Publisher:", "_eprint:", "ISBN:", "ISSN:", "Number:", "Place:", "tex.", "Citation Key:"];

/// Each variable with the fields that may hold it.
const TEXTS: [(&str, &[&str]); 8] = [
    ("container-title", &["journal", "journaltitle", "booktitle"]),
    ("collection-title", &["series"]),
    ("edition", &["edition"]),
    ("version", &["version"]),
    ("publisher", &["publisher", "institution", "school", "organization"]),
    ("publisher-place", &["address", "location"]),
    ("medium", &["howpublished"]),
    ("genre", &["type"]),
];

#[derive(Debug, Default)]
pub struct StandIns(Vec<(String, Style)>);

impl StandIns {
    fn hide(&mut self, styled: Styled) -> String {
        let mut text = String::new();
        for (words, style) in styled.0 {
            match self.next().filter(|_| style != Style::Plain) {
                Some(stand_in) => {
                    let bare = words.trim_end_matches(['.', ' ']);
                    text.push(stand_in);
                    text += &words[bare.len()..];
                    self.0.push((bare.to_owned(), style));
                }
                None => text += &words,
            }
        }
        text
    }

    /// The library would read a report's number, such as 2011-063, as a range, and rewrite it.
    fn keep_spelling(&mut self, number: String) -> String {
        let is_count = number.bytes().all(|byte| byte.is_ascii_digit()) && !number.starts_with('0');
        match self.next().filter(|_| !is_count) {
            Some(stand_in) => {
                self.0.push((number, Style::Plain));
                stand_in.to_string()
            }
            None => number,
        }
    }

    fn next(&self) -> Option<char> {
        char::from_u32(FIRST_STAND_IN + u32::try_from(self.0.len()).ok()?)
    }

    pub fn get(&self, c: char) -> Option<&(String, Style)> {
        self.0.get(u32::from(c).checked_sub(FIRST_STAND_IN)? as usize)
    }
}

/// CSL's variables, by name.
#[derive(Default)]
struct Item(Map<String, Value>);

impl Item {
    /// `None` leaves the variable as it is.
    fn set(&mut self, variable: &str, value: Option<impl Into<Value>>) {
        if let Some(value) = value {
            self.0.insert(variable.to_owned(), value.into());
        }
    }
}

pub struct Source<'a> {
    pub key: &'a str,
    pub kind: &'a str,
    pub fields: HashMap<&'a str, &'a Field>,
}

impl Source<'_> {
    /// The first of these that it has. A fault in a field only matters here, once that is wanted.
    fn raw(&self, names: &[&str]) -> Outcome<Option<&str>> {
        for name in names {
            match self.fields.get(name) {
                Some(Err(fault)) => return fault.clone().into(),
                Some(Ok(text)) if !text.trim().is_empty() => return Ok(Some(text.trim())),
                _ => {}
            }
        }
        Ok(None)
    }

    fn plain(&self, names: &[&str]) -> Outcome<Option<String>> {
        Ok(self.raw(names)?.map(|tex| Styled::new(tex).plain()))
    }

    fn csl_type(&self) -> &'static str {
        match self.kind {
            "article" => "article-journal",
            "book" | "proceedings" | "collection" | "mvbook" | "manual" | "booklet" => "book",
            "inbook" if !self.fields.contains_key("booktitle") => "book",
            "incollection" | "inbook" => "chapter",
            "inproceedings" | "conference" => "paper-conference",
            "phdthesis" | "mastersthesis" | "thesis" => "thesis",
            "techreport" | "report" => "report",
            "online" | "electronic" | "www" => "webpage",
            "unpublished" => "manuscript",
            "dataset" => "dataset",
            "software" => "software",
            _ => "document",
        }
    }

    /// `with_short_names` is for redd's own style, which cites a body by its `shortauthor`.
    pub fn item(
        &self,
        language: &Language,
        with_short_names: bool,
        stand_ins: &mut StandIns,
    ) -> Outcome<Value> {
        let mut item = Item::default();
        item.set("id", Some(self.key));
        item.set("type", Some(self.csl_type()));
        item.set("genre", self.thesis_genre(language));
        self.add_texts(&mut item, stand_ins)?;
        self.add_names(&mut item, language, with_short_names)?;
        self.add_numbers(&mut item, stand_ins)?;
        self.add_date(&mut item)?;
        let note = self.plain(&["note"])?;
        item.set("note", note.filter(|note| !BOOKKEEPING.iter().any(|start| note.starts_with(start))));
        self.add_addresses(&mut item)?;
        Ok(item.0.into())
    }

    fn thesis_genre(&self, language: &Language) -> Option<String> {
        match self.kind {
            "phdthesis" => Some(language.say("PhD thesis")),
            "mastersthesis" => Some(language.say("Master’s thesis")),
            _ => None,
        }
    }

    fn add_texts(&self, item: &mut Item, stand_ins: &mut StandIns) -> Outcome<()> {
        for (variable, fields) in TEXTS {
            let is_unused =
                self.kind == "article" && ["publisher", "publisher-place", "genre"].contains(&variable);
            if !is_unused || self.raw(&["journal", "journaltitle"])?.is_none() {
                item.set(variable, self.raw(fields)?.map(|tex| stand_ins.hide(Styled::new(tex))));
            }
        }
        let parts: Vec<&str> =
            [self.raw(&["title"])?, self.raw(&["subtitle"])?].into_iter().flatten().collect();
        let title = parts.join(": ");
        item.set("title", (!title.is_empty()).then(|| stand_ins.hide(Styled::new(&title))));
        Ok(())
    }

    fn add_names(&self, item: &mut Item, language: &Language, with_short_names: bool) -> Outcome<()> {
        let short = if with_short_names { self.raw(&["shortauthor"])? } else { None };
        let list = |field: &str| names::list(field, &language.say("others"));
        item.set("author", self.raw(&["author"])?.map(list));
        item.set("editor", self.raw(&["editor"])?.map(list));
        item.set("curator", short.map(|name| list(&format!("{{{name}}}"))));
        Ok(())
    }

    fn add_numbers(&self, item: &mut Item, stand_ins: &mut StandIns) -> Outcome<()> {
        let is_issue = self.kind == "article" && self.raw(&["volume"])?.is_some();
        let number = if is_issue { "issue" } else { "number" };
        for (variable, fields) in [("volume", &["volume"][..]), (number, &["number", "issue"])] {
            item.set(variable, self.plain(fields)?.map(|number| stand_ins.keep_spelling(number)));
        }
        if let Some(pages) = self.plain(&["pages"])? {
            let pages = pages.replace(" – ", "–").replace(" - ", "-");
            let is_padded = pages.split(|c: char| !c.is_ascii_digit()).any(|digits| digits.starts_with('0'));
            item.set("page", Some(if is_padded { stand_ins.keep_spelling(pages) } else { pages }));
        }
        Ok(())
    }

    /// A date that starts with no year, such as "in press", is a status.
    fn add_date(&self, item: &mut Item) -> Outcome<()> {
        let date = self.plain(&["year", "date"])?;
        let year = date.as_ref().and_then(|date| date.get(..4)?.parse::<i32>().ok());
        item.set("issued", year.map(|year| json!({"date-parts": [[year]]})));
        item.set("status", date.filter(|_| year.is_none()));
        Ok(())
    }

    fn add_addresses(&self, item: &mut Item) -> Outcome<()> {
        if let Some(doi) = self.raw(&["doi"])?.map(address) {
            item.set("DOI", doi.find("10.").map(|start| &doi[start..]));
        }
        if let Some(url) = self.raw(&["url"])?.map(address) {
            item.set("URL", url.split(' ').next());
        }
        Ok(())
    }
}

fn address(tex: &str) -> String {
    tex.replace("\\url", "")
        .replace("\\textless", "<")
        .replace("\\textgreater", ">")
        .replace("\\~{}", "~")
        .replace(['\\', '{', '}'], "")
}
