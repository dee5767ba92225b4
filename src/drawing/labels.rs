//! The words inside a panel: numbers on bars, and the names of points and of reference lines.

use super::canvas::{Anchor, Bounds, Point};
use super::marks::{FILL, Painter, labels_bars};
use super::polyline::thinned;
use super::text;
use crate::data::format::{Format, magnitude};
use crate::exhibit::{Marks, Panel, Series};
use crate::language::Language;

fn bar_texts(bars: &[[f64; 2]], percent: bool, language: &Language) -> Vec<String> {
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
        .map(|text| language.number(&text))
        .collect()
}

/// How far past its bar the widest of a panel's values reaches, if they are written.
pub fn bar_label_room(panel: &Panel, percent: bool, language: &Language) -> f64 {
    let texts = |series: &Series| {
        if let Marks::Bars(bars) = &series.marks { bar_texts(bars, percent, language) } else { Vec::new() }
    };
    if labels_bars(panel) { text::widest(panel.series.iter().flat_map(texts)) + 5.0 } else { 0.0 }
}

impl Painter<'_> {
    pub fn bar_labels(&self, bars: &[[f64; 2]], shift: f64, width: f64) {
        let labels = bar_texts(bars, self.y.axis.percent, &self.canvas.language);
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

    /// Each label goes on the first side of its point that is inside the panel and free of others, or else where it overlaps least.
    pub fn point_labels(&self) {
        let mut taken: Vec<Bounds> = Vec::new();
        let overlaps = |a: &Bounds, b: &Bounds| {
            a.left < b.right() && b.left < a.right() && a.top < b.bottom() && b.top < a.bottom()
        };
        for series in &self.panel.series {
            let Marks::Labels(points, words) = &series.marks else { continue };
            for (&[x, y], label) in points.iter().zip(words) {
                let (x, y) = self.frame.pixel(self.at(self.x.place(x), y));
                let width = text::width(label);
                let height = 12.0;
                let corners = [(6.0, -6.0), (-6.0 - width, -6.0), (-0.5 * width, -17.0), (-0.5 * width, 5.0)];
                let spots =
                    corners.map(|(across, down)| Bounds { left: x + across, top: y + down, width, height });
                let cost = |spot: &Bounds| {
                    let is_outside = spot.left < self.bounds.left
                        || spot.right() > self.bounds.right()
                        || spot.bottom() > self.bounds.bottom();
                    (is_outside, taken.iter().filter(|other| overlaps(spot, other)).count())
                };
                let spot = spots.into_iter().min_by_key(cost).unwrap_or(spots[0]);
                self.canvas.group("note", || {
                    self.canvas.text((spot.left, spot.top + 0.5 * height), Anchor::Start, label)
                });
                taken.push(spot);
            }
        }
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
            let rows: Vec<_> = series.marks.rows().collect();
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
    pub fn rule_label(&self, vertical: bool, at: f64, label: &str) {
        let Some([end, _]) = self.rule(vertical, at) else { return };
        let (x, y) = self.frame.pixel(end);
        let panel = self.bounds;
        let inked = self.inked();
        let spots = |lines: Vec<String>| {
            let width = text::widest(&lines);
            let height = text::LEADING * lines.len() as f64;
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
        let is_same = |series: &Series| match &series.marks {
            Marks::Rule { label: given, .. } => given.as_deref() == Some(label),
            _ => false,
        };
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
