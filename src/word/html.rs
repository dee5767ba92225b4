//! An author's HTML, of which Word gets the words and the simplest styles.

use super::xml::{Layout, Look};
use super::{Loss, Writer};
use crate::document::Style;

/// Each starts a paragraph.
#[rustfmt::skip]
const BLOCKS: [&str; 15] = [
    "p", "div", "li", "tr", "dt", "dd", "h1", "h2", "h3", "h4", "h5", "h6", "summary", "caption", "figcaption",
];
/// Their tags can go without taking anything that a reader needs.
const WRAPPERS: [&str; 8] = ["p", "div", "span", "center", "small", "font", "style", "wbr"];

enum Token<'a> {
    Text(&'a str),
    Open(String),
    Close(String),
}

/// Without comments, and without the insides of scripts and styles.
fn tokens(mut html: &str) -> Vec<Token<'_>> {
    let mut tokens = Vec::new();
    while let Some((text, rest)) = html.split_once('<') {
        tokens.push(Token::Text(text));
        if !rest.starts_with(|c: char| c.is_ascii_alphabetic() || "/!?".contains(c)) {
            tokens.push(Token::Text("<"));
            html = rest;
            continue;
        }
        let name = rest.trim_start_matches('/').split(|c: char| !c.is_ascii_alphanumeric()).next();
        let name = name.unwrap_or_default().to_ascii_lowercase();
        let end = match name.as_str() {
            _ if rest.starts_with("!--") => "-->".to_owned(),
            "script" | "style" if !rest.starts_with('/') => format!("</{name}>"),
            _ => ">".to_owned(),
        };
        html = rest.split_once(&end).map_or("", |(_, after)| after);
        if !name.is_empty() {
            tokens.push(if rest.starts_with('/') { Token::Close(name) } else { Token::Open(name) });
        }
    }
    tokens.push(Token::Text(html));
    tokens
}

fn style_of(tag: &str) -> Option<Style> {
    Some(match tag {
        "i" | "em" => Style::Emphasis,
        "b" | "strong" => Style::Strong,
        "sub" => Style::Subscript,
        "sup" => Style::Superscript,
        "u" => Style::Underline,
        "mark" => Style::Highlight,
        _ => return None,
    })
}

/// Markdown's parser knows every named character.
fn decoded(text: &str) -> String {
    let mut pieces = text.split('&');
    let mut decoded = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let is_name = |name: &str| name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'#');
        let Some((name, rest)) = piece.split_once(';').filter(|(name, _)| is_name(name)) else {
            decoded += &format!("&{piece}");
            continue;
        };
        for event in pulldown_cmark::Parser::new(&format!("&{name};")) {
            if let pulldown_cmark::Event::Text(text) = event {
                decoded += &text;
            }
        }
        decoded += rest;
    }
    decoded
}

impl Writer<'_> {
    /// `open` has the styles of the tags that have not been closed.
    pub(super) fn html(&mut self, html: &str, open: &mut Vec<Style>, outer: Look) -> String {
        tokens(html).iter().map(|token| self.token(token, open, outer)).collect()
    }

    fn token(&mut self, token: &Token<'_>, open: &mut Vec<Style>, outer: Look) -> String {
        match token {
            Token::Text(text) => {
                return self.run(&decoded(text), open.iter().fold(outer, |look, style| look.with(*style)));
            }
            Token::Open(tag) if tag == "br" => return self.run_of("<w:br/>", outer),
            Token::Open(tag) => match style_of(tag) {
                Some(style) => open.push(style),
                None if WRAPPERS.contains(&tag.as_str()) => {}
                None => self.lose(Loss::Html, self.page),
            },
            Token::Close(tag) if tag == "td" || tag == "th" => return self.run_of("<w:tab/>", outer),
            Token::Close(tag) => open.retain(|style| Some(*style) != style_of(tag)),
        }
        String::new()
    }

    pub(super) fn html_block(&mut self, html: &str) {
        let html = html.split_whitespace().collect::<Vec<_>>().join(" ");
        let mut open = Vec::new();
        let continues = |_: &Token<'_>, next: &Token<'_>| !matches!(next, Token::Open(tag) if BLOCKS.contains(&tag.as_str()));
        for paragraph in tokens(&html).chunk_by(continues) {
            let runs: String =
                paragraph.iter().map(|token| self.token(token, &mut open, Look::default())).collect();
            if paragraph.iter().any(|token| matches!(token, Token::Text(text) if !text.trim().is_empty())) {
                self.paragraph(self.within.style, Layout::default(), &runs);
            }
        }
    }
}
