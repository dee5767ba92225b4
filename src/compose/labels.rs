//! Filling in the inline values that stand in labels and headings.

use std::sync::Arc;

use super::Composer;
use crate::chapter::Label;
use crate::document::Quoted;
use crate::exhibit::Content;

impl Composer<'_> {
    /// Each value that is filled in goes into `found`, with the label that has it.
    pub(super) fn fill_content(&mut self, content: &mut Arc<Content>, found: &mut Vec<(String, Quoted)>) {
        if !self.spellings.is_empty() {
            for text in Arc::make_mut(content).wording() {
                self.fill(text, found);
            }
        }
    }

    pub(super) fn fill_label(&mut self, label: &mut Label, found: &mut Vec<(String, Quoted)>) {
        for text in label.wording() {
            self.fill(text, found);
        }
    }

    fn fill(&mut self, text: &mut String, found: &mut Vec<(String, Quoted)>) {
        let mut values = Vec::new();
        for at in 0..self.spellings.len() {
            let (spelling, formula) = self.spellings[at];
            // A label from another chapter has the value that it has there.
            if text.contains(spelling) {
                let here = self.chapter;
                if !self.report.inline.has(self.namespace(), formula) {
                    self.chapter = None;
                }
                let quoted = self.quoted(formula);
                self.chapter = here;
                *text = text.replace(spelling, &in_plain_text(&quoted));
                values.push(quoted);
            }
        }
        found.extend(values.into_iter().map(|quoted| (text.clone(), quoted)));
    }
}

fn in_plain_text(quoted: &Quoted) -> String {
    let mut text = quoted.text.clone();
    text.extend(quoted.trail.signs().map(|(_, sign, _)| sign));
    if let Some(omission) = &quoted.trail.omission {
        text += &format!(" ({omission})");
    }
    text
}
