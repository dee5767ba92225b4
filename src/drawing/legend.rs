//! Which colour, symbol and dash each group has, and the key above the panels.

use indexmap::IndexMap;

use super::canvas::{Anchor, Canvas, Point, Symbol};
use super::text;
use crate::exhibit::{Chart, Colour, Marks, Series};

/// The stylesheet defines this many series classes.
const STYLES: usize = 8;
/// Beyond this many groups the styles repeat too often for a key to help.
const MOST_KEYED: usize = 16;
const SYMBOLS: [Symbol; 4] = [Symbol::Circle, Symbol::Triangle, Symbol::Square, Symbol::Diamond];
const ROW: f64 = 20.0;
const SWATCH: f64 = 26.0;

/// How a sort of mark is shown in the key.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Swatch {
    Points,
    Line,
    Whiskers,
    /// A rectangle of this class.
    Filled(&'static str),
}

impl Swatch {
    fn of(marks: &Marks) -> Self {
        match marks {
            Marks::Points(_) | Marks::Labels(..) => Self::Points,
            Marks::Line(_) | Marks::Path(_) => Self::Line,
            Marks::Bars(_) | Marks::Blocks { .. } | Marks::Area(_) => Self::Filled("bars"),
            Marks::Band(_) | Marks::Region { .. } => Self::Filled("band"),
            Marks::Boxes(_) => Self::Filled("boxes"),
            Marks::ErrorBars(_) | Marks::Rule { .. } => Self::Whiskers,
        }
    }

    /// Draws it for the group at `index`, given the middle of its left edge.
    fn draw(self, canvas: &Canvas, index: usize, colour: Option<Colour>, (x, y): Point) {
        let class = match self {
            Self::Points => "points",
            Self::Line => "line",
            Self::Whiskers => "whiskers",
            Self::Filled(class) => class,
        };
        canvas.group(&format!("{class} s{}", index % STYLES), || {
            canvas.tinted(colour, || match self {
                Self::Points => canvas.page.symbol((x + 0.5 * SWATCH, y), symbol(index), 3.3),
                Self::Line | Self::Whiskers => canvas.page.line([(x, y), (x + SWATCH, y)]),
                Self::Filled(_) => canvas.page.rectangle([(x + 3.0, y - 6.0), (x + SWATCH - 3.0, y + 6.0)]),
            })
        });
    }
}

/// Each group, with the sorts of mark that it is drawn with and any colour of its own.
pub struct Legend(IndexMap<String, (Vec<Swatch>, Option<Colour>)>);

impl Legend {
    pub fn new(chart: &Chart) -> Self {
        let mut groups: IndexMap<String, (Vec<Swatch>, _)> = IndexMap::new();
        for series in chart.panels.iter().flat_map(|panel| &panel.series) {
            let Some(group) = &series.group else { continue };
            let (swatches, _) = groups.entry(group.clone()).or_insert((Vec::new(), series.colour));
            let swatch = Swatch::of(&series.marks);
            if !swatches.contains(&swatch) && !matches!(series.marks, Marks::Labels(..)) {
                swatches.push(swatch);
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
            let remark = canvas.language.say(&format!("{} groups; colours repeat", self.len()));
            canvas.text((left, 0.5 * ROW), Anchor::Start, &remark);
            return ROW + 4.0;
        }
        let mut x = left;
        let mut y = 0.5 * ROW;
        if let Some(title) = title.and_then(|title| text::wrap(title, 0.9 * (right - left), 1).pop()) {
            canvas.group("title", || canvas.text((x, y), Anchor::Start, &title));
            x += 1.15 * text::width(&title) + 12.0;
        }
        for (index, (name, (swatches, colour))) in self.0.iter().enumerate() {
            let lines = text::wrap(name, right - left - SWATCH - 6.0, 3);
            if x > left && x + SWATCH + 6.0 + text::widest(&lines) > right {
                (x, y) = (left, y + ROW);
            }
            for swatch in swatches.iter().filter(|&&swatch| swatch != Swatch::Whiskers || swatches.len() == 1)
            {
                swatch.draw(canvas, index, *colour, (x, y));
            }
            let extra = text::LEADING * lines.len().saturating_sub(1) as f64;
            canvas.lines((x + SWATCH + 5.0, y + 0.5 * extra), Anchor::Start, &lines);
            x = if lines.len() > 1 { right } else { x + SWATCH + 20.0 + text::widest(&lines) };
            y += extra;
        }
        y + 0.5 * ROW + 4.0
    }
}

/// The second eight groups pair the colours with other symbols.
fn symbol(index: usize) -> Symbol {
    SYMBOLS[(index + index / STYLES) % SYMBOLS.len()]
}
