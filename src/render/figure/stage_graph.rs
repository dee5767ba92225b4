//! Life cycles as stages in a row, with returns arching above and leaps forward below.

use std::f64::consts::PI;

use super::canvas::{Anchor, Canvas, Point};
use super::{Size, WIDTH, text};
use crate::data::format::Format;
use crate::exhibit::{Flow, StageGraph};

const NODE_HEIGHT: f64 = 32.0;
const LOOP_DEPTH: f64 = 26.0;

pub fn draw(canvas: &Canvas, graphs: &[StageGraph]) -> Size {
    graphs.iter().fold(Size { width: 0.0, height: 0.0 }, |so_far, graph| {
        let drawn = draw_one(canvas, graph, so_far.height);
        Size { width: so_far.width.max(drawn.width), height: drawn.height }
    })
}

fn draw_one(canvas: &Canvas, graph: &StageGraph, top: f64) -> Size {
    let names: Vec<String> = graph.stages.iter().map(|stage| text::wrap(stage, 120.0, 1).concat()).collect();
    let half = (0.5 * text::widest(&names) + 11.0).max(0.5 * NODE_HEIGHT);
    let label = |flow: &Flow| Format::Auto.apply(flow.value);
    let steps = graph.arrows.iter().filter(|flow| flow.to == flow.from + 1);
    let tightest = 2.0 * half + (text::widest(steps.map(label)) + 14.0).max(34.0);
    let spacing =
        ((WIDTH - 2.0 * half - 40.0) / (names.len().max(2) - 1) as f64).min(2.0 * half + 100.0).max(tightest);
    // Each length of arrow has a height of its own, and forward ones clear the loops.
    let reach = |flow: &Flow| {
        let is_shorter = |other: &&Flow| {
            (other.to < other.from) == (flow.to < flow.from)
                && other.to.abs_diff(other.from) < flow.to.abs_diff(flow.from)
        };
        let shorter: std::collections::BTreeSet<usize> =
            graph.arrows.iter().filter(is_shorter).map(|other| other.to.abs_diff(other.from)).collect();
        if flow.to < flow.from {
            30.0 + 30.0 * shorter.len() as f64
        } else {
            LOOP_DEPTH + 38.0 + 28.0 * shorter.range(2..).count() as f64
        }
    };
    let furthest =
        |wanted: fn(&&Flow) -> bool| graph.arrows.iter().filter(wanted).map(reach).fold(0.0, f64::max);
    let has_loops = graph.arrows.iter().any(|flow| flow.to == flow.from);
    let title = if graph.title.is_empty() { 0.0 } else { 22.0 };
    let middle = top + title + furthest(|flow| flow.to < flow.from) + 0.5 * NODE_HEIGHT + 12.0;
    let centre = |stage: usize| 20.0 + half + stage as f64 * spacing;
    canvas.group("title", || {
        canvas.lines((2.0, top + 10.0), Anchor::Start, &text::wrap(&graph.title, WIDTH / 1.1, 1))
    });
    let mut labels = Vec::new();
    for flow in &graph.arrows {
        let (from, to) = (centre(flow.from), centre(flow.to));
        let (path, spot) = if flow.to == flow.from + 1 {
            (vec![(from + half, middle), (to - half, middle)], (0.5 * (from + to), middle - 10.0))
        } else if flow.to == flow.from {
            let edge = middle + 0.5 * NODE_HEIGHT;
            (
                curve([
                    (from - 6.0, edge),
                    (from - 30.0, edge + 1.33 * LOOP_DEPTH),
                    (from + 30.0, edge + 1.33 * LOOP_DEPTH),
                    (from + 6.0, edge),
                ]),
                (from, edge + LOOP_DEPTH + 9.0),
            )
        } else {
            // Longer arrows land nearer the middle of a stage, so that arrows nest without crossing.
            let side = if flow.to < flow.from { -1.0 } else { 1.0 };
            let offset = side
                * (0.75 * half)
                * (1.0 - reach(flow) / (furthest(|flow| flow.to.abs_diff(flow.from) > 0) + 24.0))
                + side.max(0.0) * 0.4 * half;
            let (edge, bulge) = (middle + side * 0.5 * NODE_HEIGHT, side * 1.33 * reach(flow));
            let (start, end) = (from + offset, to - offset);
            let lean = 0.1 * (end - start);
            (
                curve([(start, edge), (start + lean, edge + bulge), (end - lean, edge + bulge), (end, edge)]),
                (0.5 * (from + to), edge + side * (reach(flow) + 8.0)),
            )
        };
        let hover = format!("{} → {}: {}", graph.stages[flow.from], graph.stages[flow.to], label(flow));
        canvas.titled(Some(hover), || {
            arrow(canvas, if flow.is_birth { "arrow birth s1" } else { "arrow ink" }, &path)
        });
        labels.push((spot, label(flow)));
    }
    for (stage, name) in names.iter().enumerate() {
        canvas.group("node s0", || canvas.page.polygon(pill((centre(stage), middle), half)));
        canvas.text((centre(stage), middle), Anchor::Middle, name);
    }
    canvas
        .group("note", || labels.iter().for_each(|(spot, label)| canvas.text(*spot, Anchor::Middle, label)));
    let below = furthest(|flow| flow.to > flow.from + 1).max(if has_loops { LOOP_DEPTH } else { -12.0 });
    Size { width: centre(names.len() - 1) + half + 20.0, height: middle + 0.5 * NODE_HEIGHT + below + 22.0 }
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
    let (dx, dy) = ((tip.0 - before.0) / length, (tip.1 - before.1) / length);
    let barb = |side: f64| (tip.0 - 8.0 * dx + side * dy, tip.1 - 8.0 * dy - side * dx);
    canvas.group(class, || {
        canvas.page.line(path);
        canvas.group("head", || canvas.page.polygon([tip, barb(3.2), barb(-3.2)]));
    });
}

/// The outline of a box with round ends.
fn pill((x, y): Point, half: f64) -> Vec<Point> {
    let radius = 0.5 * NODE_HEIGHT;
    let end = |side: f64| {
        (0..=12).map(move |step| {
            let angle = PI * (f64::from(step) / 12.0 - 0.5);
            (x + side * (half - radius + radius * libm::cos(angle)), y + side * radius * libm::sin(angle))
        })
    };
    end(1.0).chain(end(-1.0)).collect()
}
