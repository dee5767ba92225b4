//! BibTeX files to author-year references.

use std::collections::BTreeMap;
use std::sync::Arc;

use biblatex::{ChunksExt, Entry, Person};

use super::styled::Styled;
use crate::source::{Diagnostic, Excerpt, Folder, Outcome, Problems, Span, TextFile, suggest};
use crate::text::list_in_prose;

/// One entry, in the parts that a citation and a reference list need.
#[derive(Clone, Debug)]
pub struct Work {
    pub key: String,
    /// "Dennis et al."
    pub cited_as: String,
    pub authors: String,
    /// With a letter when the same authors have several in a year.
    pub year: String,
    pub title: Styled,
    /// The journal or book that the work is in.
    pub container: Option<String>,
    /// Volume and pages, or publisher and place.
    pub details: String,
    pub link: Option<String>,
}

impl Work {
    /// Of its entry in the reference list.
    pub fn anchor(&self) -> String {
        format!("ref:{}", self.key)
    }
}

#[derive(Debug, Default)]
pub struct Bibliography {
    works: BTreeMap<String, Work>,
    /// Whether a file could not be read, so that a missing key proves nothing.
    incomplete: bool,
}

impl Bibliography {
    pub fn load(folder: &Folder, named: &[Excerpt], problems: &mut Problems) -> Self {
        let mut inputs: Vec<_> = named
            .iter()
            .map(|path| folder.read(&path.text).map_err(|found| found.or_at(&path.span)))
            .collect();
        if named.is_empty() {
            inputs.extend(
                folder.top_level().iter().filter(|path| path.ends_with(".bib")).map(|path| folder.read(path)),
            );
        }
        let mut bibliography = Self::default();
        for input in inputs {
            let added = input.and_then(|input| bibliography.add(&input.text()?));
            bibliography.incomplete |= problems.keep(added).is_none();
        }
        bibliography
    }

    fn add(&mut self, file: &Arc<TextFile>) -> Outcome<()> {
        let entries = biblatex::Bibliography::parse(&file.text).map_err(|error| {
            let span = Span::new(
                file,
                error.span.start.min(file.text.trim_end().len().saturating_sub(1))..error.span.end,
            );
            Diagnostic::error(&span, format!("invalid BibTeX: {}", error.kind))
                .hint("check the braces and the commas between fields, here and just above")
        })?;
        for entry in entries.iter() {
            if self.works.insert(entry.key.clone(), work(entry)).is_some() {
                let span = Span::line_at(file, file.text.find(&entry.key).unwrap_or(0));
                return Diagnostic::error(&span, format!("`{}` is also in another bibliography", entry.key))
                    .hint("keep one")
                    .into();
            }
        }
        Ok(())
    }

    /// Tells apart the cited works that have the same authors and year.
    pub fn letter_years(&mut self, cited: &std::collections::HashSet<String>) {
        let mut alike: BTreeMap<(String, String), Vec<&mut Work>> = BTreeMap::new();
        for work in self.works.values_mut().filter(|work| cited.contains(&work.key)) {
            alike.entry((work.cited_as.clone(), work.year.clone())).or_default().push(work);
        }
        for works in alike.values_mut().filter(|works| works.len() > 1) {
            works.iter_mut().zip('a'..='z').for_each(|(work, letter)| work.year.push(letter));
        }
    }

    pub fn get(&self, key: &Excerpt) -> Outcome<&Work> {
        self.works.get(&key.text).ok_or_else(|| {
            if self.incomplete {
                return Problems::default();
            }
            let hint = if self.works.is_empty() {
                "put a BibTeX file, such as references.bib, in the report's folder".to_owned()
            } else {
                suggest(&key.text, "keys", self.works.keys())
            };
            let error = Diagnostic::error(&key.span, format!("the bibliography has no `{}`", key.text));
            error.hint(hint).hint("if this is not a citation, write `\\@`").into()
        })
    }
}

fn work(entry: &Entry) -> Work {
    let field = |names: &[&str]| {
        names.iter().find_map(|name| entry.get(name)).map(|chunks| Styled::new(chunks).plain())
    };
    let verbatim = |name: &str| entry.get(name).map(ChunksExt::format_verbatim);
    let people: Vec<Person> = entry.author().or_else(|_| entry.get_as("editor")).unwrap_or_default();
    let surname = |person: &Person| format!("{} {}", person.prefix, person.name).trim().to_owned();
    let full = |person: &Person| {
        let initials: Vec<String> = person
            .given_name
            .split([' ', '.', '~'])
            .filter_map(|name| name.chars().next())
            .map(|c| format!("{c}."))
            .collect();
        if initials.is_empty() {
            surname(person)
        } else {
            format!("{}, {}", surname(person), initials.join(" "))
        }
    };
    let title = entry.get("title").map(Styled::new).unwrap_or_default();
    let anonymous = || field(&["organization", "institution"]).unwrap_or_else(|| "Anonymous".to_owned());
    let cited_as = field(&["shortauthor"]).unwrap_or_else(|| match people.as_slice() {
        [] => anonymous(),
        [one] => surname(one),
        [one, two] if two.name != "others" => format!("{} and {}", surname(one), surname(two)),
        [first, ..] => format!("{} et al.", surname(first)),
    });
    let pages = field(&["pages"]).map(|pages| pages.replace("--", "–").replace('-', "–"));
    let issue = field(&["volume"])
        .map(|volume| volume + &field(&["number"]).map(|number| format!("({number})")).unwrap_or_default());
    let locator = [issue, pages].into_iter().flatten().collect::<Vec<_>>().join(": ");
    let rest = [
        &["edition"][..],
        &["type", "howpublished"],
        &["publisher", "institution", "school"],
        &["address", "location"],
        &["note"],
    ];
    let details: Vec<String> = std::iter::once(locator)
        .chain(rest.iter().filter_map(|names| field(names)))
        .filter(|part| !part.is_empty())
        .collect();
    Work {
        key: entry.key.clone(),
        authors: if people.is_empty() {
            anonymous()
        } else {
            list_in_prose(&people.iter().map(full).collect::<Vec<_>>())
        },
        cited_as,
        year: field(&["year"])
            .or_else(|| Some(field(&["date"])?.chars().take(4).collect()))
            .unwrap_or_else(|| "n.d.".to_owned()),
        title,
        container: field(&["journal", "journaltitle", "booktitle"]),
        details: details.join(", "),
        link: (verbatim("doi")
            .map(|doi| if doi.starts_with("http") { doi } else { format!("https://doi.org/{doi}") }))
        .or_else(|| verbatim("url"))
        .filter(|link| link.starts_with("http://") || link.starts_with("https://")),
    }
}
