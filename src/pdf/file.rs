//! The little that redd reads and changes in a PDF. Chromium's writer leaves its dictionaries as plain text.

use std::collections::HashMap;

use super::PageNumbers;
use crate::text::percent_decoded;

const SIGNATURE: &str = "/Generator (redd)";

fn find(bytes: &[u8], wanted: &str) -> Option<usize> {
    bytes.windows(wanted.len()).position(|window| window == wanted.as_bytes())
}

pub fn is_tagged(pdf: &[u8]) -> bool {
    find(pdf, "/StructTreeRoot").is_some()
}

/// Whether redd wrote it and nothing, such as a reviewer's comments, has been added since.
pub fn is_ours(pdf: &[u8]) -> bool {
    find(pdf, SIGNATURE).is_some()
        && find(pdf, "%%EOF").is_some_and(|end| pdf[end..].trim_ascii_end().len() == 5)
}

/// Without the time of printing. Offsets count bytes, so what replaces it is as long.
pub fn undated(mut pdf: Vec<u8>) -> Vec<u8> {
    for (key, replacement) in [("/CreationDate (D:", SIGNATURE), ("/ModDate (D:", "")] {
        if let Some(start) = find(&pdf, key)
            && let Some(close) = find(&pdf[start..], ")")
            && close >= replacement.len()
        {
            let length = close + 1;
            pdf[start..start + length].copy_from_slice(format!("{replacement:length$}").as_bytes());
        }
    }
    pdf
}

/// Each object's dictionary, by its number.
fn objects(text: &str) -> HashMap<&str, &str> {
    let mut objects = HashMap::new();
    for object in text.split("endobj\n") {
        if let Some((before, body)) = object.split_once(" 0 obj\n") {
            objects.insert(
                before.rsplit('\n').next().unwrap_or(before),
                body.split(" stream\n").next().unwrap_or(body),
            );
        }
    }
    objects
}

/// The number of the object that `key` refers to.
fn referred<'a>(dictionary: &'a str, key: &str) -> Option<&'a str> {
    dictionary.split_once(key)?.1.split_whitespace().next()
}

/// The pages' objects, in order. Their tree has eight branches to a node, so this depth is ample.
fn pages<'a>(objects: &HashMap<&'a str, &'a str>, root: &'a str) -> Vec<&'a str> {
    let mut level = vec![root];
    for _ in 0..8 {
        let kids = |node: &'a str| match objects
            .get(node)
            .and_then(|body| body.split_once("/Kids [")?.1.split_once(']'))
        {
            Some((list, _)) => list.split_whitespace().step_by(3).collect(),
            None => vec![node],
        };
        level = level.into_iter().flat_map(kids).collect();
    }
    level
}

pub fn page_numbers(pdf: &[u8]) -> PageNumbers {
    let text = String::from_utf8_lossy(pdf);
    let objects = objects(&text);
    let catalogue =
        objects.values().find(|body| body.starts_with("<</Type /Catalog")).copied().unwrap_or_default();
    let pages = pages(&objects, referred(catalogue, "/Pages ").unwrap_or_default());
    let destinations = referred(catalogue, "/Dests ").and_then(|number| objects.get(number));
    let mut numbers = PageNumbers::new();
    for entry in destinations.into_iter().flat_map(|body| body.trim_start_matches("<<").lines()) {
        let Some((name, place)) = entry.trim_start_matches('/').split_once(" [") else { continue };
        // A name has `#20` for a byte, and under that the link's own `%20`.
        let anchor = percent_decoded(&percent_decoded(&name.replace('#', "%")));
        let page = pages.iter().position(|page| place.split(' ').next() == Some(page));
        numbers.extend(page.map(|at| (anchor, at + 1)));
    }
    numbers
}
