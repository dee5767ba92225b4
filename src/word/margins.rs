//! What stands beside the text: footnotes, comments and tracked changes.

use indexmap::IndexMap;

use super::styles::Style;
use super::xml::{Layout, Look, bookmark_name, field};
use super::{Within, Writer};
use crate::document::{Block, Was};

/// A row may be written twice, so a change gets its id last. No text has this character.
const UNNUMBERED: char = '\u{1}';

#[derive(Default)]
pub struct Margins {
    /// The XML of each note that has been marked, by its anchor, in the order of their numbers.
    notes: IndexMap<String, String>,
    pub comments: String,
}

impl Margins {
    pub fn footnotes(&self) -> String {
        let mut xml = String::new();
        for (id, rule) in [(-1, "separator"), (0, "continuationSeparator")] {
            xml += &format!(
                "<w:footnote w:type=\"{rule}\" w:id=\"{id}\"><w:p><w:r><w:{rule}/></w:r></w:p></w:footnote>"
            );
        }
        for (id, note) in (1..).zip(self.notes.values()) {
            let note = if note.is_empty() { "<w:p/>" } else { note };
            xml += &format!("<w:footnote w:id=\"{id}\">{note}</w:footnote>");
        }
        xml
    }
}

/// `element` is `ins` or `del`. With no `runs` it marks a row.
pub fn revision(element: &str, runs: &str) -> String {
    format!("<w:{element} w:id=\"{UNNUMBERED}\" w:author=\"redd\">{runs}</w:{element}>")
}

pub fn with_revision_ids<const N: usize>(parts: [String; N], mut last_id: usize) -> [String; N] {
    parts.map(|xml| {
        let mut pieces = xml.split(UNNUMBERED);
        let mut numbered = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            last_id += 1;
            numbered += &last_id.to_string();
            numbered += piece;
        }
        numbered
    })
}

impl Writer<'_> {
    /// `text`, as a change from what it `was` if a reader could tell.
    pub(super) fn tracked(&self, text: &str, was: Option<Was>, look: Look) -> String {
        let run = self.run(text, look);
        match was {
            Some(Was::Reading(old)) if old != text => {
                let new = if run.is_empty() { run } else { revision("ins", &run) };
                revision("del", &self.text_in("w:delText", &old, look)) + &new
            }
            Some(Was::Absent) => revision("ins", &run),
            _ => run,
        }
    }

    pub(super) fn commented(&mut self, runs: &str, comment: &str) -> String {
        let id = self.next_id();
        let paragraph = self.paragraph_of(Style::Comment, Layout::default(), &self.plain(comment));
        self.margins.comments +=
            &format!("<w:comment w:id=\"{id}\" w:author=\"redd\">{paragraph}</w:comment>");
        format!(
            "<w:commentRangeStart w:id=\"{id}\"/>{runs}<w:commentRangeEnd w:id=\"{id}\"/>\
             <w:r><w:commentReference w:id=\"{id}\"/></w:r>"
        )
    }

    /// Word numbers notes through the whole file, and a note can have only one true mark.
    pub(super) fn note_mark(&mut self, anchor: &str, number: usize) -> String {
        let look = Look::default().styled(Style::NoteMark);
        if let Some(at) = self.margins.notes.get_index_of(anchor) {
            return field(
                &format!("NOTEREF {} \\f \\h", bookmark_name(anchor)),
                &self.run(&(at + 1).to_string(), look),
            );
        } else if self.within.is_note {
            return self.run(&format!("[{number}]"), look);
        }
        self.margins.notes.insert(anchor.to_owned(), String::new());
        let mark =
            self.run_of(&format!("<w:footnoteReference w:id=\"{}\"/>", self.margins.notes.len()), look);
        self.bookmarked(anchor, &mark)
    }

    /// A note that only another note marks cannot be a footnote in Word, so it stays in the text.
    pub(super) fn footnotes(&mut self, notes: &[(String, Vec<Block>)]) {
        let within = Within { style: Style::Footnote, lists: 0, is_note: true, ..self.within };
        for (number, (anchor, blocks)) in (1..).zip(notes) {
            let Some(at) = self.margins.notes.get_index_of(anchor) else {
                self.opening = self.plain(&format!("[{number}] "));
                self.inside(within, |writer| writer.blocks(blocks));
                continue;
            };
            self.opening =
                self.run_of("<w:footnoteRef/>", Look::default().styled(Style::NoteMark)) + &self.plain(" ");
            self.margins.notes[at] = self.apart(within, |writer| writer.blocks(blocks));
        }
        self.opening.clear();
    }
}
