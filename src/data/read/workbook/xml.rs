//! Walking through the XML of a workbook.

use quick_xml::XmlVersion;
use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesStart, Event};

use super::Trouble;

/// Elements and attributes go by their names without a prefix.
pub enum Item<'a> {
    Open(&'a str, Attributes<'a>),
    Close(&'a str),
    Text(&'a str),
}

#[derive(Clone, Copy)]
pub struct Attributes<'a>(&'a BytesStart<'a>);

impl Attributes<'_> {
    pub fn all(self, name: &str) -> Vec<String> {
        let named =
            self.0.attributes().flatten().filter(|attribute| attribute.key.local_name().as_ref() == name);
        named
            .filter_map(|attribute| {
                Some(attribute.normalized_value(XmlVersion::Implicit1_0).ok()?.into_owned())
            })
            .collect()
    }

    pub fn get(self, name: &str) -> Option<String> {
        self.all(name).into_iter().next()
    }

    /// An attribute that says how many, which is 1 if it is absent.
    pub fn count(self, name: &str) -> u32 {
        self.get(name).and_then(|count| count.parse().ok()).unwrap_or(1).max(1)
    }
}

pub fn walk(xml: &str, mut visit: impl FnMut(Item<'_>) -> Result<(), Trouble>) -> Result<(), Trouble> {
    let mut reader = quick_xml::Reader::from_str(xml);
    reader.config_mut().expand_empty_elements = true;
    loop {
        match reader.read_event()? {
            Event::Start(element) => visit(Item::Open(element.local_name().as_ref(), Attributes(&element)))?,
            Event::End(element) => visit(Item::Close(element.local_name().as_ref()))?,
            Event::Text(text) => visit(Item::Text(&text))?,
            Event::CData(text) => visit(Item::Text(&text))?,
            Event::GeneralRef(name) => match name.resolve_char_ref()? {
                Some(character) => visit(Item::Text(character.encode_utf8(&mut [0; 4])))?,
                None => visit(Item::Text(resolve_predefined_entity(&name).unwrap_or_default()))?,
            },
            Event::Eof => return Ok(()),
            _ => {}
        }
    }
}
