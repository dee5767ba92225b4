//! The manual, followed word for word.

use std::fs;
use std::path::Path;

use pulldown_cmark::{Event, Parser, Tag};

use crate::harness::*;

fn page(name: &str) -> String {
    fs::read_to_string(Path::new(REPOSITORY).join(name)).unwrap()
}

#[test]
fn the_tutorial_works_as_written() {
    let (project, tutorial) = (Project::empty(), page("docs/tutorial.md"));
    let (mut lead, mut file, mut said) = (String::new(), String::new(), String::new());
    let mut events = Parser::new(&tutorial);
    while let Some(event) = events.next() {
        match event {
            Event::Start(Tag::Paragraph) => lead.clear(),
            Event::Text(text) => lead += &text,
            Event::Code(code) => file = code.into_string(),
            Event::Start(Tag::CodeBlock(_)) => {
                let Some(Event::Text(block)) = events.next() else { panic!("an empty block") };
                if block.starts_with("redd ") {
                    for line in block.lines() {
                        let command = line.trim_start_matches("redd ").trim_end_matches("# fails").trim();
                        said += &project.run(command).exits(i32::from(line.ends_with("# fails"))).out;
                    }
                } else if lead.contains("Add these lines") {
                    project.append(&file, &block);
                } else if lead.contains("change the claim") {
                    let text = project.read(&file);
                    project.replace(
                        &file,
                        text.lines().find(|line| line.contains("{claim")).unwrap(),
                        block.trim(),
                    );
                } else {
                    project.write(&file, &*block);
                }
            }
            _ => {}
        }
    }
    has(&said, "“The owls are declining” was true and is now false");
    has(&said, "      row 1, column Risk within 25 years");
    has(&project.read("report.html"), "The owls have recovered");
}

#[test]
fn links_between_pages_lead_somewhere() {
    let docs = walkdir::WalkDir::new(Path::new(REPOSITORY).join("docs"))
        .into_iter()
        .map(|entry| entry.unwrap().into_path());
    let pages = docs.filter(|path| path.extension().is_some_and(|kind| kind == "md"));
    for path in pages.chain([Path::new(REPOSITORY).join("README.md")]) {
        for event in
            Parser::new_ext(&fs::read_to_string(&path).unwrap(), pulldown_cmark::Options::ENABLE_TABLES)
        {
            if let Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) = event {
                let file = dest_url.split('#').next().unwrap();
                let is_unpackaged = file.contains(".github") || file.starts_with("site/");
                assert!(
                    file.contains("://") || is_unpackaged || path.parent().unwrap().join(file).exists(),
                    "{path:?}: {file}"
                );
            }
        }
    }
}
