//! What a directive's options say to the reader: the values in its labels, and the words around them.

use crate::chapter::{Piece, Prose};
use crate::expr::Formula;
use crate::source::yaml::Node;
use crate::source::{Diagnostic, Excerpt, Problems};

const OPENING: &str = "`{=";
const CLOSING: &str = "}`";
/// The options that are Markdown, whose values are read with it.
const MARKDOWN: [&str; 3] = ["caption", "show", "text"];
/// The options whose text is shown.
const SHOWN: [&str; 5] = ["label", "group", "legend", "name", "columns"];

#[derive(Default)]
pub struct Wording {
    /// Each inline value outside the Markdown, as it is spelled there.
    pub spellings: Vec<(String, Formula)>,
    /// The same values, for whatever evaluates prose.
    pub values: Prose,
    /// The captions and labels, without their code spans.
    pub written: Vec<Excerpt>,
}

impl Wording {
    pub fn read(options: &Node, problems: &mut Problems) -> Self {
        let mut wording = Self::default();
        let Node::Map(entries, _) = options else { return wording };
        for (name, value) in entries {
            let is_markdown = MARKDOWN.contains(&name.text.as_str());
            let mut texts = Vec::new();
            gather_texts(value, is_markdown || SHOWN.contains(&name.text.as_str()), &mut texts);
            for (text, is_shown) in texts {
                if !is_markdown {
                    wording.read_values(text, problems);
                }
                if is_shown {
                    wording.written.extend(outside_code(text));
                }
            }
        }
        wording
    }

    fn read_values(&mut self, text: &Excerpt, problems: &mut Problems) {
        for (start, _) in text.text.match_indices(OPENING) {
            let Some(end) = text.text[start..].find(CLOSING).map(|length| start + length) else {
                let error =
                    Diagnostic::error(&text.span_of(start..text.text.len()), "this value is never closed");
                return problems.push(error.hint("end it with `}` and a backtick"));
            };
            if let Some(formula) = problems.keep(Formula::parse(text.slice(start + OPENING.len()..end))) {
                self.spellings.push((text.text[start..end + CLOSING.len()].to_owned(), formula.clone()));
                self.values.0.push(Piece::Value(Box::new(formula)));
            }
        }
    }
}

/// Every name and scalar under `node`, with whether the reader is shown it.
fn gather_texts<'a>(node: &'a Node, is_shown: bool, texts: &mut Vec<(&'a Excerpt, bool)>) {
    match node {
        Node::Empty(_) => {}
        Node::Scalar(text) => texts.push((text, is_shown)),
        Node::List(items, _) => {
            for item in items {
                gather_texts(item, is_shown && !matches!(item, Node::Scalar(_)), texts);
            }
        }
        Node::Map(entries, _) => {
            for (name, value) in entries {
                let is_format = name.text == "format";
                texts.push((name, false));
                gather_texts(value, SHOWN.contains(&name.text.as_str()) || (is_shown && !is_format), texts);
            }
        }
    }
}

fn outside_code(text: &Excerpt) -> Vec<Excerpt> {
    let mut stretches = Vec::new();
    let mut start = 0;
    for (at, stretch) in text.text.split('`').enumerate() {
        if at % 2 == 0 && stretch.contains(|c: char| c.is_ascii_digit()) {
            stretches.push(text.slice(start..start + stretch.len()));
        }
        start += stretch.len() + 1;
    }
    stretches
}
