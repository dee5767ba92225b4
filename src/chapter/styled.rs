//! The TeX in a BibTeX field, reduced to text with italics.

use biblatex::{Chunk, ChunksRef};

use crate::math::Math;
use crate::source::Excerpt;

/// Commands whose argument is in italics, and those that turn italics on for the rest of a group.
const ITALIC: [&str; 4] = ["textit", "emph", "textsl", "mkbibemph"];
const SWITCHES: [&str; 4] = ["it", "em", "itshape", "sl"];

/// Stretches of text, each with whether it is in italics.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Styled(pub Vec<(String, bool)>);

impl Styled {
    pub fn new(chunks: ChunksRef<'_>) -> Self {
        let mut styled = Self::default();
        for chunk in chunks {
            match &chunk.v {
                Chunk::Normal(text) | Chunk::Verbatim(text) => styled.read(text),
                Chunk::Math(tex) => {
                    let tex = if tex.starts_with(['_', '^']) { format!("{{}}{tex}") } else { tex.clone() };
                    let math = Math::parse(&Excerpt::built_in(&tex), false);
                    styled.push(&math.map_or(tex, |math| math.plain()), false);
                }
            }
        }
        styled
    }

    fn push(&mut self, text: &str, italic: bool) {
        match self.0.last_mut() {
            Some((last, same)) if *same == italic => last.push_str(text),
            _ => self.0.extend((!text.is_empty()).then(|| (text.to_owned(), italic))),
        }
    }

    /// The only braces that the BibTeX parser leaves are around the arguments of commands that it
    /// does not know. Such an argument is kept, and its command dropped.
    fn read(&mut self, mut rest: &str) {
        let (mut outer, mut italic) = (Vec::new(), false);
        while let Some(at) = rest.find(['\\', '}']) {
            self.push(&rest[..at], italic);
            let (mark, after) = rest[at..].split_at(1);
            let (name, following) = after.split_at(after.bytes().take_while(u8::is_ascii_alphabetic).count());
            rest = after;
            if mark == "}"
                && let Some(before) = outer.pop()
            {
                italic = before;
            } else if mark == "\\"
                && let Some(argument) = following.strip_prefix('{')
            {
                outer.push(italic);
                (italic, rest) = (italic || ITALIC.contains(&name), argument);
            } else if mark == "\\" && SWITCHES.contains(&name) {
                (italic, rest) = (true, following.trim_start());
            } else {
                self.push(mark, italic);
            }
        }
        self.push(rest, italic);
    }

    pub fn plain(&self) -> String {
        self.0.iter().map(|(text, _)| text.as_str()).collect()
    }
}
