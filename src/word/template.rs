//! What a Word file takes from its template: styles, page set-up, headers and footers.

use std::collections::BTreeMap;

use roxmltree::Node;

use super::package::{self, Part, Relationship};
use super::pages::PageSetup;
use super::styles::{self, Style, Styles};
use super::xml::{field, value};
use crate::document::Document;
use crate::source::archive::Archive;
use crate::source::{Diagnostic, Excerpt, Folder, Outcome};
use crate::text::{escaped, percent_decoded};

pub const MAIN: &str = "http://schemas.openxmlformats.org/wordprocessingml/2006/main";
/// The parts that are copied, with all that they refer to. Macros and settings stay behind.
const COPIED: [&str; 4] = ["header", "footer", "theme", "fontTable"];

pub struct Template {
    pub styles: Styles,
    /// The lists that its styles use.
    pub numbering: Option<String>,
    pub page: PageSetup,
    pub has_facing_headers: bool,
    /// By path.
    pub parts: BTreeMap<String, Part>,
    /// Those of the body to the `parts`.
    pub relationships: Vec<Relationship>,
}

pub fn attribute<'a>(node: Node<'a, '_>, name: &str) -> Option<&'a str> {
    node.attribute((MAIN, name))
}

impl Template {
    pub fn load(path: Option<&Excerpt>, document: &Document, folder: &Folder) -> Outcome<Self> {
        let Some(path) = path else {
            return Self::built_in(document)
                .ok_or_else(|| Diagnostic::general("the built-in styles are damaged").into());
        };
        let input = folder.read(&path.text).map_err(|problems| problems.or_at(&path.span))?;
        let template =
            Archive::open(&input.bytes).ok().and_then(|archive| Self::read(Source(archive), document));
        template.ok_or_else(|| {
            let error = Diagnostic::error(&path.span, format!("{} is not a Word file that redd can read", path.text));
            error.hint("save it from Word as an ordinary .docx or .dotx: not .doc, not Strict, and with no password").into()
        })
    }

    fn built_in(document: &Document) -> Option<Self> {
        let mut template = Self {
            styles: Styles::merged(styles::BUILT_IN, &document.language.tag)?,
            numbering: None,
            page: PageSetup::of_size(document.front.paper),
            has_facing_headers: false,
            parts: BTreeMap::new(),
            relationships: Vec::new(),
        };
        let title = escaped(&document.front.title);
        template.add_running("header", Style::Header, &format!("<w:r><w:t>{title}</w:t></w:r>"));
        template.add_page_numbers();
        Some(template)
    }

    fn add_page_numbers(&mut self) {
        self.add_running("footer", Style::Footer, &field("PAGE", "<w:r><w:t>1</w:t></w:r>"));
    }

    /// `kind` is `header` or `footer`.
    fn add_running(&mut self, kind: &str, style: Style, runs: &str) {
        let paragraph = format!("<w:p><w:pPr>{}</w:pPr>{runs}</w:p>", value("pStyle", self.styles.id(style)));
        let root = if style == Style::Header { "hdr" } else { "ftr" };
        let id = format!("redd-{kind}");
        self.parts.insert(format!("word/{id}.xml"), Part::of_word(kind, package::rooted(root, &paragraph)));
        self.page.running.insert((format!("{kind}Reference"), "default".to_owned()), id.clone());
        self.relationships.push(Relationship::new(&id, kind, &format!("{id}.xml")));
    }

    fn read(mut source: Source<'_>, document: &Document) -> Option<Self> {
        let body_path = resolved("", &target_of(&source.relationships(""), "officeDocument")?);
        let body = source.text(&body_path).filter(|_| body_path.starts_with("word/"))?;
        let all = source.relationships(&body_path);
        let mut part = |kind: &str| source.text(&resolved(&body_path, &target_of(&all, kind)?));
        let mut template = Self {
            styles: Styles::merged(&part("styles")?, &document.language.tag)?,
            numbering: part("numbering").filter(|xml| xml.contains("</w:numbering>")),
            page: PageSetup::read(&body, document.front.paper)?,
            has_facing_headers: part("settings").is_some_and(|xml| xml.contains("<w:evenAndOddHeaders/>")),
            parts: BTreeMap::new(),
            relationships: all.iter().filter(|one| COPIED.contains(&one.short_kind())).cloned().collect(),
        };
        let mut pending: Vec<String> =
            template.relationships.iter().map(|one| resolved(&body_path, &one.target)).collect();
        // A list may have pictures for its bullets.
        if let Some(numbering) = target_of(&all, "numbering").map(|target| resolved(&body_path, &target)) {
            pending.extend(source.copy_relationships(&numbering, package::NUMBERING, &mut template.parts));
        }
        while let Some(path) = pending.pop() {
            if !template.parts.contains_key(&path) {
                template.parts.insert(path.clone(), source.part(&path)?);
                pending.extend(source.copy_relationships(&path, &path, &mut template.parts));
            }
        }
        if template.page.running.is_empty() {
            template.add_page_numbers();
        }
        Some(template)
    }
}

fn target_of(relationships: &[Relationship], kind: &str) -> Option<String> {
    relationships.iter().find(|one| one.short_kind() == kind).map(|one| one.target.clone())
}

/// The path in the archive that the part at `from` means by `target`.
fn resolved(from: &str, target: &str) -> String {
    let mut steps: Vec<&str> = if target.starts_with('/') { Vec::new() } else { from.split('/').collect() };
    steps.pop();
    for step in target.split('/') {
        match step {
            "" | "." => {}
            ".." => steps.truncate(steps.len().saturating_sub(1)),
            _ => steps.push(step),
        }
    }
    steps.join("/")
}

struct Source<'a>(Archive<'a>);

impl Source<'_> {
    fn text(&mut self, path: &str) -> Option<String> {
        Some(self.0.part(path).ok()??.trim_start_matches('\u{feff}').to_owned())
    }

    fn part(&mut self, path: &str) -> Option<Part> {
        let types = self.text("[Content_Types].xml")?;
        let types = roxmltree::Document::parse(&types).ok()?;
        let with = |name: &str, wanted: &str| {
            let is_it = |node: &Node<'_, '_>| {
                node.attribute(name).is_some_and(|own| own.eq_ignore_ascii_case(wanted))
            };
            types.descendants().find(is_it)?.attribute("ContentType")
        };
        let media_type =
            with("PartName", &format!("/{path}")).or_else(|| with("Extension", path.rsplit('.').next()?))?;
        let bytes =
            self.0.bytes_of(path).ok()?.or_else(|| self.0.bytes_of(&percent_decoded(path)).ok()?)?;
        Some(Part { media_type: media_type.to_owned(), bytes })
    }

    fn relationships(&mut self, path: &str) -> Vec<Relationship> {
        let xml = self.text(&package::relationships_path(path)).unwrap_or_default();
        let Ok(document) = roxmltree::Document::parse(&xml) else { return Vec::new() };
        let read = |node: Node<'_, '_>| {
            Some(Relationship {
                id: node.attribute("Id")?.to_owned(),
                kind: node.attribute("Type")?.to_owned(),
                target: node.attribute("Target")?.to_owned(),
                is_external: node.attribute("TargetMode") == Some("External"),
            })
        };
        document.descendants().filter_map(read).collect()
    }

    /// Gives the part at `to` the relationships of that at `from`, and returns the paths that they lead to.
    fn copy_relationships(
        &mut self,
        from: &str,
        to: &str,
        parts: &mut BTreeMap<String, Part>,
    ) -> Vec<String> {
        let all = self.relationships(from);
        if !all.is_empty() {
            parts.insert(package::relationships_path(to), Part::of_relationships(&all));
        }
        all.iter().filter(|one| !one.is_external).map(|one| resolved(from, &one.target)).collect()
    }
}
