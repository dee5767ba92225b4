//! Drawing one panel's series.

use super::canvas::{Anchor, Bounds, Canvas, Frame, Point, Symbol};
use super::legend::Legend;
use super::polyline::{clipped, thinned};
use super::scale::Range;
use super::text;
use crate::data::format::{Format, magnitude};
use crate::exhibit::{BoxPlot, Marks, Panel, Scale, Series};

/// Above this many marks in a figure, they get no hover text and are drawn smaller.
const SPARSE: usize = 600;
/// The share of the gap between neighbouring positions that bars or boxes fill.
const FILL: f64 = 0.74;

pub struct Painter<'a> {
    pub canvas: &'a Canvas,
    pub legend: &'a Legend,
    pub panel: &'a Panel,
    /// The panels before this one.
    pub earlier: &'a [Panel],
    pub bounds: Bounds,
    pub frame: Frame,
    pub x: Range<'a>,
    pub y: Range<'a>,
    pub horizontal: bool,
    /// The share of each category's room that is for its marks.
    pub category_room: f64,
    /// The number of marks in the whole figure.
    pub marks: usize,
}

/// The smallest gap between the positions of a panel's bars and boxes.
pub fn slot(panel: &Panel, place: impl Fn(f64) -> f64) -> Option<f64> {
    let wide = panel.series.iter().filter(|series| matches!(series.marks, Marks::Bars(_) | Marks::Boxes(_)));
    let mut xs: Vec<f64> = wide.flat_map(|series| series.marks.rows()).map(|(x, _)| place(x)).collect();
    xs.sort_by(f64::total_cmp);
    xs.dedup();
    xs.windows(2).map(|pair| pair[1] - pair[0]).reduce(f64::min).or((!xs.is_empty()).then_some(1.0))
}

/// Whether a panel's bars have their values written on them.
pub fn labels_bars(panel: &Panel) -> bool {
    let count = |series: &Series| match &series.marks {
        Marks::Bars(bars) => bars.len(),
        Marks::Rule { .. } => 0,
        _ => usize::from(u16::MAX),
    };
    (1..=24).contains(&panel.series.iter().map(count).sum::<usize>())
}

fn bar_texts(bars: &[[f64; 2]], percent: bool) -> Vec<String> {
    let values = || bars.iter().map(|bar| bar[1]);
    let largest = values().fold(0.0, |most: f64, value| most.max(value.abs()));
    let decimals = 2 - magnitude(largest);
    let format = if percent {
        Format::Percent(Some(i32::from(values().any(|value| value.abs() < 0.1) || largest <= 1.0)))
    } else if decimals > 5 || values().all(|value| value.fract() == 0.0) {
        Format::Auto
    } else {
        Format::Fixed(decimals.max(0))
    };
    // Rounding must not make a certainty of what is only likely.
    let is_nearly_all = |value: f64| percent && value > 0.9995 && value < 1.0;
    values()
        .map(|value| if is_nearly_all(value) { Format::Percent(None) } else { format }.apply(value))
        .collect()
}

/// How far past its bar the widest of a panel's values reaches, if they are written.
pub fn bar_label_room(panel: &Panel, percent: bool) -> f64 {
    let texts = |series: &Series| {
        if let Marks::Bars(bars) = &series.marks { bar_texts(bars, percent) } else { Vec::new() }
    };
    if labels_bars(panel) { text::widest(panel.series.iter().flat_map(texts)) + 5.0 } else { 0.0 }
}

impl Painter<'_> {
    /// A point in the frame, from an x that is already placed and a y that is not.
    fn at(&self, x: f64, y: f64) -> Point {
        let inside = |at: f64, [low, high]: [f64; 2]| if at.is_nan() { low } else { at.clamp(low, high) };
        let (x, y) = (inside(x, self.x.ends), inside(self.y.place(y), self.y.ends));
        if self.horizontal { (y, x) } else { (x, y) }
    }

    fn is_categorical(&self) -> bool {
        matches!(self.x.axis.scale, Scale::Categories(_))
    }

    /// How far a series moves aside for the others at the same x, and how wide it may be.
    fn lane(&self, series: &Series) -> (f64, f64) {
        let slot = if self.is_categorical() {
            Some(self.category_room)
        } else {
            slot(self.panel, |x| self.x.place(x))
        };
        let joined = self.panel.series.iter().any(|series| matches!(series.marks, Marks::Line(_)));
        let Some(slot) = slot.filter(|_| !joined || matches!(series.marks, Marks::Bars(_) | Marks::Boxes(_)))
        else {
            return (0.0, 0.0);
        };
        let pixels = if self.horizontal { self.bounds.height } else { self.bounds.width }
            / (self.x.ends[1] - self.x.ends[0]);
        let shares_x = |other: &&Series| {
            other.group != series.group
                && other.marks.rows().iter().any(|(x, _)| series.marks.rows().iter().any(|(own, _)| own == x))
        };
        let lane = self.legend.index(series).filter(|_| {
            self.marks > SPARSE
                || self
                    .panel
                    .series
                    .iter()
                    .filter(|other| other.group.is_some())
                    .any(|other| shares_x(&other))
        });
        let lanes = lane.map_or(1, |_| self.legend.len()) as f64;
        let width = (FILL * slot / lanes).min(64.0 / pixels);
        (lane.map_or(0.0, |lane| (lane as f64 - 0.5 * (lanes - 1.0)) * width), width)
    }

    fn hover(&self, series: &Series, x: f64, ys: &[f64]) -> Option<String> {
        (self.marks <= SPARSE).then(|| {
            let values: Vec<String> = ys.iter().map(|&y| self.y.describe(y)).collect();
            let group = series.group.as_ref().map_or_else(String::new, |group| format!("{group}, "));
            format!(
                "{group}{}: {}",
                self.x.describe(x),
                values.join(if ys.len() == 2 { " to " } else { ", " })
            )
        })
    }

    pub fn draw(&self) {
        let is_behind = |series: &&Series| matches!(series.marks, Marks::Band(_) | Marks::Rule { .. });
        let (behind, in_front): (Vec<&Series>, Vec<&Series>) = self.panel.series.iter().partition(is_behind);
        behind.iter().chain(&in_front).for_each(|series| self.series(series));
        for series in behind {
            if let Marks::Rule { vertical, at, label: Some(label) } = &series.marks {
                self.rule_label(*vertical, *at, label);
            }
        }
    }

    fn series(&self, series: &Series) {
        let (canvas, frame, colour) = (self.canvas, &self.frame, self.legend.class(series));
        let (shift, width) = self.lane(series);
        let across = |x: f64| self.x.place(x) + shift;
        let group = |kind: &str, draw: &dyn Fn()| canvas.group(&format!("{kind} {colour}"), draw);
        match &series.marks {
            Marks::Points(points) => group("points", &|| self.points(series, points, shift)),
            Marks::Line(points) => group("line", &|| {
                let placed: Vec<[f64; 2]> =
                    points.iter().map(|&[x, y]| [across(x), self.y.place(y)]).collect();
                for run in clipped(&thinned(&placed), [self.x.ends, self.y.ends]) {
                    frame.line(
                        run.into_iter()
                            .map(|[x, y]| if self.horizontal { (y, x) } else { (x, y) })
                            .collect::<Vec<_>>(),
                    );
                }
            }),
            Marks::Band(spans) => group("band", &|| {
                let spans: Vec<&[f64; 3]> =
                    spans.iter().step_by(spans.len() / 1000 + 1).chain(spans.last()).collect();
                let upper = spans.iter().map(|span| self.at(across(span[0]), span[2]));
                frame.polygon(
                    upper
                        .chain(spans.iter().rev().map(|span| self.at(across(span[0]), span[1])))
                        .collect::<Vec<_>>(),
                );
            }),
            Marks::Bars(bars) => {
                let corners = |&[x, y]: &[f64; 2]| {
                    [self.at(across(x) - 0.5 * width, 0.0), self.at(across(x) + 0.5 * width, y)]
                };
                group("bars", &|| {
                    bars.iter().for_each(|bar| {
                        canvas.titled(self.hover(series, bar[0], &bar[1..]), || frame.rectangle(corners(bar)))
                    })
                });
                if labels_bars(self.panel) {
                    canvas.group("note", || self.bar_labels(bars, shift, width));
                }
            }
            Marks::ErrorBars(spans) => {
                let on_bars = self.panel.series.iter().any(|series| matches!(series.marks, Marks::Bars(_)));
                let draw = |span: &[f64; 3]| self.whisker(across(span[0]), span[1], span[2]);
                let class = format!("whiskers {}", if on_bars { "ink" } else { &colour });
                canvas.group(&class, || {
                    spans.iter().for_each(|span| {
                        canvas.titled(self.hover(series, span[0], &span[1..]), || draw(span))
                    })
                });
            }
            Marks::Boxes(boxes) => group("boxes", &|| {
                boxes.iter().for_each(|plot| {
                    canvas.titled(self.hover(series, plot.x, &plot.levels), || {
                        self.box_plot(plot, across(plot.x), 0.42 * width)
                    })
                });
            }),
            Marks::Rule { vertical, at, .. } => canvas
                .group("rule", || self.rule(*vertical, *at).into_iter().for_each(|ends| frame.line(ends))),
        }
    }

    fn points(&self, series: &Series, points: &[[f64; 2]], shift: f64) {
        let radius = if self.marks > SPARSE {
            1.8
        } else if self.bounds.width < 250.0 {
            2.7
        } else {
            3.3
        };
        // In a crowd, a point that would cover another exactly adds nothing.
        let cell = if self.marks > 8 * SPARSE { 3.0 } else { 0.1 };
        let mut taken = std::collections::HashSet::new();
        for &[x, y] in points {
            let at = self.at(self.x.place(x) + shift, y);
            let pixel = self.frame.pixel(at);
            if taken.insert(((pixel.0 / cell) as i64, (pixel.1 / cell) as i64)) {
                self.canvas.titled(self.hover(series, x, &[y]), || {
                    self.frame.symbol(at, self.legend.symbol(series), radius)
                });
            }
        }
    }

    /// A line from `lower` to `upper` with a cap at each end that is in view.
    fn whisker(&self, x: f64, lower: f64, upper: f64) {
        self.frame.line([self.at(x, lower), self.at(x, upper)]);
        for end in [lower, upper]
            .into_iter()
            .filter(|&end| (self.y.ends[0]..=self.y.ends[1]).contains(&self.y.place(end)))
        {
            let (across, down) = self.frame.pixel(self.at(x, end));
            let (dx, dy) = if self.horizontal { (0.0, 3.0) } else { (3.0, 0.0) };
            self.canvas.page.line([(across - dx, down - dy), (across + dx, down + dy)]);
        }
    }

    fn box_plot(&self, plot: &BoxPlot, x: f64, half: f64) {
        let [low, lower, median, upper, high] = plot.levels;
        self.whisker(x, low, lower);
        self.whisker(x, upper, high);
        self.frame.rectangle([self.at(x - half, lower), self.at(x + half, upper)]);
        self.canvas
            .group("median", || self.frame.line([self.at(x - half, median), self.at(x + half, median)]));
        let mut outliers: Vec<Point> = plot.outliers.iter().map(|&y| self.at(x, y)).collect();
        outliers.dedup_by_key(|at| self.frame.pixel(*at).0.round() + self.frame.pixel(*at).1.round());
        outliers.into_iter().for_each(|at| self.frame.symbol(at, Symbol::Circle, 2.0));
    }

    fn bar_labels(&self, bars: &[[f64; 2]], shift: f64, width: f64) {
        let labels = bar_texts(bars, self.y.axis.percent);
        let per_unit = if self.horizontal { self.bounds.height } else { self.bounds.width }
            / (self.x.ends[1] - self.x.ends[0]);
        let room = per_unit * if shift == 0.0 { width / FILL } else { width };
        if room < if self.horizontal { 12.0 } else { text::widest(&labels) } {
            return;
        }
        for (&[x, y], label) in bars.iter().zip(labels) {
            let (across, down) = self.frame.pixel(self.at(self.x.place(x) + shift, y));
            match (self.horizontal, y < 0.0) {
                (true, false) => self.canvas.text((across + 5.0, down), Anchor::Start, &label),
                // Across the zero line there is always room, and nothing else is there.
                (true, true) => {
                    self.canvas.text((self.frame.pixel(self.at(x, 0.0)).0 + 5.0, down), Anchor::Start, &label)
                }
                (false, negative) => self.canvas.text(
                    (across, down + if negative { 9.0 } else { -9.0 }),
                    Anchor::Middle,
                    &label,
                ),
            }
        }
    }

    /// The ends of a reference line, if it is in view.
    fn rule(&self, vertical: bool, at: f64) -> Option<[Point; 2]> {
        let (own, other) = if vertical { (&self.x, &self.y) } else { (&self.y, &self.x) };
        let at = Some(own.place(at)).filter(|at| (own.ends[0]..=own.ends[1]).contains(at))?;
        Some(other.ends.map(|end| if vertical == self.horizontal { (end, at) } else { (at, end) }))
    }

    /// Pixels that the panel's data cover, for a label to keep clear of.
    fn inked(&self) -> Vec<Point> {
        let pixel = |x: f64, y: f64| self.frame.pixel(self.at(self.x.place(x), y));
        let between = |a: Point, b: Point| {
            let steps = (libm::hypot(b.0 - a.0, b.1 - a.1) / 4.0).ceil().max(1.0);
            (0..=steps as u32)
                .map(move |step| f64::from(step) / steps)
                .map(move |share| (a.0 + share * (b.0 - a.0), a.1 + share * (b.1 - a.1)))
        };
        let mut inked = Vec::new();
        for series in &self.panel.series {
            let rows = series.marks.rows();
            match &series.marks {
                Marks::Band(_) | Marks::Rule { .. } => {}
                Marks::Line(_) => {
                    let points: Vec<[f64; 2]> = rows.iter().map(|(x, ys)| [*x, ys[0]]).collect();
                    let points: Vec<Point> = thinned(&points).into_iter().map(|[x, y]| pixel(x, y)).collect();
                    inked.extend(points.windows(2).flat_map(|pair| between(pair[0], pair[1])));
                }
                Marks::Bars(bars) => {
                    inked.extend(bars.iter().flat_map(|&[x, y]| between(pixel(x, 0.0), pixel(x, y))))
                }
                _ => inked.extend(
                    rows.iter().flat_map(|(x, ys)| between(pixel(*x, ys[0]), pixel(*x, ys[ys.len() - 1]))),
                ),
            }
        }
        inked
    }

    /// Writes the label at whichever end and side of its line covers the least data, on as few
    /// lines as that takes.
    fn rule_label(&self, vertical: bool, at: f64, label: &str) {
        let Some([end, _]) = self.rule(vertical, at) else { return };
        let ((x, y), panel, inked) = (self.frame.pixel(end), self.bounds, self.inked());
        let spots = |lines: Vec<String>| {
            let (width, height) = (text::widest(&lines), text::LEADING * lines.len() as f64);
            let (lefts, tops) = match vertical == self.horizontal {
                true => ([panel.right() - 5.0 - width, panel.left + 5.0], [y - 2.0 - height, y + 2.0]),
                false => ([x + 5.0, x - 5.0 - width], [panel.top + 1.0, panel.bottom() - 2.0 - height]),
            };
            [(0, 0), (1, 0), (0, 1), (1, 1)]
                .map(|(a, b)| (Bounds { left: lefts[a], top: tops[b], width, height }, lines.clone()))
        };
        let cost = |(spot, _): &(Bounds, Vec<String>)| {
            let is_outside = spot.left < panel.left
                || spot.right() > panel.right()
                || spot.top < panel.top - 6.0
                || spot.bottom() > panel.bottom();
            let covers = |(x, y): &&Point| {
                (spot.left - 4.0..spot.right() + 4.0).contains(x)
                    && (spot.top - 2.0..spot.bottom() + 2.0).contains(y)
            };
            (is_outside, inked.iter().filter(covers).count())
        };
        let rooms = [1.0, 0.62, 0.45].map(|share| (share * text::width(label) + 1.0).min(panel.width - 10.0));
        let whole = rooms.into_iter().filter(|&room| room == rooms[0] || text::fits(label, room, 3));
        let best = whole.flat_map(|room| spots(text::wrap(label, room, 3))).min_by_key(cost);
        // A label that an earlier panel has given is not worth hiding any data for.
        let is_same = |series: &Series| matches!(&series.marks, Marks::Rule { label: Some(given), .. } if given == label);
        let is_known = self.earlier.iter().flat_map(|panel| &panel.series).any(is_same);
        if let Some((spot, lines)) = best.filter(|best| !is_known || cost(best) == (false, 0)) {
            let is_right =
                spot.left > panel.left + 0.5 * (panel.width - spot.width) && vertical == self.horizontal;
            let (x, anchor) = if is_right { (spot.right(), Anchor::End) } else { (spot.left, Anchor::Start) };
            self.canvas
                .group("note", || self.canvas.lines((x, spot.top + 0.5 * spot.height), anchor, &lines));
        }
    }
}
