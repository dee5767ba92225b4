//! Life cycles as stages in a line, with returns arching on one side and leaps forward on the other.
//!
//! Positions are worked out along the line and across it. The line is a row, or a column if a row
//! would not fit.

use std::collections::BTreeSet;
use std::f64::consts::PI;

use super::canvas::{Anchor, Canvas, Paper, Point, Size};
use super::text;
use crate::data::format::Format;
use crate::exhibit::{Flow, StageGraph};

/// Half the height of a stage, and the radius of its ends.
const RADIUS: f64 = 16.0;
const LOOP_DEPTH: f64 = 26.0;

pub fn draw(canvas: &Canvas, graphs: &[StageGraph]) -> Size {
    graphs.iter().fold(Size { width: 0.0, height: 0.0 }, |so_far, graph| {
        let drawn = Line::new(graph, canvas.paper, so_far.height).draw(canvas);
        Size { width: so_far.width.max(drawn.width), height: drawn.height }
    })
}

fn label(flow: &Flow) -> String {
    Format::Auto.apply(flow.value)
}

struct Line<'a> {
    graph: &'a StageGraph,
    names: Vec<String>,
    is_column: bool,
    /// Half the width of a stage.
    half: f64,
    spacing: f64,
    /// The room that a number takes across the line.
    label_room: f64,
    top: f64,
    /// The centre of the first stage.
    origin: Point,
}

impl<'a> Line<'a> {
    fn new(graph: &'a StageGraph, paper: Paper, top: f64) -> Self {
        let names: Vec<String> =
            graph.stages.iter().map(|stage| text::wrap(stage, 120.0, 1).concat()).collect();
        let half = (0.5 * text::widest(&names) + 11.0).max(RADIUS);
        let steps = graph.arrows.iter().filter(|flow| flow.to == flow.from + 1);
        let tightest = 2.0 * half + (text::widest(steps.map(label)) + 14.0).max(34.0);
        let roomiest = (paper.width() - 2.0 * half - 40.0) / (names.len().max(2) - 1) as f64;
        let is_column = roomiest < tightest;
        let (spacing, label_room) = match is_column {
            true => (2.0 * RADIUS + 40.0, text::widest(graph.arrows.iter().map(label)) + 6.0),
            false => (roomiest.min(2.0 * half + 100.0).max(tightest), 16.0),
        };
        let mut line = Self { graph, names, is_column, half, spacing, label_room, top, origin: (0.0, 0.0) };
        let first = top + if graph.title.is_empty() { 0.0 } else { 22.0 };
        line.origin = match is_column {
            true => (line.extent(1.0), first + RADIUS + 12.0),
            false => (20.0 + half, first + line.extent(-1.0)),
        };
        line
    }

    /// Half a stage's size along the line, and across it.
    fn stage_size(&self) -> (f64, f64) {
        if self.is_column { (RADIUS, self.half) } else { (self.half, RADIUS) }
    }

    fn at(&self, (along, across): Point) -> Point {
        let (x, y) = if self.is_column { (-across, along) } else { (along, across) };
        (self.origin.0 + x, self.origin.1 + y)
    }

    /// How far an arrow stands off from the stages. Each length has a distance of its own, and
    /// forward ones clear the loops.
    fn reach(&self, flow: &Flow) -> f64 {
        let length = |flow: &Flow| flow.to.abs_diff(flow.from);
        let same_side =
            self.graph.arrows.iter().filter(|other| (other.to < other.from) == (flow.to < flow.from));
        let shorter: BTreeSet<usize> = same_side.map(length).filter(|&other| other < length(flow)).collect();
        let lane = self.label_room + if self.is_column { 6.0 } else { 14.0 };
        match length(flow) {
            _ if flow.to < flow.from => 30.0 + lane * shorter.len() as f64,
            0 => LOOP_DEPTH,
            1 => 0.0,
            _ => LOOP_DEPTH + 8.0 + lane * (1 + shorter.range(2..).count()) as f64,
        }
    }

    /// How far the figure goes from the line: on the side of the returns for −1, and the other for 1.
    fn extent(&self, side: f64) -> f64 {
        let arrows = self.graph.arrows.iter().filter(|flow| (flow.to < flow.from) == (side < 0.0));
        let furthest = arrows.map(|flow| self.reach(flow)).fold(0.0, f64::max);
        (self.stage_size().1 + if furthest > 0.0 { furthest + self.label_room } else { 4.0 })
            .max(self.label_room)
            + 6.0
    }

    /// The point on the outline of a stage that is `offset` along from its centre.
    fn edge(&self, stage: usize, offset: f64, side: f64) -> Point {
        let (along, across) = self.stage_size();
        let round = (offset.abs() - (along - RADIUS)).clamp(0.0, RADIUS);
        let inset = RADIUS - (RADIUS * RADIUS - round * round).sqrt();
        (stage as f64 * self.spacing + offset, side * (across - inset))
    }

    /// An arrow's path, and where its number goes. `furthest` is the greatest reach of any.
    fn route(&self, flow: &Flow, furthest: f64) -> (Vec<Point>, Point) {
        let (half, thickness) = self.stage_size();
        let reach = self.reach(flow);
        let from = flow.from as f64 * self.spacing;
        let to = flow.to as f64 * self.spacing;
        if flow.to == flow.from + 1 {
            let aside = if self.is_column { 0.5 * self.label_room } else { -10.0 };
            return (vec![(from + half, 0.0), (to - half, 0.0)], (0.5 * (from + to), aside));
        }
        let side = if flow.to < flow.from { -1.0 } else { 1.0 };
        // Longer arrows land nearer the middle of a stage, so that arrows nest without crossing.
        let offset = match flow.to == flow.from {
            true => -6.0,
            false => side * half * (0.6 * (1.0 - reach / (furthest + 24.0)) + side.max(0.0) * 0.4),
        };
        let start = self.edge(flow.from, offset, side);
        let end = self.edge(flow.to, -offset, side);
        let lean = if flow.to == flow.from { -24.0 } else { 0.1 * (end.0 - start.0) };
        let apex = side * (thickness + reach);
        let pull = start.1 + 1.33 * (apex - start.1);
        let path = curve([start, (start.0 + lean, pull), (end.0 - lean, pull), end]);
        (path, (0.5 * (from + to), apex + side * 0.5 * self.label_room))
    }

    fn draw(&self, canvas: &Canvas) -> Size {
        let graph = self.graph;
        let title = text::wrap(&graph.title, canvas.paper.width() / 1.1, 1);
        canvas.group("title", || canvas.lines((2.0, self.top + 10.0), Anchor::Start, &title));
        let furthest = graph.arrows.iter().map(|flow| self.reach(flow)).fold(0.0, f64::max);
        let label = |flow: &Flow| canvas.language.number(&label(flow));
        let mut labels = Vec::new();
        for flow in &graph.arrows {
            let (path, spot) = self.route(flow, furthest);
            let path: Vec<Point> = path.into_iter().map(|point| self.at(point)).collect();
            let hover = format!("{} → {}: {}", graph.stages[flow.from], graph.stages[flow.to], label(flow));
            let class = if flow.is_birth { "arrow birth s1" } else { "arrow ink" };
            canvas.titled(Some(hover), || arrow(canvas, class, &path));
            labels.push((self.at(spot), label(flow)));
        }
        let centre = |stage: usize| self.at((stage as f64 * self.spacing, 0.0));
        for (stage, name) in self.names.iter().enumerate() {
            canvas.group("node s0", || canvas.page.polygon(pill(centre(stage), self.half)));
            canvas.text(centre(stage), Anchor::Middle, name);
        }
        canvas.group("note", || {
            labels.iter().for_each(|(spot, label)| canvas.text(*spot, Anchor::Middle, label))
        });
        let (x, y) = centre(self.names.len() - 1);
        let (right, below) = match self.is_column {
            true => (self.extent(-1.0), RADIUS + 12.0),
            false => (self.half + 20.0, self.extent(1.0)),
        };
        Size { width: (x + right).max(1.1 * text::widest(&title)), height: y + below }
    }
}

/// Points along a cubic Bézier curve.
fn curve([a, b, c, d]: [Point; 4]) -> Vec<Point> {
    let at = |t: f64| {
        let u = 1.0 - t;
        let mix = |a: f64, b: f64, c: f64, d: f64| {
            u * u * u * a + 3.0 * u * u * t * b + 3.0 * u * t * t * c + t * t * t * d
        };
        (mix(a.0, b.0, c.0, d.0), mix(a.1, b.1, c.1, d.1))
    };
    (0..=32).map(|step| at(f64::from(step) / 32.0)).collect()
}

fn arrow(canvas: &Canvas, class: &str, path: &[Point]) {
    let [.., before, tip] = *path else { return };
    let length = libm::hypot(tip.0 - before.0, tip.1 - before.1);
    let dx = (tip.0 - before.0) / length;
    let dy = (tip.1 - before.1) / length;
    let barb = |side: f64| (tip.0 - 8.0 * dx + side * dy, tip.1 - 8.0 * dy - side * dx);
    canvas.group(class, || {
        canvas.page.line(path);
        canvas.group("head", || canvas.page.polygon([tip, barb(3.2), barb(-3.2)]));
    });
}

/// The outline of a box with round ends.
fn pill((x, y): Point, half: f64) -> Vec<Point> {
    let end = |side: f64| {
        (0..=12).map(move |step| {
            let angle = PI * (f64::from(step) / 12.0 - 0.5);
            (x + side * (half - RADIUS + RADIUS * libm::cos(angle)), y + side * RADIUS * libm::sin(angle))
        })
    };
    end(1.0).chain(end(-1.0)).collect()
}
