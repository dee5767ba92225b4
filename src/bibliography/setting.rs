//! Setting the citations and the list of references, by hayagriva.

use std::collections::HashMap;

use hayagriva::citationberg::json::Item;
use hayagriva::citationberg::{
    FontStyle, FontVariant, FontWeight, IndependentStyle, Locale, LocaleCode, VerticalAlign,
};
use hayagriva::{
    BibliographyDriver, BibliographyRequest, CitationItem, CitationRequest, CitePurpose, ElemChild, ElemMeta,
    Formatted,
};

use super::item::StandIns;
use crate::chapter::{Citation, Form, Style};

/// A part of a citation or a reference.
#[derive(Clone, Debug)]
pub enum Stretch {
    Text(String, Vec<Style>),
    Address {
        text: String,
        address: String,
    },
    /// What stands for the citation at this position of its group.
    Cited(usize, Vec<Stretch>),
}

#[derive(Clone, Debug)]
pub struct Work {
    pub key: String,
    /// Its number, in a numeric style.
    pub label: Vec<Stretch>,
    pub text: Vec<Stretch>,
}

#[derive(Debug, Default)]
pub struct Set {
    /// One for each group of citations, in their order.
    pub citations: Vec<Vec<Stretch>>,
    /// In the order of the list.
    pub works: Vec<Work>,
}

pub struct Setter<'a> {
    pub style: &'a IndependentStyle,
    pub language: &'a str,
    pub items: &'a HashMap<&'a str, Item>,
    pub stand_ins: &'a StandIns,
}

impl Setter<'_> {
    /// Every key in `groups` must have an item.
    pub fn set(&self, groups: &[&[Citation]]) -> Set {
        let locales = self.locales();
        let locale = Some(LocaleCode(self.language.to_owned()));
        let mut driver = BibliographyDriver::new();
        for group in groups {
            let item =
                |citation: &Citation| CitationItem::with_entry(&self.items[citation.key.text.as_str()]);
            let mut request = |items| {
                driver.citation(CitationRequest::new(items, self.style, locale.clone(), &locales, None))
            };
            if group[0].form == Form::InText {
                request(vec![item(&group[0]).kind(CitePurpose::Author)]);
            }
            request(group.iter().map(item).collect());
        }
        let rendered = driver.finish(BibliographyRequest::new(self.style, locale, &locales));
        let mut results = rendered.citations.iter().map(|one| one.citation.0.as_slice());
        let mut set = Set::default();
        for group in groups {
            let mut stretches = Vec::new();
            if group[0].form == Form::InText {
                stretches = self.stretches(results.next().unwrap_or_default(), &[], false);
                stretches = vec![Stretch::Text(text_of(&stretches) + " ", Vec::new())];
            }
            stretches.extend(self.stretches(results.next().unwrap_or_default(), group, false));
            set.citations.push(stretches);
        }
        for item in rendered.bibliography.into_iter().flat_map(|list| list.items) {
            let label = self.stretches(item.first_field.as_slice(), &[], false);
            set.works.push(Work { key: item.key, label, text: self.stretches(&item.content.0, &[], false) });
        }
        set
    }

    /// Those that could be consulted. To decode all sixty would take longer than the rest of a small build.
    fn locales(&self) -> Vec<Locale> {
        let of_style = self.style.default_locale.as_ref().map_or("en", |code| &code.0);
        let wanted = [self.language, of_style, "en"].map(str::to_ascii_lowercase);
        let mut locales = Vec::new();
        for &bytes in hayagriva::archive::LOCALES {
            // Each is a CBOR map that starts with its language, after a byte for the length.
            let code = bytes.get(1..).and_then(|map| map.strip_prefix(b"i@xml:lang")?.get(1..3));
            if code.is_none_or(|code| wanted.iter().any(|name| name.as_bytes().starts_with(code))) {
                locales.extend(ciborium::from_reader::<Locale, _>(bytes).ok());
            }
        }
        locales
    }

    fn stretches(&self, children: &[ElemChild], group: &[Citation], is_nameless: bool) -> Vec<Stretch> {
        let mut stretches = Vec::new();
        for child in children {
            match child {
                ElemChild::Text(text) => stretches.extend(self.text(text)),
                ElemChild::Markup(text) => stretches.push(Stretch::Text(text.clone(), Vec::new())),
                ElemChild::Link { text, url }
                    if url.starts_with("http://") || url.starts_with("https://") =>
                {
                    stretches
                        .push(Stretch::Address { text: text_of(&self.text(text)), address: url.clone() });
                }
                ElemChild::Link { text, .. } => stretches.extend(self.text(text)),
                ElemChild::Transparent { .. } => {}
                ElemChild::Elem(element) => match element.meta {
                    Some(ElemMeta::Names(_)) if is_nameless => {}
                    Some(ElemMeta::Entry(at)) if at < group.len() => {
                        let is_nameless = group[at].form != Form::Bracketed;
                        let mut inner = self.stretches(&element.children.0, &[], is_nameless);
                        if is_nameless {
                            trim_start(&mut inner);
                        }
                        stretches.push(Stretch::Cited(at, inner));
                    }
                    _ => stretches.extend(self.stretches(&element.children.0, group, is_nameless)),
                },
            }
        }
        stretches
    }

    fn text(&self, text: &Formatted) -> Vec<Stretch> {
        let format = text.formatting;
        let styles = [
            (format.font_style == FontStyle::Italic, Style::Emphasis),
            (format.font_weight == FontWeight::Bold, Style::Strong),
            (format.font_variant == FontVariant::SmallCaps, Style::SmallCapitals),
            (format.vertical_align == VerticalAlign::Sup, Style::Superscript),
            (format.vertical_align == VerticalAlign::Sub, Style::Subscript),
        ];
        let outer: Vec<Style> = styles.into_iter().filter(|(has, _)| *has).map(|(_, style)| style).collect();
        let mut stretches = Vec::new();
        for part in text.text.split_inclusive(|c| self.stand_ins.get(c).is_some()) {
            let hidden = part.chars().next_back().and_then(|c| Some((c, self.stand_ins.get(c)?)));
            stretches.push(Stretch::Text(
                part[..part.len() - hidden.map_or(0, |(c, _)| c.len_utf8())].to_owned(),
                outer.clone(),
            ));
            if let Some((_, (words, style))) = hidden {
                // Italics inside italics are upright.
                let mut styles: Vec<Style> = outer.iter().copied().filter(|own| own != style).collect();
                styles.extend((styles.len() == outer.len() && *style != Style::Plain).then_some(*style));
                stretches.push(Stretch::Text(words.clone(), styles));
            }
        }
        stretches
    }
}

pub fn text_of(stretches: &[Stretch]) -> String {
    let text = |stretch: &Stretch| match stretch {
        Stretch::Text(text, _) | Stretch::Address { text, .. } => text.clone(),
        Stretch::Cited(_, inner) => text_of(inner),
    };
    stretches.iter().map(text).collect()
}

/// Removes what parted the names from the rest.
fn trim_start(stretches: &mut [Stretch]) {
    for stretch in stretches {
        let Stretch::Text(text, _) = stretch else { return };
        *text = text.trim_start_matches([' ', ',', '\u{a0}']).to_owned();
        if !text.is_empty() {
            return;
        }
    }
}
