//! Drawing one panel's series.

use super::canvas::{Bounds, Canvas, Frame, Point, Symbol};
use super::description;
use super::legend::Legend;
use super::polyline::{clipped, thinned};
use super::scale::Range;
use crate::exhibit::{Axis, BoxPlot, Marks, Panel, Scale, Series};

/// Above this many marks in a figure, they get no hover text and are drawn smaller.
const SPARSE: usize = 600;
/// The share of the gap between neighbouring positions that bars or boxes fill.
pub const FILL: f64 = 0.74;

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
    let wide = panel
        .series
        .iter()
        .filter(|series| matches!(series.marks, Marks::Bars(_) | Marks::Boxes(_) | Marks::Blocks { .. }));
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

impl Painter<'_> {
    /// A point in the frame, from an x that is already placed and a y that is not.
    pub fn at(&self, x: f64, y: f64) -> Point {
        let inside = |at: f64, [low, high]: [f64; 2]| if at.is_nan() { low } else { at.clamp(low, high) };
        let x = inside(x, self.x.ends);
        let y = inside(self.y.place(y), self.y.ends);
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
                && other.marks.rows().any(|(x, _)| series.marks.rows().any(|(own, _)| own == x))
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
            let language = &self.canvas.language;
            let describe = |axis: &Axis, at: f64| {
                axis.name_of(at).unwrap_or_else(|| language.number(&axis.describe(at)))
            };
            let values = match *ys {
                [lower, upper] => description::between([lower, upper], self.y.axis, language),
                _ => ys.iter().map(|&y| describe(self.y.axis, y)).collect::<Vec<_>>().join(", "),
            };
            let group = series.group.as_ref().map_or_else(String::new, |group| format!("{group}, "));
            format!("{group}{}: {values}", describe(self.x.axis, x))
        })
    }

    pub fn draw(&self) {
        let is_behind = |series: &&Series| {
            matches!(series.marks, Marks::Band(_) | Marks::Rule { .. } | Marks::Region { .. })
        };
        let (behind, in_front): (Vec<&Series>, Vec<&Series>) = self.panel.series.iter().partition(is_behind);
        for series in behind.iter().chain(&in_front) {
            self.series(series);
        }
        self.point_labels();
        for series in behind {
            if let Marks::Rule { vertical, at, label: Some(label) } = &series.marks {
                self.rule_label(*vertical, *at, label);
            }
        }
    }

    fn series(&self, series: &Series) {
        let canvas = self.canvas;
        let colour = self.legend.class(series);
        let (shift, width) = self.lane(series);
        let group = |kind: &str, draw: &dyn Fn()| {
            canvas.group(&format!("{kind} {colour}"), || canvas.tinted(series.colour, draw))
        };
        match &series.marks {
            Marks::Points(points) => {
                // A crowd of points is paler, so that a line through it stands out.
                let kind = if points.len() > SPARSE { "points crowd" } else { "points" };
                group(kind, &|| self.points(series, points, shift))
            }
            Marks::Line(points) => group("line", &|| self.polyline(&thinned(&self.placed(points, shift)))),
            Marks::Path(points) => group("line", &|| self.polyline(&self.placed(points, shift))),
            Marks::Band(spans) => group("band", &|| self.band(spans, shift)),
            Marks::Area(spans) => group("bars", &|| self.band(spans, shift)),
            Marks::Bars(bars) => {
                group("bars", &|| self.bars(series, bars, shift, width));
                if labels_bars(self.panel) {
                    canvas.group("note", || self.bar_labels(bars, shift, width));
                }
            }
            Marks::Blocks { spans, is_joined } => group("bars", &|| self.blocks(series, spans, *is_joined)),
            Marks::Labels(..) => {}
            Marks::Region { x, y } => group("band", &|| {
                self.frame.rectangle([0, 1].map(|end| self.at(self.x.place(x[end]), y[end])));
            }),
            Marks::ErrorBars(spans) => {
                let on_bars = self.panel.series.iter().any(|series| matches!(series.marks, Marks::Bars(_)));
                let class = format!("whiskers {}", if on_bars { "ink" } else { &colour });
                let tint = series.colour.filter(|_| !on_bars);
                canvas.group(&class, || canvas.tinted(tint, || self.error_bars(series, spans, shift)));
            }
            Marks::Boxes(boxes) => group("boxes", &|| self.boxes(series, boxes, shift, width)),
            Marks::Rule { vertical, at, .. } => canvas.group("rule", || self.rule_line(*vertical, *at)),
        }
    }

    /// Each point on the two scales.
    fn placed(&self, points: &[[f64; 2]], shift: f64) -> Vec<[f64; 2]> {
        points.iter().map(|&[x, y]| [self.x.place(x) + shift, self.y.place(y)]).collect()
    }

    fn polyline(&self, placed: &[[f64; 2]]) {
        for run in clipped(placed, [self.x.ends, self.y.ends]) {
            let points: Vec<Point> =
                run.into_iter().map(|[x, y]| if self.horizontal { (y, x) } else { (x, y) }).collect();
            self.frame.line(points);
        }
    }

    fn band(&self, spans: &[[f64; 3]], shift: f64) {
        let spans: Vec<&[f64; 3]> =
            spans.iter().step_by(spans.len() / 1000 + 1).chain(spans.last()).collect();
        let mut outline = Vec::with_capacity(2 * spans.len());
        for &&[x, _, upper] in &spans {
            outline.push(self.at(self.x.place(x) + shift, upper));
        }
        for &&[x, lower, _] in spans.iter().rev() {
            outline.push(self.at(self.x.place(x) + shift, lower));
        }
        self.frame.polygon(outline);
    }

    fn bars(&self, series: &Series, bars: &[[f64; 2]], shift: f64, width: f64) {
        for &[x, y] in bars {
            let middle = self.x.place(x) + shift;
            let corners = [self.at(middle - 0.5 * width, 0.0), self.at(middle + 0.5 * width, y)];
            self.canvas.titled(self.hover(series, x, &[y]), || self.frame.rectangle(corners));
        }
    }

    fn error_bars(&self, series: &Series, spans: &[[f64; 3]], shift: f64) {
        for &[x, lower, upper] in spans {
            let hover = self.hover(series, x, &[lower, upper]);
            self.canvas.titled(hover, || self.whisker(self.x.place(x) + shift, lower, upper));
        }
    }

    fn boxes(&self, series: &Series, boxes: &[BoxPlot], shift: f64, width: f64) {
        for plot in boxes {
            let hover = self.hover(series, plot.x, &plot.levels);
            self.canvas.titled(hover, || self.box_plot(plot, self.x.place(plot.x) + shift, 0.42 * width));
        }
    }

    fn rule_line(&self, vertical: bool, at: f64) {
        if let Some(ends) = self.rule(vertical, at) {
            self.frame.line(ends);
        }
    }

    fn blocks(&self, series: &Series, spans: &[[f64; 3]], is_joined: bool) {
        let room = if self.is_categorical() {
            Some(self.category_room)
        } else {
            slot(self.panel, |x| self.x.place(x))
        };
        let half = 0.5 * room.unwrap_or(1.0) * if is_joined { 1.0 } else { FILL };
        for &[x, lower, upper] in spans.iter().filter(|[_, lower, upper]| lower < upper) {
            let corners = [self.at(self.x.place(x) - half, lower), self.at(self.x.place(x) + half, upper)];
            let height = if lower < 0.0 { lower - upper } else { upper - lower };
            self.canvas.titled(self.hover(series, x, &[height]), || self.frame.rectangle(corners));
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
        let mut taken = rustc_hash::FxHashSet::default();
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
        for at in outliers {
            self.frame.symbol(at, Symbol::Circle, 2.0);
        }
    }

    /// The ends of a reference line, if it is in view.
    pub fn rule(&self, vertical: bool, at: f64) -> Option<[Point; 2]> {
        let (own, other) = if vertical { (&self.x, &self.y) } else { (&self.y, &self.x) };
        let at = Some(own.place(at)).filter(|at| (own.ends[0]..=own.ends[1]).contains(at))?;
        Some(other.ends.map(|end| if vertical == self.horizontal { (end, at) } else { (at, end) }))
    }
}
