//! Citations and the list of references, as the document has them.

use super::Composer;
use crate::bibliography::{Stretch, text_of};
use crate::chapter::Citation;
use crate::document::{Destination, Inline, Place, REFERENCES, Reference, Work};

fn place_of(key: &str) -> Place {
    Place { page: REFERENCES.to_owned(), anchor: format!("ref:{key}") }
}

impl Composer<'_> {
    pub(super) fn citation(&mut self, group: &[Citation]) -> Vec<Inline> {
        let stretches = self.report.citation(group);
        let mut inlines = self.stretches(stretches, group);
        // A style may fold a citation into a range such as 2–5, and the author's words must not go with it.
        for (at, citation) in group.iter().enumerate() {
            if !stretches.iter().any(|stretch| matches!(stretch, Stretch::Cited(own, _) if *own == at)) {
                for words in
                    [&citation.prefix, &citation.suffix].into_iter().filter(|words| !words.0.is_empty())
                {
                    inlines.push(Inline::Text(" ".to_owned()));
                    inlines.extend(self.inlines(words));
                }
            }
        }
        inlines
    }

    pub(super) fn works(&mut self) -> Vec<Work> {
        let mut works = Vec::new();
        for work in &self.report.citations.works {
            let label = text_of(&work.label).trim().to_owned();
            works.push(Work { place: place_of(&work.key), label, text: self.stretches(&work.text, &[]) });
        }
        works
    }

    fn stretches(&mut self, stretches: &[Stretch], group: &[Citation]) -> Vec<Inline> {
        let mut inlines = Vec::new();
        for stretch in stretches {
            match stretch {
                Stretch::Text(text, _) if text.is_empty() => {}
                Stretch::Text(text, styles) => {
                    inlines.push(styles.iter().fold(Inline::Text(text.clone()), |inner, &style| {
                        Inline::Styled(style, vec![inner])
                    }));
                }
                Stretch::Address { text, address } => inlines.push(Inline::Link {
                    destination: Box::new(Destination::Address(address.clone())),
                    title: String::new(),
                    text: vec![Inline::Text(text.clone())],
                }),
                Stretch::Cited(at, inner) => inlines.extend(self.cited(&group[*at], inner)),
            }
        }
        inlines
    }

    /// The link to a work, with the author's words around it.
    fn cited(&mut self, citation: &Citation, stretches: &[Stretch]) -> Vec<Inline> {
        let mut inlines = self.inlines(&citation.prefix);
        inlines.extend((!inlines.is_empty()).then(|| Inline::Text(" ".to_owned())));
        for stretch in
            stretches.chunk_by(|a, b| matches!((a, b), (Stretch::Text(_, a), Stretch::Text(_, b)) if a == b))
        {
            let link =
                Inline::Reference(Reference { place: place_of(&citation.key.text), text: text_of(stretch) });
            let styles = if let Stretch::Text(_, styles) = &stretch[0] { styles.as_slice() } else { &[] };
            inlines.push(styles.iter().fold(link, |inner, &style| Inline::Styled(style, vec![inner])));
        }
        // In a style that brackets each number, the page goes inside: [2, p. 3].
        let suffix = self.inlines(&citation.suffix);
        let mut bracket = None;
        if let Some(Inline::Reference(last)) = inlines.last_mut()
            && !suffix.is_empty()
            && last.text.ends_with(']')
        {
            bracket = last.text.pop();
        }
        inlines.extend(suffix);
        inlines.extend(bracket.map(|bracket| Inline::Text(bracket.to_string())));
        inlines
    }
}
