//! Laying out a chart: its panels, axes and titles.

use super::canvas::{Anchor, Bounds, Canvas};
use super::legend::Legend;
use super::marks::{self, Painter};
use super::scale::{Range, Tick};
use super::{Size, WIDTH, text};
use crate::exhibit::{Chart, Marks, Panel, Scale};

/// The most room that the names of categories may take beside a chart.
const NAME_ROOM: f64 = 230.0;

/// A panel's two ranges.
#[derive(Clone, Copy)]
struct Ranges<'a> {
    x: Range<'a>,
    y: Range<'a>,
}

impl<'a> Ranges<'a> {
    fn covering(chart: &'a Chart, panels: &[Panel], horizontal: bool) -> Self {
        let (mut xs, mut ys) = (Vec::new(), Vec::new());
        let (mut only_curves, mut grounded) = (true, false);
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
                    Marks::Bars(_) => grounded = true,
                    _ => {}
                }
                only_curves &= matches!(
                    series.marks,
                    Marks::Line(_) | Marks::Band(_) | Marks::Rule { vertical: false, .. }
                );
            }
        }
        ys.extend(grounded.then_some(0.0));
        let labelled = panels.iter().any(marks::labels_bars);
        let margin = if labelled && horizontal {
            0.13
        } else if labelled {
            0.09
        } else {
            0.05
        };
        let mut y = Range::covering(&chart.y, &ys, margin, grounded);
        if labelled && horizontal && y.ends[1] >= 0.0 && chart.y.max.is_none() {
            y.ends[1] = y.ends[1].max(-0.14 * y.ends[0]);
        }
        Self { x: Range::covering(&chart.x, &xs, if only_curves { 0.0 } else { 0.04 }, false), y }
    }
}

struct Layout<'a> {
    chart: &'a Chart,
    horizontal: bool,
    columns: usize,
    /// The height of a panel.
    height: f64,
    ranges: Vec<Ranges<'a>>,
}

pub fn draw(canvas: &Canvas, chart: &Chart) -> Size {
    let legend = Legend::new(chart);
    let mut size = Size { width: 0.0, height: 0.0 };
    canvas.group(if chart.fine_lines { "fine" } else { "plain" }, || {
        size = Layout::new(chart, &legend).draw(canvas, &legend)
    });
    size
}

impl<'a> Layout<'a> {
    fn new(chart: &'a Chart, legend: &Legend) -> Self {
        let count = chart.panels.len().max(1);
        let usual = match count {
            1 => 1,
            2 | 4 => 2,
            ..=12 => 3,
            _ => 4,
        };
        let mut columns = chart.columns.unwrap_or(usual).clamp(1, count.min(6));
        let mut height = [290.0, 200.0, 140.0, 110.0][columns.min(4) - 1]
            * if columns == 1 && count > 1 { 0.6 } else { 1.0 };
        let mut horizontal = false;
        if let Scale::Categories(names) = &chart.x.scale {
            let slot = (WIDTH - 80.0) / (columns * names.len().max(1)) as f64;
            let are_numbers = names.iter().all(|name| name.parse::<f64>().is_ok());
            horizontal = chart.horizontal.unwrap_or_else(|| {
                !are_numbers && !names.iter().all(|name| text::fits(name, slot - 10.0, 1))
            });
            if horizontal {
                columns = chart
                    .columns
                    .map_or(columns.min(if text::widest(names) > 110.0 { 2 } else { 3 }), |_| columns);
                let lines =
                    names.iter().map(|name| text::wrap(name, NAME_ROOM, 3).len()).max().unwrap_or(1) as f64;
                let lanes = if chart.panels.iter().any(|panel| {
                    panel.series.iter().map(|series| series.marks.rows().len()).sum::<usize>() > names.len()
                }) {
                    legend.len()
                } else {
                    1
                };
                height =
                    names.len() as f64 * (text::LEADING * lines + 12.0).max(8.0 + 14.0 * lanes.min(6) as f64);
            }
        }
        let shared = Ranges::covering(chart, &chart.panels, horizontal);
        let ranges = chart.panels.chunks(1).map(|panel| {
            let own = if chart.x.free || chart.y.free {
                Ranges::covering(chart, panel, horizontal)
            } else {
                shared
            };
            Ranges {
                x: if chart.x.free { own.x } else { shared.x },
                y: if chart.y.free { own.y } else { shared.y },
            }
        });
        Self { chart, horizontal, columns, height, ranges: ranges.collect() }
    }

    /// The range along the bottom, and the one up the side.
    fn oriented(&self, ranges: Ranges<'a>) -> (Range<'a>, Range<'a>) {
        if self.horizontal { (ranges.y, ranges.x) } else { (ranges.x, ranges.y) }
    }

    /// Each tick with the lines of its label, for an axis `length` pixels long.
    fn ticks(range: &Range<'_>, length: f64, level: bool) -> Vec<(f64, Vec<String>)> {
        let Scale::Categories(names) = &range.axis.scale else {
            return range.ticks(length, level).into_iter().map(|(at, label)| (at, vec![label])).collect();
        };
        let slot = length / names.len() as f64;
        let every = if level {
            (1..names.len())
                .find(|&every| names.iter().all(|name| text::fits(name, every as f64 * slot - 6.0, 2)))
                .unwrap_or(1)
        } else {
            1
        };
        let lines = |name: &String| {
            if level {
                text::wrap(name, every as f64 * slot - 6.0, 2)
            } else {
                text::wrap(name, NAME_ROOM, 3)
            }
        };
        names.iter().enumerate().step_by(every).map(|(at, name)| (at as f64, lines(name))).collect()
    }

    fn draw(&self, canvas: &Canvas, legend: &Legend) -> Size {
        let (chart, columns, count) = (self.chart, self.columns, self.chart.panels.len());
        let (bottom_axis, side_axis) =
            if self.horizontal { (&chart.y, &chart.x) } else { (&chart.x, &chart.y) };
        let side_ticks: Vec<_> = self
            .ranges
            .iter()
            .map(|&ranges| Self::ticks(&self.oriented(ranges).1, self.height, false))
            .collect();
        let second = |ranges: &Ranges<'_>| {
            chart
                .second
                .iter()
                .flat_map(|second| ranges.y.second_ticks(second, self.height))
                .collect::<Vec<Tick>>()
        };
        let second_ticks: Vec<Vec<Tick>> = self.ranges.iter().map(second).collect();
        let side_width = text::widest(side_ticks.iter().flatten().flat_map(|(_, lines)| lines)) + 8.0;
        let second_width = chart
            .second
            .as_ref()
            .map_or(0.0, |_| text::widest(second_ticks.iter().flatten().map(|(_, label)| label)) + 8.0);
        let rows = count.div_ceil(columns);
        let title = |words: &str| text::wrap(words, 0.92 * (rows as f64 * self.height + 30.0), 2);
        let side_title = if self.horizontal { Vec::new() } else { title(&side_axis.label) };
        let second_title = chart.second.as_ref().map_or_else(Vec::new, |second| title(&second.label));
        let title_room =
            |lines: &[String]| if lines.is_empty() { 2.0 } else { text::LEADING * lines.len() as f64 + 10.0 };
        // An axis that the author has cut short leaves no room inside for the numbers on the bars.
        let overhang =
            if self.horizontal && chart.y.max.is_some() && chart.panels.iter().any(marks::labels_bars) {
                26.0
            } else {
                0.0
            };
        let (left, right) = (
            title_room(&side_title) + side_width,
            WIDTH - (title_room(&second_title) + second_width).max(20.0) - overhang,
        );
        let gutter = if side_axis.free && !self.horizontal {
            side_width + second_width + 14.0
        } else {
            26.0 + overhang
        };
        let width = (right - left - gutter * (columns - 1) as f64) / columns as f64;
        let titles: Vec<Vec<String>> =
            chart.panels.iter().map(|panel| text::wrap(&panel.title, width / 1.1, 2)).collect();
        let header = titles.iter().map(Vec::len).max().unwrap_or(0) as f64 * text::LEADING + 8.0;
        let marks = chart
            .panels
            .iter()
            .flat_map(|panel| &panel.series)
            .filter(|series| !matches!(series.marks, Marks::Line(_) | Marks::Band(_)));
        let marks = marks.map(|series| series.marks.rows().len()).sum();

        let first_top =
            legend.draw(canvas, chart.legend_title.as_deref(), left.min(60.0), WIDTH - 4.0) + header;
        let (mut top, mut foot, mut last_bottom) = (first_top, 0.0, first_top);
        for (at, (panel, &ranges)) in chart.panels.iter().zip(&self.ranges).enumerate() {
            let column = at % columns;
            if column == 0 && at > 0 {
                top += self.height + header + if bottom_axis.free { foot + 4.0 } else { 12.0 };
            }
            let bounds =
                Bounds { left: left + column as f64 * (width + gutter), top, width, height: self.height };
            let (across, up) = self.oriented(ranges);
            let frame = canvas.frame(
                bounds,
                across.ends,
                if self.horizontal { [up.ends[1], up.ends[0]] } else { up.ends },
            );
            let bottom_ticks = Self::ticks(&across, width, true);
            foot = bottom_ticks.iter().map(|(_, lines)| lines.len()).max().unwrap_or(1) as f64
                * text::LEADING
                + 6.0;
            last_bottom = bounds.bottom();
            let x_of = |at: f64| frame.pixel((at, up.ends[0])).0;
            let y_of = |at: f64| frame.pixel((across.ends[0], at)).1;
            canvas.group("grid", || match self.horizontal {
                true => bottom_ticks.iter().for_each(|&(at, _)| frame.line(up.ends.map(|end| (at, end)))),
                false => {
                    side_ticks[at].iter().for_each(|&(at, _)| frame.line(across.ends.map(|end| (end, at))))
                }
            });
            let has_second =
                chart.second.is_some() && (side_axis.free || column + 1 == columns || at + 1 == count);
            canvas.group("axis", || {
                canvas.page.line([
                    (bounds.left, top),
                    (bounds.left, last_bottom),
                    (bounds.right(), last_bottom),
                ]);
                bottom_ticks.iter().for_each(|&(at, _)| {
                    canvas.page.line([(x_of(at), last_bottom), (x_of(at), last_bottom + 4.0)])
                });
                if has_second {
                    canvas.page.line([(bounds.right(), top), (bounds.right(), last_bottom)]);
                    second_ticks[at].iter().for_each(|&(at, _)| {
                        canvas.page.line([(bounds.right(), y_of(at)), (bounds.right() + 4.0, y_of(at))])
                    });
                }
            });
            canvas.group("ticks", || {
                for (at, lines) in bottom_ticks.iter().filter(|_| bottom_axis.free || at + columns >= count) {
                    let half = 0.5 * text::widest(lines);
                    let centre = (
                        x_of(*at).min(WIDTH - half),
                        last_bottom + 7.0 + 0.5 * text::LEADING * lines.len() as f64,
                    );
                    canvas.lines(centre, Anchor::Middle, lines);
                }
                let labelled = column == 0 || (side_axis.free && !self.horizontal);
                side_ticks[at]
                    .iter()
                    .filter(|_| labelled)
                    .for_each(|(at, lines)| canvas.lines((bounds.left - 6.0, y_of(*at)), Anchor::End, lines));
                second_ticks[at].iter().filter(|_| has_second).for_each(|(at, label)| {
                    canvas.text((bounds.right() + 7.0, y_of(*at)), Anchor::Start, label)
                });
            });
            let middle = top - 5.0 - 0.5 * text::LEADING * titles[at].len() as f64;
            canvas.group("title", || canvas.lines((bounds.left, middle), Anchor::Start, &titles[at]));
            Painter {
                canvas,
                legend,
                panel,
                bounds,
                frame,
                x: ranges.x,
                y: ranges.y,
                horizontal: self.horizontal,
                marks,
            }
            .draw();
        }

        let bottom_title = text::wrap(&bottom_axis.label, 0.92 * (right - left), 2);
        let title_height = text::LEADING * bottom_title.len() as f64;
        canvas.group("label", || {
            canvas.lines(
                (0.5 * (left + right), last_bottom + foot + 8.0 + 0.5 * title_height),
                Anchor::Middle,
                &bottom_title,
            );
            let middle = 0.5 * (first_top + last_bottom);
            for (lines, degrees, edge) in [(&side_title, -90, 0.0), (&second_title, 90, WIDTH)]
                .into_iter()
                .filter(|(lines, ..)| !lines.is_empty())
            {
                let pivot = ((edge - 2.0 - 0.5 * text::LEADING * lines.len() as f64).abs(), middle);
                canvas.turned(degrees, pivot, || canvas.lines(pivot, Anchor::Middle, lines));
            }
        });
        Size { width: WIDTH, height: last_bottom + foot + title_height + 12.0 }
    }
}
