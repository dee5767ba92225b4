//! `report.yml`: the title page, and the order of the chapters.

use std::collections::HashSet;

use super::{Layout, Prose, Survey, stem};
use crate::source::options::{FromYaml, Mentions, OptionDoc, keywords, options, read_set};
use crate::source::yaml::{self, Node};
use crate::source::{Diagnostic, Excerpt, Folder, Outcome, Problems, Span};

keywords! {
    #[derive(Default)]
    pub enum PaperSize {
        #[default]
        Letter = "letter",
        A4 = "a4",
    }
}

keywords! {
    pub enum Download {
        Word = "docx",
        Pdf = "pdf",
        Png = "png",
    }
}

impl PaperSize {
    /// The width and the height, in points.
    pub fn points(self) -> (f64, f64) {
        match self {
            Self::Letter => (612.0, 792.0),
            Self::A4 => (595.3, 841.9),
        }
    }
}

options! {
    /// The contents of `report.yml`.
    #[derive(Default)]
    pub struct Outline {
        /// The report's title. Without one, the first chapter's is used.
        title: Option<String>,
        /// A line under the title.
        subtitle: Option<String>,
        /// Who wrote the report.
        authors: Vec<String>,
        /// The date to print. redd never adds one itself.
        date: Option<String>,
        /// The language of the text, as a tag such as `en-GB` or `fr-CA`. It sets redd's own words,
        /// quotation marks, and how numbers and dates are written.
        language: Option<Excerpt>,
        /// A line at the foot of every page, such as the licence.
        footer: Option<Prose>,
        /// BibTeX files. Without this, any `.bib` file beside `report.yml` is used.
        bibliography: Vec<Excerpt>,
        /// The citation style: a built-in one such as `apa`, `ieee` or `chicago-author-date`, or a
        /// .csl file. It may be author-date or numeric. By default, redd's own author-date style.
        csl: Option<Excerpt>,
        /// TeX definitions, such as `\newcommand{\Bmsy}{B_\mathrm{MSY}}`, for all the report's math.
        /// One in any chapter also holds in all of them.
        macros: Vec<String>,
        /// The size of the pages in Word and PDF; by default `letter`. A Word template has its own.
        paper: Option<PaperSize>,
        /// A .docx whose styles, page set-up, headers and footers the Word file takes.
        word_template: Option<Excerpt>,
        /// What else `redd build` puts in the site: copies that the front page links to, and a PNG
        /// file of each figure.
        downloads: Vec<Download>,
        /// The chapters in order. Without this, all of `chapters/` in file-name order.
        chapters: Vec<Entry>,
        /// Chapters that are lettered and come last.
        appendices: Vec<Excerpt>,
    }
}

options! {
    pub struct Part {
        /// The title of a group of chapters.
        part: String,
        /// The chapters in it.
        chapters: Vec<Excerpt>,
    }
}

#[derive(Clone, Debug)]
pub enum Entry {
    Chapter(Excerpt),
    Part(Part),
}

impl FromYaml for Entry {
    fn expected() -> String {
        "a file or a part".to_owned()
    }

    fn from_yaml(node: &Node, mentions: &mut Mentions) -> Outcome<Self> {
        match node {
            Node::Map(..) => Part::from_yaml(node, mentions).map(Self::Part),
            _ => Excerpt::from_yaml(node, mentions).map(Self::Chapter),
        }
    }

    fn fields() -> Vec<OptionDoc> {
        Part::fields()
    }
}

/// A chapter's place in the report.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Role {
    /// `index.md`.
    FrontPage,
    Main {
        part: Option<String>,
    },
    Appendix,
    /// One of the copies of the last chapter that is not one.
    Copy(Layout),
}

/// A chapter to read, and where it was asked for.
pub struct Listed {
    pub path: String,
    pub role: Role,
    pub span: Option<Span>,
}

impl Outline {
    pub fn load(folder: &Folder, problems: &mut Problems) -> Outcome<Self> {
        let found = match folder.read_if_present("report.yml")? {
            None => folder.read_if_present("report.yaml")?,
            found => found,
        };
        found.map_or(Ok(Self::default()), |input| {
            read_set(&yaml::read(&Excerpt::whole(&input.text()?), problems)?, &mut Vec::new())
        })
    }

    pub fn survey(&self, folder: &Folder) -> Survey {
        let mut survey = Survey::new(folder, &markdown_files(folder));
        for definitions in &self.macros {
            survey.macros.learn(definitions);
        }
        survey
    }

    /// The chapters in reading order, with the front page first.
    pub fn chapter_files(&self, folder: &Folder, survey: &Survey, problems: &mut Problems) -> Vec<Listed> {
        let mut listed = self.main_chapters();
        let appendices: Vec<Listed> =
            self.appendices.iter().map(|name| listed_as(name, Role::Appendix)).collect();
        for path in markdown_files(folder) {
            let is_listed = listed.iter().chain(&appendices).any(|chapter| chapter.path == path);
            if is_listed || survey.included.contains(&path) {
                continue;
            }
            if self.chapters.is_empty() || stem(&path) == "index" {
                listed.push(Listed { path, role: Role::Main { part: None }, span: None });
            } else {
                let warning = Diagnostic::general(format!("{path} is not in report.yml, so it is left out"))
                    .as_warning();
                problems.push(warning.hint("add it under `chapters`, or move it out of chapters/"));
            }
        }
        listed.extend(appendices);
        if let Some(at) = listed.iter().position(|chapter| stem(&chapter.path) == "index") {
            let front = Listed { role: Role::FrontPage, ..listed.remove(at) };
            listed.insert(0, front);
        }
        let listed = without_repeats(listed, problems);
        if listed.is_empty() {
            problems.push(no_chapters(folder));
        }
        listed
    }

    /// Those under `chapters`, in parts or not.
    fn main_chapters(&self) -> Vec<Listed> {
        let mut listed = Vec::new();
        for entry in &self.chapters {
            match entry {
                Entry::Chapter(name) => listed.push(listed_as(name, Role::Main { part: None })),
                Entry::Part(part) => {
                    for name in &part.chapters {
                        listed.push(listed_as(name, Role::Main { part: Some(part.part.clone()) }));
                    }
                }
            }
        }
        listed
    }
}

fn listed_as(name: &Excerpt, role: Role) -> Listed {
    let written = name.text.trim_start_matches("./").replace('\\', "/");
    let path = if written.starts_with("chapters/") || written.starts_with('/') {
        written
    } else {
        format!("chapters/{written}")
    };
    Listed { path, role, span: Some(name.span.clone()) }
}

fn without_repeats(listed: Vec<Listed>, problems: &mut Problems) -> Vec<Listed> {
    let mut seen = HashSet::new();
    let mut kept = Vec::new();
    for chapter in listed {
        if seen.insert(chapter.path.clone()) {
            kept.push(chapter);
        } else if let Some(span) = &chapter.span {
            let error = Diagnostic::error(span, format!("{} is listed twice", chapter.path));
            problems.push(error.hint("remove one"));
        }
    }
    kept
}

fn no_chapters(folder: &Folder) -> Diagnostic {
    let place = folder.locate("chapters").unwrap_or_else(|| "chapters".into());
    Diagnostic::general(format!("there are no chapters in {}", place.display()))
        .hint("a report is a folder with Markdown files in chapters/; `redd init DIR` starts one")
}

fn markdown_files(folder: &Folder) -> Vec<String> {
    let is_markdown = |path: &String| {
        [".md", ".markdown", ".qmd", ".rmd"].iter().any(|ending| path.to_lowercase().ends_with(ending))
    };
    folder.list("chapters").into_iter().filter(is_markdown).collect()
}
