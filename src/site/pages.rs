//! The pages in reading order, and the variables that their template gets.

use rayon::prelude::*;
use serde_json::{Value, json};

use crate::chapter::{Nature, Piece, Role};
use crate::evaluate::Evaluated;
use crate::render::{self, Attachments, Highlights, Marks, Renderer};
use crate::text::{escaped, list_in_prose};

#[derive(Default)]
pub struct Page {
    pub href: String,
    /// Plain text.
    title: String,
    title_html: String,
    pub anchor: String,
    number: String,
    /// The heading that the sidebar lists it under.
    part: Option<String>,
    content: String,
    sections: Vec<Value>,
    marks: Marks,
}

pub struct Book {
    pub pages: Vec<Page>,
    pub attachments: Attachments,
    report: Value,
    navigation: Value,
}

impl Book {
    pub fn new(
        report: &Evaluated,
        highlights: &Highlights,
        figure_style: &str,
        banner: Option<&str>,
    ) -> Self {
        let (manuscript, outline) = (&report.manuscript, &report.manuscript.outline);
        let chapter = |at: usize| {
            let mut renderer = Renderer::new(report, Some(at), highlights, figure_style);
            (chapter_page(report, at, &mut renderer), renderer.attachments)
        };
        let (mut pages, attachments): (Vec<Page>, Vec<Attachments>) =
            (0..manuscript.chapters.len()).into_par_iter().map(chapter).unzip();
        let title = outline.title.clone().unwrap_or_else(|| pages[0].title.clone());
        let mut renderer = Renderer::new(report, None, highlights, figure_style);
        let generated = |name: &str, title: &str, content: String| Page {
            href: format!("{name}.html"),
            title: title.to_owned(),
            title_html: escaped(title).into_owned(),
            anchor: name.to_owned(),
            part: Some(String::new()),
            content,
            ..Page::default()
        };
        if pages[0].href != "index.html" {
            pages.insert(0, Page { part: None, ..generated("index", "Contents", String::new()) });
        }
        pages.extend(
            (!report.cited.is_empty())
                .then(|| generated("references", "References", render::references(report))),
        );
        pages.extend(
            Some(render::data_files(&mut renderer))
                .filter(|html| !html.is_empty())
                .map(|html| generated("data-files", "Data files", html)),
        );
        let starts_part =
            |at: usize| pages[at].part.as_ref().filter(|_| at == 0 || pages[at - 1].part != pages[at].part);
        let entry = |(at, page): (usize, &Page)| {
            json!({
                "href": page.href,
                "title": page.title,
                "number": page.number,
                "starts_part": starts_part(at).is_some(),
                "part": page.part,
            })
        };
        Self {
            navigation: pages.iter().enumerate().map(entry).collect(),
            report: json!({
                "title": title,
                "subtitle": outline.subtitle,
                "authors": list_in_prose(&outline.authors),
                "date": outline.date,
                "language": outline.language.as_deref().unwrap_or("en"),
                "footer": outline.footer.as_ref().map(|footer| renderer.prose(footer)),
                "banner": banner,
            }),
            attachments: attachments.into_iter().flatten().chain(renderer.attachments).collect(),
            pages,
        }
    }

    pub fn context(&self, at: usize) -> Value {
        let neighbour = |at: Option<usize>| at.and_then(|at| self.navigation.get(at));
        let mut page = self.pages[at].variables();
        (page["previous"], page["next"]) =
            (neighbour(at.checked_sub(1)).cloned().into(), neighbour(Some(at + 1)).cloned().into());
        json!({"report": self.report, "navigation": self.navigation, "here": self.pages[at].href, "page": page})
    }

    /// The variables of the page that holds all the others.
    pub fn whole_context(&self, single_file: bool) -> Value {
        let pages: Vec<Value> = self.pages.iter().map(Page::variables).collect();
        json!({
            "report": self.report,
            "navigation": self.navigation,
            "here": "",
            "pages": pages,
            "single_file": single_file,
        })
    }
}

impl Page {
    fn variables(&self) -> Value {
        json!({
            "href": self.href,
            "title": self.title,
            "title_html": self.title_html,
            "anchor": self.anchor,
            "number": self.number,
            "content": self.content,
            "sections": self.sections,
            "is_front": self.href == "index.html",
            "has_calibrated": self.marks.contains(&Nature::Calibrated),
            "has_simulated": self.marks.contains(&Nature::Simulated),
        })
    }
}

fn chapter_page(report: &Evaluated, at: usize, renderer: &mut Renderer<'_>) -> Page {
    let (chapter, target) = (&report.manuscript.chapters[at], report.targets.title(at));
    let section = |piece: &Piece| {
        let Piece::Heading(heading) = piece else { return None };
        let target = report.targets.heading(at, heading).filter(|_| heading.level <= 3)?;
        Some(json!({
            "anchor": target.anchor,
            "number": target.number,
            "title": report.words(&heading.text),
            "level": heading.level,
        }))
    };
    Page {
        href: format!("{}.html", report.targets.pages[at]),
        title: report.words(&chapter.title.text),
        title_html: renderer.prose(&chapter.title.text),
        anchor: target.anchor.clone(),
        number: target.number.clone(),
        part: match &chapter.role {
            Role::FrontPage => None,
            Role::Main { part: None } => report.manuscript.chapters[..at]
                .iter()
                .any(|earlier| matches!(earlier.role, Role::Main { part: Some(_) }))
                .then(String::new),
            Role::Main { part } => part.clone(),
            Role::Appendix => Some("Appendices".to_owned()),
        },
        content: renderer.prose(&chapter.body),
        sections: chapter.body.0.iter().filter_map(section).collect(),
        marks: renderer.marks.clone(),
    }
}
