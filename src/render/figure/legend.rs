//! Which colour, symbol and dash each group has, and the key above the panels.

use indexmap::IndexMap;

use super::canvas::{Anchor, Canvas, Symbol};
use super::text;
use crate::exhibit::{Chart, Marks, Series};

/// The stylesheet defines this many series classes.
const STYLES: usize = 8;
/// Beyond this many groups the styles repeat too often for a key to help.
const MOST_KEYED: usize = 16;
const SYMBOLS: [Symbol; 4] = [Symbol::Circle, Symbol::Triangle, Symbol::Square, Symbol::Diamond];
const ROW: f64 = 20.0;
const SWATCH: f64 = 26.0;

/// Each group, with the classes of the marks it is drawn with.
pub struct Legend(IndexMap<String, Vec<&'static str>>);

impl Legend {
    pub fn new(chart: &Chart) -> Self {
        let mut groups: IndexMap<String, Vec<&'static str>> = IndexMap::new();
        for series in chart.panels.iter().flat_map(|panel| &panel.series) {
            let kind = match series.marks {
                Marks::Points(_) => "points",
                Marks::Line(_) => "line",
                Marks::Bars(_) => "bars",
                Marks::Band(_) => "band",
                Marks::Boxes(_) => "boxes",
                Marks::ErrorBars(_) | Marks::Rule { .. } => "whiskers",
            };
            if let Some(kinds) = series
                .group
                .clone()
                .map(|group| groups.entry(group).or_default())
                .filter(|kinds| !kinds.contains(&kind))
            {
                kinds.push(kind);
            }
        }
        Self(groups)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn index(&self, series: &Series) -> Option<usize> {
        self.0.get_index_of(series.group.as_ref()?)
    }

    /// A series in no group has the first colour, unless groups are using the colours.
    pub fn class(&self, series: &Series) -> String {
        match self.index(series) {
            Some(index) => format!("s{}", index % STYLES),
            None if self.0.is_empty() => "s0".to_owned(),
            None => "ink".to_owned(),
        }
    }

    pub fn symbol(&self, series: &Series) -> Symbol {
        symbol(self.index(series).unwrap_or(0))
    }

    /// Draws the key between `left` and `right` at the top, and returns its height.
    pub fn draw(&self, canvas: &Canvas, title: Option<&str>, left: f64, right: f64) -> f64 {
        if self.0.is_empty() {
            return 0.0;
        } else if self.len() > MOST_KEYED {
            canvas.text((left, 0.5 * ROW), Anchor::Start, &format!("{} groups; colours repeat", self.len()));
            return ROW + 4.0;
        }
        let (mut x, mut y) = (left, 0.5 * ROW);
        if let Some(title) = title.and_then(|title| text::wrap(title, 0.9 * (right - left), 1).pop()) {
            canvas.group("title", || canvas.text((x, y), Anchor::Start, &title));
            x += 1.15 * text::width(&title) + 12.0;
        }
        for (index, (name, kinds)) in self.0.iter().enumerate() {
            let name = text::wrap(name, right - left - SWATCH - 6.0, 1).concat();
            if x > left && x + SWATCH + 6.0 + text::width(&name) > right {
                (x, y) = (left, y + ROW);
            }
            for &kind in kinds.iter().filter(|&&kind| kind != "whiskers" || kinds.len() == 1) {
                canvas.group(&format!("{kind} s{}", index % STYLES), || match kind {
                    "points" => canvas.page.symbol((x + 0.5 * SWATCH, y), symbol(index), 3.3),
                    "line" | "whiskers" => canvas.page.line([(x, y), (x + SWATCH, y)]),
                    _ => canvas.page.rectangle([(x + 3.0, y - 6.0), (x + SWATCH - 3.0, y + 6.0)]),
                });
            }
            canvas.text((x + SWATCH + 5.0, y), Anchor::Start, &name);
            x += SWATCH + 20.0 + text::width(&name);
        }
        y + 0.5 * ROW + 4.0
    }
}

/// The second eight groups pair the colours with other symbols.
fn symbol(index: usize) -> Symbol {
    SYMBOLS[(index + index / STYLES) % SYMBOLS.len()]
}
