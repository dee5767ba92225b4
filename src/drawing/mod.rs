//! Figures as SVG. Their colours, fonts and dashes are in `templates/figure.css`.

mod backend;
mod calendar;
mod canvas;
mod chart;
mod description;
mod heat_map;
mod inlined;
mod labels;
mod layout;
mod legend;
mod marks;
mod polyline;
mod raster;
mod scale;
mod stage_graph;
mod text;
mod tree;

pub use description::of as description;
pub use raster::Portable;
pub use text::width as text_width;

use std::sync::Arc;

use crate::exhibit::Figure;
use crate::language::Language;
use crate::source::{Diagnostic, Folder, Outcome};
use crate::text::escaped;
use canvas::{Anchor, Canvas, Paper, Size};

/// How far a figure on a page may shrink before it scrolls instead.
const LEAST_SCALE: f64 = 0.8;

/// The light theme's rules for figures, which go inside each one that leaves its page.
pub fn stylesheet(folder: &Folder) -> Outcome<String> {
    let own = folder.read_if_present("templates/figure.css")?.map(|input| input.text()).transpose()?;
    let rules = own.as_ref().map_or(include_str!("../../templates/figure.css"), |file| &file.text);
    Ok(rules.split_whitespace().collect::<Vec<_>>().join(" "))
}

/// A figure for other programs than browsers.
pub fn portable(
    figure: &Figure,
    simulated: bool,
    language: &Arc<Language>,
    stylesheet: &str,
) -> Outcome<Portable> {
    let wide = Sheet::new(figure, simulated, Paper::Wide, language);
    let svg = Drawing { wide, narrow: None, description: String::new() }.standalone("", "");
    let drawn = Portable::of_plain(inlined::of(&svg, stylesheet));
    drawn.map_err(|why| Diagnostic::general(format!("a figure cannot be made into a PNG: {why}")).into())
}

/// A figure laid out for one width.
struct Sheet {
    size: Size,
    body: String,
}

impl Sheet {
    /// A figure of `simulated` data says so on its face, since it may be copied without its caption.
    fn new(figure: &Figure, simulated: bool, paper: Paper, language: &Arc<Language>) -> Self {
        let canvas = Canvas::new(paper, language.clone());
        let mut size = match figure {
            Figure::Chart(chart) => chart::draw(&canvas, chart),
            Figure::HeatMaps(maps) => heat_map::draw(&canvas, maps),
            Figure::Tree(root) => tree::draw(&canvas, root),
            Figure::Graphs(graphs) => stage_graph::draw(&canvas, graphs),
        };
        if simulated {
            size.height += text::LEADING;
            canvas.group("note", || {
                canvas.text(
                    (size.width - 2.0, size.height - 8.0),
                    Anchor::End,
                    &language.say("Simulated data"),
                )
            });
        }
        Self { size, body: canvas.finish() }
    }
}

pub struct Drawing {
    wide: Sheet,
    /// `None` if the wide one fits a phone too.
    narrow: Option<Sheet>,
    /// For a reader who cannot see it.
    description: String,
}

impl Drawing {
    pub fn new(figure: &Figure, simulated: bool, language: &Arc<Language>) -> Self {
        let wide = Sheet::new(figure, simulated, Paper::Wide, language);
        let narrow = (wide.size.width > Paper::Narrow.width())
            .then(|| Sheet::new(figure, simulated, Paper::Narrow, language));
        Self { wide, narrow, description: description::of(figure, language) }
    }

    /// For a page. The stylesheet shows whichever layout suits the screen.
    pub fn inline(&self) -> String {
        let on_page = |sheet: &Sheet, attributes: &str| {
            let least = LEAST_SCALE * sheet.size.width;
            self.svg(sheet, &format!("{attributes} style=\"min-width:{least:.0}px\""), "")
        };
        match &self.narrow {
            None => on_page(&self.wide, "class=\"chart\""),
            Some(narrow) => {
                on_page(&self.wide, "class=\"chart wide\"") + &on_page(narrow, "class=\"chart narrow\"")
            }
        }
    }

    /// A file of its own, on white.
    pub fn standalone(&self, stylesheet: &str, title: &str) -> String {
        let head = format!(
            "<title>{}</title><style>{}</style><rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>",
            escaped(title),
            escaped(stylesheet)
        );
        self.svg(&self.wide, "class=\"chart\" xmlns=\"http://www.w3.org/2000/svg\"", &head) + "\n"
    }

    fn svg(&self, Sheet { size, body }: &Sheet, attributes: &str, head: &str) -> String {
        let width = size.width.ceil();
        let height = size.height.ceil();
        let label = escaped(&self.description);
        let size = format!("width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\"");
        format!("<svg {attributes} role=\"img\" aria-label=\"{label}\" {size}>{head}{body}</svg>")
    }
}
