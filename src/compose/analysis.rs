//! A directive's exhibits, the placing of its notes, and the wording of its caveats.

use std::collections::BTreeMap;

use super::Composer;
use super::files::file_link;
use super::translation::Translator;
use crate::chapter::{Label, Nature};
use crate::directive::{Caveat, Origin, Output, Placement};
use crate::document::{Analysis, Inline, Reference, Shown, Source, Unmeasured};
use crate::exhibit::{Content, Exhibit};

/// Under a table or figure, more unmeasured inputs of one sort than this are counted, not named.
const NAMED_INPUTS: usize = 2;

fn plain(text: impl Into<String>) -> Inline {
    Inline::Label(text.into().into())
}

impl Composer<'_> {
    pub(super) fn analysis(&mut self, position: usize) -> Analysis {
        let invocation = &self.report.manuscript.invocations[position];
        let output = &*self.report.outputs[position];
        let statement = self.inlines(&invocation.prose);
        let mut in_labels = Vec::new();
        let own = Translator { language: self.language, is_own: true };
        let translator = Translator { is_own: !invocation.presents(), ..own };
        let mut own_notes = output.notes.clone();
        for note in &mut own_notes {
            own.label(note);
            self.fill_label(note, &mut in_labels);
        }
        let mut notes = self.notes_at(position, &own_notes);
        let mut shown = Vec::new();
        for placement in &invocation.placements {
            let Some(mut exhibit) = output.exhibits.get(placement.view.name).cloned() else { continue };
            translator.content(&mut exhibit.content);
            translator.label(&mut exhibit.caption);
            exhibit.cut = self.language.say(&exhibit.cut);
            self.fill_content(&mut exhibit.content, &mut in_labels);
            self.fill_label(&mut exhibit.caption, &mut Vec::new());
            let described = if invocation.presents() { String::new() } else { exhibit.caption.plain() };
            shown.push(Shown { described, ..self.shown(placement, exhibit, output, &mut notes) });
        }
        let hash = |path: &str| self.report.manuscript.folder.read(path).map(|input| input.sha256.clone());
        let source = Source {
            kind: invocation.kind(),
            span: invocation.span.clone(),
            options: invocation.body.text.trim_end().to_owned(),
            files: output
                .sources
                .iter()
                .map(|path| (file_link(path, None), hash(path).unwrap_or_default()))
                .collect(),
            caveats: output.caveats.iter().map(|caveat| (caveat.nature, caveat.subject.clone())).collect(),
            unmeasured: self.unmeasured(output, usize::MAX),
        };
        Analysis {
            id: self.id(position),
            statement,
            shown,
            notes,
            own_notes,
            in_labels,
            source,
            tolerance: invocation.tolerance,
        }
    }

    /// Notes go under the first table or figure that shows their results, or alone if there is none.
    fn notes_at(&mut self, position: usize, own: &[Label]) -> Vec<Label> {
        let mut notes = self.deferred.remove(&position).unwrap_or_default();
        notes.retain(|note| !own.contains(note));
        notes.extend_from_slice(own);
        if !notes.is_empty()
            && let Some(later) =
                self.report.manuscript.first_to_show(position).filter(|&later| later > position)
        {
            let waiting = self.deferred.entry(later).or_default();
            notes.retain(|note| !waiting.contains(note));
            waiting.append(&mut notes);
        }
        notes
    }

    /// Takes the `notes`, unless it is equations.
    fn shown(
        &mut self,
        placement: &Placement,
        exhibit: Exhibit,
        output: &Output,
        notes: &mut Vec<Label>,
    ) -> Shown {
        let is_equations = matches!(*exhibit.content, Content::Equations(_));
        let numbered = self.labelled(placement.labels.first().map(String::as_str));
        let caption = match &placement.caption {
            Some(caption) => self.inlines(caption),
            None if is_equations => Vec::new(),
            None => vec![Inline::Label(exhibit.caption)],
        };
        Shown {
            view: placement.view.name,
            content: exhibit.content,
            download: numbered
                .as_ref()
                .map(|numbered| self.paths.download(&numbered.place.anchor))
                .unwrap_or_default(),
            numbered,
            caption,
            described: String::new(),
            cut: exhibit.cut,
            is_simulated: output.caveats.iter().any(|caveat| caveat.nature == Nature::Simulated),
            notes: if is_equations { Vec::new() } else { std::mem::take(notes) },
            unmeasured: if is_equations { Vec::new() } else { self.unmeasured(output, NAMED_INPUTS) },
        }
    }

    /// A sentence for each sort of unmeasured input. It names single values if there are at most `most`.
    fn unmeasured(&self, output: &Output, most: usize) -> Vec<Unmeasured> {
        let caveats: Vec<&Caveat> = output.caveats.iter().collect();
        let sentence = |same: &[&Caveat]| {
            let nature = same[0].nature;
            let heading = match nature {
                Nature::Calibrated => "† Calibrated: ",
                Nature::Simulated => "‡ Simulated, not observed: ",
                _ => "Assumed: ",
            };
            let mut sentence = vec![self.said(heading)];
            for (at, name) in self.names_of(same, most).into_iter().enumerate() {
                sentence.extend((at > 0).then(|| self.said("; ")));
                sentence.extend(name);
            }
            sentence.push(plain("."));
            Unmeasured(sentence)
        };
        caveats.chunk_by(|a, b| a.nature == b.nature).map(sentence).collect()
    }

    /// Each file and table, and then the single values with the tables that list them.
    fn names_of(&self, caveats: &[&Caveat], most: usize) -> Vec<Vec<Inline>> {
        let mut names = Vec::new();
        let mut values = Vec::new();
        let mut lists = BTreeMap::new();
        for caveat in caveats {
            match &caveat.origin {
                Origin::File { title } => names.push(vec![file_link(&caveat.subject, title.as_deref())]),
                Origin::Data => names.push(vec![self.said(&caveat.subject)]),
                Origin::Value { listed_by } => {
                    values.push(caveat.subject.as_str());
                    let list = self.reference(&format!("tbl-{listed_by}"));
                    lists.extend(list.map(|list| {
                        (self.report.manuscript.positions(self.namespace(), listed_by).first(), list)
                    }));
                }
            }
        }
        let lists = self.in_prose(lists.into_values().collect());
        if lists.is_empty() {
            names.extend(values.into_iter().map(|value| vec![plain(value)]));
        } else if values.len() > most {
            names.push(
                [self.said(&format!("{} values in ", values.len()))].into_iter().chain(lists).collect(),
            );
        } else {
            names.push(
                [plain(format!("{} (", values.join(&self.language.say("; "))))]
                    .into_iter()
                    .chain(lists)
                    .chain([plain(")")])
                    .collect(),
            );
        }
        names
    }

    fn said(&self, english: &str) -> Inline {
        plain(self.language.say(english))
    }

    /// "Table 1, Table 2 and Table 3".
    fn in_prose(&self, references: Vec<Reference>) -> Vec<Inline> {
        let count = references.len();
        let mut inlines = Vec::new();
        for (at, reference) in references.into_iter().enumerate() {
            inlines.extend((at > 0).then(|| self.said(if at + 1 == count { " and " } else { ", " })));
            inlines.push(Inline::Reference(reference));
        }
        inlines
    }
}
