//! The report with everything resolved: what a reader is shown, in no particular format.
//!
//! Headings have their numbers, values their digits and sources, claims their verdicts and notes
//! their places. The site, the Word file and the lock each read this, and nothing before it, so
//! they cannot disagree about what the report says.

mod analysis;
mod changes;
mod prose;
mod setting;
mod text;

pub use analysis::{Analysis, Id, Provenance, Shown, Source, Unmeasured};
pub use changes::{Before, Changes, Spot, Was};
pub use prose::{
    Alignment, Block, Callout, Claim, Destination, Division, Heading, Image, Inline, Numbered, Picture,
    Place, Purpose, Quoted, Reference, Trail, WrittenTable, leaves,
};
pub use setting::{Holds, SHORT, Setting};
pub use text::{Passage, words, words_of_blocks};

pub use crate::chapter::{Label, Length, Namespace, Nature, PaperSize, Run, Style};

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;

use crate::data::Value;
use crate::language::Language;
use crate::source::{Diagnostic, Excerpt, Input};

/// The page that lists the cited works, and the one that lists the data files.
pub const REFERENCES: &str = "references";
pub const DATA_FILES: &str = "data-files";

pub struct Document {
    pub language: Arc<Language>,
    pub front: Front,
    pub chapters: Vec<Chapter>,
    /// Those that are cited, in the order of a reference list.
    pub works: Vec<Work>,
    pub files: Vec<DataFile>,
    /// The data files and their descriptions, with their hashes.
    pub inputs: BTreeMap<String, String>,
    /// One for each directive, in reading order.
    pub provenance: Vec<Provenance>,
    /// What the cells of a table refer to, by label.
    pub references: HashMap<String, Reference>,
    /// The stretches of prose, captions and labels in which the author typed a digit.
    pub written: Vec<Excerpt>,
    /// Every directive's results, by id, for programs.
    pub results: Value,
    /// What fails a check whatever the lock says, apart from false claims.
    pub failures: Vec<Diagnostic>,
    pub cases: Vec<Case>,
}

/// The report under one of its alternatives.
pub struct Case {
    pub name: String,
    /// The directive that declares it, and how far that lets results move.
    pub declared_by: Id,
    pub tolerance: Option<crate::exhibit::Tolerance>,
    pub document: Document,
}

pub struct Front {
    pub title: String,
    pub subtitle: Option<String>,
    pub authors: Vec<String>,
    pub date: Option<String>,
    pub paper: PaperSize,
    pub footer: Option<Vec<Inline>>,
}

pub struct Chapter {
    /// Names its page.
    pub name: String,
    pub title: Heading,
    /// The heading that a list of contents puts it under. An empty one ends the part before.
    pub part: Option<String>,
    /// Whether it is one of the copies that the chapter before them lists.
    pub is_copy: bool,
    pub body: Vec<Block>,
    /// The sorts of input that its values are marked as resting on.
    pub signs: BTreeSet<Nature>,
}

/// An entry in the list of references.
pub struct Work {
    pub place: Place,
    /// Its number, in a numeric style.
    pub label: String,
    pub text: Vec<Inline>,
}

/// A file of the report that goes out with it.
#[derive(Clone)]
pub struct Attached {
    pub input: Arc<Input>,
    /// Where its copy goes, beside the pages.
    pub path: String,
}

pub struct DataFile {
    pub file: Attached,
    pub title: String,
    pub anchor: String,
    pub source: Option<Vec<Inline>>,
    /// Only if it was neither observed nor printed.
    pub status: Option<Nature>,
    pub columns: Vec<(String, Vec<Inline>)>,
    pub notes: Vec<Vec<Inline>>,
    pub uses: Vec<Reference>,
}
impl Chapter {
    /// Whether the report's own title stands for this chapter's.
    pub fn is_untitled(&self, front: &Front) -> bool {
        let title = words(&self.title.text);
        self.name == "index" && (title == front.title || title == "Index" || self.body.is_empty())
    }
}

impl Document {
    /// Every table, figure and set of equations that a directive shows, with the directive.
    pub fn shown(&self) -> Vec<(&Analysis, &Shown)> {
        let mut blocks: Vec<&Block> =
            self.chapters.iter().flat_map(|chapter| leaves(&chapter.body)).collect();
        let mut all = Vec::new();
        while let Some(block) = blocks.pop() {
            match block {
                Block::Analysis(analysis) => {
                    all.extend(analysis.shown.iter().map(|shown| (&**analysis, shown)))
                }
                Block::Footnotes(notes) => blocks.extend(notes.iter().flat_map(|(_, note)| leaves(note))),
                _ => {}
            }
        }
        all
    }
}
