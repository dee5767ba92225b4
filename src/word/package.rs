//! The parts of a Word file, and the zip archive that holds them.

use std::collections::BTreeMap;
use std::io::{Cursor, Write as _};

use zip::result::ZipResult;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, DateTime, ZipWriter};

use super::Writer;
use super::margins::with_revision_ids;
use super::template::MAIN;
use super::xml::{LIST_INDENT, value};
use crate::document::Document;
use crate::source::{Diagnostic, Outcome};
use crate::text::escaped;

/// The archive's comment, and so the file's last bytes. Word drops it on saving.
pub const SIGNATURE: &str = "Written by redd.";
pub const RELATIONSHIPS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
pub const NUMBERING: &str = "word/numbering.xml";
/// Our lists are numbered from here, above a template's.
pub const FIRST_LIST: usize = 9000;

const BODY: &str = "word/document.xml";
const DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\" standalone=\"yes\"?>\n";
const SCHEMAS: &str = "http://schemas.openxmlformats.org";

#[derive(Clone)]
pub struct Part {
    pub media_type: String,
    pub bytes: Vec<u8>,
}

#[derive(Clone)]
pub struct Relationship {
    pub id: String,
    pub kind: String,
    pub target: String,
    pub is_external: bool,
}

/// What the text refers to outside itself.
pub enum Related {
    Address(String),
    /// With the extension of its file.
    Picture(&'static str, Part),
}

impl Part {
    pub fn of_word(kind: &str, xml: String) -> Self {
        let media_type = format!("application/vnd.openxmlformats-officedocument.wordprocessingml.{kind}+xml");
        Self { media_type, bytes: xml.into_bytes() }
    }

    fn of_package(kind: &str, xml: &str) -> Self {
        let media_type = format!("application/vnd.openxmlformats-package.{kind}+xml");
        Self { media_type, bytes: format!("{DECLARATION}{xml}").into_bytes() }
    }

    pub fn of_relationships(all: &[Relationship]) -> Self {
        let mut xml = format!("<Relationships xmlns=\"{SCHEMAS}/package/2006/relationships\">");
        for one in all {
            let [id, kind, target] = [&one.id, &one.kind, &one.target].map(|text| escaped(text));
            let mode = if one.is_external { " TargetMode=\"External\"" } else { "" };
            xml += &format!("<Relationship Id=\"{id}\" Type=\"{kind}\" Target=\"{target}\"{mode}/>");
        }
        Self::of_package("relationships", &(xml + "</Relationships>"))
    }
}

impl Relationship {
    pub fn new(id: &str, kind: &str, target: &str) -> Self {
        Self {
            id: id.to_owned(),
            kind: format!("{RELATIONSHIPS}/{kind}"),
            target: target.to_owned(),
            is_external: kind == "hyperlink",
        }
    }

    pub fn short_kind(&self) -> &str {
        self.kind.rsplit('/').next().unwrap_or_default()
    }
}

impl Writer<'_> {
    /// The id that the text knows it by.
    pub(super) fn relate(&mut self, related: Related) -> String {
        self.related.push(related);
        related_id(self.related.len() - 1)
    }
}

fn related_id(at: usize) -> String {
    format!("redd{at}")
}

/// Where the relationships of the part at `path` are.
pub fn relationships_path(path: &str) -> String {
    match path.rsplit_once('/') {
        Some((folder, name)) => format!("{folder}/_rels/{name}.rels"),
        None => format!("_rels/{path}.rels"),
    }
}

pub fn rooted(element: &str, content: &str) -> String {
    format!(
        "{DECLARATION}<w:{element} xmlns:w=\"{MAIN}\" xmlns:r=\"{RELATIONSHIPS}\" \
         xmlns:m=\"{SCHEMAS}/officeDocument/2006/math\" xmlns:wp=\"{SCHEMAS}/drawingml/2006/wordprocessingDrawing\" \
         xmlns:a=\"{SCHEMAS}/drawingml/2006/main\" xmlns:pic=\"{SCHEMAS}/drawingml/2006/picture\">{content}</w:{element}>"
    )
}

pub fn assemble(mut writer: Writer<'_>) -> Outcome<Vec<u8>> {
    let template = writer.template;
    let mut parts = template.parts.clone();
    let mut relationships = attach(std::mem::take(&mut writer.related), &mut parts);
    parts.insert(relationships_path("word/footnotes.xml"), Part::of_relationships(&relationships));
    let body = rooted("document", &format!("<w:body>{}{}</w:body>", writer.out, writer.open_section()));
    let [body, footnotes] =
        with_revision_ids([body, rooted("footnotes", &writer.margins.footnotes())], writer.last_id);
    parts.insert(BODY.to_owned(), Part::of_word("document.main", body));
    for (kind, xml) in [
        ("styles", template.styles.xml.clone()),
        ("numbering", numbering(template.numbering.as_deref(), &writer.lists)),
        ("footnotes", footnotes),
        ("comments", rooted("comments", &writer.margins.comments)),
        ("settings", settings(template.has_facing_headers)),
    ] {
        parts.insert(format!("word/{kind}.xml"), Part::of_word(kind, xml));
        relationships.push(Relationship::new(&format!("redd-{kind}"), kind, &format!("{kind}.xml")));
    }
    relationships.extend_from_slice(&template.relationships);
    parts.insert(relationships_path(BODY), Part::of_relationships(&relationships));
    describe(writer.document, &mut parts);
    zipped(&parts).map_err(|error| Diagnostic::general(format!("cannot make the Word file: {error}")).into())
}

fn attach(related: Vec<Related>, parts: &mut BTreeMap<String, Part>) -> Vec<Relationship> {
    let mut relationships = Vec::new();
    for (at, one) in related.into_iter().enumerate() {
        let id = related_id(at);
        relationships.push(match one {
            Related::Address(address) => Relationship::new(&id, "hyperlink", &address),
            Related::Picture(extension, part) => {
                let target = format!("media/report-{at}.{extension}");
                parts.insert(format!("word/{target}"), part);
                Relationship::new(&id, "image", &target)
            }
        });
    }
    relationships
}

/// Each list has a definition of its own, so that it starts from its own number.
fn numbering(theirs: Option<&str>, lists: &[Option<u64>]) -> String {
    let mut xml = theirs.map_or_else(|| rooted("numbering", ""), str::to_owned);
    let is_taken = |id: usize| xml.contains(&format!("Id=\"{id}\""));
    if (FIRST_LIST..FIRST_LIST + lists.len()).any(is_taken) {
        xml = rooted("numbering", "");
    }
    let mut definitions = String::new();
    let mut instances = String::new();
    for (id, first) in (FIRST_LIST..).zip(lists) {
        let levels: String = (0..9).map(|level| list_level(level, *first)).collect();
        definitions += &format!("<w:abstractNum w:abstractNumId=\"{id}\">{levels}</w:abstractNum>");
        instances += &format!("<w:num w:numId=\"{id}\">{}</w:num>", value("abstractNumId", id));
    }
    let followers = ["<w:num ", "<w:numIdMacAtCleanup", "</w:numbering>"];
    let at = followers.iter().find_map(|follower| xml.find(follower)).unwrap_or_default();
    xml.insert_str(at, &(definitions + &instances));
    xml
}

fn list_level(level: u32, first: Option<u64>) -> String {
    let (format, text) = match first {
        Some(_) => ("decimal", format!("%{}.", level + 1)),
        None => ("bullet", ["•", "–"][level as usize % 2].to_owned()),
    };
    let marker =
        value("start", first.unwrap_or(1).min(32_767)) + &value("numFmt", format) + &value("lvlText", text);
    let indent = format!("<w:ind w:left=\"{}\" w:hanging=\"{LIST_INDENT}\"/>", LIST_INDENT * (level + 1));
    format!("<w:lvl w:ilvl=\"{level}\">{marker}<w:pPr>{indent}</w:pPr></w:lvl>")
}

/// Only Word knows the page numbers, so it is asked to fill in the contents when it opens the file.
fn settings(has_facing_headers: bool) -> String {
    let facing = if has_facing_headers { "<w:evenAndOddHeaders/>" } else { "" };
    let content = format!(
        "{facing}<w:updateFields w:val=\"true\"/>\
         <w:footnotePr><w:footnote w:id=\"-1\"/><w:footnote w:id=\"0\"/></w:footnotePr>\
         <w:compat><w:compatSetting w:name=\"compatibilityMode\" w:uri=\"http://schemas.microsoft.com/office/word\" w:val=\"15\"/></w:compat>"
    );
    rooted("settings", &content)
}

/// Adds the title, authors and language, and says where the body is.
fn describe(document: &Document, parts: &mut BTreeMap<String, Part>) {
    const CORE: &str = "docProps/core.xml";
    let xml = format!(
        "<cp:coreProperties xmlns:cp=\"{SCHEMAS}/package/2006/metadata/core-properties\" xmlns:dc=\"http://purl.org/dc/elements/1.1/\">\
         <dc:title>{}</dc:title><dc:creator>{}</dc:creator><dc:language>{}</dc:language></cp:coreProperties>",
        escaped(&document.front.title),
        escaped(&document.front.authors.join("; ")),
        escaped(&document.language.tag)
    );
    parts.insert(CORE.to_owned(), Part::of_package("core-properties", &xml));
    let kind = format!("{SCHEMAS}/package/2006/relationships/metadata/core-properties");
    let top = [
        Relationship::new("body", "officeDocument", BODY),
        Relationship { kind, ..Relationship::new("core", "", CORE) },
    ];
    parts.insert(relationships_path(""), Part::of_relationships(&top));
}

fn zipped(parts: &BTreeMap<String, Part>) -> ZipResult<Vec<u8>> {
    let mut types = format!(
        "{DECLARATION}<Types xmlns=\"{SCHEMAS}/package/2006/content-types\"><Default Extension=\"xml\" ContentType=\"application/xml\"/>\
         <Default Extension=\"rels\" ContentType=\"application/vnd.openxmlformats-package.relationships+xml\"/>"
    );
    for (path, part) in parts.iter().filter(|(path, _)| !path.ends_with(".rels")) {
        types += &format!(
            "<Override PartName=\"/{}\" ContentType=\"{}\"/>",
            escaped(path),
            escaped(&part.media_type)
        );
    }
    types += "</Types>";
    let options = SimpleFileOptions::default()
        .last_modified_time(DateTime::default())
        .compression_method(CompressionMethod::Deflated)
        .compression_level(Some(2));
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    archive.start_file("[Content_Types].xml", options)?;
    archive.write_all(types.as_bytes())?;
    for (path, part) in parts {
        archive.start_file(path, options)?;
        archive.write_all(&part.bytes)?;
    }
    archive.set_comment(SIGNATURE)?;
    Ok(archive.finish()?.into_inner())
}
