//! Regression trees. One grows from left to right, so that each rule has a line to be read along,
//! or if there is no room for that it is an indented outline.

use super::canvas::{Anchor, Canvas, Paper, Point, Size};
use super::text::{self, LEADING};
use crate::data::format::Format;
use crate::exhibit::Branch;

const BOX: (f64, f64) = (56.0, 34.0);
const ROW: f64 = 44.0;

fn depth(branch: &Branch) -> usize {
    branch.children.iter().map(|child| 1 + depth(child)).max().unwrap_or(0)
}

pub fn draw(canvas: &Canvas, root: &Branch) -> Size {
    let levels = depth(root) as f64;
    let width = canvas.paper.width();
    let nodes = root.flattened();
    let means: Vec<f64> = nodes.iter().map(|(_, branch)| branch.mean).collect();
    let mut layout = Layout { canvas, step: 0.0, format: Format::for_column(&means), top: 0.0 };
    layout.step = ((width - BOX.0 - 8.0) / levels.max(1.0)).min(280.0);
    let room = layout.step - BOX.0 - 14.0;
    if canvas.paper == Paper::Narrow
        || room < 60.0
        || !nodes.iter().all(|(_, branch)| text::fits(&branch.rule, room, 2))
    {
        layout.step = (0.35 * width / levels.max(1.0)).clamp(8.0, 0.055 * width);
        let width = width.max(levels * layout.step + BOX.0 + 130.0);
        layout.outline(root, 2.0, width);
        return Size { width, height: layout.top };
    }
    layout.top = 12.0;
    layout.spread(root, 4.0);
    Size { width: levels * layout.step + BOX.0 + 8.0, height: layout.top + 10.0 }
}

struct Layout<'a> {
    canvas: &'a Canvas,
    /// The distance across from a node to its children.
    step: f64,
    format: Format,
    /// Of the next free row.
    top: f64,
}

impl Layout<'_> {
    /// Draws a node's box, given the middle of its left edge.
    fn node(&self, branch: &Branch, (x, y): Point) {
        let canvas = self.canvas;
        let middle = x + 0.5 * BOX.0;
        let class = if branch.children.is_empty() { "node s0" } else { "node ink" };
        canvas.group(class, || canvas.page.rectangle([(x, y - 0.5 * BOX.1), (x + BOX.0, y + 0.5 * BOX.1)]));
        canvas.group("title", || {
            canvas.text((middle, y - 7.0), Anchor::Middle, &canvas.number(self.format, branch.mean))
        });
        canvas.group("ticks", || {
            canvas.text((middle, y + 7.0), Anchor::Middle, &format!("n = {}", branch.rows))
        });
    }

    /// Gives each leaf a row. Returns the middle of the node's left edge, which is at `x`.
    fn spread(&mut self, branch: &Branch, x: f64) -> Point {
        let ends: Vec<Point> =
            branch.children.iter().map(|child| self.spread(child, x + self.step)).collect();
        let canvas = self.canvas;
        let fork = x + BOX.0 + 8.0;
        let y = if ends.is_empty() {
            self.top += ROW;
            self.top - 0.5 * ROW
        } else {
            ends.iter().map(|end| end.1).sum::<f64>() / ends.len() as f64
        };
        for (child, &end) in branch.children.iter().zip(&ends) {
            canvas.group("axis", || canvas.page.line([(x + BOX.0, y), (fork, y), (fork, end.1), end]));
            let lines = text::wrap(&child.rule, end.0 - fork - 6.0, 2);
            let middle = (fork + 4.0, end.1 - 2.0 - 0.5 * LEADING * lines.len() as f64);
            canvas.titled(Some(child.rule.clone()), || canvas.lines(middle, Anchor::Start, &lines));
        }
        self.node(branch, (x, y));
        if !ends.is_empty() {
            let under = (x + 0.5 * BOX.0, y + 0.5 * BOX.1 + 9.0);
            canvas.group("ticks", || {
                canvas.text(under, Anchor::Middle, &canvas.number(Format::Percent(None), branch.share))
            });
        }
        (x, y)
    }

    /// Gives every node a row, with its rule beside it. Returns as [`Layout::spread`] does.
    fn outline(&mut self, branch: &Branch, x: f64, width: f64) -> Point {
        let canvas = self.canvas;
        let beside = x + BOX.0 + 8.0;
        let rule = text::wrap(&branch.rule, width - beside, 4);
        let share = (!branch.children.is_empty())
            .then(|| canvas.language.say(&format!("Split: {}", Format::Percent(None).apply(branch.share))));
        let words = LEADING * (rule.len() + usize::from(share.is_some())) as f64;
        let y = self.top + 4.0 + 0.5 * words.max(BOX.1);
        self.top += words.max(BOX.1) + 8.0;
        self.node(branch, (x, y));
        let middle = (beside, y - 0.5 * (words - LEADING * rule.len() as f64));
        canvas.titled(Some(branch.rule.clone()), || canvas.lines(middle, Anchor::Start, &rule));
        if let Some(share) = share {
            canvas
                .group("ticks", || canvas.text((beside, y + 0.5 * (words - LEADING)), Anchor::Start, &share));
        }
        for child in &branch.children {
            let end = self.outline(child, x + self.step, width);
            let stem = x + 0.4 * self.step;
            canvas.group("axis", || canvas.page.line([(stem, y + 0.5 * BOX.1), (stem, end.1), end]));
        }
        (x, y)
    }
}
