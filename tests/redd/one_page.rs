//! The print page and `build --single-file`.

use std::collections::HashSet;

use crate::harness::*;

/// That ids are unique, and that every link within the page has its target.
pub fn check_anchors(html: &str) {
    let ids = attributes(html, "id");
    let distinct: HashSet<&str> = ids.iter().copied().collect();
    assert_eq!(ids.len(), distinct.len(), "{ids:?}");
    for address in attributes(html, "href") {
        assert!(!address.contains(".html"), "{address}");
        assert!(address.strip_prefix('#').is_none_or(|anchor| distinct.contains(anchor)), "{address}");
    }
}

fn attributes<'a>(html: &'a str, name: &str) -> Vec<&'a str> {
    let tags = html.split('<').filter_map(|piece| Some(piece.split_once('>')?.0));
    tags.filter_map(|tag| Some(tag.split_once(&format!(" {name}=\""))?.1.split_once('"')?.0)).collect()
}

fn two_alike() -> Project {
    let body = "\n\n## Content\n\n## Methods\n\n## References\n\nSee[^n] [the other](a.md) and `href=\"index.html\"`.\n\n![Map](map.svg)\n\n[^n]: A note.\n\n";
    let project =
        Project::new(&format!("# Same{body}{}", directive("table", "id: x\ndata: data/counts.csv")));
    project.write("chapters/b.md", format!("# Same{body}@tbl-x")).write("chapters/map.svg", "<svg/>");
    project
}

#[test]
fn the_print_page_holds_every_chapter_with_unique_ids() {
    let project = two_alike();
    project.run("build").exits(0);
    let html = project.read("site/print.html");
    check_anchors(&html);
    assert_eq!(html.matches("A note.").count(), 2);
    has(&html.replace("&quot;", "\""), "<code>href=\"index.html\"</code>");
}

#[test]
fn a_single_file_needs_no_other() {
    let project = two_alike();
    project.run("build --single-file").exits(0);
    let html = project.read("report.html");
    check_anchors(&html);
    let addresses = [attributes(&html, "href"), attributes(&html, "src")].concat();
    assert!(addresses.iter().all(|address| address.starts_with('#') || address.starts_with("data:")));
    has(&html, "src=\"data:image/svg+xml;base64,PHN2Zy8+\"");
    has(&html, "download=\"tbl-x.csv\"");
    assert!(!project.path("site").exists());
}

#[test]
fn a_single_file_replaces_only_its_own_kind() {
    let project = two_alike();
    project.run("build --single-file --out mail/r.html").exits(0);
    project.run("build --single-file --out mail/r.html").exits(0);
    project.run("build --single-file --out data/counts.csv").exits(2).says("redd did not write it");
    assert_eq!(project.read("data/counts.csv"), COUNTS);
}
