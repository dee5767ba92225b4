//! Pandoc's `{#id .class name=value}`.

use crate::source::Excerpt;

#[derive(Clone, Debug, Default)]
pub struct Attributes {
    pub id: Option<Excerpt>,
    pub classes: Vec<String>,
    pairs: Vec<(String, String)>,
}

impl Attributes {
    /// The attributes that open `source`, and their length. `None` if its braces hold anything else.
    pub fn parse(source: &Excerpt, start: usize) -> Option<(Self, usize)> {
        let text = source.text.as_str();
        if !text[start..].starts_with('{') {
            return None;
        }
        let mut attributes = Self::default();
        let mut at = start + 1;
        let mut is_first = true;
        loop {
            at = text.len() - text[at..].trim_start_matches([' ', '\t', '\n', ',']).len();
            if text[at..].starts_with('}') {
                return (!is_first && !text[start..at].contains("\n\n"))
                    .then_some((attributes, at + 1 - start));
            }
            let end = at + token_length(&text[at..])?;
            let token = &text[at..end];
            let is_name = |name: &str| !name.is_empty() && !name.contains(['{', '\\', '$', '`', '"']);
            match (token.split_at(token.ceil_char_boundary(1)), token.split_once('=')) {
                (("#", name), _) if is_name(name) => attributes.id = Some(source.slice(at + 1..end)),
                ((".", name), _) if is_name(name) && !name.starts_with(|c: char| c.is_ascii_digit()) => {
                    attributes.classes.push(name.to_owned());
                }
                (("-", ""), _) => attributes.classes.push("unnumbered".to_owned()),
                (_, Some((name, value))) if name.starts_with(char::is_alphabetic) && is_name(name) => {
                    attributes.pairs.push((name.to_owned(), unquoted(value)));
                }
                _ if attributes.id.is_some() => {}
                _ => return None,
            }
            at = end;
            is_first = false;
        }
    }

    pub fn of_class(class: &str) -> Self {
        Self { classes: vec![class.to_owned()], ..Self::default() }
    }

    pub fn has(&self, class: &str) -> bool {
        self.classes.iter().any(|own| own == class)
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.pairs.iter().find(|(own, _)| own == name).map(|(_, value)| value.as_str())
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.pairs.iter().map(|(name, _)| name.as_str())
    }

    /// The id of a figure, table or equation.
    pub fn label(&self) -> Option<Excerpt> {
        self.id.clone().map(with_our_prefix)
    }
}

/// `fig:map` as `fig-map`, which is how bookdown's and pandoc-crossref's labels are known here.
pub fn with_our_prefix(mut label: Excerpt) -> Excerpt {
    for (theirs, ours) in [("fig:", "fig-"), ("tab:", "tbl-"), ("tbl:", "tbl-"), ("eq:", "eq-")] {
        if label.text.starts_with(theirs) {
            label.text.replace_range(..theirs.len(), ours);
        }
    }
    label
}

/// Up to a space or a closing brace that is outside quotes.
fn token_length(text: &str) -> Option<usize> {
    const LONGEST: usize = 4000;
    let mut quote = None;
    let mut before = ' ';
    for (at, c) in text.char_indices().take(LONGEST) {
        match quote {
            Some(open) if c == open && before != '\\' => quote = None,
            Some(_) => {}
            None if before == '=' && matches!(c, '"' | '\'') => quote = Some(c),
            None if c.is_whitespace() || matches!(c, '}' | ',') => return (at > 0).then_some(at),
            None => {}
        }
        before = c;
    }
    None
}

fn unquoted(value: &str) -> String {
    let inside = ['"', '\''].into_iter().find_map(|quote| value.strip_prefix(quote)?.strip_suffix(quote));
    inside.unwrap_or(value).replace("\\\"", "\"").replace('\n', " ")
}
