//! Drawing a chart: its key, and each panel's grid, axes and marks.

use super::canvas::{Anchor, Canvas, Frame, Paper, Size};
use super::layout::{Layout, Orientation, Placed};
use super::legend::Legend;
use super::marks::Painter;
use super::text::{self, LEADING};
use crate::exhibit::{Chart, Marks};

pub fn draw(canvas: &Canvas, chart: &Chart) -> Size {
    let legend = Legend::new(chart);
    let series = chart.panels.iter().flat_map(|panel| &panel.series);
    let separate = series.filter(|series| {
        !matches!(series.marks, Marks::Line(_) | Marks::Band(_) | Marks::Path(_) | Marks::Area(_))
    });
    let marks = separate.map(|series| series.marks.rows().count()).sum();
    canvas.group(if chart.is_diagnostic { "fine" } else { "plain" }, || {
        let indent = if canvas.paper == Paper::Narrow { 4.0 } else { 56.0 };
        let top = legend.draw(canvas, chart.legend_title.as_deref(), indent, canvas.paper.width() - 4.0);
        let layout = Layout::new(chart, &legend, canvas, top);
        for (at, (panel, placed)) in chart.panels.iter().zip(&layout.panels).enumerate() {
            let axes = Axes::new(canvas, placed, layout.orientation);
            axes.lines();
            axes.labels();
            Painter {
                canvas,
                legend: &legend,
                panel,
                earlier: &chart.panels[..at],
                bounds: placed.bounds,
                frame: axes.frame,
                x: placed.ranges.x,
                y: placed.ranges.y,
                horizontal: layout.orientation != Orientation::Across,
                category_room: if let Orientation::UnderNames(share) = layout.orientation {
                    1.0 - share
                } else {
                    1.0
                },
                marks,
            }
            .draw();
        }
        titles(canvas, &layout)
    })
}

/// Writes the titles of the axes, which are the last thing on the figure.
fn titles(canvas: &Canvas, layout: &Layout<'_>) -> Size {
    let bounds = layout.bounds;
    let width = canvas.paper.width();
    let under = bounds.bottom() + layout.foot + 8.0;
    let height = LEADING * layout.bottom_title.len() as f64;
    canvas.group("label", || {
        canvas.lines(
            (bounds.left + 0.5 * bounds.width, under + 0.5 * height),
            Anchor::Middle,
            &layout.bottom_title,
        );
        let sides = [(&layout.side_title, -90, 0.0), (&layout.second_title, 90, width)];
        for (lines, degrees, edge) in sides.into_iter().filter(|(lines, ..)| !lines.is_empty()) {
            let pivot =
                ((edge - 2.0 - 0.5 * LEADING * lines.len() as f64).abs(), bounds.top + 0.5 * bounds.height);
            canvas.turned(degrees, pivot, || canvas.lines(pivot, Anchor::Middle, lines));
        }
    });
    Size { width, height: under + height + 4.0 }
}

/// What is around and behind one panel's marks.
struct Axes<'a> {
    canvas: &'a Canvas,
    placed: &'a Placed<'a>,
    orientation: Orientation,
    frame: Frame,
}

impl<'a> Axes<'a> {
    fn new(canvas: &'a Canvas, placed: &'a Placed<'a>, orientation: Orientation) -> Self {
        let x = placed.ranges.x.ends;
        let y = placed.ranges.y.ends;
        let (across, up) = if orientation == Orientation::Across { (x, y) } else { (y, [x[1], x[0]]) };
        Self { canvas, placed, orientation, frame: canvas.frame(placed.bounds, across, up) }
    }

    fn x_of(&self, tick: f64) -> f64 {
        self.frame.pixel((tick, 0.0)).0
    }

    fn y_of(&self, tick: f64) -> f64 {
        self.frame.pixel((0.0, tick)).1
    }

    fn lines(&self) {
        let page = &self.canvas.page;
        let placed = self.placed;
        let bounds = self.placed.bounds;
        let left = bounds.left;
        let top = bounds.top;
        let right = bounds.right();
        let bottom = bounds.bottom();
        let xs = || placed.bottom_ticks.iter().map(|(at, _)| self.x_of(*at));
        self.canvas.group("grid", || {
            if self.orientation == Orientation::Across {
                let ys = placed.side_ticks.iter().map(|(at, _)| self.y_of(*at));
                for y in ys {
                    page.line([(left, y), (right, y)]);
                }
            } else {
                for x in xs() {
                    page.line([(x, top), (x, bottom)]);
                }
            }
            // Rules between the categories tie each name to its marks, however far across they are.
            if let Orientation::UnderNames(share) = self.orientation {
                let ys = placed.side_ticks.iter().skip(1).map(|(at, _)| self.y_of(at - 0.5 * (1.0 + share)));
                for y in ys {
                    page.line([(left, y), (right, y)]);
                }
            }
        });
        self.canvas.group("axis", || {
            page.line([(left, top), (left, bottom), (right, bottom)]);
            for x in xs() {
                page.line([(x, bottom), (x, bottom + 4.0)]);
            }
            if let Some(ticks) = &placed.second_ticks {
                page.line([(right, top), (right, bottom)]);
                for y in ticks.iter().map(|(at, _)| self.y_of(*at)) {
                    page.line([(right, y), (right + 4.0, y)]);
                }
            }
        });
    }

    fn labels(&self) {
        let canvas = self.canvas;
        let placed = self.placed;
        let bounds = self.placed.bounds;
        let half_height = |lines: &[String]| 0.5 * LEADING * lines.len() as f64;
        canvas.group("ticks", || {
            for (at, lines) in placed.bottom_ticks.iter().filter(|_| placed.labels_bottom) {
                let half = 0.5 * text::widest(lines);
                let x = self.x_of(*at).min(canvas.paper.width() - half).max(half);
                canvas.lines((x, bounds.bottom() + 7.0 + half_height(lines)), Anchor::Middle, lines);
            }
            for (at, lines) in placed.side_ticks.iter().filter(|_| placed.labels_side) {
                if let Orientation::UnderNames(share) = self.orientation {
                    let middle =
                        (bounds.left + 5.0, self.y_of(at - 0.5 * (1.0 - share)) + 1.0 - half_height(lines));
                    canvas.group("name", || canvas.lines(middle, Anchor::Start, lines));
                } else {
                    canvas.lines((bounds.left - 6.0, self.y_of(*at)), Anchor::End, lines);
                }
            }
            for (at, label) in placed.second_ticks.iter().flatten() {
                canvas.text((bounds.right() + 7.0, self.y_of(*at)), Anchor::Start, label);
            }
        });
        let middle = (bounds.left, bounds.top - 7.0 - half_height(&placed.title));
        canvas.group("title", || canvas.lines(middle, Anchor::Start, &placed.title));
    }
}
