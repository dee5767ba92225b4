//! Matrices as shaded cells.

use super::canvas::{Anchor, Canvas, Point, Size};
use super::text;
use crate::data::format::Format;
use crate::exhibit::HeatMap;

/// Light enough that text on the darkest cell can be read in either theme.
const DARKEST: f64 = 0.62;
/// A narrower cell has no room for its number, and a key stands in.
const NUMBERED_WIDTH: f64 = 33.0;

/// What all the panels of a figure share.
struct Grid<'a> {
    canvas: &'a Canvas,
    /// Each stage's name, in lines.
    names: Vec<Vec<String>>,
    name_width: f64,
    /// Of panels.
    columns: usize,
    cell_width: f64,
    cell_height: f64,
    /// Whether the names above the columns are turned.
    is_upright: bool,
    header: f64,
    largest: f64,
}

pub fn draw(canvas: &Canvas, maps: &[HeatMap]) -> Size {
    if maps.is_empty() {
        return Size { width: canvas.paper.width(), height: 1.0 };
    }
    let grid = Grid::new(canvas, maps);
    let order = grid.names.len() as f64;
    let panel_width = grid.name_width + order * grid.cell_width + 14.0;
    let panel_height = grid.header + order * grid.cell_height + 16.0;
    for (at, map) in maps.iter().enumerate() {
        let left = 24.0 + (at % grid.columns) as f64 * panel_width + grid.name_width;
        let top = 22.0 + (at / grid.columns) as f64 * panel_height + grid.header;
        grid.frame(&map.title, (left, top));
        grid.cells(map, &maps[0].stages, (left, top));
    }
    let across = grid.columns as f64 * panel_width;
    let mut size = Size {
        width: (24.0 + across).max(320.0),
        height: 22.0 + maps.len().div_ceil(grid.columns) as f64 * panel_height,
    };
    canvas.group("label", || {
        let above = (24.0 + 0.5 * (grid.name_width + across - 14.0), 9.0);
        canvas.text(above, Anchor::Middle, &canvas.language.say("From stage"));
        let pivot = (9.0, 0.5 * (size.height + grid.header + 6.0));
        canvas.turned(-90, pivot, || canvas.text(pivot, Anchor::Middle, &canvas.language.say("To stage")));
    });
    if grid.cell_width < NUMBERED_WIDTH {
        grid.key(size.width, size.height);
        size.height += 32.0;
    }
    size
}

impl<'a> Grid<'a> {
    fn new(canvas: &'a Canvas, maps: &[HeatMap]) -> Self {
        let page = canvas.paper.width();
        let stages = &maps[0].stages;
        let lines = if stages.len() <= 6 { 2 } else { 1 };
        let names: Vec<Vec<String>> =
            stages.iter().map(|stage| text::wrap(stage, (0.3 * page).min(130.0), lines)).collect();
        let name_width = text::widest(names.iter().flatten()) + 8.0;
        let cell_for =
            |columns: usize| ((page - 24.0) / columns as f64 - name_width - 14.0) / names.len() as f64;
        let columns =
            (1..=maps.len().min(4)).rev().find(|&columns| cell_for(columns) >= NUMBERED_WIDTH).unwrap_or(1);
        let cell_width = cell_for(columns).min(64.0);
        let is_upright = name_width > cell_width + 4.0 || names.iter().any(|name| name.len() > 1);
        let header = if maps.len() > 1 { 20.0 } else { 0.0 } + if is_upright { name_width } else { 18.0 };
        let largest =
            maps.iter().flat_map(|map| &map.cells).fold(f64::MIN_POSITIVE, |most, flow| most.max(flow.value));
        let cell_height = cell_width.min(34.0);
        Self { canvas, names, name_width, columns, cell_width, cell_height, is_upright, header, largest }
    }

    fn corner(&self, (left, top): Point, from: usize, to: usize) -> Point {
        (left + from as f64 * self.cell_width, top + to as f64 * self.cell_height)
    }

    fn shade(&self, value: f64, corners: [Point; 2]) {
        let canvas = self.canvas;
        let opacity = 0.05 + (DARKEST - 0.05) * value / self.largest;
        canvas.group("cells s0", || canvas.faded(opacity, || canvas.page.rectangle(corners)));
    }

    /// A panel's title, lines and names.
    fn frame(&self, title: &str, origin: Point) {
        let canvas = self.canvas;
        let (left, top) = origin;
        let order = self.names.len();
        let every = (13.0 / self.cell_height).ceil() as usize;
        let title = text::wrap(title, order as f64 * self.cell_width / 1.1, 1);
        canvas.group("title", || canvas.lines((left, top - self.header + 8.0), Anchor::Start, &title));
        canvas.group("grid", || {
            for line in (0..=order).filter(|line| every == 1 || *line == 0 || *line == order) {
                canvas.page.line([self.corner(origin, line, 0), self.corner(origin, line, order)]);
                canvas.page.line([self.corner(origin, 0, line), self.corner(origin, order, line)]);
            }
        });
        canvas.group("ticks", || {
            for (stage, name) in self.names.iter().enumerate().step_by(every) {
                let (x, y) = self.corner(origin, stage, stage);
                canvas.lines((left - 6.0, y + 0.5 * self.cell_height), Anchor::End, name);
                let middle = x + 0.5 * self.cell_width;
                if self.is_upright {
                    let above = (middle, top - 5.0);
                    canvas.turned(-90, above, || canvas.lines(above, Anchor::Start, name));
                } else {
                    canvas.lines((middle, top - 10.0), Anchor::Middle, name);
                }
            }
        });
    }

    fn cells(&self, map: &HeatMap, stages: &[String], origin: Point) {
        let canvas = self.canvas;
        let format = Format::Fixed(if self.cell_width >= 42.0 { 3 } else { 2 });
        for flow in &map.cells {
            let value = canvas.number(Format::Auto, flow.value);
            let hover = format!("{} → {}: {value}", stages[flow.from], stages[flow.to]);
            let (x, y) = self.corner(origin, flow.from, flow.to);
            canvas.titled((map.cells.len() <= 1000).then_some(hover), || {
                self.shade(flow.value, [(x, y), (x + self.cell_width, y + self.cell_height)]);
                if self.cell_width >= NUMBERED_WIDTH {
                    let centre = (x + 0.5 * self.cell_width, y + 0.5 * self.cell_height);
                    canvas.text(centre, Anchor::Middle, &canvas.number(format, flow.value));
                }
            });
        }
    }

    fn key(&self, width: f64, top: f64) {
        for (step, share) in [0.0, 0.25, 0.5, 0.75, 1.0].into_iter().enumerate() {
            let x = (24.0 + self.name_width).min(width - 5.0 * 44.0) + step as f64 * 44.0;
            let value = share * self.largest;
            self.shade(value, [(x, top), (x + 44.0, top + 12.0)]);
            self.canvas.text(
                (x + 22.0, top + 22.0),
                Anchor::Middle,
                &self.canvas.number(Format::Fixed(3), value),
            );
        }
    }
}
