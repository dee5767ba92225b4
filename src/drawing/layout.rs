//! Where a chart's panels, ticks and titles go.

use super::canvas::{Bounds, Canvas, Paper};
use super::labels::bar_label_room;
use super::legend::Legend;
use super::marks;
use super::scale::{Range, Tick};
use super::text::{self, LEADING};
use crate::exhibit::{Axis, Chart, Marks, Panel, Scale};
use crate::language::Language;

/// The most room that the names of categories may take beside a wide chart, and a narrow one.
const NAME_ROOM: (f64, f64) = (230.0, 90.0);

/// A panel's two ranges.
#[derive(Clone, Copy)]
pub struct Ranges<'a> {
    pub x: Range<'a>,
    pub y: Range<'a>,
}

impl<'a> Ranges<'a> {
    fn covering(chart: &'a Chart, panels: &[Panel], horizontal: bool) -> Self {
        let mut xs = Vec::new();
        let mut ys = Vec::new();
        let mut only_curves = true;
        let mut grounded = false;
        for panel in panels {
            let half = marks::slot(panel, |x| x)
                .filter(|_| chart.x.scale == Scale::Linear)
                .map_or(0.0, |slot| (0.5 * slot).ceil().min(slot));
            for series in &panel.series {
                for (x, heights) in series.marks.rows() {
                    xs.extend([x - half, x + half]);
                    ys.extend(heights);
                }
                match &series.marks {
                    Marks::Rule { vertical, at, .. } => if *vertical { &mut xs } else { &mut ys }.push(*at),
                    Marks::Boxes(boxes) => ys.extend(boxes.iter().flat_map(|plot| &plot.outliers)),
                    Marks::Bars(_) | Marks::Blocks { .. } | Marks::Area(_) => grounded = true,
                    _ => {}
                }
                only_curves &= matches!(
                    series.marks,
                    Marks::Line(_) | Marks::Band(_) | Marks::Area(_) | Marks::Rule { vertical: false, .. }
                );
            }
        }
        ys.extend(grounded.then_some(0.0));
        let labelled = panels.iter().any(marks::labels_bars);
        let y = Range::covering(&chart.y, &ys, if labelled && !horizontal { 0.09 } else { 0.05 }, grounded);
        Self { x: Range::covering(&chart.x, &xs, if only_curves { 0.0 } else { 0.04 }, false), y }
    }
}

/// Where x runs, and with it any names of categories.
#[derive(Clone, Copy, PartialEq)]
pub enum Orientation {
    Across,
    /// Down the page, with the names beside the panel.
    Down,
    /// Down the page, with each name above its marks, in this share of the category's room.
    UnderNames(f64),
}

/// How the panels are arranged.
#[derive(Clone, Copy)]
struct Grid {
    orientation: Orientation,
    columns: usize,
    /// Of one panel.
    height: f64,
    name_room: f64,
}

impl Grid {
    fn new(chart: &Chart, legend: &Legend, paper: Paper) -> Self {
        let count = chart.panels.len().max(1);
        let usual = match count {
            1 => 1,
            2 | 4 => 2,
            ..=12 => 3,
            _ => 4,
        };
        let mut columns = chart.columns.unwrap_or(usual).clamp(1, count.min(6));
        let mut heights = [290.0, 200.0, 140.0, 110.0];
        let mut name_room = NAME_ROOM.0;
        if paper == Paper::Narrow {
            let is_small = count > 3
                && chart.second.is_none()
                && !matches!(chart.x.scale, Scale::Categories(_))
                && chart.panels.iter().all(|panel| text::fits(&panel.title, 100.0, 2));
            columns = columns.min(if is_small { 2 } else { 1 });
            (heights, name_room) = ([230.0, 105.0, 0.0, 0.0], NAME_ROOM.1);
        }
        let height = heights[columns.min(4) - 1] * if columns == 1 && count > 1 { 0.6 } else { 1.0 };
        let grid = Self { orientation: Orientation::Across, columns, height, name_room };
        let Scale::Categories(names) = &chart.x.scale else { return grid };
        let slot = (paper.width() - 80.0) / (columns * names.len().max(1)) as f64;
        let are_numbers = names.iter().all(|name| name.parse::<f64>().is_ok());
        let is_crowded = !are_numbers && !names.iter().all(|name| text::fits(name, slot - 10.0, 1));
        // The author's choice was made for the wide chart. A second axis can only be at the side.
        let must_turn = paper == Paper::Narrow && is_crowded && chart.second.is_none();
        if must_turn || chart.horizontal.unwrap_or(is_crowded) {
            grid.turned(chart, names, legend, paper)
        } else {
            grid
        }
    }

    /// With the categories running down the page.
    fn turned(mut self, chart: &Chart, names: &[String], legend: &Legend, paper: Paper) -> Self {
        let widest = text::widest(names);
        if chart.columns.is_none() {
            self.columns = self.columns.min(if widest > 110.0 { 2 } else { 3 });
        }
        let marks =
            |panel: &Panel| panel.series.iter().map(|series| series.marks.rows().count()).sum::<usize>();
        let is_shared = chart.panels.iter().any(|panel| marks(panel) > names.len());
        let lanes = 8.0 + 17.0 * if is_shared { legend.len().clamp(1, 6) } else { 1 } as f64;
        let is_above = paper == Paper::Narrow && widest > self.name_room;
        if is_above {
            self.name_room = paper.width() - 50.0;
        }
        let lines = names.iter().map(|name| text::wrap(name, self.name_room, 3).len()).max().unwrap_or(1);
        let words = LEADING * lines as f64;
        let each = if is_above { words + 2.0 + lanes } else { lanes.max(words + 12.0) };
        let orientation =
            if is_above { Orientation::UnderNames((words + 2.0) / each) } else { Orientation::Down };
        Self { orientation, height: names.len() as f64 * each, ..self }
    }

    fn is_horizontal(self) -> bool {
        self.orientation != Orientation::Across
    }

    /// The one along the bottom, and the one at the side.
    fn axes(self, chart: &Chart) -> (&Axis, &Axis) {
        if self.is_horizontal() { (&chart.y, &chart.x) } else { (&chart.x, &chart.y) }
    }

    fn ranges(self, chart: &Chart) -> Vec<Ranges<'_>> {
        let shared = Ranges::covering(chart, &chart.panels, self.is_horizontal());
        let of_panel = |panel: &[Panel]| {
            let is_free = chart.x.free || chart.y.free;
            let own = if is_free { Ranges::covering(chart, panel, self.is_horizontal()) } else { shared };
            let mut x = if chart.x.free { own.x } else { shared.x };
            if let Orientation::UnderNames(share) = self.orientation {
                x.ends = x.ends.map(|end| end - 0.5 * share);
            }
            Ranges { x, y: if chart.y.free { own.y } else { shared.y } }
        };
        chart.panels.chunks(1).map(of_panel).collect()
    }

    fn side_ticks(self, ranges: &Ranges<'_>, language: &Language) -> Vec<Named> {
        let range = if self.is_horizontal() { &ranges.x } else { &ranges.y };
        match &range.axis.scale {
            Scale::Categories(names) => named(names, 1, self.name_room, 3),
            _ => one_line(range.ticks(self.height, false, language)),
        }
    }

    fn bottom_ticks(self, ranges: &Ranges<'_>, width: f64, language: &Language) -> Vec<Named> {
        let range = if self.is_horizontal() { &ranges.y } else { &ranges.x };
        let Scale::Categories(names) = &range.axis.scale else {
            return one_line(range.ticks(width, true, language));
        };
        let room = |every: usize| every as f64 * width / names.len() as f64 - 6.0;
        let fit = |&every: &usize| names.iter().all(|name| text::fits(name, room(every), 2));
        let every = (1..names.len()).find(fit).unwrap_or(1);
        named(names, every, room(every), 2)
    }
}

/// A tick's position, and the lines of its label.
pub type Named = (f64, Vec<String>);

fn one_line(ticks: Vec<Tick>) -> Vec<Named> {
    ticks.into_iter().map(|(at, label)| (at, vec![label])).collect()
}

fn named(names: &[String], every: usize, room: f64, lines: usize) -> Vec<Named> {
    names
        .iter()
        .enumerate()
        .step_by(every)
        .map(|(at, name)| (at as f64, text::wrap(name, room, lines)))
        .collect()
}

/// One panel in its place.
pub struct Placed<'a> {
    pub ranges: Ranges<'a>,
    pub bounds: Bounds,
    pub title: Vec<String>,
    pub bottom_ticks: Vec<Named>,
    pub side_ticks: Vec<Named>,
    /// `None` unless this panel has the second axis.
    pub second_ticks: Option<Vec<Tick>>,
    /// Panels that share an axis leave its labels to the outermost.
    pub labels_bottom: bool,
    pub labels_side: bool,
}

impl<'a> Placed<'a> {
    /// With only the ticks at its sides, which decide the width that all the rest depends on.
    fn new(chart: &Chart, grid: Grid, ranges: Ranges<'a>, language: &Language) -> Self {
        Self {
            ranges,
            bounds: Bounds { left: 0.0, top: 0.0, width: 0.0, height: 0.0 },
            title: Vec::new(),
            bottom_ticks: Vec::new(),
            side_ticks: grid.side_ticks(&ranges, language),
            second_ticks: chart
                .second
                .as_ref()
                .map(|second| ranges.y.second_ticks(second, grid.height, language)),
            labels_bottom: false,
            labels_side: false,
        }
    }
}

pub struct Layout<'a> {
    pub orientation: Orientation,
    pub panels: Vec<Placed<'a>>,
    /// Around all the panels.
    pub bounds: Bounds,
    /// The room under them that the ticks take.
    pub foot: f64,
    pub bottom_title: Vec<String>,
    pub side_title: Vec<String>,
    pub second_title: Vec<String>,
}

impl<'a> Layout<'a> {
    /// Lays the chart out below `top`.
    pub fn new(chart: &'a Chart, legend: &Legend, canvas: &Canvas, top: f64) -> Self {
        let language = &canvas.language;
        let grid = Grid::new(chart, legend, canvas.paper);
        let (bottom_axis, side_axis) = grid.axes(chart);
        let mut panels: Vec<Placed<'a>> =
            grid.ranges(chart).into_iter().map(|ranges| Placed::new(chart, grid, ranges, language)).collect();
        let across = Widths::new(chart, grid, &panels, canvas);
        for (placed, panel) in panels.iter_mut().zip(&chart.panels) {
            placed.title = text::wrap(&panel.title, across.panel / 1.1, 3);
            placed.bottom_ticks = grid.bottom_ticks(&placed.ranges, across.panel, language);
        }
        let down = Heights::new(chart, grid, &panels, canvas.paper);
        let count = panels.len();
        for (at, placed) in panels.iter_mut().enumerate() {
            let row = at / grid.columns;
            let column = at % grid.columns;
            placed.bounds = Bounds {
                left: across.left + column as f64 * (across.panel + across.gutter),
                top: top + down.header + row as f64 * down.pitch,
                width: across.panel,
                height: grid.height,
            };
            let ends_row = column + 1 == grid.columns || at + 1 == count;
            if !ends_row && !side_axis.free {
                placed.second_ticks = None;
            }
            placed.labels_bottom = down.labels_every_row || at + grid.columns >= count;
            placed.labels_side = column == 0 || across.labels_every_column;
        }
        let width = across.right - across.left;
        let height = panels.last().map_or(0.0, |last| last.bounds.bottom() - top - down.header);
        Self {
            orientation: grid.orientation,
            panels,
            bounds: Bounds { left: across.left, top: top + down.header, width, height },
            foot: down.foot,
            bottom_title: text::wrap(&bottom_axis.label, 0.92 * width, 3),
            side_title: across.side_title,
            second_title: across.second_title,
        }
    }
}

/// How the width of the paper is shared out.
struct Widths {
    side_title: Vec<String>,
    second_title: Vec<String>,
    /// The outer edges of the panels.
    left: f64,
    right: f64,
    /// Of one panel, and between two.
    panel: f64,
    gutter: f64,
    labels_every_column: bool,
}

impl Widths {
    fn new(chart: &Chart, grid: Grid, panels: &[Placed<'_>], canvas: &Canvas) -> Self {
        let horizontal = grid.is_horizontal();
        let (_, side_axis) = grid.axes(chart);
        let side_labels = panels.iter().flat_map(|panel| &panel.side_ticks).flat_map(|(_, lines)| lines);
        let side_width = match grid.orientation {
            Orientation::UnderNames(_) => 16.0,
            _ => text::widest(side_labels) + 8.0,
        };
        let second_labels =
            panels.iter().flat_map(|panel| panel.second_ticks.iter().flatten()).map(|(_, label)| label);
        let second_width = if chart.second.is_some() { text::widest(second_labels) + 8.0 } else { 0.0 };

        let rows = panels.len().div_ceil(grid.columns);
        let upright = |words: &str| text::wrap(words, 0.92 * (rows as f64 * grid.height + 30.0), 2);
        let side_title = if horizontal { Vec::new() } else { upright(&side_axis.label) };
        let second_title = chart.second.as_ref().map_or_else(Vec::new, |second| upright(&second.label));

        let margin = if canvas.paper == Paper::Narrow { 14.0 } else { 20.0 };
        let overhang = if horizontal { overhang(chart, margin, &canvas.language) } else { 0.0 };
        let left = title_room(&side_title) + side_width;
        let right = canvas.paper.width() - (title_room(&second_title) + second_width).max(margin) - overhang;
        let labels_every_column = side_axis.free && !horizontal;
        let gutter = if labels_every_column { side_width + second_width + 14.0 } else { 26.0 + overhang };
        let panel = (right - left - gutter * (grid.columns - 1) as f64) / grid.columns as f64;
        Self { side_title, second_title, left, right, panel, gutter, labels_every_column }
    }
}

fn title_room(lines: &[String]) -> f64 {
    if lines.is_empty() { 2.0 } else { LEADING * lines.len() as f64 + 10.0 }
}

/// How far past the margin the numbers run on bars that lie on their side.
fn overhang(chart: &Chart, margin: f64, language: &Language) -> f64 {
    let rooms = chart.panels.iter().map(|panel| bar_label_room(panel, chart.y.percent, language));
    rooms.fold(margin, f64::max) - margin
}

/// The room that a row of panels takes down the page.
struct Heights {
    /// For the titles above it, and the ticks under it.
    header: f64,
    foot: f64,
    /// From one row to the next.
    pitch: f64,
    labels_every_row: bool,
}

impl Heights {
    fn new(chart: &Chart, grid: Grid, panels: &[Placed<'_>], paper: Paper) -> Self {
        let (bottom_axis, _) = grid.axes(chart);
        let title_lines = panels.iter().map(|panel| panel.title.len()).max().unwrap_or(0);
        let ticks = panels.iter().flat_map(|panel| &panel.bottom_ticks);
        let tick_lines = ticks.map(|(_, lines)| lines.len()).max().unwrap_or(1);
        let header = title_lines as f64 * LEADING + 10.0;
        let foot = tick_lines as f64 * LEADING + 6.0;
        // A column of panels can be taller than a phone's screen, so each then has its own labels.
        let labels_every_row = bottom_axis.free || (paper == Paper::Narrow && grid.columns == 1);
        let pitch = grid.height + header + if labels_every_row { foot + 10.0 } else { 12.0 };
        Self { header, foot, pitch, labels_every_row }
    }
}
