//! Regression trees, growing from left to right so that each rule has a line to be read along.

use super::canvas::{Anchor, Canvas, Point};
use super::{Size, WIDTH, text};
use crate::data::format::Format;
use crate::exhibit::Branch;

const BOX: (f64, f64) = (56.0, 34.0);
const ROW: f64 = 44.0;

struct Layout<'a> {
    canvas: &'a Canvas,
    /// The distance from a node to its children.
    step: f64,
    format: Format,
    leaves: usize,
}

fn depth(branch: &Branch) -> usize {
    branch.children.iter().map(|child| 1 + depth(child)).max().unwrap_or(0)
}

pub fn draw(canvas: &Canvas, root: &Branch) -> Size {
    let levels = depth(root) as f64;
    let means: Vec<f64> = root.flattened().iter().map(|(_, branch)| branch.mean).collect();
    let step = ((WIDTH - BOX.0 - 8.0) / levels.max(1.0)).clamp(BOX.0 + 90.0, 280.0);
    // Rather than cut its rules short, a deep tree grows wider than the page.
    let fits = |step: f64| {
        root.flattened().iter().all(|(_, branch)| text::fits(&branch.rule, step - BOX.0 - 14.0, 2))
    };
    let step =
        (0..12).map(|extra| step + 10.0 * f64::from(extra)).find(|&step| fits(step)).unwrap_or(step + 120.0);
    let mut layout = Layout { canvas, step, format: Format::for_column(&means), leaves: 0 };
    layout.place(root, 4.0);
    Size { width: levels * step + BOX.0 + 8.0, height: layout.leaves as f64 * ROW + 22.0 }
}

impl Layout<'_> {
    /// Draws a node with its left edge at `x`, and returns the middle of that edge.
    fn place(&mut self, branch: &Branch, x: f64) -> Point {
        let ends: Vec<Point> = branch.children.iter().map(|child| self.place(child, x + self.step)).collect();
        let y = if ends.is_empty() {
            12.0 + (self.leaves as f64 + 0.5) * ROW
        } else {
            ends.iter().map(|end| end.1).sum::<f64>() / ends.len() as f64
        };
        self.leaves += usize::from(ends.is_empty());
        let (canvas, fork) = (self.canvas, x + BOX.0 + 8.0);
        for (child, &end) in branch.children.iter().zip(&ends) {
            canvas.group("axis", || canvas.page.line([(x + BOX.0, y), (fork, y), (fork, end.1), end]));
            let lines = text::wrap(&child.rule, end.0 - fork - 6.0, 2);
            let middle = (fork + 4.0, end.1 - 2.0 - 0.5 * text::LEADING * lines.len() as f64);
            canvas.titled(Some(child.rule.clone()), || canvas.lines(middle, Anchor::Start, &lines));
        }
        let class = if ends.is_empty() { "node s0" } else { "node ink" };
        canvas.group(class, || canvas.page.rectangle([(x, y - 0.5 * BOX.1), (x + BOX.0, y + 0.5 * BOX.1)]));
        canvas.group("title", || {
            canvas.text((x + 0.5 * BOX.0, y - 7.0), Anchor::Middle, &self.format.apply(branch.mean))
        });
        canvas.group("ticks", || {
            canvas.text((x + 0.5 * BOX.0, y + 7.0), Anchor::Middle, &format!("n = {}", branch.rows));
            if !ends.is_empty() {
                canvas.text(
                    (x + 0.5 * BOX.0, y + 0.5 * BOX.1 + 9.0),
                    Anchor::Middle,
                    &Format::Percent(None).apply(branch.share),
                );
            }
        });
        (x, y)
    }
}
