//! Putting the copies of a repeated chapter under it.

use super::Composer;
use crate::chapter::{Layout, Role};
use crate::document::{Block, Chapter, Destination, Heading, Inline, words};

impl Composer<'_> {
    /// One for each page.
    pub(super) fn chapters(&mut self) -> Vec<Chapter> {
        let mut pages: Vec<Chapter> = Vec::new();
        let mut last_whole = 0;
        for (at, written) in self.report.manuscript.chapters.iter().enumerate() {
            let mut chapter = self.chapter(at);
            match written.role {
                Role::Copy(Layout::Sections) => add_section(&mut pages[last_whole], chapter),
                Role::Copy(Layout::Pages) => {
                    add_link(&mut pages[last_whole], &chapter);
                    chapter.part.clone_from(&pages[last_whole].part);
                    pages.push(chapter);
                }
                _ => {
                    last_whole = pages.len();
                    pages.push(chapter);
                }
            }
        }
        pages
    }
}

fn add_section(whole: &mut Chapter, copy: Chapter) {
    whole.body.push(Block::Heading(Heading { level: 2, ..copy.title }));
    for mut block in copy.body {
        if let Block::Heading(heading) = &mut block {
            heading.level = (heading.level + 1).min(6);
        }
        whole.body.push(block);
    }
    whole.signs.extend(copy.signs);
}

fn add_link(whole: &mut Chapter, copy: &Chapter) {
    if whole.body.is_empty() {
        whole.body.push(Block::List(Some(1), Vec::new()));
    }
    let link = Inline::Link {
        destination: Box::new(Destination::Place(copy.title.numbered.place.clone())),
        title: String::new(),
        text: vec![Inline::Text(words(&copy.title.text))],
    };
    if let Some(Block::List(_, items)) = whole.body.last_mut() {
        items.push(vec![Block::Plain(vec![link])]);
    }
}
