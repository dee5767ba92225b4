//! Scraps of markup that prose, tables and figures share.

use crate::data::format::{is_whole, write_whole};
use crate::document::Numbered;
use crate::text::escaped;

/// Every digit that the number has.
pub fn full(number: f64) -> String {
    let mut text = String::new();
    write_full(number, &mut text);
    text
}

pub fn write_full(number: f64, text: &mut String) {
    if number != 0.0 && is_whole(number) {
        write_whole(number, text);
    } else if number == 0.0 || (1e-5..1e15).contains(&number.abs()) {
        *text += &number.to_string();
    } else {
        *text += &format!("{number:e}");
    }
}

pub fn attribute(name: &str, value: &str) -> String {
    if value.is_empty() { String::new() } else { format!(" {name}=\"{}\"", escaped(value)) }
}

pub fn id(numbered: Option<&Numbered>) -> String {
    numbered.map_or_else(String::new, |numbered| attribute("id", &numbered.place.anchor))
}

pub fn caption_of(numbered: Option<&Numbered>, html: &str) -> String {
    match numbered {
        Some(numbered) => {
            format!("<figcaption><span class=\"number\">{}.</span> {html}</figcaption>", numbered.name)
        }
        None if html.is_empty() => String::new(),
        None => format!("<figcaption>{html}</figcaption>"),
    }
}
