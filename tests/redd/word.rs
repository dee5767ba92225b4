//! `--format docx`, and what of `--format pdf` needs no browser. tests/formats/ reads both back with other programs.

use std::io::{Cursor, Read};

use crate::books::zipped;
use crate::harness::*;

fn part(project: &Project, file: &str, name: &str) -> String {
    let mut archive = zip::ZipArchive::new(Cursor::new(std::fs::read(project.path(file)).unwrap())).unwrap();
    let mut xml = String::new();
    archive.by_name(name).unwrap().read_to_string(&mut xml).unwrap();
    roxmltree::Document::parse(&xml).unwrap();
    xml
}

fn body(project: &Project) -> String {
    project.run("build --format docx").exits(0);
    part(project, "report.docx", "word/document.xml")
}

/// Its text, with a bar after each paragraph, and without the elements that are `left_out`.
fn text(xml: &str, left_out: &str) -> String {
    let document = roxmltree::Document::parse(xml).unwrap();
    let mut text = String::new();
    for paragraph in document.descendants().filter(|node| node.has_tag_name("p")) {
        let kept = paragraph
            .descendants()
            .filter(|node| node.is_text() && !node.ancestors().any(|outer| outer.has_tag_name(left_out)));
        text.extend(kept.filter_map(|node| node.text()));
        text.push('|');
    }
    text.replace('\u{a0}', " ")
}

#[test]
fn the_starter_has_structure_marks_and_the_same_bytes_each_time() {
    let project = Project::starter();
    let xml = body(&project);
    for wanted in [
        "TOC \\o",
        "SEQ Table \\r 1",
        "<m:oMathPara>",
        "<w:tblHeader/>",
        "<w:gridSpan w:val=\"2\"/>",
        "svgBlip",
        "descr=\"A chart of",
    ] {
        has(&xml, wanted);
    }
    for wanted in ["Table 1.1. Simulated ", "‡ Simulated, not observed: ", "Assumed: "] {
        has(&text(&xml, "none"), wanted);
    }
    for link in xml.split("w:anchor=\"").skip(1) {
        has(&xml, &format!("w:name=\"{}\"", link.split('"').next().unwrap()));
    }
    let figure = part(&project, "report.docx", "word/media/report-1.svg");
    has(&figure, "stroke=\"#0072b2\"");
    lacks(&figure, "class=");
    project.run("build --format docx --jobs 1 --out again.docx").exits(0);
    assert!(
        std::fs::read(project.path("again.docx")).unwrap()
            == std::fs::read(project.path("report.docx")).unwrap()
    );
}

#[test]
fn text_from_data_stays_text_and_wide_tables_turn_or_split() {
    let names: String = (0..40).map(|at| format!(",c{at}")).collect();
    let data = format!("site{names}\n</w:t>&\u{ffff}{}\n", ",1234.5".repeat(40));
    let xml = body(&Project::of("table", "", &data));
    has(&text(&xml, "none"), "|</w:t>&\u{fffd}|1234.5|");
    has(&xml, "w:orient=\"landscape\"");
    assert_eq!(xml.matches(">1234.5<").count(), 40);
    for table in xml.split("<w:tblW w:w=\"").skip(1) {
        // Letter is 15,840 twips long, and each margin takes 1,300.
        assert!(table.split('"').next().unwrap().parse::<u32>().unwrap() <= 13_240);
    }
}

#[test]
fn rejecting_the_tracked_changes_gives_the_accepted_report() {
    let table = directive(
        "table",
        "id: t\ndata: data/counts.csv\nby: site\nsummarise: {most: max(count), least: min(count)}",
    );
    let project = Project::new(&format!(
        "# A\n\nPeaks: `{{= t[*].most}}`. [A is large]`{{claim t.A.most > 100}}`.\n\n{table}"
    ));
    project.append("data/counts.csv", "C,2000,7\n").run("accept").exits(0);
    project
        .write("data/counts.csv", "site,year,count\nA,2000,95\nA,2001,80\nB,2000,45\nB,2001,66\nD,2000,9\n");
    project.run("diff --format docx --out changes.docx").exits(1);
    let xml = part(&project, "changes.docx", "word/document.xml");
    has(&text(&xml, "ins"), "Peaks: A 120, B 66 and C 7.");
    has(&text(&xml, "ins"), "|A|120|80|B|66|45||||C|7|7|");
    has(&text(&xml, "del"), "Peaks: A 95, B 66 and D 9. A is large No longer true: t.A.most is 95");
    has(&text(&xml, "del"), "|A|95|80|B|66|45|D|9|9|");
    has(&part(&project, "changes.docx", "word/comments.xml"), "t.A.most is 95");
    project.run("diff --out changes.docx").exits(2);
}

#[test]
fn a_template_gives_its_styles_page_and_header() {
    let main = "xmlns:w=\"http://schemas.openxmlformats.org/wordprocessingml/2006/main\"";
    let kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let related = |links: &[(&str, &str)]| {
        let link = |(kind, target): &(&str, &str)| {
            format!("<Relationship Id=\"{kind}\" Type=\"{kinds}/{kind}\" Target=\"{target}\"/>")
        };
        format!("<Relationships>{}</Relationships>", links.iter().map(link).collect::<String>())
    };
    let section = "<w:sectPr><w:headerReference w:type=\"default\" r:id=\"header\"/><w:pgSz w:w=\"9000\" w:h=\"14000\"/></w:sectPr>";
    let parts = [
        (
            "[Content_Types].xml",
            "<Types><Default Extension=\"xml\" ContentType=\"text/xml\"/></Types>".to_owned(),
        ),
        ("_rels/.rels", related(&[("officeDocument", "word/document.xml")])),
        ("word/_rels/document.xml.rels", related(&[("styles", "styles.xml"), ("header", "header1.xml")])),
        (
            "word/document.xml",
            format!(
                "<w:document {main} xmlns:r=\"{kinds}\"><w:body><w:p>Cover</w:p>{section}</w:body></w:document>"
            ),
        ),
        (
            "word/styles.xml",
            format!(
                "<w:styles {main}><w:style w:styleId=\"Titre2\"><w:name w:val=\"heading 2\"/></w:style></w:styles>"
            ),
        ),
        ("word/header1.xml", format!("<w:hdr {main}>Agency</w:hdr>")),
    ];
    let project = Project::new("# A\n\n## Methods\n");
    project
        .write("report.yml", "word_template: agency.docx")
        .write("agency.docx", zipped(&parts.map(|(path, xml)| (path.to_owned(), xml))));
    let xml = body(&project);
    for wanted in ["<w:pStyle w:val=\"Titre2\"/>", "w:w=\"9000\"", "r:id=\"header\""] {
        has(&xml, wanted);
    }
    lacks(&xml, "Cover");
    has(&part(&project, "report.docx", "word/header1.xml"), "Agency");
    project.write("agency.docx", "text").run("build --format docx").exits(2).says("not a Word file");
    assert_eq!(part(&project, "report.docx", "word/document.xml"), xml);
}

#[test]
fn a_file_that_someone_has_saved_is_not_replaced() {
    let project = Project::new("# A");
    project.write("report.docx", zipped(&[("word/document.xml".to_owned(), "Remarks".to_owned())]));
    project.run("build --format docx").exits(2).says("is in the way");
}

#[test]
fn the_site_links_to_its_downloads() {
    let project = Project::starter();
    has(
        &project.append("report.yml", "downloads: [docx, png]\n").page(),
        "<a href=\"report.docx\" download>Word</a>",
    );
    let files = project.files("site");
    assert!(files["site/report.docx"].starts_with(b"PK"));
    let (path, png) = files.iter().find(|(path, _)| path.ends_with(".png")).unwrap();
    assert!(png.starts_with(b"\x89PNG"));
    has(&project.read("site/print.html"), &path["site/".len()..]);
}

#[test]
fn a_missing_browser_is_named() {
    Project::new("# A")
        .run("build --format pdf --browser nowhere")
        .exits(2)
        .says("there is no browser at nowhere");
}

#[cfg(unix)]
#[test]
fn a_browser_that_hangs_or_fails_leaves_no_file() {
    use std::os::unix::fs::PermissionsExt;
    let project = Project::new("# A");
    for (script, message) in [("exec sleep 60", "was stopped"), ("echo Broken >&2", "it said: Broken")] {
        project.write("mock", format!("#!/bin/sh\n{script}\n"));
        std::fs::set_permissions(project.path("mock"), PermissionsExt::from_mode(0o755)).unwrap();
        project.run("build --format pdf --browser ./mock --timeout 2").exits(2).says(message);
        assert!(!project.path("report.pdf").exists());
    }
}
