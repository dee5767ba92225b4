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
        let paper = canvas.paper;
        let language = &canvas.language;
        let grid = Grid::new(chart, legend, paper);
        let columns = grid.columns;
        let count = chart.panels.len();
        let horizontal = grid.is_horizontal();
        let (bottom_axis, side_axis): (&Axis, &Axis) =
            if horizontal { (&chart.y, &chart.x) } else { (&chart.x, &chart.y) };
        let ranges = grid.ranges(chart);
        let side_ticks: Vec<Vec<Named>> =
            ranges.iter().map(|ranges| grid.side_ticks(ranges, language)).collect();
        let second =
            |ranges: &Ranges<'_>| Some(ranges.y.second_ticks(chart.second.as_ref()?, grid.height, language));
        let second_ticks: Vec<Option<Vec<Tick>>> = ranges.iter().map(second).collect();

        let side_width = match grid.orientation {
            Orientation::UnderNames(_) => 16.0,
            _ => text::widest(side_ticks.iter().flatten().flat_map(|(_, lines)| lines)) + 8.0,
        };
        let second_labels = second_ticks.iter().flatten().flatten().map(|(_, label)| label);
        let second_width = if chart.second.is_some() { text::widest(second_labels) + 8.0 } else { 0.0 };
        let upright =
            |words: &str| text::wrap(words, 0.92 * (count.div_ceil(columns) as f64 * grid.height + 30.0), 2);
        let side_title = if horizontal { Vec::new() } else { upright(&side_axis.label) };
        let second_title = chart.second.as_ref().map_or_else(Vec::new, |second| upright(&second.label));
        let title_room =
            |lines: &[String]| if lines.is_empty() { 2.0 } else { LEADING * lines.len() as f64 + 10.0 };
        let left = title_room(&side_title) + side_width;
        let margin = if paper == Paper::Narrow { 14.0 } else { 20.0 };
        // The numbers on bars that lie on their side run past the panel's edge.
        let numbers = chart
            .panels
            .iter()
            .filter(|_| horizontal)
            .map(|panel| bar_label_room(panel, chart.y.percent, language));
        let overhang = numbers.fold(margin, f64::max) - margin;
        let right = paper.width() - (title_room(&second_title) + second_width).max(margin) - overhang;
        let own_ticks = side_axis.free && !horizontal;
        let gutter = if own_ticks { side_width + second_width + 14.0 } else { 26.0 + overhang };
        let width = (right - left - gutter * (columns - 1) as f64) / columns as f64;

        let titles: Vec<Vec<String>> =
            chart.panels.iter().map(|panel| text::wrap(&panel.title, width / 1.1, 3)).collect();
        let header = titles.iter().map(Vec::len).max().unwrap_or(0) as f64 * LEADING + 10.0;
        let bottom_ticks: Vec<Vec<Named>> =
            ranges.iter().map(|ranges| grid.bottom_ticks(ranges, width, language)).collect();
        let foot = bottom_ticks.iter().flatten().map(|(_, lines)| lines.len()).max().unwrap_or(1) as f64
            * LEADING
            + 6.0;
        // A column of panels can be taller than a phone's screen, so each then has its own labels.
        let all_labelled = bottom_axis.free || (paper == Paper::Narrow && columns == 1);
        let pitch = grid.height + header + if all_labelled { foot + 10.0 } else { 12.0 };

        let parts = ranges.into_iter().zip(titles).zip(bottom_ticks).zip(side_ticks).zip(second_ticks);
        let place =
            parts.enumerate().map(|(at, ((((ranges, title), bottom_ticks), side_ticks), second_ticks))| {
                let row = at / columns;
                let column = at % columns;
                let corner = (left + column as f64 * (width + gutter), top + header + row as f64 * pitch);
                Placed {
                    ranges,
                    bounds: Bounds { left: corner.0, top: corner.1, width, height: grid.height },
                    title,
                    bottom_ticks,
                    side_ticks,
                    second_ticks: second_ticks
                        .filter(|_| side_axis.free || column + 1 == columns || at + 1 == count),
                    labels_bottom: all_labelled || at + columns >= count,
                    labels_side: column == 0 || own_ticks,
                }
            });
        let panels: Vec<Placed<'a>> = place.collect();
        let height = panels.last().map_or(0.0, |last| last.bounds.bottom() - top - header);
        Self {
            orientation: grid.orientation,
            panels,
            bounds: Bounds { left, top: top + header, width: right - left, height },
            foot,
            bottom_title: text::wrap(&bottom_axis.label, 0.92 * (right - left), 3),
            side_title,
            second_title,
        }
    }
}
