//! Figures as SVG. Their colours, fonts and dashes are in `templates/figure.css`.

mod canvas;
mod chart;
mod heat_map;
mod legend;
mod marks;
mod scale;
mod stage_graph;
mod text;
mod tree;

use crate::chapter::escaped;
use crate::data::format::Format;
use crate::exhibit::{Chart, Figure, Scale};
use crate::source::list_in_prose;
use canvas::Canvas;

/// The width of a chart in pixels, which is that of the page's text.
const WIDTH: f64 = 680.0;

#[derive(Clone, Copy)]
struct Size {
    width: f64,
    height: f64,
}

pub struct Drawing {
    size: Size,
    body: String,
    /// For a reader who cannot see it.
    description: String,
}

impl Drawing {
    /// A figure of `simulated` data says so on its face, since it may be copied without its caption.
    pub fn new(figure: &Figure, simulated: bool) -> Self {
        let canvas = Canvas::new();
        let (mut size, description) = match figure {
            Figure::Chart(chart) => (chart::draw(&canvas, chart), describe(chart)),
            Figure::HeatMaps(maps) => (
                heat_map::draw(&canvas, maps),
                "A grid with a shaded cell for each transition between stages.".to_owned(),
            ),
            Figure::Tree(root) => {
                let rules: Vec<&str> = root.children.iter().map(|child| child.rule.as_str()).collect();
                (
                    tree::draw(&canvas, root),
                    format!(
                        "A tree of {} nodes, whose first branches are {}.",
                        root.flattened().len(),
                        list_in_prose(&rules)
                    ),
                )
            }
            Figure::Graphs(graphs) => {
                let stages = graphs.first().map(|graph| list_in_prose(&graph.stages)).unwrap_or_default();
                (
                    stage_graph::draw(&canvas, graphs),
                    format!("A diagram of the stages {stages}, with an arrow for each transition."),
                )
            }
        };
        if simulated {
            size.height += text::LEADING;
            canvas.group("note", || {
                canvas.text((size.width - 2.0, size.height - 8.0), canvas::Anchor::End, "Simulated data")
            });
        }
        Self { size, body: canvas.finish(), description }
    }

    /// For a page, where it may shrink a little before it scrolls.
    pub fn inline(&self) -> String {
        self.svg(&format!("style=\"min-width:{:.0}px\"", 0.8 * self.size.width), "")
    }

    /// A file of its own, on white.
    pub fn standalone(&self, stylesheet: &str, title: &str) -> String {
        let head = format!(
            "<title>{}</title><style>{}</style><rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>",
            escaped(title),
            escaped(stylesheet)
        );
        self.svg("xmlns=\"http://www.w3.org/2000/svg\"", &head) + "\n"
    }

    fn svg(&self, attributes: &str, head: &str) -> String {
        let (width, height, label) =
            (self.size.width.ceil(), self.size.height.ceil(), escaped(&self.description));
        format!(
            "<svg class=\"chart\" {attributes} role=\"img\" aria-label=\"{label}\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\">{head}{}</svg>",
            self.body
        )
    }
}

fn describe(chart: &Chart) -> String {
    let few = |mut names: Vec<&str>| {
        let more = names.split_off(names.len().min(10)).len();
        list_in_prose(
            &names
                .into_iter()
                .map(str::to_owned)
                .chain((more > 0).then(|| format!("{more} more")))
                .collect::<Vec<_>>(),
        )
    };
    let series = || chart.panels.iter().flat_map(|panel| &panel.series);
    let extent = |values: Vec<f64>, percent: bool| {
        let format = if percent { Format::Percent(None) } else { Format::Auto };
        let ends = values.iter().copied().reduce(f64::min).zip(values.iter().copied().reduce(f64::max));
        ends.map_or_else(String::new, |(low, high)| {
            format!("{} to {}", format.apply(low), format.apply(high))
        })
    };
    let across = match &chart.x.scale {
        Scale::Categories(names) => few(names.iter().map(String::as_str).collect()),
        _ => {
            extent(series().flat_map(|series| series.marks.rows()).map(|(x, _)| x).collect(), chart.x.percent)
        }
    };
    let up = extent(
        series().flat_map(|series| series.marks.rows()).flat_map(|(_, ys)| ys).copied().collect(),
        chart.y.percent,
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
