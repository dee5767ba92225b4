//! The named styles. A template's own come first, and ours fill in what it lacks.

use std::collections::HashMap;

use roxmltree::Node;

use super::template::{MAIN, attribute};
use crate::source::options::{Keyword, keywords};
use crate::text::{escaped, free_name};

pub const BUILT_IN: &str = include_str!("styles.xml");
/// A style that is added to a template goes without this, and so is in the template's typeface.
const OUR_TYPEFACE: &str = r#"<w:rFonts w:ascii="Arial" w:hAnsi="Arial" w:cs="Arial"/>"#;

keywords! {
    /// Each with its id in styles.xml.
    pub enum Style {
        Normal = "Normal",
        Body = "BodyText",
        Compact = "Compact",
        Title = "Title",
        Subtitle = "Subtitle",
        Author = "Author",
        Date = "Date",
        Part = "Part",
        Heading1 = "Heading1",
        Heading2 = "Heading2",
        Heading3 = "Heading3",
        Heading4 = "Heading4",
        Heading5 = "Heading5",
        Heading6 = "Heading6",
        ContentsHeading = "TOCHeading",
        Contents1 = "TOC1",
        Contents2 = "TOC2",
        Contents3 = "TOC3",
        Caption = "Caption",
        TableCaption = "TableCaption",
        FigureCaption = "ImageCaption",
        Figure = "Figure",
        Cell = "TableText",
        SmallCell = "TableTextSmall",
        TinyCell = "TableTextTiny",
        Note = "TableNote",
        Equation = "Equation",
        Quote = "Quote",
        Statement = "CheckedStatement",
        Callout = "Callout",
        CalloutTitle = "CalloutTitle",
        Abstract = "Abstract",
        Term = "DefinitionTerm",
        Definition = "Definition",
        Fact = "FileFact",
        Listing = "SourceCode",
        Rule = "HorizontalRule",
        Spacer = "Spacer",
        Work = "Bibliography",
        Footnote = "FootnoteText",
        Comment = "CommentText",
        Header = "Header",
        Footer = "Footer",
        NoteMark = "FootnoteReference",
        Link = "Hyperlink",
        CrossReference = "CrossReference",
        Code = "VerbatimChar",
        Strong = "Strong",
        Value = "ComputedValue",
        Refuted = "FalseClaim",
        Badge = "Badge",
        Table = "Table",
    }
}

impl Style {
    pub fn heading(level: u8) -> Self {
        let all =
            [Self::Heading1, Self::Heading2, Self::Heading3, Self::Heading4, Self::Heading5, Self::Heading6];
        all[usize::from(level.clamp(1, 6)) - 1]
    }
}

pub struct Styles {
    pub xml: String,
    /// What each of our ids is in `xml`. Word translates the ids of its styles, and keeps their names.
    ids: HashMap<String, String>,
}

/// Each style with its id and its name.
fn listed<'a>(document: &'a roxmltree::Document<'a>) -> Vec<(Node<'a, 'a>, &'a str, String)> {
    let described = |style: Node<'a, 'a>| {
        let name = attribute(style.children().find(|child| child.has_tag_name((MAIN, "name")))?, "val")?;
        Some((style, attribute(style, "styleId")?, name.to_lowercase()))
    };
    document.root_element().children().filter_map(described).collect()
}

impl Styles {
    /// `None` if `theirs` is not a list of styles.
    pub fn merged(theirs: &str, language: &str) -> Option<Self> {
        let their_document = roxmltree::Document::parse(theirs).ok()?;
        let our_document = roxmltree::Document::parse(BUILT_IN).ok()?;
        let present = listed(&their_document);
        let mut ids = HashMap::new();
        let mut added = String::new();
        for (style, id, name) in listed(&our_document) {
            let same =
                present.iter().find(|(.., own)| *own == name).map(|(_, id, _)| escaped(id).into_owned());
            if same.is_none() {
                added += &BUILT_IN[style.range()].replace(OUR_TYPEFACE, "").replace(" w:default=\"1\"", "");
            }
            let free = || free_name(id, |wanted| present.iter().any(|(_, taken, _)| *taken == wanted));
            ids.insert(id.to_owned(), same.unwrap_or_else(free));
        }
        for (ours, id) in ids.iter().filter(|(ours, id)| ours != id) {
            for before in ["w:styleId=", "<w:basedOn w:val=", "<w:next w:val="] {
                added = added.replace(&format!("{before}\"{ours}\""), &format!("{before}\"{id}\""));
            }
        }
        let (start, end) = theirs.split_at(theirs.rfind("</w:styles>")?);
        Some(Self { xml: in_language(start, language) + &added + end, ids })
    }

    pub fn id(&self, style: Style) -> &str {
        &self.ids[style.word()]
    }
}

/// Tells the spelling checker. A template's `en-CA` is kept for a report that is only `en`.
fn in_language(styles: &str, language: &str) -> String {
    const OPENING: &str = "<w:lang w:val=\"";
    let mut parts = styles.split(OPENING);
    let mut xml = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let (own, rest) = part.split_once('"').unwrap_or_default();
        let tag = if own.starts_with(language) { own.into() } else { escaped(language) };
        xml += &format!("{OPENING}{tag}\"{rest}");
    }
    xml
}
