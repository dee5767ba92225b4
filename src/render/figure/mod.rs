//! Figures as SVG. Their colours, fonts and dashes are in `templates/figure.css`.

mod backend;
mod calendar;
mod canvas;
mod chart;
mod heat_map;
mod labels;
mod layout;
mod legend;
mod marks;
mod polyline;
mod scale;
mod stage_graph;
mod text;
mod tree;

use crate::exhibit::{Axis, Chart, Figure, Scale};
use crate::text::{escaped, list_in_prose, some_in_prose};
use canvas::{Anchor, Canvas, Paper, Size};

/// How far a figure on a page may shrink before it scrolls instead.
const LEAST_SCALE: f64 = 0.8;

/// A figure laid out for one width.
struct Sheet {
    size: Size,
    body: String,
}

impl Sheet {
    /// A figure of `simulated` data says so on its face, since it may be copied without its caption.
    fn new(figure: &Figure, simulated: bool, paper: Paper) -> Self {
        let canvas = Canvas::new(paper);
        let mut size = match figure {
            Figure::Chart(chart) => chart::draw(&canvas, chart),
            Figure::HeatMaps(maps) => heat_map::draw(&canvas, maps),
            Figure::Tree(root) => tree::draw(&canvas, root),
            Figure::Graphs(graphs) => stage_graph::draw(&canvas, graphs),
        };
        if simulated {
            size.height += text::LEADING;
            canvas.group("note", || {
                canvas.text((size.width - 2.0, size.height - 8.0), Anchor::End, "Simulated data")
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
    pub fn new(figure: &Figure, simulated: bool) -> Self {
        let wide = Sheet::new(figure, simulated, Paper::Wide);
        let narrow =
            (wide.size.width > Paper::Narrow.width()).then(|| Sheet::new(figure, simulated, Paper::Narrow));
        Self { wide, narrow, description: describe(figure) }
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
        let (width, height, label) = (size.width.ceil(), size.height.ceil(), escaped(&self.description));
        let size = format!("width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\"");
        format!("<svg {attributes} role=\"img\" aria-label=\"{label}\" {size}>{head}{body}</svg>")
    }
}

fn describe(figure: &Figure) -> String {
    match figure {
        Figure::Chart(chart) => describe_chart(chart),
        Figure::HeatMaps(_) => "A grid with a shaded cell for each transition between stages.".to_owned(),
        Figure::Tree(root) => {
            let rules: Vec<&str> = root.children.iter().map(|child| child.rule.as_str()).collect();
            format!(
                "A tree of {} nodes, whose first branches are {}.",
                root.flattened().len(),
                list_in_prose(&rules)
            )
        }
        Figure::Graphs(graphs) => {
            let stages = graphs.first().map(|graph| list_in_prose(&graph.stages)).unwrap_or_default();
            format!("A diagram of the stages {stages}, with an arrow for each transition.")
        }
    }
}

fn describe_chart(chart: &Chart) -> String {
    let few = |names: Vec<&str>| some_in_prose(names, 10);
    let series = || chart.panels.iter().flat_map(|panel| &panel.series);
    let extent = |values: Vec<f64>, axis: &Axis| {
        let ends = crate::stats::extent(values);
        ends.map_or_else(String::new, |[low, high]| {
            format!("{} to {}", axis.describe(low), axis.describe(high))
        })
    };
    let across = match &chart.x.scale {
        Scale::Categories(names) => few(names.iter().map(String::as_str).collect()),
        _ => extent(series().flat_map(|series| series.marks.rows()).map(|(x, _)| x).collect(), &chart.x),
    };
    let up = extent(
        series().flat_map(|series| series.marks.rows()).flat_map(|(_, ys)| ys).copied().collect(),
        &chart.y,
    );
    let mut text = format!("A chart of {} ({up}) against {} ({across}).", chart.y.label, chart.x.label);
    let groups: indexmap::IndexSet<&str> = series().filter_map(|series| series.group.as_deref()).collect();
    if !groups.is_empty() {
        text += &format!(" It has series for {}.", few(groups.into_iter().collect()));
    }
    if chart.panels.len() > 1 {
        text += &format!(
            " It has panels for {}.",
            few(chart.panels.iter().map(|panel| panel.title.as_str()).collect())
        );
    }
    text
}
