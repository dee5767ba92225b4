//! The report as one page: for printing, and with all that it needs inside it for sending.

use std::collections::HashMap;

use base64::prelude::{BASE64_STANDARD, Engine};

use super::Site;
use super::pages::Page;
use crate::text::{escaped, percent_decoded};

/// Replaces the `href` and `src` attributes for which `change` gives a new one.
///
/// Everything that redd renders escapes `<`, `>` and `"`, so only real tags are looked into.
fn relinked(html: &str, change: impl Fn(&str, &str, &str) -> Option<String>) -> String {
    let mut result = String::with_capacity(html.len());
    let mut copied = 0;
    for equals in memchr::memchr_iter(b'=', html.as_bytes()) {
        let Some(name) = ["href", "src"].into_iter().find(|name| html[..equals].ends_with(name)) else {
            continue;
        };
        let start = equals - name.len();
        let Some((opening, tag)) = tag_around(html, start).filter(|&(opening, _)| opening >= copied) else {
            continue;
        };
        let quoted = tag[equals - opening..].strip_prefix('"').and_then(|rest| rest.split_once('"'));
        if let Some((address, _)) = quoted.filter(|_| html[..start].ends_with(' '))
            && let Some(attribute) = change(tag, name, address)
        {
            result += &html[copied..start];
            result += &attribute;
            copied = equals + address.len() + 3;
        }
    }
    result + &html[copied..]
}

/// If `at` is inside a tag: where that opens, and what is between its brackets.
fn tag_around(html: &str, at: usize) -> Option<(usize, &str)> {
    let opening = html[..at].rfind(['<', '>']).filter(|&bracket| html[bracket..].starts_with('<'))?;
    let closing = at + html[at..].find(['<', '>']).filter(|&length| html[at + length..].starts_with('>'))?;
    Some((opening, &html[opening + 1..closing]))
}

/// Turns links between pages into links within this one. Anchors are unique across the report.
pub fn on_one_page(html: &str, pages: &[Page]) -> String {
    let tops: HashMap<&str, &str> =
        pages.iter().map(|page| (page.href.as_str(), page.anchor.as_str())).collect();
    relinked(html, |_, name, address| {
        let (page, anchor) = address.split_once('#').map_or((address, None), |(page, at)| (page, Some(at)));
        let top = if page == "print.html" { "content" } else { tops.get(page)? };
        Some(format!("{name}=\"#{}\"", anchor.unwrap_or(top)))
    })
}

/// What a browser is told that a file of the site holds.
pub fn media_type(path: &str) -> &'static str {
    match path.rsplit('.').next().unwrap_or_default().to_ascii_lowercase().as_str() {
        "html" => "text/html;charset=utf-8",
        "css" => "text/css;charset=utf-8",
        "js" => "text/javascript;charset=utf-8",
        "json" => "application/json",
        "csv" => "text/csv;charset=utf-8",
        "txt" => "text/plain;charset=utf-8",
        "svg" => "image/svg+xml",
        "png" => "image/png",
        "jpg" | "jpeg" => "image/jpeg",
        "gif" => "image/gif",
        "webp" => "image/webp",
        "pdf" => "application/pdf",
        "woff2" => "font/woff2",
        _ => "application/octet-stream",
    }
}

impl Site {
    /// `html` with each file of the site that it refers to written into the reference.
    pub(super) fn embedded_in(&self, html: &str) -> String {
        relinked(html, |tag, name, address| {
            let path = percent_decoded(address);
            let attribute = format!("{name}=\"{}\"", self.data_address(&path, true)?);
            // A browser will save such an address, but not go to it. Of two `download`s, the first counts.
            let file = escaped(path.rsplit('/').next().unwrap_or_default());
            Some(if tag.starts_with("a ") { format!("download=\"{file}\" {attribute}") } else { attribute })
        })
        .replace("\" download>", "\">")
    }

    fn data_address(&self, path: &str, follow: bool) -> Option<String> {
        let bytes = self.file(path)?;
        let styles = (follow && path.ends_with(".css"))
            .then(|| self.with_resources(path, &String::from_utf8_lossy(bytes)));
        let encoded = BASE64_STANDARD.encode(styles.as_ref().map_or(bytes, String::as_bytes));
        Some(format!("data:{};base64,{encoded}", media_type(path)))
    }

    /// A stylesheet with its fonts and pictures inside it.
    fn with_resources(&self, path: &str, styles: &str) -> String {
        let folder = path.rsplit_once('/').map_or("", |(folder, _)| folder);
        let embed = |piece: &str| {
            let (address, rest) = piece.split_once(')')?;
            let file = format!("{folder}/{}", address.trim_matches([' ', '"', '\'']));
            Some(format!("\"{}\"){rest}", self.data_address(&file, false)?))
        };
        let pieces = styles.split("url(").enumerate();
        let pieces =
            pieces.map(|(at, piece)| embed(piece).filter(|_| at > 0).unwrap_or_else(|| piece.to_owned()));
        pieces.collect::<Vec<_>>().join("url(")
    }
}

/// A PDF goes out alone, so a link to another file would lead nowhere.
pub fn without_file_links(html: &str) -> String {
    relinked(html, |tag, _, address| {
        let is_kept = ["#", "http://", "https://", "mailto:"].iter().any(|start| address.starts_with(start));
        (tag.starts_with("a ") && !is_kept).then(String::new)
    })
}
